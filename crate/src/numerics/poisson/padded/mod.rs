//! Solves ∇²ψ = -ω by FFT in two or three dimensions, each axis periodic or unbounded.
//!
//! An open axis is padded with zeros to twice its length (Hockney and Eastwood), which turns the circular
//! convolution with the Green's function into the free-space one. The padding is pruned: lines of zeros are not
//! transformed, unwanted results are not transformed back, and the last axis is padded only inside the cache.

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
use rayon::prelude::*;
use rustfft::{Fft, num_complex::Complex};

pub(super) use self::green::Kernel;
pub(crate) use self::green::rounded;
use self::{
    rows::Rows,
    transpose::{Bands, Transposition},
};
use crate::numerics::{
    arithmetic::real::{Real, lanes, level},
    grid::{Axis, Field, GHOSTS, Grid, LANES, Layout, Patches},
    linear::fft::planner,
    parallel::{blocks::Blocks, threads::for_each_chunk},
    poisson::{
        DenseSolver,
        columns::{Block, Columns, Transform, matrix},
    },
};

/// The shortest open axis on which the Green's function has its full accuracy.
const MIN_OPEN_LEN: usize = 32;

/// The smallest length of at least `len` nodes that is fast for an open axis.
pub(crate) fn fast_len(len: usize) -> usize {
    let len = len.max(MIN_OPEN_LEN);
    let unit = len.next_power_of_two() / 16;
    [9, 10, 12, 14, 16].into_iter().map(|factor| factor * unit).find(|&fast| fast >= len).unwrap_or(len)
}

/// The work of a solve on a grid of this shape, in nodes that are transformed along one axis.
///
/// Over a ground the last axis is twice as long, but only while it is in the cache.
pub(crate) fn cost<const D: usize>(shape: [f64; D], periodic: [bool; D], has_ground: bool) -> f64 {
    let padding =
        |a: usize| f64::from((1 + u8::from(!periodic[a])) * (1 + u8::from(has_ground && a == D - 1)));
    shape.iter().product::<f64>() * (0..D).map(|a| (0..=a).map(padding).product::<f64>()).sum::<f64>()
}

fn padded_len(axis: &Axis) -> usize {
    axis.whole().len * if axis.periodic { 1 } else { 2 }
}

/// The solver by FFT. It keeps its plan while the grid keeps its shape.
pub(crate) struct ZeroPadding<T, const D: usize> {
    /// The number of nodes of the last axis that lie under a ground, if there is one.
    ground: Option<usize>,
    plan: Option<Plan<T, D>>,
}

impl<T: Real, const D: usize> ZeroPadding<T, D> {
    pub fn new(ground: Option<usize>) -> Self {
        Self { ground, plan: None }
    }

    /// The values of `T` for each node, in the working space and in the plan, given which axes are periodic.
    pub fn values_per_node(periodic: [bool; D]) -> [f64; 2] {
        let padding = periodic.map(|periodic| if periodic { 1.0 } else { 2.0 });
        [padding[..D - 1].iter().product(), padding.iter().map(|p| p / 2.0).product()]
    }

    fn plan(&mut self, patches: &Patches<D>) -> &Plan<T, D> {
        let blocks = patches.blocks.as_ref().expect("the grid is dense");
        // The old plan is freed before the new one is made.
        self.plan.take_if(|plan| plan.grid.whole().shape() != blocks.whole.shape());
        self.plan.get_or_insert_with(|| Plan::new(blocks, Grid::<D>::CURL, self.ground, Kernel::POISSON))
    }
}

impl<T: Real, const D: usize> DenseSolver<T, D> for ZeroPadding<T, D> {
    fn work_len(&mut self, patches: &Patches<D>) -> usize {
        self.plan(patches).work_len()
    }

    fn forget(&mut self) {
        self.plan = None;
    }

