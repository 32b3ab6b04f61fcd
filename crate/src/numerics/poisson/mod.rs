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
mod transpose;

use std::{
    ops::Range,
    sync::{Arc, Mutex, MutexGuard, PoisonError},
};

use fearless_simd::dispatch;
use ndarray::ArrayViewMut2;
use rayon::prelude::*;
use rustfft::{Fft, num_complex::Complex};

use self::{
    columns::{BATCH, Columns},
    rows::Rows,
    transpose::{Bands, Transposition},
};
use super::{
    blocks::Blocks,
    grid::{Axis, GHOSTS, Grid, Layout},
    real::{Real, level},
};
use crate::numerics::planner::planner;

/// The shortest open axis on which the Green's function has its full accuracy.
const MIN_OPEN_LEN: usize = 32;

/// The smallest length of at least `len` nodes that is fast for an open axis.
pub(crate) fn fast_len(len: usize) -> usize {
    let len = len.max(MIN_OPEN_LEN);
    let unit = len.next_power_of_two() / 16;
    [9, 10, 12, 14, 16].into_iter().map(|factor| factor * unit).find(|&fast| fast >= len).unwrap_or(len)
}

fn padded_len(axis: &Axis) -> usize {
    axis.whole().len * if axis.periodic { 1 } else { 2 }
}

/// A plan for fields on grids of one shape, wherever they lie on the lattice.
///
/// A solve is [`Self::convolve`] and then [`Self::recover`], so the solution may replace the source. Between them the
/// caller's `work` holds the spectrum.
pub(crate) struct Poisson<T, const D: usize> {
    /// This rank's block.
    grid: Grid<D>,
    layout: Layout<D>,
    /// To whole lines along y, and along the last axis.
    turns: [Transposition; 2],
    /// The wavenumbers along x that this rank has after the first, and the lines that it has after the second.
    x_modes: Range<usize>,
    columns: Range<usize>,
    /// The wavenumbers along x and y at which it has the Green's function.
    green_modes: [Range<usize>; 2],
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
    pub fn new(blocks: &Blocks<D>, width: usize, ground: Option<usize>) -> Self {
        const { assert!(D == 2 || D == 3) };
        let (grid, mut axes) = (blocks.own, blocks.whole.axes);
        axes[D - 1].len *= if ground.is_some() { 2 } else { 1 };
        let padded = axes.each_ref().map(padded_len);
        let mut planner = planner();
        let lines = padded.map(|n| [planner.plan_fft_forward(n), planner.plan_fft_inverse(n)]);
        let fft_scratch = lines.iter().flatten().map(|fft| fft.get_inplace_scratch_len()).fold(0, usize::max);
        let scratch = || Scratch {
            row: vec![Complex::default(); padded[0]],
            columns: Columns::new(padded[1].max(padded[D - 1])),
            fft: vec![Complex::default(); fft_scratch],
        };
        let scratch = (0..rayon::current_num_threads()).map(|_| Mutex::new(scratch())).collect();

        let (decomposition, rank) = (&blocks.decomposition, blocks.ranks.rank());
        let (across, layers, height) = (decomposition.across(), grid.axes[D - 1].len, Self::height(&grid));
        let [beside, above] = [rank / across, rank % across].map(|group| blocks.ranks.split(group));
        let rows = Bands::even(grid.rows(), green::modes(&axes[0]), across);
        let x_modes = rows.band(beside.rank());
        let cuts = if D == 3 { decomposition.cuts(1) } else { vec![0, 1] };
        let sheets = Bands::of_lines(layers, [height, x_modes.len()], &cuts);
        let slabs = Bands::even(layers, height * x_modes.len(), above.count());
        let columns = slabs.band(above.rank());
        let lines_up =
            Bands::of_lines(1, [decomposition.shape[D - 1], columns.len()], &decomposition.cuts(D - 1));
        let turns = [
            Transposition { ranks: beside, sides: [rows, sheets] },
            Transposition { ranks: above, sides: [slabs, lines_up] },
        ];
        let green_modes = [0, 1].map(|a| {
            let modes = columns.clone().map(|column| modes_of(column, &x_modes, height)[a]);
            modes.clone().min().unwrap_or(0)..modes.max().map_or(0, |last| last + 1)
        });
        let green = green::spectrum(&axes, &green_modes);
        Self {
            grid,
            layout: grid.layout(width),
            turns,
            x_modes,
            columns,
            green_modes,
            lines,
            green,
            ground,
            scratch,
        }
    }

