//! Numerical building blocks, which know nothing of cases or files.

pub(crate) mod expression;
pub(crate) mod far_field;
pub(crate) mod ghosts;
pub(crate) mod grid;
pub(crate) mod kernel;
pub(crate) mod poisson;
pub(crate) mod quadrature;
pub(crate) mod random;
pub(crate) mod real;
pub(crate) mod runge_kutta;
