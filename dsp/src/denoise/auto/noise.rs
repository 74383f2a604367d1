//! How much of the residue is noise, in each band and at each time.

use super::bands::Band;
use super::cycles::Cycles;
use super::fourier::Frame;
use super::kin::Beat;
use super::series::{TINY, add_scaled, ramp, resample, smooth, smooth_weighted, zip_with};
use super::split::{Part, Split};

/// Levels are kept at this rate.
pub(super) const LEVEL_HZ: f64 = 25.0;
/// A level is a mean over this time to either side, or over this many changes of a slow band.
const REACH_S: f64 = 0.5;
const REACH_CELLS: f64 = 6.0;
const DRIFT_REACH_S: f64 = 4.0;
const HEART_REACH_S: f64 = 15.0;
/// Power counts up to this multiple of the level around it.
const CLIP: f64 = 4.0;
/// The mean of an exponential variable over its geometric mean: e to Euler's constant.
const GEOMETRIC_BIAS: f64 = 1.781;
/// Where the pilot is strong, this share of its power may be in the residue too.
const LEAK: f64 = 0.02;
/// How much a stretch without a pilot counts towards the level.
const UNEXPLAINED: f64 = 0.3;
/// Electrodes and breathing make noise under this frequency, muscles and amplifiers above it.
const SLOW_HZ: f64 = 18.0;
/// A slow band's noise density is at most these multiples of the drift's and of each lower band's,
/// or else `FAST_SLACK` times that of the first fast band.
const DRIFT_SLACK: f64 = 1.4;
const SLOW_SLACK: f64 = 2.5;
const FAST_SLACK: f64 = 1.5;
/// From this frequency on, the first of those bounds falls by `FALL` a band.
const FALL_HZ: f64 = 2.5;
const FALL: f64 = 0.5;
const HUMP_REACH_S: f64 = 4.0;
/// Where there is only noise, this share of it stays. Its peaks alone would look like beats.
const PASSED: f64 = 0.6;
/// Slow and fast noise under these shares of the heart's power is left alone.
const SLOW_QUIET: f64 = 0.01;
const FAST_QUIET: f64 = 0.004;

/// Series at [`LEVEL_HZ`].
pub(super) struct Noise {
    /// The noise power of each band.
    pub levels: Vec<Vec<f64>>,
    /// The steady power of each band's residue that is not noise.
    pub humps: Vec<Vec<f64>>,
    pub total: Vec<f64>,
    /// The power of the heart's signal, over many beats.
    pub heart: Vec<f64>,
    /// How far there is a pilot, from 0 to 1.
    pub trust: Vec<f64>,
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
        let parts = &split.parts;
        let measured = Vec::from_iter(parts.iter().map(|part| level(part, &trust)));
        let levels = without_humps(split, measured.clone(), &drift_density(frame, split, len));

        let hump =
            |(measured, level): (&Vec<f64>, &Vec<f64>)| zip_with(measured, level, |m, l| m - l);
        let humps = Vec::from_iter(measured.iter().zip(&levels).map(hump));

        let [mut slow, mut fast, mut heart] = [(); 3].map(|()| vec![0.0; len]);
        for ((part, level), hump) in parts.iter().zip(&levels).zip(&humps) {
            add_scaled(&mut slow, level, 1.0 - fastness(part.band));
            add_scaled(&mut fast, level, fastness(part.band));
            let step = part.band.slice.rate / LEVEL_HZ;
            let pilot = resample(&smooth(&part.pilot_power, step), step, len);
            add_scaled(&mut heart, &pilot, 1.0);
            add_scaled(&mut heart, hump, 1.0);
        }
        let mut heart = smooth(&heart, HEART_REACH_S * LEVEL_HZ);
        heart.iter_mut().for_each(|power| *power = power.max(TINY));
        let total = zip_with(&slow, &fast, |slow, fast| slow + fast);
        let (rhythm, loudness) = (
            smooth(&trust, 4.0 * LEVEL_HZ),
            smooth(&total, 4.0 * LEVEL_HZ),
        );
        let worth = |noise: &[f64], quiet: f64| {
            let worth = |i: usize| {
                let only_noise = ramp(rhythm[i], 0.3, 0.1) * ramp(loudness[i] / heart[i], 1.0, 4.0);
                (1.0 - PASSED * only_noise)
                    * (1.0 - 1.0 / (1.0 + (noise[i] / (quiet * heart[i])).powi(2)))
            };
            Vec::from_iter((0..len).map(worth))
        };
        Self {
            worth: [worth(&slow, SLOW_QUIET), worth(&fast, FAST_QUIET)],
            total,
            humps,
            in_pilot: cycles.spread(Beat::kin_noise),
            levels,
            heart,
            trust,
        }
    }

    /// How far the noise of a band is worth removing, from 0 to 1.
    pub fn worth(&self, band: &Band) -> Vec<f64> {
        let ([slow, fast], fastness) = (&self.worth, fastness(band));
        zip_with(slow, fast, |slow, fast| slow + (fast - slow) * fastness)
    }
}

