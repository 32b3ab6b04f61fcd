//! The keys of a case file. `docs/cases.md` describes them for users.

mod bodies;
mod domain;
mod filaments;
mod output;
mod solver;
mod sources;
mod tracers;
mod turbulence;
mod wake;

use serde::Deserialize;

pub(crate) use self::{
    bodies::*, domain::*, filaments::*, output::*, solver::*, sources::*, tracers::*, turbulence::*, wake::*,
};
use super::resolution::Resolution;
use crate::numerics::{arithmetic::expression::Constants, summation::Smoothing};

/// The newest format of a case file.
pub(crate) const FORMAT: u64 = 2;

/// The keys of a case, typed. One that [`super::Case::spec`] returns is valid.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Spec {
    /// Format 2 differs from 1 only in how a survey is read. A case without the key is of format 1.
    pub format: Option<u64>,
    #[serde(default)]
    pub title: String,
    #[serde(default)]
    pub description: String,
    #[serde(default)]
    pub source: String,
    dimensions: Option<u64>,
    #[serde(default)]
    pub parameters: Constants,
    #[serde(default)]
    pub viscosity: f64,
    pub turbulence: Option<Turbulence>,
    pub freestream: Option<Vec<f64>>,
    #[serde(default)]
    pub domain: Domain,
    pub inflow: Option<Inflow>,
    #[serde(default)]
    pub bodies: Vec<Body>,
    #[serde(default)]
    pub vorticity: Vec<Source>,
    pub disturbance: Option<Disturbance>,
    #[serde(default)]
    pub tracers: Vec<Tracers>,
    #[serde(default)]
    pub solver: Solver,
    pub time: Time,
    #[serde(default)]
    pub output: Output,
    #[serde(default)]
    pub view: View,
    #[serde(default)]
    pub sliders: Vec<Slider>,
    #[serde(default)]
    pub theory: Vec<Theory>,
    pub(super) hazard: Option<Hazard>,
    #[serde(default)]
    pub stages: Vec<Stage>,
    #[serde(default)]
    pub sweep: Sweep,
    /// Whether its sources were handed over by an earlier stage.
    #[serde(skip)]
    pub is_later_stage: bool,
    /// The bytes that the document and the attached files take.
    #[serde(skip)]
    pub case_memory: f64,
    #[serde(skip)]
    pub resolution: Resolution,
}

impl Spec {
    pub fn dimensions(&self) -> usize {
        match self.dimensions.unwrap_or(2) {
            2 => 2,
            // This lets the compiler drop the 3-D branches of the callers too.
            other => full_module_only!(other as usize),
        }
    }

    pub fn method(&self) -> Method {
        let is_slender =
            self.dimensions() == 3 && !self.has_no_slip() && self.vorticity.iter().all(Source::is_filament);
        self.solver.method.unwrap_or(if is_slender { Method::Filaments } else { Method::Vic })
    }

    /// Whether it resolves a 3-D vorticity field. Such a run is costly, so some of its defaults are looser.
    pub fn is_volume(&self) -> bool {
        self.dimensions() == 3 && self.method() != Method::Filaments
    }

    pub fn cutoff(&self) -> f64 {
        // The peak vorticity is at the wall of a body, and is far above that of its wake.
        let default = if self.bodies.is_empty() { [1e-7, 1e-5] } else { [1e-5, 5e-4] };
        self.solver.cutoff.unwrap_or(default[usize::from(self.is_volume())])
    }

    pub fn strain_limit(&self) -> f64 {
        // The largest gradient is the shear at a body, which does not rotate the lattice, so the step may be longer.
        let is_sheared = !self.is_channel() && !self.bodies.is_empty();
        self.time.strain_limit.unwrap_or(if is_sheared {
            0.3
        } else if self.is_volume() || self.is_channel() {
            0.2
        } else {
            0.1
        })
    }

    /// The relative error that a multipole sum may have.
    pub fn tolerance(&self) -> f64 {
        self.solver.tolerance.unwrap_or(match (self.method(), self.solver.precision) {
            (Method::Filaments, _) => 1e-8,
            (Method::Particles, Precision::F32) => 1e-3,
            (Method::Particles, Precision::F64) if self.dimensions() == 3 => 1e-4,
            (_, Precision::F32) => 1e-4,
            (_, Precision::F64) => 1e-6,
        })
    }

    /// Of mesh-free particles, or of regularised filaments.
    #[allow(dead_code, reason = "the solvers are adopting `Settings`")]
    pub fn kernel(&self) -> Smoothing {
        self.solver.kernel.unwrap_or(match self.method() {
            Method::Filaments => Smoothing::LowOrder,
            _ if self.solver.blobs => Smoothing::Gaussian,
            _ => Smoothing::SuperGaussian,
        })
    }

    /// How filaments are differentiated.
    #[allow(dead_code, reason = "the solvers are adopting `Settings`")]
    pub fn derivatives(&self) -> Derivatives {
        let is_regularized = self.solver.equation == Equation::Regularized;
        self.solver.derivatives.unwrap_or(if is_regularized {
            Derivatives::Spline
        } else {
            Derivatives::Spectral
        })
    }

    /// Whether the core of a filament thins as it stretches.
    #[allow(dead_code, reason = "the solvers are adopting `Settings`")]
    pub fn stretching(&self) -> bool {
        self.solver.stretching.unwrap_or(self.solver.equation != Equation::Regularized)
    }

    /// The steps between redistributions of mesh-free particles; 0 for none.
    #[allow(dead_code, reason = "the solvers are adopting `Settings`")]
    pub fn redistribute_every(&self) -> u64 {
        let Solver { redistribute, redistribute_every, blobs, .. } = self.solver;
        if self.bodies.is_empty() { redistribute_every * u64::from(redistribute && !blobs) } else { 1 }
    }

    /// The index and the core of each vortex that is a blob with a profile other than the Gaussian.
    pub fn shaped_blobs(&self) -> impl Iterator<Item = (usize, &Core)> {
        let has_blobs =
            self.method() == Method::Particles && self.solver.blobs && self.defaults().blobs_keep_profiles;
        self.vorticity.iter().enumerate().filter_map(move |(n, source)| match source {
            Source::Vortex(vortex) if has_blobs && vortex.core.profile != CoreProfile::Gaussian => {
                Some((n, &vortex.core))
            }
            _ => None,
        })
    }

    /// The kernel of regularised filaments.
    pub fn smoothing(&self) -> Smoothing {
        self.solver.kernel.unwrap_or(Smoothing::LowOrder)
    }

    /// The freestream velocity. Its z component is 0 in two dimensions.
    pub fn freestream(&self) -> [f64; 3] {
        padded(self.freestream.as_deref().unwrap_or_default())
    }

    pub fn probes(&self) -> Vec<[f64; 3]> {
        self.output.probes.iter().map(|probe| padded(probe)).collect()
    }
}

/// Extends a vector to three components with zeros.
pub(crate) fn padded(vector: &[f64]) -> [f64; 3] {
    std::array::from_fn(|a| vector.get(a).copied().unwrap_or(0.0))
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Time {
    pub end: f64,
    pub step: Option<f64>,
    pub stop_distance: Option<f64>,
    pub strain_limit: Option<f64>,
}
