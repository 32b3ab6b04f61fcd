//! The integrals of the flow that every step needs, and the effective viscosity that follows from them.

use crate::solver::{AddVortexError, Vortex};

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Norms {
    /// ∫ω. In 2-D the first component is the circulation.
    pub total: [f64; 3],
    /// ½∫ψ·ω minus [`Self::divergent`], which equals ½∫u² whenever that is finite.
    pub energy: f64,
    /// ½∫(∇·ψ)²: the part of ½∫ψ·ω that is due to divergence in ω, and induces no flow.
    pub divergent: f64,
    /// ½∫|ψ·ω|: a scale for the energy, which may have either sign when there is a net circulation.
    pub energy_scale: f64,
    /// ½∫ω².
    pub enstrophy: f64,
    /// The largest |ω|.
    pub peak: f64,
    /// ½∫|δω|², where δω is the change from a node to the next along each axis. Only a 3-D grid measures it.
    pub variation: f64,
}

impl Norms {
    pub fn is_finite(&self) -> bool {
        (self.energy + self.enstrophy).is_finite()
    }

    /// The spacing divided by the core radius of the Gaussian vortex that varies as much from node to node.
    ///
    /// It is a mean over the flow, so a faint ripple or a small patch of detail hardly changes it.
    pub fn coarseness(&self) -> f64 {
        (0.5 * self.variation / self.enstrophy.max(f64::MIN_POSITIVE)).sqrt()
    }

    /// Updates the running `mean` of -(dE/dt) / ∫ω² (Chatelain 2008 figure 2) after a step of `dt`.
    ///
    /// Remeshing loses as much energy in a short step as in a long one, so the rate is averaged over the time `window`.
    pub fn effective_viscosity(&self, before: &Self, dt: f64, mean: f64, window: f64) -> f64 {
        let loss = (before.energy - self.energy) / (before.enstrophy + self.enstrophy).max(f64::MIN_POSITIVE);
        mean + (loss - mean * dt) / window.max(dt)
    }

    /// The numbers that a checkpoint keeps of the initial norms.
    pub fn saved(&self) -> [f64; 7] {
        let Self { total: [x, y, z], energy, energy_scale, enstrophy, peak, .. } = *self;
        [x, y, z, energy, energy_scale, enstrophy, peak]
    }

    pub fn restored([x, y, z, energy, energy_scale, enstrophy, peak]: [f64; 7]) -> Self {
        Self { total: [x, y, z], energy, energy_scale, enstrophy, peak, ..Self::default() }
    }

    /// Raises the initial norms of a 2-D flow, so that added vortices do not read as a blow-up.
    pub fn include_vortices(&mut self, vortices: &[Vortex], after: &Self) -> Result<(), AddVortexError> {
        if !after.is_finite() {
            return Err(AddVortexError::TooStrong);
        }
        self.total[0] += vortices.iter().map(|vortex| vortex.circulation).sum::<f64>();
        self.enstrophy = self.enstrophy.max(after.enstrophy);
        self.peak = if self.peak > 0.0 { self.peak } else { after.peak };
        Ok(())
    }
}

/// The window of [`Norms::effective_viscosity`] at a `time`, for a solver whose corrections recur every `cycle` steps.
pub(crate) fn averaging_time(time: f64, stable_dt: f64, cycle: u64) -> f64 {
    (stable_dt * (2 * cycle.clamp(2, 10)) as f64).min(time).max(stable_dt)
}
