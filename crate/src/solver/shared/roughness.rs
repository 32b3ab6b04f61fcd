//! Whether a grid resolves the vorticity away from its walls. At a wall the vorticity ends abruptly in any flow.

use super::wall::STARTING_STEPS;
use crate::numerics::arithmetic::real::Real;

/// The largest node-to-node ripple in a resolved flow, as a part of the peak vorticity.
pub(crate) const MAX_RIPPLE: f64 = 0.05;

/// The part of the walls' own peak that counts. Until a wake leaves them, there is only noise away from them.
pub(crate) const WALL_SHARE: f64 = 0.2;

#[derive(Default)]
pub(crate) struct Roughness {
    pub ripple: f64,
    pub peak: f64,
}

impl Roughness {
    /// The cells next to a flat wall that are left out.
    pub const CLEARANCE: usize = 5;

    /// The measure takes a pass of its own over the grid, so most steps go without.
    pub fn is_due(steps: u64) -> bool {
        steps.is_multiple_of(16) || steps.is_power_of_two()
    }

    /// Takes in the line of five nodes round the one at `index`.
    pub fn add<T: Real>(&mut self, field: &[T], index: usize, stride: usize) {
        let [a, b, c, d, e] = [0, 1, 2, 3, 4].map(|n| field[index + n * stride - 2 * stride].wide());
        self.ripple = self.ripple.max((a + e - 4.0 * (b + d) + 6.0 * c).abs() / 16.0);
        self.peak = self.peak.max(c.abs());
    }

    /// Given the peak of the whole flow. All of that counts after an impulsive start, whose first vortices have no size.
    pub fn is_marked(&self, peak: f64, steps: u64) -> bool {
        let share = if steps < STARTING_STEPS { 1.0 } else { WALL_SHARE };
        self.ripple > MAX_RIPPLE * self.peak.max(share * peak)
    }
}
