//! How large a grid must be to hold the vorticity.

use super::arrangement::{Arrangement, half_full};
use crate::{
    case::{
        settings::{PoissonMethod, Sparsity, VicSettings},
        spec::Spec,
        start::GridStart,
    },
    numerics::{
        grid::{GHOSTS, Grid, IndexBox, differences::REACH},
        poisson::{multilevel::Multilevel, padded::fast_len},
    },
    scope::IS_PLANE_MODULE,
    solver::{immersed, panels},
};

/// The number of nodes between an open edge and the nearest particle. They are for the kernel, then for the
/// differences that give the velocity, then for the differences of the velocity.
pub(super) const CLEARANCE: usize = GHOSTS + 2 * REACH;

/// The plane module has only dense grids. It leaves a case to the full module if the first grid has more nodes than
/// this, and its particles would fill less than this fraction of them.
const PLANE_MODULE_NODES: f64 = 1e6;
const PLANE_MODULE_FILLING: f64 = 0.1;

/// What decides the size of a run's grid, and the memory that it takes.
pub(crate) struct GridBudget {
    pub ranks: usize,
    /// The number of spare cells at each open edge of a new grid.
    pub margin: usize,
    /// The number of values at each node that the subgrid model keeps.
    pub subgrid_components: usize,
    pub solves_for_pressure: bool,
    pub carries_buoyancy: bool,
    pub poisson: PoissonMethod,
    pub sparsity: Sparsity,
    /// Whether a patch must span the period along x, for the Fourier modes of the diagnostics.
    pub needs_whole_rows: bool,
    /// With a ground, the last axis starts one [`CLEARANCE`] before lattice node 0.
    pub multilevel: Multilevel,
    pub body_bytes: f64,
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
            subgrid_components: spec.subgrid().grid_fields(Grid::<D>::CURL).iter().sum(),
            solves_for_pressure: spec.immerses_bodies(),
            carries_buoyancy: spec.carries_buoyancy(),
            poisson: settings.poisson,
            sparsity: settings.sparsity,
            needs_whole_rows: D == 3 && start.periods[0].is_some(),
            multilevel: Multilevel { tolerance: settings.tolerance, has_ground: spec.ground().is_some() },
            body_bytes: if spec.immerses_bodies() { immersed::memory_needed } else { panels::memory_needed }(
                &start.walls,
                D,
                start.spacing[0],
            ),
        }
    }

    /// The layers that the lowest patches must hold: those under a ground, and those that they mirror.
    pub fn base(&self) -> usize {
        if self.multilevel.has_ground { 2 * CLEARANCE } else { 0 }
    }

    /// The grid that a case starts on, with room round its sources. Its axes must not be absurdly long.
    pub fn first<const D: usize>(&self, start: &GridStart<D>) -> Arrangement<D> {
        let (mut tight, nodes) = (start.grid(), IndexBox::from_ends(start.index_bounds()));
        (0..D).for_each(|a| (tight.axes[a].first, tight.axes[a].len) = (nodes.low[a], nodes.len(a)));
        let demands = || start.regions().into_iter().map(half_full).collect::<Vec<_>>();
        let is_scattered = || {
            demands().iter().map(|demand| demand.work).sum::<f64>() < PLANE_MODULE_FILLING * nodes.volume()
        };
        if IS_PLANE_MODULE
            && self.sparsity != Sparsity::Never
            && nodes.volume() > PLANE_MODULE_NODES
            && is_scattered()
        {
            beyond_plane_module!();
        }
        self.arrange(self.covering(tight, nodes), false, &demands)
    }

    /// The length of an open axis that has room round this many cells.
    pub fn open_len(&self, cells: usize) -> usize {
        fast_len(cells + 2 * (CLEARANCE + self.margin))
    }

    /// Returns `grid` if it has clearance round a `region`. Otherwise it centres the grid on that, and lengthens it if need be.
    pub fn covering<const D: usize>(&self, mut grid: Grid<D>, region: IndexBox<D>) -> Grid<D> {
        for (a, axis) in
            grid.axes.iter_mut().enumerate().filter(|(_, axis)| !axis.periodic && !region.is_empty())
        {
            let (low, high) = (region.low[a], region.high[a]);
            let is_short = axis.first + axis.len as i64 - high <= CLEARANCE as i64;
            if self.multilevel.has_ground && a == D - 1 {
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
