//! NumPy's `.npy` arrays.

mod write;

pub use write::NpyRows;
pub(crate) use write::create;
