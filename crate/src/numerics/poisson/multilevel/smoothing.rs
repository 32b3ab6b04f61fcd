//! The Gaussian that takes a source to a coarser lattice, and brings the solution back from there.
//!
//! A Gaussian factors by axis, so each way is a banded matrix along each axis in turn.

use std::{array::from_fn, ops::Range};

use fearless_simd::{Simd, dispatch, prelude::*};

use super::split::Split;
use crate::numerics::{
    arithmetic::real::{Real, Vector, level, load, store},
    grid::{IndexBox, transfer::Slot},
    parallel::threads::for_each_chunk,
};

/// The number of products that are worth a thread.
const BATCH: usize = 1 << 17;

/// The number of rows that a transposition writes at once, so that it reads whole cache lines.
const STRIP: usize = 16;

/// A matrix whose rows are each a run of weights.
struct Band<T> {
    /// For each row, the column of its first weight, and where its weights are.
    rows: Vec<(usize, Range<usize>)>,
    weights: Vec<T>,
}

impl<T: Real> Band<T> {
    fn new(rows: &[(usize, Vec<f64>)]) -> Self {
        let mut band = Self { rows: Vec::new(), weights: Vec::new() };
        for (column, weights) in rows {
            band.rows.push((*column, band.weights.len()..band.weights.len() + weights.len()));
            band.weights.extend(weights.iter().map(|&weight| T::of(weight)));
        }
        band
    }

    /// Multiplies a matrix of this `width`. The input and the output each come with the distance between their rows.
    fn apply(&self, width: usize, (input, stride): (&[T], usize), (output, pitch): (&mut [T], usize)) {
        let batch = BATCH.div_ceil(width * self.weights.len().div_ceil(self.rows.len()));
        for_each_chunk(&mut output[..(self.rows.len() - 1) * pitch + width], pitch, batch, &|n, row| {
            let (column, weights) = &self.rows[n];
            let (weights, input) = (&self.weights[weights.clone()], &input[column * stride..]);
            dispatch!(level(), simd => combine_rows(simd, weights, input, stride, &mut row[..width]));
        });
    }
}

/// Writes the weighted sum of the rows of `input`, which start every `stride` values.
#[inline(always)]
fn combine_rows<T: Real, S: Simd>(simd: S, weights: &[T], input: &[T], stride: usize, row: &mut [T]) {
    if row.len() >= Vector::<T, S>::LEN {
        combine_row::<T, S, Vector<T, S>>(simd, weights, input, stride, row);
    } else if row.len() >= 4 {
        combine_row::<T, S, T::X4<S>>(simd, weights, input, stride, row);
    } else {
        for (i, sum) in row.iter_mut().enumerate() {
            *sum = T::zero();
            for (k, &weight) in weights.iter().enumerate() {
                *sum += weight * input[k * stride + i];
            }
        }
    }
}

/// Takes four vectors at once, to hide the latency of their sums. Those at the end of the row overlap.
#[inline(always)]
fn combine_row<T: Real, S: Simd, V: SimdFloat<S, Element = T>>(
    simd: S,
    weights: &[T],
    input: &[T],
    stride: usize,
    row: &mut [T],
) {
    let last = row.len() - V::LEN;
    for first in (0..row.len()).step_by(4 * V::LEN) {
        let (mut starts, mut sums) = ([first; 4], [V::splat(simd, T::zero()); 4]);
        for (n, start) in starts.iter_mut().enumerate() {
            *start = last.min(first + n * V::LEN);
        }
        for (&weight, values) in weights.iter().zip(input.chunks(stride)) {
            let values = &values[..row.len()];
            for (sum, &start) in sums.iter_mut().zip(&starts) {
                *sum = load::<S, V>(simd, values, start).mul_add(weight, *sum);
            }
        }
        for (&sum, &start) in sums.iter().zip(&starts) {
            store(sum, row, start);
        }
    }
}

/// Writes the transpose of a matrix with these numbers of rows and columns.
fn transpose<T: Real>([rows, columns]: [usize; 2], matrix: &[T], transposed: &mut [T]) {
    for_each_chunk(
        &mut transposed[..rows * columns],
        STRIP * rows,
        BATCH.div_ceil(8 * STRIP * rows),
        &|n, strip| {
            for (i, row) in matrix.chunks(columns).take(rows).enumerate() {
                strip[i..].iter_mut().step_by(rows).zip(&row[n * STRIP..]).for_each(|(to, from)| *to = *from);
            }
        },
    );
}

/// One way between a box and its footprint on the coarser lattice.
pub(super) struct Smoothing<T, const D: usize> {
    fine: Slot<D>,
    /// The footprint, which is stored without gaps.
    coarse: Slot<D>,
    bands: [Band<T>; D],
}

