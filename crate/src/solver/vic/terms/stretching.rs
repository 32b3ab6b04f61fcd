//! Stretching and viscous diffusion, (ω·∇)u + ν∇²ω, by fourth-order differences (Chatelain 2008 section 2.2.2).
//!
//! They are one kernel because both read the same lines of vorticity.

use fearless_simd::{Simd, dispatch, prelude::*};

use super::PatchFlow;
use crate::numerics::{
    arithmetic::real::{Real, Vector, level, prefetch, store, unrolled},
    grid::{
        GHOSTS, Grid,
        differences::{LAPLACIAN_BOUND, Line},
    },
};

pub(super) struct StretchingAndDiffusion<T, const D: usize> {
    /// ν/12h² along each axis.
    viscous: [T; D],
    /// The rate at which viscosity damps the finest ripple.
    pub damping_rate: f64,
}

impl<T: Real, const D: usize> StretchingAndDiffusion<T, D> {
    pub fn new(viscosity: f64, grid: &Grid<D>) -> Self {
        Self {
            viscous: grid.axes.map(|axis| T::of(viscosity / 12.0 / axis.spacing.powi(2))),
            damping_rate: LAPLACIAN_BOUND * viscosity * grid.inverse_square_spacing(),
        }
    }

    pub fn write_strip(&self, flow: &PatchFlow<'_, T, D>, start: [usize; D], rates: &mut [T]) {
        dispatch!(level(), simd => self.kernel(simd, flow, start, rates));
    }

    #[inline(always)]
    fn kernel<S: Simd>(&self, simd: S, flow: &PatchFlow<'_, T, D>, start: [usize; D], out: &mut [T]) {
        let (vorticity, velocity) = (flow.vorticity.row(simd, start), flow.velocity.row(simd, start));
        for i in flow.vorticity.vectors::<S>(out.len()) {
            vorticity.fetch_ahead(i);
            velocity.fetch_ahead(i);
            let mut rates = [Vector::<T, S>::splat(simd, T::zero()); 3];
            unrolled!(a in 0..D, {
                let along = vorticity.line(a % Grid::<D>::CURL, i, a);
                let weights = stretching_weights(along, flow.velocity.to_slope[a]);
                unrolled!(c in 0..Grid::<D>::CURL, {
                    let line = if c == a % Grid::<D>::CURL { along } else { vorticity.line(c, i, a) };
                    rates[c] = line.curvature().mul_add(self.viscous[a], rates[c]);
                    if D == 3 {
                        rates[c] += stretching(weights, velocity.line(c, i, a));
                    }
                });
            });
            for (c, rate) in rates.into_iter().enumerate().take(Grid::<D>::CURL) {
                prefetch(simd, out, (c + 2 * Grid::<D>::CURL) * flow.vorticity.layout.pitch + i, 1);
                store(rate, out, c * flow.vorticity.layout.pitch + GHOSTS + i);
            }
        }
    }
}

/// The weights of the four neighbours' velocities in [`stretching`], given 1/12h.
#[inline(always)]
fn stretching_weights<T: Real, S: Simd>(Line(omega): Line<T, S>, to_slope: T) -> [Vector<T, S>; 4] {
    let near = to_slope * T::of(8.0);
    [omega[0] * to_slope, omega[1] * -near, omega[3] * near, omega[4] * -to_slope]
}

/// ω ∂u along an axis, as the difference of ω (u - u₀), where u₀ is the velocity at the node.
///
/// The plain product is as accurate, but lets a tube as thin as a cell gain circulation without bound, which blows up
/// a reconnection. This conservative form does not, and u₀ keeps it the same in any moving frame.
#[inline(always)]
fn stretching<T: Real, S: Simd>(weights: [Vector<T, S>; 4], Line(u): Line<T, S>) -> Vector<T, S> {
    let behind = weights[0].mul_add(u[0] - u[2], weights[1] * (u[1] - u[2]));
    weights[3].mul_add(u[4] - u[2], weights[2].mul_add(u[3] - u[2], behind))
}
