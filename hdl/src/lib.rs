//! Gateware for the cardiosift ECG board, in rust-hdl.

mod adc;
mod bank;
mod board_core;
mod control;
mod envelope;
mod export;
mod link;
mod parts;
mod top;
mod uart;

pub use bank::FilterBank;
pub use board_core::Core;
pub use envelope::EnvelopeUnit;
pub use export::{Module, Port};
pub use parts::{Fifo, S, Signal, U};
pub use top::{Design, DesignError, Top};