    /// For each node, given which axes are periodic: the values of `T` in `work`, and in the plan.
    pub fn values_per_node(periodic: [bool; D]) -> [f64; 2] {
        let padding = periodic.map(|periodic| if periodic { 1.0 } else { 2.0 });
        [padding[..D - 1].iter().product(), padding.iter().map(|p| p / 2.0).product()]
    }

    /// The least length of `work`. Ranks need a second buffer, to exchange with.
    pub fn work_len(&self) -> usize {
        2 * self.buffer_len() * if self.turns.iter().all(|turn| turn.ranks.is_alone()) { 1 } else { 2 }
    }

    /// Solves for one component of `source`, as far as `work`. Its image in a ground has the sign `parity`.
    pub fn convolve(&self, source: &[T], component: usize, parity: f64, work: &mut [T]) {
        let (stride, [mut values, mut spare]) = (self.layout.strides[D - 1], self.buffers(work));
        let home = values.as_ptr();
        (self.slabs(values).zip(source[GHOSTS * stride..].par_chunks(Self::SLABS * stride)))
            .for_each(|(spectrum, slab)| self.forward(&slab[self.first_node(component)..], spectrum));
        self.turn_pencils(0, &mut values, &mut spare);
        self.turns[1].turn(0, &mut values, &mut spare);
        let len = self.grid.axes[D - 1].whole().len;
        matrix(&mut values[..len * self.columns.len()], len)
            .axis_chunks_iter_mut(ndarray::Axis(1), BATCH)
            .into_par_iter()
            .enumerate()
            .for_each(|(batch, block)| self.along_last_axis(batch * BATCH, T::of(parity), block));
        self.turns[1].turn(1, &mut values, &mut spare);
        self.turn_pencils(1, &mut values, &mut spare);
        debug_assert_eq!(values.as_ptr(), home, "the way back undoes each swap of the buffers");
    }

    /// Writes the solution into one component, at every node but the ghosts.
    pub fn recover(&self, work: &mut [T], solution: &mut [T], component: usize) {
        let (stride, [values, _]) = (self.layout.strides[D - 1], self.buffers(work));
        (self.slabs(values).zip(solution[GHOSTS * stride..].par_chunks_mut(Self::SLABS * stride)))
            .for_each(|(spectrum, slab)| self.inverse(spectrum, &mut slab[self.first_node(component)..]));
    }

