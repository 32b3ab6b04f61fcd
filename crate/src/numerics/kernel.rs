//! Interpolation kernels for the exchange between particles and grid (Chatelain 2008 eq 7, 8 and 10).

use fearless_simd::{Simd, SimdFloat, dispatch, prelude::*};

use super::real::{Real, Vector, level, load};

/// The most nodes that a kernel reaches along an axis.
pub(crate) const MAX_WIDTH: usize = 6;

/// A piecewise-polynomial kernel that reaches `WIDTH` nodes.
pub(crate) trait Kernel: 'static {
    const WIDTH: usize;
    /// Nodes in the stencil before the one at or below the particle.
    const BEHIND: usize = Self::WIDTH / 2 - 1;

    /// Column `k` is the weight of the stencil's node `k` as a polynomial in the particle's fraction of a
    /// cell, highest power first.
    const POLYNOMIALS: &[[f64; 8]];

    /// A vector that holds the weights of a stencil; spare lanes are zero.
    type Row<T: Real, S: Simd>: SimdFloat<S, Element = T>;

    /// The weights of the stencil for a particle `fraction` of a cell past a node.
    #[inline(always)]
    fn weights<T: Real, S: Simd>(simd: S, fraction: T) -> Self::Row<T, S> {
        let mut sum = coefficients::<Self::Row<T, S>, T, S>(simd, &Self::POLYNOMIALS[0]);
        for power in &Self::POLYNOMIALS[1..] {
            sum = sum.mul_add(fraction, coefficients::<Self::Row<T, S>, T, S>(simd, power));
        }
        sum
    }

    /// The weight of the stencil's node `k` for a vector of particles.
    #[inline(always)]
    fn weight<T: Real, S: Simd>(simd: S, k: usize, fractions: Vector<T, S>) -> Vector<T, S> {
        let mut sum = Vector::<T, S>::splat(simd, T::of(Self::POLYNOMIALS[0][k]));
        for power in &Self::POLYNOMIALS[1..] {
            sum = if power[k] == 0.0 { sum * fractions } else { sum.mul_add(fractions, T::of(power[k])) };
        }
        sum
    }
}

#[inline(always)]
fn coefficients<V: SimdFloat<S, Element = T>, T: Real, S: Simd>(simd: S, row: &[f64; 8]) -> V {
    let mut narrow = [T::zero(); 8];
    for k in 0..8 {
        narrow[k] = T::of(row[k]);
    }
    load(simd, &narrow, 0)
}

/// M4' (Winckelmans 2005 eq 36): keeps moments up to the second.
pub(crate) struct M4;

impl Kernel for M4 {
    const WIDTH: usize = 4;
    const POLYNOMIALS: &[[f64; 8]] =
        &over(2.0, [[-1, 3, -3, 1], [2, -5, 4, -1], [-1, 0, 1, 0], [0, 2, 0, 0]]);
    type Row<T: Real, S: Simd> = T::X4<S>;
}

/// M6* (van Rees et al., J. Comput. Phys. 230, 2011): keeps moments up to the fourth.
pub(crate) struct M6;

impl Kernel for M6 {
    const WIDTH: usize = 6;
    const POLYNOMIALS: &[[f64; 8]] = &over(
        24.0,
        [
            [-5, 25, -50, 50, -25, 5],
            [13, -64, 126, -124, 61, -12],
            [-9, 39, -70, 66, -33, 7],
            [-1, 16, -30, 16, -1, 0],
            [2, -16, 0, 16, -2, 0],
            [0, 0, 24, 0, 0, 0],
        ],
    );
    type Row<T: Real, S: Simd> = T::X8<S>;
}

const fn over<const W: usize>(denominator: f64, numerators: [[i32; W]; W]) -> [[f64; 8]; W] {
    let mut table = [[0.0; 8]; W];
    let mut n = 0;
    while n < W * W {
        table[n / W][n % W] = numerators[n / W][n % W] as f64 / denominator;
        n += 1;
    }
    table
}

/// A field of four values a node, seen from each row of a stencil.
///
/// The views are equally long, so one bounds check serves a whole stencil.
pub(crate) struct Rows<'a, T>([&'a [T]; MAX_WIDTH]);

impl<'a, T: Real> Rows<'a, T> {
    /// `pitch` is the nodes in a row.
    #[inline(always)]
    pub fn new<K: Kernel>(field: &'a [T], pitch: usize) -> Self {
        let len = field.len() - 4 * (K::WIDTH - 1) * pitch;
        let mut rows = [&field[..len]; MAX_WIDTH];
        for (j, row) in rows.iter_mut().enumerate().take(K::WIDTH) {
            *row = &field[4 * j * pitch..][..len];
        }
        Self(rows)
    }

