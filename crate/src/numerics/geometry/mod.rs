//! Solid bodies, and the panels on their surfaces.

pub(crate) mod panels;
pub(crate) mod solid;
