//! The commands, run as a user runs them.

mod denoise;
mod noise;
mod papers;
mod support;
