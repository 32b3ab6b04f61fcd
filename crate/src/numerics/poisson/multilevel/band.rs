//! Banded matrices, by which a kernel that factors by axis is applied one axis at a time.

use std::ops::Range;

use fearless_simd::{Simd, dispatch, prelude::*};

use crate::numerics::{
    arithmetic::real::{Real, Vector, level, load, store},
    parallel::threads::for_each_chunk,
};

/// The number of products that are worth a thread.
const BATCH: usize = 1 << 17;

/// The number of rows that a transposition writes at once, so that it reads whole cache lines.
const STRIP: usize = 16;

/// A matrix whose rows are each a run of weights.
pub(super) struct Band<T> {
    /// For each row, the column of its first weight, and where its weights are.
    rows: Vec<(usize, Range<usize>)>,
    weights: Vec<T>,
}

impl<T: Real> Band<T> {
    pub fn new(rows: &[(usize, Vec<f64>)]) -> Self {
        let mut band = Self { rows: Vec::new(), weights: Vec::new() };
        for (column, weights) in rows {
            band.rows.push((*column, band.weights.len()..band.weights.len() + weights.len()));
            band.weights.extend(weights.iter().map(|&weight| T::of(weight)));
        }
        band
    }

    /// Multiplies a matrix of this `width`. The input and the output each come with the distance between their rows.
    pub fn apply(&self, width: usize, (input, stride): (&[T], usize), (output, pitch): (&mut [T], usize)) {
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
pub(super) fn transpose<T: Real>([rows, columns]: [usize; 2], matrix: &[T], transposed: &mut [T]) {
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
