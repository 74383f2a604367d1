//! Keeps, of the residue, the share that is more likely heart than noise.

use super::fourier::{Complex, Frame};
use super::level::LEVEL_HZ;
use super::noise::Noise;
use super::series::{TINY, add_scaled, ramp, resample, smooth};
use super::split::{Part, Split};

/// A wave may depart from the pilot by this share of its own power.
const WAVE_SHARE: f64 = 0.017;
/// Power beyond this multiple of the noise is signal: where there is a pilot, where a rhythm lacks
/// one, and where there is only noise, whose peaks must not be singled out.
const OUTLIER: f64 = 3.7;
const OUTLIER_UNEXPLAINED: f64 = 1.5;
const OUTLIER_IN_NOISE: f64 = 30.0;
/// Above this frequency the second gives way to the first.
const UNEXPLAINED_HZ: f64 = 40.0;
/// That power is a mean over one change of the band, and at least this time to either side.
const OUTLIER_REACH_S: f64 = 0.05;
/// A burst under this frequency is a jump of the baseline, and not a wave.
const OUTLIER_HZ: f64 = 1.1;
/// How much the noise in the pilot weighs against the pilot.
const PILOT_NOISE: f64 = 2.5;

/// The clean window. `variation` is the power that is expected of the heart in each band's residue.
pub(super) fn filter(
    frame: &Frame,
    split: &Split,
    noise: &Noise,
    variation: &[Vec<f64>],
) -> Vec<f64> {
    let mut spectrum = vec![Complex::ZERO; frame.bins()];
    for ((part, level), variation) in split.parts.iter().zip(&noise.levels).zip(variation) {
        let slice = part.band.slice;
        let level = fine(part, &level.noise);
        let mut signal = outliers(part, &level, noise);
        add_scaled(&mut signal, &fine(part, variation), 1.0);
        let gains = gains(part, &level, &signal, noise);
        let point = |i: usize| {
            let (of_residue, of_pilot) = gains[slice.mirrored(i)];
            part.residue[i] * of_residue + part.pilot[i] * of_pilot
        };
        let points = (0..slice.size).map(point).collect();
        part.band.synthesise(frame, &mut spectrum, points);
    }
    frame.signal(spectrum)
}

/// A series of levels at the rate of a band.
fn fine(part: &Part, series: &[f64]) -> Vec<f64> {
    let slice = part.band.slice;
    resample(series, LEVEL_HZ / slice.rate, slice.len)
}

/// The power by which the residue stands far above the noise `level`.
fn outliers(part: &Part, level: &[f64], noise: &Noise) -> Vec<f64> {
    let (band, hz) = (part.band, part.band.centre_hz);
    let reach = band.cells(1.0).max(OUTLIER_REACH_S * band.slice.rate);
    let power = smooth(&part.residue_power, reach);
    let relief =
        (OUTLIER - OUTLIER_UNEXPLAINED) * ramp(hz, 1.5 * UNEXPLAINED_HZ, 0.5 * UNEXPLAINED_HZ);
    let limit = |(trust, alone): (&f64, &f64)| {
        let usual = OUTLIER - relief * (1.0 - trust);
        usual + (OUTLIER_IN_NOISE - usual) * alone
    };
    let limits = fine(
        part,
        &Vec::from_iter(noise.trust.iter().zip(&noise.alone).map(limit)),
    );
    let is_wave = ramp(hz, 0.3 * OUTLIER_HZ, 1.5 * OUTLIER_HZ);
    let excess = |i: usize| is_wave * (power[i] - limits[i] * level[i]).max(0.0);
    (0..power.len()).map(excess).collect()
}

/// The gains of the residue and of the pilot, from the powers of noise and `signal` in the residue.
fn gains(part: &Part, level: &[f64], signal: &[f64], noise: &Noise) -> Vec<(f64, f64)> {
    let worth = fine(part, &noise.worth(part.band));
    let in_pilot = fine(part, &noise.in_pilot);
    let gains = |i: usize| {
        let pilot = part.pilot_power[i].max(TINY);
        let removed = worth[i] * level[i] / (signal[i] + WAVE_SHARE * pilot + level[i]);
        let pilot_noise = PILOT_NOISE * in_pilot[i].max(0.0) * level[i];
        let false_pilot = pilot_noise / (pilot + pilot_noise);
        (1.0 - removed, 1.0 - removed * false_pilot)
    };
    (0..level.len()).map(gains).collect()
}
