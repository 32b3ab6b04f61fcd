//! The limits on a channel's time step, and the checks that its grid resolves the flow.

use super::{Channel, Model, geometry::Geometry};
use crate::{
    case::spec::Boundary,
    numerics::{grid::differences::LAPLACIAN_BOUND, parallel::ranks::Ranks},
    solver::{
        StepError,
        shared::{
            roughness::Roughness,
            stability::{MAX_ACCURATE_STRAIN, StepLimits},
            wall::{MAX_RESOLVED_VORTICITY, is_unresolved},
        },
        vic::Carrier,
    },
};

/// The cells that the fastest remeshed particle crosses in a default step.
const REMESHED_CFL: f64 = 2.0;

/// The cells that the fastest particle of a random walk crosses in a default step.
const RANDOM_WALK_CFL: f64 = 0.5;

/// A step that is too long for remeshed particles is cut into at most this many.
const MAX_SUBSTEPS: f64 = 100.0;

impl Channel {
    /// The default step, which the strain, diffusion, the speed of the flow and the shear on obstacles all limit.
    pub(super) fn default_dt(&self) -> f64 {
        let cfl = if self.is_random_walk() { RANDOM_WALK_CFL } else { REMESHED_CFL };
        self.limits().stable_dt(self.model.strain_limit).min(cfl / self.fastest.crossing).min(self.shear_dt())
    }

    /// The number of equal parts in which remeshed particles take a step of `dt`. A random walk takes it whole.
    pub(super) fn substeps(&self, dt: f64) -> Result<u32, StepError> {
        if self.is_random_walk() {
            return Ok(1);
        }
        let rate = (self.fastest.crossing / Carrier::MAX_SHIFT)
            .max(self.limits().longest_dt(MAX_ACCURATE_STRAIN).recip());
        let for_stability = (dt * rate).ceil().max(1.0);
        if for_stability > MAX_SUBSTEPS {
            return Err(StepError::TooManySubsteps { dt, advised: self.default_dt() });
        }
        let for_shear = (dt / self.shear_dt() - 1e-6).ceil().min(MAX_SUBSTEPS);
        Ok(for_stability.max(for_shear) as u32)
    }

    fn limits(&self) -> StepLimits {
        let per_area = self.model.geometry.nodes.spacing.recip().length_squared();
        // A random walk's strain is mostly noise.
        let strain = if self.is_random_walk() { 0.0 } else { self.fastest.strain };
        let [frequency, diffusivity] = self.model.stratification().unwrap_or_default();
        let strain = self.buoyancy.map_or(strain, |norms| norms.fastest_rate(frequency).max(strain));
        StepLimits { strain, decay: LAPLACIAN_BOUND * self.model.viscosity.max(diffusivity) * per_area }
    }

    /// The longest step in which remeshed particles follow the shear on the obstacles.
    ///
    /// Next to a wall they have an error of first order in ω Δt, which at the default limit is 0.5% of the force.
    fn shear_dt(&self) -> f64 {
        let Model { geometry, obstacle_nodes, viscosity, strain_limit, .. } = &self.model;
        let shear = obstacle_nodes.iter().fold(0.0, |most, &n| self.flow.vorticity[n].abs().max(most));
        // Shorter steps do nothing for a layer that the grid does not resolve.
        let resolved = MAX_RESOLVED_VORTICITY * viscosity / geometry.nodes.cell_area();
        if self.is_random_walk() { f64::INFINITY } else { strain_limit / shear.min(resolved) }
    }

    /// Whether a boundary layer is thinner than the grid. A random walk is noisy, so its mean is judged if it has one.
    pub(super) fn has_thin_boundary_layer(&self) -> bool {
        let Model { geometry, viscosity, .. } = &self.model;
        let flow = if self.is_random_walk() { self.mean_or_present().flow } else { &self.flow };
        let walls = geometry.boundary.iter().filter(|border| border.kind == Boundary::Wall);
        let vorticities = walls.map(|border| flow.vorticity[border.node].abs());
        is_unresolved(
            &Ranks::default(),
            vorticities,
            geometry.nodes.spacing.max_element(),
            *viscosity,
            self.steps,
        )
    }

    /// Whether the vorticity away from the boundaries has detail as fine as the grid.
    pub(super) fn has_grid_scale_detail(&self) -> bool {
        if self.is_random_walk() || !Roughness::is_due(self.steps) {
            return false;
        }
        let (Geometry { nodes, interior, .. }, omega) = (&self.model.geometry, &self.flow.vorticity);
        // Each pass shrinks the mask of interior nodes by one node along an axis.
        let (mut clear, mut narrower) = (interior.clone(), interior.clone());
        for axis in [0, 1].repeat(Roughness::CLEARANCE) {
            nodes.apply_stencil(axis, [&clear], &mut narrower, |_, [[before, here, after]]| {
                before * here * after
            });
            std::mem::swap(&mut clear, &mut narrower);
        }
        let mut roughness = Roughness::default();
        for n in (0..nodes.count()).filter(|&n| clear[n] == 1.0) {
            let [i, j] = nodes.indices(n);
            // An outflow mirrors the vorticity, which puts a kink in it there.
            if (2..nodes.size[0] - 2).contains(&i) && (2..nodes.size[1] - 2).contains(&j) {
                [1, nodes.size[0]].into_iter().for_each(|stride| roughness.add(omega, n, stride));
            }
        }
        roughness.is_marked(self.flow.peak_vorticity(), self.steps)
    }
}