impl<T: Real, const D: usize> Smoothing<T, D> {
    /// Plans [`Self::restrict`], which keeps the integral of a source.
    pub fn down(split: &Split<D>, fine: Slot<D>, coarse: Slot<D>) -> Self {
        let band = |a: usize| {
            let mut rows = vec![(0, Vec::new()); coarse.nodes.len(a)];
            for (i, (first, weights)) in weights(split, fine.nodes, a).into_iter().enumerate() {
                for ((start, row), weight) in rows[first..].iter_mut().zip(weights) {
                    *start = if row.is_empty() { i } else { *start };
                    row.push(weight / split.ratio(a));
                }
            }
            Band::new(&rows)
        };
        Self { fine, coarse, bands: from_fn(band) }
    }

    /// Plans [`Self::prolong`], which keeps a constant.
    pub fn up(split: &Split<D>, fine: Slot<D>, coarse: Slot<D>) -> Self {
        Self { fine, coarse, bands: from_fn(|a| Band::new(&weights(split, fine.nodes, a))) }
    }

    /// The fine and the coarse nodes along x, along y, and along z, of which a plane has one.
    fn lens(&self) -> [[usize; 2]; 3] {
        from_fn(|a| [self.fine, self.coarse].map(|slot| if a < D { slot.nodes.len(a) } else { 1 }))
    }

    /// The least length of the working space.
    pub fn work_len(&self) -> usize {
        let [x, [_, y], z] = self.lens();
        2 * x[0].max(x[1]) * y * z[0].max(z[1])
    }

    /// Writes the smoothed source on the footprint.
    pub fn restrict(&self, fine: &[T], component: usize, coarse: &mut [T], work: &mut [T]) {
        let ([[x, coarse_x], [_, y], [z, coarse_z]], slot) = (self.lens(), &self.fine);
        let (mut values, mut spare) = work.split_at_mut(self.work_len() / 2);
        for_each_chunk(&mut values[..x * y * z], x * y, 1, &|k, layer| {
            self.bands[1].apply(x, (&fine[slot.row(component, 0, k)..], slot.strides[1]), (layer, x));
        });
        if D == 3 {
            self.bands[D - 1].apply(x * y, (values, x * y), (spare, x * y));
            std::mem::swap(&mut values, &mut spare);
        }
        let rows = y * coarse_z;
        transpose([rows, x], values, spare);
        self.bands[0].apply(rows, (spare, rows), (values, rows));
        transpose([coarse_x, rows], values, &mut coarse[self.coarse.start..]);
    }

    /// Writes the smoothed solution on the box.
    pub fn prolong(&self, coarse: &[T], fine: &mut [T], component: usize, work: &mut [T]) {
        let ([[x, coarse_x], [fine_y, y], [z, coarse_z]], slot) = (self.lens(), &self.fine);
        let (mut values, mut spare) = work.split_at_mut(self.work_len() / 2);
        let rows = y * coarse_z;
        transpose([rows, coarse_x], &coarse[self.coarse.start..], values);
        self.bands[0].apply(rows, (values, rows), (spare, rows));
        transpose([x, rows], spare, values);
        if D == 3 {
            self.bands[D - 1].apply(x * y, (values, x * y), (spare, x * y));
            std::mem::swap(&mut values, &mut spare);
        }
        let fine = &mut fine[slot.row(component, 0, 0)..slot.row(component, fine_y - 1, z - 1) + x];
        let (values, layer) = (&*values, if D == 3 { slot.strides[D - 1] } else { fine.len() });
        for_each_chunk(fine, layer, 1, &|k, layer| {
            self.bands[1].apply(x, (&values[k * x * y..], x), (layer, slot.strides[1]));
        });
    }
}

/// For each node of a box along an axis: the first node of the footprint that it reaches, and the weights from there on.
fn weights<const D: usize>(split: &Split<D>, nodes: IndexBox<D>, axis: usize) -> Vec<(usize, Vec<f64>)> {
    let footprint = split.footprint(nodes);
    let of_node = |node: i64| {
        let (first, weights) = split.stencil(axis, node);
        let Some(period) = split.short_period(axis) else {
            return ((first - footprint.low[axis]) as usize, weights);
        };
        let mut folded = vec![0.0; period as usize];
        (first..).zip(weights).for_each(|(node, weight)| folded[node.rem_euclid(period) as usize] += weight);
        (0, folded)
    };
    (nodes.low[axis]..=nodes.high[axis]).map(of_node).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::arithmetic::{random::uniform, real::each_level};

    #[test]
    fn rows_are_combined_as_by_a_plain_sum() {
        let random = |seed, len: usize| (0..len as u64).map(|n| uniform(seed, &[n])).collect::<Vec<_>>();
        let (weights, input) = (random(1, 13), random(2, 13 * 101));
        each_level(1, || {
            for len in 1..100 {
                let mut row = vec![0.0; len];
                dispatch!(level(), simd => combine_rows(simd, &weights, &input, 101, &mut row));
                let plain = |i: usize| (0..13).map(|k| weights[k] * input[101 * k + i]).sum::<f64>();
                assert!((0..len).all(|i| (row[i] - plain(i)).abs() < 1e-14), "{len}");
            }
        });
    }
}
