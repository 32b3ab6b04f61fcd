//! The memory that a grid takes, which is known before it is allocated.

use std::array::from_fn;

use super::{
    arrangement::Arrangement,
    budget::GridBudget,
    transport::{Particles, directional},
};
use crate::{
    case::{
        settings::{PoissonMethod, VicSettings},
        spec::{Precision, Spec},
        start::GridStart,
    },
    error::{Fault, MemoryShortage},
    numerics::{
        arithmetic::real::{MAX_INDEX, Real},
        grid::{Grid, LANES, Tile, extent},
        parallel::{blocks::Decomposition, ranks::MAX_EXCHANGE},
        poisson::padded::ZeroPadding,
        summation::Particle,
    },
    solver::{GridError, GridProblem},
};

/// The values that the multilevel sum needs for each node of a window: the window, its spectrum and the coarser levels.
const SPARSE_WINDOWS: f64 = 2.6;

/// The same for each node of a dense grid, of which the sum finds only the faces.
const FACE_WINDOWS: f64 = 3.0;

/// The range of the cells that particles cross in a step, for the estimate of a rank's memory.
const TYPICAL_SHIFTS: [f64; 2] = [-3.0, 3.0];

/// The bytes that the tree code takes for each particle.
const TREE_BYTES: f64 = 192.0;

/// The size of a grid, which may be far too large to exist.
#[derive(Clone, Debug)]
pub(crate) struct Footprint {
    /// The number of nodes along each axis.
    pub nodes: Vec<f64>,
    /// The memory of the largest block.
    pub bytes: f64,
    /// The numbers of blocks and of nodes in the largest block along each axis, or nothing if the grid is too small for the ranks.
    pub blocks: Option<[Vec<usize>; 2]>,
    /// The number of patches and of their nodes, if the grid is sparse. Then `blocks` has no blocks.
    pub patches: Option<(usize, f64)>,
    /// Whether `bytes` is for one of several ranks.
    is_per_rank: bool,
    /// The most bytes that a rank sends at once.
    exchange: f64,
}

