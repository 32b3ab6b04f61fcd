//! Smagorinsky's subgrid model, ∇·(ν ∇ω) with the eddy viscosity ν = (CΔ)² √(2 S:S) (Winckelmans 2005 eq 30).

use fearless_simd::{Simd, dispatch, prelude::*};

use super::{Flow, PatchFlow, Term};
use crate::numerics::{
    arithmetic::real::{Real, Vector, level, load, store},
    grid::{
        Field, GHOSTS, Grid,
        differences::{Line, REACH, View, lanes_in, masked},
        field::resized,
    },
};

pub(super) struct Smagorinsky<T, const D: usize> {
    /// (CΔ)².
    mixing_area: f64,
    /// 1/2h² along each axis, and Σ1/h².
    per_area: [T; D],
    inverse_square_spacing: f64,
    eddy_viscosity: Option<Field<T, D>>,
}

impl<T: Real, const D: usize> Smagorinsky<T, D> {
    pub fn new(constant: f64, grid: &Grid<D>) -> Self {
        Self {
            mixing_area: (constant * libm::pow(grid.cell_volume(), 1.0 / D as f64)).powi(2),
            per_area: grid.axes.map(|axis| T::of(0.5 / axis.spacing.powi(2))),
            inverse_square_spacing: grid.inverse_square_spacing(),
            eddy_viscosity: None,
        }
    }

    #[inline(always)]
    fn diffuse<S: Simd>(
        &self,
        simd: S,
        patch: usize,
        (diffused, width): (&View<'_, T, D>, usize),
        start: [usize; D],
        rates: &mut [T],
    ) {
        let (field, layout) = self.eddy_viscosity.as_ref().expect("the stage was prepared").stored(patch);
        let (nu, omega) = (View { field, layout, ..*diffused }.row(simd, start), diffused.row(simd, start));
        for i in (0..diffused.grid.axes[0].len).step_by(Vector::<T, S>::LEN) {
            for c in 0..width {
                let at = c * diffused.layout.pitch + GHOSTS + i;
                let mut rate: Vector<T, S> = load(simd, rates, at);
                for (a, &per_area) in self.per_area.iter().enumerate() {
                    rate = exchange(nu.line(0, i, a), omega.line(c, i, a)).mul_add(per_area, rate);
                }
                store(rate, rates, at);
            }
        }
    }
}

impl<T: Real, const D: usize> Term<T, D> for Smagorinsky<T, D> {
    fn prepare(&mut self, flow: &Flow<T, D>) {
        let buffer = self.eddy_viscosity.as_mut().map(Field::release).unwrap_or_default();
        let mut viscosity = Field::in_buffer(resized(buffer, flow.patches.stored(1)), &flow.patches, 1);
        let area = T::of(self.mixing_area);
        viscosity.compute_rows(&flow.velocity, &|velocity, start, row| {
            dispatch!(level(), simd => eddy_viscosity(simd, area, velocity, start, row));
        });
        viscosity.fill_ghosts();
        self.eddy_viscosity = Some(viscosity);
    }

    fn add_to_row(&self, flow: &PatchFlow<'_, T, D>, start: [usize; D], rates: &mut [T]) {
        dispatch!(level(), simd => self.diffuse(simd, flow.patch, (&flow.vorticity, Grid::<D>::CURL), start, rates));
    }

    fn diffuse_scalar(&self, patch: usize, scalar: &View<'_, T, D>, start: [usize; D], rates: &mut [T]) {
        full_module_only!();
        dispatch!(level(), simd => self.diffuse(simd, patch, (scalar, 1), start, rates));
    }

    fn damping_rate(&self, strain: f64) -> f64 {
        4.0 * self.mixing_area * 2.0 * strain * self.inverse_square_spacing
    }
}

#[inline(always)]
fn eddy_viscosity<T: Real, S: Simd, const D: usize>(
    simd: S,
    mixing_area: T,
    velocity: &View<'_, T, D>,
    start: [usize; D],
    out: &mut [T],
) {
    let (row, known) = (velocity.row(simd, start), velocity.grid.inner(start, 2 * REACH));
    for i in (0..velocity.grid.axes[0].len).step_by(Vector::<T, S>::LEN) {
        store(
            masked::<T, S>(simd, lanes_in::<T, S>(&known, i), row.strain(i) * mixing_area),
            out,
            GHOSTS + i,
        );
    }
}

/// 2h² ∂(ν ∂ω), as an exchange between neighbours that conserves ω.
#[inline(always)]
fn exchange<T: Real, S: Simd>(Line(nu): Line<T, S>, Line(omega): Line<T, S>) -> Vector<T, S> {
    (nu[3] + nu[2]) * (omega[3] - omega[2]) + (nu[1] + nu[2]) * (omega[1] - omega[2])
}
