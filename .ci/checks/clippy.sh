# Checks the Rust code's format and lints it, in a folder of its own so that no test waits for it.
cargo fmt --check
cargo clippy --locked --all-targets --target-dir target/clippy -- -D warnings
for manifest in benchmarks/timer/Cargo.toml fuzz/Cargo.toml; do
    cargo fmt --check --manifest-path "$manifest"
done
