//! Empty. rust-hdl-core 0.46 depends on svg 0.10 and uses none of it, and a future Rust will refuse
//! to compile that version.
