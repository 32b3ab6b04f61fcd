//! A core's profile, as a grid samples it. Distances are in core radii.

use super::{GAUSSIAN_REACH, piecewise_linear};
use crate::numerics::vortex_core::Radial;

/// The tail beyond holds 0.06% of the circulation.
const ALGEBRAIC_REACH: f64 = 40.0;

impl Radial {
    /// Where it ends, or has fallen to about `cutoff` of its peak.
    pub(super) fn reach(&self, cutoff: f64) -> f64 {
        match self {
            Self::Gaussian => libm::log(10.0 / cutoff).sqrt().min(GAUSSIAN_REACH),
            Self::Algebraic => (1.0 / cutoff.sqrt() - 1.0).sqrt().min(ALGEBRAIC_REACH),
            Self::Table(rows) => rows[rows.len() - 1][0],
        }
    }

    /// The value, in the profile's own scale. A table's last value goes on past its end.
    pub(super) fn at(&self, r: f64) -> f64 {
        match self {
            Self::Gaussian => libm::exp(-r * r),
            Self::Algebraic => (1.0 + r * r).powi(-2),
            Self::Table(rows) => piecewise_linear(rows, r.abs().min(self.reach(0.0))),
        }
    }

    /// Whether it ends in a jump, as a Rankine core does.
    pub(super) fn has_cliff(&self) -> bool {
        matches!(self, Self::Table(rows) if rows[rows.len() - 1][1] != 0.0)
    }
}
