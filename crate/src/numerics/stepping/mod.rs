//! Time stepping.

pub(crate) mod runge_kutta;
