//! Reads and writes ECG recordings: WFDB, EDF and BDF, delimited text, MATLAB and NumPy files.
//!
//! Whatever the format, samples are `f64` on an even grid in time, voltages are in millivolts, and
//! a missing sample is NaN. Files pass through in blocks, so their length does not matter.
//!
//! ```
//! use cardiosift_records::{Channel, Layout, ReadOptions, Reader, WriteOptions, Writer};
//!
//! # let folder = tempfile::tempdir()?;
//! # let path = folder.path().join("beat.hea");
//! let layout = Layout::new(360.0, vec![Channel::new("MLII", "mV")]);
//! let mut writer = Writer::create(&path, &layout, &WriteOptions::default())?;
//! writer.write(&[[0.0, 1.25, -0.5]])?;
//! writer.finish()?;
//!
//! let mut reader = Reader::open(&path, &ReadOptions::default())?;
//! assert_eq!(reader.info().fs, 360.0);
//! while let Some(block) = reader.next_block(4096)? {
//!     assert_eq!(block[0], [0.0, 1.25, -0.5]);
//! }
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! | to | use |
//! |---|---|
//! | read or write a whole recording | [`read`], [`write()`] |
//! | do so in blocks, or record live | [`Reader`], [`Writer`] |
//! | read or write beats and markers | [`read_annotations`], [`write_annotations`] |
//! | list the recordings in a folder | [`find_recordings`] |
//! | write a large array row by row | [`NpyRows`] |
//! | write any other file whole or not at all | [`AtomicFile`] |
//!
//! Nothing is guessed in silence. What was inferred is in [`Info::notices`], and what a file leaves
//! open is an error of the kind [`ErrorKind::Unstated`], which a field of [`ReadOptions`] settles.

mod annotation;
mod channel;
mod detect;
mod edf;
mod error;
mod file;
mod find;
mod jumps;
mod lead_off;
mod limits;
mod mat;
mod matrix;
mod npy;
mod options;
mod reader;
mod source;
mod swing;
mod text;
mod timeline;
mod wfdb;
mod write;

pub use annotation::{Annotation, read_annotations, write_annotations};
pub use channel::Channel;
pub use error::{Error, ErrorKind, Result};
pub use find::{find_recordings, recording_files, recording_name};
pub use npy::NpyRows;
pub use options::{ReadOptions, Selection};
pub use reader::{Info, Reader, Recording, read};
pub use write::{AtomicFile, Layout, WriteOptions, Writer, write};
