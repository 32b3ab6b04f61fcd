//! Floating-point types and their SIMD vectors, elementary functions, formulas, quadrature and random numbers.

pub(crate) mod chebyshev;
pub(crate) mod elementary;
pub(crate) mod expression;
pub(crate) mod ordering;
pub(crate) mod quadrature;
pub(crate) mod random;
pub(crate) mod real;
pub(crate) mod statistics;
