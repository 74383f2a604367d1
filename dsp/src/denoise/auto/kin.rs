//! Aligns the beats of a window, and finds for each the others that look like it: its kin.

use super::fourier::{Complex, Frame};
use super::series::{TINY, add_scaled, at, dot, excerpt, mean, ramp, resample};
use super::split::{Part, Split};
use std::ops::Range;

/// QRS complexes are compared in this band and over these seconds around R.
const QRS_LOW_HZ: f64 = 5.0;
const QRS_HIGH_HZ: f64 = 30.0;
const QRS_SPAN_S: Range<f64> = -0.1..0.15;
/// Whole cycles are compared over these.
const CYCLE_SPAN_S: Range<f64> = -0.15..0.35;
const SHAPE_HZ: f64 = 120.0;
/// One round of alignment moves a beat by at most this.
const LARGEST_SHIFT_S: f64 = 0.012;
/// A beat's weight falls by e when its distance exceeds the closest beat's by this multiple of
/// that, plus `SHAPE_TOLERANCE` of the shape's energy.
const NOISE_TOLERANCE: f64 = 1.0;
const SHAPE_TOLERANCE: f64 = 0.03;
/// Weights halve at this relative difference of the intervals before two beats, and at this time
/// between them.
const INTERVAL_TOLERANCE: f64 = 0.12;
const TIME_TOLERANCE_S: f64 = 120.0;
/// A beat that weighs less than this share of the heaviest is no kin.
const LEAST_WEIGHT: f64 = 0.02;
/// Between these likenesses to its kin, a beat goes from alone to fully explained.
const ALONE: f64 = 0.7;
const EXPLAINED: f64 = 0.85;
/// With no more kin than this, a beat is as good as alone.
const FEW_KIN: f64 = 3.0;
/// The share of the pilot's power by which beats are expected to differ.
const SPREAD: f64 = 0.1;

/// Indices of beats in rising order, with weights that add up to one.
pub(super) type Kin = Vec<(usize, f64)>;

pub(super) struct Beat {
    /// In seconds from the window's start.
    pub time: f64,
    pub kin: Kin,
    /// How far its kin may stand in for it, from 0 to 1.
    pub trust: f64,
}

impl Beat {
    /// The share of one beat's noise that is left in the mean of its kin.
    pub fn kin_noise(&self) -> f64 {
        self.kin.iter().map(|(_, weight)| weight * weight).sum()
    }

    /// From 0 for a beat with many good kin to 1 for one with few or none.
    pub fn loneliness(&self) -> f64 {
        ramp(self.kin_noise(), 0.0, 1.0 / FEW_KIN).max(1.0 - self.trust)
    }
}

/// Aligns and relates the beats at the samples `peaks` by their QRS complexes.
pub(super) fn relate(frame: &Frame, spectrum: &[Complex], peaks: &[usize]) -> Vec<Beat> {
    let qrs = frame.filtered(spectrum, |hz| {
        let low = (hz / QRS_LOW_HZ).powi(2);
        low / (1.0 + low) / (1.0 + (hz / QRS_HIGH_HZ).powi(4))
    });
    let mut times = Vec::from_iter(peaks.iter().map(|&peak| peak as f64 / frame.fs));
    let mut beats = Vec::new();
    for _ in 0..2 {
        let shapes = shapes(&qrs, frame.fs, &times, QRS_SPAN_S);
        let kin = weigh(&shapes, &times);
        let beat = |((time, kin), own): ((&f64, Kin), &Vec<f64>)| {
            let model = blend(&shapes, &kin);
            let energy = dot(own, own).max(dot(&model, &model)) + TINY;
            let trust = ramp(dot(own, &model) / energy, ALONE, EXPLAINED);
            // Its kin move too; in a pair, a full step would only swap the two.
            let step = 1.0 - 0.5 * kin.iter().map(|pair| pair.1).fold(0.0, f64::max);
            let time = time + step * trust * lag(own, &model);
            Beat { time, kin, trust }
        };
        beats = times.iter().zip(kin).zip(&shapes).map(beat).collect();
        times = beats.iter().map(|beat| beat.time).collect();
    }
    beats
}

