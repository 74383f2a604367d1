//! Power and Hilbert spectra.
