//! The beat detector and the default denoiser, on signals whose truth is known.

mod auto;
mod beats;
