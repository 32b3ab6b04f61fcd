//! The functions that smooth the Biot-Savart kernel (Winckelmans 2005 tables 1 and 2).
//!
//! With a core size σ and ρ = r/σ, ζ(ρ) is the vorticity of one element, g(ρ) is the fraction of its circulation
//! within r, and G(ρ) is its stream function.

mod curves;
mod polynomials;

use std::f64::consts::{FRAC_2_PI, PI, SQRT_2};

use fearless_simd::{Simd, prelude::*};
use serde::{Deserialize, Serialize};

pub(crate) use self::curves::Integral;
pub(super) use self::polynomials::CorePolynomials;
use crate::numerics::arithmetic::{
    elementary::{decay, inverse_root},
    real::{lesser, unrolled},
};

/// The shape of the core of a particle or of a filament's element.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Smoothing {
    /// No smoothing. Points that coincide do not act on each other.
    #[serde(skip)]
    Singular,
    /// The algebraic core of order 0.
    LowOrder,
    /// The algebraic core of order 2.
    HighOrder,
    /// The Gaussian core, of order 2.
    Gaussian,
    /// The core of order 4, for particles only. Table 2 lacks it; in 3-D it is built from the Gaussian as in 2-D.
    SuperGaussian,
    /// The kernel of the M1 method, for a filament's action on itself only (Margerit 2002 eq B5 and B6).
    ///
    /// It extrapolates from two thick cores to a thin one: g = κ(ρ) + φ (κ(ρ) - κ(ρ/2)), with κ = tanh ρ³.
    #[serde(skip)]
    ThinTube {
        /// The weight φ of the extrapolation.
        weight: f64,
    },
}

impl Smoothing {
    /// Whether it differs from the singular kernel at every distance.
    pub(super) fn is_algebraic(self) -> bool {
        matches!(self, Self::LowOrder | Self::HighOrder)
    }

    /// The vorticity ζ of a particle, given ρ².
    pub(crate) fn density(self, dimensions: usize, squared: f64) -> f64 {
        let d = dimensions as f64;
        match self {
            Self::Singular => 0.0,
            Self::LowOrder => d * libm::pow(squared + 1.0, -0.5 * d - 1.0),
            Self::HighOrder => 0.5 * d * (d + 2.0) * libm::pow(squared + 1.0, -0.5 * d - 2.0),
            Self::Gaussian => gaussian(dimensions, squared),
            Self::SuperGaussian => (0.5 * (d - squared) + 1.0) * gaussian(dimensions, squared),
            Self::ThinTube { .. } => unreachable!("particles have no thin-tube kernel"),
        }
    }

    /// The factor g(ρ)/ρ³ in the velocity that a filament's element induces, given ρ².
    pub(super) fn velocity(self, squared: f64) -> f64 {
        let (inverse, cubed) = (1.0 / (squared + 1.0), || squared * squared.sqrt());
        match self {
            Self::Singular => 1.0 / cubed(),
            Self::LowOrder => inverse * inverse.sqrt(),
            Self::HighOrder => (squared + 2.5) * inverse * inverse * inverse.sqrt(),
            // The closed form loses its digits to cancellation near the centre.
            Self::Gaussian if squared < 0.1 => {
                let series = (0..8).rev().fold(0.0, |sum, n| (1.0 + squared * sum) / f64::from(2 * n + 3));
                gaussian(3, squared) * series
            }
            Self::Gaussian => (self.potential(squared) - gaussian(3, squared)) / squared,
            Self::ThinTube { weight } => {
                ((1.0 + weight) * libm::tanh(cubed()) - weight * libm::tanh(cubed() / 8.0)) / cubed()
            }
            Self::SuperGaussian => unreachable!("filaments have no super-Gaussian kernel"),
        }
    }

    /// The stream function G(ρ) of a filament's element, given ρ².
    pub(super) fn potential(self, squared: f64) -> f64 {
        match self {
            Self::Singular => 1.0 / squared.sqrt(),
            Self::LowOrder => 1.0 / (squared + 1.0).sqrt(),
            Self::HighOrder => (squared + 1.5) / ((squared + 1.0) * (squared + 1.0).sqrt()),
            Self::Gaussian if squared == 0.0 => FRAC_2_PI.sqrt(),
            Self::Gaussian => libm::erf(squared.sqrt() / SQRT_2) / squared.sqrt(),
            Self::SuperGaussian | Self::ThinTube { .. } => unreachable!("it never acts between filaments"),
        }
    }
}

fn gaussian(dimensions: usize, squared: f64) -> f64 {
    libm::exp(-0.5 * squared) * if dimensions == 2 { 1.0 } else { FRAC_2_PI.sqrt() }
}

