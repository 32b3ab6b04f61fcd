//! Polynomial fits of the Gaussian kernels, which the direct sum over particles evaluates in SIMD.

use std::f64::consts::PI;

use super::{Smoothing, gaussian};
use crate::numerics::arithmetic::quadrature::gauss_legendre;

/// A kernel within its core, as polynomials in x = 2ρ²/`reach` - 1.
pub(crate) struct CorePolynomials {
    /// The ρ² beyond which the kernel counts as singular.
    pub reach: f64,
    /// The coefficients of q = g/ρᴰ, of -(2/D) dq/dρ² and of G. Each has an even number, the highest power first.
    pub polynomials: [Vec<f64>; 3],
}

impl CorePolynomials {
    /// Fits the kernel to a relative `accuracy`. Kernels that are not Gaussian need no fit, and get zeros.
    pub fn new(smoothing: Smoothing, dimensions: usize, accuracy: f64) -> Self {
        if !matches!(smoothing, Smoothing::Gaussian | Smoothing::SuperGaussian) {
            return Self { reach: 1.0, polynomials: [(); 3].map(|()| vec![0.0; 2]) };
        }
        let (d, rule) = (dimensions as i32, gauss_legendre(40));
        // This is roughly the fraction of the circulation beyond ρ².
        let outside =
            |squared: f64| smoothing.density(dimensions, squared).abs() * squared.sqrt().powi(d - 2);
        let reach = (10..100).map(f64::from).find(|&squared| outside(squared) < accuracy).unwrap_or(100.0);
        // Unlike the closed forms, these integrals do not cancel near the centre.
        let mean = |f: &dyn Fn(f64) -> f64, power: i32, x: f64| {
            rule.iter().map(|(t, w)| w * t.powi(power) * f(0.5 * (x + 1.0) * reach * t * t)).sum::<f64>()
        };
        let density = |squared| smoothing.density(dimensions, squared);
        let slope = |squared| {
            (density(squared)
                + f64::from(smoothing == Smoothing::SuperGaussian) * gaussian(dimensions, squared))
                / f64::from(d)
        };
        let edge = reach.sqrt().powi(-d);
        let factor = fit(|x| mean(&density, d - 1, x), 10.0 * accuracy * edge);
        let slope = fit(|x| mean(&slope, d + 1, x), 10.0 * accuracy * edge / reach);

        let mut potential = vec![0.0];
        potential.extend(factor.iter().zip(1..).map(|(value, n)| -0.25 * reach * value / f64::from(n)));
        let singular = if dimensions == 2 { -0.5 * libm::log(reach) } else { 1.0 / reach.sqrt() };
        potential[0] = singular - potential.iter().sum::<f64>();
        let for_horner = |mut powers: Vec<f64>| {
            powers.resize(powers.len().next_multiple_of(2), 0.0);
            powers.reverse();
            powers
        };
        Self { reach, polynomials: [factor, slope, potential].map(for_horner) }
    }
}

/// The Chebyshev series of `f` on [-1, 1], as far as its terms exceed `error`, in rising powers of x.
fn fit(f: impl Fn(f64) -> f64, error: f64) -> Vec<f64> {
    const NODES: usize = 48;
    let cosine =
        |k: usize, n: usize| libm::cos(PI * (k * (2 * n + 1) % (4 * NODES)) as f64 / (2 * NODES) as f64);
    let values: Vec<_> = (0..NODES).map(|n| f(cosine(1, n))).collect();
    let term = |k: usize| {
        values.iter().enumerate().map(|(n, value)| value * cosine(k, n)).sum::<f64>()
            * if k == 0 { 1.0 } else { 2.0 }
            / NODES as f64
    };
    let len = (4..NODES).find(|&k| term(k).abs().max(term(k + 1).abs()) < error.max(1e-16)).unwrap_or(NODES);
    // The recurrence starts from T₋₁ = x and T₀ = 1.
    let [mut powers, mut before, mut now] = [(); 3].map(|()| vec![0.0; len]);
    (before[1], now[0]) = (1.0, 1.0);
    for term in (0..len).map(term) {
        powers.iter_mut().zip(&now).for_each(|(power, part)| *power += term * part);
        let next = (0..len).map(|n| if n > 0 { 2.0 * now[n - 1] } else { 0.0 } - before[n]).collect();
        before = std::mem::replace(&mut now, next);
    }
    powers
}
