//! Gateware for the cardiosift ECG board, in rust-hdl.

mod parts;

pub use parts::{Fifo, S, U};
