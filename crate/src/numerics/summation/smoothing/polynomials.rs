//! The smoothed kernels as polynomials, which the direct sum over particles evaluates in SIMD.

use super::{Smoothing, gaussian};
use crate::numerics::arithmetic::{chebyshev, quadrature::gauss_legendre};

/// A kernel within its core, as the singular kernel at a softened distance times a polynomial.
///
/// The softened distance is given by ρ² + c, and the polynomial's variable is linear in p = c/(ρ² + c). The algebraic
/// kernels have this form exactly. The Gaussian ones need half as many terms in p as in ρ².
pub(crate) struct CorePolynomials {
    /// The ρ² beyond which the kernel counts as singular. It is infinite for an algebraic kernel.
    pub reach: f64,
    /// Some smaller ρ², in falling order, each with the fraction of the circulation that lies beyond it.
    pub tails: Vec<[f64; 2]>,
    /// The constant c.
    pub softening: f64,
    /// The a and b of the variable x = a p + b.
    pub variable: [f64; 2],
    /// The coefficients for q = g/ρᴰ, for s = -(2/D) dq/dρ² and for G, the highest power first. In 2-D the last
    /// polynomial is added to the singular G.
    pub coefficients: Vec<[f64; 3]>,
}

impl CorePolynomials {
    /// Fits the kernel to a relative `accuracy`.
    pub fn new(smoothing: Smoothing, dimensions: usize, accuracy: f64) -> Self {
        let (half, unit) = (0.5 * dimensions as f64, [1.0, 1.0, dimensions as f64 - 2.0]);
        let (reach, coefficients) = match smoothing {
            Smoothing::Gaussian | Smoothing::SuperGaussian => {
                return Self::fitted(smoothing, dimensions, accuracy);
            }
            Smoothing::LowOrder => (f64::INFINITY, vec![unit]),
            Smoothing::HighOrder => (f64::INFINITY, vec![[half, half + 1.0, 0.5], unit]),
            _ => (1.0, vec![[0.0; 3]]),
        };
        Self { reach, tails: Vec::new(), softening: 1.0, variable: [1.0, 0.0], coefficients }
    }

    fn fitted(smoothing: Smoothing, dimensions: usize, accuracy: f64) -> Self {
        let (d, rule) = (dimensions as i32, gauss_legendre(40));
        // This is roughly the fraction of the circulation beyond ρ².
        let outside =
            |squared: f64| smoothing.density(dimensions, squared).abs() * squared.sqrt().powi(d - 2);
        let reach = (10..100).map(f64::from).find(|&squared| outside(squared) < accuracy).unwrap_or(100.0);
        // This softening needs the fewest terms. Then p runs from 1/3 to 1.
        let (softening, variable) = (0.5 * reach, [3.0, -2.0]);
        let soft_at = |x: f64| softening * variable[0] / (x - variable[1]);
        // Unlike the closed forms, these integrals do not cancel near the centre.
        let over_singular = |f: &dyn Fn(f64) -> f64, power: i32, x: f64| {
            let term = |(t, w): &(f64, f64)| w * t.powi(power - 1) * f((soft_at(x) - softening) * t * t);
            rule.iter().map(term).sum::<f64>() * soft_at(x).sqrt().powi(power)
        };
        let density = |squared| smoothing.density(dimensions, squared);
        let slope = |squared| {
            (density(squared)
                + f64::from(smoothing == Smoothing::SuperGaussian) * gaussian(dimensions, squared))
                / f64::from(d)
        };
        let factor = fit(&|x| over_singular(&density, d, x), 10.0 * accuracy);
        let slope = fit(&|x| over_singular(&slope, d + 2, x), 10.0 * accuracy);

        // G is its singular value at the reach, plus half the integral of q over ρ² up to there.
        let factor_at = |soft: f64| {
            let x = variable[0] * softening / soft + variable[1];
            factor.iter().rev().fold(0.0, |sum, power| sum * x + power) / soft.sqrt().powi(d)
        };
        let potential = |x: f64| {
            let (soft, width) = (soft_at(x), reach + softening - soft_at(x));
            let rise = 0.5 * width * rule.iter().map(|(t, w)| w * factor_at(soft + t * width)).sum::<f64>();
            if d == 2 {
                rise + 0.5 * libm::log(soft / reach)
            } else {
                (rise + 1.0 / reach.sqrt()) * soft.sqrt()
            }
        };
        let polynomials = [&factor, &slope, &fit(&potential, accuracy)];
        let len = polynomials.iter().fold(0, |len, powers| powers.len().max(len));
        let power = |n: usize| polynomials.map(|powers| powers.get(n).copied().unwrap_or(0.0));
        let tails =
            (10..reach as u32).rev().map(f64::from).map(|squared| [squared, outside(squared)]).collect();
        Self { reach, tails, softening, variable, coefficients: (0..len).rev().map(power).collect() }
    }
}

/// The Chebyshev series of `f` on [-1, 1], as far as its terms exceed `error` times f(-1), in rising powers of x.
fn fit(f: &dyn Fn(f64) -> f64, error: f64) -> Vec<f64> {
    let values: Vec<_> = chebyshev::nodes(48).map(f).collect();
    let round_off = 1e-15 * values.iter().fold(0.0, |most, value| value.abs().max(most));
    chebyshev::powers(&values, chebyshev::terms_needed(&values, (error * f(-1.0).abs()).max(round_off)))
}
