//! How large a grid is, and how it follows the vorticity along open axes.

use super::packet::Packet;
use crate::{
    error::MemoryShortage,
    numerics::{
        arithmetic::real::{MAX_INDEX, Real},
        grid::{GHOSTS, Grid, LANES, differences::REACH, extent},
        parallel::{
            blocks::Decomposition,
            ranks::{MAX_EXCHANGE, Ranks},
        },
        poisson::{Poisson, fast_len},
        summation::Particle,
    },
    solver::{GridError, GridProblem},
};

/// Nodes that an open edge keeps from the particles: for the kernel, then for the differences that give the velocity,
/// then for those of the velocity.
pub(super) const CLEARANCE: usize = GHOSTS + 2 * REACH;

/// The lowest and the highest lattice cell along each axis.
pub(super) type Reach<const D: usize> = [[i64; 2]; D];

pub(super) fn union<const D: usize>(a: Option<Reach<D>>, b: Option<Reach<D>>) -> Option<Reach<D>> {
    a.into_iter()
        .chain(b)
        .reduce(|a, b| std::array::from_fn(|n| [a[n][0].min(b[n][0]), a[n][1].max(b[n][1])]))
}

/// The union of the ranks' own.
pub(super) fn whole_reach<const D: usize>(ranks: &Ranks, own: Option<Reach<D>>) -> Option<Reach<D>> {
    let whole =
        ranks.reduce(own.unwrap_or([[i64::MAX, i64::MIN]; D]), |a, b| union(Some(a), Some(b)).unwrap_or(a));
    Some(whole).filter(|whole| whole[0][0] <= whole[0][1])
}

/// The layers that the lowest blocks must hold: those under a ground, and those that they mirror.
pub(super) fn base(has_ground: bool) -> usize {
    if has_ground { 2 * CLEARANCE } else { 0 }
}

/// The space that the grid is given.
pub(super) struct Room {
    pub ranks: usize,
    /// Spare cells at each open edge of a new grid.
    pub margin: usize,
    /// Bytes, on each rank.
    pub memory: f64,
    /// Whether there is a field of eddy viscosity.
    pub eddies: bool,
    /// Whether open axes are padded, not bounded by the multipole sum.
    pub is_padded: bool,
    /// Whether the last axis starts a clearance before lattice node 0.
    pub has_ground: bool,
    /// The bytes that bodies take.
    pub besides: f64,
}

/// The size of a grid, which may be far too large to exist.
#[derive(Clone, Debug)]
pub(crate) struct Footprint {
    pub nodes: Vec<f64>,
    /// Of the largest block.
    pub bytes: f64,
    /// The blocks along each axis and the nodes of the largest, or nothing if the grid is too small for the ranks.
    pub blocks: Option<[Vec<usize>; 2]>,
    /// The most bytes that a rank sends at once.
    exchange: f64,
}

impl Room {
    /// Counts a particle on every node, and the copy that 2-D output makes.
    fn footprint<T: Real, const D: usize>(&self, whole: [f64; D], periodic: [bool; D]) -> Footprint {
        let decomposition =
            Decomposition::new(whole.map(|len| len as usize), self.ranks, base(self.has_ground));
        let nodes = decomposition
            .filter(|_| self.ranks > 1)
            .map_or(whole, |found| found.largest().map(|len| len as f64));
        // An absurd length needs no padding, and may not be a `usize`.
        let stored = |a: usize| {
            if nodes[a] < MAX_INDEX as f64 { extent(a, nodes[a] as usize) as f64 } else { nodes[a] }
        };
        let (rows, stored) = (nodes[1..].iter().product::<f64>(), (0..D).map(stored).product::<f64>());
        let (cells, packets) = (nodes[0] * rows, (nodes[0] / LANES as f64).ceil() * rows);
        // The multipole sum takes a source and a solution in f64, and a particle on every node.
        let summed = ((2 * Grid::<D>::CURL + 24) * size_of::<f64>() / size_of::<T>()) as f64;
        let per_node =
            if self.is_padded { Poisson::<T, D>::values_per_node(periodic) } else { [0.0, summed] };
        // Ranks have a second spectrum to exchange with, and cannot share the Green's function of opposite waves.
        let [work, plan] =
            per_node.map(|values| values * cells * if self.ranks > 1 && self.is_padded { 2.0 } else { 1.0 });
        let fields =
            (3 * Grid::<D>::CURL + usize::from(self.eddies)) as f64 * stored + work.max(D as f64 * stored);
        let output = if D == 2 { 3.0 * size_of::<f64>() as f64 * cells } else { 0.0 };
        let particles = packets * size_of::<Packet<T, D>>() as f64;
        // A spectrum is transposed, a ground deals the vorticity out anew, and the multipole sum shares out particles.
        let dealt = if self.has_ground { Grid::<D>::CURL as f64 } else { 0.0 };
        let sent = if self.is_padded {
            per_node[0].max(dealt) * size_of::<T>() as f64
        } else {
            size_of::<Particle>() as f64
        };
        Footprint {
            nodes: whole.to_vec(),
            exchange: if self.ranks > 1 { sent * cells } else { 0.0 },
            blocks: decomposition.map(|found| [found.parts.to_vec(), found.largest().to_vec()]),
            bytes: (fields + plan * if self.has_ground { 2.0 } else { 1.0 }) * size_of::<T>() as f64
                + particles
                + output
                + self.besides,
        }
    }

