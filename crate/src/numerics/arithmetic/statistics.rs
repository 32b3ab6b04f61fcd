//! Order statistics. Each function reorders its values, which must not be empty.

/// The value that `percent` per cent of the values lie below, for `percent` from 0 to 99.
pub(crate) fn percentile(values: &mut [f64], percent: usize) -> f64 {
    *values.select_nth_unstable_by(values.len() * percent / 100, f64::total_cmp).1
}

pub(crate) fn median(values: &mut [f64]) -> f64 {
    let (upper, len) = (percentile(values, 50), values.len());
    // The selection has moved the smaller half to the front.
    if len % 2 == 1 {
        upper
    } else {
        0.5 * (upper + values[..len / 2].iter().copied().fold(f64::MIN, f64::max))
    }
}
