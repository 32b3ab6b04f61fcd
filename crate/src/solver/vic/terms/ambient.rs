//! What an endless atmosphere adds to Dω/Dt, besides buoyancy: the vorticity Ω of a crosswind, as the flow tilts and lifts
//! it, and the absorption at the rate σ in the margin of the box.
//!
//! (Ω·∇)u - w ∂Ω/∂z - σω

use std::array::from_fn;

use fearless_simd::{Simd, dispatch, prelude::*};

use super::{Flow, PatchFlow, Term};
use crate::{
    numerics::{
        arithmetic::real::{Real, Vector, level, load, store},
        grid::{GHOSTS, Grid, LANES},
    },
    solver::vic::{atmosphere::Atmosphere, wind::Wind},
};

/// [`Atmosphere::fading`] at every node of the whole grid. It is separable, so it is kept along each axis.
pub(super) struct Fading<T, const D: usize> {
    first: [i64; D],
    strengths: [Vec<T>; D],
    absorptions: [Vec<T>; D],
}

/// The same along one row: the parts that vary along it, and those that do not.
pub(super) struct FadingRow<'a, T> {
    along: [&'a [T]; 2],
    across: [T; 2],
}

impl<T: Real, const D: usize> Fading<T, D> {
    pub fn new() -> Self {
        Self { first: [0; D], strengths: from_fn(|_| Vec::new()), absorptions: from_fn(|_| Vec::new()) }
    }

    /// Without an atmosphere there is neither a background nor any absorption.
    pub fn update(&mut self, flow: &Flow<T, D>) {
        for (a, axis) in flow.grid().axes.iter().enumerate() {
            self.first[a] = axis.first;
            for (n, values) in [&mut self.strengths[a], &mut self.absorptions[a]].into_iter().enumerate() {
                let at =
                    |i: usize| flow.atmosphere().map_or(0.0, |air| air.fading(a, axis.local_position(i))[n]);
                values.clear();
                values.extend((0..axis.len + LANES).map(|i| T::of(at(i))));
            }
        }
    }

    /// The row that starts at this lattice node.
    pub fn row(&self, node: [i64; D]) -> FadingRow<'_, T> {
        let at = |a: usize| (node[a] - self.first[a]) as usize;
        let combine = |[strength, absorption]: [T; 2], a: usize| {
            [strength * self.strengths[a][at(a)], absorption + self.absorptions[a][at(a)]]
        };
        FadingRow {
            along: [&self.strengths[0][at(0)..], &self.absorptions[0][at(0)..]],
            across: (1..D).fold([T::one(), T::zero()], combine),
        }
    }
}

impl<T: Real> FadingRow<'_, T> {
    /// The strength of the background and the rate of absorption, at the vector of nodes from `i` on.
    #[inline(always)]
    pub fn at<S: Simd>(&self, simd: S, i: usize) -> [Vector<T, S>; 2] {
        [
            load::<S, Vector<T, S>>(simd, self.along[0], i) * self.across[0],
            load::<S, Vector<T, S>>(simd, self.along[1], i) + self.across[1],
        ]
    }
}

pub(super) struct Ambient<T, const D: usize> {
    absorption: f64,
    fading: Fading<T, D>,
    /// Ω and ∂Ω/∂z in each layer of the whole grid. Ω is along x, or is the one component of a plane flow.
    shears: Vec<[T; 2]>,
}

impl<T: Real, const D: usize> Ambient<T, D> {
    pub fn new(atmosphere: &Atmosphere<D>) -> Self {
        Self { absorption: atmosphere.absorption, fading: Fading::new(), shears: Vec::new() }
    }

    #[inline(always)]
    fn kernel<S: Simd>(&self, simd: S, flow: &PatchFlow<'_, T, D>, start: [usize; D], rates: &mut [T]) {
        let node = flow.vorticity.grid.lattice_node(start);
        let (fading, [shear, curvature]) =
            (self.fading.row(node), self.shears[(node[D - 1] - self.fading.first[D - 1]) as usize]);
        let (vorticity, velocity) = (flow.vorticity.row(simd, start), flow.velocity.row(simd, start));
        for i in (0..flow.vorticity.grid.axes[0].len).step_by(Vector::<T, S>::LEN) {
            let [strength, absorption] = fading.at(simd, i);
            for c in 0..Grid::<D>::CURL {
                let at = c * flow.vorticity.layout.pitch + GHOSTS + i;
                let mut rate = load::<S, Vector<T, S>>(simd, rates, at) - absorption * vorticity.value(c, i);
                if c == 0 {
                    rate -= strength * velocity.value(D - 1, i) * curvature;
                }
                if D == 3 && !shear.is_zero() {
                    rate += strength * velocity.derivative(c, i, 0) * shear;
                }
                store(rate, rates, at);
            }
        }
    }
}

impl<T: Real, const D: usize> Term<T, D> for Ambient<T, D> {
    fn prepare(&mut self, flow: &Flow<T, D>) {
        self.fading.update(flow);
        // A no-slip ground adds the terms of its own boundary layer.
        let (axis, wind) =
            (&flow.grid().axes[D - 1], flow.wind().filter(|wind| matches!(wind, Wind::Profile { .. })));
        let shear = |layer: i64| wind.map_or(0.0, |wind| wind.vorticity::<D>(axis, layer, flow.time)[0]);
        self.shears.clear();
        self.shears.extend(
            axis.nodes().map(|n| [shear(n), (shear(n + 1) - shear(n - 1)) / (2.0 * axis.spacing)].map(T::of)),
        );
    }

    fn add_to_row(&self, flow: &PatchFlow<'_, T, D>, start: [usize; D], rates: &mut [T]) {
        dispatch!(level(), simd => self.kernel(simd, flow, start, rates));
    }

    fn damping_rate(&self, _: f64) -> f64 {
        D as f64 * self.absorption
    }
}
