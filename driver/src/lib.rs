//! Runs a cardiosift ECG board behind any byte stream.

mod align;
mod block;
mod board;
mod cleaner;
mod error;
mod injection;
mod link;
mod scale;
mod serial;
mod share;

pub use block::Block;
pub use board::{Board, Health};
pub use cardiosift_protocol as protocol;
pub use cleaner::Cleaner;
pub use error::{Error, Result};
pub use injection::Injection;
pub use link::Link;
pub use scale::Scale;
pub use share::{bank, drift_bank};
