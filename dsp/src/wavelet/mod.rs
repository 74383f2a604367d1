//! Daubechies wavelet transforms.
