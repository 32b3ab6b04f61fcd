//! The flow on the grid, and how the grid follows it along open axes.

use std::{array::from_fn, sync::Arc};

use super::{
    budget::GridBudget,
    walls::{Ground, Wind},
};
use crate::{
    numerics::{
        arithmetic::real::Real,
        grid::{Field, GHOSTS, Grid, IndexBox, Patches, field::resized},
        parallel::ranks::Ranks,
    },
    solver::StepError,
};

/// What holds beyond the grid, besides its periods.
#[derive(Clone, Copy)]
pub(crate) struct BoundaryConditions<const D: usize> {
    /// The freestream along open axes. The lattice moves with it, so it costs neither nodes nor accuracy.
    pub lattice_velocity: [f64; D],
    /// The freestream along periodic axes or past bodies, which carries the particles over the lattice.
    pub advection_velocity: [f64; D],
    pub ground: Option<Ground>,
}

impl<const D: usize> Default for BoundaryConditions<D> {
    fn default() -> Self {
        Self { lattice_velocity: [0.0; D], advection_velocity: [0.0; D], ground: None }
    }
}

/// Memory that no field is using. A field that is dead for part of a step is released into it, for the next to take.
pub(crate) struct Scratch<T>(Vec<T>);

impl<T> Default for Scratch<T> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<T: Real> Scratch<T> {
    pub fn give(&mut self, buffer: Vec<T>) {
        if !buffer.is_empty() {
            self.0 = buffer;
        }
    }

    /// A buffer of `len` finite numbers that mean nothing.
    pub fn take(&mut self, len: usize) -> Vec<T> {
        resized(std::mem::take(&mut self.0), len)
    }

    /// The same, as a field with the components of a vorticity.
    pub fn take_field<const D: usize>(&mut self, patches: &Arc<Patches<D>>) -> Field<T, D> {
        Field::in_buffer(self.take(patches.stored(Grid::<D>::CURL)), patches, Grid::<D>::CURL)
    }
}

/// Between steps every field is known. Within a step, a field is [released](Field::release) once it is out of date.
pub(crate) struct Flow<T, const D: usize> {
    pub time: f64,
    pub patches: Arc<Patches<D>>,
    pub vorticity: Field<T, D>,
    pub stream: Field<T, D>,
    /// The velocity without the freestream, but with the deficit of a wind's boundary layer.
    pub velocity: Field<T, D>,
    pub boundaries: BoundaryConditions<D>,
    pub scratch: Scratch<T>,
}

impl<T: Real, const D: usize> Flow<T, D> {
    /// A flow whose stream function and velocity are still to be solved for.
    pub fn new(vorticity: Field<T, D>, boundaries: BoundaryConditions<D>, time: f64) -> Self {
        let patches = vorticity.patches.clone();
        Self {
            time,
            stream: Field::unknown(&patches, Grid::<D>::CURL),
            velocity: Field::unknown(&patches, D),
            patches,
            vorticity,
            boundaries,
            scratch: Scratch::default(),
        }
    }

    /// The whole grid, of which this rank may hold only a part.
    pub fn grid(&self) -> &Grid<D> {
        self.patches.whole()
    }

    pub fn ranks(&self) -> &Ranks {
        self.patches.ranks()
    }

    pub fn wind(&self) -> Option<Wind> {
        self.boundaries.ground?.wind
    }

    /// Converts a point from the lattice's frame to the case's, and brings it within the periods.
    pub fn to_case_frame(&self, point: [f64; D]) -> [f64; D] {
        from_fn(|a| self.grid().axes[a].wrap(point[a]) + self.boundaries.lattice_velocity[a] * self.time)
    }

    pub fn to_lattice_frame(&self, point: &[f64]) -> [f64; D] {
        from_fn(|a| point[a] - self.boundaries.lattice_velocity[a] * self.time)
    }

    pub fn with_freestream(&self, velocity: [f64; D]) -> [f64; D] {
        from_fn(|a| {
            velocity[a] + (self.boundaries.lattice_velocity[a] + self.boundaries.advection_velocity[a])
        })
    }

    /// The position of a lattice node in the case's frame.
    pub fn position(&self, node: [i64; D]) -> [f64; D] {
        self.to_case_frame(from_fn(|a| self.grid().axes[a].position(node[a])))
    }

    /// Moves and grows the grid to cover a `region`, while the particles hold the vorticity.
    pub fn follow(
        &mut self,
        region: IndexBox<D>,
        budget: &GridBudget,
        memory_limit: f64,
    ) -> Result<(), StepError> {
        if self.boundaries.ground.is_some() && region.low[D - 1] < -(GHOSTS as i64) {
            return Err(StepError::ParticlesThroughGround);
        }
        let grid = budget.covering(*self.grid(), region);
        if grid.shape() != self.grid().shape() {
            budget.check::<T, D>(&grid, memory_limit).map_err(StepError::FlowOutgrewGrid)?;
        }
        if grid != *self.grid() {
            self.patches = self.patches.tiling.cut(grid);
        }
        Ok(())
    }

    /// Moves and grows the grid, with its vorticity, to cover a `region` too.
    ///
    /// If the grid changes, this returns the vorticity on the old one, and the flow must be solved again.
    pub fn widen(
        &mut self,
        region: IndexBox<D>,
        budget: &GridBudget,
        memory_limit: f64,
    ) -> Result<Option<Field<T, D>>, StepError> {
        if budget.covering(*self.grid(), region) == *self.grid() {
            return Ok(None);
        }
        let grid = budget.covering(*self.grid(), region.union(self.support()));
        budget.check::<T, D>(&grid, memory_limit).map_err(StepError::WallsOutgrewGrid)?;
        let narrow = self.vorticity.take();
        // The other fields are freed before the wider vorticity is made.
        *self = Self::new(
            Field::unknown(&self.patches.tiling.cut(grid), narrow.width),
            self.boundaries,
            self.time,
        );
        self.vorticity = narrow.moved_to(&self.patches);
        Ok(Some(narrow))
    }

    /// The smallest box that holds every node with vorticity.
    pub fn support(&self) -> IndexBox<D> {
        self.support_where(&|_| (0.0, 0))
    }

    /// A box round the nodes where some component of the vorticity is large.
    ///
    /// For each layer of the last axis, `rule` gives the size that counts as large, and a margin to add in cells.
    pub fn support_where(&self, rule: &(dyn Fn(i64) -> (f64, i64) + Sync)) -> IndexBox<D> {
        let of_patch = self.vorticity.views().map(|vorticity| {
            let of_row = |start: [usize; D]| {
                let (first, mut support) = (vorticity.grid.lattice_node(start), IndexBox::EMPTY);
                let (threshold, margin) = rule(first[D - 1]);
                let is_large = |omega: &T| omega.abs().wide() > threshold;
                for c in 0..Grid::<D>::CURL {
                    let row = &vorticity.from(start, c)[..vorticity.grid.axes[0].len];
                    if let Some((low, high)) =
                        row.iter().position(is_large).zip(row.iter().rposition(is_large))
                    {
                        let mut nodes = IndexBox { low: first, high: first };
                        (nodes.low[0], nodes.high[0]) = (first[0] + low as i64, first[0] + high as i64);
                        support = support.union(nodes.grown([margin; D]));
                    }
                }
                support
            };
            vorticity.grid.reduce_rows(&of_row, &IndexBox::union)
        });
        of_patch.fold(IndexBox::EMPTY, IndexBox::union).union_over(self.ranks())
    }
}
