//! The transfers of a packet whose particles have kept their formation (Chatelain 2008 eq 7, 8 and 10).
//!
//! Where the flow is smooth, neighbours move by the same whole number of cells, or by one more. Each node of their
//! stencils is then a row of consecutive nodes, and a lane can take a particle.

use fearless_simd::{Simd, prelude::*};

use super::{
    packet::{Lanes, Packet, Sample, Seed, deposited, gathered},
    stencils::Locator,
};
use crate::numerics::{
    arithmetic::real::{Real, Vector, load, store, unrolled},
    grid::{
        LANES,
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

    /// Interpolates the fields at the particles. Lanes without a particle get arbitrary values.
    #[inline(always)]
    pub fn gather<K: Kernel, S: Simd, const IS_SCALAR: bool>(
        &self,
        simd: S,
        fields: [&[T]; 2],
        locator: &Locator<T, D>,
        sample: &mut Sample<T>,
    ) {
        match (K::WIDTH, self.lens[0] > K::WIDTH) {
            (4, false) => self.gather_rows::<S, 4, IS_SCALAR>(simd, fields, locator, sample),
            (4, true) => self.gather_rows::<S, 5, IS_SCALAR>(simd, fields, locator, sample),
            (_, false) => self.gather_rows::<S, 6, IS_SCALAR>(simd, fields, locator, sample),
            (_, true) => self.gather_rows::<S, 7, IS_SCALAR>(simd, fields, locator, sample),
        }
    }

    /// [`Self::gather`], for stencils of `W` nodes along x.
    #[inline(always)]
    fn gather_rows<S: Simd, const W: usize, const IS_SCALAR: bool>(
        &self,
        simd: S,
        fields: [&[T]; 2],
        locator: &Locator<T, D>,
        sample: &mut Sample<T>,
    ) {
        let (zero, pitch, (count, widths)) =
            (Vector::<T, S>::splat(simd, T::zero()), locator.pitch(), const { gathered::<D, IS_SCALAR>() });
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
                    unrolled!(f in 0..count, {
                        let width = widths[f];
                        let at = self.corner(locator, width)
                            + layer * locator.layer(width)
                            + row * width * pitch
                            + lane;
                        let nodes = &fields[f][at..][..(width - 1) * pitch + span::<T, S, W>()];
                        for (c, sum) in sums[f][..width].iter_mut().enumerate() {
                            let nodes = shifted::<T, S, W>(simd, &nodes[c * pitch..][..span::<T, S, W>()]);
                            let mut line = nodes[0] * along[0];
                            for k in 1..W {
                                line = nodes[k].mul_add(along[k], line);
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
    pub fn deposit<K: Kernel, S: Simd, const IS_SCALAR: bool>(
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
                for c in 0..deposited::<D, IS_SCALAR>() {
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
            (4, false) => self.deposit_rows::<S, 4, IS_SCALAR>(simd, locator, nodes, start),
            (4, true) => self.deposit_rows::<S, 5, IS_SCALAR>(simd, locator, nodes, start),
            (_, false) => self.deposit_rows::<S, 6, IS_SCALAR>(simd, locator, nodes, start),
            (_, true) => self.deposit_rows::<S, 7, IS_SCALAR>(simd, locator, nodes, start),
        }
    }

    /// Each vector of nodes collects from the `W` particles before it, so that it is stored just once.
    #[inline(always)]
    fn deposit_rows<S: Simd, const W: usize, const IS_SCALAR: bool>(
        &self,
        simd: S,
        locator: &Locator<T, D>,
        nodes: &mut [T],
        start: usize,
    ) {
        let (lanes, pitch) = (Vector::<T, S>::LEN, locator.pitch());
        // The nodes past the last particle are few, and a narrow vector takes them sooner than a wide one.
        let tail = if lanes < 8 { (W - 1).next_multiple_of(lanes) } else { (W - 1).next_multiple_of(4) };
        // The spare lanes go before the stencils as far as that aligns the stores, or keeps them within the row.
        let lead =
            (self.corner[0] % 4).min(tail + 1 - W).max((self.corner[0] + LANES + tail).saturating_sub(pitch))
                % LANES;
        for first in (0..if lanes < 8 { LANES + tail } else { LANES }).step_by(lanes) {
            self.deposit_vector::<S, Vector<T, S>, W, IS_SCALAR>(simd, locator, (nodes, start), first, lead);
        }
        if lanes >= 8 && tail == 4 {
            self.deposit_vector::<S, T::X4<S>, W, IS_SCALAR>(simd, locator, (nodes, start), LANES, lead);
        } else if lanes >= 8 {
            self.deposit_vector::<S, T::X8<S>, W, IS_SCALAR>(simd, locator, (nodes, start), LANES, lead);
        }
    }

    /// Adds to a vector of nodes in every row of the stencils, from `first - lead` nodes past their corner.
    #[inline(always)]
    fn deposit_vector<S: Simd, V: SimdFloat<S, Element = T>, const W: usize, const IS_SCALAR: bool>(
        &self,
        simd: S,
        locator: &Locator<T, D>,
        (nodes, start): (&mut [T], usize),
        first: usize,
        lead: usize,
    ) {
        let (pitch, width, rows) = (locator.pitch(), deposited::<D, IS_SCALAR>(), self.layer_rows());
        let (corner, weights) = (
            self.corner(locator, width).wrapping_sub(start),
            if D == 2 { &self.weights[1][..] } else { &self.rows },
        );
        let mut shares = [[V::splat(simd, T::zero()); 3]; W];
        let particles = MARGIN + first + 1 - W - lead..MARGIN + first + V::LEN - lead;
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
                    &mut nodes[row * width * pitch..][..(width - 1) * pitch + V::LEN],
                    &weights[particles.clone()],
                );
                let mut sums = shares[0];
                for (c, sum) in sums[..width].iter_mut().enumerate() {
                    *sum = load(simd, nodes, c * pitch);
                }
                for (k, shares) in shares.iter().enumerate() {
                    let weight: V = load(simd, weights, W - 1 - k);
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

/// Whether a vector is a whole cache line. A load that is not aligned then always takes two, and a shift is quicker.
#[inline(always)]
fn fills_a_line<T: Real, S: Simd>() -> bool {
    Vector::<T, S>::LEN * size_of::<T>() == 64
}

/// The number of nodes that [`shifted`] reads.
#[inline(always)]
fn span<T: Real, S: Simd, const W: usize>() -> usize {
    Vector::<T, S>::LEN + if fills_a_line::<T, S>() { Vector::<T, S>::LEN } else { W - 1 }
}

/// The vectors that start at each of the first `W` nodes.
#[inline(always)]
fn shifted<T: Real, S: Simd, const W: usize>(simd: S, nodes: &[T]) -> [Vector<T, S>; W] {
    let low: Vector<T, S> = load(simd, nodes, 0);
    let mut vectors = [low; W];
    for (k, vector) in vectors.iter_mut().enumerate().skip(1) {
        *vector = if fills_a_line::<T, S>() {
            let high: Vector<T, S> = load(simd, nodes, Vector::<T, S>::LEN);
            match k {
                1 => low.slide::<1>(high),
                2 => low.slide::<2>(high),
                3 => low.slide::<3>(high),
                4 => low.slide::<4>(high),
                5 => low.slide::<5>(high),
                _ => low.slide::<6>(high),
            }
        } else {
            load(simd, nodes, k)
        };
    }
    vectors
}