impl GridBudget {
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
        // For each node: the values in the Poisson solver's working space and in its plan, and the bytes sent at once.
        let (curl, real) = (Grid::<D>::CURL as f64, size_of::<T>() as f64);
        let [work, plan, sent] = match self.poisson {
            PoissonMethod::Padding => {
                let ([work, plan], has_ground) =
                    (ZeroPadding::<T, D>::values_per_node(periodic), self.multilevel.has_ground);
                // Ranks have a second spectrum to exchange with, and cannot share the Green's function of opposite waves.
                let copies = if self.ranks > 1 { 2.0 } else { 1.0 };
                // A spectrum is transposed, and a ground moves the vorticity to a wider grid.
                let sent = real * if has_ground { work.max(curl) } else { work };
                [copies * work, copies * plan * if has_ground { 2.0 } else { 1.0 }, sent]
            }
            // A projection copies its source.
            PoissonMethod::Multipole { tree: None, .. } => [FACE_WINDOWS, curl, FACE_WINDOWS * real],
            // The tree code has a particle on every node, and shares those out.
            PoissonMethod::Multipole { .. } => [1.0, curl + TREE_BYTES / real, size_of::<Particle>() as f64],
        };
        let fields = self.field_count::<D>() * stored + (work * cells).max(D as f64 * stored);
        let output = if D == 2 { 3.0 * size_of::<f64>() as f64 * cells } else { 0.0 };
        let mut particles = packets * Particles::<T, D>::PACKET_BYTES as f64;
        if self.ranks > 1 && !self.carries_buoyancy && directional::suits(whole, periodic, self.ranks) {
            // A rank copies its own layers of one field, and those that its particles reach of three more.
            let (layers, [before, after]) =
                (whole[D - 1] / self.ranks as f64, directional::reach(TYPICAL_SHIFTS));
            let window = (layers + (after - before) as f64).min(whole[D - 1]);
            particles += curl * real * whole[0] * whole[1] * (layers + 3.0 * window);
        }
        Footprint {
            nodes: whole.to_vec(),
            exchange: if self.ranks > 1 { sent * cells } else { 0.0 },
            blocks: decomposition.map(|found| [found.parts.to_vec(), found.largest().to_vec()]),
            patches: None,
            is_per_rank: self.ranks > 1,
            bytes: (fields + plan * cells) * real + particles + output + self.body_bytes,
        }
    }

    /// The components of every field but the velocity, which shares its memory with the Poisson solver.
    fn field_count<const D: usize>(&self) -> f64 {
        // The pressure needs a field and working space of its own.
        let for_pressure = if self.solves_for_pressure { 2 * D } else { 0 };
        // Buoyancy has three fields, and three values on each particle.
        let for_buoyancy = if self.carries_buoyancy { 6 } else { 0 };
        (3 * Grid::<D>::CURL + self.subgrid_components + for_pressure + for_buoyancy) as f64
    }

    /// The same estimate for a sparse grid.
    fn sparse_footprint<T: Real, const D: usize>(&self, whole: &Grid<D>, tiles: &[Tile<D>]) -> Footprint {
        let (reach, periods, real) = (self.multilevel.reach(), whole.periods(), size_of::<T>() as f64);
        let of_rank = |tiles: &[Tile<D>]| {
            let sum = |len: &dyn Fn(usize, usize) -> f64| -> f64 {
                tiles.iter().map(|tile| (0..D).map(|a| len(a, tile.nodes.len(a))).product::<f64>()).sum()
            };
            let stored = sum(&|a, len| extent(a, len) as f64);
            let packets = sum(&|a, len| if a == 0 { len.div_ceil(LANES) } else { len } as f64);
            let windows =
                sum(&|a, len| (len as i64 + 3 * reach / 2).min(periods[a].unwrap_or(i64::MAX)) as f64);
            let fields = self.field_count::<D>() * stored + (SPARSE_WINDOWS * windows).max(D as f64 * stored);
            [fields * real + packets * Particles::<T, D>::PACKET_BYTES as f64, windows * real]
        };
        let [bytes, sent] = tiles
            .chunk_by(|a, b| a.rank == b.rank)
            .map(of_rank)
            .fold([0.0; 2], |most, own| [0, 1].map(|n| own[n].max(most[n])));
        Footprint {
            nodes: whole.shape().map(|len| len as f64).to_vec(),
            bytes: bytes + self.body_bytes,
            blocks: Some(Default::default()),
            patches: Some((tiles.len(), tiles.iter().map(|tile| tile.nodes.volume()).sum())),
            is_per_rank: self.ranks > 1,
            exchange: if self.ranks > 1 { sent } else { 0.0 },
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

    pub fn of<T: Real, const D: usize>(&self, Arrangement { whole, tiles }: &Arrangement<D>) -> Footprint {
        match tiles {
            Some(tiles) => beyond_plane_module!(self.sparse_footprint::<T, D>(whole, tiles)),
            None => self
                .footprint::<T, D>(whole.shape().map(|len| len as f64), whole.axes.map(|axis| axis.periodic)),
        }
    }

    /// Refuses a grid that is past a limit, before it is allocated.
    pub fn check<T: Real, const D: usize>(
        &self,
        grid: &Arrangement<D>,
        memory_limit: f64,
    ) -> Result<(), GridError> {
        self.of::<T, D>(grid).check(memory_limit)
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
        let budget = GridBudget::new(spec, settings, start, ranks);
        let first =
            start.nodes().iter().all(|&len| len <= (MAX_INDEX / 2) as f64).then(|| budget.first(start));
        match (first.filter(|first| first.tiles.is_some()), settings.precision) {
            (None, _) => Self::around(spec, settings, start, start.nodes(), ranks),
            (Some(first), Precision::F32) => budget.of::<f32, D>(&first),
            (Some(first), Precision::F64) => budget.of::<f64, D>(&first),
        }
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
        Self {
            nodes,
            bytes,
            blocks: Some(Default::default()),
            patches: None,
            is_per_rank: false,
            exchange: 0.0,
        }
    }

    pub fn check(&self, memory: f64) -> Result<(), GridError> {
        let problem = if self.blocks.is_none() {
            GridProblem::TooSmallForRanks
        } else if let Err(shortage) = MemoryShortage::check(self.bytes, memory) {
            GridProblem::Memory(MemoryShortage { is_per_rank: self.is_per_rank, ..shortage })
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
