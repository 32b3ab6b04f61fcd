//! A valid case with its defaults resolved, from which a solver is built.

pub(crate) use super::start::Start;
use super::{
    read::files::Files,
    settings::{KeysRead, Settings},
    spec::{Spec, Turbulence},
    start::{Remarks, Walls},
};
use crate::{error::Fault, formats::text::rounded};

/// The default number of rows of diagnostics.
const DEFAULT_ROWS: f64 = 50.0;

/// The diffusion number ν Δt Σ1/h² that an automatic step does not exceed.
pub(crate) const DIFFUSION_NUMBER: f64 = 0.38;

pub(crate) struct Setup {
    pub spec: Spec,
    /// The kinematic viscosity, or Owen's effective one if the case has that model.
    pub viscosity: f64,
    pub start: Start,
    pub settings: Settings,
    /// The keys that this run reads, with their values.
    pub(super) keys_read: KeysRead,
    pub remarks: Remarks,
}

impl Setup {
    pub(super) fn new(spec: Spec, files: &Files) -> Result<Self, Fault> {
        let mut remarks = Remarks::default();
        let start = Start::new(&spec, files, &mut remarks)?;
        let viscosity = spec.effective_viscosity()?;
        if matches!(spec.turbulence, Some(Turbulence::Owen { .. })) {
            remarks.notes.push(format!("Owen's effective viscosity is {}", rounded(viscosity)));
        }
        let (settings, keys_read) = Settings::read(&spec, Some(&start))?;
        let mut setup = Self { spec, viscosity, start, settings, keys_read, remarks };
        let step = setup.fixed_dt().map_or("automatic".into(), Into::into);
        setup.keys_read.extend([("time.step", step), ("output.every", setup.row_interval().into())]);
        Ok(setup)
    }

    /// The time between rows of diagnostics. Each row ends a step, so a refined run has more of them.
    pub fn row_interval(&self) -> f64 {
        let Spec { time, output, resolution, .. } = &self.spec;
        let interval = time.end / DEFAULT_ROWS;
        // Rows that the case did not ask for must not cut short a step that it did.
        let default = time.step.map_or(interval, |step| step * (interval / step - 1e-9).ceil().max(1.0));
        output.every.unwrap_or(default) / resolution.refinement
    }

    /// The fixed time step, if the case has one.
    pub fn fixed_dt(&self) -> Option<f64> {
        let (step, refinement) = (self.spec.time.step?, self.spec.resolution.refinement);
        // The stable step of diffusion, and that of the waves on a filament, fall as the square of the spacing.
        let is_stiff = |spacing: &[f64]| {
            let per_area: f64 = spacing.iter().map(|h| 1.0 / (h * h)).sum();
            spacing.is_empty() || step / refinement * self.viscosity * per_area > DIFFUSION_NUMBER
        };
        let step = step
            / refinement
            / if is_stiff(self.spacing()) && !self.settings.has_blobs() { refinement } else { 1.0 };
        // A short step before each row would show in the force on bodies, so with bodies the steps between rows are equal.
        let even = self.row_interval() / (self.row_interval() / step - 1e-6).ceil().max(1.0);
        Some(if self.spec.bodies.is_empty() || even > (1.0 - 1e-6) * step { step } else { even })
    }

    /// The spacing along each axis. Filaments have none.
    pub fn spacing(&self) -> &[f64] {
        self.start.spacing()
    }

    /// The bodies and the scales that they set. Filaments have none.
    pub fn walls(&self) -> Option<&Walls> {
        match &self.start {
            Start::Plane(start) => Some(&start.walls),
            Start::Volume(start) => Some(&start.walls),
            Start::Filaments(_) => None,
        }
    }

    /// The ends of each periodic axis.
    pub fn periods(&self) -> Vec<Option<[f64; 2]>> {
        self.start.periods()
    }
}
