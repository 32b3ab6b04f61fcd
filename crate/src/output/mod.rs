//! Pictures and exports of a flow, made from a solver's [`View`].

#[cfg_attr(not(target_arch = "wasm32"), expect(dead_code, reason = "only the page draws a running flow"))]
pub(crate) mod drawing;
mod field;
mod framing;
mod overview;
mod patchwork;
mod pieces;
mod reduction;
mod scalar;
mod volume;

pub(crate) use self::framing::Framing;
pub use self::{
    field::Field, overview::Overview, patchwork::Patchwork, pieces::Pieces, reduction::Reduction,
    scalar::ScalarField, volume::Volume,
};
use crate::solver::{View, view::GridView};

/// The most nodes of a sparse 2-D grid's bounding box that are copied. They take 2.4 GB.
const MAX_COPIED_NODES: f64 = 1e8;

impl<'a> View<'a> {
    /// A copy of the grid of a 2-D flow, unless it is sparse and its bounding box is too large.
    pub fn field(&self) -> Option<Field> {
        let is_too_large =
            |grid: &dyn GridView| self.patches.is_some() && grid.layout().grid.volume() > MAX_COPIED_NODES;
        self.grid
            .filter(|&grid| self.plane.is_some() && !is_too_large(grid))
            .map(|grid| Field::of(grid, self.time))
    }

    /// A copy of the time average of that grid.
    pub fn mean_field(&self) -> Option<Field> {
        self.mean_grid.as_deref().map(|grid| Field::of(grid, self.time))
    }

    /// The grid of a 3-D flow.
    pub fn volume(&self) -> Option<Volume<'a>> {
        self.grid.filter(|_| self.plane.is_none()).map(|grid| Volume::of(grid, self.time))
    }
}
