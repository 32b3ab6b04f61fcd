//! Each solver and analysis against closed forms, published results and invariants.

mod angular_impulse;
pub mod bodies;
mod channels;
mod defaults;
mod dispersion;
mod filaments;
mod fit;
mod fit_robustness;
mod ground;
mod invariance;
mod loads;
mod motion;
mod multipole;
mod obstacles;
mod offers;
mod particles;
mod plane;
mod presets;
pub mod properties;
mod sources;
pub mod sparse;
mod stages;
mod subgrid;
mod tracks;
mod volume;
mod vortex_columns;
