//! The centre line and the core of a slender vortex, and the waves on it.

pub(crate) mod bending;
pub(crate) mod curve;
pub(crate) mod dispersion;
pub(crate) mod proximity;
pub(crate) mod radial;
pub(crate) mod vortex_core;
