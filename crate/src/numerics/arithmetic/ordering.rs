//! Sorting by a number, where speed does not matter.

/// A stable sort by rising `key`. All callers share one sorting routine, where each `sort_by` would add its own to the
/// page's download.
pub(crate) fn sort_by_value<T: Clone>(items: &mut Vec<T>, key: impl Fn(&T) -> f64) {
    *items =
        ranked(items.iter().map(key).zip(0..).collect()).iter().map(|&(_, n)| items[n].clone()).collect();
}

/// Sorts pairs of a key and an index. It is not generic, so it is compiled once.
fn ranked(mut keys: Vec<(f64, usize)>) -> Vec<(f64, usize)> {
    keys.sort_by(|a, b| a.0.total_cmp(&b.0));
    keys
}
