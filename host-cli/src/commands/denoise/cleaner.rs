//! What becomes of one channel.

use anyhow::Result;
use cardiosift_dsp::denoise::{Denoiser, Report};

pub enum Cleaner {
    /// It is no ECG, and passes as it is.
    Copy,
    Host(Box<Denoiser>),
}

impl Cleaner {
    /// Takes the next samples, and appends to `out` those that are now clean.
    pub fn push(&mut self, samples: &[f64], out: &mut Vec<f64>) -> Result<()> {
        match self {
            Self::Copy => out.extend_from_slice(samples),
            Self::Host(denoiser) => denoiser.push(samples, out),
        }
        Ok(())
    }

    /// Appends the rest.
    pub fn finish(self, out: &mut Vec<f64>) -> Result<Report> {
        Ok(match self {
            Self::Copy => Report::default(),
            Self::Host(mut denoiser) => {
                denoiser.finish(out);
                denoiser.report()
            }
        })
    }
}
