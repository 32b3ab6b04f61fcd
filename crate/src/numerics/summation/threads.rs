//! Loops on rayon's threads whose bodies are passed as `dyn` closures.
//!
//! Each direct use of a parallel iterator or of `rayon::join` compiles about 8 kB of scheduling code. These share one
//! copy, at the price of an indirect call for each item.

/// Runs two tasks, side by side if a thread is free.
pub(crate) fn join(first: &mut (dyn FnMut() + Send), second: &mut (dyn FnMut() + Send)) {
    if rayon::current_num_threads() > 1 {
        rayon::join(first, second);
    } else {
        first();
        second();
    }
}

/// Visits each item with its index. A run of up to `grain` items stays on one thread.
pub(crate) fn for_each<V: Send>(items: &mut [V], grain: usize, visit: &(dyn Fn(usize, &mut V) + Sync)) {
    fn from<V: Send>(first: usize, items: &mut [V], grain: usize, visit: &(dyn Fn(usize, &mut V) + Sync)) {
        if items.len() <= grain.max(1) {
            return (first..).zip(items).for_each(|(n, item)| visit(n, item));
        }
        let middle = items.len() / 2;
        let (low, high) = items.split_at_mut(middle);
        join(&mut || from(first, low, grain, visit), &mut || from(first + middle, high, grain, visit));
    }
    from(0, items, grain, visit);
}

/// The `value` of each index below `len`. A run of up to `grain` indices stays on one thread.
pub(crate) fn map<V: Default + Send>(
    len: usize,
    grain: usize,
    value: &(dyn Fn(usize) -> V + Sync),
) -> Vec<V> {
    let mut values = Vec::new();
    values.resize_with(len, V::default);
    for_each(&mut values, grain, &|n, slot| *slot = value(n));
    values
}
