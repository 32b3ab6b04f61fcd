//! Turns lines that lie side by side along x into lines that lie side by side along y, and back.

use fearless_simd::{Simd, dispatch, prelude::*};

use crate::numerics::{
    arithmetic::real::{Real, Vector, level, load, prefetch, store, transpose_square},
    grid::LANES,
};

/// A row of square blocks of [`LANES`] by [`LANES`] values, by the distances in memory between its parts.
#[derive(Clone, Copy)]
pub(super) struct Blocks {
    pub block: usize,
    pub row: usize,
    pub component: usize,
    /// The number of rows that a block really has. Reading repeats the last of them.
    pub rows: usize,
}

impl Blocks {
    /// The blocks of nodes with `width` values, where each block starts this many nodes after the last.
    pub fn of_nodes(width: usize, nodes: usize) -> Self {
        Self { block: nodes * width * LANES, row: width * LANES, component: LANES, rows: LANES }
    }
}

/// Transposes some components of each of a number of blocks.
pub(super) fn transpose<T: Real>(
    [count, components]: [usize; 2],
    from: (&[T], Blocks),
    to: (&mut [T], Blocks),
) {
    dispatch!(level(), simd => transpose_with(simd, [count, components], from, to));
}

#[inline(always)]
fn transpose_with<T: Real, S: Simd>(
    simd: S,
    [count, components]: [usize; 2],
    (source, from): (&[T], Blocks),
    (target, to): (&mut [T], Blocks),
) {
    let lanes = Vector::<T, S>::LEN;
    for (block, c) in (0..count * components).map(|n| (n / components, n % components)) {
        let source = &source[block * from.block + c * from.component..];
        let target = &mut target[block * to.block + c * to.component..];
        for first in (0..LANES).step_by(lanes) {
            for lane in (0..LANES).step_by(lanes) {
                let mut vectors = [Vector::<T, S>::splat(simd, T::zero()); LANES];
                for (n, vector) in vectors[..lanes].iter_mut().enumerate() {
                    let at = (first + n).min(from.rows - 1) * from.row + lane;
                    // In a field, these are the rows that the next call takes.
                    prefetch(simd, source, at + LANES * from.row, 1);
                    *vector = load(simd, source, at);
                }
                transpose_square(&mut vectors);
                for (n, &vector) in vectors[..lanes].iter().enumerate() {
                    store(vector, target, (lane + n) * to.row + first);
                }
            }
        }
    }
}
