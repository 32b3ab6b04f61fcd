//! Parallel loops whose body is a trait object.
//!
//! rayon compiles its whole scheduler again for each closure. These loops compile it once for each type of value, and
//! one indirect call for a row or a band of nodes costs nothing that can be measured.

use std::ops::Range;

use rayon::prelude::*;

/// Visits each chunk of `len` values, with its number. The last may be shorter. A thread takes at least `batch` chunks.
pub(crate) fn for_each_chunk<V: Send>(
    values: &mut [V],
    len: usize,
    batch: usize,
    visit: &(dyn Fn(usize, &mut [V]) + Sync),
) {
    values.par_chunks_mut(len).enumerate().with_min_len(batch).for_each(|(n, chunk)| visit(n, chunk));
}

/// Visits each item with its index. A thread takes up to `batch` items in order. All types share one scheduler.
pub(crate) fn for_each<V: Send>(items: &mut [V], batch: usize, visit: &(dyn Fn(usize, &mut V) + Sync)) {
    fn from<V: Send>(first: usize, items: &mut [V], batch: usize, visit: &(dyn Fn(usize, &mut V) + Sync)) {
        if items.len() <= batch.max(1) || rayon::current_num_threads() == 1 {
            return (first..).zip(items).for_each(|(n, item)| visit(n, item));
        }
        let middle = items.len() / 2;
        let (low, high) = items.split_at_mut(middle);
        join(&mut || from(first, low, batch, visit), &mut || from(first + middle, high, batch, visit));
    }
    from(0, items, batch, visit);
}

/// The `value` of each index below `len`. A thread takes up to `batch` indices in order.
pub(crate) fn map<V: Default + Send>(
    len: usize,
    batch: usize,
    value: &(dyn Fn(usize) -> V + Sync),
) -> Vec<V> {
    let mut values = Vec::new();
    values.resize_with(len, V::default);
    for_each(&mut values, batch, &|n, slot| *slot = value(n));
    values
}

/// Combines a value for each of the `items`, which must not be empty, in a tree that does not depend on the threads.
///
/// A thread takes up to `batch` items in order.
pub(crate) fn reduce<R: Send>(
    items: Range<usize>,
    batch: usize,
    value: &(dyn Fn(usize) -> R + Sync),
    combine: &(dyn Fn(R, R) -> R + Sync),
) -> R {
    if items.len() <= batch {
        return items.map(value).reduce(combine).expect("there is an item");
    }
    let middle = items.start.midpoint(items.end);
    let (mut low, mut high) = (None, None);
    join(&mut || low = Some(reduce(items.start..middle, batch, value, combine)), &mut || {
        high = Some(reduce(middle..items.end, batch, value, combine));
    });
    low.into_iter().chain(high).reduce(combine).expect("both halves have run")
}

/// Runs two tasks, side by side if a thread is free.
#[inline(never)]
pub(crate) fn join(first: &mut (dyn FnMut() + Send), second: &mut (dyn FnMut() + Send)) {
    rayon::join(first, second);
}
