//! The transfers of a packet whose particles have kept their formation (Chatelain 2008 eq 7, 8 and 10).
//!
//! Where the flow is smooth, neighbours move by the same whole number of cells, or by one more. Each node of their
//! stencils is then a row of consecutive nodes, and a lane can take a particle.

use fearless_simd::{Simd, prelude::*};

use super::{
    packet::{Lanes, Packet, Sample, Seed},
    stencils::Locator,
};
use crate::numerics::{
    arithmetic::real::{Real, Vector, load, store, unrolled},
    grid::{
        Grid, LANES,
        kernel::{Kernel, MAX_WIDTH, Table},
    },
};

/// A packet with fewer particles than this is quicker to transfer one by one.
const MIN_PARTICLES: u32 = 6;

/// The most nodes that the stencils of a packet span along an axis.
const WIDEST: usize = MAX_WIDTH + 1;

/// A value for each particle, from [`MARGIN`] on, with zeros round them.
type Padded<T> = [T; 3 * LANES];
const MARGIN: usize = LANES;

#[repr(align(64))]
pub(super) struct Formation<T, const D: usize> {
    /// The weight of each node of the stencils, along each axis.
    weights: [[Padded<T>; WIDEST]; D],
    /// Working space: the weights of each row of a stencil, and each component's strength times those along x.
    rows: [Padded<T>; WIDEST * WIDEST],
    shares: [[Padded<T>; 3]; WIDEST],
    /// The stored node where the stencil of lane 0 starts, and how many nodes it has.
    corner: [usize; D],
    lens: [usize; D],
}

impl<T: Real, const D: usize> Formation<T, D> {
    pub fn new() -> Self {
        let zeros = [T::zero(); 3 * LANES];
        Self {
            weights: [[zeros; WIDEST]; D],
            rows: [zeros; WIDEST * WIDEST],
            shares: [[zeros; 3]; WIDEST],
            corner: [0; D],
            lens: [0; D],
        }
    }

    /// Whether the packet is in formation, and clear of a periodic edge. If so, this takes its weights.
    #[inline(always)]
    pub fn place<K: Kernel, S: Simd>(
        &mut self,
        simd: S,
        table: &Table<T>,
        seed: &Seed<D>,
        packet: &Packet<T, D>,
        locator: &Locator<T, D>,
    ) -> bool {
        if seed.mask.count_ones() < MIN_PARTICLES {
            return false;
        }
        let mut least = [T::zero(); D];
        for (a, least) in least.iter_mut().enumerate() {
            let leader = Vector::<T, S>::splat(simd, packet.shift[a][seed.leader()]).floor();
            let (mut below, mut above, mut far) = (0, 0, 0);
            for lane in (0..LANES).step_by(Vector::<T, S>::LEN) {
                let apart = load::<S, Vector<T, S>>(simd, &packet.shift[a], lane).floor() - leader;
                below |= apart.simd_lt(T::zero()).to_bitmask() << lane;
                above |= apart.simd_gt(T::zero()).to_bitmask() << lane;
                far |= apart.abs().simd_gt(T::one()).to_bitmask() << lane;
            }
            let mask = u64::from(seed.mask);
            let (below, above) = (below & mask != 0, above & mask != 0);
            if far & mask != 0 || (below && above) {
                return false;
            }
            *least = leader[0] - T::of(f64::from(below));
            self.lens[a] = K::WIDTH + usize::from(below || above);
            let Some(corner) = locator.start::<K>(a, seed, *least, self.lens[a]) else { return false };
            self.corner[a] = corner;
        }
        // The nodes are taken in whole vectors, which must stay within a row.
        if (self.corner[0] + LANES + self.lens[0] - 1).max(2 * LANES) > locator.pitch() {
            return false;
        }
        let zero = Vector::<T, S>::splat(simd, T::zero());
        for (a, weights) in self.weights.iter_mut().enumerate() {
            for lane in (0..LANES).step_by(Vector::<T, S>::LEN) {
                let shift: Vector<T, S> = load(simd, &packet.shift[a], lane);
                let (is_ahead, fractions, mut before) =
                    (shift.floor().simd_gt(least[a]), shift - shift.floor(), zero);
                let own = table.by_node::<K, S>(simd, fractions);
                for k in 0..K::WIDTH {
                    store(is_ahead.select(before, own[k]), &mut weights[k], MARGIN + lane);
                    before = own[k];
                }
                store(is_ahead.select(before, zero), &mut weights[K::WIDTH], MARGIN + lane);
            }
        }
        true
    }

