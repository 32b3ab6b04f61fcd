//! What several solvers have in common.

pub(super) mod buoyancy;
pub(super) mod force;
pub(super) mod integrals;
pub(super) mod norms;
pub(super) mod outflow;
pub(super) mod own_forces;
pub(super) mod periodic;
pub(super) mod roughness;
pub(super) mod stability;
pub(super) mod start;
pub(super) mod tracers;
pub(super) mod vortex;
pub(super) mod wall;
