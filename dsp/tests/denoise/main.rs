//! Filters, the noise monitor and the papers' methods, on signals whose truth is known.

mod board;
mod filter;
mod methods;
mod noise;
mod stream;

use cardiosift_dsp::denoise::Method;
use cardiosift_dsp::synthetic::{Excerpt, Noise, Synthetic};
use std::f64::consts::TAU;

fn ecg(fs: f64, seconds: f64, noise: Noise) -> Excerpt {
    Synthetic::new(fs)
        .noise(noise)
        .generate((seconds * fs) as usize)
}

fn tone(hz: f64, fs: f64, len: usize) -> Vec<f64> {
    (0..len).map(|n| (TAU * hz * n as f64 / fs).sin()).collect()
}

fn paper_methods() -> impl Iterator<Item = Method> {
    Method::ALL
        .iter()
        .copied()
        .filter(|&method| method != Method::Auto)
}

fn largest_difference(a: &[f64], b: &[f64]) -> f64 {
    assert_eq!(a.len(), b.len());
    let differences = a.iter().zip(b).map(|(a, b)| (a - b).abs());
    differences.max_by(f64::total_cmp).unwrap_or(0.0)
}

/// The standard deviation of the difference, so that a constant level is no error.
fn error(a: &[f64], b: &[f64]) -> f64 {
    assert_eq!(a.len(), b.len());
    let differences = || a.iter().zip(b).map(|(a, b)| a - b);
    let mean = differences().sum::<f64>() / a.len() as f64;
    (differences().map(|d| (d - mean).powi(2)).sum::<f64>() / a.len() as f64).sqrt()
}

/// Equal bit for bit, NaN included.
fn identical(a: &[f64], b: &[f64]) -> bool {
    a.iter()
        .map(|v| v.to_bits())
        .eq(b.iter().map(|v| v.to_bits()))
}
