//! Transforms along a strided axis, a few columns at a time.

use fearless_simd::{Simd, dispatch, f64x4, prelude::*};
use ndarray::{ArrayViewMut2, Axis};
use rustfft::num_complex::Complex;

use crate::numerics::real::{Real, level, prefetch};

/// Columns taken together: whole cache lines of each row, and a block that stays in the L2 cache.
pub(super) const BATCH: usize = 16;

/// The side of a square that is transposed in registers.
const TILE: usize = 4;

/// A batch of columns, each contiguous.
pub(super) struct Columns<T> {
    values: Vec<Complex<T>>,
    /// Longer than a column, so that the columns do not compete for the same cache sets.
    pitch: usize,
}

impl<T: Real> Columns<T> {
    pub fn new(longest: usize) -> Self {
        let pitch = longest.next_multiple_of(16) + 8;
        Self { values: vec![Complex::default(); BATCH * pitch], pitch }
    }

    /// Runs `work` on each column of `block`, with the column's number.
    ///
    /// Only `read` rows are read, and padded with zeros to `len`; only `write` rows are written back.
    pub fn process(
        &mut self,
        mut block: ArrayViewMut2<'_, Complex<T>>,
        [read, len, write]: [usize; 3],
        mut work: impl FnMut(usize, &mut [Complex<T>]),
    ) {
        let width = block.ncols();
        self.exchange::<true>(block.view_mut().split_at(Axis(0), read).0);
        for (c, column) in self.values.chunks_exact_mut(self.pitch).take(width).enumerate() {
            column[read..len].fill(Complex::default());
            work(c, &mut column[..len]);
        }
        self.exchange::<false>(block.split_at(Axis(0), write).0);
    }

    fn exchange<const READ: bool>(&mut self, block: ArrayViewMut2<'_, Complex<T>>) {
        dispatch!(level(), simd => self.transpose::<_, READ>(simd, block));
    }

    /// Copies `block` to the columns, or the columns to it.
    #[inline(always)]
    fn transpose<S: Simd, const READ: bool>(&mut self, simd: S, mut block: ArrayViewMut2<'_, Complex<T>>) {
        let ((height, width), pitch) = (block.dim(), self.pitch);
        let (whole, mut rows) =
            (if width == BATCH { height - height % TILE } else { 0 }, block.outer_iter_mut());
        for j in (0..whole).step_by(TILE) {
            let mut tile: [&mut [Complex<T>]; TILE] = Default::default();
            for row in &mut tile {
                *row =
                    &mut rows.next().and_then(|row| row.into_slice()).expect("rows are contiguous")[..BATCH];
                // The next batch is beside this one.
                if !READ {
                    prefetch(simd, row, BATCH + 32 / size_of::<T>() - 1, BATCH);
                }
            }
            for c in (0..BATCH).step_by(TILE) {
                let columns = &mut self.values[c * pitch + j..][..(TILE - 1) * pitch + TILE];
                let mut square = [[Complex::default(); TILE]; TILE];
                for (n, line) in square.iter_mut().enumerate() {
                    line.copy_from_slice(if READ {
                        &tile[n][c..c + TILE]
                    } else {
                        &columns[n * pitch..][..TILE]
                    });
                }
                for (n, line) in transposed(simd, square).iter().enumerate() {
                    if READ { &mut columns[n * pitch..][..TILE] } else { &mut tile[n][c..c + TILE] }
                        .copy_from_slice(line);
                }
            }
        }
        for (mut row, j) in rows.zip(whole..) {
            for (value, column) in row.iter_mut().zip(self.values[j..].iter_mut().step_by(pitch)) {
                if READ { *column = *value } else { *value = *column }
            }
        }
    }
}

#[inline(always)]
fn transposed<T: Real, S: Simd>(
    simd: S,
    mut square: [[Complex<T>; TILE]; TILE],
) -> [[Complex<T>; TILE]; TILE] {
    if size_of::<T>() > 4 {
        for (a, b) in [(0, 1), (0, 2), (0, 3), (1, 2), (1, 3), (2, 3)] {
            (square[a][b], square[b][a]) = (square[b][a], square[a][b]);
        }
        return square;
    }
    // In single precision a complex number is moved as one double.
    let mut lines = [f64x4::splat(simd, 0.0); TILE];
    for (line, values) in lines.iter_mut().zip(&square) {
        *line = f64x4::load_array(simd, bytemuck::pod_read_unaligned(bytemuck::cast_slice(values)));
    }
    for _ in 0..2 {
        let ((a, b), (c, d)) = (lines[0].interleave(lines[2]), lines[1].interleave(lines[3]));
        lines = [a, b, c, d];
    }
    for (line, values) in lines.iter().zip(&mut square) {
        values.copy_from_slice(bytemuck::cast_slice(line.as_slice()));
    }
    square
}