    /// Trades a pencil's rows for lines along y and transforms those (way 0), or undoes that (way 1).
    fn turn_pencils<'a>(
        &self,
        way: usize,
        values: &mut &'a mut [Complex<T>],
        spare: &mut &'a mut [Complex<T>],
    ) {
        if self.has_whole_slabs() {
            return;
        }
        if way == 0 {
            self.turns[0].turn(0, values, spare);
        }
        (values[..self.turns[0].sides[1].len()]
            .par_chunks_exact_mut(Self::height(&self.grid) * self.x_modes.len()))
        .for_each(|sheet| self.along_y(way, sheet, &mut self.scratch()));
        if way == 1 {
            self.turns[0].turn(1, values, spare);
        }
    }

    /// Then a slab is transformed along x and y while it is in the cache.
    fn has_whole_slabs(&self) -> bool {
        self.turns[0].ranks.is_alone()
    }

    /// The wavenumbers along y in a slab.
    fn height(grid: &Grid<D>) -> usize {
        grid.axes[1..D - 1].iter().map(padded_len).product()
    }

    fn buffer_len(&self) -> usize {
        self.turns.iter().flat_map(|turn| &turn.sides).map(Bands::len).fold(0, usize::max)
    }

    fn buffers<'a>(&self, work: &'a mut [T]) -> [&'a mut [Complex<T>]; 2] {
        bytemuck::cast_slice_mut(&mut work[..self.work_len()]).split_at_mut(self.buffer_len()).into()
    }

    fn slabs<'a>(
        &self,
        values: &'a mut [Complex<T>],
    ) -> impl IndexedParallelIterator<Item = &'a mut [Complex<T>]> {
        let rows = if self.has_whole_slabs() { Self::height(&self.grid) } else { self.grid.axes[1].len };
        let len = rows * self.row_modes();
        values[..len * self.grid.axes[D - 1].len].par_chunks_mut(Self::SLABS * len)
    }

    fn row_modes(&self) -> usize {
        green::modes(&self.grid.axes[0])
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
        let (scratch, (rows, filled)) = (&mut *self.scratch(), self.rows(spectrum));
        let space = [&mut scratch.row[..], &mut scratch.fft];
        dispatch!(level(), simd => rows.forward(simd, &*self.lines[0][0], slab, &mut spectrum[..filled], space));
        if D == 3 && self.has_whole_slabs() {
            self.along_y(0, spectrum, scratch);
        }
    }

    /// Forward (way 0) or back (way 1).
    fn along_y(&self, way: usize, sheet: &mut [Complex<T>], Scratch { columns, fft, .. }: &mut Scratch<T>) {
        let (len, padded) = (self.grid.axes[1].whole().len, padded_len(&self.grid.axes[1]));
        let lens = if way == 0 { [len, padded, padded] } else { [padded, padded, len] };
        for block in matrix(sheet, padded).axis_chunks_iter_mut(ndarray::Axis(1), BATCH) {
            columns.process(block, lens, |_, line| self.lines[1][way].process_with_scratch(line, fft));
        }
    }

    /// Transforms along the last axis, multiplies by the Green's function and transforms back.
    fn along_last_axis(&self, first_column: usize, parity: T, block: ArrayViewMut2<'_, Complex<T>>) {
        let Scratch { columns, fft, .. } = &mut *self.scratch();
        let last = self.grid.axes[D - 1].whole();
        let [forward, inverse] = &self.lines[D - 1];
        let ([xs, ys], last_modes) = (&self.green_modes, forward.len() / 2 + 1);
        columns.process(block, [last.len, forward.len(), last.len], |c, line| {
            if let Some(under) = self.ground {
                for n in under..last.len {
                    line[if n < 2 * under { 0 } else { forward.len() } + 2 * under - 1 - n] =
                        line[n].scale(parity);
                }
            }
            let [x, y] =
                modes_of(self.columns.start + first_column + c, &self.x_modes, Self::height(&self.grid));
            let green = &self.green[((y - ys.start) * xs.len() + x - xs.start) * last_modes..][..last_modes];
            forward.process_with_scratch(line, fft);
            dispatch!(level(), _ => multiply_by_even(line, green));
            inverse.process_with_scratch(line, fft);
        });
    }

    fn inverse(&self, spectrum: &mut [Complex<T>], slab: &mut [T]) {
        let (scratch, (rows, filled)) = (&mut *self.scratch(), self.rows(spectrum));
        if D == 3 && self.has_whole_slabs() {
            self.along_y(1, spectrum, scratch);
        }
        let space = [&mut scratch.row[..], &mut scratch.fft];
        dispatch!(level(), simd => rows.inverse(simd, &*self.lines[0][1], &spectrum[..filled], slab, space));
    }
}

/// The size of the wavenumbers along x and y of a line along the last axis.
fn modes_of(column: usize, x_modes: &Range<usize>, height: usize) -> [usize; 2] {
    let y = column / x_modes.len();
    [x_modes.start + column % x_modes.len(), y.min(height - y)]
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
