//! A regularised variational multiscale subgrid model, ∇·(ν ∇ωₛ): Smagorinsky's eddy viscosity, acting only on the
//! small scales ωₛ of the vorticity. A resolved laminar core has almost none, and so is left alone.

use fearless_simd::{Simd, dispatch, prelude::*};

use super::{Flow, PatchFlow, Smagorinsky, Term};
use crate::numerics::{
    arithmetic::real::{Real, Vector, level, store},
    grid::{
        Field, GHOSTS, Grid,
        differences::{REACH, View, lanes_in, masked},
        field::resized,
    },
};

/// The mean of Σ sin⁴(kₐh/2) over the dissipation spectrum of an inertial range, k^⅓ up to kh = π, in 3-D.
///
/// The filter is divided by it, so that in such turbulence one coefficient drains as much energy as in Smagorinsky's model.
const MEAN_GAIN: f64 = 0.3998;

pub(super) struct Multiscale<T, const D: usize> {
    diffusion: Smagorinsky<T, D>,
    small_scales: Option<Field<T, D>>,
}

impl<T: Real, const D: usize> Multiscale<T, D> {
    pub fn new(constant: f64, grid: &Grid<D>) -> Self {
        Self { diffusion: Smagorinsky::new(constant, grid), small_scales: None }
    }
}

impl<T: Real, const D: usize> Term<T, D> for Multiscale<T, D> {
    fn prepare(&mut self, flow: &Flow<T, D>) {
        self.diffusion.prepare(flow);
        let buffer = self.small_scales.as_mut().map(Field::release).unwrap_or_default();
        let buffer = resized(buffer, flow.patches.stored(Grid::<D>::CURL));
        let mut small_scales = Field::in_buffer(buffer, &flow.patches, Grid::<D>::CURL);
        small_scales.compute_rows(&flow.vorticity, &|vorticity, start, row| {
            dispatch!(level(), simd => high_pass(simd, vorticity, start, row));
        });
        small_scales.fill_ghosts();
        self.small_scales = Some(small_scales);
    }

    fn add_to_row(&self, flow: &PatchFlow<'_, T, D>, start: [usize; D], rates: &mut [T]) {
        let (field, _) = self.small_scales.as_ref().expect("the stage was prepared").stored(flow.patch);
        self.diffusion.add_to_row(
            &PatchFlow { vorticity: View { field, ..flow.vorticity }, ..*flow },
            start,
            rates,
        );
    }

    /// A core is no feature of a scalar, so that has the plain eddy diffusivity.
    fn diffuse_scalar(&self, patch: usize, scalar: &View<'_, T, D>, start: [usize; D], rates: &mut [T]) {
        self.diffusion.diffuse_scalar(patch, scalar, start, rates);
    }

    fn damping_rate(&self, strain: f64) -> f64 {
        self.diffusion.damping_rate(strain) * D as f64 / MEAN_GAIN
    }
}

/// The sum of the fourth differences along the axes. Each multiplies a wave by 16 sin⁴(kh/2).
#[inline(always)]
fn high_pass<T: Real, S: Simd, const D: usize>(
    simd: S,
    vorticity: &View<'_, T, D>,
    start: [usize; D],
    out: &mut [T],
) {
    let (row, known) = (vorticity.row(simd, start), vorticity.grid.inner(start, REACH));
    for i in (0..vorticity.grid.axes[0].len).step_by(Vector::<T, S>::LEN) {
        for c in 0..Grid::<D>::CURL {
            let mut sum = Vector::<T, S>::splat(simd, T::zero());
            for a in 0..D {
                sum += row.line(c, i, a).ripple();
            }
            let small =
                masked::<T, S>(simd, lanes_in::<T, S>(&known, i), sum * T::of(1.0 / (16.0 * MEAN_GAIN)));
            store(small, out, c * vorticity.layout.pitch + GHOSTS + i);
        }
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::FRAC_PI_2;

    use super::*;

    #[test]
    fn the_mean_gain_is_that_of_an_inertial_range() {
        // On a sphere, each component of a direction is uniform from -1 to 1.
        let points = || (0..400).map(|n| (f64::from(n) + 0.5) / 400.0);
        let gain =
            |k: f64| points().map(|along| 3.0 * (FRAC_PI_2 * k * along).sin().powi(4)).sum::<f64>() / 400.0;
        let mean = points().map(|k| k.cbrt() * gain(k)).sum::<f64>() / points().map(f64::cbrt).sum::<f64>();
        assert!((mean - MEAN_GAIN).abs() < 1e-4, "{mean}");
    }
}
