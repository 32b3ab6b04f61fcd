//! The norms of the buoyancy, which every step needs.

use fearless_simd::{Simd, dispatch, prelude::*};

use crate::{
    numerics::{
        arithmetic::real::{Real, Vector, greater, level},
        grid::differences::{REACH, View, lane_sums, lanes_in, masked},
    },
    solver::{shared::buoyancy::BuoyancyNorms, vic::flow::Flow},
};

impl<T: Real, const D: usize> Flow<T, D> {
    pub(crate) fn buoyancy_norms(&self) -> Option<BuoyancyNorms> {
        let of_patch = self.buoyancy()?.views().map(|buoyancy| {
            let of_row = |start: [usize; D]| {
                let node = buoyancy.grid.lattice_node(start);
                if self.boundaries.ground.is_some() && node[D - 1] < 0 {
                    return BuoyancyNorms::default();
                }
                dispatch!(level(), simd => row_norms(simd, &buoyancy, start, self.position(node)[D - 1]))
            };
            buoyancy.grid.reduce_rows(&of_row, &BuoyancyNorms::combine)
        });
        let own = of_patch.fold(BuoyancyNorms::default(), BuoyancyNorms::combine);
        let [peak, gradient] = self.ranks().max([own.peak, own.gradient]);
        let integrals = self.ranks().sum(own.integrals).map(|sum| sum * self.grid().cell_volume());
        Some(BuoyancyNorms { integrals, peak, gradient })
    }
}

/// The norms of a row at this height, with sums in place of the integrals.
#[inline(always)]
fn row_norms<T: Real, S: Simd, const D: usize>(
    simd: S,
    buoyancy: &View<'_, T, D>,
    start: [usize; D],
    height: f64,
) -> BuoyancyNorms {
    let (zero, inner) = (Vector::<T, S>::splat(simd, T::zero()), buoyancy.grid.inner(start, REACH));
    let (row, mut sums, mut peak, mut steepest) = (buoyancy.row(simd, start), [zero; 2], zero, zero);
    for i in (0..inner.end).step_by(Vector::<T, S>::LEN) {
        let (lanes, mut square) = (lanes_in::<T, S>(&inner, i), zero);
        // Forward differences never reach under a ground.
        for a in 0..D {
            let [_, _, here, after, _] = row.line(0, i, a).0;
            let slope = (after - here) * (buoyancy.to_slope[a] * T::of(12.0));
            square = slope.mul_add(slope, square);
        }
        let value = masked::<T, S>(simd, lanes, row.value(0, i));
        sums = [sums[0] + value, value.mul_add(value, sums[1])];
        (peak, steepest) =
            (greater(peak, value.abs()), greater(steepest, masked::<T, S>(simd, lanes, square)));
    }
    let [total, square] = lane_sums::<T, S, 2>(sums);
    let (peak, gradient) = (peak.reduce_max().wide(), steepest.reduce_max().wide().sqrt());
    BuoyancyNorms { integrals: [total, square, total * height], peak, gradient }
}
