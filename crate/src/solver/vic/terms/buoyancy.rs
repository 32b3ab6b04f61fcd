//! Buoyancy in the Boussinesq approximation. With b the departure from a background of frequency N, and z upwards:
//!
//! Dω/Dt gains ∇ × (b e_z), and Db/Dt = -N² w + κ∇²b - σb,
//!
//! where σ is the absorption in the margin of the [atmosphere's box](crate::solver::vic::atmosphere).

use fearless_simd::{Simd, dispatch, prelude::*};

use super::{Flow, PatchFlow, Term, ambient::Fading};
use crate::numerics::{
    arithmetic::real::{Real, Vector, level, load, store},
    grid::{
        Field, GHOSTS, Grid,
        differences::{LAPLACIAN_BOUND, View},
        field::resized,
    },
};

/// The production of vorticity by a horizontal gradient of buoyancy.
pub(super) struct Baroclinic;

impl<T: Real, const D: usize> Term<T, D> for Baroclinic {
    fn add_to_row(&self, flow: &PatchFlow<'_, T, D>, start: [usize; D], rates: &mut [T]) {
        let buoyancy = flow.buoyancy.as_ref().expect("the flow carries buoyancy");
        dispatch!(level(), simd => add_curl(simd, buoyancy, start, rates));
    }

    fn damping_rate(&self, _: f64) -> f64 {
        0.0
    }
}

/// Adds ∂b/∂x in a plane, and (∂b/∂y, -∂b/∂x, 0) in space.
#[inline(always)]
fn add_curl<T: Real, S: Simd, const D: usize>(
    simd: S,
    buoyancy: &View<'_, T, D>,
    start: [usize; D],
    rates: &mut [T],
) {
    let row = buoyancy.row(simd, start);
    for i in (0..buoyancy.grid.axes[0].len).step_by(Vector::<T, S>::LEN) {
        for c in 0..D - 1 {
            let (at, slope) = (c * buoyancy.layout.pitch + GHOSTS + i, row.derivative(0, i, D - 2 - c));
            let rate: Vector<T, S> = load(simd, rates, at);
            store(if c == 0 { rate + slope } else { rate - slope }, rates, at);
        }
    }
}

/// Db/Dt at every node.
pub(super) struct BuoyancyRates<T, const D: usize> {
    /// N², and κ/12h² along each axis.
    stratification: T,
    diffusive: [T; D],
    /// The rate at which diffusion damps the finest ripple.
    pub damping_rate: f64,
    fading: Fading<T, D>,
    pub field: Option<Field<T, D>>,
}

impl<T: Real, const D: usize> BuoyancyRates<T, D> {
    pub fn new(frequency: f64, diffusivity: f64, grid: &Grid<D>) -> Self {
        Self {
            stratification: T::of(frequency * frequency),
            diffusive: grid.axes.map(|axis| T::of(diffusivity / 12.0 / axis.spacing.powi(2))),
            damping_rate: LAPLACIAN_BOUND * diffusivity * grid.inverse_square_spacing(),
            fading: Fading::new(),
            field: None,
        }
    }

    /// Renews the field. Any subgrid model among the `terms`, which are prepared, diffuses the buoyancy too.
    pub fn update(&mut self, flow: &Flow<T, D>, terms: &[Box<dyn Term<T, D>>]) {
        self.fading.update(flow);
        let buffer = self.field.as_mut().map(Field::release).unwrap_or_default();
        let mut rates = Field::in_buffer(resized(buffer, flow.patches.stored(1)), &flow.patches, 1);
        rates.for_each_patch(|patch, grid, values| {
            let flow = PatchFlow::new(flow, patch);
            let buoyancy = flow.buoyancy.as_ref().expect("the flow carries buoyancy");
            grid.for_each_row(values, 1, &|start, row| {
                dispatch!(level(), simd => self.write_row(simd, [buoyancy, &flow.velocity], start, row));
                terms.iter().for_each(|term| term.diffuse_scalar(patch, buoyancy, start, row));
            });
        });
        rates.fill_ghosts();
        self.field = Some(rates);
    }

    #[inline(always)]
    fn write_row<S: Simd>(
        &self,
        simd: S,
        [buoyancy, velocity]: [&View<'_, T, D>; 2],
        start: [usize; D],
        out: &mut [T],
    ) {
        let (len, fading) = (buoyancy.grid.axes[0].len, self.fading.row(buoyancy.grid.lattice_node(start)));
        let (buoyancy, velocity) = (buoyancy.row(simd, start), velocity.row(simd, start));
        for i in (0..len).step_by(Vector::<T, S>::LEN) {
            let [strength, absorption] = fading.at(simd, i);
            let mut rate = -(strength * velocity.value(D - 1, i) * self.stratification
                + absorption * buoyancy.value(0, i));
            for (a, &diffusive) in self.diffusive.iter().enumerate() {
                rate = buoyancy.line(0, i, a).curvature().mul_add(diffusive, rate);
            }
            store(rate, out, GHOSTS + i);
        }
    }
}
