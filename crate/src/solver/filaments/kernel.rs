//! The kernels of the Biot-Savart integral.

use fearless_simd::{Simd, prelude::*};

use crate::numerics::{arithmetic::elementary::decay, summation::smoothing::Smoothing};

/// The factor g/r³ of the integrand.
#[derive(Clone, Copy, Debug)]
pub(super) enum Kernel {
    Singular,
    /// With σ.
    Smooth(Smoothing, f64),
    /// κ₁ + φ(κ₁ - κ₂) with κ = tanh(r³/σ³) and σ₂ = 2σ₁: eq B5 and B6 as one integral.
    M1 {
        size: f64,
        weight: f64,
    },
}

impl Kernel {
    /// g, one at a time.
    pub fn strength(self, r: f64) -> f64 {
        match self {
            Self::Singular => 1.0,
            Self::Smooth(smoothing, size) => (r / size).powi(3) * smoothing.velocity((r / size).powi(2)),
            Self::M1 { size, weight } => {
                (1.0 + weight) * libm::tanh((r / size).powi(3))
                    - weight * libm::tanh((0.5 * r / size).powi(3))
            }
        }
    }

    /// The σ² that makes the singular kernel into this one, if one does.
    pub fn softening(self) -> f64 {
        if let Self::Smooth(Smoothing::LowOrder, size) = self { size * size } else { 0.0 }
    }

    /// The distance beyond which it is the singular kernel with its softening.
    pub fn reach(self) -> f64 {
        match self {
            Self::Singular | Self::Smooth(Smoothing::LowOrder, _) => 0.0,
            Self::Smooth(Smoothing::HighOrder, size) => 60.0 * size,
            Self::Smooth(Smoothing::Gaussian, size) => 8.5 * size,
            Self::M1 { size, .. } => 5.3 * size,
        }
    }

    /// g/r³ for a vector of squared distances.
    #[inline(always)]
    pub fn factor<S: Simd, V: SimdFloat<S, Element = f64>>(self, simd: S, squared: V) -> V {
        let one = V::splat(simd, 1.0);
        if let Self::Smooth(Smoothing::HighOrder, size) = self {
            let soft = squared + size * size;
            return (squared + 2.5 * size * size) / (soft * soft * soft.sqrt());
        }
        // The floor keeps a node's factor on itself finite; its offset is 0, so it adds nothing.
        let soft = squared + self.softening().max(1e-150);
        let cubed = soft * soft.sqrt();
        if !squared.simd_lt(self.reach() * self.reach()).any_true() {
            return one / cubed;
        }
        match self {
            Self::M1 { size, weight } => {
                // tanh x = (1 - e)/(1 + e) with e = exp(-2x), and κ₁'s e is the eighth power of κ₂'s.
                let wide = decay(simd, cubed * (0.25 / size.powi(3)));
                let fourth = (wide * wide) * (wide * wide);
                let narrow = fourth * fourth;
                let top =
                    (one - narrow) * (one + wide) * (1.0 + weight) - (one - wide) * (one + narrow) * weight;
                top / ((one + narrow) * (one + wide) * cubed)
            }
            Self::Smooth(smoothing, size) => {
                let mut factors = squared;
                for factor in factors.as_mut_slice() {
                    *factor = smoothing.velocity(*factor / (size * size)) / size.powi(3);
                }
                factors
            }
            Self::Singular => one / cubed,
        }
    }
}
