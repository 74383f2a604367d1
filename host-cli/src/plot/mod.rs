//! Plots as PNG or SVG. A [`Figure`] is a column of [`Panel`]s, and a panel holds [`Trace`]s.

mod axis;
mod draw;
mod figure;
mod file;
mod outline;
mod recipes;

pub use axis::Axis;
pub use figure::{Colour, Figure, Heat, Panel, Timing, Trace};
pub use file::PlotFile;
pub use recipes::{TIME, envelopes, imf_stack, raw_over_clean, spectra};
