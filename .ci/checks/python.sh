# Lints every Python file, and type-checks those that are not tests.
mapfile -t sources < <(git ls-files '*.py' | grep -v '/tests/' || true)
ruff check .
[ ${#sources[@]} = 0 ] || mypy --strict --ignore-missing-imports "${sources[@]}"
