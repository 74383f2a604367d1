//! A window in bands, each split into the pilot and the residue that it leaves over.

use super::bands::Band;
use super::fourier::{Complex, Frame};
use super::kin::Beat;
use super::level::LEVEL_HZ;
use super::series::{coarsen, smooth, zip_with};

/// The beats at each end that the pilot repeats beyond it.
const REPEATED_BEATS: usize = 4;

pub(super) struct Split<'a> {
    pub residue_spectrum: Vec<Complex>,
    /// From the lowest band up.
    pub parts: Vec<Part<'a>>,
}

/// One band. Coefficients go all around the circle; powers cover the window.
pub(super) struct Part<'a> {
    pub band: &'a Band,
    pub pilot: Vec<Complex>,
    pub residue: Vec<Complex>,
    pub pilot_power: Vec<f64>,
    pub residue_power: Vec<f64>,
}

impl Part<'_> {
    /// A series of this band as `len` values at [`LEVEL_HZ`].
    pub fn coarse(&self, series: &[f64], len: usize) -> Vec<f64> {
        coarsen(series, self.band.slice.rate / LEVEL_HZ, len)
    }
}

impl<'a> Split<'a> {
    pub fn new(
        frame: &Frame,
        bands: &'a [Band],
        signal: &[f64],
        pilot: &[f64],
        beats: &[Beat],
    ) -> Self {
        let residue_spectrum = frame.spectrum(&zip_with(signal, pilot, |all, pilot| all - pilot));
        let pilot_spectrum = pilot_spectrum(frame, pilot, beats);
        let part = |band: &'a Band| {
            let pilot = band.analyse(frame, &pilot_spectrum);
            let residue = band.analyse(frame, &residue_spectrum);
            Part {
                band,
                pilot_power: smooth(&band.power(&pilot), band.cells(0.5)),
                residue_power: band.power(&residue),
                pilot,
                residue,
            }
        };
        Self {
            parts: bands.iter().map(part).collect(),
            residue_spectrum,
        }
    }
}

/// A mirror would break the rhythm at each end, and that would tilt the baseline there.
fn pilot_spectrum(frame: &Frame, pilot: &[f64], beats: &[Beat]) -> Vec<Complex> {
    let count = REPEATED_BEATS.min(beats.len().saturating_sub(1));
    if count == 0 {
        return frame.spectrum(pilot);
    }
    let period = |k: usize| ((beats[k + count].time - beats[k].time) * frame.fs).round() as usize;
    frame.periodic_spectrum(pilot, [0, beats.len() - 1 - count].map(period))
}
