//! A complex wavelet transform whose bands are fixed in hertz, so every sample rate is treated alike.
//!
//! The squares of the responses add up to one, except under the lowest band: that is the drift.

use super::fourier::{Complex, Frame, Slice};
use std::f64::consts::FRAC_PI_2;

/// Nothing under this frequency is kept.
const DRIFT_HZ: f64 = 0.34;
/// The spacing of the bands at the bottom, where the noise falls steeply, and at the top.
const LOW_RATIO: f64 = 1.5;
const HIGH_RATIO: f64 = 2.3;

pub(super) struct Band {
    pub centre_hz: f64,
    /// The width of a flat band that passes as much white noise.
    pub width_hz: f64,
    pub slice: Slice,
    response: Vec<f64>,
}

impl Band {
    /// All bands, from the lowest up.
    pub fn all(frame: &Frame) -> Vec<Self> {
        let above = |hz: &f64| {
            let height = ((hz / DRIFT_HZ).log2() / 7.0).min(1.0);
            Some(hz * (LOW_RATIO + (HIGH_RATIO - LOW_RATIO) * height))
        };
        let centres = std::iter::successors(Some(DRIFT_HZ), above);
        let mut centres: Vec<f64> = centres.take_while(|hz| *hz < 0.4 * frame.fs).collect();
        centres.push(f64::INFINITY);
        let band = |hz: &[f64]| Self::new(frame, hz[0], hz[1], hz[2]);
        centres.windows(3).map(band).collect()
    }

    /// The drift just under the lowest band.
    pub fn drift(frame: &Frame) -> Self {
        Self::new(frame, 0.0, 0.5 * DRIFT_HZ, LOW_RATIO * DRIFT_HZ)
    }

    fn new(frame: &Frame, low: f64, centre_hz: f64, high: f64) -> Self {
        let bin = |hz: f64| ((hz / frame.bin_hz()).ceil() as usize).min(frame.bins());
        let gain = |k: usize| {
            let hz = k as f64 * frame.bin_hz();
            let edge = if hz < centre_hz { low } else { high };
            (FRAC_PI_2 * (hz - centre_hz) / (edge - centre_hz)).cos()
        };
        let response: Vec<f64> = (bin(low)..bin(high)).map(gain).collect();
        let bins = response.len() + response.len() / 2;
        Self {
            centre_hz,
            width_hz: response.iter().map(|gain| gain * gain).sum::<f64>() * frame.bin_hz(),
            slice: frame.slice(bin(low) as isize, bins),
            response,
        }
    }

    /// The band's coefficients, all around the circle.
    pub fn analyse(&self, frame: &Frame, spectrum: &[Complex]) -> Vec<Complex> {
        frame.extract(spectrum, self.slice, &self.response)
    }

    /// Adds the band's part to `spectrum`.
    pub fn synthesise(&self, frame: &Frame, spectrum: &mut [Complex], points: Vec<Complex>) {
        frame.insert(spectrum, self.slice, &self.response, points);
    }

    /// The signal's mean square in this band, at each point of the window.
    pub fn power(&self, points: &[Complex]) -> Vec<f64> {
        let inside = points[..self.slice.len].iter();
        inside.map(|point| 2.0 * point.norm_sqr()).collect()
    }

    /// The number of points over which the coefficients change `count` times.
    pub fn cells(&self, count: f64) -> f64 {
        count * self.slice.rate / self.width_hz
    }
}
