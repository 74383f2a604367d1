//! Finds what the residue has in common over a run of beats, such as a change of the ST level, and
//! what it repeats in every other beat. Either is too faint in one beat to be told from noise.

use super::breaks::Breaks;
use super::cycles::Cycles;
use super::fourier::Frame;
use super::kin::{Beat, Kin};
use super::pilot::quietness;
use super::series::{TINY, add_scaled, ramp, resample, smooth, zip_with};

/// Changes are sought in this band, on rows of about this rate.
const LOW_HZ: f64 = 0.4;
const HIGH_HZ: f64 = 16.0;
const ROW_HZ: f64 = 60.0;
/// The beats in a run to either side, and the significance that its mean needs. That of a long run
/// holds so little noise that it needs hardly any.
const RUNS: [(usize, f64); 3] = [(32, 0.5), (10, 1.0), (5, 1.5)];
/// The same for alternation.
const ALTERNATION: (usize, f64) = (40, 1.1);
/// A mean of fewer beats tells nothing.
const SHORTEST_RUN: f64 = 3.5;
/// Significance is the power of a mean over what chance gives it, in this time to either side.
const TEST_REACH_S: f64 = 0.4;

/// What `pilot` lacks of the changes in `signal`.
pub(super) fn changes(
    frame: &Frame,
    signal: &[f64],
    pilot: &[f64],
    beats: &[Beat],
    breaks: &Breaks,
) -> Vec<f64> {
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
    for run in std::iter::once(None).chain(RUNS.map(Some)) {
        let search = |(k, Beat { kin, .. }): (usize, &Beat)| match run {
            Some((count, significant)) => {
                rows.mean(breaks.run(k, kin, count).into_iter(), significant)
            }
            None => rows.alternation(k, kin),
        };
        let found = Vec::from_iter(beats.iter().enumerate().map(search));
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
    fn alternation(&self, k: usize, kin: &Kin) -> Vec<f64> {
        let (count, significant) = ALTERNATION;
        let near = kin
            .iter()
            .map(|pair| pair.0)
            .filter(|m| m.abs_diff(k) <= count);
        let (same, other): (Vec<usize>, Vec<usize>) = near.partition(|m| m % 2 == k % 2);
        // Kin of one parity have the alternation in their mean already.
        let pairs = same.iter().zip(&other);
        self.mean(
            pairs.flat_map(|(&a, &b)| [(a, 1.0), (b, -1.0)]),
            significant,
        )
    }

    /// The mean of some rows, each with a signed share, where it is more than chance.
    fn mean(&self, members: impl Iterator<Item = (usize, f64)>, significant: f64) -> Vec<f64> {
        let len = self.values[0].len();
        let [mut weights, mut terms, mut squares] = [(); 3].map(|()| vec![0.0; len]);
        let mut count = 0.0;
        for (m, share) in members {
            let (row, row_weights) = (&self.values[m][..len], &self.weights[m][..len]);
            for i in 0..len {
                let term = share * row_weights[i] * row[i];
                weights[i] += share.abs() * row_weights[i];
                terms[i] += term;
                squares[i] += term * term;
            }
            count += share.abs();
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
