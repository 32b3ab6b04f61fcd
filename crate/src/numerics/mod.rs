//! Numerical building blocks, which know nothing of cases or files.

pub(crate) mod bending;
pub(crate) mod blocks;
pub(crate) mod curve;
pub(crate) mod dense;
pub(crate) mod differences;
pub(crate) mod dirichlet;
pub(crate) mod dispersion;
pub(crate) mod elementary;
pub(crate) mod expression;
pub(crate) mod far_field;
pub(crate) mod ghosts;
mod gmres;
pub(crate) mod grid;
pub(crate) mod images;
pub(crate) mod induced;
pub(crate) mod kernel;
pub(crate) mod lattice;
pub(crate) mod panels;
mod planner;
pub(crate) mod poisson;
pub(crate) mod proximity;
pub(crate) mod quadrature;
pub(crate) mod radial;
pub(crate) mod random;
pub(crate) mod ranks;
pub(crate) mod real;
mod real_transform;
pub(crate) mod rectangle;
pub(crate) mod runge_kutta;
pub(crate) mod smoothing;
pub(crate) mod solid;
pub(crate) mod space_curve;
pub mod summation;
pub(crate) mod summit;
pub(crate) mod vortex_core;

pub(crate) const EULER_GAMMA: f64 = 0.577_215_664_901_532_9;
