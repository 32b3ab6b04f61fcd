//! Where a packet's particles lie on the grid, and the weights of the nodes round them.

use fearless_simd::{Simd, prelude::*};

use super::packet::{Lanes, Packet, Seed};
use crate::numerics::{
    arithmetic::real::{MAX_INDEX, Real, Vector, load, prefetch, store},
    grid::{
        Axis, GHOSTS, Grid, LANES,
        kernel::{Kernel, MAX_WIDTH, Table},
    },
};

/// Finds where lattice cells are stored in a patch, in the particles' precision.
pub(super) struct Locator<T, const D: usize> {
    first: [T; D],
    len: [T; D],
    /// This is 0 along an open axis, which does not wrap.
    periods_per_cell: [T; D],
    axes: [Axis; D],
    pitch: usize,
    /// The number of stored rows in a layer across the last axis.
    layer_rows: usize,
}

impl<T: Real, const D: usize> Locator<T, D> {
    pub fn new(grid: &Grid<D>) -> Self {
        Self {
            first: grid.axes.map(|axis| T::of(axis.first as f64)),
            len: grid.axes.map(|axis| T::of(axis.whole().len as f64)),
            periods_per_cell: grid.axes.map(|axis| T::of(f64::from(axis.periodic) / axis.whole().len as f64)),
            axes: grid.axes,
            pitch: grid.extent(0),
            layer_rows: if D == 2 { 1 } else { grid.extent(1) },
        }
    }

    /// The stored node along axis `a` where the stencil of lane 0 starts after a shift by whole `cells`, if `len` nodes
    /// from each particle's start are all stored.
    #[inline(always)]
    pub fn start<K: Kernel>(&self, a: usize, seed: &Seed<D>, cells: T, len: usize) -> Option<usize> {
        let (axis, last) = (&self.axes[a], if a == 0 { seed.last() } else { 0 });
        let (mut cell, period) =
            ((cells.wide() + f64::from(seed.node[a])) as i32 as i64 - axis.first, axis.whole().len as i64);
        let middle = cell + last as i64 / 2;
        if axis.periodic && !(0..period).contains(&middle) {
            cell -= middle.div_euclid(period) * period;
        }
        let start = usize::try_from(cell + (GHOSTS - K::BEHIND) as i64).ok()?;
        (start + last + len <= axis.len + 2 * GHOSTS).then_some(start)
    }

    /// The distance in memory from a component's row to the next. Its known bound lets the compiler drop a stencil's bounds checks.
    #[inline(always)]
    pub fn pitch(&self) -> usize {
        self.pitch % MAX_INDEX
    }

    /// The distance in memory from a layer to the next, in a field of `width` components.
    #[inline(always)]
    pub fn layer(&self, width: usize) -> usize {
        self.layer_rows * width * self.pitch()
    }

    /// The number of rows that a stencil has in one layer.
    #[inline(always)]
    pub fn rows<K: Kernel>() -> usize {
        if D == 2 { 1 } else { K::WIDTH }
    }

    /// The number of stored values from the start of the first of those rows to `lanes` past the start of the last.
    #[inline(always)]
    pub fn span<K: Kernel>(&self, width: usize, lanes: usize) -> usize {
        (Self::rows::<K>() * width - 1) * self.pitch() + lanes
    }
}

/// The stencils of the particles of one packet.
#[derive(Clone, Copy)]
#[repr(align(64))]
pub(super) struct Stencils<T, const D: usize> {
    /// Where the first row of each stencil is stored in a scalar field, and its first node in that row.
    rows: [usize; LANES],
    columns: [usize; LANES],
    /// Each particle's distance along x from the node before it, in cells.
    fractions: Lanes<T>,
    /// The weight of each row of the stencil, in the order of storage.
    weights: [Lanes<T>; MAX_WIDTH * MAX_WIDTH],
}

impl<T: Real, const D: usize> Stencils<T, D> {
    #[inline(always)]
    pub fn new() -> Self {
        let zero = [T::zero(); LANES];
        Self {
            rows: [0; LANES],
            columns: [0; LANES],
            fractions: zero,
            weights: [zero; MAX_WIDTH * MAX_WIDTH],
        }
    }