    fn solve_on_block(
        &mut self,
        source: Option<&Field<T, D>>,
        solution: &mut Field<T, D>,
        parities: &[f64],
        work: &mut [T],
    ) {
        let plan = self.plan(&solution.patches);
        for (component, &parity) in parities.iter().enumerate() {
            plan.convolve(source.unwrap_or(solution).patch(0).field, component, parity, work);
            plan.recover(work, solution.patch_mut(0), component);
        }
    }
}

/// A plan for fields on grids of one shape, wherever they lie on the lattice.
///
/// A solve is [`Self::convolve`] and then [`Self::recover`], so the solution may replace the source. Between them the
/// caller's `work` holds the spectrum.
pub(super) struct Plan<T, const D: usize> {
    /// This rank's block.
    grid: Grid<D>,
    layout: Layout<D>,
    /// The exchanges that give a rank whole lines along y, and then whole lines along the last axis.
    transpositions: [Transposition; 2],
    /// The wavenumbers along x that this rank has after the first, and the lines that it has after the second.
    x_modes: Range<usize>,
    columns: Range<usize>,
    /// The wavenumbers along x and y at which it has the Green's function.
    green_modes: [Range<usize>; 2],
    /// The forward and the inverse transform along x.
    rows: [Arc<dyn Fft<T>>; 2],
    /// The transforms along y and along the last axis.
    transforms: [Transform<T>; 2],
    green: Vec<T>,
    /// The nodes of the last axis that lie under a ground, if there is one.
    ground: Option<usize>,
    /// Working space for each thread.
    scratch: Vec<Mutex<Scratch<T>>>,
}

struct Scratch<T> {
    row: Vec<Complex<T>>,
    columns: Columns<T>,
    fft: Vec<Complex<T>>,
    /// The Green's function of a block whose columns are not together in its table.
    green: Vec<T>,
}

impl<T: Real, const D: usize> Plan<T, D> {
    /// The slabs that a thread takes at once. In a plane each is one row.
    const SLABS: usize = if D == 2 { 16 } else { 1 };

    /// The lines along the last axis that a thread takes at once.
    const COLUMNS: usize = 2 * LANES;

