//! Elementary functions of SIMD vectors.

use std::f64::consts::{LN_2, SQRT_2};

use fearless_simd::{Simd, SimdFloat};

use crate::numerics::arithmetic::real::Real;

/// Computes exp(-x) for x ≥ 0, with an absolute error of about 1e-14 in f64 and 1e-6 in f32.
#[inline(always)]
pub(crate) fn decay<T: Real, S: Simd, V: SimdFloat<S, Element = T>>(simd: S, x: V) -> V {
    // Each squaring doubles the round-off, so f32 takes fewer.
    let (squarings, limit) = if size_of::<T>() == 4 { (4, 20.0) } else { (6, 40.0) };
    let small = x.min(T::of(limit)) * T::of(-1.0 / f64::from(1 << squarings));
    let mut sum = V::splat(simd, T::of(1.0 / 40320.0));
    for factorial in [5040.0, 720.0, 120.0, 24.0, 6.0, 2.0, 1.0, 1.0] {
        sum = sum.mul_add(small, T::of(1.0 / factorial));
    }
    for _ in 0..squarings {
        sum *= sum;
    }
    sum
}

/// Computes ln x to round-off, for a positive x that is not subnormal.
#[inline(always)]
pub(crate) fn ln<T: Real, S: Simd, V: SimdFloat<S, Element = T>>(simd: S, x: V) -> V {
    let (digits, bias, terms) = if size_of::<T>() == 4 { (23u32, 127.0, 4) } else { (52, 1023.0, 10) };
    let (bits, infinity) = ((x * T::of(SQRT_2)).to_bits(), V::splat(simd, T::of(f64::INFINITY)).to_bits());
    let exponent = V::from_bits((bits >> digits) | V::splat(simd, T::INDEX_BIAS).to_bits())
        - (T::INDEX_BIAS + T::of(bias));
    let mantissa = V::from_bits((bits & !infinity) | V::splat(simd, T::one()).to_bits());
    // x = 2^exponent mantissa / √2, and the logarithm of that ratio is 2 atanh z.
    let z = (mantissa - T::of(SQRT_2)) / (mantissa + T::of(SQRT_2));
    let mut sum = V::splat(simd, T::of(2.0 / f64::from(2 * terms - 1)));
    for n in 1..terms {
        sum = sum.mul_add(z * z, T::of(2.0 / f64::from(2 * (terms - n) - 1)));
    }
    sum.mul_add(z, exponent * T::of(LN_2))
}

#[cfg(test)]
mod tests {
    use fearless_simd::{Level, prelude::*};

    use super::*;
    use crate::numerics::arithmetic::real::each_level;

    fn errors<T: Real, S: Simd>(simd: S, x: f64) -> [f64; 2] {
        let (vector, x) = (T::X4::splat(simd, T::of(x)), T::of(x).wide());
        [
            decay(simd, vector)[0].wide() - (-x).exp(),
            (ln(simd, vector)[0].wide() - x.ln()) / x.ln().hypot(1.0),
        ]
    }

    #[test]
    fn exp_and_ln_match_the_scalar_functions() {
        each_level(1, || {
            for x in (-300..300).map(|n| 1.07f64.powi(n)) {
                let [single, double] = fearless_simd::dispatch!(Level::baseline(), simd => [errors::<f32, _>(simd, x), errors::<f64, _>(simd, x)]);
                assert!(single[0].abs() < 1.5e-6 && single[1].abs() < 2e-7, "{single:?} at {x}");
                assert!(double[0].abs() < 2e-14 && double[1].abs() < 4e-16, "{double:?} at {x}");
            }
        });
    }
}
