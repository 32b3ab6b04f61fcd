//! Transforms along a strided axis, a few columns at a time.

use ndarray::{ArrayViewMut2, Axis};
use rustfft::num_complex::Complex;

use crate::numerics::real::Real;

/// Columns taken together: whole cache lines of each row, and a block that stays in the L2 cache.
pub(super) const BATCH: usize = 16;

/// Rows moved together, so that a column is written and read in whole vectors.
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
        self.exchange(block.view_mut().split_at(Axis(0), read).0, |row, column| *column = *row);
        for (c, column) in self.values.chunks_exact_mut(self.pitch).take(width).enumerate() {
            column[read..len].fill(Complex::default());
            work(c, &mut column[..len]);
        }
        self.exchange(block.split_at(Axis(0), write).0, |row, column| *row = *column);
    }

    /// Visits each value of `block` with its place in the columns.
    #[inline(always)]
    fn exchange(
        &mut self,
        mut block: ArrayViewMut2<'_, Complex<T>>,
        visit: impl Fn(&mut Complex<T>, &mut Complex<T>),
    ) {
        let (height, width) = block.dim();
        let mut rows = block.outer_iter_mut().map(|row| row.into_slice().expect("rows are contiguous"));
        for j in (0..height - height % TILE).step_by(TILE) {
            let mut tile: [_; TILE] = std::array::from_fn(|_| &mut rows.next().expect("counted")[..width]);
            for c in 0..width {
                let column = &mut self.values[c * self.pitch + j..][..TILE];
                tile.iter_mut().zip(column).for_each(|(row, value)| visit(&mut row[c], value));
            }
        }
        for (row, j) in rows.zip(height - height % TILE..) {
            row.iter_mut()
                .enumerate()
                .for_each(|(c, value)| visit(value, &mut self.values[c * self.pitch + j]));
        }
    }
}