/// The angle round a point: 2π in 2-D and 4π in 3-D.
pub(crate) fn full_angle(dimensions: usize) -> f64 {
    2.0 * PI * (dimensions - 1) as f64
}

/// A 3-D smoothing with its core size.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Kernel {
    pub smoothing: Smoothing,
    /// The core size σ.
    pub size: f64,
}

impl Kernel {
    pub const SINGULAR: Self = Self { smoothing: Smoothing::Singular, size: 0.0 };

    /// The kernel between two cores. The symmetric size conserves impulse and energy (Winckelmans 2005 section 2).
    pub fn between(smoothing: Smoothing, [a, b]: [f64; 2]) -> Self {
        match smoothing {
            Smoothing::Singular => Self::SINGULAR,
            _ => Self { smoothing, size: (0.5 * (a * a + b * b)).sqrt() },
        }
    }

    /// The fraction g of the singular velocity that is felt at the distance `r`.
    pub fn fraction(self, r: f64) -> f64 {
        let rho = r / self.size;
        if self.is_singular_at(r) { 1.0 } else { rho.powi(3) * self.smoothing.velocity(rho * rho) }
    }

    /// The stream function G/σ, given r².
    pub(super) fn potential(self, squared: f64) -> f64 {
        match self.smoothing {
            Smoothing::Singular => 1.0 / squared.sqrt(),
            smoothing => smoothing.potential(squared / (self.size * self.size)) / self.size,
        }
    }

    /// Whether it equals the singular kernel at the distance `r`, to round-off.
    fn is_singular_at(self, r: f64) -> bool {
        r > self.reach() && self.softening() == 0.0
    }

    /// The low-order kernel is the singular one at r² + σ². This is that σ², and 0 for the other kernels.
    pub(super) fn softening(self) -> f64 {
        if matches!(self.smoothing, Smoothing::LowOrder) { self.size * self.size } else { 0.0 }
    }

    /// The distance beyond which this is the singular kernel at r² + [`Self::softening`].
    pub(super) fn reach(self) -> f64 {
        match self.smoothing {
            Smoothing::Singular | Smoothing::LowOrder => 0.0,
            Smoothing::HighOrder => 60.0 * self.size,
            Smoothing::Gaussian | Smoothing::SuperGaussian => 8.5 * self.size,
            Smoothing::ThinTube { .. } => 5.3 * self.size,
        }
    }

    /// The factor g/r³, given up to four vectors of r².
    #[inline(always)]
    pub(super) fn factors<S: Simd, V: SimdFloat<S, Element = f64>, const N: usize>(
        self,
        simd: S,
        mut squares: [V; N],
    ) -> [V; N] {
        let (Self { smoothing, size }, one) = (self, V::splat(simd, 1.0));
        if let Smoothing::HighOrder = smoothing {
            unrolled!(n in 0..N, {
                let root = inverse_root(simd, squares[n] + size * size);
                squares[n] = (squares[n] + 2.5 * size * size) * (root * root) * (root * root) * root;
            });
            return squares;
        }
        // The floor keeps a node's factor on itself finite. Its offset is 0, so it adds nothing.
        let (softening, mut least) = (self.softening().max(1e-150), squares[0]);
        unrolled!(n in 0..N - 1, { least = lesser(least, squares[n + 1]) });
        if !least.simd_lt(self.reach() * self.reach()).any_true() {
            unrolled!(n in 0..N, {
                let root = inverse_root(simd, squares[n] + softening);
                squares[n] = root * root * root;
            });
            return squares;
        }
        let mut factors = squares;
        for factor in &mut factors {
            let Smoothing::ThinTube { weight } = smoothing else {
                self.factors_one_by_one(factor.as_mut_slice());
                continue;
            };
            // tanh x = (1 - e)/(1 + e) with e = exp(-2x), and the narrow core's e is the eighth power of the wide one's.
            let cubed = (*factor + softening) * (*factor + softening).sqrt();
            let wide = decay(simd, cubed * (0.25 / size.powi(3)));
            let fourth = (wide * wide) * (wide * wide);
            let narrow = fourth * fourth;
            let top = (one - narrow) * (one + wide) * (1.0 + weight) - (one - wide) * (one + narrow) * weight;
            *factor = top / ((one + narrow) * (one + wide) * cubed);
        }
        factors
    }

    /// Replaces each r² by g/r³. It is not inlined, so that the SIMD loops hold one call and not one for each lane.
    #[inline(never)]
    fn factors_one_by_one(self, values: &mut [f64]) {
        for value in values {
            *value = self.smoothing.velocity(*value / (self.size * self.size)) / self.size.powi(3);
        }
    }
}
