//! Small statistics that the methods decide by.

/// Zero for no values.
pub(super) fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len().max(1) as f64
}

/// The population variance; zero for no values.
pub(super) fn variance(values: impl Iterator<Item = f64> + Clone) -> f64 {
    let (count, sum) = (values.clone()).fold((0, 0.0), |(count, sum), v| (count + 1, sum + v));
    let count = usize::max(count, 1) as f64;
    let mean = sum / count;
    values.map(|v| (v - mean) * (v - mean)).sum::<f64>() / count
}

/// An IMF's frequency in Hz, from its zero crossings.
pub(super) fn crossing_frequency(imf: &[f64], fs: f64) -> f64 {
    let crosses = |(a, b): &(&f64, &f64)| (**a > 0.0) != (**b > 0.0);
    let crossings = imf.iter().zip(&imf[1..]).filter(crosses).count();
    crossings as f64 * fs / (2 * imf.len()) as f64
}

pub(super) fn add(sum: &mut [f64], part: &[f64]) {
    sum.iter_mut().zip(part).for_each(|(sum, v)| *sum += v);
}

pub(super) fn subtract(sum: &mut [f64], part: &[f64]) {
    sum.iter_mut().zip(part).for_each(|(sum, v)| *sum -= v);
}
