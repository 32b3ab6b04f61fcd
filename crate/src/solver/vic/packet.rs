//! Particles, a row of [`LANES`] at a time: where they were born, and how far they have gone.

use fearless_simd::{Simd, prelude::*};

use crate::numerics::{
    arithmetic::real::{Real, Vector, load},
    grid::{Grid, LANES},
};

pub(super) type Lanes<T> = [T; LANES];

/// The velocity and then Dω/Dt, each by component, at the particles of a packet.
pub(super) type Sample<T> = [[Lanes<T>; 3]; 2];

/// Up to `LANES` particles on consecutive nodes of a row.
#[derive(Clone, Copy)]
pub(super) struct Seed<const D: usize> {
    /// The lattice node of lane 0.
    pub node: [i32; D],
    /// Which lanes hold a particle.
    pub mask: u16,
}

/// The particles of one seed. Lanes without a particle hold zeros, or what one that is now on another rank left.
#[derive(Clone, Copy)]
#[repr(align(64))]
pub(super) struct Packet<T, const D: usize> {
    pub shift: [Lanes<T>; D],
    /// The Runge-Kutta registers of the shift and of the vorticity.
    pub registers: [[Lanes<T>; D]; 2],
}

impl<const D: usize> Seed<D> {
    #[inline(always)]
    pub fn has(&self, lane: usize) -> bool {
        self.mask >> lane & 1 == 1
    }

    #[inline(always)]
    pub fn has_all(&self, lane: usize, count: usize) -> bool {
        (self.mask >> lane).trailing_ones() as usize >= count
    }

    /// The first lane that holds a particle.
    #[inline(always)]
    pub fn leader(&self) -> usize {
        self.mask.trailing_zeros() as usize % LANES
    }

    /// The last.
    #[inline(always)]
    pub fn last(&self) -> usize {
        (self.mask | 1).ilog2() as usize
    }

    /// Which of a vector of lanes, from `lane` on, hold a particle.
    #[inline(always)]
    pub fn occupied<T: Real, S: Simd>(&self, simd: S, lane: usize) -> <Vector<T, S> as SimdBase<S>>::Mask {
        SimdMask::from_bitmask(simd, u64::from(self.mask >> lane))
    }

    /// The lattice nodes, along an axis, of a vector of lanes.
    #[inline(always)]
    pub fn nodes<T: Real, S: Simd>(&self, simd: S, axis: usize, lane: usize) -> Vector<T, S> {
        let node = Vector::<T, S>::splat(simd, T::of(self.node[axis].into()));
        if axis == 0 { lane_numbers::<T, S>(simd, lane) + node } else { node }
    }

    /// The node of lane 0, on the grid where it was chosen.
    #[inline(always)]
    pub fn on(&self, grid: &Grid<D>) -> [usize; D] {
        let mut node = [0; D];
        for (a, node) in node.iter_mut().enumerate() {
            *node = (i64::from(self.node[a]) - grid.axes[a].first) as usize;
        }
        node
    }
}

/// `lane`, `lane + 1`, and so on, up to `LANES`.
#[inline(always)]
pub(super) fn lane_numbers<T: Real, S: Simd>(simd: S, lane: usize) -> Vector<T, S> {
    let mut numbers = [T::zero(); LANES];
    for (n, number) in numbers.iter_mut().enumerate() {
        *number = T::of(n as f64);
    }
    load(simd, &numbers, lane)
}
