//! One level of the decimated transform on vectors. Only the few values that reach past an end take
//! the plain way.

use super::{Mode, Wavelet};
use crate::simd::{Instructions, Quad, Simd, vectorised};

/// Coefficients of each band in one step: enough sums in flight to keep the multipliers busy.
const ANALYSED: usize = 8;
const SYNTHESISED: usize = 16;

/// Calls `$kernel` with the wavelet's order as a constant, so that its loop over the taps unrolls.
macro_rules! for_order {
    ($wavelet:expr, $kernel:ident $arguments:tt) => {
        match $wavelet.order() {
            1 => $kernel::<_, 1> $arguments,
            2 => $kernel::<_, 2> $arguments,
            3 => $kernel::<_, 3> $arguments,
            4 => $kernel::<_, 4> $arguments,
            5 => $kernel::<_, 5> $arguments,
            6 => $kernel::<_, 6> $arguments,
            7 => $kernel::<_, 7> $arguments,
            _ => $kernel::<_, 8> $arguments,
        }
    };
}

/// Splits `signal` into its approximation and its detail.
pub fn analyse(
    instructions: Instructions,
    signal: &[f64],
    wavelet: Wavelet,
    mode: Mode,
) -> (Vec<f64>, Vec<f64>) {
    let (taps, filters) = (wavelet.taps(), [wavelet.rec_lo(), wavelet.rec_hi()]);
    let len = mode.band_len(signal.len(), taps);
    // Coefficient k weighs the samples from 2k - lead on.
    let lead = taps - 1 - mode.phase(taps);
    let first = lead.div_ceil(2).min(len);
    let inside = signal
        .get((2 * first).wrapping_sub(lead)..)
        .unwrap_or_default();
    let end = first + (inside.len() + 2).saturating_sub(taps) / 2 / ANALYSED * ANALYSED;

    let (mut low, mut high) = (vec![0.0; len], vec![0.0; len]);
    let bands = [&mut low[first..end], &mut high[first..end]];
    vectorised!(instructions, |simd| for_order!(
        wavelet,
        split(simd, inside, &filters, bands)
    ));
    for k in (0..first).chain(end..len) {
        for (j, (low_tap, high_tap)) in filters[0].iter().zip(&filters[1]).enumerate() {
            let sample = mode.sample(signal, (2 * k + j) as isize - lead as isize);
            low[k] += low_tap * sample;
            high[k] += high_tap * sample;
        }
    }
    (low, high)
}

/// A vector holds the even and the odd half of two sums, so the samples are read as they lie.
#[inline(always)]
fn split<S: Simd, const ORDER: usize>(
    simd: S,
    signal: &[f64],
    filters: &[Vec<f64>; 2],
    [low, high]: [&mut [f64]; 2],
) {
    let mut taps = [[simd.splat(0.0); 2]; ORDER];
    for (j, taps) in taps.iter_mut().enumerate() {
        *taps = [
            simd.load_pair(&filters[0], 2 * j),
            simd.load_pair(&filters[1], 2 * j),
        ];
    }
    let bands = low
        .chunks_exact_mut(ANALYSED)
        .zip(high.chunks_exact_mut(ANALYSED));
    for (step, (low, high)) in bands.enumerate() {
        let samples = &signal[2 * ANALYSED * step..][..2 * (ANALYSED + ORDER - 1)];
        let mut sums = [[simd.splat(0.0); 2]; ANALYSED / 2];
        for (j, taps) in taps.iter().enumerate() {
            for (quad, sums) in sums.iter_mut().enumerate() {
                let x = simd.load(samples, 2 * j + 4 * quad);
                *sums = [
                    sums[0].add_product(taps[0], x),
                    sums[1].add_product(taps[1], x),
                ];
            }
        }
        for (quad, sums) in sums.chunks_exact(2).enumerate() {
            sums[0][0].pair_sums(sums[1][0]).store(low, 4 * quad);
            sums[0][1].pair_sums(sums[1][1]).store(high, 4 * quad);
        }
    }
}

/// Joins an approximation and a detail into `len` samples.
pub fn synthesise(
    instructions: Instructions,
    bands: [&[f64]; 2],
    wavelet: Wavelet,
    mode: Mode,
    len: usize,
) -> Vec<f64> {
    let (taps, filters) = (wavelet.taps(), [wavelet.dec_lo(), wavelet.dec_hi()]);
    let count = bands[0].len();
    // Samples 2k + first and the next come from the coefficients from k on.
    let first = mode.phase(taps) - 1;
    let pairs = (len.saturating_sub(first) / 2).min((count + 1).saturating_sub(taps / 2));
    let first = first.min(len);
    let end = first + 2 * (pairs / SYNTHESISED * SYNTHESISED);

    let mut signal = vec![0.0; len];
    let inside = &mut signal[first..end];
    vectorised!(instructions, |simd| for_order!(
        wavelet,
        join(simd, bands, &filters, inside)
    ));
    for n in (0..first).chain(end..len) {
        for j in ((n + mode.phase(taps)) % 2..taps).step_by(2) {
            // Only periodization reaches past the bands.
            let k = ((n + j) as isize - mode.phase(taps) as isize)
                .div_euclid(2)
                .rem_euclid(count as isize) as usize;
            signal[n] += bands[0][k] * filters[0][j] + bands[1][k] * filters[1][j];
        }
    }
    signal
}

#[inline(always)]
fn join<S: Simd, const ORDER: usize>(
    simd: S,
    bands: [&[f64]; 2],
    filters: &[Vec<f64>; 2],
    signal: &mut [f64],
) {
    let filters = [&filters[0][..2 * ORDER], &filters[1][..2 * ORDER]];
    for (step, samples) in signal.chunks_exact_mut(2 * SYNTHESISED).enumerate() {
        let mut sums = [[simd.splat(0.0); 2]; SYNTHESISED / 4];
        for (band, filter) in bands.into_iter().zip(filters) {
            let band = &band[SYNTHESISED * step..][..SYNTHESISED + ORDER - 1];
            for j in 0..ORDER {
                let (even, odd) = (simd.splat(filter[2 * j + 1]), simd.splat(filter[2 * j]));
                for (quad, sums) in sums.iter_mut().enumerate() {
                    let c = simd.load(band, j + 4 * quad);
                    *sums = [sums[0].add_product(even, c), sums[1].add_product(odd, c)];
                }
            }
        }
        for (quad, [even, odd]) in sums.into_iter().enumerate() {
            let [early, late] = even.interleave(odd);
            early.store(samples, 8 * quad);
            late.store(samples, 8 * quad + 4);
        }
    }
}
