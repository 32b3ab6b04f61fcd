//! The choice between a dense grid and a sparse one, and the patches of the latter.

use std::{array::from_fn, sync::Arc};

use super::budget::{CLEARANCE, GridBudget};
use crate::{
    case::settings::Sparsity,
    numerics::{
        grid::{
            Grid, IndexBox, Patches, Tile, Tiling,
            cover::{Cover, Demand},
            differences::REACH,
        },
        poisson::padded,
    },
    scope::IS_PLANE_MODULE,
};

// The work of a stage, in the unit of [`padded::cost`]. A pair is for 2-D, and then for 3-D.
/// For the differences and copies at a node, and for a particle.
const NODE_COST: f64 = 3.0;
const PARTICLE_COST: f64 = 5.0;
/// For a node of a patch or of its halo, with its share of the multilevel sum.
const PATCH_COST: [f64; 2] = [7.5, 9.0];
/// For the coarsest level of that sum.
const COARSEST_COST: [f64; 2] = [1e5, 1.5e6];

/// A dense grid is exact to round-off, so it becomes sparse only if that costs less than the first of these fractions of
/// it. It becomes dense again above the second.
const GAINS: [f64; 2] = [0.6, 0.85];

/// Where the nodes of a grid are stored.
#[derive(PartialEq)]
pub(super) struct Arrangement<const D: usize> {
    /// The box that holds them all.
    pub whole: Grid<D>,
    /// The patches, if the grid is sparse.
    pub tiles: Option<Vec<Tile<D>>>,
}

impl<const D: usize> Arrangement<D> {
    pub fn of(patches: &Patches<D>) -> Self {
        Self { whole: *patches.whole(), tiles: patches.is_sparse().then(|| patches.tiles.clone()) }
    }

    pub fn cut(self, tiling: &Tiling<D>) -> Arc<Patches<D>> {
        match self.tiles {
            Some(tiles) => tiling.sparse(self.whole, tiles),
            None => tiling.cut(self.whole),
        }
    }
}

impl GridBudget {
    /// The cheaper way to hold, within a `whole` grid, the cells that `demands` lists and some room round them.
    pub fn arrange<const D: usize>(
        &self,
        whole: Grid<D>,
        was_sparse: bool,
        demands: &dyn Fn() -> Vec<Demand<D>>,
    ) -> Arrangement<D> {
        let shape = whole.shape().map(|len| len as f64);
        let dense = NODE_COST * whole.index_box().volume()
            + padded::cost(shape, whole.axes.map(|axis| axis.periodic), self.multilevel.has_ground);
        let gain = match self.sparsity {
            Sparsity::Never => 0.0,
            Sparsity::IfCheaper => GAINS[usize::from(was_sparse)],
            Sparsity::Always => f64::INFINITY,
        };
        if IS_PLANE_MODULE || gain * dense <= COARSEST_COST[D - 2] {
            return Arrangement { whole, tiles: None };
        }
        let demands = demands();
        let particles = PARTICLE_COST
            * demands.iter().map(|demand| demand.work).sum::<f64>().min(whole.index_box().volume());
        // A patch has two more spare cells than a dense grid, whose length is rounded up.
        let room = [(CLEARANCE + self.margin + REACH) as i64; D];
        let tiles = self.tiles(
            &whole,
            demands.into_iter().map(|demand| Demand { nodes: demand.nodes.grown(room), ..demand }),
        );
        let cover = self.cover(&whole);
        let sparse = COARSEST_COST[D - 2]
            + PATCH_COST[D - 2] * tiles.iter().map(|tile| cover.cost(tile.nodes)).sum::<f64>();
        let is_cheaper = !tiles.is_empty() && sparse + particles < gain * (dense + particles);
        Arrangement { whole, tiles: is_cheaper.then_some(tiles) }
    }

    /// The patches that hold some nodes, as far as those are within the `whole` grid.
    pub fn tiles<const D: usize>(
        &self,
        whole: &Grid<D>,
        demands: impl Iterator<Item = Demand<D>>,
    ) -> Vec<Tile<D>> {
        let (bounds, base) = (whole.index_box(), self.base_nodes(whole));
        let complete = |Demand { mut nodes, work }| {
            for a in 0..D {
                let ends = if a == 0 && self.needs_whole_rows {
                    [bounds.low[a], bounds.high[a]]
                } else if whole.axes[a].periodic {
                    continue;
                } else {
                    [nodes.low[a].max(bounds.low[a]), nodes.high[a].min(bounds.high[a])]
                };
                nodes = nodes.spanning(a, ends);
            }
            if !nodes.is_empty() && nodes.low[D - 1] < base.end {
                nodes = nodes.spanning(D - 1, [base.start, nodes.high[D - 1].max(base.end - 1)]);
            }
            Demand { nodes, work }
        };
        self.cover(whole).tiles(demands.map(complete), self.ranks)
    }

    /// Whether these are patches that [`Self::tiles`] could have made.
    pub fn allows<const D: usize>(&self, whole: &Grid<D>, tiles: &[Tile<D>]) -> bool {
        let (bounds, base) = (whole.index_box(), self.base_nodes(whole));
        let is_sound = |(n, Tile { nodes, .. }): (usize, &Tile<D>)| {
            let [low, high] = [nodes.low[D - 1], nodes.high[D - 1]];
            !nodes.is_empty()
                && bounds.holds(*nodes)
                && (low >= base.end || (low == base.start && high >= base.end - 1))
                && (!self.needs_whole_rows || nodes.len(0) == bounds.len(0))
                && tiles[..n].iter().all(|other| other.nodes.intersection(*nodes).is_empty())
        };
        let starts_periods_at_zero = whole.axes.iter().all(|axis| !axis.periodic || axis.first == 0);
        !tiles.is_empty()
            && starts_periods_at_zero
            && tiles.is_sorted_by_key(|tile| tile.rank)
            && tiles.iter().enumerate().all(is_sound)
    }

    /// The layers of the last axis that no cut may part. Without a ground they are none, before every node.
    fn base_nodes<const D: usize>(&self, whole: &Grid<D>) -> std::ops::Range<i64> {
        let first = if self.multilevel.has_ground { whole.axes[D - 1].first } else { i64::MIN };
        first..first + self.base() as i64
    }

    pub fn cover<const D: usize>(&self, whole: &Grid<D>) -> Cover<D> {
        let lowest_cut = |a: usize| match a {
            0 if self.needs_whole_rows => i64::MAX,
            _ if a == D - 1 => self.base_nodes(whole).end,
            _ => i64::MIN,
        };
        // About half of a patch's work is in its window, and the rest is on its nodes and ghosts.
        Cover {
            halo: self.multilevel.reach() * 3 / 4,
            periods: whole.periods(),
            lowest_cuts: from_fn(lowest_cut),
        }
    }
}

/// The cells of a box, as a demand whose vorticity is not known yet.
pub(super) fn half_full<const D: usize>(nodes: IndexBox<D>) -> Demand<D> {
    Demand { nodes, work: 0.5 * nodes.volume() }
}
