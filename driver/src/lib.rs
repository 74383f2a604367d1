//! Runs a cardiosift ECG board behind any byte stream.
//!
//! ```no_run
#![doc = include_str!("../examples/first_samples.rs")]
//! ```
//!
//! | to | use |
//! |---|---|
//! | find and greet a board | [`ports`], [`Board`], [`Link`] |
//! | record from its converter | [`Setup`], [`Acquisition`], [`Event`] |
//! | clean and check that signal as it comes | [`LiveCleaner`], [`Check`] |
//! | save the link's bytes, and play them again | [`Board::acquire_into`], [`Replay`] |
//! | send a recording through it | [`Cleaner`], [`Injection`] |
//! | compare it with another board, and with floats | [`Comparison`] |
//!
//! A simulated board is one more byte stream:
//!
//! ```
//! use cardiosift_driver::protocol::{Adc, Hello};
//! use cardiosift_driver::{Board, Cleaner, Scale};
//! use cardiosift_dsp::denoise::Method;
//! use cardiosift_sim::{Engine, Wire};
//!
//! let model = Engine::Model.start(&Hello::new("model", Adc::Playback))?;
//! let board = Board::new("the model", Wire::new(model))?;
//! let mut cleaner = Cleaner::new(board, Method::Hybrid, 360.0, Scale::MILLIVOLTS)?;
//! let mut clean = Vec::new();
//! cleaner.push(&[300.0; 1000], &mut clean)?;
//! cleaner.finish(&mut clean)?;
//! assert_eq!(clean, [0.0; 1000]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod align;
mod block;
mod board;
mod capture;
mod cleaner;
mod compare;
mod error;
mod injection;
mod link;
mod live;
mod ports;
mod scale;
mod serial;
mod share;

pub use block::Block;
pub use board::{Board, Health};
pub use capture::{CAPTURE_VERSION, Replay, is_capture};
pub use cardiosift_protocol as protocol;
pub use cleaner::Cleaner;
pub use compare::{Check, Comparison, Mismatch, Verdict};
pub use error::{Error, Result};
pub use injection::Injection;
pub use link::Link;
pub use live::{Acquisition, Cleaned, Event, Gap, LinkState, LiveCleaner, Samples, Setup};
pub use ports::{Port, Role, find_board, ports};
pub use scale::Scale;
pub use share::{bank, drift_bank};