fn fastness(band: &Band) -> f64 {
    ramp(band.centre_hz, 0.3 * SLOW_HZ, 1.3 * SLOW_HZ)
}

/// The power of a band's residue, away from its own peaks, the pilot's, and beats without kin.
fn level(part: &Part, trust: &[f64]) -> Vec<f64> {
    let (band, residue) = (part.band, &part.residue_power);
    let step = band.slice.rate / LEVEL_HZ;
    let reach = (REACH_S * band.slice.rate).max(band.cells(REACH_CELLS));
    let logs = Vec::from_iter(residue.iter().map(|power| (power + TINY).ln()));
    let mut rough = resample(&smooth(&logs, reach), step, trust.len());
    rough.iter_mut().for_each(|x| *x = GEOMETRIC_BIAS * x.exp());
    let rough = resample(&rough, 1.0 / step, residue.len());
    let mut weights = resample(trust, 1.0 / step, residue.len());
    for ((weight, noise), pilot) in weights.iter_mut().zip(&rough).zip(&part.pilot_power) {
        *weight = weight.max(UNEXPLAINED) * (noise / (noise + LEAK * pilot.abs())).max(1e-6);
    }
    let clipped = zip_with(residue, &rough, |power, rough| power.min(CLIP * rough));
    let level = resample(
        &smooth_weighted(&clipped, &weights, reach),
        step,
        trust.len(),
    );
    level.into_iter().map(|power| power.max(TINY)).collect()
}

fn drift_density(frame: &Frame, split: &Split, len: usize) -> Vec<f64> {
    let band = Band::drift(frame);
    let power = band.power(&band.analyse(frame, &split.residue_spectrum));
    let power = smooth(&power, DRIFT_REACH_S * band.slice.rate);
    let power = resample(&power, band.slice.rate / LEVEL_HZ, len);
    power.iter().map(|p| p.max(TINY) / band.width_hz).collect()
}

/// Lowers the slow bands' levels to what a falling spectrum allows. Noise has no hump there;
/// fibrillation, flutter and beats without kin have.
fn without_humps(split: &Split, mut levels: Vec<Vec<f64>>, drift: &[f64]) -> Vec<Vec<f64>> {
    let bands = Vec::from_iter(split.parts.iter().map(|part| part.band));
    let slow = bands.partition_point(|band| band.centre_hz < SLOW_HZ);
    let slow = slow.min(bands.len() - 1);
    let density = |(band, level): (&&Band, &Vec<f64>)| {
        let level = smooth(level, HUMP_REACH_S * LEVEL_HZ).into_iter();
        Vec::from_iter(level.map(|power| power.max(TINY) / band.width_hz))
    };
    let densities = Vec::from_iter(bands.iter().zip(&levels).take(slow + 1).map(density));
    for (i, drift) in drift.iter().enumerate() {
        let fast = FAST_SLACK * densities[slow][i];
        let mut most = DRIFT_SLACK * drift;
        for ((band, level), density) in bands[..slow].iter().zip(&mut levels).zip(&densities) {
            level[i] *= (most.max(fast) / density[i]).min(1.0);
            most = most.min(SLOW_SLACK * density[i]);
            if band.centre_hz > FALL_HZ {
                most *= FALL;
            }
        }
    }
    levels
}
