//! Linear systems, and the planner of Fourier transforms.

pub(crate) mod dense;
pub(crate) mod fft;
pub(crate) mod gmres;
