//! The Biot-Savart law: the flow that a given vorticity induces, with its periodic images and its image in a ground.
//!
//! | The vorticity is on | Use | Method |
//! |---|---|---|
//! | Particles | [`Sum`] | Direct, or an adaptive multipole method |
//! | Filaments | `FilamentSum` | Direct; long filaments go through [`Sum`] |
//! | Patches of a grid | `GridSum` | A quadtree in 2-D; the filaments' direct sum in 3-D |
//!
//! They share the kernels of [`Smoothing`] and the image sums of `images`. Each module that does not go through
//! [`Sum`] gives the measured reason at its head.

mod elements;
mod filaments;
mod grid;
mod images;
mod particles;
mod smoothing;

pub(crate) use self::{
    elements::straight_line_sums,
    filaments::{FilamentPlan, FilamentSum, SourceFilament},
    grid::{Accuracy, GridSum},
    particles::{StrengthExchange, frobenius_norm},
    smoothing::{Integral, Kernel, full_angle},
};
pub use self::{
    particles::{Criterion, Detail, Induced, Options, Particle, Plan, Sum, Summation},
    smoothing::Smoothing,
};