    /// The number of rows that a stencil has in each layer.
    #[inline(always)]
    fn layer_rows(&self) -> usize {
        if D == 2 { 1 } else { self.lens[1] }
    }

    /// Where the stencils start in a field of `width` components.
    #[inline(always)]
    pub fn corner(&self, locator: &Locator<T, D>, width: usize) -> usize {
        self.corner[D - 1] * locator.layer(width)
            + (D - 2) * self.corner[1] * width * locator.pitch()
            + self.corner[0]
    }

    /// Interpolates both fields at the particles. Lanes without a particle get arbitrary values.
    #[inline(always)]
    pub fn gather<K: Kernel, S: Simd>(
        &self,
        simd: S,
        fields: [&[T]; 2],
        locator: &Locator<T, D>,
        sample: &mut Sample<T>,
    ) {
        match (K::WIDTH, self.lens[0] > K::WIDTH) {
            (4, false) => self.gather_rows::<S, 4>(simd, fields, locator, sample),
            (4, true) => self.gather_rows::<S, 5>(simd, fields, locator, sample),
            (_, false) => self.gather_rows::<S, 6>(simd, fields, locator, sample),
            (_, true) => self.gather_rows::<S, 7>(simd, fields, locator, sample),
        }
    }

    /// [`Self::gather`], for stencils of `W` nodes along x.
    #[inline(always)]
    fn gather_rows<S: Simd, const W: usize>(
        &self,
        simd: S,
        fields: [&[T]; 2],
        locator: &Locator<T, D>,
        sample: &mut Sample<T>,
    ) {
        let (zero, pitch, widths) =
            (Vector::<T, S>::splat(simd, T::zero()), locator.pitch(), [D, Grid::<D>::CURL]);
        for lane in (0..LANES).step_by(Vector::<T, S>::LEN) {
            let (mut along, mut sums) = ([zero; W], [[zero; 3]; 2]);
            for (along, weights) in along.iter_mut().zip(&self.weights[0]) {
                *along = load(simd, weights, MARGIN + lane);
            }
            for (layer, outer) in self.weights[D - 1][..self.lens[D - 1]].iter().enumerate() {
                for (row, inner) in self.weights[1][..self.layer_rows()].iter().enumerate() {
                    let mut weight: Vector<T, S> = load(simd, outer, MARGIN + lane);
                    if D == 3 {
                        weight *= load::<S, Vector<T, S>>(simd, inner, MARGIN + lane);
                    }
                    unrolled!(f in 0..2, {
                        let width = widths[f];
                        let at = self.corner(locator, width)
                            + layer * locator.layer(width)
                            + row * width * pitch
                            + lane;
                        let nodes = &fields[f][at..][..(width - 1) * pitch + W - 1 + Vector::<T, S>::LEN];
                        for (c, sum) in sums[f][..width].iter_mut().enumerate() {
                            let nodes = &nodes[c * pitch..][..W - 1 + Vector::<T, S>::LEN];
                            let mut line = load::<S, Vector<T, S>>(simd, nodes, 0) * along[0];
                            for (k, along) in along.iter().enumerate().skip(1) {
                                line = load::<S, Vector<T, S>>(simd, nodes, k).mul_add(*along, line);
                            }
                            *sum = line.mul_add(weight, *sum);
                        }
                    });
                }
            }
            for (f, width) in widths.into_iter().enumerate() {
                for c in 0..width {
                    store(sums[f][c], &mut sample[f][c], lane);
                }
            }
        }
    }

