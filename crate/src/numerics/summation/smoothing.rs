//! The regularised Biot-Savart kernels of Winckelmans 2005 table 2, and their quadrature along a curve.

use std::{
    f64::consts::{FRAC_2_PI, LN_2, SQRT_2},
    sync::OnceLock,
};

use crate::numerics::{EULER_GAMMA, filament::curve::lagrange_weights};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Smoothing {
    LowOrder,
    HighOrder,
    Gaussian,
}

/// Which line integral a kernel serves.
#[derive(Clone, Copy)]
pub(crate) enum Integral {
    Velocity,
    Energy,
}

impl Smoothing {
    /// g(ρ)/ρ³, given ρ².
    pub fn velocity(self, squared: f64) -> f64 {
        let inverse = 1.0 / (squared + 1.0);
        match self {
            Self::LowOrder => inverse * inverse.sqrt(),
            Self::HighOrder => (squared + 2.5) * inverse * inverse * inverse.sqrt(),
            // The closed form cancels near the centre.
            Self::Gaussian if squared < 0.1 => {
                let series = (0..8).rev().fold(0.0, |sum, n| (1.0 + squared * sum) / f64::from(2 * n + 3));
                FRAC_2_PI.sqrt() * libm::exp(-0.5 * squared) * series
            }
            Self::Gaussian => {
                (self.potential(squared) - FRAC_2_PI.sqrt() * libm::exp(-0.5 * squared)) / squared
            }
        }
    }

    /// G(ρ), given ρ².
    pub fn potential(self, squared: f64) -> f64 {
        match self {
            Self::LowOrder => 1.0 / (squared + 1.0).sqrt(),
            Self::HighOrder => (squared + 1.5) / ((squared + 1.0) * (squared + 1.0).sqrt()),
            Self::Gaussian if squared == 0.0 => FRAC_2_PI.sqrt(),
            Self::Gaussian => libm::erf(squared.sqrt() / SQRT_2) / squared.sqrt(),
        }
    }

    /// C of the dispersion relation (eq 20).
    fn dispersion(self) -> f64 {
        match self {
            Self::LowOrder => 1.0,
            Self::HighOrder => 0.5,
            Self::Gaussian => 1.0 + 0.5 * (LN_2 - EULER_GAMMA),
        }
    }

    /// The σ whose long waves are those of a core with this cut-off length. For the low-order kernel this is
    /// Margerit 2002 eq B4.
    pub fn size(self, cutoff: f64) -> f64 {
        2.0 * cutoff * libm::exp(-self.dispersion())
    }

    /// What a sum over the other nodes of a curve, `ratio` σ apart, misses of the integral.
    ///
    /// Near its own node each integrand is a geometric factor times w(s/σ)/s on each side, with w = g or ρG. This is
    /// ∫w(ρ)dρ/ρ - Σw(n ratio)/n. It vanishes for the velocity once σ is resolved; with it, σ need not be.
    pub fn defect(self, integral: Integral, ratio: f64) -> f64 {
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
        let table = TABLES[self as usize][integral as usize].get_or_init(|| {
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
        libm::log(2.0 * ratio) - EULER_GAMMA - self.dispersion()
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
        // Beyond these only the low-order kernel still falls short, as 1/n².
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

    /// A wrong C would leave a constant here.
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