    /// Plans for fields of `width` components.
    ///
    /// With a `ground`, so many nodes of the last axis lie under it, and the source there is an image of the rest.
    pub fn new(blocks: &Blocks<D>, width: usize, ground: Option<usize>, kernel: Kernel) -> Self {
        const { assert!(D == 2 || D == 3) };
        let (grid, mut axes) = (blocks.own, blocks.whole.axes);
        axes[D - 1].len *= if ground.is_some() { 2 } else { 1 };
        let padded = axes.each_ref().map(padded_len);
        let mut planner = planner();
        let ways = [planner.plan_fft_forward(padded[0]), planner.plan_fft_inverse(padded[0])];
        let transforms = [1, D - 1].map(|a| Transform::new(padded[a], &mut planner));
        let fft_scratch = ways.iter().map(|fft| fft.get_inplace_scratch_len()).fold(0, usize::max);
        let scratch = || Scratch {
            row: vec![Complex::default(); padded[0]],
            columns: Columns::new(padded[1].max(padded[D - 1])),
            fft: vec![Complex::default(); fft_scratch],
            green: vec![T::zero(); lanes::<T>() * green::modes(&axes[D - 1])],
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
        let transpositions = [
            Transposition { ranks: beside, sides: [rows, sheets] },
            Transposition { ranks: above, sides: [slabs, lines_up] },
        ];
        let green_modes = [0, 1].map(|a| {
            let modes = columns.clone().map(|column| modes_of(column, &x_modes, height)[a]);
            modes.clone().min().unwrap_or(0)..modes.max().map_or(0, |last| last + 1)
        });
        let green = green::spectrum(&axes, &green_modes, kernel);
        Self {
            grid,
            layout: grid.layout(width),
            transpositions,
            x_modes,
            columns,
            green_modes,
            rows: ways,
            transforms,
            green,
            ground,
            scratch,
        }
    }

    /// The least length of `work`. Ranks need a second buffer, to exchange with.
    pub fn work_len(&self) -> usize {
        2 * self.buffer_len()
            * if self.transpositions.iter().all(|exchange| exchange.ranks.is_alone()) { 1 } else { 2 }
    }

    /// Convolves one component of `source` with the Green's function, into `work`. The source's image in a ground has the sign `parity`.
    pub fn convolve(&self, source: &[T], component: usize, parity: f64, work: &mut [T]) {
        let (stride, [mut values, mut spare]) = (self.layout.strides[D - 1], self.buffers(work));
        let home = values.as_ptr();
        let (len, first) = (self.slab_len(), GHOSTS * stride + self.first_node(component));
        for_each_chunk(
            &mut values[..len * self.grid.axes[D - 1].len],
            Self::SLABS * len,
            1,
            &|n, spectrum| {
                self.forward(&source[first + n * Self::SLABS * stride..], spectrum);
            },
        );
        self.transform_pencils(0, &mut values, &mut spare);
        self.transpositions[1].apply(0, &mut values, &mut spare);
        let len = self.grid.axes[D - 1].whole().len;
        matrix(&mut values[..len * self.columns.len()], len)
            .axis_chunks_iter_mut(ndarray::Axis(1), Self::COLUMNS)
            .into_par_iter()
            .enumerate()
            .for_each(|(n, mut part)| {
                let (scratch, lanes) = (&mut *self.scratch(), lanes::<T>());
                for (k, block) in part.axis_chunks_iter_mut(ndarray::Axis(1), lanes).enumerate() {
                    self.along_last_axis(n * Self::COLUMNS + k * lanes, T::of(parity), block, scratch);
                }
            });
        self.transpositions[1].apply(1, &mut values, &mut spare);
        self.transform_pencils(1, &mut values, &mut spare);
        debug_assert_eq!(values.as_ptr(), home, "the way back undoes each swap of the buffers");
    }

    /// Writes the solution into one component, at every node but the ghosts.
    pub fn recover(&self, work: &mut [T], solution: &mut [T], component: usize) {
        let (stride, [values, _]) = (self.layout.strides[D - 1], self.buffers(work));
        let spectra = values[..self.slab_len() * self.grid.axes[D - 1].len]
            .par_chunks_mut(Self::SLABS * self.slab_len());
        (spectra.zip(solution[GHOSTS * stride..].par_chunks_mut(Self::SLABS * stride)))
            .for_each(|(spectrum, slab)| self.inverse(spectrum, &mut slab[self.first_node(component)..]));
    }

    /// Exchanges a pencil's rows for lines along y and transforms those (way 0), or undoes that (way 1).
    fn transform_pencils<'a>(
        &self,
        way: usize,
        values: &mut &'a mut [Complex<T>],
        spare: &mut &'a mut [Complex<T>],
    ) {
        if self.has_whole_slabs() {
            return;
        }
        if way == 0 {
            self.transpositions[0].apply(0, values, spare);
        }
        let (sheets, len) = (
            &mut values[..self.transpositions[0].sides[1].len()],
            Self::height(&self.grid) * self.x_modes.len(),
        );
        for_each_chunk(sheets, len, 1, &|_, sheet| self.along_y(way, sheet, &mut self.scratch()));
        if way == 1 {
            self.transpositions[0].apply(1, values, spare);
        }
    }

    /// Whether this rank has whole slabs, each of which is then transformed along x and y while it is in the cache.
    fn has_whole_slabs(&self) -> bool {
        self.transpositions[0].ranks.is_alone()
    }

    /// The wavenumbers along y in a slab.
    fn height(grid: &Grid<D>) -> usize {
        grid.axes[1..D - 1].iter().map(padded_len).product()
    }

    fn buffer_len(&self) -> usize {
        self.transpositions.iter().flat_map(|exchange| &exchange.sides).map(Bands::len).fold(0, usize::max)
    }

