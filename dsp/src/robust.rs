//! Order statistics.

/// The value that `share` of `values` lie under, without interpolation. Reorders `values`.
pub(crate) fn quantile(values: &mut [f64], share: f64) -> Option<f64> {
    let last = values.len().checked_sub(1)?;
    let rank = (last as f64 * share).round() as usize;
    Some(*values.select_nth_unstable_by(rank, f64::total_cmp).1)
}

/// Whether the [`quantile`] of `values` is under `limit`, which needs no sorting. None count as zero.
pub(super) fn quantile_is_under(
    values: impl ExactSizeIterator<Item = f64>,
    share: f64,
    limit: f64,
) -> bool {
    let Some(last) = values.len().checked_sub(1) else {
        return 0.0 < limit;
    };
    values.filter(|value| *value < limit).count() > (last as f64 * share).round() as usize
}

/// The middle value, or the mean of the two.
pub(crate) fn median(values: impl IntoIterator<Item = f64>) -> Option<f64> {
    let mut values = Vec::from_iter(values);
    let (upper, count) = (quantile(&mut values, 0.5)?, values.len());
    let lower = values[..count.div_ceil(2)]
        .iter()
        .copied()
        .reduce(f64::max)?;
    Some(0.5 * (lower + upper))
}
