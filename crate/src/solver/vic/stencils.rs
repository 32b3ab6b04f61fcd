//! Where a packet's particles lie on the grid, and the weights of the nodes round them.

use fearless_simd::{Simd, prelude::*};

use super::{
    particles::{Lanes, Packet},
    seeds::Seed,
};
use crate::numerics::{
    grid::{GHOSTS, Grid, LANES},
    kernel::{Kernel, MAX_WIDTH},
    real::{MAX_INDEX, Real, Vector, load, store},
};

/// From the lattice to the grid, in the particles' precision.
pub(super) struct Locator<T, const D: usize> {
    first: [T; D],
    len: [T; D],
    /// 0 along an open axis, which does not wrap.
    periods_per_cell: [T; D],
    pitch: usize,
    /// The stored rows in a layer across the last axis.
    layer_rows: usize,
}

impl<T: Real, const D: usize> Locator<T, D> {
    pub fn new(grid: &Grid<D>) -> Self {
        Self {
            first: grid.axes.map(|axis| T::of(axis.first as f64)),
            len: grid.axes.map(|axis| T::of(axis.len as f64)),
            periods_per_cell: grid.axes.map(|axis| T::of(f64::from(axis.periodic) / axis.len as f64)),
            pitch: grid.extent(0),
            layer_rows: if D == 2 { 1 } else { grid.extent(1) },
        }
    }

    /// From a component's row to the next. Its known bound lets the compiler drop a stencil's bounds checks.
    #[inline(always)]
    pub fn pitch(&self) -> usize {
        self.pitch % MAX_INDEX
    }

    /// From a layer to the next, in a field of `width` components.
    #[inline(always)]
    pub fn layer(&self, width: usize) -> usize {
        self.layer_rows * width * self.pitch()
    }

    /// The rows of a stencil in one layer.
    #[inline(always)]
    pub fn rows<K: Kernel>() -> usize {
        if D == 2 { 1 } else { K::WIDTH }
    }

    /// The values from the first to the last of those rows.
    #[inline(always)]
    pub fn span<K: Kernel, S: Simd>(&self, width: usize) -> usize {
        (Self::rows::<K>() * width - 1) * self.pitch() + K::Row::<T, S>::LEN
    }
}

#[derive(Clone, Copy)]
#[repr(align(64))]
pub(super) struct Stencils<T, const D: usize> {
    /// The grid's cell along each axis, for [`Real::biased_index`].
    cells: [Lanes<T>; D],
    /// Of a cell, along x.
    fractions: Lanes<T>,
    /// By node, along y and z.
    weights: [[Lanes<T>; MAX_WIDTH]; 2],
}

impl<T: Real, const D: usize> Stencils<T, D> {
    #[inline(always)]
    pub fn new() -> Self {
        let zero = [T::zero(); LANES];
        Self { cells: [zero; D], fractions: zero, weights: [[zero; MAX_WIDTH]; 2] }
    }

    #[inline(always)]
    pub fn place<K: Kernel, S: Simd>(
        &mut self,
        simd: S,
        seed: &Seed<D>,
        packet: &Packet<T, D>,
        locator: &Locator<T, D>,
    ) {
        for a in 0..D {
            for lane in (0..LANES).step_by(Vector::<T, S>::LEN) {
                let shift: Vector<T, S> = load(simd, &packet.shift[a], lane);
                let cell = shift.floor() + seed.nodes::<T, S>(simd, a, lane) - locator.first[a];
                let periods = ((cell + T::of(0.5)) * locator.periods_per_cell[a]).floor();
                store(cell - periods * locator.len[a] + T::INDEX_BIAS, &mut self.cells[a], lane);
                let fractions = shift - shift.floor();
                if a == 0 {
                    store(fractions, &mut self.fractions, lane);
                    continue;
                }
                for k in 0..K::WIDTH {
                    store(K::weight::<T, S>(simd, k, fractions), &mut self.weights[a - 1][k], lane);
                }
            }
        }
    }

    /// Where a particle's stencil starts in a field of `width` components.
    #[inline(always)]
    pub fn corner<K: Kernel>(&self, lane: usize, locator: &Locator<T, D>, width: usize) -> usize {
        let mut first = [0; 3];
        for (first, cells) in first.iter_mut().zip(&self.cells) {
            *first = cells[lane].biased_index() + GHOSTS - K::BEHIND;
        }
        (first[2] * locator.layer_rows + first[1]) * locator.pitch() * width + first[0]
    }

    /// A particle's weights along x.
    #[inline(always)]
    pub fn along<K: Kernel, S: Simd>(&self, simd: S, lane: usize) -> K::Row<T, S> {
        K::weights(simd, self.fractions[lane])
    }

    /// A particle's weight for a row in a layer of its stencil.
    #[inline(always)]
    pub fn across<K: Kernel, S: Simd>(&self, simd: S, lane: usize, layer: usize, row: usize) -> K::Row<T, S> {
        let weight = K::Row::<T, S>::splat(simd, self.weights[D - 2][layer][lane]);
        if D == 2 { weight } else { weight * self.weights[0][row][lane] }
    }
}
