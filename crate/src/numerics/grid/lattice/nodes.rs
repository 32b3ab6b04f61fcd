//! Strengths on the nodes of a lattice, and the particles that they become.

use std::collections::HashMap;

use glam::{DMat3, DVec3, I64Vec3};

use super::{BLOCK_NODES, Lattice, Remeshing};
use crate::numerics::{
    grid::kernel::MAX_WIDTH,
    parallel::{ranks::Ranks, space_curve::SpaceCurve},
    summation::Particle,
};

/// The strengths on the lattice, stored in blocks that exist only where they are needed.
pub(crate) struct Nodes<'a> {
    lattice: &'a Lattice,
    ranks: Ranks,
    /// The curve that assigns each block to a rank, once the ranks have exchanged their blocks.
    curve: Option<SpaceCurve>,
    blocks: Vec<Block>,
    block_indices: HashMap<I64Vec3, usize>,
}

/// The index of a block, and of a node within it.
type NodeId = (usize, usize);

struct Block {
    corner: I64Vec3,
    strengths: [DVec3; BLOCK_NODES],
    /// A bit for each node that gets a particle.
    kept: u64,
}

/// The rule for which particles are too weak to keep.
#[derive(Clone, Copy)]
pub(crate) struct Thinning {
    /// Nodes with less vorticity than this may be dropped.
    pub threshold: f64,
    /// The most that may be dropped, as a fraction of Σ|α|.
    pub budget: f64,
    /// The number of layers of nodes round the strong ones that also get particles, for vorticity to diffuse into.
    pub halo: usize,
}

impl<'a> Nodes<'a> {
    pub fn new(lattice: &'a Lattice, ranks: Ranks) -> Self {
        Self { lattice, ranks, curve: None, blocks: Vec::new(), block_indices: HashMap::new() }
    }

    pub fn bytes(&self) -> f64 {
        (self.blocks.len() * size_of::<Block>()) as f64
    }

    /// The index of a node's block, which is created if it does not exist.
    fn block(&mut self, node: I64Vec3) -> usize {
        let corner = node >> self.lattice.block_bits() << self.lattice.block_bits();
        *self.block_indices.entry(corner).or_insert_with(|| {
            self.blocks.push(Block { corner, strengths: [DVec3::ZERO; BLOCK_NODES], kept: 0 });
            self.blocks.len() - 1
        })
    }

    fn slot(&self, block: usize, node: I64Vec3) -> usize {
        let (within, bits) = (node - self.blocks[block].corner, self.lattice.block_bits());
        (within.x + (within.y << bits) + (within.z << (2 * bits))) as usize
    }

