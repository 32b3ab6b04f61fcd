//! What decides how a case is discretised, beyond its keys: a refinement, and the edition of the defaults.

use serde::{Deserialize, Serialize};

use super::{
    Case, format_1,
    spec::Spec,
    start::{SourceScales, Walls},
};

/// A checkpoint stores this, since a run must go on with the lattice that it started on.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Resolution {
    /// A convergence study divides the spacing and the time step by this factor.
    pub refinement: f64,
    /// The checkpoint format whose defaults the run started with.
    defaults: u32,
    /// The `time.end` that the run started with. The spacing suits the bodies' motion until then.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    horizon: Option<f64>,
}

/// The defaults that have changed from one checkpoint format to the next.
pub(crate) struct Defaults {
    /// A rule for the default spacing, in place of fitting it to the flow's features and boundary layers.
    pub spacing_rule: Option<SpacingRule>,
    /// Whether the lattice is centred on the bodies, and not on the origin.
    pub centres_lattice_on_bodies: bool,
    /// Whether the cells in a later stage's period are rounded to a number that the FFT handles fast.
    pub rounds_stage_grids: bool,
    /// Whether a blob has the profile of its vortex's core, and not always a Gaussian.
    pub blobs_keep_profiles: bool,
    /// Whether a `mode` disturbance follows the cores' own dispersion relation, and not the logarithmic law.
    pub mode_uses_core_dispersion: bool,
    /// Whether the force coefficients refer to all the bodies, and not to the first.
    pub reference_spans_all_bodies: bool,
    /// Whether a jet without a flux, or a body outside its channel, is an error.
    pub refuses_ineffective_keys: bool,
    /// Whether a 3-D grid that is coarse for its flow takes longer steps.
    pub lengthens_steps: bool,
    /// Whether bodies in an open flow are immersed boundaries, and not panels.
    pub immerses_bodies: bool,
    /// Further keys in which a case may differ from the checkpoint that it resumes.
    pub keys_free_on_resume: &'static [&'static str],
}

type SpacingRule = fn(&Spec, &[SourceScales<'_>], &Walls) -> f64;

const CURRENT_DEFAULTS: Defaults = Defaults {
    spacing_rule: None,
    centres_lattice_on_bodies: true,
    rounds_stage_grids: true,
    blobs_keep_profiles: true,
    mode_uses_core_dispersion: true,
    reference_spans_all_bodies: true,
    refuses_ineffective_keys: true,
    lengthens_steps: true,
    immerses_bodies: true,
    keys_free_on_resume: &[],
};

const FORMAT_2_DEFAULTS: Defaults = Defaults { immerses_bodies: false, ..CURRENT_DEFAULTS };

impl Default for Resolution {
    fn default() -> Self {
        Self { refinement: 1.0, defaults: 3, horizon: None }
    }
}

impl Resolution {
    /// The resolution of a checkpoint of format 1, whose header states none.
    pub fn of_format_1() -> Self {
        Self { defaults: 1, ..Self::default() }
    }

    pub fn defaults(self) -> &'static Defaults {
        match self.defaults {
            1 => &format_1::DEFAULTS,
            2 => &FORMAT_2_DEFAULTS,
            _ => &CURRENT_DEFAULTS,
        }
    }

    /// Whether a run could have written it.
    pub fn is_valid(self) -> bool {
        (1.0..=16.0).contains(&self.refinement) && self.horizon.is_none_or(|end| end > 0.0)
    }
}

impl Case {
    /// The same case with its spacing and its time step divided by `factor`, from 1 to 16.
    #[doc(hidden)]
    pub fn refined(&self, factor: f64) -> Self {
        let refinement = self.resolution.refinement * factor;
        self.with_resolution(Resolution { refinement, ..Resolution::default() })
    }

    pub(crate) fn with_resolution(&self, resolution: Resolution) -> Self {
        Self { resolution, ..self.clone() }
    }
}

impl Spec {
    pub(super) fn defaults(&self) -> &'static Defaults {
        self.resolution.defaults()
    }

    /// The time up to which the bodies' motion decides the defaults.
    pub(super) fn horizon(&self) -> f64 {
        self.resolution.horizon.unwrap_or(self.time.end)
    }

    /// Tightens the thresholds at the method's own order. Otherwise their errors would be the same in every run of a
    /// convergence study, and go unseen.
    pub(super) fn set_resolution(&mut self, resolution: Resolution) {
        // Tighter thresholds would chase round-off.
        const FLOOR: f64 = 1e-7;
        let horizon = resolution.horizon.or(self.has_moving_bodies().then_some(self.time.end));
        self.resolution = Resolution { horizon, ..resolution };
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
