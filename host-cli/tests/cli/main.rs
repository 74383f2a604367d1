//! The commands, run as a user runs them.

mod beats;
mod decompose;
mod demo;
mod denoise;
mod manual;
mod noise;
mod papers;
mod support;
