//! The pilot: the signal as each beat's kin predict it.
//!
//! A beat has no say in its own pilot, so its noise is all in the residue, where it can be measured.

use super::cycles::Cycles;
use super::fourier::Frame;
use super::kin::Beat;
use super::series::{TINY, mean, ramp, resample, smooth, zip_with};
use super::split::Split;
use crate::robust::median;

/// Slower parts of the first residue are baseline, and stay out of the second pilot.
const BASELINE_HZ: f64 = 0.4;
/// A stretch counts in the mean inversely to its noise over this time to either side.
const NOISE_REACH_S: f64 = 1.1;

/// The first pilot, on a baseline of running medians.
pub(super) fn rough(signal: &[f64], fs: f64, beats: &[Beat]) -> Vec<f64> {
    // Means of 40 ms, medians of a second.
    let stride = (fs / 25.0) as usize;
    let coarse = Vec::from_iter(signal.chunks(stride).map(mean));
    let around = |i: usize| &coarse[i.saturating_sub(12)..coarse.len().min(i + 13)];
    let medians = (0..coarse.len()).filter_map(|i| median(around(i).iter().copied()));
    let baseline = smooth(&Vec::from_iter(medians), 20.0);
    let baseline = resample(&baseline, 1.0 / stride as f64, signal.len());
    let level = zip_with(signal, &baseline, |x, baseline| x - baseline);
    let cycles = Cycles::new(beats, fs, signal.len());
    cycles.kin_means(&level, &vec![1.0; signal.len()])
}

/// The second pilot, from the `rough` one and its `split`.
pub(super) fn refined(frame: &Frame, split: &Split, rough: &[f64], beats: &[Beat]) -> Vec<f64> {
    let above_baseline = |hz| ramp(hz, 0.5 * BASELINE_HZ, 1.5 * BASELINE_HZ);
    let residue = frame.filtered(&split.residue_spectrum, above_baseline);
    let level = zip_with(rough, &residue, |pilot, residue| pilot + residue);
    let cycles = Cycles::new(beats, frame.fs, frame.len);
    cycles.kin_means(&level, &quietness(&residue, frame.fs))
}

/// Weights from 0 to 1 that favour the quiet stretches of `residue`.
pub(super) fn quietness(residue: &[f64], rate: f64) -> Vec<f64> {
    let power = Vec::from_iter(residue.iter().map(|x| x * x));
    let power = smooth(&power, NOISE_REACH_S * rate);
    let usual = 0.5 * median(power.iter().copied().step_by(32)).unwrap_or(0.0) + TINY;
    power.iter().map(|power| usual / (usual + power)).collect()
}