    #[inline(always)]
    pub fn place<K: Kernel, S: Simd>(
        &mut self,
        simd: S,
        table: &Table<T>,
        seed: &Seed<D>,
        packet: &Packet<T, D>,
        locator: &Locator<T, D>,
    ) {
        let mut first = [[T::INDEX_BIAS; LANES]; 3];
        for lane in (0..LANES).step_by(Vector::<T, S>::LEN) {
            let mut weights = [[Vector::<T, S>::splat(simd, T::one()); MAX_WIDTH]; 3];
            for a in 0..D {
                let shift: Vector<T, S> = load(simd, &packet.shift[a], lane);
                let cell = shift.floor() + seed.nodes::<T, S>(simd, a, lane) - locator.first[a];
                let periods = ((cell + T::of(0.5)) * locator.periods_per_cell[a]).floor();
                let bias = T::INDEX_BIAS + T::of((GHOSTS - K::BEHIND) as f64);
                store(cell - periods * locator.len[a] + bias, &mut first[a], lane);
                let fractions = shift - shift.floor();
                if a == 0 {
                    store(fractions, &mut self.fractions, lane);
                    continue;
                }
                weights[a] = table.by_node::<K, S>(simd, fractions);
            }
            for k in 0..if D == 2 { 1 } else { K::WIDTH } {
                for j in 0..K::WIDTH {
                    store(weights[1][j] * weights[2][k], &mut self.weights[k * K::WIDTH + j], lane);
                }
            }
        }
        for lane in 0..LANES {
            let [x, y, z] = &first;
            self.columns[lane] = x[lane].biased_index();
            self.rows[lane] =
                (z[lane].biased_index() * locator.layer_rows + y[lane].biased_index()) * locator.pitch();
        }
    }

    /// Where a particle's stencil starts in a field of `width` components.
    #[inline(always)]
    pub fn corner(&self, lane: usize, width: usize) -> usize {
        self.rows[lane] * width + self.columns[lane]
    }

    /// Whether `N` particles from `lane` on have stencils in the same rows, and within the same eight nodes of them.
    ///
    /// Most neighbours do, and then one pass over the nodes serves them all.
    #[inline(always)]
    pub fn share<K: Kernel, const N: usize>(
        &self,
        seed: &Seed<D>,
        lane: usize,
        locator: &Locator<T, D>,
    ) -> bool {
        if !seed.has_all(lane, N) {
            return false;
        }
        let mut shared = self.columns[lane] + 8 <= locator.pitch();
        for other in lane + 1..lane + N {
            shared &= (self.rows[other] == self.rows[lane])
                & (self.columns[other].wrapping_sub(self.columns[lane]) <= 8 - K::WIDTH);
        }
        shared
    }

    /// A particle's weights along x, from the corner of the particle in the lane `leader`.
    #[inline(always)]
    pub fn along<K: Kernel, S: Simd, V: SimdFloat<S, Element = T>>(
        &self,
        simd: S,
        table: &Table<T>,
        lane: usize,
        leader: usize,
    ) -> V {
        table.weights::<K, S, V>(simd, self.fractions[lane], self.columns[lane] - self.columns[leader])
    }

    /// A particle's weight for a row in a layer of its stencil.
    #[inline(always)]
    pub fn across<K: Kernel>(&self, lane: usize, layer: usize, row: usize) -> T {
        self.weights[layer * Locator::<T, D>::rows::<K>() + row][lane]
    }

    /// Fetches a row beyond a packet's stencils, which the next rows of particles will want. A processor cannot
    /// foresee so many short streams.
    #[inline(always)]
    pub fn fetch_ahead<K: Kernel, S: Simd>(
        simd: S,
        field: &[T],
        corner: usize,
        locator: &Locator<T, D>,
        width: usize,
    ) {
        for layer in 0..if D == 3 { K::WIDTH } else { 0 } {
            for c in 0..width {
                let ahead = layer * locator.layer(width) + ((K::WIDTH + 1) * width + c) * locator.pitch();
                prefetch(simd, field, corner.wrapping_add(ahead), LANES);
            }
        }
    }
}
