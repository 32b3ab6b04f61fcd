//! Solves ∇²ψ = -ω by FFT in two or three dimensions, each axis periodic or unbounded.
//!
//! An open axis is padded with zeros to twice its length (Hockney and Eastwood), which turns the circular
//! convolution with the Green's function into the free-space one. The padding is pruned: lines of zeros are not
//! transformed, unwanted results are not transformed back, and the last axis is padded only inside the cache.

mod columns;
mod green;
#[cfg(test)]
mod tests;

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use fearless_simd::dispatch;
use ndarray::ArrayViewMut2;
use rayon::prelude::*;
use realfft::{ComplexToReal, RealFftPlanner, RealToComplex};
use rustfft::{Fft, FftPlanner, num_complex::Complex};

use self::columns::{BATCH, Columns};
use super::{
    grid::{Axis, GHOSTS, Grid, Layout},
    real::{Real, level},
};

/// The shortest open axis on which the Green's function has its full accuracy.
const MIN_OPEN_LEN: usize = 32;

/// The smallest length of at least `len` nodes that is fast for an open axis.
pub(crate) fn fast_len(len: usize) -> usize {
    let len = len.max(MIN_OPEN_LEN);
    let unit = len.next_power_of_two() / 16;
    [9, 10, 12, 14, 16].into_iter().map(|factor| factor * unit).find(|&fast| fast >= len).unwrap_or(len)
}

fn padded_len(axis: &Axis) -> usize {
    if axis.periodic { axis.len } else { 2 * axis.len }
}

/// A plan for fields on grids of one shape, wherever they lie on the lattice.
///
/// A solve is [`Self::convolve`] and then [`Self::recover`], so the solution may replace the source. Between them the
/// caller's `work` holds one slab for each node of the last axis, transformed along the other axes.
pub(crate) struct Poisson<T, const D: usize> {
    grid: Grid<D>,
    layout: Layout<D>,
    row_forward: Arc<dyn RealToComplex<T>>,
    row_inverse: Arc<dyn ComplexToReal<T>>,
    /// Forward and inverse, for each axis after x.
    lines: Vec<[Arc<dyn Fft<T>>; 2]>,
    green: Vec<T>,
    /// One for each thread.
    scratch: Vec<Mutex<Scratch<T>>>,
}

struct Scratch<T> {
    row: Vec<T>,
    columns: Columns<T>,
    fft: Vec<Complex<T>>,
}

impl<T: Real, const D: usize> Poisson<T, D> {
    /// For fields of `width` components.
    pub fn new(grid: Grid<D>, width: usize) -> Self {
        const { assert!(D == 2 || D == 3) };
        let padded = grid.axes.each_ref().map(padded_len);
        let (mut real, mut complex) = (RealFftPlanner::new(), FftPlanner::new());
        let (row_forward, row_inverse) = (real.plan_fft_forward(padded[0]), real.plan_fft_inverse(padded[0]));
        let lines: Vec<_> =
            padded[1..].iter().map(|&n| [complex.plan_fft_forward(n), complex.plan_fft_inverse(n)]).collect();
        let fft_scratch = (lines.iter().flatten().map(|fft| fft.get_inplace_scratch_len()))
            .fold(row_forward.get_scratch_len().max(row_inverse.get_scratch_len()), usize::max);
        let scratch = || Scratch {
            row: vec![T::zero(); padded[0]],
            columns: Columns::new(padded[1].max(padded[D - 1])),
            fft: vec![Complex::default(); fft_scratch],
        };
        let scratch = (0..rayon::current_num_threads()).map(|_| Mutex::new(scratch())).collect();
        let green = green::spectrum(&grid.axes);
        Self { grid, layout: grid.layout(width), row_forward, row_inverse, lines, green, scratch }
    }

    /// For each node, given which axes are periodic: the values of `T` in `work`, and in the plan.
    pub fn values_per_node(periodic: [bool; D]) -> [f64; 2] {
        let padding = periodic.map(|periodic| if periodic { 1.0 } else { 2.0 });
        [padding[..D - 1].iter().product(), padding.iter().map(|p| p / 2.0).product()]
    }

    /// The least length of `work`.
    pub fn work_len(&self) -> usize {
        2 * self.slab_len() * self.grid.axes[D - 1].len
    }

    /// Solves for one component of `source`, as far as `work`.
    pub fn convolve(&self, source: &[T], component: usize, work: &mut [T]) {
        let stride = self.layout.strides[D - 1];
        (self.slabs(work).zip(source[GHOSTS * stride..].par_chunks_exact(stride)))
            .for_each(|(spectrum, slab)| self.forward(&slab[component * self.layout.pitch..], spectrum));
        matrix(self.spectrum(work), self.grid.axes[D - 1].len)
            .axis_chunks_iter_mut(ndarray::Axis(1), BATCH)
            .into_par_iter()
            .enumerate()
            .for_each(|(batch, block)| self.along_last_axis(batch * BATCH, block));
    }

    /// Writes the solution into one component, at every node but the ghosts.
    pub fn recover(&self, work: &mut [T], solution: &mut [T], component: usize) {
        let stride = self.layout.strides[D - 1];
        (self.slabs(work).zip(solution[GHOSTS * stride..].par_chunks_exact_mut(stride)))
            .for_each(|(spectrum, slab)| self.inverse(spectrum, &mut slab[component * self.layout.pitch..]));
    }

