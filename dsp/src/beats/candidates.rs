//! Turns samples into an envelope of QRS energy, and its peaks into candidate beats.
//!
//! All filters are finite and symmetric in time, so their delay is exact and an artefact of any
//! size is forgotten a fraction of a second later.

use super::Detector;
use super::robust::median;
use std::collections::VecDeque;

/// The envelope is computed at about this rate.
const ENVELOPE_HZ: f64 = 150.0;
/// Standard deviation of the Gaussian whose second and third derivatives pass the QRS band.
const QRS_SCALE_S: f64 = 0.017;
const SMOOTHING_REACH_S: f64 = 0.06;
/// A candidate is the envelope's highest point this far to either side.
const PEAK_REACH_S: f64 = 0.11;
/// The R peak is sought this far from the envelope's peak.
const R_REACH_S: f64 = 0.07;
/// The top of a peak is within this share of its height.
const TOP: f64 = 0.04;
/// The baseline and the shape of a candidate are taken this far to either side.
const SHAPE_REACH_S: f64 = 0.13;
const SHAPE_POINTS: usize = 27;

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
pub(super) struct Step {
    pub time: f64,
    /// `None` in a gap.
    pub envelope: Option<f64>,
    pub candidate: Option<Candidate>,
}

/// The last `len` values, as one slice. It starts as zeros.
#[derive(Clone, Debug)]
struct Recent {
    values: Vec<f64>,
    len: usize,
}

impl Recent {
    fn new(len: usize) -> Self {
        let values = vec![0.0; len];
        Self { values, len }
    }

    fn push(&mut self, value: f64) {
        if self.values.len() == 4 * self.len {
            self.values.drain(..3 * self.len);
        }
        self.values.push(value);
    }

    fn last(&self, count: usize) -> &[f64] {
        &self.values[self.values.len() - count..]
    }
}

#[derive(Clone, Debug)]
pub(super) struct Finder {
    fs: f64,
    stride: usize,
    /// Even and odd taps, by distance from the centre.
    taps: Vec<(f64, f64)>,
    smoothing: Vec<f64>,
    peak_reach: usize,
    signal: Recent,
    present: VecDeque<bool>,
    energy: Recent,
    envelope: Recent,
    /// Taken from each sample, so that the signal goes on after a gap where it stopped.
    offset: f64,
    /// The length of the gap so far. Before the first sample it has no end.
    missing: usize,
    count: usize,
}

impl Finder {
    pub fn new(fs: f64) -> Self {
        let stride = (fs / ENVELOPE_HZ).floor().max(1.0);
        let steps = |seconds: f64| (seconds * fs / stride).round() as usize;
        let scale = QRS_SCALE_S * fs;
        let taps: Vec<_> = (1..=(4.5 * scale) as usize)
            .map(|distance| {
                let t = distance as f64 / scale;
                let bell = (-0.5 * t * t).exp() / scale;
                ((t * t - 1.0) * bell, 0.63 * t * (t * t - 3.0) * bell)
            })
            .collect();
        let reach = steps(SMOOTHING_REACH_S);
        let smoothing: Vec<_> = (0..=2 * reach)
            .map(|i| (reach + 1 - i.abs_diff(reach)) as f64 / ((reach + 1) as f64).powi(2))
            .collect();
        let peak_reach = steps(PEAK_REACH_S);
        let history = taps.len() + (reach + peak_reach) * stride as usize + (0.3 * fs) as usize;
        Self {
            fs,
            stride: stride as usize,
            signal: Recent::new(history),
            present: vec![false; history].into(),
            energy: Recent::new(smoothing.len()),
            envelope: Recent::new(2 * peak_reach + 1),
            taps,
            smoothing,
            peak_reach,
            offset: 0.0,
            missing: usize::MAX,
            count: 0,
        }
    }

    /// How many samples a step lags the input.
    fn lag(&self) -> usize {
        self.taps.len() + (self.smoothing.len() / 2 + self.peak_reach) * self.stride
    }

