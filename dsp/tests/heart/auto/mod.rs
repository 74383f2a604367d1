mod findings;
mod harm;
mod inputs;
mod invention;
mod noise;
mod scene;
mod trial;

use cardiosift_dsp::denoise::{Denoiser, Method, Report, Settings};
use cardiosift_records::{ReadOptions, Recording, Selection};
use std::path::{Path, PathBuf};

fn run(signal: &[f64], fs: f64, settings: impl Into<Settings>) -> (Vec<f64>, Report) {
    let (mut denoiser, mut clean) = (Denoiser::new(fs, settings).unwrap(), Vec::new());
    denoiser.push(signal, &mut clean);
    denoiser.finish(&mut clean);
    (clean, denoiser.report())
}

fn auto(signal: &[f64], fs: f64) -> Vec<f64> {
    run(signal, fs, Method::Auto).0
}

fn peak(values: &[f64]) -> f64 {
    assert!(values.iter().all(|x| x.is_finite()));
    values.iter().fold(0.0, |peak, x| x.abs().max(peak))
}

fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

/// The standard deviation.
fn spread(values: &[f64]) -> f64 {
    let level = mean(values);
    mean(&Vec::from_iter(values.iter().map(|x| (x - level).powi(2)))).sqrt()
}

fn added(a: &[f64], b: &[f64], scale: f64) -> Vec<f64> {
    assert_eq!(a.len(), b.len());
    a.iter().zip(b).map(|(a, b)| a + scale * b).collect()
}

/// By how many dB `truth` is stronger than the error of `result`. A constant level is no error.
fn snr(result: &[f64], truth: &[f64]) -> f64 {
    20.0 * (spread(truth) / spread(&added(result, truth, -1.0))).log10()
}

/// A path in the public data.
fn data(name: &str) -> PathBuf {
    let folder = std::env::var_os("CARDIOSIFT_DATA").expect("CARDIOSIFT_DATA names the data");
    Path::new(&folder).join(name)
}

fn record(name: &str) -> Recording {
    cardiosift_records::read(data(name), &ReadOptions::with_channel(Selection::All)).unwrap()
}
