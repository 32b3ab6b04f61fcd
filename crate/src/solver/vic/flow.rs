//! The flow on the grid.

use std::{array::from_fn, sync::Arc};

use super::{atmosphere::Atmosphere, observe::Gaps, walls::Ground, wind::Wind};
use crate::{
    numerics::{
        arithmetic::real::Real,
        grid::{Field, Grid, IndexBox, Patches, field::resized},
        parallel::ranks::Ranks,
        poisson::multilevel::Multilevel,
    },
    scope::in_full_module,
};

/// What holds beyond the grid, besides its periods.
#[derive(Clone)]
pub(crate) struct BoundaryConditions<const D: usize> {
    /// The freestream along open axes. The lattice moves with it, so it costs neither nodes nor accuracy.
    pub lattice_velocity: [f64; D],
    /// The freestream along periodic axes or past bodies, which carries the particles over the lattice.
    pub advection_velocity: [f64; D],
    pub ground: Option<Ground>,
    pub wind: Option<Wind>,
    pub atmosphere: Option<Atmosphere<D>>,
    /// The relative error with which the patches of a sparse grid feel each other.
    pub tolerance: f64,
}

impl<const D: usize> BoundaryConditions<D> {
    pub fn multilevel(&self) -> Multilevel {
        Multilevel { tolerance: self.tolerance, has_ground: self.ground.is_some() }
    }
}

impl<const D: usize> Default for BoundaryConditions<D> {
    fn default() -> Self {
        Self {
            lattice_velocity: [0.0; D],
            advection_velocity: [0.0; D],
            ground: None,
            wind: None,
            atmosphere: None,
            tolerance: 1e-6,
        }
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

/// The fields that the particles carry, from which the others follow.
pub(crate) struct Unknowns<T, const D: usize> {
    pub vorticity: Field<T, D>,
    pub buoyancy: Option<Field<T, D>>,
}

impl<T, const D: usize> From<Field<T, D>> for Unknowns<T, D> {
    fn from(vorticity: Field<T, D>) -> Self {
        Self { vorticity, buoyancy: None }
    }
}

/// Between steps every field is known. Within a step, a field is [released](Field::release) once it is out of date.
pub(crate) struct Flow<T, const D: usize> {
    pub time: f64,
    pub patches: Arc<Patches<D>>,
    pub vorticity: Field<T, D>,
    /// The departure of the buoyancy from the background, if the flow carries that.
    pub buoyancy: Option<Field<T, D>>,
    pub stream: Field<T, D>,
    /// The velocity without the freestream, but with a wind's departure from that.
    pub velocity: Field<T, D>,
    pub boundaries: BoundaryConditions<D>,
    pub scratch: Scratch<T>,
    pub gaps: Gaps<T, D>,
}

impl<T: Real, const D: usize> Flow<T, D> {
    /// A flow whose stream function and velocity are still to be solved for.
    pub fn new(unknowns: impl Into<Unknowns<T, D>>, boundaries: BoundaryConditions<D>, time: f64) -> Self {
        let Unknowns { vorticity, buoyancy } = unknowns.into();
        let patches = vorticity.patches.clone();
        Self {
            time,
            stream: Field::unknown(&patches, Grid::<D>::CURL),
            velocity: Field::unknown(&patches, D),
            patches,
            vorticity,
            buoyancy,
            boundaries,
            scratch: Scratch::default(),
            gaps: Gaps::default(),
        }
    }

    /// The whole grid, of which this rank may hold only a part.
    pub fn grid(&self) -> &Grid<D> {
        self.patches.whole()
    }

    pub fn ranks(&self) -> &Ranks {
        self.patches.ranks()
    }

    /// Marks the stream function as out of date.
    pub fn release_stream(&mut self) {
        self.scratch.give(self.stream.release());
    }

    pub fn wind(&self) -> Option<&Wind> {
        self.boundaries.wind.as_ref()
    }

    pub fn atmosphere(&self) -> Option<&Atmosphere<D>> {
        in_full_module(self.boundaries.atmosphere.as_ref())
    }

    pub fn buoyancy(&self) -> Option<&Field<T, D>> {
        in_full_module(self.buoyancy.as_ref())
    }

    pub fn buoyancy_mut(&mut self) -> Option<&mut Field<T, D>> {
        in_full_module(self.buoyancy.as_mut())
    }

    /// The vorticity, and then any buoyancy.
    pub fn carried(&self) -> impl Iterator<Item = &Field<T, D>> {
        [Some(&self.vorticity), self.buoyancy()].into_iter().flatten()
    }

    /// A copy of the unknowns on other patches of the same lattice.
    pub fn unknowns_on(&self, patches: &Arc<Patches<D>>) -> Unknowns<T, D> {
        Unknowns {
            vorticity: self.vorticity.moved_to(patches),
            buoyancy: self.buoyancy().map(|buoyancy| buoyancy.moved_to(patches)),
        }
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

    /// The smallest box that holds every node with vorticity or buoyancy.
    pub fn support(&self) -> IndexBox<D> {
        IndexBox::around(self.carried().map(|field| self.support_where(field, &|_| (0.0, 0))))
    }

    /// A box round the nodes where some component of a field is large.
    ///
    /// For each layer of the last axis, `rule` gives the size that counts as large, and a margin to add in cells.
    pub fn support_where(
        &self,
        field: &Field<T, D>,
        rule: &(dyn Fn(i64) -> (f64, i64) + Sync),
    ) -> IndexBox<D> {
        let of_patch = field.views().map(|patch| {
            let of_row = |start: [usize; D]| {
                let (first, mut support) = (patch.grid.lattice_node(start), IndexBox::EMPTY);
                let (threshold, margin) = rule(first[D - 1]);
                let is_large = |value: &T| value.abs().wide() > threshold;
                for c in 0..field.width {
                    let row = &patch.from(start, c)[..patch.grid.axes[0].len];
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
            patch.grid.reduce_rows(&of_row, &IndexBox::union)
        });
        of_patch.fold(IndexBox::EMPTY, IndexBox::union).union_over(self.ranks())
    }
}
