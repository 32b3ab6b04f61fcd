//! Elementary functions of SIMD vectors.

use std::f64::consts::{LN_2, SQRT_2};

use fearless_simd::{Simd, prelude::*};

use crate::numerics::arithmetic::real::{Real, lesser, unrolled};

/// Computes exp(-x) for x ≥ 0, with an absolute error of about 1e-14 in f64 and 1e-6 in f32.
#[inline(always)]
pub(crate) fn decay<T: Real, S: Simd, V: SimdFloat<S, Element = T>>(simd: S, x: V) -> V {
    decays(simd, [x])[0]
}

/// Computes [`decay`] for up to four vectors side by side, so that no operation waits for the one before.
#[inline(always)]
pub(crate) fn decays<T: Real, S: Simd, V: SimdFloat<S, Element = T>, const N: usize>(
    simd: S,
    mut x: [V; N],
) -> [V; N] {
    // Each squaring doubles the round-off, so f32 takes fewer.
    let (squarings, limit) = if size_of::<T>() == 4 { (4, 20.0) } else { (6, 40.0) };
    let factorials: &[f64] = if size_of::<T>() == 4 {
        &[720.0, 120.0, 24.0, 6.0, 2.0, 1.0, 1.0]
    } else {
        &[40320.0, 5040.0, 720.0, 120.0, 24.0, 6.0, 2.0, 1.0, 1.0]
    };
    unrolled!(n in 0..N, { x[n] = lesser(x[n], V::splat(simd, T::of(limit))) * T::of(-1.0 / f64::from(1 << squarings)) });
    let mut sums = [V::splat(simd, T::of(1.0 / factorials[0])); N];
    for factorial in &factorials[1..] {
        unrolled!(n in 0..N, { sums[n] = sums[n].mul_add(x[n], T::of(1.0 / factorial)) });
    }
    for _ in 0..squarings {
        unrolled!(n in 0..N, { sums[n] *= sums[n] });
    }
    sums
}

/// Computes 1/√x to round-off, for a positive x that is not subnormal.
///
/// A root and a division take as long as 16 to 28 multiplications. So where the processor can estimate the result, the
/// binomial series refines that.
#[inline(always)]
pub(crate) fn inverse_root<T: Real, S: Simd, V: SimdFloat<S, Element = T>>(simd: S, x: V) -> V {
    let mut y = x;
    if !estimate_inverse_roots(simd, y.as_mut_slice()) {
        return x.sqrt().recip();
    }
    let error = (-x * y).mul_add(y, T::one());
    if size_of::<T>() == 4 {
        (y * T::of(0.5)).mul_add(error, y)
    } else {
        (y * error).mul_add(error.mul_add(T::of(0.3125), T::of(0.375)).mul_add(error, T::of(0.5)), y)
    }
}

/// Replaces the values of one vector by 1/√x to 12 bits in f32 or 14 in f64, if the processor has an instruction for it.
#[inline(always)]
fn estimate_inverse_roots<T: Real, S: Simd>(simd: S, values: &mut [T]) -> bool {
    #[cfg(target_arch = "x86_64")]
    {
        use std::arch::x86_64::{_mm256_rsqrt_ps, _mm512_rsqrt14_pd, _mm512_rsqrt14_ps};

        use fearless_simd::{Level, f32x8, f32x16, f64x8, kernel};

        macro_rules! estimate {
            ($token:expr, $level:ident, $vector:ident, $real:ty, $instruction:ident) => {{
                kernel!(
                    #[inline(always)]
                    fn estimate(simd: $level, values: &mut [$real]) {
                        let estimate = $instruction($vector::from_slice(simd, values).into());
                        $vector::simd_from(simd, estimate).store_slice(values);
                    }
                );
                estimate($token, bytemuck::cast_slice_mut(values));
                return true;
            }};
        }
        match (simd.level(), size_of::<T>(), values.len()) {
            (Level::Avx512(token), 4, 16) => estimate!(token, Avx512, f32x16, f32, _mm512_rsqrt14_ps),
            (Level::Avx512(token), 8, 8) => estimate!(token, Avx512, f64x8, f64, _mm512_rsqrt14_pd),
            (Level::Avx2(token), 4, 8) => estimate!(token, Avx2, f32x8, f32, _mm256_rsqrt_ps),
            _ => {}
        }
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = (simd, values);
    false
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
    use fearless_simd::Level;

    use super::*;
    use crate::numerics::arithmetic::real::{Vector, each_level, level};

    fn errors<T: Real, S: Simd>(simd: S, x: f64) -> [f64; 2] {
        let (vector, x) = (T::X4::splat(simd, T::of(x)), T::of(x).wide());
        [
            decay(simd, vector)[0].wide() - (-x).exp(),
            (ln(simd, vector)[0].wide() - x.ln()) / x.ln().hypot(1.0),
        ]
    }

    #[inline(always)]
    fn root_error<T: Real, S: Simd>(simd: S, x: f64) -> f64 {
        inverse_root(simd, Vector::<T, S>::splat(simd, T::of(x)))[1].wide() * T::of(x).wide().sqrt() - 1.0
    }

    #[test]
    fn the_inverse_root_is_good_to_round_off() {
        each_level(1, || {
            for x in (-3000..3000).map(|n| 1.013f64.powi(n)) {
                let [single, double] = fearless_simd::dispatch!(level(), simd => [root_error::<f32, _>(simd, x), root_error::<f64, _>(simd, x)]);
                // An estimate within 1.5/4096 leaves 2e-7, and rounding adds to that.
                assert!(single.abs() < 3.5e-7 && double.abs() < 5e-16, "{single} and {double} at {x}");
            }
        });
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
