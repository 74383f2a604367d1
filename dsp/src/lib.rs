//! Wavelet, EMD, beat detection and denoising methods for ECG.

pub mod beats;
pub mod denoise;
pub mod emd;
pub mod filter;
pub mod noise;
pub mod spectrum;
pub mod synthetic;
pub mod wavelet;
