//! Low-storage time stepping.

/// One stage of a two-register scheme: `q = keep q + dt f(y)`, then `y += weight q`.
#[derive(Clone, Copy)]
pub(crate) struct Stage {
    pub keep: f64,
    pub weight: f64,
}

/// Williamson's third-order scheme (J. Comput. Phys. 35, 1980), as in Chatelain 2008 section 2.2.3.
pub(crate) const RK3: [Stage; 3] = [
    Stage { keep: 0.0, weight: 1.0 / 3.0 },
    Stage { keep: -5.0 / 9.0, weight: 15.0 / 16.0 },
    Stage { keep: -153.0 / 128.0, weight: 8.0 / 15.0 },
];

/// RK3 damps `y' = -k y` only while `k dt` is below this.
pub(crate) const RK3_DECAY_LIMIT: f64 = 2.5127;

/// RK3 keeps a rotation at the rate `k` bounded only while `k dt` is below this.
pub(crate) const RK3_ROTATION_LIMIT: f64 = 1.732;

impl Stage {
    /// Applies the stage to one unknown, given `dt f(y)`.
    pub fn apply(self, value: &mut f64, register: &mut f64, change: f64) {
        *register = self.keep * *register + change;
        *value += self.weight * *register;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn third_order_on_a_nonlinear_equation() {
        let error = |steps: u32| {
            let (mut y, mut register) = (1.0, 0.0);
            for stage in (0..steps).flat_map(|_| RK3) {
                let change = -y * y / f64::from(steps);
                stage.apply(&mut y, &mut register, change);
            }
            f64::abs(y - 0.5)
        };
        let order = (error(40) / error(80)).log2();
        assert!((order - 3.0).abs() < 0.1, "order {order}");
    }
}
