//! Noise falls with frequency, so a hump in the spectrum of the residue counts as heart.

use super::bands::Band;
use super::level::{LEVEL_HZ, SLOW_HZ};
use super::series::{TINY, add_scaled, ramp, smooth};
use super::split::Split;
use std::ops::Range;

/// A slow band's noise density is at most these multiples of the drift's and of each lower band's,
/// or else `FAST_SLACK` times that of the first fast band.
const DRIFT_SLACK: f64 = 1.0;
const SLOW_SLACK: f64 = 5.0;
const FAST_SLACK: f64 = 2.0;
/// From this frequency on, the first of those bounds falls by `FALL` a band.
const FALL_HZ: f64 = 1.5;
const FALL: f64 = 0.5;
/// Densities are means over this time to either side.
const DENSITY_REACH_S: f64 = 4.0;

/// The exception is the pace of a moving electrode. Its hump lies under this frequency and has
/// `PACE_SHARE` of the pilot's power, and its overtones have `OVERTONE_SHARE`.
const PACE_HZ: f64 = 1.6;
const PACE_SHARE: f64 = 0.02;
const OVERTONE_HZ: Range<f64> = 3.0..10.0;
const OVERTONE_SHARE: f64 = 0.05;

/// Lowers the slow bands' `levels` to what a falling spectrum allows. Fibrillation, flutter and
/// beats without kin make humps. `drift` is the power in its band, and `pilot` that of the pilot.
pub(super) fn flatten(
    split: &Split,
    levels: &mut [Vec<f64>],
    (drift_band, drift): (&Band, &[f64]),
    trust: &[f64],
    pilot: &[f64],
) {
    let bands = Vec::from_iter(split.parts.iter().map(|part| part.band));
    let slow = bands.partition_point(|band| band.centre_hz < SLOW_HZ);
    let slow = slow.min(bands.len() - 1);
    let densities = bands[..=slow].iter().zip(&*levels);
    let densities = Vec::from_iter(densities.map(|(band, level)| density(band, level)));
    let motion = motion(&bands, levels, trust, pilot);
    for (i, drift) in density(drift_band, drift).iter().enumerate() {
        let fast = FAST_SLACK * densities[slow][i];
        let mut most = DRIFT_SLACK * drift;
        for ((band, level), density) in bands[..slow].iter().zip(&mut *levels).zip(&densities) {
            let hump = level[i] * (1.0 - most.max(fast) / density[i]).max(0.0);
            let is_pace = motion[i]
                * ramp(band.centre_hz, 1.5 * PACE_HZ, 0.5 * PACE_HZ)
                * ramp(hump / pilot[i], 0.3 * PACE_SHARE, PACE_SHARE);
            level[i] = (level[i] - hump * (1.0 - is_pace)).max(TINY);
            most = most.min(SLOW_SLACK * density[i]);
            if band.centre_hz > FALL_HZ {
                most *= FALL;
            }
        }
    }
}

/// The power in each hertz of a band.
fn density(band: &Band, power: &[f64]) -> Vec<f64> {
    let power = smooth(power, DENSITY_REACH_S * LEVEL_HZ).into_iter();
    power.map(|power| power.max(TINY) / band.width_hz).collect()
}

/// How far the overtones of motion lie over a rhythm, from 0 to 1.
fn motion(bands: &[&Band], levels: &[Vec<f64>], trust: &[f64], pilot: &[f64]) -> Vec<f64> {
    let mut overtones = vec![0.0; trust.len()];
    for (band, level) in bands.iter().zip(levels) {
        if OVERTONE_HZ.contains(&band.centre_hz) {
            add_scaled(&mut overtones, level, 1.0);
        }
    }
    let rhythm = smooth(trust, DENSITY_REACH_S * LEVEL_HZ);
    let motion = |i: usize| {
        let share = overtones[i] / pilot[i];
        rhythm[i] * ramp(share, 0.3 * OVERTONE_SHARE, OVERTONE_SHARE)
    };
    (0..trust.len()).map(motion).collect()
}
