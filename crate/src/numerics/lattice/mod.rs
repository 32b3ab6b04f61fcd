//! The lattice that particles are redistributed on, and strengths on its nodes (Winckelmans 2005 section 5).

use std::collections::HashMap;

use glam::{DMat3, DVec3, I64Vec3};
use serde::Deserialize;

use super::{
    kernel::{Kernel, M4, M6, MAX_WIDTH},
    summation::Particle,
};

/// Nodes in a block of [`Nodes`].
const BLOCK: usize = 64;

/// How a particle's strength is shared among the nodes round it.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Remeshing {
    Lambda0,
    Lambda1,
    Lambda2,
    Lambda3,
    M4,
    M6,
}

impl Remeshing {
    /// The nodes that a particle at this place along an axis reaches, with their weights.
    ///
    /// Λ₀ to Λ₃ (eq 34 and 35) are Lagrange's polynomials on the nearest one to four nodes. Choosing those by rounding
    /// keeps the weights whole midway between two nodes.
    fn stencil(self, place: f64) -> impl Iterator<Item = (i64, f64)> {
        let width = [1, 2, 3, 4, M4::WIDTH, M6::WIDTH][self as usize];
        let first = (place + 1.0 - 0.5 * width as f64).floor();
        let piece = |powers: &[[f64; 8]], k: usize| {
            let fraction = place - first - (width / 2 - 1) as f64;
            powers.iter().fold(0.0, |sum, power| sum * fraction + power[k])
        };
        let factor = |k: usize, other: usize| (place - first - other as f64) / (k as f64 - other as f64);
        let weights: [f64; MAX_WIDTH] = std::array::from_fn(|k| match self {
            Self::M4 => piece(M4::POLYNOMIALS, k),
            Self::M6 => piece(M6::POLYNOMIALS, k),
            _ => (0..width).filter(|&other| other != k).map(|other| factor(k, other)).product(),
        });
        (first as i64..).zip(weights).take(width).filter(|&(_, weight)| weight != 0.0)
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Lattice {
    pub dimensions: usize,
    /// A node. The spacing is least there.
    pub origin: DVec3,
    pub spacing: f64,
    /// The nodes in a period along x.
    pub period: Option<i64>,
    /// With this length L, the spacing along each open axis grows as √(1 + d²/L²) with the distance d from the origin.
    pub stretch: Option<f64>,
    /// σ over the spacing.
    pub overlap: f64,
}

impl Lattice {
    /// Of the period.
    pub fn length(&self) -> Option<f64> {
        self.period.map(|nodes| nodes as f64 * self.spacing)
    }

    fn stretch_along(&self, axis: usize) -> Option<f64> {
        self.stretch.filter(|_| axis > 0 || self.period.is_none())
    }

    /// Where a point is along an axis, in nodes.
    fn place(&self, point: DVec3, axis: usize) -> f64 {
        let distance = point[axis] - self.origin[axis];
        let place =
            self.stretch_along(axis).map_or(distance, |length| length * libm::asinh(distance / length))
                / self.spacing;
        // A particle that has not left its node stays on it, despite rounding.
        if (place - place.round()).abs() < 1e-13 * (1.0 + place.abs()) { place.round() } else { place }
            .clamp(-1e15, 1e15)
    }

    fn position(&self, node: I64Vec3) -> DVec3 {
        let distance = |axis: usize| {
            let even = node[axis] as f64 * self.spacing;
            self.stretch_along(axis).map_or(even, |length| length * libm::sinh(even / length))
        };
        self.origin + DVec3::from([0, 1, 2].map(distance))
    }

    /// The particle that the lattice would put at a point.
    pub fn particle(&self, position: DVec3, strength: DVec3) -> Particle {
        let side = |axis: usize| {
            let ratio =
                self.stretch_along(axis).map_or(0.0, |length| (position[axis] - self.origin[axis]) / length);
            self.spacing * (1.0 + ratio * ratio).sqrt()
        };
        let sides = (0..self.dimensions).map(side);
        Particle {
            position,
            strength,
            core: self.overlap * sides.clone().fold(0.0, f64::max),
            volume: sides.product(),
        }
    }

    fn wrapped(&self, axis: usize, node: i64) -> i64 {
        self.period.filter(|_| axis == 0).map_or(node, |period| node.rem_euclid(period))
    }

    /// The nodes along a side of a block, as a power of two.
    fn block_bits(&self) -> u32 {
        BLOCK.ilog2() / self.dimensions as u32
    }
}

/// Strengths on the nodes of a lattice, in blocks that exist only where they are needed.
pub(crate) struct Nodes<'a> {
    lattice: &'a Lattice,
    blocks: Vec<Block>,
    places: HashMap<I64Vec3, usize>,
}

struct Block {
    corner: I64Vec3,
    strengths: [DVec3; BLOCK],
    /// A bit for each node that gets a particle.
    kept: u64,
}

/// Which particles are too weak to keep.
#[derive(Clone, Copy)]
pub(crate) struct Thinning {
    /// Vorticity below this is weak.
    pub threshold: f64,
    /// The most that may be dropped, as a part of Σ|α|.
    pub budget: f64,
    /// Layers of nodes round the strong ones that get particles too, for vorticity to diffuse into.
    pub halo: usize,
}

impl<'a> Nodes<'a> {
    pub fn new(lattice: &'a Lattice) -> Self {
        Self { lattice, blocks: Vec::new(), places: HashMap::new() }
    }

