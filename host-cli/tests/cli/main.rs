//! The commands, run as a user runs them.

mod awkward;
#[cfg(unix)]
mod background;
mod beats;
#[cfg(unix)]
mod board;
mod convert;
mod decompose;
mod demo;
mod denoise;
mod download;
#[cfg(unix)]
mod interruptions;
mod manual;
mod noise;
mod papers;
mod stream;
mod support;
mod verify;
#[cfg(unix)]
mod view;
