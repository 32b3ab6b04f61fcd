//! A periodic row of parallel line vortices, in closed form.
//!
//! In the complex plane across the lines, a lone line has the potential f = ln z. A row with the complex period P has
//! f = ln(2 sin κz), with κ = π/P.

use std::f64::consts::PI;

use rustfft::num_complex::Complex64;

/// Re f and the first `N` Taylor coefficients of f', at z.
pub(crate) fn line_series<const N: usize>(z: Complex64, period: Option<Complex64>) -> (f64, [Complex64; N]) {
    let Some(period) = period else {
        let inverse = z.inv();
        return (0.5 * libm::log(z.norm_sqr()), powers(-inverse).map(|power| power * inverse));
    };
    let (kappa, wave, slope) = cotangent(z, period);
    let mut slopes = [slope; N];
    // g = κ cot κz satisfies g' = -(κ² + g²).
    for k in 1..N {
        let square: Complex64 = (0..k).map(|i| slopes[i] * slopes[k - 1 - i]).sum();
        slopes[k] = -(if k == 1 { square + kappa * kappa } else { square }) / k as f64;
    }
    ((kappa * z).im + 0.5 * libm::log((1.0 - wave).norm_sqr()), slopes)
}

/// The complex velocity f' = Σ 1/(z + nP) of the row.
pub(crate) fn line_velocity(z: Complex64, period: Complex64) -> Complex64 {
    cotangent(z, period).2
}

/// κ, exp(2iκz) and κ cot κz. The sign of κ, on which f does not depend, keeps the exponential below 1.
fn cotangent(z: Complex64, period: Complex64) -> (Complex64, Complex64, Complex64) {
    let kappa = if (z / period).im < 0.0 { -PI / period } else { PI / period };
    let wave = (2.0 * Complex64::I * kappa * z).exp();
    (kappa, wave, kappa * Complex64::I * (wave + 1.0) / (wave - 1.0))
}

/// The first `N` powers of z, from z⁰.
pub(crate) fn powers<const N: usize>(z: Complex64) -> [Complex64; N] {
    let mut powers = [Complex64::ONE; N];
    (1..N).for_each(|k| powers[k] = powers[k - 1] * z);
    powers
}
