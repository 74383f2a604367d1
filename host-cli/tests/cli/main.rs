//! The commands, run as a user runs them.

mod demo;
mod denoise;
mod manual;
mod noise;
mod papers;
mod support;
