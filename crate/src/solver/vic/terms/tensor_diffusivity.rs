//! The clipped tensor-diffusivity model (Winckelmans 2005 eq 32), as an exchange of vorticity between neighbouring nodes.
//!
//! Two nodes exchange in proportion to the speed at which they move apart. The neighbours along the axes and the
//! diagonals of their planes are weighted to have the fourth moments of the paper's Gaussian. So without clipping the
//! term is C h² S:∇∇ω, as it is for particles whose cores are as wide as their spacing.

use std::array::from_fn;

use fearless_simd::{Simd, dispatch, prelude::*};

use super::{PatchFlow, Term};
use crate::numerics::{
    arithmetic::real::{Real, Vector, level, load, store},
    grid::{GHOSTS, Grid},
};

/// A bound on the rate at which the model damps the finest ripple, divided by C and by the strain.
const DAMPING_BOUND: f64 = 5.0;

pub(super) struct TensorDiffusivity<T, const D: usize> {
    coefficient: f64,
    links: Vec<Link<T, D>>,
}

/// The exchange with one neighbour.
struct Link<T, const D: usize> {
    steps: [isize; D],
    /// Its dot product with the difference of the velocities is the rate of the exchange.
    arm: [T; D],
    /// The least rate, which just cancels the viscous exchange between the two nodes.
    floor: T,
}

impl<T: Real, const D: usize> TensorDiffusivity<T, D> {
    pub fn new(coefficient: f64, viscosity: f64, grid: &Grid<D>) -> Self {
        let link = |steps: [isize; D]| {
            let weight = match steps.iter().filter(|&&step| step != 0).count() {
                1 => 1.0 / (D - 1) as f64,
                2 => 0.25,
                _ => return None,
            };
            let rate = weight * grid.inverse_square_spacing() / D as f64;
            let arm = from_fn(|a| T::of(coefficient * rate * steps[a] as f64 * grid.axes[a].spacing));
            // These weights sum the differences to 3h²∇²/2.
            Some(Link { steps, arm, floor: T::of(-rate * viscosity / 1.5) })
        };
        let neighbours = (0..3isize.pow(D as u32)).map(|n| from_fn(|a| n / 3isize.pow(a as u32) % 3 - 1));
        Self { coefficient, links: neighbours.filter_map(link).collect() }
    }

    #[inline(always)]
    fn exchange<S: Simd>(&self, simd: S, flow: &PatchFlow<'_, T, D>, start: [usize; D], rates: &mut [T]) {
        let (vorticity, velocity) = (flow.vorticity.row(simd, start), flow.velocity.row(simd, start));
        let zero = Vector::<T, S>::splat(simd, T::zero());
        for i in (0..flow.vorticity.grid.axes[0].len).step_by(Vector::<T, S>::LEN) {
            let mut sums = [zero; 3];
            for Link { steps, arm, floor } in &self.links {
                let mut rate = zero;
                for (a, &arm) in arm.iter().enumerate() {
                    rate = (velocity.neighbour(a, i, steps) - velocity.value(a, i)).mul_add(arm, rate);
                }
                let clipped = rate.max(*floor);
                for (c, sum) in sums[..Grid::<D>::CURL].iter_mut().enumerate() {
                    *sum = (vorticity.neighbour(c, i, steps) - vorticity.value(c, i)).mul_add(clipped, *sum);
                }
            }
            for (c, &sum) in sums[..Grid::<D>::CURL].iter().enumerate() {
                let at = c * flow.vorticity.layout.pitch + GHOSTS + i;
                let rate: Vector<T, S> = load(simd, rates, at);
                store(rate + sum, rates, at);
            }
        }
    }
}

impl<T: Real, const D: usize> Term<T, D> for TensorDiffusivity<T, D> {
    fn add_to_row(&self, flow: &PatchFlow<'_, T, D>, start: [usize; D], rates: &mut [T]) {
        dispatch!(level(), simd => self.exchange(simd, flow, start, rates));
    }

    fn damping_rate(&self, strain: f64) -> f64 {
        DAMPING_BOUND * self.coefficient * strain
    }
}