    /// After this many more samples, every candidate so far has been returned.
    pub fn delay(&self) -> usize {
        self.lag() + self.samples(R_REACH_S) + self.stride
    }

    fn samples(&self, seconds: f64) -> usize {
        (seconds * self.fs).round() as usize
    }

    pub fn push(&mut self, sample: f64) -> Option<Step> {
        self.store(sample);
        if !self.count.is_multiple_of(self.stride) {
            return None;
        }
        self.energy.push(self.band_energy());
        let energies = self.energy.last(self.smoothing.len()).iter();
        let smooth: f64 = energies.zip(&self.smoothing).map(|(e, w)| e * w).sum();
        self.envelope.push(smooth.sqrt());

        let time = self.count.checked_sub(self.lag() + 1)? as f64 / self.fs;
        let around = self.envelope.last(self.envelope.len);
        let height = around[self.peak_reach];
        let (before, after) = around.split_at(self.peak_reach);
        let is_peak = after.iter().all(|e| *e <= height) && before.iter().all(|e| *e < height);
        Some(Step {
            time,
            envelope: self.present[self.signal.len - 1 - self.lag()].then_some(height),
            candidate: is_peak.then(|| self.describe(time, height)).flatten(),
        })
    }

    fn store(&mut self, sample: f64) {
        let held = self.signal.last(1)[0];
        // The bound keeps squares finite.
        let present = sample.abs() < 1e100;
        if !present {
            self.missing = self.missing.saturating_add(1);
        } else if self.missing as f64 > Detector::LONGEST_BRIDGE_S * self.fs {
            (self.offset, self.missing) = (sample - held, 0);
        } else if self.missing > 0 {
            self.bridge(sample - self.offset - held);
        }
        let bridged = if present { sample - self.offset } else { held };
        self.signal.push(bridged);
        self.present.pop_front();
        self.present.push_back(present);
        self.count += 1;
    }

    /// Turns the held samples of a short gap into a line, before the filter's centre reaches them.
    fn bridge(&mut self, rise: f64) {
        let count = std::mem::take(&mut self.missing);
        let held = self
            .signal
            .values
            .iter_mut()
            .rev()
            .zip(self.present.iter_mut().rev());
        for (step, (value, present)) in (1..=count).rev().zip(held) {
            *value += rise * step as f64 / (count + 1) as f64;
            *present = true;
        }
    }

    fn band_energy(&self) -> f64 {
        let reach = self.taps.len();
        let x = self.signal.last(2 * reach + 1);
        let pairs = x[..reach].iter().rev().zip(&x[reach + 1..]);
        let (mut even, mut odd) = (0.0, 0.0);
        // Differences make a constant give exactly zero.
        for ((before, after), taps) in pairs.zip(&self.taps) {
            even += taps.0 * (before + after - 2.0 * x[reach]);
            odd += taps.1 * (after - before);
        }
        even * even + odd * odd
    }

    fn describe(&self, time: f64, height: f64) -> Option<Candidate> {
        let x = self.signal.last(self.signal.len);
        let centre = x.len() - 1 - self.lag();
        let (near, far) = (self.samples(R_REACH_S), self.samples(SHAPE_REACH_S));
        let blur = self.samples(0.005);
        let smooth = |i: usize| {
            let around = &x[i - blur..=(i + blur).min(x.len() - 1)];
            (around.iter().sum::<f64>() + x[i]) / (around.len() + 1) as f64
        };
        let around = &x[centre - far..=centre + far];
        let baseline = median(around.iter().copied().step_by(self.stride))?;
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
        if !self.present[r] {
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
            index: self.count + r - x.len(),
            time,
            height,
            sharpness: height / rise.max(drop),
            return_share: rise.min(drop) / rise.max(drop),
            shape: slopes.map(|slope| slope / length),
        })
    }
}
