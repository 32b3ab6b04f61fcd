//! A valid case with its defaults worked out: what a solver starts from.

use super::{
    Files,
    context::Remarks,
    filament_start::FilamentStart,
    grid_start::GridStart,
    spec::{Method, Precision, Source, Spec, Turbulence},
    walls::Walls,
};
use crate::{
    error::{Fault, positive, require},
    formats::text::rounded,
    numerics::summation::{Blob, Options},
};

/// Rows of diagnostics when the case does not say.
const DEFAULT_ROWS: f64 = 50.0;

/// Calibrated on the SWIM wakes (Winckelmans 2005, after eq 33).
const OWEN_BETA: f64 = 8.0;

/// Round-off in f32 reaches a tenth of this, in the gradient on a dense line of particles.
const MIN_SINGLE_TOLERANCE: f64 = 1e-4;

pub(crate) struct Setup {
    pub spec: Spec,
    /// With the turbulence model's.
    pub viscosity: f64,
    pub start: Start,
    pub remarks: Remarks,
}

/// The initial flow, in the form that the method takes.
pub(crate) enum Start {
    Plane(GridStart<2>),
    Volume(GridStart<3>),
    Filaments(FilamentStart),
}

impl Setup {
    pub(super) fn new(spec: Spec, files: &Files) -> Result<Self, Fault> {
        let mut remarks = Remarks::default();
        let start = match spec.method() {
            Method::Vic | Method::Particles if spec.dimensions() == 2 => {
                Start::Plane(GridStart::plane(&spec, files, &mut remarks)?)
            }
            Method::Vic | Method::Particles => Start::Volume(GridStart::volume(&spec, files, &mut remarks)?),
            Method::Filaments => Start::Filaments(FilamentStart::new(&spec, files, &mut remarks)?),
        };
        let viscosity = viscosity(&spec).map_err(|fault| fault.under("turbulence"))?;
        if matches!(spec.turbulence, Some(Turbulence::Owen(_))) {
            remarks.notes.push(format!("Owen's effective viscosity is {}", rounded(viscosity)));
        }
        Ok(Self { spec, viscosity, start, remarks })
    }

    /// The time between rows of diagnostics.
    pub fn every(&self) -> f64 {
        let share = self.spec.time.end / DEFAULT_ROWS;
        // Rows that the case did not ask for must not cut short a step that it did.
        self.spec
            .output
            .every
            .unwrap_or(self.spec.time.step.map_or(share, |step| step * (share / step - 1e-9).ceil().max(1.0)))
    }

    /// How to sum this kernel over the case's elements.
    pub fn summation(&self, blob: Blob) -> Options {
        let (spec, solver) = (&self.spec, &self.spec.solver);
        Options {
            dimensions: spec.dimensions(),
            blob,
            is_single: solver.precision == Precision::F32
                && spec.method() != Method::Filaments
                && spec.tolerance() >= MIN_SINGLE_TOLERANCE,
            period: self.periods()[0].map(|[min, max]| max - min),
            tolerance: spec.tolerance(),
            summation: solver.summation,
            criterion: solver.criterion,
        }
    }

    /// Filaments have none.
    pub fn walls(&self) -> Option<&Walls> {
        match &self.start {
            Start::Plane(start) => Some(&start.walls),
            Start::Volume(start) => Some(&start.walls),
            Start::Filaments(_) => None,
        }
    }

    /// The ends of each periodic axis.
    pub fn periods(&self) -> Vec<Option<[f64; 2]>> {
        match &self.start {
            Start::Plane(start) => start.periods.to_vec(),
            Start::Volume(start) => start.periods.to_vec(),
            Start::Filaments(start) => vec![start.period, None, None],
        }
    }
}

/// Owen's ν_t = √(Γ₀ν) / β (Winckelmans 2005 eq 33), but never less than the fluid's own viscosity.
fn viscosity(spec: &Spec) -> Result<f64, Fault> {
    let Some(Turbulence::Owen(owen)) = &spec.turbulence else { return Ok(spec.viscosity) };
    require(
        spec.viscosity > 0.0,
        "",
        || "Owen's model scales the fluid's `viscosity`, so that must be positive",
    )?;
    let beta = owen.beta.unwrap_or(OWEN_BETA);
    positive("beta", beta)?;
    let of_sign = |sign: f64| {
        spec.vorticity.iter().flat_map(Source::circulations).map(|c| (sign * c).max(0.0)).sum::<f64>()
    };
    let circulation = owen.circulation.map_or(of_sign(1.0).max(of_sign(-1.0)), f64::abs);
    require(
        circulation > 0.0,
        "circulation",
        || "is needed, and not 0, when no vortex or wing supplies one",
    )?;
    Ok(((circulation * spec.viscosity).sqrt() / beta).max(spec.viscosity))
}
