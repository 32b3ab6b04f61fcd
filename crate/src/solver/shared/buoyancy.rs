//! The measures of a field of buoyancy b, which is the departure from a background that rises by N² with each unit of height.

use super::integrals::Columns;
use crate::{column::Column, solver::MISSING};

/// The most that N Δt may be in an automatic step. A wave then loses 0.2% of its amplitude in a period.
pub(crate) const MAX_PHASE: f64 = 0.2;

#[derive(Clone, Copy, Default)]
pub(crate) struct BuoyancyNorms {
    /// ∫b, ∫b², and ∫b times the height.
    pub integrals: [f64; 3],
    /// The largest |b|, and the largest |∇b|.
    pub peak: f64,
    pub gradient: f64,
}

impl BuoyancyNorms {
    pub fn combine(self, other: Self) -> Self {
        Self {
            integrals: std::array::from_fn(|n| self.integrals[n] + other.integrals[n]),
            peak: self.peak.max(other.peak),
            gradient: self.gradient.max(other.gradient),
        }
    }

    /// A bound on the rate at which buoyancy makes the fluid oscillate or overturn, given the background's N.
    pub fn fastest_rate(&self, frequency: f64) -> f64 {
        (frequency * frequency + self.gradient).sqrt()
    }

    /// Without diffusion, the potential energy and the kinetic energy have a constant sum.
    pub fn columns(&self, frequency: f64, is_height_periodic: bool) -> Columns {
        let [total, square, moment] = self.integrals;
        let energy = match frequency {
            0.0 if is_height_periodic => MISSING,
            0.0 => -moment,
            _ => 0.5 * square / frequency / frequency,
        };
        vec![
            (Column::PotentialEnergy, energy),
            (Column::TotalBuoyancy, total),
            (Column::PeakBuoyancy, self.peak),
        ]
    }
}