    fn buffers<'a>(&self, work: &'a mut [T]) -> [&'a mut [Complex<T>]; 2] {
        bytemuck::cast_slice_mut(&mut work[..self.work_len()]).split_at_mut(self.buffer_len()).into()
    }

    /// The number of modes in one slab across the last axis.
    fn slab_len(&self) -> usize {
        self.row_modes()
            * if self.has_whole_slabs() { Self::height(&self.grid) } else { self.grid.axes[1].len }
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
        dispatch!(level(), simd => rows.forward(simd, &*self.rows[0], slab, &mut spectrum[..filled], space));
        if D == 3 && self.has_whole_slabs() {
            self.along_y(0, spectrum, scratch);
        }
    }

    /// Transforms a sheet along y, forward (way 0) or back (way 1).
    fn along_y(&self, way: usize, sheet: &mut [Complex<T>], Scratch { columns, .. }: &mut Scratch<T>) {
        let transform = &self.transforms[0];
        let rows = [self.grid.axes[1].whole().len, transform.len()];
        for mut block in matrix(sheet, rows[1]).axis_chunks_iter_mut(ndarray::Axis(1), lanes::<T>()) {
            columns.read(&mut block, rows[way], transform, way);
            columns.transform(transform, way);
            columns.write(&mut block, rows[1 - way], transform, 1 - way);
        }
    }

    /// Transforms along the last axis, multiplies by the Green's function and transforms back.
    fn along_last_axis(
        &self,
        first_column: usize,
        parity: T,
        mut block: Block<'_, T>,
        scratch: &mut Scratch<T>,
    ) {
        let (Scratch { columns, green, .. }, transform, (len, width)) =
            (scratch, &self.transforms[1], block.dim());
        columns.read(&mut block, len, transform, 0);
        if let Some(under) = self.ground {
            columns.mirror(under..len, transform.len(), parity);
        }
        columns.transform(transform, 0);
        let (factors, stride) = self.green_of(self.columns.start + first_column, width, green);
        columns.multiply(transform, factors, stride);
        columns.transform(transform, 1);
        columns.write(&mut block, len, transform, 0);
    }

    /// The Green's function of `width` lines, and its stride along them. It is copied if it is not in one piece.
    fn green_of<'a>(&'a self, first: usize, width: usize, copy: &'a mut [T]) -> (&'a [T], usize) {
        let ([xs, ys], lanes) = (&self.green_modes, lanes::<T>());
        let table = |column: usize| {
            let [x, y] = modes_of(column, &self.x_modes, Self::height(&self.grid));
            &self.green[(y - ys.start) * (self.transforms[1].len() / 2 + 1) * xs.len() + x - xs.start..]
        };
        if width == lanes && first % self.x_modes.len() + width <= self.x_modes.len() {
            return (table(first), xs.len());
        }
        for lane in 0..width {
            let factors = table(first + lane).iter().step_by(xs.len());
            copy.chunks_exact_mut(lanes).zip(factors).for_each(|(vector, factor)| vector[lane] = *factor);
        }
        (copy, lanes)
    }

    fn inverse(&self, spectrum: &mut [Complex<T>], slab: &mut [T]) {
        let (scratch, (rows, filled)) = (&mut *self.scratch(), self.rows(spectrum));
        if D == 3 && self.has_whole_slabs() {
            self.along_y(1, spectrum, scratch);
        }
        let space = [&mut scratch.row[..], &mut scratch.fft];
        dispatch!(level(), simd => rows.inverse(simd, &*self.rows[1], &spectrum[..filled], slab, space));
    }
}

/// The size of the wavenumbers along x and y of a line along the last axis.
fn modes_of(column: usize, x_modes: &Range<usize>, height: usize) -> [usize; 2] {
    let y = column / x_modes.len();
    [x_modes.start + column % x_modes.len(), y.min(height - y)]
}
