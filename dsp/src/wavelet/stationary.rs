//! One level of the stationary transform: circular, with the taps spread 2^(level-1) apart.

use super::Wavelet;

/// Adds `weight` times `source`, rotated left by `shift`, to `sum`.
fn add_rotated(sum: &mut [f64], source: &[f64], weight: f64, shift: isize) {
    let (head, tail) = source.split_at(shift.rem_euclid(source.len() as isize) as usize);
    let (early, late) = sum.split_at_mut(tail.len());
    for (sum, source) in [(early, tail), (late, head)] {
        for (sum, x) in sum.iter_mut().zip(source) {
            *sum += weight * x;
        }
    }
}

/// Each tap with the distance, in samples, from a coefficient to the sample that it weighs.
fn spread(filter: Vec<f64>, level: usize) -> impl Iterator<Item = (f64, isize)> {
    let centre = filter.len() as isize / 2;
    (filter.into_iter().zip(0..)).map(move |(tap, j)| (tap, (centre - j) << (level - 1)))
}

pub fn analyse(signal: &[f64], wavelet: Wavelet, level: usize) -> (Vec<f64>, Vec<f64>) {
    let band = |filter| {
        let mut band = vec![0.0; signal.len()];
        for (tap, shift) in spread(filter, level) {
            add_rotated(&mut band, signal, tap, shift);
        }
        band
    };
    (band(wavelet.dec_lo()), band(wavelet.dec_hi()))
}

pub fn synthesise(
    approximation: &[f64],
    detail: &[f64],
    wavelet: Wavelet,
    level: usize,
) -> Vec<f64> {
    let mut signal = vec![0.0; detail.len()];
    for (band, filter) in [
        (approximation, wavelet.dec_lo()),
        (detail, wavelet.dec_hi()),
    ] {
        for (tap, shift) in spread(filter, level) {
            add_rotated(&mut signal, band, 0.5 * tap, -shift);
        }
    }
    signal
}
