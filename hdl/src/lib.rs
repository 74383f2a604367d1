//! Gateware for the cardiosift ECG board, in rust-hdl.
