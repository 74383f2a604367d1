# Builds the crates' documentation, in clippy's folder, whose dependencies it can use.
RUSTDOCFLAGS="-D warnings" cargo doc --locked --no-deps --target-dir target/clippy
