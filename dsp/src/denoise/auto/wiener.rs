//! Keeps, of the residue, the share that is more likely heart than noise.

use super::fourier::{Complex, Frame};
use super::noise::{LEVEL_HZ, Noise};
use super::series::{TINY, add_scaled, ramp, resample, smooth};
use super::split::{Part, Split};

/// Any part of a cycle may differ from the pilot by this share of the heart's power in each hertz,
/// which falls off above the knee.
const FLOOR: f64 = 0.0005;
const FLOOR_KNEE_HZ: f64 = 10.0;
/// Where there is no pilot, this much more, which is room for a P wave.
const OPEN: f64 = 0.02;
/// A hump of the spectrum is measured too low, as its peaks are clipped.
const HUMP: f64 = 1.5;
/// A wave may differ from the pilot by this share of its own power.
const VARIATION: f64 = 0.028;
/// Power beyond this multiple of the noise is signal: where there is a pilot, and where none.
const OUTLIER: f64 = 5.0;
const OUTLIER_ALONE: f64 = 1.5;
/// Above this frequency the first holds everywhere.
const ALONE_HZ: f64 = 40.0;
/// That power is a mean over one change of the band, and at least this time to either side.
const OUTLIER_REACH_S: f64 = 0.05;
/// A burst under this frequency is a jump of the baseline, and not a wave.
const OUTLIER_HZ: f64 = 1.5;
/// How much the noise in the pilot weighs against the pilot.
const PILOT_NOISE: f64 = 2.5;

/// The clean window.
pub(super) fn filter(frame: &Frame, split: &Split, noise: &Noise) -> Vec<f64> {
    let mut spectrum = vec![Complex::ZERO; frame.bins()];
    for ((part, level), hump) in split.parts.iter().zip(&noise.levels).zip(&noise.humps) {
        let slice = part.band.slice;
        let fine = |series: &[f64]| resample(series, LEVEL_HZ / slice.rate, slice.len);
        let level = fine(level);
        let mut seen = outliers(part, &level, noise);
        add_scaled(&mut seen, &fine(hump), HUMP);
        let gains = gains(part, &level, &seen, noise);
        let point = |i: usize| {
            let (of_residue, of_pilot) = gains[slice.mirrored(i)];
            part.residue[i] * of_residue + part.pilot[i] * of_pilot
        };
        let points = (0..slice.size).map(point).collect();
        part.band.synthesise(frame, &mut spectrum, points);
    }
    frame.signal(spectrum)
}

/// The power by which the residue stands far above the noise `level`.
fn outliers(part: &Part, level: &[f64], noise: &Noise) -> Vec<f64> {
    let (band, slice) = (part.band, part.band.slice);
    let reach = band.cells(1.0).max(OUTLIER_REACH_S * slice.rate);
    let power = smooth(&part.residue_power, reach);
    let trust = resample(&noise.trust, LEVEL_HZ / slice.rate, slice.len);
    let is_wave = ramp(band.centre_hz, 0.3 * OUTLIER_HZ, 1.5 * OUTLIER_HZ);
    let relief = (OUTLIER - OUTLIER_ALONE) * ramp(band.centre_hz, 1.5 * ALONE_HZ, 0.5 * ALONE_HZ);
    let excess = |i: usize| power[i] - (OUTLIER - relief * (1.0 - trust[i])) * level[i];
    let excesses = (0..slice.len).map(|i| is_wave * excess(i).max(0.0));
    excesses.collect()
}

/// The gains of the residue and of the pilot. `seen` is the residue's power that is surely signal.
fn gains(part: &Part, level: &[f64], seen: &[f64], noise: &Noise) -> Vec<(f64, f64)> {
    let (band, slice) = (part.band, part.band.slice);
    let fine = |series: &[f64]| resample(series, LEVEL_HZ / slice.rate, slice.len);
    let (heart, worth) = (fine(&noise.heart), fine(&noise.worth(band)));
    let in_pilot = fine(&noise.in_pilot);
    let floor = FLOOR * band.width_hz / (1.0 + (band.centre_hz / FLOOR_KNEE_HZ).powi(2));
    let open = OPEN * band.width_hz * ramp(band.centre_hz, 0.5, 2.0)
        / (1.0 + (band.centre_hz / FLOOR_KNEE_HZ).powi(4));
    let trust = fine(&noise.trust);
    let gains = |i: usize| {
        let pilot = part.pilot_power[i].max(TINY);
        let signal =
            (floor + open * (1.0 - trust[i]).max(0.0)) * heart[i] + VARIATION * pilot + seen[i];
        let removed = worth[i] * level[i] / (signal + level[i]);
        let pilot_noise = PILOT_NOISE * in_pilot[i].max(0.0) * level[i];
        let false_pilot = pilot_noise / (pilot + pilot_noise);
        (1.0 - removed, 1.0 - removed * false_pilot)
    };
    (0..slice.len).map(gains).collect()
}
