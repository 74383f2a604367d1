//! The waves of fibrillation cannot be told from slow noise. Where the rhythm suggests them, they
//! get the benefit of the doubt.

use super::kin::Beat;
use super::level::LEVEL_HZ;
use super::noise::Noise;
use super::series::{ramp, smooth, zip_with};
use crate::robust::median;

/// The waves of the ventricles and of the atria lie above these frequencies, and both under the
/// third.
const VENTRICULAR_HZ: f64 = 2.0;
const ATRIAL_HZ: f64 = 5.0;
const FASTEST_HZ: f64 = 7.0;
/// Under full suspicion, these multiples of the noise count as heart.
const VENTRICULAR_DOUBT: f64 = 10.0;
const ATRIAL_DOUBT: f64 = 4.0;
/// The ventricles are suspect where most of this time to either side has no pilot.
const RHYTHM_REACH_S: f64 = 2.0;
/// The atria are where intervals differ by this share, over this many beats to either side.
const IRREGULAR: f64 = 0.12;
const RHYTHM_BEATS: usize = 12;
/// A pattern that repeats within this many beats, such as bigeminy, is regular.
const LONGEST_PATTERN: usize = 3;

/// Series at [`LEVEL_HZ`], from 0 to 1.
pub(super) struct Suspicion {
    ventricular: Vec<f64>,
    atrial: Vec<f64>,
}

impl Suspicion {
    pub fn of(noise: &Noise, beats: &[Beat]) -> Self {
        let rhythm = smooth(&noise.trust, RHYTHM_REACH_S * LEVEL_HZ);
        let intervals = Vec::from_iter((1..beats.len()).map(|k| interval_of_kin(beats, k)));
        let irregularity = Vec::from_iter((0..=beats.len()).map(|k| irregularity(&intervals, k)));
        let atrial = |i: usize| {
            let next = beats.partition_point(|beat| beat.time < i as f64 / LEVEL_HZ);
            ramp(irregularity[next], 0.5 * IRREGULAR, IRREGULAR)
        };
        let ventricular = |i: usize| ramp(rhythm[i], 0.75, 0.35);
        let with_heart = |suspicion: &dyn Fn(usize) -> f64| {
            let alone = noise.alone.iter().enumerate();
            alone
                .map(|(i, alone)| suspicion(i) * (1.0 - alone))
                .collect()
        };
        Self {
            atrial: with_heart(&atrial),
            ventricular: with_heart(&ventricular),
        }
    }

    /// The multiple of the noise that counts as heart, in the band at `hz`.
    pub fn doubt(&self, hz: f64) -> Vec<f64> {
        let above =
            |low_hz: f64| ramp(hz, 0.5 * low_hz, low_hz) * ramp(hz, 1.6 * FASTEST_HZ, FASTEST_HZ);
        let ventricular = VENTRICULAR_DOUBT * above(VENTRICULAR_HZ);
        let atrial = ATRIAL_DOUBT * above(ATRIAL_HZ);
        zip_with(&self.ventricular, &self.atrial, |v, a| {
            (v * ventricular).max(a * atrial)
        })
    }
}

/// The interval before beat `k`, if the beats at its ends are alike. Ectopic beats are irregular too.
fn interval_of_kin(beats: &[Beat], k: usize) -> Option<f64> {
    let is_kin = |of: usize, other: usize| beats[of].kin.iter().any(|pair| pair.0 == other);
    (is_kin(k, k - 1) || is_kin(k - 1, k)).then(|| beats[k].time - beats[k - 1].time)
}

/// The usual share by which the intervals around beat `k` differ from earlier ones.
fn irregularity(intervals: &[Option<f64>], k: usize) -> f64 {
    let near = &intervals[k.saturating_sub(RHYTHM_BEATS)..intervals.len().min(k + RHYTHM_BEATS)];
    let near = Vec::from_iter(near.iter().flatten().copied());
    let at_lag = |lag: usize| {
        let pairs = near.iter().zip(near.iter().skip(lag));
        median(pairs.map(|(a, b)| 2.0 * (a - b).abs() / (a + b)))
    };
    (1..=LONGEST_PATTERN)
        .filter_map(at_lag)
        .reduce(f64::min)
        .unwrap_or(0.0)
}
