//! How long a step may be, and whether the flow is still sound after it.

use super::{Vic, norms::Norms};
use crate::{
    case::spec::Subgrid,
    formats::text::rounded,
    numerics::{
        real::Real,
        runge_kutta::{RK3_DECAY_LIMIT, RK3_ROTATION_LIMIT},
    },
    solver::holding,
};

/// The part of the diffusive stability limit that a natural step uses.
const DIFFUSION_SAFETY: f64 = 0.8;

/// The two rates that limit the step (Chatelain 2008 eq 13 and 14). The speed of the flow is not one of them.
#[derive(Clone, Copy)]
pub(super) struct Limits {
    strain: f64,
    /// At which diffusion damps the finest ripple.
    decay: f64,
}

impl<T: Real, const D: usize> Vic<T, D> {
    pub(super) fn limits(&self) -> Limits {
        Limits {
            strain: self.seeds.strain,
            decay: self.settings.diffusion.decay(&self.mesh.grid, self.seeds.strain),
        }
    }

    pub(super) fn flow_doubts(&self) -> impl Iterator<Item = &'static str> {
        let (axes, norms, diffusion) = (&self.mesh.grid.axes, &self.norms, &self.settings.diffusion);
        let volume: f64 = axes.iter().map(|axis| axis.length()).product();
        let scale = (2.0 * self.initial.enstrophy * volume).sqrt();
        let unbalanced = self.initial.total.iter().any(|total| total.abs() > 1e-4 * scale);
        // A subgrid model is there for detail that the grid cannot hold.
        let modelled = diffusion.subgrid != Subgrid::default();
        holding([
            (norms.peak == 0.0, "the vorticity is zero everywhere"),
            (
                !modelled && self.seeds.roughness > 0.05 * norms.peak,
                "the vorticity has detail as fine as the grid, which is not resolved; lower solver.spacing or raise viscosity",
            ),
            (
                unbalanced && axes.iter().all(|axis| axis.periodic),
                "a box that is periodic along every axis cannot hold a net circulation, so the mean vorticity induces no flow",
            ),
        ])
    }
}

impl Limits {
    pub fn natural_step(&self, strain_limit: f64) -> f64 {
        (strain_limit / self.strain).min(DIFFUSION_SAFETY * RK3_DECAY_LIMIT / self.decay)
    }

    fn blow_up(&self, cause: &str) -> String {
        format!(
            "the flow blew up: {cause}. Leave time.step out, or set it below {}",
            rounded(self.natural_step(0.2))
        )
    }

    pub fn doubts(&self, dt: f64) -> impl Iterator<Item = &'static str> + use<> {
        let strained = "the time step is long for this flow's strain, so cores will be inaccurate; lower it";
        let unstable = "time.step is past the stability limit of diffusion; lower it, or leave it out";
        [
            (dt * self.strain > 0.35).then_some(strained),
            (dt * self.decay > RK3_DECAY_LIMIT).then_some(unstable),
        ]
        .into_iter()
        .flatten()
    }

    /// Refuses a step that would throw the particles out of their vortices.
    pub fn admit(&self, dt: f64) -> Result<(), String> {
        if dt * self.strain <= RK3_ROTATION_LIMIT {
            return Ok(());
        }
        Err(self.blow_up(&format!(
            "a time step of {} is unstable at this strain, and makes particle paths cross",
            rounded(dt)
        )))
    }

    /// Energy cannot grow, nor in a plane can enstrophy or the peak, so growth is the first sign of an instability.
    pub fn review<const D: usize>(
        &self,
        dt: f64,
        initial: &Norms,
        before: &Norms,
        after: &Norms,
    ) -> Result<(), String> {
        let (bounded, symptom) = if D == 2 {
            (after.enstrophy <= 4.0 * initial.enstrophy, "its enstrophy has grown fourfold")
        } else {
            (after.energy <= initial.energy + 0.2 * initial.energy_scale, "its energy has grown by a fifth")
        };
        let sound = after.is_finite() && bounded;
        if dt * self.decay > RK3_DECAY_LIMIT
            && !(sound && after.enstrophy <= before.enstrophy && after.peak <= before.peak)
        {
            Err(self.blow_up(&format!(
                "a time step of {} is unstable at this viscosity and spacing",
                rounded(dt)
            )))
        } else if sound {
            Ok(())
        } else {
            Err(format!(
                "the flow blew up: {symptom}. Lower solver.spacing or the time step, raise viscosity, or add a `turbulence` model"
            ))
        }
    }
}
