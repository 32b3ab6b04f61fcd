//! Copies of a simulation's flow, in the form that its method has.

use std::borrow::Cow;

use glam::{DAffine3, DVec3};

use super::{Simulation, Solids};
use crate::{
    Field, Filament, Particle, Profile, Surface, Volume, Wall,
    output::{Framing, Patchwork},
};

impl Simulation {
    /// A copy of the flow on the grid, if the flow is 2-D. Mesh-free particles are interpolated to a grid.
    ///
    /// A sparse grid is copied with the space between its patches, unless that makes more than 1e8 nodes.
    pub fn field(&self) -> Option<Field> {
        self.solver.view().field().map(|field| self.framed(field))
    }

    fn placements(&self) -> Vec<DAffine3> {
        self.solver.view().bodies.map(|bodies| bodies.placements()).unwrap_or_default()
    }

    /// For each body, the columns of its rotation and then its shift. There are none if no body moves.
    pub(crate) fn placement_numbers(&self) -> Vec<f64> {
        self.placements().iter().flat_map(DAffine3::to_cols_array).collect()
    }

    fn framing(&self) -> Option<Framing> {
        self.solids.framing_at(&self.placements())
    }

    /// The walls, and the bodies where they now are.
    #[doc(hidden)]
    pub fn placed_solids(&self) -> Cow<'_, Solids> {
        match &self.placements()[..] {
            [] => Cow::Borrowed(&self.solids),
            placements => Cow::Owned(self.solids.placed(placements)),
        }
    }

    /// The pressure and the friction on each immersed body, in the case's order. There are none at time 0.
    pub fn surfaces(&self) -> Vec<Surface> {
        rayon::scope(|_| self.solver.view().bodies.map(|bodies| bodies.surfaces()).unwrap_or_default())
    }

    /// ½U² for the freestream, if there is one.
    #[doc(hidden)]
    pub fn dynamic_pressure(&self) -> Option<f64> {
        Some(0.5 * DVec3::from(self.spec.freestream()).length_squared()).filter(|&pressure| pressure > 0.0)
    }

    /// Adds to a field what a picture of it must show of the walls.
    pub(crate) fn framed(&self, field: Field) -> Field {
        Field { framing: self.framing(), ..field }
    }

    /// A copy of a bounded flow's time average since `output.average_from`, once that time has passed.
    pub fn mean_field(&self) -> Option<Field> {
        self.solver.view().mean_field().map(|field| self.framed(field))
    }

    /// The shear on the no-slip walls of a 2-D flow. If there is a [`Simulation::mean_field`], it is the mean shear.
    pub fn walls(&self) -> Vec<Wall> {
        self.solver.view().plane.map(|plane| plane.walls()).unwrap_or_default()
    }

    /// The velocity across a bounded flow at each of `output.profiles`. Like the shear, it is the mean if there is one.
    pub fn profiles(&self) -> Vec<Profile> {
        self.solver.view().plane.map(|plane| plane.profiles()).unwrap_or_default()
    }

    /// The flow on the grid, if the flow is 3-D and is not made of filaments.
    /// Mesh-free particles are interpolated to a grid.
    pub fn volume(&self) -> Option<Volume<'_>> {
        let mut volume = self.solver.view().volume()?;
        (volume.framing, volume.time) = (self.framing(), self.time);
        Some(volume)
    }

    /// The patches of a sparse grid that is too large to be shown whole.
    #[doc(hidden)]
    pub fn patchwork(&self) -> Option<Patchwork<'_>> {
        Patchwork::of(&self.solver.view(), self.ranks(), self.time, self.framing())
    }

    /// A copy of the filaments, in the case's order. Other methods have none.
    pub fn filaments(&self) -> Vec<Filament> {
        self.solver.view().filaments.map(|all| all.curves()).unwrap_or_default()
    }

    /// A copy of the particles of the mesh-free method or of a random walk. Other methods have none.
    pub fn particles(&self) -> Vec<Particle> {
        self.solver.view().particles.map(|all| all.mesh_free()).unwrap_or_default()
    }

    /// The positions of the passive tracers, in the case's order.
    pub fn tracers(&self) -> Vec<[f64; 2]> {
        self.solver.view().plane.map(|plane| plane.tracers()).unwrap_or_default()
    }
}
