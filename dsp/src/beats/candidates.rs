//! Turns the peaks of the envelope of QRS energy into candidate beats.

use super::Detector;
use super::envelope::{BATCH, Envelope};
use super::recent::Recent;
use crate::robust::median;
use crate::simd::Instructions;

/// A candidate is the envelope's highest point this far to either side.
const PEAK_REACH_S: f64 = 0.11;
/// The R peak is sought this far from the envelope's peak.
const R_REACH_S: f64 = 0.07;
/// The top of a peak is within this share of its height.
const TOP: f64 = 0.04;
/// The baseline and the shape of a candidate are taken this far to either side.
const SHAPE_REACH_S: f64 = 0.13;
const SHAPE_POINTS: usize = 27;

/// The bound keeps squares finite.
fn is_present(sample: f64) -> bool {
    sample.abs() < 1e100
}

/// Something that may be a beat.
#[derive(Clone, Copy, Debug)]
pub(super) struct Candidate {
    /// The sample of its R peak.
    pub index: usize,
    /// When the envelope peaks, in seconds.
    pub time: f64,
    /// The envelope's peak.
    pub height: f64,
    /// Height over the signal's swing: low for a T wave.
    pub sharpness: f64,
    /// How far the signal returns after its peak: 0 for a step, 1 for a spike.
    pub return_share: f64,
    /// The slopes around R, of unit length.
    shape: [f64; SHAPE_POINTS - 1],
}

impl Candidate {
    /// The correlation of two shapes.
    pub fn likeness(&self, other: &Self) -> f64 {
        self.shape.iter().zip(other.shape).map(|(a, b)| a * b).sum()
    }
}

/// One point of the envelope.
#[derive(Clone, Copy, Debug)]
pub(super) struct Step<'a> {
    pub time: f64,
    /// `None` in a gap.
    pub envelope: Option<f64>,
    pub candidate: Option<&'a Candidate>,
}

#[derive(Clone, Debug)]
pub(super) struct Finder {
    fs: f64,
    envelope: Envelope,
    peak_reach: usize,
    /// How many samples a candidate is described from.
    history: usize,
    signal: Recent<f64>,
    present: Recent<bool>,
    heights: Recent<f64>,
    /// Taken from each sample, so that the signal goes on after a gap where it stopped.
    offset: f64,
    /// The length of the gap so far. Before the first sample it has no end.
    missing: usize,
    count: usize,
}

impl Finder {
    pub fn new(fs: f64) -> Self {
        let envelope = Envelope::new(fs);
        let peak_reach = (PEAK_REACH_S * fs / envelope.stride as f64).round() as usize;
        let history = envelope.lag() + peak_reach * envelope.stride + (0.3 * fs) as usize;
        Self {
            fs,
            envelope,
            peak_reach,
            history,
            signal: Recent::new(history),
            present: Recent::new(history),
            heights: Recent::new(2 * peak_reach),
            offset: 0.0,
            missing: usize::MAX,
            count: 0,
        }
    }

    /// How many samples a step lags the input.
    fn lag(&self) -> usize {
        self.envelope.lag() + self.peak_reach * self.envelope.stride
    }

    /// After this many more samples, every candidate so far has been returned.
    pub fn delay(&self) -> usize {
        self.lag() + self.samples(R_REACH_S) + self.envelope.stride
    }

    fn samples(&self, seconds: f64) -> usize {
        (seconds * self.fs).round() as usize
    }

    /// Takes the next samples, and passes on each step that they complete.
    pub fn push(&mut self, samples: &[f64], mut take: impl FnMut(Step)) {
        let stride = self.envelope.stride;
        let batches = samples.chunks(BATCH * stride);
        // The end of a gap changes earlier samples, so the steps before it are taken first.
        for run in batches.flat_map(|batch| batch.chunk_by(|a, b| is_present(*a) == is_present(*b)))
        {
            let steps = (self.count % stride + run.len()) / stride;
            self.store(run);
            if steps == 0 {
                continue;
            }
            let newest = self.count % stride;
            let signal = self.signal.before(newest);
            self.heights.extend(
                self.envelope
                    .advance(Instructions::best(), signal, steps)
                    .iter()
                    .copied(),
            );
            for later in (0..steps).rev() {
                self.step(later, newest + later * stride, &mut take);
            }
        }
    }

