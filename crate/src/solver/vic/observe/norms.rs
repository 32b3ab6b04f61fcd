//! The integrals that every step needs.

use fearless_simd::{Simd, dispatch, prelude::*};

use crate::{
    numerics::{
        arithmetic::real::{Real, Vector, level, unrolled},
        grid::{
            Grid,
            differences::{REACH, View, lane_sums, lanes_in, masked},
        },
    },
    solver::{shared::norms::Norms, vic::flow::Flow},
};

impl<T: Real, const D: usize> Flow<T, D> {
    pub fn norms(&self) -> Norms {
        let add = |(a, p): ([f64; 8], f64), (b, q): ([f64; 8], f64)| {
            (std::array::from_fn(|n| a[n] + b[n]), p.max(q))
        };
        let of_patch = self.vorticity.views().zip(self.stream.views()).map(|(vorticity, stream)| {
            vorticity.grid.reduce_rows(
                &|start| dispatch!(level(), simd => row_sums(simd, [&vorticity, &stream], start)),
                &add,
            )
        });
        let (sums, peak) = of_patch.reduce(add).unwrap_or_default();
        let (sums, [peak]) = (self.ranks().sum(sums), self.ranks().max([peak]));
        let [x, y, z, product, magnitude, square, divergent, variation] =
            sums.map(|sum| sum * self.grid().cell_volume());
        Norms {
            total: [x, y, z],
            energy: 0.5 * (product - divergent),
            divergent: 0.5 * divergent,
            energy_scale: 0.5 * magnitude,
            enstrophy: 0.5 * square,
            peak: peak.sqrt(),
            variation: 0.5 * variation,
        }
    }
}

/// Σω, Σψ·ω, Σ|ψ·ω|, Σω², Σ(∇·ψ)² and Σ|δω|², and the largest ω².
#[inline(always)]
fn row_sums<T: Real, S: Simd, const D: usize>(
    simd: S,
    [vorticity, stream]: [&View<'_, T, D>; 2],
    start: [usize; D],
) -> ([f64; 8], f64) {
    let (zero, inner) = (Vector::<T, S>::splat(simd, T::zero()), vorticity.grid.inner(start, REACH));
    let (vorticity, stream) = (vorticity.row(simd, start), stream.row(simd, start));
    let (mut sums, mut peak) = ([zero; 8], zero);
    for i in (0..inner.end).step_by(Vector::<T, S>::LEN) {
        vorticity.fetch_ahead(i);
        stream.fetch_ahead(i);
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
            let mut variation = zero;
            unrolled!(c in 0..Grid::<D>::CURL, {
                unrolled!(a in 0..D, {
                    let [_, before, here, ..] = vorticity.line(c, i, a).0;
                    variation = (here - before).mul_add(here - before, variation);
                });
            });
            sums[7] += masked::<T, S>(simd, lanes, variation);
        }
    }
    (lane_sums::<T, S, 8>(sums), peak.reduce_max().wide())
}
