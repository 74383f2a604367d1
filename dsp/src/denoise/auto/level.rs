//! The power of the noise in each band of the residue, and its course in time.

use super::bands::Band;
use super::fourier::Frame;
use super::humps;
use super::series::{TINY, ramp, resample, smooth, smooth_weighted, zip_with};
use super::split::{Part, Split};

/// Levels are kept at this rate.
pub(super) const LEVEL_HZ: f64 = 25.0;
/// Electrodes and breathing make noise under this frequency, muscles and amplifiers above it.
pub(super) const SLOW_HZ: f64 = 18.0;
/// A level is a mean over these times to either side, and over this many changes of its band.
const FAST_REACH_S: f64 = 0.35;
const SLOW_REACH_S: f64 = 5.0;
const REACH_CELLS: f64 = 6.0;
/// Power counts up to this multiple of the level around it.
const CLIP: f64 = 3.5;
/// The mean of an exponential variable over its geometric mean: e to Euler's constant.
const GEOMETRIC_BIAS: f64 = 1.781;
/// Where the pilot is strong, this share of its power may be in the residue too.
const LEAK: f64 = 0.02;
/// How much a stretch without a pilot counts towards the level.
const UNEXPLAINED: f64 = 0.2;
/// In a slow band, the time around a beat of this loneliness counts half.
const LONELY: f64 = 0.05;

/// A lurch of the baseline is its power over the first time against that over the second.
const LURCH_REACH_S: f64 = 1.5;
const CALM_REACH_S: f64 = 20.0;
/// The lowest band's say in that, beside the drift's.
const LURCH_SHARE: f64 = 0.15;
/// Levels follow it to this power at 0 Hz, and not at all from `LURCH_HZ` on.
const LURCH_POWER: f64 = 0.6;
const LURCH_HZ: f64 = 4.0;

/// 0 for a band of slow noise, and 1 for one of fast noise.
pub(super) fn fastness(band: &Band) -> f64 {
    ramp(band.centre_hz, 0.3 * SLOW_HZ, 1.3 * SLOW_HZ)
}

/// One band's series at [`LEVEL_HZ`].
pub(super) struct Level {
    pub noise: Vec<f64>,
    /// The steady power of the residue that is not noise.
    pub hump: Vec<f64>,
}

/// From the lowest band up. `trust` and `loneliness` tell where the pilot is good and where poor,
/// and `pilot` is its power over many beats.
pub(super) fn levels(
    frame: &Frame,
    split: &Split,
    trust: &[f64],
    loneliness: &[f64],
    pilot: &[f64],
) -> Vec<Level> {
    let parts = &split.parts;
    let steady = Vec::from_iter(parts.iter().map(|part| steady(part, trust, loneliness)));
    let band = Band::drift(frame);
    let drift = band.power(&band.analyse(frame, &split.residue_spectrum));
    let drift = resample(&drift, band.slice.rate / LEVEL_HZ, trust.len());
    let mut bounded = steady.clone();
    humps::flatten(split, &mut bounded, (&band, &drift), trust, pilot);
    let lurches = lurches(&drift, &parts[0], &steady[0]);
    let level = |((part, steady), mut noise): ((&Part, &Vec<f64>), Vec<f64>)| {
        let hump = zip_with(steady, &noise, |all, noise| all - noise);
        let power = LURCH_POWER * ramp(part.band.centre_hz, LURCH_HZ, 0.0);
        if power > 0.0 {
            noise = zip_with(&noise, &lurches, |noise, lurch| noise * lurch.powf(power));
        }
        Level { noise, hump }
    };
    parts.iter().zip(&steady).zip(bounded).map(level).collect()
}

/// The level of noise with these powers, which its peaks barely raise.
fn robust_mean(powers: &[f64], reach: f64, step: f64, len: usize) -> Vec<f64> {
    let logs = Vec::from_iter(powers.iter().map(|power| (power + TINY).ln()));
    let logs = resample(&smooth(&logs, reach), step, len);
    logs.iter().map(|log| GEOMETRIC_BIAS * log.exp()).collect()
}

/// The power of a band's residue, away from its own peaks, the pilot's, and beats with few kin.
fn steady(part: &Part, trust: &[f64], loneliness: &[f64]) -> Vec<f64> {
    let (band, residue) = (part.band, &part.residue_power);
    let (rate, slowness) = (band.slice.rate, 1.0 - fastness(band));
    let step = rate / LEVEL_HZ;
    let fine = |series: &[f64]| resample(series, 1.0 / step, residue.len());
    let reach = (FAST_REACH_S * rate).max(band.cells(REACH_CELLS));
    let rough = fine(&robust_mean(residue, reach, step, trust.len()));
    let loneliness = smooth(loneliness, band.cells(1.0) / step);
    let mut weights = fine(&zip_with(trust, &loneliness, |trust, loneliness| {
        trust.max(UNEXPLAINED) / (1.0 + (slowness * loneliness / LONELY).powi(2))
    }));
    for ((weight, noise), pilot) in weights.iter_mut().zip(&rough).zip(&part.pilot_power) {
        *weight *= (noise / (noise + LEAK * pilot.abs())).max(1e-6);
    }
    let clipped = zip_with(residue, &rough, |power, rough| power.min(CLIP * rough));
    let level = smooth_weighted(
        &clipped,
        &weights,
        reach.max(slowness * SLOW_REACH_S * rate),
    );
    let level = resample(&level, step, trust.len()).into_iter();
    level.map(|power| power.max(TINY)).collect()
}

/// How many times stronger than usual the baseline moves. A lurch reaches into all slow bands,
/// where it is over before their own levels can follow.
fn lurches(drift: &[f64], lowest: &Part, lowest_level: &[f64]) -> Vec<f64> {
    let len = drift.len();
    let calm = robust_mean(drift, CALM_REACH_S * LEVEL_HZ, 1.0, len);
    let power = resample(
        &lowest.residue_power,
        lowest.band.slice.rate / LEVEL_HZ,
        len,
    );
    let ratio = |i: usize| {
        (1.0 - LURCH_SHARE) * drift[i] / calm[i] + LURCH_SHARE * power[i] / lowest_level[i]
    };
    let ratios = smooth(
        &Vec::from_iter((0..len).map(ratio)),
        LURCH_REACH_S * LEVEL_HZ,
    );
    ratios.into_iter().map(|ratio| ratio.max(1e-3)).collect()
}