    /// Adds `strengths` to the whole layers of a field that `nodes` holds, from the index `start` on.
    #[inline(always)]
    pub fn deposit<K: Kernel, S: Simd>(
        &mut self,
        simd: S,
        strengths: &[Lanes<T>; 3],
        locator: &Locator<T, D>,
        (nodes, start): (&mut [T], usize),
    ) {
        let (layers, rows) = (self.lens[D - 1], self.layer_rows());
        for lane in (0..LANES).step_by(Vector::<T, S>::LEN) {
            let at = MARGIN + lane;
            for (shares, weights) in self.shares.iter_mut().zip(&self.weights[0]).take(K::WIDTH + 1) {
                for c in 0..Grid::<D>::CURL {
                    let strength: Vector<T, S> = load(simd, &strengths[c], lane);
                    store(strength * load::<S, Vector<T, S>>(simd, weights, at), &mut shares[c], at);
                }
            }
            for layer in 0..if D == 3 { layers } else { 0 } {
                let outer: Vector<T, S> = load(simd, &self.weights[D - 1][layer], at);
                for (row, inner) in self.rows[layer * rows..][..rows].iter_mut().zip(&self.weights[1]) {
                    store(outer * load::<S, Vector<T, S>>(simd, inner, at), row, at);
                }
            }
        }
        match (K::WIDTH, self.lens[0] > K::WIDTH) {
            (4, false) => self.deposit_rows::<S, 4>(simd, locator, nodes, start),
            (4, true) => self.deposit_rows::<S, 5>(simd, locator, nodes, start),
            (_, false) => self.deposit_rows::<S, 6>(simd, locator, nodes, start),
            (_, true) => self.deposit_rows::<S, 7>(simd, locator, nodes, start),
        }
    }

    /// Each vector of nodes collects from the `W` particles before it, so that it is stored just once.
    #[inline(always)]
    fn deposit_rows<S: Simd, const W: usize>(
        &self,
        simd: S,
        locator: &Locator<T, D>,
        nodes: &mut [T],
        start: usize,
    ) {
        let (lanes, pitch, width, rows) =
            (Vector::<T, S>::LEN, locator.pitch(), Grid::<D>::CURL, self.layer_rows());
        // The spare lanes go before the stencils as far as that aligns the stores, or keeps them within the row.
        let len = (LANES + W - 1).next_multiple_of(lanes);
        let lead =
            (self.corner[0] % 4).min(len + 1 - LANES - W).max((self.corner[0] + len).saturating_sub(pitch))
                % LANES;
        let (corner, weights) = (
            self.corner(locator, width).wrapping_sub(start),
            if D == 2 { &self.weights[1][..] } else { &self.rows },
        );
        for first in (0..len).step_by(lanes) {
            let mut shares = [[Vector::<T, S>::splat(simd, T::zero()); 3]; W];
            let particles = MARGIN + first + 1 - W - lead..MARGIN + first + lanes - lead;
            for (k, shares) in shares.iter_mut().enumerate() {
                for (c, share) in shares[..width].iter_mut().enumerate() {
                    *share = load(simd, &self.shares[k][c][particles.clone()], W - 1 - k);
                }
            }
            for layer in 0..self.lens[D - 1] {
                // Layers before the band wrap round to indices past its end.
                let at = corner.wrapping_add(layer * locator.layer(width) + first).wrapping_sub(lead);
                let Some(nodes) = nodes.get_mut(at..) else { continue };
                if nodes.is_empty() {
                    continue;
                }
                for (row, weights) in weights[layer * rows..][..rows].iter().enumerate() {
                    let (nodes, weights) = (
                        &mut nodes[row * width * pitch..][..(width - 1) * pitch + lanes],
                        &weights[particles.clone()],
                    );
                    let mut sums = shares[0];
                    for (c, sum) in sums[..width].iter_mut().enumerate() {
                        *sum = load(simd, nodes, c * pitch);
                    }
                    for (k, shares) in shares.iter().enumerate() {
                        let weight: Vector<T, S> = load(simd, weights, W - 1 - k);
                        for c in 0..width {
                            sums[c] = shares[c].mul_add(weight, sums[c]);
                        }
                    }
                    for (c, sum) in sums[..width].iter().enumerate() {
                        store(*sum, nodes, c * pitch);
                    }
                }
            }
        }
    }
}
