//! Solves ∇²ψ = -ω by FFT in two or three dimensions, each axis periodic or unbounded.
//!
//! An open axis is padded with zeros to twice its length (Hockney and Eastwood), which turns the circular
//! convolution with the Green's function into the free-space one. The padding is pruned: lines of zeros are not
//! transformed, unwanted results are not transformed back, and the last axis is padded only inside the cache.

mod columns;
mod green;
mod rows;
#[cfg(test)]
mod tests;

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use fearless_simd::dispatch;
use ndarray::ArrayViewMut2;
use rayon::prelude::*;
use rustfft::{Fft, FftPlanner, num_complex::Complex};

use self::{
    columns::{BATCH, Columns},
    rows::Rows,
};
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
    /// Forward and inverse, for each axis.
    lines: [[Arc<dyn Fft<T>>; 2]; D],
    green: Vec<T>,
    /// The nodes of the last axis that lie under a ground, if there is one.
    ground: Option<usize>,
    /// One for each thread.
    scratch: Vec<Mutex<Scratch<T>>>,
}

struct Scratch<T> {
    row: Vec<Complex<T>>,
    columns: Columns<T>,
    fft: Vec<Complex<T>>,
}

impl<T: Real, const D: usize> Poisson<T, D> {
    /// The slabs that a thread takes at once. In a plane each is one row.
    const SLABS: usize = if D == 2 { 16 } else { 1 };

    /// For fields of `width` components.
    ///
    /// With a `ground`, so many nodes of the last axis lie under it, and the source there is an image of the rest.
    pub fn new(grid: Grid<D>, width: usize, ground: Option<usize>) -> Self {
        const { assert!(D == 2 || D == 3) };
        let mut axes = grid.axes;
        axes[D - 1].len *= if ground.is_some() { 2 } else { 1 };
        let padded = axes.each_ref().map(padded_len);
        let mut planner = FftPlanner::new();
        let lines = padded.map(|n| [planner.plan_fft_forward(n), planner.plan_fft_inverse(n)]);
        let fft_scratch = lines.iter().flatten().map(|fft| fft.get_inplace_scratch_len()).fold(0, usize::max);
        let scratch = || Scratch {
            row: vec![Complex::default(); padded[0]],
            columns: Columns::new(padded[1].max(padded[D - 1])),
            fft: vec![Complex::default(); fft_scratch],
        };
        let scratch = (0..rayon::current_num_threads()).map(|_| Mutex::new(scratch())).collect();
        let green = green::spectrum(&axes);
        Self { grid, layout: grid.layout(width), lines, green, ground, scratch }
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

    /// Solves for one component of `source`, as far as `work`. Its image in a ground has the sign `parity`.
    pub fn convolve(&self, source: &[T], component: usize, parity: f64, work: &mut [T]) {
        let stride = self.layout.strides[D - 1];
        (self.slabs(work).zip(source[GHOSTS * stride..].par_chunks(Self::SLABS * stride)))
            .for_each(|(spectrum, slab)| self.forward(&slab[self.first_node(component)..], spectrum));
        matrix(self.spectrum(work), self.grid.axes[D - 1].len)
            .axis_chunks_iter_mut(ndarray::Axis(1), BATCH)
            .into_par_iter()
            .enumerate()
            .for_each(|(batch, block)| self.along_last_axis(batch * BATCH, T::of(parity), block));
    }

    /// Writes the solution into one component, at every node but the ghosts.
    pub fn recover(&self, work: &mut [T], solution: &mut [T], component: usize) {
        let stride = self.layout.strides[D - 1];
        (self.slabs(work).zip(solution[GHOSTS * stride..].par_chunks_mut(Self::SLABS * stride)))
            .for_each(|(spectrum, slab)| self.inverse(spectrum, &mut slab[self.first_node(component)..]));
    }

    fn spectrum<'a>(&self, work: &'a mut [T]) -> &'a mut [Complex<T>] {
        bytemuck::cast_slice_mut(&mut work[..self.work_len()])
    }

    fn slabs<'a>(&self, work: &'a mut [T]) -> impl IndexedParallelIterator<Item = &'a mut [Complex<T>]> {
        self.spectrum(work).par_chunks_mut(Self::SLABS * self.slab_len())
    }

    fn row_modes(&self) -> usize {
        green::modes(&self.grid.axes[0])
    }

    fn slab_len(&self) -> usize {
        self.row_modes() * self.grid.axes[1..D - 1].iter().map(padded_len).product::<usize>()
    }

    /// Where a component starts in a slab of a field.
    fn first_node(&self, component: usize) -> usize {
        (D - 2) * GHOSTS * self.layout.strides[1] + component * self.layout.pitch + GHOSTS
    }

    /// The rows along x, and how much of `spectrum` they fill. The rest is padding along y.
    fn rows(&self, spectrum: &[Complex<T>]) -> (Rows, usize) {
        let filled = if D == 2 { spectrum.len() } else { self.grid.axes[1].len * self.row_modes() };
        (Rows { len: self.grid.axes[0].len, stride: self.layout.strides[1] }, filled)
    }

    fn scratch(&self) -> MutexGuard<'_, Scratch<T>> {
        let thread = rayon::current_thread_index().unwrap_or(0) % self.scratch.len();
        self.scratch[thread].lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn forward(&self, slab: &[T], spectrum: &mut [Complex<T>]) {
        let Scratch { row, columns, fft } = &mut *self.scratch();
        let (rows, filled) = self.rows(spectrum);
        dispatch!(level(), simd => rows.forward(simd, &*self.lines[0][0], slab, &mut spectrum[..filled], [row, fft]));
        if D == 3 {
            let (len, padded) = (self.grid.axes[1].len, padded_len(&self.grid.axes[1]));
            for block in matrix(spectrum, padded).axis_chunks_iter_mut(ndarray::Axis(1), BATCH) {
                columns.process(block, [len, padded, padded], |_, line| {
                    self.lines[1][0].process_with_scratch(line, fft)
                });
            }
        }
    }

    /// Transforms along the last axis, multiplies by the Green's function and transforms back.
    fn along_last_axis(&self, first_column: usize, parity: T, block: ArrayViewMut2<'_, Complex<T>>) {
        let Scratch { columns, fft, .. } = &mut *self.scratch();
        let last = &self.grid.axes[D - 1];
        let [forward, inverse] = &self.lines[D - 1];
        let (row_modes, last_modes) = (self.row_modes(), forward.len() / 2 + 1);
        columns.process(block, [last.len, forward.len(), last.len], |c, line| {
            if let Some(under) = self.ground {
                for n in under..last.len {
                    line[if n < 2 * under { 0 } else { forward.len() } + 2 * under - 1 - n] =
                        line[n].scale(parity);
                }
            }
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
                    self.lines[1][1].process_with_scratch(line, fft)
                });
            }
        }
        let (rows, filled) = self.rows(spectrum);
        dispatch!(level(), simd => rows.inverse(simd, &*self.lines[0][1], &spectrum[..filled], slab, [row, fft]));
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