    /// Of the first grid round `nodes` nodes of vorticity.
    pub fn around<T: Real, const D: usize>(&self, nodes: [f64; D], periodic: [bool; D]) -> Footprint {
        let len = |a: usize| {
            if periodic[a] || nodes[a] > MAX_INDEX as f64 {
                nodes[a]
            } else {
                self.open_len(nodes[a] as usize) as f64
            }
        };
        self.footprint::<T, D>(std::array::from_fn(len), periodic)
    }

    /// Of a whole grid.
    pub fn of_grid<T: Real, const D: usize>(&self, grid: &Grid<D>) -> Footprint {
        self.footprint::<T, D>(grid.shape().map(|len| len as f64), grid.axes.map(|axis| axis.periodic))
    }

    pub fn admit<T: Real, const D: usize>(&self, grid: &Grid<D>) -> Result<(), GridError> {
        self.of_grid::<T, D>(grid).check(self.memory)
    }

    fn open_len(&self, cells: usize) -> usize {
        fast_len(cells + 2 * (CLEARANCE + self.margin))
    }

    /// `grid` if it has clearance round `reach`; otherwise one centred on it, and longer if need be.
    pub fn covering<const D: usize>(&self, mut grid: Grid<D>, reach: Reach<D>) -> Grid<D> {
        for (a, (axis, [low, high])) in
            grid.axes.iter_mut().zip(reach).enumerate().filter(|(_, (axis, _))| !axis.periodic)
        {
            let is_short = axis.first + axis.len as i64 - high <= CLEARANCE as i64;
            if self.has_ground && a == D - 1 {
                if is_short || axis.first != -(CLEARANCE as i64) {
                    (axis.first, axis.len) =
                        (-(CLEARANCE as i64), axis.len.max(self.open_len(high.max(0) as usize + 1)));
                }
            } else if is_short || low - axis.first < CLEARANCE as i64 {
                axis.len = axis.len.max(self.open_len((high - low + 1) as usize));
                axis.first = (low + high + 1 - axis.len as i64).div_euclid(2);
            }
        }
        grid
    }
}

impl Footprint {
    /// Of a method that has no blocks.
    pub fn uncut(nodes: Vec<f64>, bytes: f64) -> Self {
        Self { nodes, bytes, blocks: Some(Default::default()), exchange: 0.0 }
    }

    pub fn check(&self, memory: f64) -> Result<(), GridError> {
        let is_per_rank = self.blocks.iter().any(|[parts, _]| parts.iter().any(|&parts| parts > 1));
        let problem = if self.blocks.is_none() {
            GridProblem::TooSmallForRanks
        } else if let Err(shortage) = MemoryShortage::check(self.bytes, memory) {
            GridProblem::Memory(MemoryShortage { is_per_rank, ..shortage })
        } else if self.exchange > MAX_EXCHANGE {
            GridProblem::MessageTooLarge { bytes: self.exchange }
        } else if self.nodes.iter().any(|&n| n > (MAX_INDEX / 2) as f64) {
            GridProblem::AxisTooLong
        } else {
            return Ok(());
        };
        Err(GridError { nodes: self.nodes.clone(), problem })
    }
}
