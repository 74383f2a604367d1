//! Smoothing and interpolation of evenly spaced values.

pub(super) use crate::denoise::measures::mean;
use std::ops::{Add, Mul, Sub};

/// A real or a complex number.
pub(super) trait Value:
    Copy + Default + Add<Output = Self> + Sub<Output = Self> + Mul<f64, Output = Self>
{
}

impl<T: Copy + Default + Add<Output = T> + Sub<Output = T> + Mul<f64, Output = T>> Value for T {}

/// Keeps a quotient finite. Windows are scaled to a peak of 1, so this is far under any signal.
pub(super) const TINY: f64 = 1e-24;

/// The mean over `reach` values to either side, or as many as there are.
fn moving_mean<T: Value>(values: &[T], reach: usize) -> Vec<T> {
    let mut sum = T::default();
    let mut sums = Vec::with_capacity(values.len() + 1);
    sums.push(sum);
    sums.extend(values.iter().map(|&value| {
        sum = sum + value;
        sum
    }));
    let clipped = |i: usize| {
        let (from, to) = (i.saturating_sub(reach), (i + reach + 1).min(values.len()));
        (sums[to] - sums[from]) * (1.0 / (to - from) as f64)
    };
    let width = 2 * reach + 1;
    let scale = 1.0 / width as f64;
    let mut means = Vec::with_capacity(values.len());
    means.extend((0..reach.min(values.len())).map(clipped));
    let whole = sums.iter().zip(sums.get(width..).unwrap_or_default());
    means.extend(whole.map(|(&from, &to)| (to - from) * scale));
    means.extend((means.len()..values.len()).map(clipped));
    means
}

/// The mean under a triangle that falls to zero about `reach` values to either side.
pub(super) fn smooth<T: Value>(values: &[T], reach: f64) -> Vec<T> {
    let reach = reach.round() as usize;
    moving_mean(&moving_mean(values, reach / 2), reach - reach / 2)
}

/// [`smooth`], with each value counting as much as its weight.
pub(super) fn smooth_weighted<T: Value>(values: &[T], weights: &[f64], reach: f64) -> Vec<T> {
    let weighted = smooth(&zip_with(values, weights, |v, w| v * w), reach);
    zip_with(&weighted, &smooth(weights, reach), |v, w| {
        v * (1.0 / w.max(TINY))
    })
}

/// The value at a fractional index, by a straight line. The ends are held.
pub(super) fn at<T: Value>(values: &[T], index: f64) -> T {
    let index = index.max(0.0);
    // The narrow type converts to and from a float much faster, and holds any index of a window.
    let below = index as i32;
    match values.get(below as usize..below as usize + 2) {
        Some(pair) => pair[0] + (pair[1] - pair[0]) * (index - f64::from(below)),
        None => values.last().copied().unwrap_or_default(),
    }
}

/// `len` values, `step` indices apart.
pub(super) fn resample<T: Value>(values: &[T], step: f64, len: usize) -> Vec<T> {
    (0..len as i32)
        .map(|i| at(values, f64::from(i) * step))
        .collect()
}

/// [`resample`] to a lower rate, with each value a mean over its step.
pub(super) fn coarsen(values: &[f64], step: f64, len: usize) -> Vec<f64> {
    resample(&smooth(values, step), step, len)
}

/// `len` values from the fractional index `from` on, by a windowed sinc. Outside there are zeros.
pub(super) fn excerpt(values: &[f64], from: f64, len: usize) -> Vec<f64> {
    const REACH: isize = 4;
    let sinc = |x: f64| {
        let x = std::f64::consts::PI * x;
        if x == 0.0 { 1.0 } else { x.sin() / x }
    };
    let whole = from.floor();
    let taps: [f64; 2 * REACH as usize] = std::array::from_fn(|k| {
        let distance = (k as isize + 1 - REACH) as f64 - (from - whole);
        sinc(distance) * sinc(distance / REACH as f64)
    });
    let scale = taps.iter().sum::<f64>().recip();
    let mut out = vec![0.0; len];
    for (tap, start) in taps.iter().zip(whole as isize + 1 - REACH..) {
        let source = values.get(start.max(0) as usize..).unwrap_or_default();
        let target = &mut out[((-start).max(0) as usize).min(len)..];
        add_scaled(target, source, tap * scale);
    }
    out
}

/// Adds `scale` times `values` to `sums`, as far as both go.
pub(super) fn add_scaled(sums: &mut [f64], values: &[f64], scale: f64) {
    for (sum, value) in sums.iter_mut().zip(values) {
        *sum += scale * value;
    }
}

pub(super) fn zip_with<A: Copy, B: Copy, C>(a: &[A], b: &[B], f: impl Fn(A, B) -> C) -> Vec<C> {
    a.iter().zip(b).map(|(&a, &b)| f(a, b)).collect()
}

pub(super) fn dot(a: &[f64], b: &[f64]) -> f64 {
    // Four sums side by side go into vector registers; one sum cannot.
    let len = a.len().min(b.len());
    let ((a, a_rest), (b, b_rest)) = (a[..len].as_chunks::<4>(), b[..len].as_chunks::<4>());
    let mut sums = [0.0; 4];
    for (a, b) in a.iter().zip(b) {
        sums = std::array::from_fn(|i| sums[i] + a[i] * b[i]);
    }
    let rest = a_rest.iter().zip(b_rest).map(|(a, b)| a * b);
    rest.chain(sums).sum()
}

/// Rises smoothly from 0 at `from` to 1 at `to`.
pub(super) fn ramp(x: f64, from: f64, to: f64) -> f64 {
    let t = ((x - from) / (to - from)).clamp(0.0, 1.0);
    t * t * (3.0 - 2.0 * t)
}