    pub fn bytes(&self) -> f64 {
        (self.blocks.len() * size_of::<Block>()) as f64
    }

    /// The block of a node, made if need be.
    fn block(&mut self, node: I64Vec3) -> usize {
        let corner = node >> self.lattice.block_bits() << self.lattice.block_bits();
        *self.places.entry(corner).or_insert_with(|| {
            self.blocks.push(Block { corner, strengths: [DVec3::ZERO; BLOCK], kept: 0 });
            self.blocks.len() - 1
        })
    }

    fn slot(&self, block: usize, node: I64Vec3) -> usize {
        let (within, bits) = (node - self.blocks[block].corner, self.lattice.block_bits());
        (within.x + (within.y << bits) + (within.z << (2 * bits))) as usize
    }

    fn node(&self, (block, slot): (usize, usize)) -> I64Vec3 {
        let (side, slot) = (1 << self.lattice.block_bits(), slot as i64);
        self.blocks[block].corner + I64Vec3::new(slot % side, slot / side % side, slot / (side * side))
    }

    /// Shares a strength among the nodes round its position.
    pub fn add(&mut self, scheme: Remeshing, position: DVec3, strength: DVec3) {
        let (lattice, mut stencils, mut lens) = (self.lattice, [[(0, 1.0); MAX_WIDTH]; 3], [0, 0, 1]);
        for axis in 0..lattice.dimensions {
            let shares = scheme.stencil(lattice.place(position, axis));
            let slots = stencils[axis].iter_mut().zip(shares);
            lens[axis] =
                slots.map(|(slot, (node, weight))| *slot = (lattice.wrapped(axis, node), weight)).count();
        }
        let bits = lattice.block_bits();
        let runs =
            |axis: usize| stencils[axis][..lens[axis]].chunk_by(move |a, b| a.0 >> bits == b.0 >> bits);
        for (zs, ys, xs) in
            runs(2).flat_map(|zs| runs(1).flat_map(move |ys| runs(0).map(move |xs| (zs, ys, xs))))
        {
            let block = self.block(I64Vec3::new(xs[0].0, ys[0].0, zs[0].0));
            for ((z, up), (y, across)) in zs.iter().flat_map(|z| ys.iter().map(move |y| (z, y))) {
                let first = self.slot(block, I64Vec3::new(xs[0].0, *y, *z));
                for (x, along) in xs {
                    self.blocks[block].strengths[first + (x - xs[0].0) as usize] +=
                        strength * (up * across * along);
                }
            }
        }
    }

    fn strength(&self, (block, slot): (usize, usize)) -> DVec3 {
        self.blocks[block].strengths[slot]
    }

    /// Marks a node, and tells whether it was not marked before.
    fn keep(&mut self, (block, slot): (usize, usize)) -> bool {
        let was_kept = self.is_kept((block, slot));
        self.blocks[block].kept |= 1 << slot;
        !was_kept
    }

    fn is_kept(&self, (block, slot): (usize, usize)) -> bool {
        self.blocks[block].kept >> slot & 1 == 1
    }

