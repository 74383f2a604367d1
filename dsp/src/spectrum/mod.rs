//! Power spectra, the Hilbert spectrum, and Pérez's table of IMFs.

mod power;
mod summary;

pub use power::Spectrum;
pub use summary::ImfSummary;
