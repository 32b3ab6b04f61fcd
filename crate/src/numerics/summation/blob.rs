//! The regularisation functions of Winckelmans 2005 tables 1 and 2. Each takes ρ² = r²/σ².

use std::f64::consts::{FRAC_2_PI, PI};

use serde::{Deserialize, Serialize};

use crate::numerics::arithmetic::quadrature::gauss_legendre;

/// The shape of a particle.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Blob {
    /// The singular kernel. Points that coincide do not act on each other.
    #[serde(skip)]
    Point,
    /// Algebraic, of order 0.
    LowOrder,
    /// Algebraic, of order 2.
    HighOrder,
    /// Of order 2.
    Gaussian,
    /// Of order 4. Table 2 lacks it; in space it is built from the Gaussian as in a plane.
    SuperGaussian,
}

impl Blob {
    /// Whether it differs from the singular kernel at any distance.
    pub(super) fn is_algebraic(self) -> bool {
        matches!(self, Self::LowOrder | Self::HighOrder)
    }

    /// ζ.
    pub(crate) fn density(self, dimensions: usize, squared: f64) -> f64 {
        let d = dimensions as f64;
        match self {
            Self::Point => 0.0,
            Self::LowOrder => d * libm::pow(squared + 1.0, -0.5 * d - 1.0),
            Self::HighOrder => 0.5 * d * (d + 2.0) * libm::pow(squared + 1.0, -0.5 * d - 2.0),
            Self::Gaussian => gaussian(dimensions, squared),
            Self::SuperGaussian => (0.5 * (d - squared) + 1.0) * gaussian(dimensions, squared),
        }
    }
}

fn gaussian(dimensions: usize, squared: f64) -> f64 {
    libm::exp(-0.5 * squared) * if dimensions == 2 { 1.0 } else { FRAC_2_PI.sqrt() }
}

/// 2π in a plane and 4π in space.
pub(crate) fn full_angle(dimensions: usize) -> f64 {
    2.0 * PI * (dimensions - 1) as f64
}

/// A kernel that is singular beyond some reach, as polynomials within it. They are in x = 2ρ²/`reach` - 1.
pub(super) struct Profile {
    /// A value of ρ².
    pub reach: f64,
    /// q = g/ρᴰ, -(2/D) dq/dρ² and G. The highest power is first, and there is an even number.
    pub polynomials: [Vec<f64>; 3],
}

impl Profile {
    /// Right to the relative `accuracy`.
    pub fn new(blob: Blob, dimensions: usize, accuracy: f64) -> Self {
        if !matches!(blob, Blob::Gaussian | Blob::SuperGaussian) {
            return Self { reach: 1.0, polynomials: [(); 3].map(|()| vec![0.0; 2]) };
        }
        let (d, rule) = (dimensions as i32, gauss_legendre(40));
        // About the part of the blob that lies beyond.
        let outside = |squared: f64| blob.density(dimensions, squared).abs() * squared.sqrt().powi(d - 2);
        let reach = (10..100).map(f64::from).find(|&squared| outside(squared) < accuracy).unwrap_or(100.0);
        // Unlike the closed forms, these integrals do not cancel near the centre.
        let mean = |f: &dyn Fn(f64) -> f64, power: i32, x: f64| {
            rule.iter().map(|(t, w)| w * t.powi(power) * f(0.5 * (x + 1.0) * reach * t * t)).sum::<f64>()
        };
        let density = |squared| blob.density(dimensions, squared);
        let slope = |squared| {
            (density(squared) + f64::from(blob == Blob::SuperGaussian) * gaussian(dimensions, squared))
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
    // From T₋₁ = x and T₀ = 1.
    let [mut powers, mut before, mut now] = [(); 3].map(|()| vec![0.0; len]);
    (before[1], now[0]) = (1.0, 1.0);
    for term in (0..len).map(term) {
        powers.iter_mut().zip(&now).for_each(|(power, part)| *power += term * part);
        let next = (0..len).map(|n| if n > 0 { 2.0 * now[n - 1] } else { 0.0 } - before[n]).collect();
        before = std::mem::replace(&mut now, next);
    }
    powers
}
