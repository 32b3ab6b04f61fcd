//! A valid case with its defaults worked out: what a solver starts from.

use super::{
    read::files::Files,
    settings::{KeysRead, Settings},
    spec::{Method, Precision, Remeshing, Source, Spec, Turbulence},
    start::{FilamentStart, GridStart, Remarks, Walls},
};
use crate::{
    error::{Fault, positive, require},
    formats::text::rounded,
    numerics::summation::{Options, Smoothing},
};

/// Rows of diagnostics when the case does not say.
const DEFAULT_ROWS: f64 = 50.0;

/// The ν Δt Σ1/h² of an automatic step that diffusion limits.
const DIFFUSION_NUMBER: f64 = 0.38;

/// Calibrated on the SWIM wakes (Winckelmans 2005, after eq 33).
const OWEN_BETA: f64 = 8.0;

/// Round-off in f32 reaches a tenth of this, in the gradient on a dense line of particles.
const MIN_SINGLE_TOLERANCE: f64 = 1e-4;

pub(crate) struct Setup {
    pub spec: Spec,
    /// With the turbulence model's.
    pub viscosity: f64,
    pub start: Start,
    pub settings: Settings,
    pub(super) keys_read: KeysRead,
    pub remarks: Remarks,
}

/// The initial flow, in the form that the method takes.
pub(crate) enum Start {
    Plane(GridStart<2>),
    Volume(GridStart<3>),
    Filaments(FilamentStart),
}

impl Start {
    pub(super) fn spacing(&self) -> &[f64] {
        match self {
            Self::Plane(start) => &start.spacing,
            Self::Volume(start) => &start.spacing,
            Self::Filaments(_) => &[],
        }
    }

    pub(super) fn periods(&self) -> Vec<Option<[f64; 2]>> {
        match self {
            Self::Plane(start) => start.periods.to_vec(),
            Self::Volume(start) => start.periods.to_vec(),
            Self::Filaments(start) => vec![start.period, None, None],
        }
    }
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
        let (settings, keys_read) = Settings::read(&spec, Some(&start))?;
        let mut setup = Self { spec, viscosity, start, settings, keys_read, remarks };
        let step = setup.step().map_or("automatic".into(), Into::into);
        setup.keys_read.extend([("time.step", step), ("output.every", setup.every().into())]);
        Ok(setup)
    }

    /// The time between rows of diagnostics. Rows cut steps short, so a refined run has more of them.
    pub fn every(&self) -> f64 {
        let Spec { time, output, resolution, .. } = &self.spec;
        let share = time.end / DEFAULT_ROWS;
        // Rows that the case did not ask for must not cut short a step that it did.
        let default = time.step.map_or(share, |step| step * (share / step - 1e-9).ceil().max(1.0));
        output.every.unwrap_or(default) / resolution.refinement
    }

    /// The fixed time step, if the case has one.
    pub fn step(&self) -> Option<f64> {
        let (step, refinement) = (self.spec.time.step?, self.spec.resolution.refinement);
        // The limits of diffusion, and of the waves on a filament, fall as the square of the spacing.
        let is_stiff = |spacing: &[f64]| {
            let per_area: f64 = spacing.iter().map(|h| 1.0 / (h * h)).sum();
            spacing.is_empty() || step / refinement * self.viscosity * per_area > DIFFUSION_NUMBER
        };
        let step = step
            / refinement
            / if is_stiff(self.spacing()) && !self.spec.solver.blobs { refinement } else { 1.0 };
        // A short step before each row would show in the force on bodies, so their steps share the way evenly.
        let even = self.every() / (self.every() / step - 1e-6).ceil().max(1.0);
        Some(if self.spec.bodies.is_empty() || even > (1.0 - 1e-6) * step { step } else { even })
    }

    /// Along each axis; filaments have none.
    pub fn spacing(&self) -> &[f64] {
        self.start.spacing()
    }

    /// A fault of the default spacing is no fault of a key. It says what the flow needs instead.
    #[allow(dead_code, reason = "the solvers are adopting `Settings`")]
    pub fn explain(&self, fault: Fault) -> Fault {
        match self.spacing().first() {
            Some(&spacing) if fault.path == "solver.spacing" && self.spec.solver.spacing.is_none() => {
                Fault::new(
                    "",
                    format!(
                        "the flow's smallest scale needs a spacing of {}, but {}",
                        rounded(spacing),
                        fault.cause
                    ),
                )
            }
            _ => fault,
        }
    }

    /// The kernel of a grid within a step.
    #[allow(dead_code, reason = "the solvers are adopting `Settings`")]
    pub fn interpolation(&self) -> Remeshing {
        let (solver, periods) = (&self.spec.solver, self.periods());
        // Transfers are most of the work only in a periodic box, and f32 says that speed comes first.
        let is_hurried = solver.precision == Precision::F32 && periods.iter().flatten().count() == 3;
        solver.interpolation.unwrap_or(if is_hurried { Remeshing::M4 } else { solver.remeshing })
    }

    /// How to sum this kernel over the case's elements.
    #[allow(dead_code, reason = "the solvers are adopting `Settings`")]
    pub fn summation(&self, smoothing: Smoothing) -> Options {
        let (spec, solver) = (&self.spec, &self.spec.solver);
        Options {
            dimensions: spec.dimensions(),
            smoothing,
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
        self.start.periods()
    }
}

/// Owen's ν_t = √(Γ₀ν) / β (Winckelmans 2005 eq 33), but never less than the fluid's own viscosity.
pub(super) fn viscosity(spec: &Spec) -> Result<f64, Fault> {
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
