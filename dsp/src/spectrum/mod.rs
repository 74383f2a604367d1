//! Power spectra, the Hilbert spectrum, and Pérez's table of IMFs.

mod hilbert;
mod power;
mod summary;

pub use hilbert::{Analytic, HilbertSpectrum};
pub use power::Spectrum;
pub use summary::ImfSummary;
