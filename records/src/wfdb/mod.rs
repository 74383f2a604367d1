//! WFDB records, as PhysioNet publishes them.

pub mod annotations;
mod codec;
mod flac;
mod header;
mod record;
mod signal_file;
pub mod write;

pub use record::{open, parts};
