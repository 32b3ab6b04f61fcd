//! The integrals that every step needs.

use fearless_simd::{Simd, dispatch, prelude::*};

use super::mesh::Mesh;
use crate::{
    numerics::{
        arithmetic::real::{Real, Vector, level},
        grid::{
            Grid,
            differences::{REACH, View, lanes_in, masked},
        },
    },
    solver::shared::norms::Norms,
};

impl<T: Real, const D: usize> Mesh<T, D> {
    pub fn norms(&self) -> Norms {
        let views = self.views();
        let row = |start| dispatch!(level(), simd => row_sums(simd, self.grid(), &views, start));
        let add = |(a, p): ([f64; 7], f64), (b, q): ([f64; 7], f64)| {
            (std::array::from_fn(|n| a[n] + b[n]), p.max(q))
        };
        let (sums, peak) = self.grid().reduce_rows(&row, &add);
        let (sums, [peak]) = (self.ranks().sum(sums), self.ranks().max([peak]));
        let [x, y, z, product, magnitude, square, divergent] =
            sums.map(|sum| sum * self.grid().cell_volume());
        Norms {
            total: [x, y, z],
            energy: 0.5 * (product - divergent),
            divergent: 0.5 * divergent,
            energy_scale: 0.5 * magnitude,
            enstrophy: 0.5 * square,
            peak: peak.sqrt(),
        }
    }
}

/// Σω, Σψ·ω, Σ|ψ·ω|, Σω² and Σ(∇·ψ)², and the largest ω².
#[inline(always)]
fn row_sums<T: Real, S: Simd, const D: usize>(
    simd: S,
    grid: &Grid<D>,
    [vorticity, stream, _]: &[View<'_, T, D>; 3],
    start: [usize; D],
) -> ([f64; 7], f64) {
    let (vorticity, stream) = (vorticity.row(simd, start), stream.row(simd, start));
    let (zero, inner) = (Vector::<T, S>::splat(simd, T::zero()), grid.inner(start, REACH));
    let (mut sums, mut peak) = ([zero; 7], zero);
    for i in (0..inner.end).step_by(Vector::<T, S>::LEN) {
        let (lanes, mut product, mut square) = (lanes_in::<T, S>(&inner, i), zero, zero);
        for (c, sum) in sums[..Grid::<D>::CURL].iter_mut().enumerate() {
            let omega = masked::<T, S>(simd, lanes, vorticity.value(c, i));
            *sum += omega;
            product = omega.mul_add(stream.value(c, i), product);
            square = omega.mul_add(omega, square);
        }
        sums[3] += product;
        sums[4] += product.abs();
        sums[5] += square;
        peak = peak.max(square);
        if D == 3 {
            let divergence = masked::<T, S>(simd, lanes, stream.divergence(i));
            sums[6] = divergence.mul_add(divergence, sums[6]);
        }
    }
    (totals::<T, S, 7>(sums), peak.reduce_max().wide())
}

/// The sum of the lanes of each vector.
#[inline(always)]
pub(super) fn totals<T: Real, S: Simd, const N: usize>(vectors: [Vector<T, S>; N]) -> [f64; N] {
    let mut totals = [0.0; N];
    for (total, vector) in totals.iter_mut().zip(vectors) {
        *total = vector.reduce_sum().wide();
    }
    totals
}
