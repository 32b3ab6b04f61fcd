//! Whether a grid resolves the vorticity away from its walls. At a wall the vorticity ends abruptly in any flow.

use super::wall::STARTING_STEPS;
use crate::numerics::arithmetic::real::Real;

/// The largest node-to-node ripple in a resolved flow, as a fraction of the peak vorticity.
pub(crate) const MAX_RIPPLE: f64 = 0.05;

/// The ripple is compared with at least this fraction of the peak vorticity at the walls, since there is only noise
/// away from them until a wake forms.
pub(crate) const WALL_SHARE: f64 = 0.2;

#[derive(Default)]
pub(crate) struct Roughness {
    /// The largest amplitude of the shortest wave, measured by a fourth difference.
    pub ripple: f64,
    /// The largest |ω| at the nodes that were measured.
    pub peak: f64,
}

impl Roughness {
    /// The number of cells next to a flat wall that are not measured.
    pub const CLEARANCE: usize = 5;

    /// The measure takes a pass of its own over the grid, so most steps skip it.
    pub fn is_due(steps: u64) -> bool {
        steps.is_multiple_of(16) || steps.is_power_of_two()
    }

    /// Measures the line of five nodes, `stride` apart, that is centred on `index`.
    pub fn add<T: Real>(&mut self, field: &[T], index: usize, stride: usize) {
        let [a, b, c, d, e] = [0, 1, 2, 3, 4].map(|n| field[index + n * stride - 2 * stride].wide());
        self.ripple = self.ripple.max((a + e - 4.0 * (b + d) + 6.0 * c).abs() / 16.0);
        self.peak = self.peak.max(c.abs());
    }

    /// Whether the ripple is too large, given the `peak` vorticity of the whole flow.
    ///
    /// Just after an impulsive start the first vortices have no size, so the ripple is then compared with all
    /// of that peak.
    pub fn is_marked(&self, peak: f64, steps: u64) -> bool {
        let share = if steps < STARTING_STEPS { 1.0 } else { WALL_SHARE };
        self.ripple > MAX_RIPPLE * self.peak.max(share * peak)
    }
}