    fn spectrum<'a>(&self, work: &'a mut [T]) -> &'a mut [Complex<T>] {
        bytemuck::cast_slice_mut(&mut work[..self.work_len()])
    }

    fn slabs<'a>(&self, work: &'a mut [T]) -> impl IndexedParallelIterator<Item = &'a mut [Complex<T>]> {
        self.spectrum(work)
            .par_chunks_exact_mut(self.slab_len())
            .with_min_len(8192usize.div_ceil(self.slab_len()))
    }

    fn row_modes(&self) -> usize {
        green::modes(&self.grid.axes[0])
    }

    fn slab_len(&self) -> usize {
        self.row_modes() * self.grid.axes[1..D - 1].iter().map(padded_len).product::<usize>()
    }

    /// Where each row of a slab of a field starts.
    fn row_starts(&self) -> impl Iterator<Item = usize> {
        let (rows, pitch) =
            (if D == 3 { GHOSTS..GHOSTS + self.grid.axes[1].len } else { 0..1 }, self.layout.strides[1]);
        rows.map(move |j| j * pitch + GHOSTS)
    }

    fn scratch(&self) -> MutexGuard<'_, Scratch<T>> {
        let thread = rayon::current_thread_index().unwrap_or(0) % self.scratch.len();
        self.scratch[thread].lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn forward(&self, slab: &[T], spectrum: &mut [Complex<T>]) {
        let Scratch { row, columns, fft } = &mut *self.scratch();
        let len = self.grid.axes[0].len;
        for (start, modes) in self.row_starts().zip(spectrum.chunks_exact_mut(self.row_modes())) {
            row[..len].copy_from_slice(&slab[start..start + len]);
            row[len..].fill(T::zero());
            self.row_forward.process_with_scratch(row, modes, fft).expect("the lengths are the plan's");
        }
        if D == 3 {
            let (len, padded) = (self.grid.axes[1].len, padded_len(&self.grid.axes[1]));
            for block in matrix(spectrum, padded).axis_chunks_iter_mut(ndarray::Axis(1), BATCH) {
                columns.process(block, [len, padded, padded], |_, line| {
                    self.lines[0][0].process_with_scratch(line, fft)
                });
            }
        }
    }

    /// Transforms along the last axis, multiplies by the Green's function and transforms back.
    fn along_last_axis(&self, first_column: usize, block: ArrayViewMut2<'_, Complex<T>>) {
        let Scratch { columns, fft, .. } = &mut *self.scratch();
        let last = &self.grid.axes[D - 1];
        let (row_modes, last_modes) = (self.row_modes(), green::modes(last));
        let [forward, inverse] = &self.lines[D - 2];
        columns.process(block, [last.len, padded_len(last), last.len], |c, line| {
            let (x_mode, y_mode) = ((first_column + c) % row_modes, (first_column + c) / row_modes);
            let y_mode = y_mode.min(padded_len(&self.grid.axes[1]) - y_mode);
            let green = &self.green[(y_mode * row_modes + x_mode) * last_modes..][..last_modes];
            forward.process_with_scratch(line, fft);
            dispatch!(level(), _ => multiply_by_even(line, green));
            inverse.process_with_scratch(line, fft);
        });
    }

    fn inverse(&self, spectrum: &mut [Complex<T>], slab: &mut [T]) {
        let Scratch { row, columns, fft } = &mut *self.scratch();
        if D == 3 {
            let (len, padded) = (self.grid.axes[1].len, padded_len(&self.grid.axes[1]));
            for block in matrix(spectrum, padded).axis_chunks_iter_mut(ndarray::Axis(1), BATCH) {
                columns.process(block, [padded, padded, len], |_, line| {
                    self.lines[0][1].process_with_scratch(line, fft)
                });
            }
        }
        let len = self.grid.axes[0].len;
        for (start, modes) in self.row_starts().zip(spectrum.chunks_exact_mut(self.row_modes())) {
            // These are real but for round-off, which the transform refuses.
            modes[0].im = T::zero();
            if row.len() % 2 == 0 {
                modes[row.len() / 2].im = T::zero();
            }
            self.row_inverse.process_with_scratch(modes, row, fft).expect("the lengths are the plan's");
            slab[start..start + len].copy_from_slice(&row[..len]);
        }
    }
}

fn matrix<T>(values: &mut [T], rows: usize) -> ArrayViewMut2<'_, T> {
    ArrayViewMut2::from_shape((rows, values.len() / rows), values).expect("the rows divide the values")
}

/// Multiplies a whole spectrum by an even function, given from 0 to Nyquist.
#[inline(always)]
fn multiply_by_even<T: Real>(line: &mut [Complex<T>], half: &[T]) {
    let (positive, negative) = line.split_at_mut(half.len());
    for (value, &factor) in positive.iter_mut().zip(half) {
        *value = value.scale(factor);
    }
    let mirrored = &half[1..=negative.len()];
    for (value, &factor) in negative.iter_mut().zip(mirrored.iter().rev()) {
        *value = value.scale(factor);
    }
}
