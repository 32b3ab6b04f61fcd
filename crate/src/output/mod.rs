//! Pictures and exports of a flow, made from a solver's [`View`].

#[cfg_attr(not(target_arch = "wasm32"), expect(dead_code, reason = "only the page draws a running flow"))]
pub(crate) mod drawing;
mod field;
mod framing;
mod overview;
mod pieces;
mod reduction;
mod scalar;
mod volume;

pub(crate) use self::framing::Framing;
pub use self::{
    field::Field, overview::Overview, pieces::Pieces, reduction::Reduction, scalar::ScalarField,
    volume::Volume,
};
use crate::solver::View;

impl<'a> View<'a> {
    /// A copy of the grid of a 2-D flow.
    pub fn field(&self) -> Option<Field> {
        self.grid.filter(|_| self.plane.is_some()).map(|grid| Field::of(grid, self.time))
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
