//! The fitting of polynomials to smooth functions on [-1, 1].

use std::f64::consts::PI;

/// The Chebyshev polynomial of this degree, at the nth of `len` Chebyshev nodes.
fn at_node(degree: usize, n: usize, len: usize) -> f64 {
    libm::cos(PI * (degree * (2 * n + 1) % (4 * len)) as f64 / (2 * len) as f64)
}

pub(crate) fn nodes(len: usize) -> impl Iterator<Item = f64> {
    (0..len).map(move |n| at_node(1, n, len))
}

/// The coefficient of one degree in the Chebyshev series of a function, given its values at the [`nodes`].
pub(crate) fn coefficient(values: &[f64], degree: usize) -> f64 {
    let sum: f64 = values.iter().enumerate().map(|(n, value)| value * at_node(degree, n, values.len())).sum();
    sum * if degree == 0 { 1.0 } else { 2.0 } / values.len() as f64
}

/// The number of terms of that series before the first two in a row that are under `error`.
pub(crate) fn terms_needed(values: &[f64], error: f64) -> usize {
    let is_small = |degree: usize| coefficient(values, degree).abs() < error;
    (0..values.len()).find(|&degree| is_small(degree) && is_small(degree + 1)).unwrap_or(values.len())
}

/// The first `len` terms of that series, in rising powers of x.
pub(crate) fn powers(values: &[f64], len: usize) -> Vec<f64> {
    // The recurrence starts from T₋₁ = x and T₀ = 1.
    let [mut powers, mut before, mut now] = [(); 3].map(|()| vec![0.0; len + 2]);
    (before[1], now[0]) = (1.0, 1.0);
    for term in (0..len).map(|degree| coefficient(values, degree)) {
        powers.iter_mut().zip(&now).for_each(|(power, part)| *power += term * part);
        let next = (0..len + 2).map(|n| if n > 0 { 2.0 * now[n - 1] } else { 0.0 } - before[n]).collect();
        before = std::mem::replace(&mut now, next);
    }
    powers.truncate(len);
    powers
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_polynomial_comes_back() {
        let given = [0.5, -2.0, 0.0, 3.0, 1.0];
        let values: Vec<_> =
            nodes(12).map(|x| given.iter().rev().fold(0.0, |sum, power| sum * x + power)).collect();
        assert_eq!(terms_needed(&values, 1e-12), given.len());
        assert!(
            powers(&values, given.len())
                .iter()
                .zip(given)
                .all(|(found, given)| (found - given).abs() < 1e-14)
        );
    }
}
