//! EMD, wavelets and spectra through the public interface.

mod emd;
mod ensemble;
mod peers;
mod spectrum;
mod wavelet;

use cardiosift_dsp::emd::Decomposition;
use std::f64::consts::TAU;

fn tone(hz: f64, fs: f64, len: usize) -> Vec<f64> {
    (0..len).map(|n| (TAU * hz * n as f64 / fs).sin()).collect()
}

fn noise(seed: u64, len: usize) -> Vec<f64> {
    let mut random = fastrand::Rng::with_seed(seed);
    (0..len).map(|_| 2.0 * random.f64() - 1.0).collect()
}

fn sum(rows: &[&[f64]]) -> Vec<f64> {
    (0..rows[0].len())
        .map(|n| rows.iter().map(|row| row[n]).sum())
        .collect()
}

fn total(modes: &Decomposition) -> Vec<f64> {
    sum(&modes
        .imfs
        .iter()
        .chain([&modes.residue])
        .map(Vec::as_slice)
        .collect::<Vec<_>>())
}

/// The largest difference; infinite if a value is NaN.
#[track_caller]
fn distance(a: &[f64], b: &[f64]) -> f64 {
    assert_eq!(a.len(), b.len());
    let gaps = a.iter().zip(b).map(|(a, b)| (a - b).abs());
    gaps.fold(0.0, |largest, gap| {
        if gap.is_nan() {
            f64::INFINITY
        } else {
            gap.max(largest)
        }
    })
}

fn on_threads<T: Send>(threads: usize, work: impl FnOnce() -> T + Send) -> T {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
    pool.unwrap().install(work)
}
