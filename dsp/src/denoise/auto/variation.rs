//! The power by which the heart is expected to depart from the pilot, in each band.

use super::bands::Band;
use super::cycles::{Cycles, around_beats};
use super::fibrillation::Suspicion;
use super::kin::Beat;
use super::level::{LEVEL_HZ, Level};
use super::noise::Noise;
use super::series::{add_scaled, at, ramp, smooth, zip_with};
use super::split::{Part, Split};

/// Any part of a cycle may depart by this share of the heart's power in each hertz, which falls
/// off above the knee.
const FLOOR: f64 = 0.0003;
const KNEE_HZ: f64 = 10.0;
/// Where there is no pilot, this much more, which is room for a P wave.
const OPEN: f64 = 0.03;
/// A hump of the spectrum is measured too low, as its peaks are clipped.
const HUMP: f64 = 1.5;
/// Where the residues of a beat's kin exceed this multiple of the noise, `KIN_WEIGHT` times the
/// excess is expected of the beat too.
const KIN_CHANCE: f64 = 1.2;
const KIN_WEIGHT: f64 = 2.0;
/// A QRS complex is odd by the power with which its residue, in this band, exceeds `ODD_CHANCE`
/// times the noise.
const QRS_LOW_HZ: f64 = 4.0;
const QRS_HIGH_HZ: f64 = 30.0;
const ODD_CHANCE: f64 = 1.5;
/// Its slow waves then depart by this share of that power in each hertz, up to the knee.
const ODD_WEIGHT: f64 = 0.9;
const ODD_KNEE_HZ: f64 = 1.8;
/// Without a pilot all of those waves are in the residue, which adds this multiple.
const LONE_WEIGHT: f64 = 20.0;

/// From the lowest band up, at [`LEVEL_HZ`].
pub(super) fn expected(split: &Split, noise: &Noise, beats: &[Beat]) -> Vec<Vec<f64>> {
    let len = noise.total.len();
    let coarse = |part: &Part| part.coarse(&part.residue_power, len);
    let residues = Vec::from_iter(split.parts.iter().map(coarse));
    let oddness = oddness(split, noise, &residues, beats);
    let (cycles, even) = (Cycles::new(beats, LEVEL_HZ, len), vec![1.0; len]);
    let suspicion = Suspicion::of(noise, beats);
    let of_band = |((part, residue), level): ((&Part, &Vec<f64>), &Level)| {
        let Band {
            centre_hz,
            width_hz,
            ..
        } = *part.band;
        let under = |knee_hz: f64, order| width_hz / (1.0 + (centre_hz / knee_hz).powi(order));
        let floor = FLOOR * under(KNEE_HZ, 2);
        let open = OPEN * under(KNEE_HZ, 4) * ramp(centre_hz, 0.5, 2.0);
        let odd = ODD_WEIGHT * under(ODD_KNEE_HZ, 4) * ramp(centre_hz, 0.0, 1.0);
        let doubt = suspicion.doubt(centre_hz);
        let of_kin = cycles.kin_means(&zip_with(residue, &level.noise, |r, n| r / n), &even);
        let power = |i: usize| {
            (floor + open * (1.0 - noise.trust[i]).max(0.0)) * noise.heart[i]
                + HUMP * level.hump[i]
                + doubt[i] * level.noise[i]
                + KIN_WEIGHT * (of_kin[i] - KIN_CHANCE).max(0.0) * level.noise[i]
                + odd * oddness[i] * (1.0 - noise.alone[i])
        };
        Vec::from_iter((0..len).map(power))
    };
    let bands = split.parts.iter().zip(&residues).zip(&noise.levels);
    bands.map(of_band).collect()
}

/// An odd QRS complex has an odd T wave. The first stands out of the noise; the second may not.
fn oddness(split: &Split, noise: &Noise, residues: &[Vec<f64>], beats: &[Beat]) -> Vec<f64> {
    let mut excess = vec![0.0; noise.total.len()];
    for ((part, residue), level) in split.parts.iter().zip(residues).zip(&noise.levels) {
        if (QRS_LOW_HZ..QRS_HIGH_HZ).contains(&part.band.centre_hz) {
            add_scaled(&mut excess, residue, 1.0);
            add_scaled(&mut excess, &level.noise, -ODD_CHANCE);
        }
    }
    let excess = smooth(&excess, 2.0);
    let at_r = |beat: &Beat| {
        let weight = 1.0 + LONE_WEIGHT * (1.0 - beat.trust);
        weight * at(&excess, beat.time * LEVEL_HZ).max(0.0)
    };
    around_beats(beats, LEVEL_HZ, excess.len(), at_r)
}
