//! How large a grid must be to hold the vorticity, and the memory that it then takes.

use std::array::from_fn;

use super::transport::Particles;
use crate::{
    case::{
        settings::{PoissonMethod, VicSettings},
        spec::{Precision, Spec},
        start::GridStart,
    },
    error::{Fault, MemoryShortage},
    numerics::{
        arithmetic::real::{MAX_INDEX, Real},
        grid::{GHOSTS, Grid, IndexBox, LANES, differences::REACH, extent},
        parallel::{blocks::Decomposition, ranks::MAX_EXCHANGE},
        poisson::padded::{ZeroPadding, fast_len},
        summation::Particle,
    },
    solver::{GridError, GridProblem, bodies},
};

/// The number of nodes between an open edge and the nearest particle. They are for the kernel, then for the
/// differences that give the velocity, then for the differences of the velocity.
pub(super) const CLEARANCE: usize = GHOSTS + 2 * REACH;

/// What decides the size of a run's grid, and the memory that it takes.
pub(super) struct GridBudget {
    ranks: usize,
    /// The number of spare cells at each open edge of a new grid.
    margin: usize,
    has_eddy_viscosity: bool,
    /// Whether open axes are padded with zeros, and not bounded by the multipole sum.
    is_padded: bool,
    /// With a ground, the last axis starts one [`CLEARANCE`] before lattice node 0.
    has_ground: bool,
    body_bytes: f64,
}

/// The size of a grid, which may be far too large to exist.
#[derive(Clone, Debug)]
pub(crate) struct Footprint {
    /// The number of nodes along each axis.
    pub nodes: Vec<f64>,
    /// The memory of the largest block.
    pub bytes: f64,
    /// The numbers of blocks and of nodes in the largest block along each axis, or nothing if the grid is too small for the ranks.
    pub blocks: Option<[Vec<usize>; 2]>,
    /// The most bytes that a rank sends at once.
    exchange: f64,
}

impl GridBudget {
    pub fn new<const D: usize>(
        spec: &Spec,
        settings: &VicSettings,
        start: &GridStart<D>,
        ranks: usize,
    ) -> Self {
        Self {
            ranks,
            margin: settings.margin,
            has_eddy_viscosity: spec.subgrid().smagorinsky > 0.0,
            is_padded: matches!(settings.poisson, PoissonMethod::Padding),
            has_ground: spec.ground().is_some(),
            body_bytes: bodies::memory_needed(&start.walls, D, start.spacing[0]),
        }
    }

    /// The layers that the lowest patches must hold: those under a ground, and those that they mirror.
    pub fn base(&self) -> usize {
        if self.has_ground { 2 * CLEARANCE } else { 0 }
    }

    /// The estimate counts a particle on every node, and the copy that 2-D output makes.
    fn footprint<T: Real, const D: usize>(&self, whole: [f64; D], periodic: [bool; D]) -> Footprint {
        let decomposition = Decomposition::new(whole.map(|len| len as usize), self.ranks, self.base());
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
            if self.is_padded { ZeroPadding::<T, D>::values_per_node(periodic) } else { [0.0, summed] };
        // Ranks have a second spectrum to exchange with, and cannot share the Green's function of opposite waves.
        let [work, plan] =
            per_node.map(|values| values * cells * if self.ranks > 1 && self.is_padded { 2.0 } else { 1.0 });
        let fields = (3 * Grid::<D>::CURL + usize::from(self.has_eddy_viscosity)) as f64 * stored
            + work.max(D as f64 * stored);
        let output = if D == 2 { 3.0 * size_of::<f64>() as f64 * cells } else { 0.0 };
        let particles = packets * Particles::<T, D>::PACKET_BYTES as f64;
        // A spectrum is transposed, a ground moves the vorticity to a wider grid, and the multipole sum shares out particles.
        let moved = if self.has_ground { Grid::<D>::CURL as f64 } else { 0.0 };
        let sent = if self.is_padded {
            per_node[0].max(moved) * size_of::<T>() as f64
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
                + self.body_bytes,
        }
    }

    /// The footprint of a first grid, whose vorticity spans these numbers of nodes.
    fn around<T: Real, const D: usize>(&self, nodes: [f64; D], periodic: [bool; D]) -> Footprint {
        let len = |a: usize| {
            if periodic[a] || nodes[a] > MAX_INDEX as f64 {
                nodes[a]
            } else {
                self.open_len(nodes[a] as usize) as f64
            }
        };
        self.footprint::<T, D>(from_fn(len), periodic)
    }

    /// The footprint of a whole grid.
    pub fn of_grid<T: Real, const D: usize>(&self, grid: &Grid<D>) -> Footprint {
        self.footprint::<T, D>(grid.shape().map(|len| len as f64), grid.axes.map(|axis| axis.periodic))
    }

    /// Refuses a grid that is past a limit, before it is allocated.
    pub fn check<T: Real, const D: usize>(&self, grid: &Grid<D>, memory_limit: f64) -> Result<(), GridError> {
        self.of_grid::<T, D>(grid).check(memory_limit)
    }

    fn open_len(&self, cells: usize) -> usize {
        fast_len(cells + 2 * (CLEARANCE + self.margin))
    }

    /// Returns `grid` if it has clearance round a `region`. Otherwise it centres the grid on that, and lengthens it if need be.
    pub fn covering<const D: usize>(&self, mut grid: Grid<D>, region: IndexBox<D>) -> Grid<D> {
        for (a, axis) in
            grid.axes.iter_mut().enumerate().filter(|(_, axis)| !axis.periodic && !region.is_empty())
        {
            let (low, high) = (region.low[a], region.high[a]);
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
    /// The footprint of the grid that a case starts on.
    pub fn initial<const D: usize>(
        spec: &Spec,
        settings: &VicSettings,
        start: &GridStart<D>,
        ranks: usize,
    ) -> Self {
        Self::around(spec, settings, start, start.nodes(), ranks)
    }

    /// The footprint of a case's grid when its vorticity spans these numbers of `nodes`.
    pub(super) fn around<const D: usize>(
        spec: &Spec,
        settings: &VicSettings,
        start: &GridStart<D>,
        nodes: [f64; D],
        ranks: usize,
    ) -> Self {
        let (budget, periodic) =
            (GridBudget::new(spec, settings, start, ranks), start.periods.map(|period| period.is_some()));
        match settings.precision {
            Precision::F32 => budget.around::<f32, D>(nodes, periodic),
            Precision::F64 => budget.around::<f64, D>(nodes, periodic),
        }
    }

    /// [`Self::check`] for the start of a case, as a fault of its spacing.
    pub fn require<const D: usize>(&self, start: &GridStart<D>, memory: f64) -> Result<(), Fault> {
        let advice = if self.blocks.is_some() {
            "raise the spacing"
        } else {
            "use fewer ranks, or a number with more factors"
        };
        self.check(memory).map_err(|cause| start.spacing_fault(format_args!("{cause}; {advice}")))
    }

    /// The footprint of a method whose grid is not cut into blocks.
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
