//! The file that ties the ranks' pieces of a VTK image together.

use std::io;

use super::{Field, Volume};
use crate::{
    formats::vtk,
    numerics::{grid::uniform::GridLayout, parallel::ranks::Ranks},
};

/// Where each rank's piece of a grid lies.
pub struct Pieces {
    own: GridLayout,
    /// The number of components of the vorticity.
    components: usize,
    has_buoyancy: bool,
    /// The offset and the size of each piece.
    extents: Vec<[[usize; 3]; 2]>,
}

impl Pieces {
    /// Gathers the extent of each rank's piece of a 2-D grid.
    pub fn of_field(ranks: &Ranks, piece: &Field) -> Self {
        Self::new(ranks, piece.layout(), 1, piece.buoyancy.is_some())
    }

    /// Gathers the extent of each rank's piece of a 3-D grid.
    pub fn of_volume(ranks: &Ranks, piece: &Volume<'_>) -> Self {
        Self::new(ranks, piece.layout(), 3, piece.nodes.has_buoyancy())
    }

    fn new(ranks: &Ranks, own: GridLayout, components: usize, has_buoyancy: bool) -> Self {
        Self { extents: ranks.gather([own.offset, own.grid.size]), own, components, has_buoyancy }
    }

    /// Writes a `.pvti` file, given the name of each rank's `.vti`.
    pub fn write_index(&self, out: &mut dyn io::Write, file: &dyn Fn(usize) -> String) -> io::Result<()> {
        let arrays = [("vorticity", self.components), ("velocity", 3), ("buoyancy", 1)];
        vtk::write_image_index(
            out,
            &self.own,
            &arrays[..2 + usize::from(self.has_buoyancy)],
            &self.extents,
            file,
        )
    }
}
