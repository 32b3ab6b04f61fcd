//! The no-slip condition on a flat ground (Winckelmans 2005 section 7).
//!
//! It needs no panels: by the symmetry of the images, the sheet that cancels the slip is the slip itself.

use std::{array::from_fn, f64::consts::PI};

use glam::{DVec2, DVec3};

use super::{Ground, NoSlipWall};
use crate::{
    case::start::NO_SLIP_EXTENT,
    numerics::{
        arithmetic::{
            quadrature::gauss_legendre,
            real::{MAX_INDEX, Real},
        },
        grid::{Field, Grid, IndexBox},
        poisson::padded::rounded,
        stepping::runge_kutta::Stage,
    },
    solver::{
        StepError, Wall,
        shared::wall::{STRONG_OVER_GROUND, is_unresolved, stretches},
        vic::{flow::Flow, velocity::VelocitySolver, wind::Wind},
    },
};

pub(super) struct NoSlipGround<const D: usize> {
    ground: Ground,
    viscosity: f64,
    /// The ground is endless, so it acts only in this box, round the strong vorticity. Its height is that of the wind's layer.
    region: IndexBox<D>,
    /// For the first layers, what a unit of vorticity adds to ψ/h² at the lowest node, besides the exact ½.
    ///
    /// The Poisson solver's Green's function is band-limited, so it rings near its source. That of a dense grid comes
    /// first, and then that of a sparse one, whose shortest waves are [`rounded`].
    ringing: [[f64; 6]; 2],
}

impl<const D: usize> NoSlipGround<D> {
    pub fn new(ground: Ground, viscosity: f64) -> Self {
        // The band-limited form of -|m|/2, less -|m|/2 itself, at a distance of m cells.
        let excess = |m: f64, wavenumber: fn(f64) -> f64| {
            let terms = gauss_legendre(24).into_iter();
            terms
                .map(|(x, weight)| weight * (libm::cos(PI * x * m) - 1.0) / wavenumber(PI * x).powi(2))
                .sum::<f64>()
                + 0.5 * m
        };
        let ringing = [std::convert::identity, rounded]
            .map(|wavenumber| from_fn(|n| excess(n as f64, wavenumber) - excess(n as f64 + 1.0, wavenumber)));
        Self { ground, viscosity, region: IndexBox::EMPTY, ringing }
    }

    /// The region, which spans every period unless it is empty.
    fn across_periods(&self, grid: &Grid<D>) -> IndexBox<D> {
        let (whole, periodic) =
            (grid.whole().index_box(), (0..D).filter(|&a| grid.axes[a].periodic && !self.region.is_empty()));
        periodic.fold(self.region, |region, a| region.spanning(a, [whole.low[a], whole.high[a]]))
    }

    /// The first node and the length of each row of a patch that is in the region, up to the layer `top`.
    fn rows(&self, grid: &Grid<D>, top: i64) -> impl Iterator<Item = ([usize; D], usize)> + use<D> {
        let (mut region, patch) = (self.across_periods(grid), grid.index_box());
        region.high[D - 1] = region.high[D - 1].min(top);
        let nodes = region.intersection(patch);
        nodes.rows().map(move |first| (from_fn(|a| (first[a] - patch.low[a]) as usize), nodes.len(0)))
    }

    /// The nodes of a patch that are in the region and next to the ground.
    fn lowest_nodes(&self, grid: &Grid<D>) -> impl Iterator<Item = [usize; D]> + use<D> {
        self.rows(grid, 0).flat_map(|(start, len)| (0..len).map(move |i| along_row(start, i)))
    }

    /// The vorticity on the ground, extrapolated from the two lowest layers, under each of this rank's lowest nodes.
    fn wall_vorticity<T: Real>(&self, flow: &Flow<T, D>) -> Vec<([i64; D], DVec3)> {
        let axis = &flow.grid().axes[D - 1];
        let winds =
            [0, 1].map(|n| flow.wind().map_or([0.0; 3], |wind| wind.vorticity::<D>(axis, n, flow.time)));
        let mut samples = Vec::new();
        for vorticity in flow.vorticity.views() {
            for node in self.lowest_nodes(&vorticity.grid) {
                let mut omega = DVec3::ZERO;
                for c in 0..D - 1 {
                    let at = |n: usize| {
                        vorticity.from(node, c)[n * vorticity.layout.strides[D - 1]].wide() + winds[n][c]
                    };
                    omega[c] = 1.5 * at(0) - 0.5 * at(1);
                }
                samples.push((vorticity.grid.lattice_node(node), omega));
            }
        }
        samples
    }
}

fn along_row<const D: usize>(mut start: [usize; D], nodes: usize) -> [usize; D] {
    start[0] += nodes;
    start
}

