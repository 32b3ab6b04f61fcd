//! Low-storage time stepping.

use std::ops::{Add, Mul};

/// One stage of a scheme with one register, for a step whose start y₀ is at hand.
///
/// Each pair weighs the register and `dt f(y)`.
#[derive(Clone, Copy)]
pub(crate) struct Stage {
    /// The next y, less y₀.
    pub offset: [f64; 2],
    /// The next register.
    pub register: [f64; 2],
}

/// Williamson's third-order scheme (J. Comput. Phys. 35, 1980), as in Chatelain 2008 section 2.2.3.
///
/// A stage does not read the y before it, so a particle need not keep its strength from one to the next. The register
/// ends as the change over the step. Other third-order schemes need still less memory, but spread a vortex's core.
pub(crate) const RK3: [Stage; 3] = [
    Stage { offset: [0.0, 1.0 / 3.0], register: [0.0, 1.0] },
    Stage { offset: [-3.0 / 16.0, 15.0 / 16.0], register: [1.0 / 6.0, 3.0 / 10.0] },
    Stage { offset: [1.0, 8.0 / 15.0], register: [1.0, 8.0 / 15.0] },
];

/// RK3 damps `y' = -k y` only while `k dt` is below this.
pub(crate) const RK3_DECAY_LIMIT: f64 = 2.5127;

/// RK3 keeps a rotation at the rate `k` bounded only while `k dt` is below this.
pub(crate) const RK3_ROTATION_LIMIT: f64 = 1.732;

impl Stage {
    /// Applies the stage to one unknown, given `dt f(y)`, and returns the next y less y₀.
    pub fn apply<V: Copy + Add<Output = V> + Mul<f64, Output = V>>(self, register: &mut V, change: V) -> V {
        let [offset, next] = [self.offset, self.register].map(|[a, b]| *register * a + change * b);
        *register = next;
        offset
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn third_order_on_a_nonlinear_equation() {
        let error = |steps: u32| {
            let (mut y, mut register) = (1.0, 0.0);
            for _ in 0..steps {
                let start = y;
                for stage in RK3 {
                    y = start + stage.apply(&mut register, -y * y / f64::from(steps));
                }
            }
            f64::abs(y - 0.5)
        };
        let order = (error(40) / error(80)).log2();
        assert!((order - 3.0).abs() < 0.1, "order {order}");
    }
}