    fn node(&self, (block, slot): NodeId) -> I64Vec3 {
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

    fn strength(&self, (block, slot): NodeId) -> DVec3 {
        self.blocks[block].strengths[slot]
    }

    /// Marks a node as kept, and returns whether it was not marked before.
    fn keep(&mut self, (block, slot): NodeId) -> bool {
        let was_kept = self.is_kept((block, slot));
        self.blocks[block].kept |= 1 << slot;
        !was_kept
    }

    fn is_kept(&self, (block, slot): NodeId) -> bool {
        self.blocks[block].kept >> slot & 1 == 1
    }

    fn particle(&self, at: NodeId) -> Particle {
        self.lattice.particle(self.lattice.position(self.node(at)), self.strength(at))
    }

    fn all(&self) -> impl Iterator<Item = NodeId> + use<> {
        (0..self.blocks.len() * BLOCK_NODES).map(|n| (n / BLOCK_NODES, n % BLOCK_NODES))
    }

    fn owner(&self, block: &Block) -> usize {
        self.curve.as_ref().map_or(0, |curve| curve.owner(block.corner.as_dvec3()))
    }

    /// Sends each block to the rank that owns it, which adds up all the ranks' contributions.
    fn exchange_blocks(&mut self) {
        if self.ranks.is_alone() {
            return;
        }
        self.curve =
            Some(SpaceCurve::new(&self.ranks, self.blocks.iter().map(|block| block.corner.as_dvec3())));
        let mut lists = vec![Vec::new(); self.ranks.count()];
        for block in std::mem::take(&mut self.blocks) {
            lists[self.owner(&block)]
                .extend([block.corner.as_dvec3()].iter().chain(&block.strengths).map(DVec3::to_array));
        }
        self.block_indices.clear();
        for message in self.ranks.exchange(lists).iter().flat_map(|list| list.chunks_exact(1 + BLOCK_NODES)) {
            let block = self.block(DVec3::from(message[0]).as_i64vec3());
            self.blocks[block]
                .strengths
                .iter_mut()
                .zip(&message[1..])
                .for_each(|(sum, &share)| *sum += DVec3::from(share));
        }
    }

    /// Passes newly marked nodes to the ranks that own them, and returns those that are new to this one.
    fn exchange_marks(&mut self, marked: Vec<NodeId>) -> Vec<NodeId> {
        if self.ranks.is_alone() {
            return marked;
        }
        let mut lists = vec![Vec::new(); self.ranks.count()];
        for at in marked {
            self.blocks[at.0].kept &= !(1 << at.1);
            lists[self.owner(&self.blocks[at.0])].push(self.node(at).to_array());
        }
        let nodes = self.ranks.exchange(lists).into_iter().flatten().map(I64Vec3::from);
        let mark = |node: I64Vec3| {
            let block = self.block(node);
            Some((block, self.slot(block, node))).filter(|&at| self.keep(at))
        };
        nodes.filter_map(mark).collect()
    }

    /// The number of this rank's weakest nodes that can be dropped within an `allowance`, and the Σ|α| that all the
    /// ranks then drop.
    fn count_droppable(&self, rising: &[(f64, NodeId)], allowance: f64) -> (usize, f64) {
        let mut sums = vec![0.0];
        rising.iter().for_each(|(size, _)| sums.push(sums[sums.len() - 1] + size));
        // Positive floats are in the order of their bits.
        let under = |bits: u64| rising.partition_point(|(size, _)| size.to_bits() < bits);
        let count = if self.ranks.is_alone() {
            sums[1..].partition_point(|&sum| sum <= allowance)
        } else {
            under(self.ranks.quantiles(&[allowance], |bits| sums[under(bits)])[0])
        };
        (count, self.ranks.sum([sums[count]])[0])
    }

    /// Turns the nodes into particles, of which the ranks have at least one between them. It also returns the fraction
    /// of Σ|α| that was dropped.
    pub fn into_particles(mut self, Thinning { threshold, budget, halo }: Thinning) -> (Vec<Particle>, f64) {
        self.exchange_blocks();
        let occupied: Vec<_> = self.all().filter(|&at| self.strength(at) != DVec3::ZERO).collect();
        let is_strong = |at: &NodeId| self.strength(*at).length() >= threshold * self.particle(*at).volume;
        let mut front: Vec<_> = occupied.iter().copied().filter(is_strong).collect();
        front.iter().for_each(|&at| _ = self.keep(at));
        for _ in 0..halo {
            front = self.grow_halo(&front);
            front = self.exchange_marks(front);
        }

        let [total] = self.ranks.sum([occupied.iter().map(|&at| self.strength(at).length()).sum()]);
        let mut weak: Vec<_> = occupied
            .into_iter()
            .filter(|&at| !self.is_kept(at))
            .map(|at| (self.strength(at).length(), at))
            .collect();
        weak.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
        let (count, dropped) = self.count_droppable(&weak, budget * total);
        let lost: Vec<_> = weak[..count].iter().map(|&(_, at)| at).collect();
        weak[count..].iter().for_each(|&(_, at)| _ = self.keep(at));
        let mut particles: Vec<_> =
            self.all().filter(|&at| self.is_kept(at)).map(|at| self.particle(at)).collect();
        if !self.ranks.any(!particles.is_empty()) {
            return (
                vec![
                    self.lattice.particle(self.lattice.origin, DVec3::ZERO);
                    usize::from(self.ranks.is_first())
                ],
                0.0,
            );
        }
        self.restore_moments(&mut particles, &lost);
        (particles, dropped / total)
    }

    /// Gives the Σα and the impulse of the `lost` nodes back to the particles. Each gets a share in proportion to its
    /// strength, times a linear function of its position.
    fn restore_moments(&self, particles: &mut [Particle], lost: &[NodeId]) {
        let vector = |own: DVec3| DVec3::from(self.ranks.sum(own.into()));
        let matrix = |own: DMat3| DMat3::from_cols_array(&self.ranks.sum(own.to_cols_array()));
        let [total] = self.ranks.sum([particles.iter().map(|particle| particle.strength.length()).sum()]);
        if !self.ranks.any(!lost.is_empty()) || total == 0.0 {
            return;
        }
        let share = |particle: &Particle| particle.strength.length() / total;
        let centre = vector(particles.iter().map(|particle| share(particle) * particle.position).sum());
        // A periodic coordinate has no moment.
        let open = DVec3::new(f64::from(self.lattice.period.is_none()), 1.0, 1.0);
        let arm = |position: DVec3| open * (position - centre) / self.lattice.spacing;
        let outer = |a: DVec3, b: DVec3| DMat3::from_cols(a * b.x, a * b.y, a * b.z);
        let spread =
            matrix(particles.iter().map(|p| outer(arm(p.position), arm(p.position)) * share(p)).sum());
        let sum = vector(lost.iter().map(|&at| self.strength(at)).sum());
        let moment = matrix(
            lost.iter().map(|&at| outer(self.strength(at), arm(self.lattice.position(self.node(at))))).sum(),
        );
        // Particles that are all in one plane of nodes cannot make up a moment across it.
        let slope = moment * (spread + DMat3::IDENTITY * 1e-3).inverse();
        particles.iter_mut().for_each(|p| p.strength += share(p) * (sum + slope * arm(p.position)));
    }

    /// Marks the nodes beside `front`, and returns those that are new.
    fn grow_halo(&mut self, front: &[NodeId]) -> Vec<NodeId> {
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
