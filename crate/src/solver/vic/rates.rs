//! Dω/Dt on the grid: stretching, diffusion and the subgrid models (Chatelain 2008 eq 1).

use fearless_simd::{Simd, dispatch, prelude::*};
use rayon::prelude::*;

use super::mesh::{Mesh, resize};
use crate::{
    case::spec::Subgrid,
    numerics::{
        arithmetic::real::{Real, Vector, level, store, unrolled},
        grid::{
            GHOSTS, Grid,
            differences::{LAPLACIAN_BOUND, Line, REACH, Row, View, lanes_in, masked},
        },
    },
};

pub(super) struct Diffusion {
    pub viscosity: f64,
    pub subgrid: Subgrid,
}

impl Diffusion {
    /// (CΔ)², which turns √(2 S:S) into an eddy viscosity.
    fn mixing_area<const D: usize>(&self, grid: &Grid<D>) -> f64 {
        (self.subgrid.smagorinsky * libm::pow(grid.cell_volume(), 1.0 / D as f64)).powi(2)
    }

    /// A bound on the rate at which the finest ripple decays, given one on the norm of the velocity gradient.
    pub fn decay<const D: usize>(&self, grid: &Grid<D>, strain: f64) -> f64 {
        let per_area: f64 = grid.axes.iter().map(|axis| axis.spacing.powi(-2)).sum();
        (LAPLACIAN_BOUND * self.viscosity + 4.0 * self.mixing_area(grid) * 2.0 * strain) * per_area
            + self.subgrid.hyperviscosity * (16 * D * D) as f64
    }
}

struct Terms<'a, T, const D: usize> {
    len: usize,
    vorticity: View<'a, T, D>,
    velocity: View<'a, T, D>,
    /// ν/12h² along each axis.
    viscous: [T; D],
    hyperviscosity: T,
    /// With 1/2h² along each axis.
    eddy_viscosity: Option<(View<'a, T, D>, [T; D])>,
}

impl<T: Real, const D: usize> Mesh<T, D> {
    /// Writes Dω/Dt over the stream function, but for its ghosts.
    pub fn find_rates(&mut self, diffusion: &Diffusion) {
        let Self { vorticity, stream, velocity, eddy_viscosity, blocks, .. } = self;
        let grid = &blocks.own;
        let velocity = View::new(grid, velocity, D);
        if diffusion.subgrid.smagorinsky > 0.0 {
            let area = T::of(diffusion.mixing_area(grid));
            resize(eddy_viscosity, grid.layout(1).len);
            grid.par_rows_mut(eddy_viscosity, 1)
                .for_each(|(start, row)| dispatch!(level(), simd => smagorinsky(simd, grid, &velocity, area, start, row)));
            blocks.fill(eddy_viscosity, 1);
        }
        let per_area = |factor: f64| grid.axes.map(|axis| T::of(factor / axis.spacing.powi(2)));
        let terms = Terms {
            len: grid.axes[0].len,
            vorticity: View::new(grid, vorticity, Grid::<D>::CURL),
            velocity,
            viscous: per_area(diffusion.viscosity / 12.0),
            hyperviscosity: T::of(diffusion.subgrid.hyperviscosity),
            eddy_viscosity: (diffusion.subgrid.smagorinsky > 0.0)
                .then(|| (View::new(grid, eddy_viscosity, 1), per_area(0.5))),
        };
        grid.par_rows_mut(stream, Grid::<D>::CURL)
            .for_each(|(start, row)| dispatch!(level(), simd => terms.row(simd, start, row)));
    }
}

#[inline(always)]
fn smagorinsky<T: Real, S: Simd, const D: usize>(
    simd: S,
    grid: &Grid<D>,
    velocity: &View<'_, T, D>,
    area: T,
    start: [usize; D],
    out: &mut [T],
) {
    let (row, known) = (velocity.row(simd, start), grid.inner(start, 2 * REACH));
    for i in (0..grid.axes[0].len).step_by(Vector::<T, S>::LEN) {
        store(masked::<T, S>(simd, lanes_in::<T, S>(&known, i), row.strain(i) * area), out, GHOSTS + i);
    }
}

impl<T: Real, const D: usize> Terms<'_, T, D> {
    #[inline(always)]
    fn row<S: Simd>(&self, simd: S, start: [usize; D], out: &mut [T]) {
        let (vorticity, velocity) = (self.vorticity.row(simd, start), self.velocity.row(simd, start));
        for i in (0..self.len).step_by(Vector::<T, S>::LEN) {
            let mut rates = [Vector::<T, S>::splat(simd, T::zero()); 3];
            unrolled!(a in 0..D, {
                let along = vorticity.line(a % Grid::<D>::CURL, i, a);
                let weights = stretching_weights(along, self.velocity.to_slope[a]);
                unrolled!(c in 0..Grid::<D>::CURL, {
                    let line = if c == a % Grid::<D>::CURL { along } else { vorticity.line(c, i, a) };
                    rates[c] = line.curvature().mul_add(self.viscous[a], rates[c]);
                    if D == 3 {
                        rates[c] += stretching(weights, velocity.line(c, i, a));
                    }
                });
            });
            for (c, mut rate) in rates.into_iter().enumerate().take(Grid::<D>::CURL) {
                if !self.hyperviscosity.is_zero() {
                    rate -= squared_laplacian(simd, &vorticity, c, i) * self.hyperviscosity;
                }
                if let Some((eddy_viscosity, per_area)) = &self.eddy_viscosity {
                    let eddy_viscosity = eddy_viscosity.row(simd, start);
                    for (a, &per_area) in per_area.iter().enumerate() {
                        rate = exchange(eddy_viscosity.line(0, i, a), vorticity.line(c, i, a))
                            .mul_add(per_area, rate);
                    }
                }
                store(rate, out, c * self.vorticity.layout.pitch + GHOSTS + i);
            }
        }
    }
}

/// Of the four neighbours' velocities in [`stretching`], given 1/12h.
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

/// (h²∇²)², with the second-order Laplacian (Winckelmans 2005 eq 41).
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

/// 2h² ∂(ν ∂ω), as an exchange between neighbours that conserves ω (Winckelmans 2005 eq 30).
#[inline(always)]
fn exchange<T: Real, S: Simd>(Line(nu): Line<T, S>, Line(omega): Line<T, S>) -> Vector<T, S> {
    (nu[3] + nu[2]) * (omega[3] - omega[2]) + (nu[1] + nu[2]) * (omega[1] - omega[2])
}
