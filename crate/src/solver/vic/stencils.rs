//! Where a packet's particles lie on the grid, and the weights of the nodes round them.

use fearless_simd::{Simd, prelude::*};

use super::{
    particles::{Lanes, Packet},
    seeds::Seed,
};
use crate::numerics::{
    grid::{GHOSTS, Grid, LANES},
    kernel::{Kernel, MAX_WIDTH},
    real::{Real, Vector, load, store},
};

/// From the lattice to the grid, in the particles' precision.
pub(super) struct Locator<T> {
    first: [T; 2],
    len: [T; 2],
    /// 0 along an open axis, which does not wrap.
    periods_per_cell: [T; 2],
    pub pitch: usize,
}

impl<T: Real> Locator<T> {
    pub fn new(grid: &Grid<2>) -> Self {
        Self {
            first: grid.axes.map(|axis| T::of(axis.first as f64)),
            len: grid.axes.map(|axis| T::of(axis.len as f64)),
            periods_per_cell: grid.axes.map(|axis| T::of(f64::from(axis.periodic) / axis.len as f64)),
            pitch: grid.stride(1),
        }
    }
}

#[derive(Clone, Copy)]
#[repr(align(64))]
pub(super) struct Stencils<T> {
    /// The grid's cell along each axis, for [`Real::biased_index`].
    cells: [Lanes<T>; 2],
    pub fractions: [Lanes<T>; 2],
    /// By axis and node.
    pub weights: [[Lanes<T>; MAX_WIDTH]; 2],
}

impl<T: Real> Stencils<T> {
    #[inline(always)]
    pub fn new() -> Self {
        let zero = [T::zero(); LANES];
        Self { cells: [zero; 2], fractions: [zero; 2], weights: [[zero; MAX_WIDTH]; 2] }
    }

    /// Finds the cells and the fractions.
    #[inline(always)]
    pub fn place<S: Simd>(&mut self, simd: S, seed: &Seed, packet: &Packet<T>, locator: &Locator<T>) {
        for a in 0..2 {
            for lane in (0..LANES).step_by(Vector::<T, S>::LEN) {
                let shift: Vector<T, S> = load(simd, &packet.0[a], lane);
                let cell = shift.floor() + seed.nodes::<T, S>(simd, a, lane) - locator.first[a];
                let periods = ((cell + T::of(0.5)) * locator.periods_per_cell[a]).floor();
                store(cell - periods * locator.len[a] + T::INDEX_BIAS, &mut self.cells[a], lane);
                store(shift - shift.floor(), &mut self.fractions[a], lane);
            }
        }
    }

    /// Finds the weights along an axis, times `scale` if there is one.
    #[inline(always)]
    pub fn weigh<K: Kernel, S: Simd>(&mut self, simd: S, axis: usize, scale: Option<&Lanes<T>>) {
        for lane in (0..LANES).step_by(Vector::<T, S>::LEN) {
            let fractions: Vector<T, S> = load(simd, &self.fractions[axis], lane);
            for k in 0..K::WIDTH {
                let mut weight = K::weight::<T, S>(simd, k, fractions);
                if let Some(scale) = scale {
                    weight *= load::<S, Vector<T, S>>(simd, scale, lane);
                }
                store(weight, &mut self.weights[axis][k], lane);
            }
        }
    }

    /// The stored node at which a particle's stencil starts.
    #[inline(always)]
    pub fn corner<K: Kernel>(&self, lane: usize, pitch: usize) -> usize {
        self.cells[1][lane].biased_index() * pitch
            + self.cells[0][lane].biased_index()
            + (GHOSTS - K::BEHIND) * (pitch + 1)
    }
}
