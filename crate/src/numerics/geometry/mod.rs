//! Solid bodies, their motion, and the panels on their surfaces.

pub(crate) mod panels;
pub(crate) mod rigid;
pub(crate) mod solid;
