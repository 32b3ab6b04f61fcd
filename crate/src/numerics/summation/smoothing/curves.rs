//! Smoothed kernels along a curve: the core size that matches a physical core, and the error of a sum over nodes.

use std::{f64::consts::LN_2, sync::OnceLock};

use super::Smoothing;
use crate::numerics::{EULER_GAMMA, filament::curve::lagrange_weights};

/// The two line integrals along a filament.
#[derive(Clone, Copy)]
pub(crate) enum Integral {
    Velocity,
    Energy,
}

/// The smoothings that a regularised filament can have, each with the constant C of its dispersion relation
/// (Winckelmans 2005 eq 20).
const DISPERSION_CONSTANTS: [(Smoothing, f64); 3] = [
    (Smoothing::LowOrder, 1.0),
    (Smoothing::HighOrder, 0.5),
    (Smoothing::Gaussian, 1.0 + 0.5 * (LN_2 - EULER_GAMMA)),
];

impl Smoothing {
    fn table_index(self) -> usize {
        let index = DISPERSION_CONSTANTS.iter().position(|(smoothing, _)| *smoothing == self);
        index.expect("the case allows filaments no other smoothing")
    }

    fn dispersion_constant(self) -> f64 {
        DISPERSION_CONSTANTS[self.table_index()].1
    }

    /// The core size σ that gives long waves the same speed as a core with this cut-off length.
    ///
    /// For the low-order kernel this is Margerit 2002 eq B4.
    pub(crate) fn size(self, cutoff: f64) -> f64 {
        2.0 * cutoff * libm::exp(-self.dispersion_constant())
    }

    /// The line integral less the sum over a curve's other nodes, which are `ratio` σ apart.
    ///
    /// Near its own node each integrand is a geometric factor times w(s/σ)/s on each side, with w = g or ρG. The
    /// defect is ∫w(ρ)dρ/ρ - Σw(n ratio)/n. Adding it to the sum means that the nodes need not resolve σ.
    pub(crate) fn defect(self, integral: Integral, ratio: f64) -> f64 {
        // The table holds the defect at equal steps of ln(ratio).
        const FIRST: f64 = -2.4;
        const STEP: f64 = 0.1;
        const ENTRIES: usize = 140;
        static TABLES: [[OnceLock<Vec<f64>>; 2]; 3] = [const { [const { OnceLock::new() }; 2] }; 3];

        let place = (libm::log(ratio) - FIRST) / STEP;
        match integral {
            Integral::Velocity if place < 4.0 => return 0.0,
            Integral::Energy if place < 4.0 => return 0.5 * ratio * self.potential(0.0),
            _ if place >= (ENTRIES - 5) as f64 => return self.singular_defect(integral, ratio),
            _ => {}
        }
        let table = TABLES[self.table_index()][integral as usize].get_or_init(|| {
            (0..ENTRIES).map(|n| self.exact_defect(integral, libm::exp(FIRST + STEP * n as f64))).collect()
        });
        lagrange_weights(place.fract())
            .iter()
            .zip(&table[(place as usize).saturating_sub(3)..])
            .map(|(w, value)| w * value)
            .sum()
    }

    /// The defect when even the nearest node is outside the core.
    fn singular_defect(self, integral: Integral, ratio: f64) -> f64 {
        libm::log(2.0 * ratio) - EULER_GAMMA - self.dispersion_constant()
            + f64::from(matches!(integral, Integral::Energy))
    }

    fn exact_defect(self, integral: Integral, ratio: f64) -> f64 {
        let shortfall = |n: f64| {
            let rho = n * ratio;
            1.0 - match integral {
                Integral::Velocity => rho.powi(3) * self.velocity(rho * rho),
                Integral::Energy => rho * self.potential(rho * rho),
            }
        };
        let terms = 200 + (200.0 / ratio) as u32;
        // Beyond these terms only the low-order kernel still differs from the singular one, by O(1/n²).
        let rest = 0.5 * shortfall(f64::from(terms) + 0.5);
        self.singular_defect(integral, ratio)
            + rest
            + (1..=terms).map(f64::from).map(|n| shortfall(n) / n).sum::<f64>()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const ALL: [Smoothing; 3] = [Smoothing::LowOrder, Smoothing::HighOrder, Smoothing::Gaussian];

    #[test]
    fn the_velocity_kernel_is_the_slope_of_the_potential() {
        for (kernel, squared) in
            ALL.into_iter().flat_map(|kernel| [0.01, 0.099, 0.101, 2.0, 90.0].map(|s| (kernel, s)))
        {
            let slope = (kernel.potential(squared + 1e-5) - kernel.potential(squared - 1e-5)) / 2e-5;
            assert!((kernel.velocity(squared) + 2.0 * slope).abs() < 1e-9, "{kernel:?} at {squared}");
        }
    }

    /// A wrong dispersion constant would leave a defect here.
    #[test]
    fn a_resolved_kernel_has_no_defect() {
        for kernel in ALL {
            assert!(kernel.exact_defect(Integral::Velocity, 0.15).abs() < 1e-9, "{kernel:?}");
            assert!(
                (kernel.exact_defect(Integral::Energy, 0.15) - 0.075 * kernel.potential(0.0)).abs() < 1e-9,
                "{kernel:?}"
            );
        }
    }

    #[test]
    fn the_table_matches_the_sum() {
        for (kernel, ratio) in
            ALL.into_iter().flat_map(|kernel| [0.1, 0.3, 1.0, 2.7, 55.0, 1e6].map(|r| (kernel, r)))
        {
            for integral in [Integral::Velocity, Integral::Energy] {
                assert!((kernel.defect(integral, ratio) - kernel.exact_defect(integral, ratio)).abs() < 1e-6);
            }
        }
    }
}
