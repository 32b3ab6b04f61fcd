//! Runge-Kutta schemes that keep one register for each unknown.
//!
//! A solver loops over [`Scheme::stages`]. In each stage it finds the rate of every unknown, and
//! [`Stage::advance`] tells how far that unknown has come since the start of the step.

use std::ops::{Add, Mul};

/// The two linear combinations that a stage forms. Each pair weighs the register and `dt f(y)`.
#[derive(Clone, Copy)]
pub(crate) struct Weights {
    /// These give the next y, less its value at the start of the step.
    pub offset: [f64; 2],
    /// These give the next register.
    pub register: [f64; 2],
}

#[derive(Clone, Copy)]
pub(crate) struct Scheme(pub &'static [Weights]);

/// Williamson's third-order scheme (J. Comput. Phys. 35, 1980), as in Chatelain 2008 section 2.2.3.
///
/// A stage does not read the y before it, so a particle need not keep its strength from one to the next. The register
/// ends as the change over the step. Other third-order schemes need still less memory, but spread a vortex's core.
pub(crate) const RK3: Scheme = Scheme(&[
    Weights { offset: [0.0, 1.0 / 3.0], register: [0.0, 1.0] },
    Weights { offset: [-3.0 / 16.0, 15.0 / 16.0], register: [1.0 / 6.0, 3.0 / 10.0] },
    Weights { offset: [1.0, 8.0 / 15.0], register: [1.0, 8.0 / 15.0] },
]);

/// The classical fourth-order scheme. The register gathers the weighted rates.
pub(crate) const RK4: Scheme = Scheme(&[
    Weights { offset: [0.0, 0.5], register: [0.0, 1.0 / 6.0] },
    Weights { offset: [0.0, 0.5], register: [1.0, 1.0 / 3.0] },
    Weights { offset: [0.0, 1.0], register: [1.0, 1.0 / 3.0] },
    Weights { offset: [1.0, 1.0 / 6.0], register: [1.0, 1.0 / 6.0] },
]);

/// RK3 damps `y' = -k y` only while `k dt` is below this.
pub(crate) const RK3_DECAY_LIMIT: f64 = 2.5127;

/// RK3 keeps a rotation at the rate `k` bounded only while `k dt` is below this.
pub(crate) const RK3_ROTATION_LIMIT: f64 = 1.732;

/// One stage of one time step.
#[derive(Clone, Copy)]
pub(crate) struct Stage {
    pub weights: Weights,
    /// The length of the whole step.
    pub dt: f64,
    /// The time of the state that this stage leads to.
    pub time: f64,
    pub is_first: bool,
    pub is_last: bool,
}

impl Scheme {
    pub fn stage_count(self) -> usize {
        self.0.len()
    }

    /// The stages of a step from the time `start` to the time `end`.
    pub fn stages(self, start: f64, end: f64) -> impl Iterator<Item = Stage> {
        let mut clock = 0.0;
        self.0.iter().enumerate().map(move |(n, &weights)| {
            let is_last = n + 1 == self.stage_count();
            let stage = Stage { weights, dt: end - start, time: end, is_first: n == 0, is_last };
            let elapsed = stage.advance(&mut clock, 1.0);
            Stage { time: if is_last { end } else { start + elapsed }, ..stage }
        })
    }
}

impl Stage {
    /// Takes one unknown through the stage, given its `rate`, and returns its change since the start of the step.
    ///
    /// The `register` must be zero at the start of the step.
    pub fn advance<V: Copy + Add<Output = V> + Mul<f64, Output = V>>(self, register: &mut V, rate: V) -> V {
        let Weights { offset, register: next } = self.weights;
        let [offset, next] = [offset, next].map(|[a, b]| *register * a + rate * self.dt * b);
        *register = next;
        offset
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_scheme_has_its_order_on_a_nonlinear_equation_that_depends_on_time() {
        // y' = -2 t y² has the solution 1 / (1 + t²).
        let error = |scheme: Scheme, steps: u32| {
            let mut y = 1.0;
            for [from, to] in (0..steps).map(|n| [n, n + 1].map(|n| f64::from(n) / f64::from(steps))) {
                let (start, mut register, mut time) = (y, 0.0, from);
                for stage in scheme.stages(from, to) {
                    (y, time) = (start + stage.advance(&mut register, -2.0 * time * y * y), stage.time);
                }
            }
            f64::abs(y - 0.5)
        };
        for (scheme, expected) in [(RK3, 3.0), (RK4, 4.0)] {
            let order = (error(scheme, 80) / error(scheme, 160)).log2();
            assert!((order - expected).abs() < 0.1, "order {order}");
        }
    }
}