    /// Passes on the step that was complete `later` steps, or `age` samples, ago.
    fn step(&self, later: usize, age: usize, take: &mut impl FnMut(Step)) {
        let Some(index) = (self.count - age).checked_sub(self.lag() + 1) else {
            return;
        };
        let time = index as f64 / self.fs;
        let around = self.heights.window(2 * self.peak_reach + 1, later);
        let (before, after) = around.split_at(self.peak_reach);
        let height = after[0];
        let is_peak = before
            .iter()
            .rev()
            .zip(&after[1..])
            .all(|(before, after)| (*before < height) & (*after <= height));
        let candidate = if is_peak {
            self.describe(age, time, height)
        } else {
            None
        };
        take(Step {
            time,
            envelope: self.present.window(1, age + self.lag())[0].then_some(height),
            candidate: candidate.as_ref(),
        });
    }

    /// The samples of `run` are all present or all missing.
    fn store(&mut self, run: &[f64]) {
        let (held, present) = (self.signal.window(1, 0)[0], is_present(run[0]));
        if !present {
            self.missing = self.missing.saturating_add(run.len());
        } else if self.missing as f64 > Detector::LONGEST_BRIDGE_S * self.fs {
            (self.offset, self.missing) = (run[0] - held, 0);
        } else if self.missing > 0 {
            self.bridge(run[0] - self.offset - held);
        }
        let offset = self.offset;
        (self.signal).extend(
            run.iter()
                .map(|sample| if present { sample - offset } else { held }),
        );
        self.present.extend(run.iter().map(|_| present));
        self.count += run.len();
    }

    /// Turns the held samples of a short gap into a line, before the filter's centre reaches them.
    fn bridge(&mut self, rise: f64) {
        let count = std::mem::take(&mut self.missing);
        for (step, value) in (1..=count).zip(self.signal.last_mut(count)) {
            *value += rise * step as f64 / (count + 1) as f64;
        }
        self.present.last_mut(count).fill(true);
    }

    fn describe(&self, age: usize, time: f64, height: f64) -> Option<Candidate> {
        let x = self.signal.window(self.history, age);
        let centre = x.len() - 1 - self.lag();
        let (near, far) = (self.samples(R_REACH_S), self.samples(SHAPE_REACH_S));
        let blur = self.samples(0.005);
        let smooth = |i: usize| {
            let around = &x[i - blur..=(i + blur).min(x.len() - 1)];
            (around.iter().sum::<f64>() + x[i]) / (around.len() + 1) as f64
        };
        let around = &x[centre - far..=centre + far];
        let baseline = median(around.iter().copied().step_by(self.envelope.stride))?;
        let (mut top, mut bottom) = ((centre, f64::MIN), (centre, f64::MAX));
        for i in centre - near..=centre + near {
            let value = smooth(i);
            if value > top.1 {
                top = (i, value);
            }
            if value < bottom.1 {
                bottom = (i, value);
            }
        }
        // Of two similar deflections the first is R, whichever way the lead is connected.
        let (first, second) = if top.0 < bottom.0 {
            (top, bottom)
        } else {
            (bottom, top)
        };
        let first_is_r = (first.1 - baseline).abs() > 0.6 * (second.1 - baseline).abs();
        let (r, peak) = if first_is_r { first } else { second };
        // A clipped peak is marked in the middle of its top, wherever noise puts the maximum.
        let on_top = |i: &usize| (peak - smooth(*i)).abs() < TOP * (peak - baseline).abs();
        let left = (centre - far..r).rev().take_while(on_top).count();
        let right = (r + 1..=centre + far).take_while(on_top).count();
        let r = if left + right > 2 * blur {
            r + right / 2 - left / 2
        } else {
            r
        };
        if !self.present.window(self.history, age)[r] {
            return None;
        }

        let points: [f64; SHAPE_POINTS] = std::array::from_fn(|k| {
            smooth((r - far + 2 * far * k / (SHAPE_POINTS - 1)).min(x.len() - 1))
        });
        let sign = (peak - baseline).signum();
        let fall = |side: &[f64]| side.iter().map(|p| sign * (peak - p)).fold(0.0, f64::max);
        let (rise, drop) = (
            fall(&points[..SHAPE_POINTS / 2]),
            fall(&points[SHAPE_POINTS / 2..]),
        );
        let slopes: [f64; SHAPE_POINTS - 1] = std::array::from_fn(|k| points[k + 1] - points[k]);
        let length = slopes.iter().map(|s| s * s).sum::<f64>().sqrt();
        (rise.min(drop) > 0.0).then(|| Candidate {
            index: self.count - age + r - x.len(),
            time,
            height,
            sharpness: height / rise.max(drop),
            return_share: rise.min(drop) / rise.max(drop),
            shape: slopes.map(|slope| slope / length),
        })
    }
}