    fn particle(&self, at: (usize, usize)) -> Particle {
        self.lattice.particle(self.lattice.position(self.node(at)), self.strength(at))
    }

    fn all(&self) -> impl Iterator<Item = (usize, usize)> + use<> {
        (0..self.blocks.len() * BLOCK).map(|n| (n / BLOCK, n % BLOCK))
    }

    /// At least one particle, and the part of Σ|α| that was dropped.
    pub fn into_particles(mut self, Thinning { threshold, budget, halo }: Thinning) -> (Vec<Particle>, f64) {
        let occupied: Vec<_> = self.all().filter(|&at| self.strength(at) != DVec3::ZERO).collect();
        let is_strong =
            |at: &(usize, usize)| self.strength(*at).length() >= threshold * self.particle(*at).volume;
        let mut front: Vec<_> = occupied.iter().copied().filter(is_strong).collect();
        front.iter().for_each(|&at| _ = self.keep(at));
        for _ in 0..halo {
            front = self.widen(&front);
        }

        let total: f64 = occupied.iter().map(|&at| self.strength(at).length()).sum();
        let mut weak: Vec<_> = occupied
            .into_iter()
            .filter(|&at| !self.is_kept(at))
            .map(|at| (self.strength(at).length(), at))
            .collect();
        weak.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
        let (mut dropped, mut lost) = (0.0, Vec::new());
        for (size, at) in weak {
            if dropped + size <= budget * total {
                dropped += size;
                lost.push(at);
            } else {
                self.keep(at);
            }
        }
        let mut particles: Vec<_> =
            self.all().filter(|&at| self.is_kept(at)).map(|at| self.particle(at)).collect();
        if particles.is_empty() {
            return (vec![self.lattice.particle(self.lattice.origin, DVec3::ZERO)], 0.0);
        }
        self.refund(&mut particles, &lost);
        (particles, dropped / total)
    }

    /// Gives the Σα of the `lost` nodes, and their impulse, to the particles: in proportion to each one's strength,
    /// times a linear function of its position.
    fn refund(&self, particles: &mut [Particle], lost: &[(usize, usize)]) {
        let total: f64 = particles.iter().map(|particle| particle.strength.length()).sum();
        if lost.is_empty() || total == 0.0 {
            return;
        }
        let share = |particle: &Particle| particle.strength.length() / total;
        let centre: DVec3 = particles.iter().map(|particle| share(particle) * particle.position).sum();
        // A periodic coordinate has no moment.
        let open = DVec3::new(f64::from(self.lattice.period.is_none()), 1.0, 1.0);
        let arm = |position: DVec3| open * (position - centre) / self.lattice.spacing;
        let outer = |a: DVec3, b: DVec3| DMat3::from_cols(a * b.x, a * b.y, a * b.z);
        let spread: DMat3 =
            particles.iter().map(|p| outer(arm(p.position), arm(p.position)) * share(p)).sum();
        let sum: DVec3 = lost.iter().map(|&at| self.strength(at)).sum();
        let moment: DMat3 =
            lost.iter().map(|&at| outer(self.strength(at), arm(self.lattice.position(self.node(at))))).sum();
        // Particles that are all in one plane of nodes cannot make up a moment across it.
        let slope = moment * (spread + DMat3::IDENTITY * 1e-3).inverse();
        particles.iter_mut().for_each(|p| p.strength += share(p) * (sum + slope * arm(p.position)));
    }

    /// Marks the nodes beside `front`, and returns those that are new.
    fn widen(&mut self, front: &[(usize, usize)]) -> Vec<(usize, usize)> {
        let mut added = Vec::new();
        for &at in front {
            for (axis, step) in (0..self.lattice.dimensions).flat_map(|axis| [(axis, -1), (axis, 1)]) {
                let mut node = self.node(at);
                node[axis] = self.lattice.wrapped(axis, node[axis] + step);
                let is_within =
                    (node[axis] ^ self.blocks[at.0].corner[axis]) >> self.lattice.block_bits() == 0;
                let block = if is_within { at.0 } else { self.block(node) };
                let beside = (block, self.slot(block, node));
                added.extend(self.keep(beside).then_some(beside));
            }
        }
        added
    }
}

#[cfg(all(test, not(target_arch = "wasm32")))]
mod tests;
