//! How long a step of a particle method may be, and whether the flow is still sound after it.

use super::Vortex;
use crate::{
    formats::text::rounded,
    numerics::stepping::runge_kutta::{RK3_DECAY_LIMIT, RK3_ROTATION_LIMIT},
};

/// The part of the diffusive stability limit that a natural step uses.
const DIFFUSION_SAFETY: f64 = 0.8;

pub(super) const NO_VORTICITY: &str = "the vorticity is zero everywhere";

pub(super) const TOO_STRONG: &str = "is too strong for the solver's precision; choose other units";

pub(super) const OPEN_LINES: &str =
    "is not solenoidal: its vortex lines end in the fluid. Close them, or let them run along a periodic axis";

/// What to do about a blow-up that starts at a wall.
pub(crate) fn wall_blow_up(symptom: &str) -> String {
    format!(
        "the flow blew up at a wall that the grid does not resolve: {symptom}. Lower solver.spacing, raise viscosity, \
         or smooth the gaps and details that are only a cell or two wide. If time.step is set, lower it"
    )
}

/// Given the part of a case's enstrophy that is due to divergence.
pub(super) fn divergence_warning(divergent: f64) -> Option<String> {
    let lost = 100.0 * divergent;
    (lost >= 0.5).then(|| {
        format!("the vorticity is not solenoidal, as that of a flow is; the {lost:.1}% of its enstrophy that is due to its divergence is left out")
    })
}

/// The memory of the effective viscosity at a `time`, where the solver's corrections recur every `cycle` steps.
pub(super) fn averaging_time(time: f64, natural_step: f64, cycle: u64) -> f64 {
    (natural_step * (2 * cycle.clamp(2, 10)) as f64).min(time).max(natural_step)
}

/// The integrals that every step needs.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Norms {
    /// ∫ω: in a plane, the circulation.
    pub total: [f64; 3],
    /// ½∫ψ·ω less [`Self::divergent`], which is ½∫u² whenever that is finite.
    pub energy: f64,
    /// ½∫(∇·ψ)²: the part of ½∫ψ·ω that is due to divergence in ω, and induces no flow.
    pub divergent: f64,
    /// ½∫|ψ·ω|: a scale for the energy, which may have any sign where there is a net circulation.
    pub energy_scale: f64,
    pub enstrophy: f64,
    pub peak: f64,
}

impl Norms {
    pub fn is_finite(&self) -> bool {
        (self.energy + self.enstrophy).is_finite()
    }

    /// The running mean of -(dE/dt) / ∫ω² (Chatelain 2008 figure 2) over the time `memory`, after a step of `dt`.
    ///
    /// Remeshing loses as much energy in a short step as in a long one, so one step's own rate would not do.
    pub fn effective_viscosity(&self, before: &Self, dt: f64, mean: f64, memory: f64) -> f64 {
        let loss = (before.energy - self.energy) / (before.enstrophy + self.enstrophy).max(f64::MIN_POSITIVE);
        mean + (loss - mean * dt) / memory.max(dt)
    }

    /// What a checkpoint keeps of the initial ones.
    pub fn saved(&self) -> [f64; 7] {
        let Self { total: [x, y, z], energy, energy_scale, enstrophy, peak, .. } = *self;
        [x, y, z, energy, energy_scale, enstrophy, peak]
    }

    pub fn restored([x, y, z, energy, energy_scale, enstrophy, peak]: [f64; 7]) -> Self {
        Self { total: [x, y, z], energy, divergent: 0.0, energy_scale, enstrophy, peak }
    }

    /// Makes the initial norms of a plane flow allow for added vortices, given those `after` the addition.
    pub fn take_in(&mut self, vortices: &[Vortex], after: &Self) -> Result<(), String> {
        if !after.is_finite() {
            return Err("it is too strong for the solver's precision".to_owned());
        }
        self.total[0] += vortices.iter().map(|vortex| vortex.circulation).sum::<f64>();
        self.enstrophy = self.enstrophy.max(after.enstrophy);
        self.peak = if self.peak > 0.0 { self.peak } else { after.peak };
        Ok(())
    }
}

/// The two rates that limit the step (Chatelain 2008 eq 13 and 14). The speed of the flow is not one of them.
#[derive(Clone, Copy)]
pub(super) struct Limits {
    pub strain: f64,
    /// At which diffusion damps the finest ripple.
    pub decay: f64,
}

impl Limits {
    pub fn natural_step(&self, strain_limit: f64) -> f64 {
        (strain_limit / self.strain).min(DIFFUSION_SAFETY * RK3_DECAY_LIMIT / self.decay)
    }

    /// That a strain of `strain_limit` a step, and stability, allow.
    pub fn longest_step(&self, strain_limit: f64) -> f64 {
        (strain_limit / self.strain).min(0.9 * RK3_DECAY_LIMIT / self.decay)
    }

    fn blow_up(&self, cause: &str) -> String {
        format!(
            "the flow blew up: {cause}. Leave time.step out, or set it below {}",
            rounded(self.natural_step(0.2))
        )
    }

    /// With bodies the strain is that of the shear on their walls, which turns nothing.
    pub fn doubts(&self, dt: f64, has_bodies: bool) -> impl Iterator<Item = &'static str> + use<> {
        let strained = "the time step is long for this flow's strain, so cores will be inaccurate; lower it";
        let unstable = "time.step is past the stability limit of diffusion; lower it, or leave it out";
        [
            (dt * self.strain > if has_bodies { 0.7 } else { 0.35 }).then_some(strained),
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
    ///
    /// No-slip walls feed both, and then there are no `initial` norms to go by.
    pub fn review(
        &self,
        dimensions: usize,
        dt: f64,
        initial: Option<&Norms>,
        before: &Norms,
        after: &Norms,
    ) -> Result<(), String> {
        let (bounded, symptom) = match initial {
            None => (true, "it is no longer finite"),
            Some(initial) if dimensions == 2 => {
                (after.enstrophy <= 4.0 * initial.enstrophy, "its enstrophy has grown fourfold")
            }
            Some(initial) => (
                after.energy <= initial.energy + 0.2 * initial.energy_scale,
                "its energy has grown by a fifth",
            ),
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
