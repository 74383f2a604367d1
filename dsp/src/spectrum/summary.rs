//! One row of Pérez's table.

use super::Spectrum;
use crate::error::{Result, check_finite, check_length};

/// How much of a signal one IMF holds, and at which frequencies.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct ImfSummary {
    /// Pearson's correlation with the signal; zero if either is constant.
    pub correlation: f64,
    /// The lower and upper edge of the band that holds [`Self::BAND_SHARE`] of its power, in Hz.
    pub band: (f64, f64),
    /// The centre of gravity of its spectrum, in Hz.
    pub mean_frequency: f64,
    /// The sum of its squares over the sample rate, in the signal's unit squared times seconds.
    pub energy: f64,
    /// The spectrum behind these figures.
    pub spectrum: Spectrum,
}

impl ImfSummary {
    /// The share of an IMF's power that defines its band.
    pub const BAND_SHARE: f64 = 0.95;

    /// Describes `imf`, a component of `signal` at `fs` Hz.
    pub fn new(signal: &[f64], imf: &[f64], fs: f64) -> Result<Self> {
        check_length("the IMF", signal.len(), imf.len())?;
        check_finite(signal)?;
        let spectrum = Spectrum::welch(imf, fs, 16384)?;
        let mean = |x: &[f64]| x.iter().sum::<f64>() / x.len() as f64;
        let (signal_mean, imf_mean) = (mean(signal), mean(imf));
        let (mut xx, mut xy, mut yy) = (0.0, 0.0, 0.0);
        for (x, y) in signal.iter().zip(imf) {
            let (x, y) = (x - signal_mean, y - imf_mean);
            xx += x * x;
            xy += x * y;
            yy += y * y;
        }
        Ok(Self {
            correlation: if xx > 0.0 && yy > 0.0 {
                xy / (xx.sqrt() * yy.sqrt())
            } else {
                0.0
            },
            band: spectrum.band(Self::BAND_SHARE),
            mean_frequency: spectrum.mean_frequency(),
            energy: imf.iter().map(|y| y * y).sum::<f64>() / fs,
            spectrum,
        })
    }

    /// The width of [`Self::band`], in Hz.
    pub fn bandwidth(&self) -> f64 {
        self.band.1 - self.band.0
    }
}
