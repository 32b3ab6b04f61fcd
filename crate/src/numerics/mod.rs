//! Numerical building blocks, which know nothing of cases or files.

pub(crate) mod ambient;
pub(crate) mod arithmetic;
pub(crate) mod filament;
pub(crate) mod geometry;
pub(crate) mod grid;
pub(crate) mod linear;
pub(crate) mod parallel;
pub(crate) mod poisson;
pub(crate) mod stepping;
pub mod summation;

pub(crate) const EULER_GAMMA: f64 = 0.577_215_664_901_532_9;
