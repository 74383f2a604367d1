//! NumPy's `.npy` arrays.

mod read;
mod write;

pub(crate) use read::{MAGIC, open};
pub use write::NpyRows;
pub(crate) use write::create;
