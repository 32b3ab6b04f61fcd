//! Gauss-Legendre quadrature.

use std::f64::consts::PI;

/// The nodes and weights of the `n`-point rule on [0, 1].
pub(crate) fn gauss_legendre(n: usize) -> Vec<(f64, f64)> {
    let order = n as f64;
    let node = |i: usize| {
        let mut x = libm::cos(PI * (i as f64 + 0.75) / (order + 0.5));
        let mut slope = 0.0;
        // Newton's method on the Legendre polynomial; this start is within its quadratic range.
        for _ in 0..6 {
            let (value, previous) = (1..=n)
                .map(|k| k as f64)
                .fold((1.0, 0.0), |(p, q), k| (((2.0 * k - 1.0) * x * p - (k - 1.0) * q) / k, p));
            slope = order * (x * value - previous) / (x * x - 1.0);
            x -= value / slope;
        }
        (0.5 * (1.0 - x), 1.0 / ((1.0 - x * x) * slope * slope))
    };
    (0..n).map(node).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn exact_up_to_degree_2n_minus_1() {
        for n in 1..20 {
            for degree in 0..2 * n as i32 {
                let sum: f64 = gauss_legendre(n).iter().map(|(x, w)| w * x.powi(degree)).sum();
                assert!((sum * f64::from(degree + 1) - 1.0).abs() < 1e-13, "n {n}, degree {degree}");
            }
        }
    }
}
