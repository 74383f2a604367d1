//! One level of the decimated transform, written straight from its definition.

use super::{Mode, Wavelet};

/// Splits `signal` into its approximation and its detail.
pub fn analyse(signal: &[f64], wavelet: Wavelet, mode: Mode) -> (Vec<f64>, Vec<f64>) {
    let taps = wavelet.taps();
    let band = |filter: Vec<f64>| {
        (0..mode.band_len(signal.len(), taps))
            .map(|k| {
                let newest = (2 * k + mode.phase(taps)) as isize;
                (0..taps)
                    .map(|j| filter[j] * mode.sample(signal, newest - j as isize))
                    .sum()
            })
            .collect()
    };
    (band(wavelet.dec_lo()), band(wavelet.dec_hi()))
}

/// Joins two bands into `len` samples. The wavelets are orthogonal, so each coefficient returns
/// to the samples that it came from, through the same taps.
pub fn synthesise(
    approximation: &[f64],
    detail: &[f64],
    wavelet: Wavelet,
    mode: Mode,
    len: usize,
) -> Vec<f64> {
    let (low, high) = (wavelet.dec_lo(), wavelet.dec_hi());
    let mut signal = vec![0.0; len];
    for (k, (a, d)) in approximation.iter().zip(detail).enumerate() {
        for j in 0..wavelet.taps() {
            let mut index = (2 * k + mode.phase(wavelet.taps())) as isize - j as isize;
            if mode == Mode::Periodization {
                index = index.rem_euclid(2 * detail.len() as isize);
            }
            if (0..len as isize).contains(&index) {
                signal[index as usize] += a * low[j] + d * high[j];
            }
        }
    }
    signal
}

#[test]
fn the_vector_path_equals_the_definition() {
    use super::decimated;
    use crate::simd::Instructions;

    let close = |a: &[f64], b: &[f64]| {
        a.len() == b.len() && a.iter().zip(b).all(|(a, b)| (a - b).abs() < 1e-12)
    };
    let mut random = fastrand::Rng::with_seed(8);
    for wavelet in (1..=8).map(|order| Wavelet::db(order).unwrap()) {
        for (&mode, len) in Mode::ALL
            .iter()
            .flat_map(|mode| (1..100).chain([1501]).map(move |len| (mode, len)))
        {
            let signal: Vec<f64> = (0..len).map(|_| random.f64() - 0.5).collect();
            let (low, high) = analyse(&signal, wavelet, mode);
            // Bands that no signal gave, as after thresholding.
            let changed: Vec<f64> = high.iter().map(|_| random.f64()).collect();
            let joined = synthesise(&low, &changed, wavelet, mode, len);
            for instructions in Instructions::available() {
                let case = format!("{wavelet}, {mode:?}, {len} samples, {instructions:?}");
                let fast = decimated::analyse(instructions, &signal, wavelet, mode);
                assert!(close(&fast.0, &low) && close(&fast.1, &high), "{case}");
                let fast =
                    decimated::synthesise(instructions, [&low, &changed], wavelet, mode, len);
                assert!(close(&fast, &joined), "{case}");
            }
        }
    }
}
