//! The hyperviscous subgrid model, -c (h²∇²)² ω (Winckelmans 2005 eq 41).

use fearless_simd::{Simd, dispatch, prelude::*};

use super::{PatchFlow, Term};
use crate::numerics::{
    arithmetic::real::{Real, Vector, level, load, store},
    grid::{
        GHOSTS, Grid,
        differences::{Row, View},
    },
};

/// The coefficient c, which is a rate.
pub(super) struct Hyperviscosity(pub f64);

impl<T: Real, const D: usize> Term<T, D> for Hyperviscosity {
    fn add_to_row(&self, flow: &PatchFlow<'_, T, D>, start: [usize; D], rates: &mut [T]) {
        dispatch!(level(), simd => add_to_row(simd, T::of(self.0), &flow.vorticity, Grid::<D>::CURL, start, rates));
    }

    fn diffuse_scalar(&self, _: usize, scalar: &View<'_, T, D>, start: [usize; D], rates: &mut [T]) {
        full_module_only!();
        dispatch!(level(), simd => add_to_row(simd, T::of(self.0), scalar, 1, start, rates));
    }

    fn damping_rate(&self, _: f64) -> f64 {
        self.0 * (16 * D * D) as f64
    }
}

#[inline(always)]
fn add_to_row<T: Real, S: Simd, const D: usize>(
    simd: S,
    coefficient: T,
    field: &View<'_, T, D>,
    width: usize,
    start: [usize; D],
    rates: &mut [T],
) {
    let row = field.row(simd, start);
    for i in (0..field.grid.axes[0].len).step_by(Vector::<T, S>::LEN) {
        for c in 0..width {
            let at = c * field.layout.pitch + GHOSTS + i;
            let rate: Vector<T, S> = load(simd, rates, at);
            store(rate - squared_laplacian(simd, &row, c, i) * coefficient, rates, at);
        }
    }
}

/// (h²∇²)², with the second-order Laplacian.
#[inline(always)]
fn squared_laplacian<T: Real, S: Simd, const D: usize>(
    simd: S,
    row: &Row<'_, T, S, D>,
    c: usize,
    i: usize,
) -> Vector<T, S> {
    let mut sum = Vector::<T, S>::splat(simd, T::zero());
    for a in 0..D {
        let line = row.line(c, i, a);
        let [_, before, here, after, _] = line.0;
        // Each of the other axes adds twice the product of the two second differences.
        sum += (here - before - after).mul_add(T::of(4.0 * (D - 1) as f64), line.ripple());
        for b in 0..a {
            sum = row.corners(c, i, [b, a]).mul_add(T::of(2.0), sum);
        }
    }
    sum
}
