//! Finds where a run of beats changes at once, so that a mean of beats stays on one side.

use super::cycles::Cycles;
use super::fourier::{Complex, Frame};
use super::kin::{Beat, Kin, normalise};
use super::series::{TINY, add_scaled, mean, ramp, smooth, zip_with};

/// The residue is whitened in this band, finely enough to quell the lines of a rhythmic artefact.
const LOW_HZ: f64 = 0.5;
const HIGH_HZ: f64 = 20.0;
const RESOLUTION_HZ: f64 = 0.12;
/// A point counts inversely to the power over this time to either side, plus a share of the mean.
const BURST_REACH_S: f64 = 0.2;
const CALM_SHARE: f64 = 0.3;
/// The power that is expected of a change, as a share of that of the noise.
const CHANGE_SHARE: f64 = 0.3;
/// The odds of a break between any two beats.
const BREAK_ODDS: f64 = 0.1;
/// A break among a beat's kin is sought this many to either side. Those beyond it keep
/// `BEYOND_BREAK` of their weight.
const KIN_RUN: usize = 32;
const BEYOND_BREAK: f64 = 0.05;

/// A row for each beat. The noise of its points is independent, with a power of one over their weight.
pub(super) struct Breaks {
    /// The points times their weights.
    weighted: Vec<Vec<f64>>,
    weights: Vec<Vec<f64>>,
}

impl Breaks {
    /// From the spectrum of the residue.
    pub fn new(frame: &Frame, residue: &[Complex], beats: &[Beat]) -> Self {
        let stride = (0.5 * frame.fs / HIGH_HZ).max(1.0) as usize;
        let white = Vec::from_iter(whitened(frame, residue).into_iter().step_by(stride));
        let rate = frame.fs / stride as f64;

        let power = Vec::from_iter(white.iter().map(|x| x * x));
        let calm = CALM_SHARE * mean(&power) + TINY;
        let mut weights = smooth(&power, BURST_REACH_S * rate);
        weights
            .iter_mut()
            .for_each(|w| *w = calm / (calm + w.max(0.0)));
        let usual = mean(&weights);
        weights.iter_mut().for_each(|w| *w /= usual);
        let noise = mean(&zip_with(&power, &weights, |power, w| power * w * w));
        let scale = (noise + TINY).sqrt().recip();

        let cycles = Cycles::new(beats, rate, white.len());
        let weights = cycles.cut_weights(&weights);
        let weigh =
            |(row, weights): (Vec<f64>, &Vec<f64>)| zip_with(&row, weights, |x, w| scale * x * w);
        Self {
            weighted: cycles
                .cut(&white)
                .into_iter()
                .zip(&weights)
                .map(weigh)
                .collect(),
            weights,
        }
    }

    /// Lowers the weights of the kin that lie beyond a break.
    pub fn estrange(&self, beats: &mut [Beat]) {
        for (k, beat) in beats.iter_mut().enumerate() {
            let run = self.run(k, &beat.kin, KIN_RUN);
            for (other, weight) in &mut beat.kin {
                let nearest = run
                    .partition_point(|pair| pair.0 < *other)
                    .min(run.len() - 1);
                *weight *= BEYOND_BREAK + run[nearest].1;
            }
            normalise(&mut beat.kin);
        }
    }

    /// Up to `count` of the `kin` to either side of beat `k`, each with the chance that no break
    /// lies between the two.
    pub fn run(&self, k: usize, kin: &Kin, count: usize) -> Vec<(usize, f64)> {
        let before = kin.partition_point(|pair| pair.0 < k);
        let near = &kin[before.saturating_sub(count)..kin.len().min(before + count)];
        let (mut run, own) = (
            Vec::from_iter(near.iter().map(|pair| pair.0)),
            before.min(count),
        );
        run.insert(own, k);
        let passed = self.passed(&run);
        let unbroken = passed
            .iter()
            .map(|chance| 1.0 - (chance - passed[own]).abs());
        run.into_iter()
            .zip(unbroken)
            .filter(|pair| pair.0 != k)
            .collect()
    }

    /// For each beat of `run`, the chance that a break comes before it. There is one at most.
    fn passed(&self, run: &[usize]) -> Vec<f64> {
        let add = |sums: &mut [Vec<f64>; 2], beat: usize| {
            add_scaled(&mut sums[0], &self.weighted[beat], 1.0);
            add_scaled(&mut sums[1], &self.weights[beat], 1.0);
        };
        let mut all = [(); 2].map(|()| vec![0.0; self.weights[run[0]].len()]);
        let mut early = all.clone();
        run.iter().for_each(|&beat| add(&mut all, beat));
        let logs = Vec::from_iter(run[..run.len() - 1].iter().map(|&beat| {
            add(&mut early, beat);
            BREAK_ODDS.ln() + log_likelihood_ratio(&early, &all)
        }));
        // Odds count from the largest, or they would overflow.
        let top = logs.iter().copied().fold(0.0, f64::max);
        let mut odds = 0.0;
        let mut passed = vec![0.0];
        passed.extend(logs.iter().map(|log| {
            odds += (log - top).exp();
            odds
        }));
        let total = odds + (-top).exp();
        passed.into_iter().map(|odds| odds / total).collect()
    }
}

/// How much better a Gaussian step after the `early` rows explains `all` than no step does. Each
/// holds the sums of the weighted points and of the weights.
fn log_likelihood_ratio(
    [early_sum, early_weight]: &[Vec<f64>; 2],
    [sum, weight]: &[Vec<f64>; 2],
) -> f64 {
    let (mut fit, mut cost) = (0.0, 1.0);
    for i in 0..sum.len() {
        let share = early_weight[i] / (weight[i] + TINY);
        let step = early_sum[i] - share * sum[i];
        let spread = 1.0 + CHANGE_SHARE * early_weight[i] * (1.0 - share);
        fit += CHANGE_SHARE * step * step / spread;
        cost *= spread;
    }
    0.5 * (fit - f64::ln(cost))
}

fn whitened(frame: &Frame, spectrum: &[Complex]) -> Vec<f64> {
    let inside = &spectrum[..spectrum.len().min((HIGH_HZ / frame.bin_hz()) as usize)];
    let power = Vec::from_iter(inside.iter().map(Complex::norm_sqr));
    let mut white = vec![Complex::ZERO; spectrum.len()];
    for (k, power) in smooth(&power, RESOLUTION_HZ / frame.bin_hz())
        .iter()
        .enumerate()
    {
        let gain = ramp(k as f64 * frame.bin_hz(), 0.5 * LOW_HZ, 1.5 * LOW_HZ);
        white[k] = inside[k] * (gain / power.max(TINY).sqrt());
    }
    frame.signal(white)
}
