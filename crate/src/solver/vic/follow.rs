//! How the grid follows the vorticity: it moves and grows along open axes, and is dense or sparse, whichever is cheaper.

use super::{
    arrangement::Arrangement,
    budget::{CLEARANCE, GridBudget},
    flow::{Flow, Unknowns},
    occupancy::Occupancy,
    transport::Particles,
};
use crate::{
    numerics::{
        arithmetic::real::Real,
        grid::{GHOSTS, Grid, IndexBox},
    },
    solver::{GridError, StepError},
};

/// What a grid must hold besides its vorticity, and what it may cost.
pub(crate) struct Limits<'a, const D: usize> {
    /// Boxes that it must cover whether or not they have vorticity.
    pub regions: &'a [IndexBox<D>],
    pub budget: &'a GridBudget,
    pub memory: f64,
}

impl<T: Real, const D: usize> Flow<T, D> {
    /// Whether the patches have their [`CLEARANCE`] round a box. Only a sparse grid can lack it within the whole.
    pub(super) fn has_room_round(&self, nodes: IndexBox<D>) -> bool {
        if !self.patches.is_sparse() || nodes.is_empty() {
            return true;
        }
        beyond_plane_module!();
        let lowest = if self.boundaries.ground.is_some() { self.grid().axes[D - 1].first } else { i64::MIN };
        let nodes = nodes.grown([CLEARANCE as i64; D]);
        self.patches.cover(nodes.spanning(D - 1, [nodes.low[D - 1].max(lowest), nodes.high[D - 1]]))
    }

    /// Lays the grid out anew if the particles, which hold the vorticity and are in these `cells`, are near its edge.
    ///
    /// With `must_review`, it does so anyway if that would change a dense grid to a sparse one, or tighten a sparse one.
    pub(super) fn follow(
        &mut self,
        particles: &Particles<T, D>,
        cells: IndexBox<D>,
        limits: &Limits<'_, D>,
        must_review: bool,
    ) -> Result<(), StepError> {
        if self.boundaries.ground.is_some() && cells.low[D - 1] < -(GHOSTS as i64) {
            return Err(StepError::ParticlesThroughGround);
        }
        let whole = limits
            .budget
            .covering(*self.grid(), cells.union(IndexBox::around(limits.regions.iter().copied())));
        let fits = |nodes| self.has_room_round(nodes);
        let is_tight =
            || self.ranks().any(!(limits.regions.iter().copied().all(fits) && particles.all_fit(&fits)));
        if !(must_review || whole != *self.grid() || (self.patches.is_sparse() && is_tight())) {
            return Ok(());
        }
        let arrangement = self.arrange(whole, limits, &|occupancy| particles.mark(occupancy));
        if arrangement.tiles.is_some() || self.patches.is_sparse() || whole.shape() != self.grid().shape() {
            limits.budget.check::<T, D>(&arrangement, limits.memory).map_err(StepError::FlowOutgrewGrid)?;
        }
        if arrangement != Arrangement::of(&self.patches) {
            self.patches = arrangement.cut(&self.patches.tiling);
        }
        Ok(())
    }

    /// Lays the grid out anew, with its unknowns, if it does not cover the regions.
    ///
    /// If so, this returns the unknowns on the old grid, and the flow must be solved again.
    pub(super) fn widen(&mut self, limits: &Limits<'_, D>) -> Result<Option<Unknowns<T, D>>, StepError> {
        let bounds = IndexBox::around(limits.regions.iter().copied());
        if limits.budget.covering(*self.grid(), bounds) == *self.grid()
            && limits.regions.iter().all(|&nodes| self.has_room_round(nodes))
        {
            return Ok(None);
        }
        let patches =
            self.with_regions(limits).map_err(StepError::WallsOutgrewGrid)?.cut(&self.patches.tiling);
        // The other fields are freed before the wider unknowns are made.
        drop([self.stream.release(), self.velocity.release(), self.scratch.take(0)]);
        let wide = Self::new(self.unknowns_on(&patches), self.boundaries.clone(), self.time);
        let Self { vorticity, buoyancy, .. } = std::mem::replace(self, wide);
        Ok(Some(Unknowns { vorticity, buoyancy }))
    }

    /// The grid for the present unknowns and the regions.
    pub(super) fn with_regions(&self, limits: &Limits<'_, D>) -> Result<Arrangement<D>, GridError> {
        let bounds = IndexBox::around(limits.regions.iter().copied()).union(self.support());
        let arrangement = self.arrange(limits.budget.covering(*self.grid(), bounds), limits, &|occupancy| {
            self.carried().for_each(|field| occupancy.add_support(field))
        });
        limits.budget.check::<T, D>(&arrangement, limits.memory).map(|()| arrangement)
    }

    /// `mark` adds this rank's vorticity to an occupancy.
    fn arrange(
        &self,
        whole: Grid<D>,
        limits: &Limits<'_, D>,
        mark: &dyn Fn(&mut Occupancy<D>),
    ) -> Arrangement<D> {
        limits.budget.arrange(whole, self.patches.is_sparse(), &|| {
            let mut occupancy = Occupancy::default();
            mark(&mut occupancy);
            occupancy.demands(self.ranks(), limits.regions)
        })
    }
}
