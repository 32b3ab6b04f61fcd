//! Copies of a simulation's flow, in the form that its method has.

use super::Simulation;
use crate::{Field, Filament, Particle, Profile, Volume, Wall, output::Patchwork};

impl Simulation {
    /// A copy of the flow on the grid, if the flow is 2-D. Mesh-free particles are interpolated to a grid.
    ///
    /// A sparse grid is copied with the space between its patches, unless that makes more than 1e8 nodes.
    pub fn field(&self) -> Option<Field> {
        self.solver.view().field().map(|field| self.framed(field))
    }

    /// Adds to a field what a picture of it must show of the walls.
    pub(crate) fn framed(&self, field: Field) -> Field {
        Field { framing: self.solids.framing, ..field }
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
        (volume.framing, volume.time) = (self.solids.framing, self.time);
        Some(volume)
    }

    /// The patches of a sparse grid that is too large to be shown whole.
    #[doc(hidden)]
    pub fn patchwork(&self) -> Option<Patchwork<'_>> {
        Patchwork::of(&self.solver.view(), self.ranks(), self.time, self.solids.framing)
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
