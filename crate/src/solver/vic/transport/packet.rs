//! Particles, a row of [`LANES`] at a time: where they were born, and how far they have gone.

use fearless_simd::{Simd, prelude::*};

use crate::numerics::{
    arithmetic::real::{Real, Vector, load},
    grid::{Grid, IndexBox, LANES},
};

/// The number of packets that are handled, and summarised, together.
pub(super) const GROUP: usize = 8;

/// One number for each particle of a packet.
pub(super) type Lanes<T> = [T; LANES];

/// The velocity and then Dω/Dt, each by component, at the particles of a packet.
pub(super) type Sample<T> = [[Lanes<T>; 3]; 2];

/// The number of components that a deposit spreads: those of the vorticity, or else one scalar.
pub(super) const fn deposited<const D: usize, const IS_SCALAR: bool>() -> usize {
    if IS_SCALAR { 1 } else { Grid::<D>::CURL }
}

/// The number of fields in a [`Sample`], and the components of each. That of a scalar has only the scalar's rate.
pub(super) const fn gathered<const D: usize, const IS_SCALAR: bool>() -> (usize, [usize; 2]) {
    if IS_SCALAR { (1, [1, 0]) } else { (2, [D, Grid::<D>::CURL]) }
}

/// Up to `LANES` particles on consecutive nodes of a row.
#[derive(Clone, Copy)]
pub(super) struct Seed<const D: usize> {
    /// The lattice node of lane 0.
    pub node: [i32; D],
    /// Which lanes hold a particle.
    pub mask: u16,
}

/// The particles of one seed. Lanes without a particle hold zeros, or what a particle that has migrated left behind.
#[derive(Clone, Copy)]
#[repr(align(64))]
pub(super) struct Packet<T, const D: usize> {
    /// The distance from the node of birth, in cells.
    pub shift: [Lanes<T>; D],
    /// The Runge-Kutta registers of the shift and of the vorticity.
    pub registers: [[Lanes<T>; D]; 2],
}

/// Where a group of packets is, and what it carries.
#[derive(Clone, Copy)]
pub(super) struct Summary<const D: usize> {
    /// The cells that its particles are in. It is empty if they have all migrated.
    pub cells: IndexBox<D>,
    /// Σω and Σ|ω|, by component.
    pub sums: [[f64; 2]; 3],
}

/// A list of packets, each with its seed, and a summary of each [`GROUP`] of them.
pub(super) struct Packets<T, const D: usize> {
    pub seeds: Vec<Seed<D>>,
    pub packets: Vec<Packet<T, D>>,
    pub summaries: Vec<Summary<D>>,
    /// For each packet of particles that carry a scalar: its value now, and its value at the start of the step with its
    /// Runge-Kutta register. Both lists are empty otherwise.
    pub scalars: Vec<Lanes<T>>,
    pub scalar_states: Vec<[Lanes<T>; 2]>,
}

impl<T, const D: usize> Default for Packets<T, D> {
    fn default() -> Self {
        Self {
            seeds: Vec::new(),
            packets: Vec::new(),
            summaries: Vec::new(),
            scalars: Vec::new(),
            scalar_states: Vec::new(),
        }
    }
}

impl<T, const D: usize> Packets<T, D> {
    /// The number of [`Lanes`] that their vorticity fills.
    pub fn strength_count(&self) -> usize {
        self.seeds.len() * Grid::<D>::CURL
    }
}

impl<T: Real, const D: usize> Packets<T, D> {
    /// Makes room for particles on these seeds. The first stage of a step fills them in.
    pub fn reset(&mut self, seeds: &[Seed<D>]) {
        seeds.clone_into(&mut self.seeds);
        if self.packets.capacity() < seeds.len() {
            // A growing flow gets an eighth to spare; doubling would not fit the estimate of memory.
            let spare = self.packets.len() / 8;
            self.packets = Vec::new();
            self.packets.reserve_exact(seeds.len() + spare);
        }
        self.packets.resize(seeds.len(), Packet::zero());
    }
}

impl<T: Real, const D: usize> Packet<T, D> {
    #[inline(always)]
    pub fn zero() -> Self {
        Self { shift: [[T::zero(); LANES]; D], registers: [[[T::zero(); LANES]; D]; 2] }
    }

    /// A box round the cells that its particles are in.
    pub fn cells(&self, seed: &Seed<D>) -> IndexBox<D> {
        let ends = |a: usize| {
            let (mut low, mut high) = (f64::INFINITY, f64::NEG_INFINITY);
            for lane in (0..LANES).filter(|&lane| seed.has(lane)) {
                let offset = self.shift[a][lane].wide() + if a == 0 { lane as f64 } else { 0.0 };
                (low, high) =
                    (if offset < low { offset } else { low }, if offset > high { offset } else { high });
            }
            [low, high].map(|offset| (offset.floor() + f64::from(seed.node[a])) as i64)
        };
        IndexBox::from_ends(std::array::from_fn(ends))
    }
}

impl<const D: usize> Seed<D> {
    /// The lattice node where the particle in a lane was born.
    pub fn node_of(&self, lane: usize) -> [i64; D] {
        std::array::from_fn(|a| i64::from(self.node[a]) + if a == 0 { lane as i64 } else { 0 })
    }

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

    /// The last lane that holds a particle.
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

    /// The node of lane 0, by the own numbers of the patch where it was born.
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
pub(crate) fn lane_numbers<T: Real, S: Simd>(simd: S, lane: usize) -> Vector<T, S> {
    load(simd, T::LANE_NUMBERS, lane)
}