    /// Interpolates on the stencil that starts at the node `corner` (Chatelain 2008 eq 10).
    ///
    /// `weight` is by axis and node.
    #[inline(always)]
    pub fn interpolate<K: Kernel, S: Simd>(
        &self,
        simd: S,
        corner: usize,
        weight: impl Fn(usize, usize) -> T,
    ) -> T::X4<S> {
        let zero = T::X8::<S>::splat(simd, T::zero());
        // Columns are summed first, two to a vector.
        let (mut first, mut second, mut third) = (zero, zero, zero);
        for j in 0..K::WIDTH {
            let row = &self.0[j][4 * corner..][..4 * K::WIDTH];
            first = load::<S, T::X8<S>>(simd, row, 0).mul_add(weight(1, j), first);
            second = load::<S, T::X8<S>>(simd, row, 8).mul_add(weight(1, j), second);
            if K::WIDTH > 4 {
                third = load::<S, T::X8<S>>(simd, row, 16).mul_add(weight(1, j), third);
            }
        }
        let ((a, b), (c, d), (e, f)) = (first.split(), second.split(), third.split());
        let (even, odd) =
            (c.mul_add(weight(0, 2), a * weight(0, 0)), d.mul_add(weight(0, 3), b * weight(0, 1)));
        if K::WIDTH > 4 { e.mul_add(weight(0, 4), even) + f.mul_add(weight(0, 5), odd) } else { even + odd }
    }
}

/// [`Rows::interpolate`] for a lone point, at these fractions of a cell.
pub(crate) fn interpolate_at<K: Kernel, T: Real>(field: &[T], pitch: usize, fractions: [T; 2]) -> [f64; 4] {
    dispatch!(level(), simd => {
        let weights = [K::weights(simd, fractions[0]), K::weights(simd, fractions[1])];
        let values = Rows::new::<K>(field, pitch).interpolate::<K, _>(simd, 0, |axis, k| weights[axis][k]);
        [values[0].wide(), values[1].wide(), values[2].wide(), values[3].wide()]
    })
}

#[cfg(test)]
pub(crate) mod plain {
    /// M4' as Winckelmans 2005 eq 36 prints it.
    pub fn m4(x: f64) -> f64 {
        match x.abs() {
            u if u < 1.0 => 1.0 - 2.5 * u * u + 1.5 * u.powi(3),
            u if u < 2.0 => 0.5 * (1.0 - u) * (2.0 - u).powi(2),
            _ => 0.0,
        }
    }

    /// M6* in factored form.
    pub fn m6(x: f64) -> f64 {
        match x.abs() {
            u if u < 1.0 => (1.0 - u) * ((((25.0 * u - 38.0) * u - 3.0) * u + 12.0) * u + 12.0) / 12.0,
            u if u < 2.0 => (u - 1.0) * (u - 2.0) * (((25.0 * u - 114.0) * u + 153.0) * u - 48.0) / 24.0,
            u if u < 3.0 => (2.0 - u) * (u - 3.0).powi(3) * (5.0 * u - 8.0) / 24.0,
            _ => 0.0,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::random::uniform;

    fn check<K: Kernel>(plain: fn(f64) -> f64, highest_moment: i32) {
        for draw in 0..200 {
            let fraction = if draw == 0 { 0.0 } else { uniform(1, &[draw]) };
            let weights = dispatch!(level(), simd => K::weights(simd, fraction).as_slice().to_vec());
            let offset = |k: usize| k as f64 - K::BEHIND as f64 - fraction;
            for (k, weight) in weights.iter().enumerate() {
                assert!((weight - plain(offset(k))).abs() < 1e-13, "node {k} at {fraction}");
            }
            for power in 0..=highest_moment {
                let moment: f64 = weights.iter().enumerate().map(|(k, w)| w * offset(k).powi(power)).sum();
                assert!((moment - f64::from(power == 0)).abs() < 1e-12, "moment {power} at {fraction}");
            }
        }
    }

    #[test]
    fn m4_matches_its_formula_and_keeps_two_moments() {
        check::<M4>(plain::m4, 2);
    }

    #[test]
    fn m6_matches_its_formula_and_keeps_four_moments() {
        check::<M6>(plain::m6, 4);
    }

    #[test]
    fn interpolation_matches_the_plain_sum() {
        let field: Vec<f64> = (0..4 * 100).map(|n| uniform(2, &[n])).collect();
        let at = [4.3, 3.85];
        let fraction = at.map(f64::fract);
        let m4 = interpolate_at::<M4, _>(&field[4 * 23..], 10, fraction);
        let m6 = interpolate_at::<M6, _>(&field[4 * 12..], 10, fraction);
        for (fast, plain) in [(m4, plain::m4 as fn(f64) -> f64), (m6, plain::m6)] {
            for (c, value) in fast.iter().enumerate() {
                let weight = |n: usize| plain((n % 10) as f64 - at[0]) * plain((n / 10) as f64 - at[1]);
                let sum: f64 = (0..100).map(|n| field[4 * n + c] * weight(n)).sum();
                assert!((value - sum).abs() < 1e-13);
            }
        }
    }
}
