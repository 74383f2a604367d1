//! A window in bands, each split into the pilot and the residue that it leaves over.

use super::bands::Band;
use super::fourier::{Complex, Frame};
use super::series::{smooth, zip_with};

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

impl<'a> Split<'a> {
    pub fn new(frame: &Frame, bands: &'a [Band], signal: &[f64], pilot: &[f64]) -> Self {
        let residue_spectrum = frame.spectrum(&zip_with(signal, pilot, |all, pilot| all - pilot));
        let pilot_spectrum = frame.spectrum(pilot);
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