/// Weighs the kin anew by whole cycles, in which each band counts as far as it is free of noise.
pub(super) fn refine(beats: &mut [Beat], frame: &Frame, spectrum: &[Complex], split: &Split) {
    let gain = |part: &Part| {
        let spread = SPREAD * mean(&part.pilot_power) + TINY;
        let noise = mean(&part.residue_power) + 0.1 * spread;
        let gain = (part.band.width_hz * spread / (noise * (noise + spread))).sqrt();
        gain * ramp(part.band.centre_hz, 0.6 * SHAPE_HZ, 0.25 * SHAPE_HZ)
    };
    let gains = Vec::from_iter(split.parts.iter().map(gain));
    let centres = Vec::from_iter(split.parts.iter().map(|part| part.band.centre_hz));
    let whitened = frame.filtered(spectrum, |hz| {
        let above = centres.partition_point(|centre| *centre < hz);
        let above = above.clamp(1, centres.len() - 1);
        let fraction = (hz - centres[above - 1]) / (centres[above] - centres[above - 1]);
        // The slowest bands tell more of the neighbours than of the beat.
        at(&gains[above - 1..], fraction) * ramp(hz, 0.3, 2.0)
    });
    let times = Vec::from_iter(beats.iter().map(|beat| beat.time));
    let shapes = shapes(&whitened, frame.fs, &times, CYCLE_SPAN_S);
    for (beat, kin) in beats.iter_mut().zip(weigh(&shapes, &times)) {
        beat.kin = kin;
    }
}

/// Makes the weights add up to one.
pub(super) fn normalise(kin: &mut Kin) {
    let total: f64 = kin.iter().map(|pair| pair.1).sum();
    kin.iter_mut().for_each(|pair| pair.1 /= total);
}

/// The weighted sum of some of `rows`.
pub(super) fn blend(rows: &[Vec<f64>], kin: &Kin) -> Vec<f64> {
    let mut sum = vec![0.0; rows.first().map_or(0, Vec::len)];
    for &(other, weight) in kin {
        add_scaled(&mut sum, &rows[other], weight);
    }
    sum
}

fn shapes(signal: &[f64], fs: f64, times: &[f64], span: Range<f64>) -> Vec<Vec<f64>> {
    let seconds = span.end - span.start;
    let shape = |time: &f64| {
        let fine = excerpt(
            signal,
            (time + span.start) * fs,
            (seconds * fs) as usize + 2,
        );
        resample(&fine, fs / SHAPE_HZ, (seconds * SHAPE_HZ) as usize + 1)
    };
    times.iter().map(shape).collect()
}

/// By how many seconds `own` comes after `model`, to first order.
fn lag(own: &[f64], model: &[f64]) -> f64 {
    let slope = |x: &[f64]| (8.0 * (x[3] - x[1]) - x[4] + x[0]) * SHAPE_HZ / 12.0;
    let slopes = Vec::from_iter(model.windows(5).map(slope));
    let ahead = dot(&model[2..], &slopes) - dot(&own[2..], &slopes);
    (ahead / (dot(&slopes, &slopes) + TINY)).clamp(-LARGEST_SHIFT_S, LARGEST_SHIFT_S)
}

fn weigh(shapes: &[Vec<f64>], times: &[f64]) -> Vec<Kin> {
    let count = times.len();
    let energies = Vec::from_iter(shapes.iter().map(|shape| dot(shape, shape)));
    let mut distances = vec![vec![f64::INFINITY; count]; count];
    for (k, own) in shapes.iter().enumerate() {
        for (m, other) in shapes[..k].iter().enumerate() {
            let distance = (energies[k] + energies[m] - 2.0 * dot(own, other)).max(0.0);
            (distances[k][m], distances[m][k]) = (distance, distance);
        }
    }
    let log_interval = |k: usize| match times.get(k.max(1) - 1..=k.max(1)) {
        Some(pair) => (pair[1] - pair[0]).clamp(0.2, 2.0).ln(),
        None => 0.0,
    };
    let intervals = Vec::from_iter((0..count).map(log_interval));
    let kin = |(k, distances): (usize, &Vec<f64>)| {
        let closest = distances.iter().copied().fold(f64::MAX, f64::min);
        let tolerance = NOISE_TOLERANCE * closest + SHAPE_TOLERANCE * energies[k] + TINY;
        let weight = |m: usize| {
            let unlike = (distances[m] - closest) / tolerance;
            let interval = (intervals[k] - intervals[m]) / INTERVAL_TOLERANCE;
            let apart = (times[k] - times[m]) / TIME_TOLERANCE_S;
            let remoteness = (1.0 + interval * interval) * (1.0 + apart * apart);
            (m, (-unlike * unlike).exp() / remoteness)
        };
        let mut kin = Kin::from_iter((0..count).filter(|m| *m != k).map(weight));
        let heaviest = kin.iter().map(|pair| pair.1).fold(0.0, f64::max);
        kin.retain(|pair| pair.1 > LEAST_WEIGHT * heaviest);
        normalise(&mut kin);
        kin
    };
    distances.iter().enumerate().map(kin).collect()
}
