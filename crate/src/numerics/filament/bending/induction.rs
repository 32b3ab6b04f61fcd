//! The velocity that one infinite line, straight or wavy, induces at a distance b.
//!
//! Each kernel K(R²) = g/R³ is ∫ 2√(t/π) m(t) exp(-tR²) dt. Its integrals along a wavy line are then smooth integrals
//! over t, which for the singular kernel (m = 1) are Crow's Bessel functions.

use crate::numerics::summation::{Kernel, Smoothing};

/// A = ∫ K ds and b ∂A/∂b along a straight line, given b².
pub(super) fn straight(kernel: Kernel, squared: f64) -> [f64; 2] {
    let (smoothing, core_squared) = (kernel.smoothing, kernel.size.powi(2));
    let inverse = 1.0 / (squared + core_squared);
    match smoothing {
        Smoothing::HighOrder => [
            2.0 * inverse * (1.0 + core_squared * inverse),
            -4.0 * squared * inverse * inverse * (1.0 + 2.0 * core_squared * inverse),
        ],
        Smoothing::Gaussian if squared == 0.0 => [1.0 / core_squared, 0.0],
        Smoothing::Gaussian => {
            let inside = -2.0 * libm::expm1(-0.5 * squared / core_squared) / squared;
            [inside, 2.0 * libm::exp(-0.5 * squared / core_squared) / core_squared - 2.0 * inside]
        }
        // The singular kernel is the low-order one with no core.
        _ => [2.0 * inverse, -4.0 * squared * inverse * inverse],
    }
}

/// A = ∫ K cos ks ds, b ∂A/∂b, and k ∫ K s sin ks ds.
pub(super) fn wavy(kernel: Kernel, squared: f64, k: f64) -> [f64; 3] {
    // The error of the trapezoidal rule in ln t is about exp(-π²/STEP).
    const STEP: f64 = 0.3;
    let (smoothing, core_squared) = (kernel.smoothing, kernel.size.powi(2));
    let gaussian = smoothing == Smoothing::Gaussian;
    let last = if gaussian { 1e15 / core_squared } else { 40.0 / (squared + core_squared) };
    // The k² of a very long wave underflows, and the terms so far below the last add nothing.
    let first = (k * k / 160.0).max(1e-40 * last).max(f64::MIN_POSITIVE);
    let (mut sums, mut u, growth) = ([0.0; 3], first, libm::exp(STEP));
    while u < last {
        // The Gaussian's m is 1 up to t = 1/2σ², an edge that this substitution moves to infinity.
        let (t, weight) = match smoothing {
            Smoothing::Gaussian => {
                (u / (1.0 + 2.0 * core_squared * u), u / (1.0 + 2.0 * core_squared * u).powi(2))
            }
            Smoothing::HighOrder => (u, u * (1.0 + core_squared * u)),
            _ => (u, u),
        };
        let term = STEP
            * weight
            * libm::exp(-t * (squared + if gaussian { 0.0 } else { core_squared }) - k * k / (4.0 * t));
        sums = [sums[0] + 2.0 * term, sums[1] - 4.0 * squared * t * term, sums[2] + k * k * term / t];
        u *= growth;
    }
    sums
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_singular_integrals_are_bessel_functions() {
        // K₀(1) and K₁(1), from Abramowitz and Stegun's table 9.8.
        let (k0, k1) = (0.421_024_438_2, 0.601_907_230_2);
        let expected = [2.0 * k1, -2.0 * (k0 + 2.0 * k1), 2.0 * k0];
        assert!(
            wavy(Kernel::SINGULAR, 1.0, 1.0)
                .iter()
                .zip(expected)
                .all(|(value, expected)| (value - expected).abs() < 1e-9)
        );
    }

    #[test]
    fn a_long_wave_is_a_straight_line() {
        for smoothing in [Smoothing::LowOrder, Smoothing::HighOrder, Smoothing::Gaussian] {
            for squared in [0.0, 0.3, 4.0] {
                let (long, flat) = (
                    wavy(Kernel { smoothing, size: 0.7 }, squared, 1e-6),
                    straight(Kernel { smoothing, size: 0.7 }, squared),
                );
                assert!(
                    (0..2).all(|n| (long[n] - flat[n]).abs() < 1e-9),
                    "{smoothing:?}: {long:?}, {flat:?}"
                );
            }
        }
    }
}
