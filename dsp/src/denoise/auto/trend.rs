//! Finds what the residue has in common over a run of beats, such as a change of the ST level, and
//! what it repeats in every other beat. Either is too faint in one beat to be told from noise.

use super::cycles::Cycles;
use super::fourier::Frame;
use super::kin::Beat;
use super::pilot::quietness;
use super::series::{TINY, add_scaled, dot, ramp, resample, smooth, zip_with};

/// Changes are sought in this band, on rows of about this rate.
const LOW_HZ: f64 = 0.5;
const HIGH_HZ: f64 = 12.0;
const ROW_HZ: f64 = 60.0;
/// The beats in a run to one side, and the significance that its mean needs. That of a long run
/// holds so little noise that it needs hardly any.
const RUNS: [(usize, f64); 3] = [(32, 0.9), (10, 1.3), (5, 2.2)];
/// The same for alternation, which is sought to both sides.
const ALTERNATION: (usize, f64) = (40, 1.6);
const SHORTEST_RUN: usize = 4;
/// Significance is the power of a mean over what chance gives it, in this time to either side.
const TEST_REACH_S: f64 = 0.25;
/// How sharply a beat sides with the run that it is closer to.
const SIDING: f64 = 12.0;

/// What `pilot` lacks of the changes in `signal`.
pub(super) fn changes(frame: &Frame, signal: &[f64], pilot: &[f64], beats: &[Beat]) -> Vec<f64> {
    let residue = frame.spectrum(&zip_with(signal, pilot, |all, pilot| all - pilot));
    let residue = frame.filtered(&residue, |hz| {
        ramp(hz, 0.5 * LOW_HZ, 1.5 * LOW_HZ) * ramp(hz, 1.5 * HIGH_HZ, 0.5 * HIGH_HZ)
    });
    let stride = (frame.fs / ROW_HZ).ceil();
    let residue = Vec::from_iter(residue.into_iter().step_by(stride as usize));
    let rate = frame.fs / stride;
    let cycles = Cycles::new(beats, rate, residue.len());
    let mut rows = Rows {
        values: cycles.cut(&residue),
        weights: cycles.cut_weights(&quietness(&residue, rate)),
        rate,
    };
    let mut changes = vec![vec![0.0; rows.values.first().map_or(0, Vec::len)]; beats.len()];
    let kin = |beat: &Beat| Vec::from_iter(beat.kin.iter().map(|&(other, _)| other));
    let kin = Vec::from_iter(beats.iter().map(kin));
    for run in std::iter::once(None).chain(RUNS.map(Some)) {
        let search = |(k, kin): (usize, &Vec<usize>)| match run {
            Some((count, significant)) => rows.run(k, kin, count, significant),
            None => rows.alternation(k, kin),
        };
        let found = Vec::from_iter(kin.iter().enumerate().map(search));
        for ((found, row), change) in found.iter().zip(&mut rows.values).zip(&mut changes) {
            add_scaled(row, found, -1.0);
            add_scaled(change, found, 1.0);
        }
    }
    let changes = cycles.join(&changes);
    let changes = resample(&changes, 1.0 / stride, frame.len);
    smooth(&changes, 0.5 * stride)
}

struct Rows {
    values: Vec<Vec<f64>>,
    weights: Vec<Vec<f64>>,
    rate: f64,
}

impl Rows {
    /// The mean of the kin before or after beat `k`, whichever it is closer to.
    fn run(&self, k: usize, kin: &[usize], count: usize, significant: f64) -> Vec<f64> {
        let (before, after) = kin.split_at(kin.partition_point(|&other| other < k));
        let earlier = self.mean(
            before.iter().rev().take(count).map(|&m| (m, 1.0)),
            significant,
        );
        let later = self.mean(after.iter().take(count).map(|&m| (m, 1.0)), significant);
        let misfit = |mean: &[f64]| {
            let squares = zip_with(&self.values[k], mean, |own, mean| (own - mean).powi(2));
            dot(&squares, &self.weights[k]) + TINY
        };
        let share = 1.0 / (1.0 + (misfit(&later) / misfit(&earlier)).powf(SIDING));
        zip_with(&earlier, &later, |a, b| a + (b - a) * share)
    }

    fn alternation(&self, k: usize, kin: &[usize]) -> Vec<f64> {
        let (count, significant) = ALTERNATION;
        let near = kin.iter().filter(|m| m.abs_diff(k) <= count);
        let (same, other): (Vec<usize>, Vec<usize>) = near.partition(|&&m| m % 2 == k % 2);
        // Kin of one parity have the alternation in their mean already.
        let pairs = same.iter().zip(&other);
        self.mean(
            pairs.flat_map(|(&a, &b)| [(a, 1.0), (b, -1.0)]),
            significant,
        )
    }

    /// The mean of some rows, each with a sign, where it is more than chance.
    fn mean(&self, members: impl Iterator<Item = (usize, f64)>, significant: f64) -> Vec<f64> {
        let len = self.values[0].len();
        let [mut weights, mut terms, mut squares] = [(); 3].map(|()| vec![0.0; len]);
        let mut count = 0;
        for (m, sign) in members {
            let (row, row_weights) = (&self.values[m][..len], &self.weights[m][..len]);
            for i in 0..len {
                let term = sign * row_weights[i] * row[i];
                weights[i] += row_weights[i];
                terms[i] += term;
                squares[i] += term * term;
            }
            count += 1;
        }
        if count < SHORTEST_RUN {
            return vec![0.0; len];
        }
        // The square of a sum of unrelated terms is about the sum of their squares.
        let reach = TEST_REACH_S * self.rate;
        let found = smooth(&Vec::from_iter(terms.iter().map(|sum| sum * sum)), reach);
        let chance = smooth(&squares, reach);
        let shares = zip_with(&found, &chance, |found, chance| {
            ramp(
                found / chance.max(TINY),
                0.6 * significant,
                1.6 * significant,
            )
        });
        let least = 0.2 * weights.iter().copied().fold(TINY, f64::max);
        Vec::from_iter((0..len).map(|i| shares[i] * terms[i] / weights[i].max(least)))
    }
}
