//! Gateware for the cardiosift ECG board, in rust-hdl.

mod bank;
mod board_core;
mod control;
mod envelope;
mod link;
mod parts;

pub use bank::FilterBank;
pub use board_core::Core;
pub use envelope::EnvelopeUnit;
pub use parts::{Fifo, S, Signal, U};
