//! Cuts a series into one row a beat, aligned on R, and joins rows into a series again.

use super::kin::{Beat, blend};
use super::series::{TINY, add_scaled, at, excerpt, ramp, zip_with};

/// The longest span of a beat around its R peak.
const BEFORE_S: f64 = 0.4;
const AFTER_S: f64 = 0.9;
/// A beat takes over from the one before at this share of their interval ahead of its R peak, and
/// at most `LONGEST_LEAD_S` ahead.
const LEAD_SHARE: f64 = 0.35;
const LONGEST_LEAD_S: f64 = 0.33;
const FADE_S: f64 = 0.05;
/// Where less than this share of a beat's kin reaches, their mean fades out.
const LEAST_COVER: f64 = 0.03;
/// Where this share reaches, their mean is reliable.
const FULL_COVER: f64 = 0.3;

/// A series in which each beat adds its `value` from its P wave to its T wave, trusted or not.
pub(super) fn around_beats(
    beats: &[Beat],
    rate: f64,
    len: usize,
    value: impl Fn(&Beat) -> f64,
) -> Vec<f64> {
    let mut series = vec![0.0; len];
    for beat in beats {
        let value = value(beat);
        let [first, end] = [-BEFORE_S, AFTER_S].map(|t| len.min(((beat.time + t) * rate) as usize));
        for (i, sum) in (first..).zip(&mut series[first..end]) {
            let t = i as f64 / rate - beat.time;
            *sum += value * ramp(t, -0.3, -0.05) * ramp(t, 0.7, 0.35);
        }
    }
    series
}

/// The rows of a window's beats, for series of one rate.
pub(super) struct Cycles<'a> {
    beats: &'a [Beat],
    rate: f64,
    len: usize,
    /// How much each point of a row belongs to its beat. Neighbours add up to one.
    masks: Vec<Vec<f64>>,
}

impl<'a> Cycles<'a> {
    /// For series of `len` points, `rate` a second.
    pub fn new(beats: &'a [Beat], rate: f64, len: usize) -> Self {
        let lead = |interval: f64| (LEAD_SHARE * interval).min(LONGEST_LEAD_S);
        let longest = beats.windows(2).map(|pair| pair[1].time - pair[0].time);
        let longest = longest.reduce(f64::max).unwrap_or(f64::MAX);
        let after = AFTER_S.min(longest - lead(longest) + FADE_S);
        let mask = |(k, beat): (usize, &Beat)| {
            let since = k.checked_sub(1).map(|k| beat.time - beats[k].time);
            let until = beats.get(k + 1).map(|next| next.time - beat.time);
            let from = -lead(since.unwrap_or(f64::MAX));
            let to = until.map_or(f64::MAX, |until| until - lead(until));
            let to = to.min(after - FADE_S);
            let share = |i: usize| {
                let t = i as f64 / rate - BEFORE_S;
                if !(0.0..len as f64).contains(&((beat.time + t) * rate)) {
                    return 0.0;
                }
                ramp(t - from, -FADE_S, FADE_S) * ramp(to - t, -FADE_S, FADE_S)
            };
            Vec::from_iter((0..=((BEFORE_S + after) * rate) as usize).map(share))
        };
        Self {
            beats,
            rate,
            len,
            masks: beats.iter().enumerate().map(mask).collect(),
        }
    }

    fn start(&self, beat: &Beat) -> f64 {
        (beat.time - BEFORE_S) * self.rate
    }

    pub fn cut(&self, series: &[f64]) -> Vec<Vec<f64>> {
        let row = |(beat, mask): (&Beat, &Vec<f64>)| excerpt(series, self.start(beat), mask.len());
        self.beats.iter().zip(&self.masks).map(row).collect()
    }

    /// Each beat's row, faded into its neighbours' and scaled by its trust.
    pub fn join(&self, rows: &[Vec<f64>]) -> Vec<f64> {
        let mut series = vec![0.0; self.len];
        for ((beat, mask), row) in self.beats.iter().zip(&self.masks).zip(rows) {
            let row = zip_with(row, mask, |value, share| value * share);
            let first = self.start(beat).max(0.0) as usize;
            let placed = excerpt(&row, first as f64 - self.start(beat), row.len() + 1);
            add_scaled(&mut series[first.min(self.len)..], &placed, beat.trust);
        }
        series
    }

    /// Rows of `weights` that are zero outside each beat's own span.
    pub fn cut_weights(&self, weights: &[f64]) -> Vec<Vec<f64>> {
        let row = |(beat, mask): (&Beat, &Vec<f64>)| {
            let start = self.start(beat);
            let weight = |(i, share)| share * at(weights, start + i as f64);
            mask.iter().enumerate().map(weight).collect()
        };
        self.beats.iter().zip(&self.masks).map(row).collect()
    }

    /// `series` with each beat replaced by the mean of its kin. Each point counts by its weight.
    pub fn kin_means(&self, series: &[f64], weights: &[f64]) -> Vec<f64> {
        let weights = self.cut_weights(weights);
        let weighted =
            |(row, weights): (Vec<f64>, &Vec<f64>)| zip_with(&row, weights, |x, w| x * w);
        let rows = Vec::from_iter(self.cut(series).into_iter().zip(&weights).map(weighted));
        let mean = |beat: &Beat| {
            let cover = blend(&weights, &beat.kin);
            let least = LEAST_COVER * cover.iter().copied().fold(TINY, f64::max);
            zip_with(&blend(&rows, &beat.kin), &cover, |sum, cover| {
                sum / cover.max(least)
            })
        };
        self.join(&Vec::from_iter(self.beats.iter().map(mean)))
    }

    /// How far each point is predicted: its beat has kin, and they reach as far.
    pub fn cover(&self) -> Vec<f64> {
        let row = |beat: &Beat| {
            let cover = blend(&self.masks, &beat.kin).into_iter();
            cover.map(|share| ramp(share, 0.0, FULL_COVER)).collect()
        };
        self.join(&Vec::from_iter(self.beats.iter().map(row)))
    }

    /// A value for each beat, held over its span and scaled by its trust.
    pub fn spread(&self, value: impl Fn(&Beat) -> f64) -> Vec<f64> {
        let row = |(beat, mask): (&Beat, &Vec<f64>)| vec![value(beat); mask.len()];
        self.join(&Vec::from_iter(self.beats.iter().zip(&self.masks).map(row)))
    }
}
