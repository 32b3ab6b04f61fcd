//! How finely a case is resolved, beyond what its keys say.

use serde::{Deserialize, Serialize};

use super::spec::Spec;

/// A checkpoint holds it, since a run must go on with the lattice that it started on.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Resolution {
    /// A convergence study divides the spacing and the time step by this factor.
    pub refinement: f64,
    /// The format of checkpoint whose defaults the run started with.
    defaults: u32,
}

impl Default for Resolution {
    fn default() -> Self {
        Self { refinement: 1.0, defaults: 2 }
    }
}

impl Resolution {
    /// Checkpoints of format 1 do not state theirs.
    pub fn of_format_1() -> Self {
        Self { refinement: 1.0, defaults: 1 }
    }

    pub fn has_format_1_defaults(self) -> bool {
        self.defaults == 1
    }

    /// The same refinement, for a run that starts now.
    pub fn with_current_defaults(self) -> Self {
        Self { refinement: self.refinement, ..Self::default() }
    }

    /// Whether a run could have written it.
    pub fn is_valid(self) -> bool {
        (1.0..=16.0).contains(&self.refinement)
    }
}

impl Spec {
    /// Tightens the thresholds at the method's own order, or their errors would be the same in every run of a study
    /// and go unseen.
    pub(super) fn set_resolution(&mut self, resolution: Resolution) {
        // Tighter thresholds would chase round-off.
        const FLOOR: f64 = 1e-7;
        self.resolution = resolution;
        let factor = resolution.refinement;
        let tightened = |value: f64| (value / factor.powi(4)).max(value.min(FLOOR));
        if factor != 1.0 {
            self.solver.cutoff = Some(tightened(self.cutoff()));
            self.solver.tolerance = Some(tightened(self.tolerance()));
            self.solver.drop_budget = self.solver.drop_budget.map(tightened);
            self.solver.max_circulation = self.solver.max_circulation.map(|most| most / factor);
            self.time.strain_limit = Some(self.strain_limit() / factor);
        }
    }
}
