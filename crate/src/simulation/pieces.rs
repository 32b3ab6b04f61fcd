//! The files that tie the ranks' VTK pieces together.

use std::io;

use super::Simulation;
use crate::{
    Field, Volume,
    formats::vtk::{self, Image},
    numerics::parallel::ranks::Ranks,
};

/// Where each rank's piece of a grid lies.
pub struct Pieces {
    own: Image,
    /// Of the vorticity.
    components: usize,
    /// The offset and the size of each.
    extents: Vec<[[usize; 3]; 2]>,
}

impl Pieces {
    /// From each rank's own.
    pub fn of_field(ranks: &Ranks, piece: &Field) -> Self {
        Self::new(ranks, piece.image(), 1)
    }

    /// From each rank's own.
    pub fn of_volume(ranks: &Ranks, piece: &Volume<'_>) -> Self {
        Self::new(ranks, piece.image(), 3)
    }

    fn new(ranks: &Ranks, own: Image, components: usize) -> Self {
        Self { extents: ranks.gather([own.offset, own.size]), own, components }
    }

    /// Writes a `.pvti` file, given the name of each rank's `.vti`.
    pub fn write_index(&self, out: &mut dyn io::Write, file: &dyn Fn(usize) -> String) -> io::Result<()> {
        self.own.write_index(out, &[("vorticity", self.components), ("velocity", 3)], &self.extents, file)
    }
}

impl Simulation {
    /// Writes a `.pvtp` file, given the name under which each rank has put [`Self::write_particles_vtk`].
    #[doc(hidden)]
    pub fn write_particles_index(
        &self,
        out: &mut dyn io::Write,
        file: &dyn Fn(usize) -> String,
    ) -> io::Result<()> {
        let arrays = [("vorticity", 3), ("strength", 3), ("velocity", 3), ("core_size", 1)];
        vtk::write_points_index(out, &arrays, (0..self.ranks().count()).map(file))
    }
}
