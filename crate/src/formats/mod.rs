//! File formats: bytes to and from plain data.

pub(crate) mod container;
pub(crate) mod ezvortex;
pub(crate) mod survey;
pub(crate) mod text;
pub(crate) mod vtk;
