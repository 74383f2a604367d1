//! Denoising methods.
