//! Interpolation kernels for the exchange between particles and grid (Chatelain 2008 eq 7, 8 and 10).

use fearless_simd::{Simd, SimdFloat, prelude::*};

use crate::numerics::arithmetic::real::{Real, Vector, load};

/// The most nodes that a kernel reaches along an axis.
pub(crate) const MAX_WIDTH: usize = 6;

/// A piecewise-polynomial kernel that reaches `WIDTH` nodes.
pub(crate) trait Kernel: 'static {
    const WIDTH: usize;
    /// The number of nodes in the stencil before the one at or below the particle.
    const BEHIND: usize = Self::WIDTH / 2 - 1;

    /// Column `k` is the weight of the stencil's node `k` as a polynomial in the particle's fraction of a
    /// cell, highest power first.
    const POLYNOMIALS: &[[f64; 8]];

    /// A vector that holds the weights of a stencil; spare lanes are zero.
    type Row<T: Real, S: Simd>: SimdFloat<S, Element = T>;
}

/// A kernel's polynomials, with zeros before them so that a stencil can start within a vector.
pub(crate) struct Table<T>([[T; 16]; MAX_WIDTH]);

impl<T: Real> Table<T> {
    #[inline(always)]
    pub fn new<K: Kernel>() -> Self {
        let mut table = [[T::zero(); 16]; MAX_WIDTH];
        for (row, power) in table.iter_mut().zip(K::POLYNOMIALS) {
            for k in 0..K::WIDTH {
                row[7 + k] = T::of(power[k]);
            }
        }
        Self(table)
    }

    /// The weight of each node of the stencil for a vector of particles. The sums are interleaved to hide their latency.
    #[inline(always)]
    pub fn by_node<K: Kernel, S: Simd>(&self, simd: S, fractions: Vector<T, S>) -> [Vector<T, S>; MAX_WIDTH] {
        let mut sums = [fractions; MAX_WIDTH];
        for (k, sum) in sums[..K::WIDTH].iter_mut().enumerate() {
            *sum = Vector::<T, S>::splat(simd, self.0[0][7 + k]);
        }
        for power in &self.0[1..K::WIDTH] {
            for (k, sum) in sums[..K::WIDTH].iter_mut().enumerate() {
                *sum = sum.mul_add(fractions, power[7 + k]);
            }
        }
        sums
    }

    /// The weights of the stencil for a particle `fraction` of a cell past a node, after `skip` lanes of zeros.
    #[inline(always)]
    pub fn weights<K: Kernel, S: Simd, V: SimdFloat<S, Element = T>>(
        &self,
        simd: S,
        fraction: T,
        skip: usize,
    ) -> V {
        let mut sum: V = load(simd, &self.0[0], 7 - skip % 8);
        for power in &self.0[1..K::WIDTH] {
            sum = sum.mul_add(fraction, load::<S, V>(simd, power, 7 - skip % 8));
        }
        sum
    }
}

/// M4' (Winckelmans 2005 eq 36): keeps moments up to the second.
pub(crate) struct M4;

impl Kernel for M4 {
    const WIDTH: usize = 4;
    const POLYNOMIALS: &[[f64; 8]] =
        &divided(2.0, [[-1, 3, -3, 1], [2, -5, 4, -1], [-1, 0, 1, 0], [0, 2, 0, 0]]);
    type Row<T: Real, S: Simd> = T::X4<S>;
}

/// M6* (van Rees et al., J. Comput. Phys. 230, 2011): keeps moments up to the fourth.
pub(crate) struct M6;

impl Kernel for M6 {
    const WIDTH: usize = 6;
    const POLYNOMIALS: &[[f64; 8]] = &divided(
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

const fn divided<const W: usize>(denominator: f64, numerators: [[i32; W]; W]) -> [[f64; 8]; W] {
    let mut table = [[0.0; 8]; W];
    let mut n = 0;
    while n < W * W {
        table[n / W][n % W] = numerators[n / W][n % W] as f64 / denominator;
        n += 1;
    }
    table
}

/// Interpolates by M6* at a lone point (Chatelain 2008 eq 10), these fractions of a cell past the node `at`.
pub(crate) fn interpolate<T: Real, const D: usize>(
    field: &[T],
    at: usize,
    strides: [usize; D],
    fractions: [f64; D],
) -> f64 {
    let weights = fractions.map(|fraction| -> [f64; M6::WIDTH] {
        std::array::from_fn(|k| M6::POLYNOMIALS.iter().fold(0.0, |sum, power| sum * fraction + power[k]))
    });
    let along = |a: usize, at: usize, value: &dyn Fn(usize) -> f64| -> f64 {
        weights[a].iter().enumerate().map(|(k, weight)| weight * value(at + k * strides[a])).sum()
    };
    let row =
        |at: usize| weights[0].iter().zip(&field[at..]).map(|(weight, value)| weight * value.wide()).sum();
    let corner = at - M6::BEHIND * strides.iter().sum::<usize>();
    if D == 2 { along(1, corner, &row) } else { along(D - 1, corner, &|at| along(1, at, &row)) }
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
    use fearless_simd::dispatch;

    use super::*;
    use crate::numerics::arithmetic::{random::uniform, real::level};

    fn check<K: Kernel>(plain: fn(f64) -> f64, highest_moment: i32) {
        for draw in 0..200 {
            let fraction = if draw == 0 { 0.0 } else { uniform(1, &[draw]) };
            let weights = dispatch!(level(), simd => Table::new::<K>().weights::<K, _, fearless_simd::f64x8<_>>(simd, fraction, 0).to_array());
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
        let field: Vec<f64> = (0..1000).map(|n| uniform(2, &[n])).collect();
        let at = [4.3, 3.85, 5.5];
        let weight = |n: usize| {
            (0..3).map(|a| plain::m6([n % 10, n / 10 % 10, n / 100][a] as f64 - at[a])).product::<f64>()
        };
        let sum: f64 = (0..1000).map(|n| field[n] * weight(n)).sum();
        assert!((interpolate(&field, 534, [1, 10, 100], at.map(f64::fract)) - sum).abs() < 1e-13);
    }
}
