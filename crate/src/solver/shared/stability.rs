//! The limits on the time step of a particle method, and the checks for a blow-up.

use super::norms::Norms;
use crate::{
    numerics::stepping::runge_kutta::{RK3_DECAY_LIMIT, RK3_ROTATION_LIMIT},
    solver::{StepError, Symptom, Warning},
};

/// The fraction of the diffusive stability limit that a default step uses.
const DIFFUSION_SAFETY: f64 = 0.8;

/// The strain in one step above which vortex cores become inaccurate.
pub(crate) const MAX_ACCURATE_STRAIN: f64 = 0.35;

/// The strain in the time step that an error message recommends.
const ADVISED_STRAIN: f64 = 0.2;

/// The strain in one step that suits a grid of this [coarseness](Norms::coarseness), if that is more than `least`.
///
/// Remeshing makes more error on a coarser grid, and a longer step adds no more than a part of that. At four cells in a
/// core radius, a strain of 0.4 leaves the velocity as accurate as 0.1 does, and ripples the peak vorticity by under 1%.
pub(crate) fn strain_for(coarseness: f64, least: f64) -> f64 {
    (1.6 * coarseness).min(0.5).max(least)
}

/// The two rates that limit the step (Chatelain 2008 eq 13 and 14). The speed of the flow is not one of them.
#[derive(Clone, Copy)]
pub(crate) struct StepLimits {
    /// The largest velocity gradient.
    pub strain: f64,
    /// The rate at which diffusion damps the shortest wave on the grid.
    pub decay: f64,
}

impl StepLimits {
    /// The default step, in which the strain is at most `strain_limit`.
    pub fn stable_dt(&self, strain_limit: f64) -> f64 {
        (strain_limit / self.strain).min(DIFFUSION_SAFETY * RK3_DECAY_LIMIT / self.decay)
    }

    /// Like [`Self::stable_dt`], but closer to the stability limit of diffusion.
    pub fn longest_dt(&self, strain_limit: f64) -> f64 {
        (strain_limit / self.strain).min(0.9 * RK3_DECAY_LIMIT / self.decay)
    }

    /// With bodies the largest strain is the shear on their walls, which distorts no vortex core, so more is allowed.
    /// So it is up to a `chosen` limit, which the solver has found from its resolution.
    pub fn warnings(&self, dt: f64, has_bodies: bool, chosen: Option<f64>) -> Vec<Warning> {
        let usual = if has_bodies { 2.0 * MAX_ACCURATE_STRAIN } else { MAX_ACCURATE_STRAIN };
        Warning::those_that_apply([
            (
                dt * self.strain > usual && chosen.is_none_or(|limit| dt > 1.001 * limit / self.strain),
                Warning::StepLongForStrain,
            ),
            (dt * self.decay > RK3_DECAY_LIMIT, Warning::StepPastDiffusionLimit),
        ])
    }

    /// Refuses, before it is taken, a step that would throw the particles out of their vortices.
    pub fn check_dt(&self, dt: f64) -> Result<(), StepError> {
        if dt * self.strain <= RK3_ROTATION_LIMIT {
            return Ok(());
        }
        Err(StepError::UnstableStrain { dt, advised: self.stable_dt(ADVISED_STRAIN) })
    }

    /// Checks the norms `after` a step of `dt` for the first signs of a blow-up.
    ///
    /// Energy cannot grow, and in 2-D neither can the enstrophy or the peak. No-slip walls, buoyancy and a wind's
    /// shear feed all three, so for such a flow `initial` is `None`.
    pub fn check_stability(
        &self,
        dimensions: usize,
        dt: f64,
        initial: Option<&Norms>,
        before: &Norms,
        after: &Norms,
    ) -> Result<(), StepError> {
        let (is_bounded, symptom) = match initial {
            None => (true, Symptom::NotFinite),
            Some(initial) if dimensions == 2 => {
                (after.enstrophy <= 4.0 * initial.enstrophy, Symptom::EnstrophyGrew)
            }
            Some(initial) => {
                (after.energy <= initial.energy + 0.2 * initial.energy_scale, Symptom::EnergyGrew)
            }
        };
        let is_stable = after.is_finite() && is_bounded;
        let has_decayed = is_stable && after.enstrophy <= before.enstrophy && after.peak <= before.peak;
        if dt * self.decay > RK3_DECAY_LIMIT && !has_decayed {
            Err(StepError::UnstableDiffusion { dt, advised: self.stable_dt(ADVISED_STRAIN) })
        } else if is_stable {
            Ok(())
        } else {
            Err(StepError::BlowUp(symptom))
        }
    }
}