impl<T: Real, const D: usize> NoSlipWall<T, D> for NoSlipGround<D> {
    fn locate(&mut self, flow: &mut Flow<T, D>) {
        let height = |layer: i64| layer as f64 + 0.5;
        let of_patch = flow.vorticity.views().map(|vorticity| {
            let of_row = |start: [usize; D]| {
                let values = (0..Grid::<D>::CURL)
                    .flat_map(|c| &vorticity.from(start, c)[..vorticity.grid.axes[0].len]);
                let peak =
                    values.fold(T::zero(), |most, omega| if omega.abs() > most { omega.abs() } else { most });
                height(vorticity.grid.lattice_node(start)[D - 1]) * peak.wide()
            };
            vorticity.grid.reduce_rows(&of_row, &f64::max)
        });
        let least = STRONG_OVER_GROUND * flow.ranks().max([of_patch.fold(0.0, f64::max)])[0];
        self.region = flow.support_where(&flow.vorticity, &|layer| {
            (least / height(layer).abs(), (NO_SLIP_EXTENT[D - 2] * height(layer)) as i64)
        });
        if !self.region.is_empty() {
            let depth = flow.wind().and_then(|wind| wind.layer_depth(flow.time)).unwrap_or(0.0);
            let depth = depth / flow.grid().axes[D - 1].spacing;
            (self.region.low[D - 1], self.region.high[D - 1]) = (0, depth.min(MAX_INDEX as f64) as i64 + 1);
        }
    }

    fn regions(&self, grid: &Grid<D>) -> Vec<IndexBox<D>> {
        vec![self.across_periods(grid)]
    }

    /// Adds what the flow does to the vorticity Ω of the wind's layer: (Ω·∇)u - w ∂Ω/∂z.
    fn add_rates(&mut self, _: Stage, flow: &Flow<T, D>, rates: &mut Field<T, D>) {
        let Some(wind @ Wind::Layer(_)) = flow.wind() else { return };
        rates.for_each_patch(|patch, grid, rates| {
            let (velocity, layout, axis) =
                (flow.velocity.patch(patch), grid.layout(Grid::<D>::CURL), &grid.axes[D - 1]);
            for (start, len) in self.rows(grid, i64::MAX) {
                let layer = grid.lattice_node(start)[D - 1];
                let [below, here, above] =
                    [-1, 0, 1].map(|step| wind.vorticity::<D>(axis, layer + step, flow.time));
                for node in (0..len).map(|i| along_row(start, i)) {
                    for c in 0..Grid::<D>::CURL {
                        let lifted = velocity.from(node, D - 1)[0].wide() * (above[c] - below[c])
                            / (2.0 * axis.spacing);
                        let stretched: f64 =
                            (0..2 * (D - 2)).map(|a| here[a] * velocity.slope_at(node, c, a)).sum();
                        rates[layout.index(node) + c * layout.pitch] += T::of(stretched - lifted);
                    }
                }
            }
        });
    }

    /// Finds the slip from the stream function, and gives its sheet to the lowest nodes.
    fn apply_no_slip(
        &mut self,
        _: f64,
        flow: &mut Flow<T, D>,
        poisson: &mut VelocitySolver<T, D>,
    ) -> Result<(), StepError> {
        if self.region.is_empty() {
            return Ok(());
        }
        poisson.solve_stream(flow);
        let weights = &self.ringing[usize::from(flow.patches.is_sparse())];
        flow.vorticity.for_each_patch(|patch, grid, vorticity| {
            let (stream, spacing) = (flow.stream.patch(patch), grid.axes[D - 1].spacing);
            for node in self.lowest_nodes(grid) {
                for c in 0..D - 1 {
                    let at = stream.layout.index(node) + c * stream.layout.pitch;
                    let above = vorticity[at..].iter().step_by(stream.layout.strides[D - 1]);
                    let ringing: f64 =
                        weights.iter().zip(above).map(|(weight, omega)| weight * omega.wide()).sum();
                    let sideways = if D == 3 { stream.slope_at(node, D - 1, c) / spacing } else { 0.0 };
                    vorticity[at] +=
                        T::of(sideways + 2.0 * (ringing - stream.field[at].wide() / (spacing * spacing)));
                }
            }
        });
        flow.release_stream();
        Ok(())
    }

    fn is_unresolved(&self, flow: &Flow<T, D>, steps: u64) -> bool {
        let on_wall = self.wall_vorticity(flow).into_iter().map(|(_, omega)| omega.length());
        is_unresolved(flow.ranks(), on_wall, flow.grid().axes[D - 1].spacing, self.viscosity, steps)
    }

    fn shear(&self, flow: &Flow<T, D>) -> Vec<Wall> {
        let own =
            self.wall_vorticity(flow).into_iter().map(|(node, omega)| [flow.position(node)[0], omega.x]);
        let samples = (flow.ranks().concatenate(own.collect()).into_iter())
            .map(|[x, omega]| ((DVec2::new(x, self.ground.height), DVec2::X), Some(omega)));
        stretches("domain.y.low", self.viscosity, DVec2::ZERO, samples)
    }
}
