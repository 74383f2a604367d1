//! The noise beside the heart: how strong each is, and how far the noise is worth removing.

use super::bands::Band;
use super::cycles::{Cycles, around_beats};
use super::fourier::Frame;
use super::impostor;
use super::kin::Beat;
use super::level::{LEVEL_HZ, Level, fastness, levels};
use super::series::{TINY, add_scaled, ramp, smooth, zip_with};
use super::split::Split;

const HEART_REACH_S: f64 = 15.0;
/// Whether there is a heart at all is judged over this time to either side.
const RHYTHM_REACH_S: f64 = 4.0;
/// Without a rhythm, noise of this many times the heart's power is all there is.
const DROWNED: f64 = 10.0;
/// Where there is only noise, this share of it stays. Its peaks alone would look like beats.
const PASSED: f64 = 0.9;
/// Slow and fast noise under these shares of the heart's power is left alone.
const SLOW_QUIET: f64 = 0.008;
const FAST_QUIET: f64 = 0.0024;

/// Series at [`LEVEL_HZ`].
pub(super) struct Noise {
    /// One for each band.
    pub levels: Vec<Level>,
    pub total: Vec<f64>,
    /// The power of the heart's signal, over many beats.
    pub heart: Vec<f64>,
    /// How far there is a pilot, from 0 to 1.
    pub trust: Vec<f64>,
    /// How far there is nothing but noise, from 0 to 1.
    pub alone: Vec<f64>,
    /// The share of the noise power that is in the pilot too.
    pub in_pilot: Vec<f64>,
    /// How far slow and fast noise are worth removing, from 0 to 1.
    worth: [Vec<f64>; 2],
}

impl Noise {
    pub fn of(frame: &Frame, split: &Split, beats: &[Beat]) -> Self {
        let len = (frame.len as f64 / frame.fs * LEVEL_HZ) as usize + 1;
        let cycles = Cycles::new(beats, LEVEL_HZ, len);
        let trust = cycles.cover();
        let loneliness = around_beats(beats, LEVEL_HZ, len, Beat::loneliness);
        let mut pilot = vec![0.0; len];
        for part in &split.parts {
            add_scaled(&mut pilot, &part.coarse(&part.pilot_power, len), 1.0);
        }
        let pilot = over_many_beats(&pilot);
        let levels = levels(frame, split, &trust, &loneliness, &pilot);

        let impostor = impostor::suspicion(split, &trust);
        let mut slow = zip_with(&pilot, &impostor, |power, share| power * share);
        let true_pilot = zip_with(&pilot, &slow, |all, untrue| all - untrue);
        let [mut fast, mut humps] = [(); 2].map(|()| vec![0.0; len]);
        for (part, level) in split.parts.iter().zip(&levels) {
            add_scaled(&mut slow, &level.noise, 1.0 - fastness(part.band));
            add_scaled(&mut fast, &level.noise, fastness(part.band));
            add_scaled(&mut humps, &level.hump, 1.0);
        }
        let heart = zip_with(&true_pilot, &over_many_beats(&humps), |pilot, humps| {
            pilot + humps
        });
        let total = zip_with(&slow, &fast, |slow, fast| slow + fast);
        let [rhythm, loudness] = [&trust, &total].map(|x| smooth(x, RHYTHM_REACH_S * LEVEL_HZ));
        let alone = |i: usize| {
            ramp(rhythm[i], 0.3, 0.1) * ramp(loudness[i] / heart[i], 0.3 * DROWNED, DROWNED)
        };
        let alone = Vec::from_iter((0..len).map(alone));
        // An impostor stays whole: cleaned, it would look more like a heart than before.
        let worth = |noise: &[f64], quiet: f64| {
            let worth = |i: usize| {
                let faintness = 1.0 / (1.0 + (noise[i] / (quiet * heart[i])).powi(2));
                (1.0 - impostor[i]) * (1.0 - PASSED * alone[i]) * (1.0 - faintness)
            };
            Vec::from_iter((0..len).map(worth))
        };
        Self {
            worth: [worth(&slow, SLOW_QUIET), worth(&fast, FAST_QUIET)],
            in_pilot: cycles.spread(Beat::kin_noise),
            levels,
            total,
            heart,
            trust,
            alone,
        }
    }

    /// How far the noise of a band is worth removing, from 0 to 1.
    pub fn worth(&self, band: &Band) -> Vec<f64> {
        let ([slow, fast], fastness) = (&self.worth, fastness(band));
        zip_with(slow, fast, |slow, fast| slow + (fast - slow) * fastness)
    }
}

/// The mean of a power, which is never zero.
fn over_many_beats(power: &[f64]) -> Vec<f64> {
    let power = smooth(power, HEART_REACH_S * LEVEL_HZ).into_iter();
    power.map(|power| power.max(TINY)).collect()
}
