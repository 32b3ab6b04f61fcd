//! The keys of a case file. `docs/cases.md` describes them for users.

mod bodies;
mod domain;
mod filaments;
mod solver;
mod sources;
mod tracers;
mod wake;

use serde::{Deserialize, Serialize};

pub(crate) use self::{bodies::*, domain::*, filaments::*, solver::*, sources::*, tracers::*, wake::*};
use super::resolution::Resolution;
use crate::numerics::{arithmetic::expression::Constants, filament::bending::Symmetry, summation::Smoothing};

pub(crate) const FORMAT: u64 = 2;

/// Lilly's value for isotropic turbulence.
const SMAGORINSKY: f64 = 0.17;

/// Calibrated on the SWIM wakes (Winckelmans 2005 section 4).
const TENSOR_DIFFUSIVITY: f64 = 2.0;

#[derive(Clone, Debug, Deserialize)]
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
    hazard: Option<Hazard>,
    #[serde(default)]
    pub stages: Vec<Stage>,
    #[serde(default)]
    pub sweep: Sweep,
    /// Whether an earlier stage has handed it its sources.
    #[serde(skip)]
    pub is_later_stage: bool,
    /// The bytes that the case itself needs.
    #[serde(skip)]
    pub case_memory: f64,
    #[serde(skip)]
    pub resolution: Resolution,
}

impl Spec {
    pub fn dimensions(&self) -> usize {
        self.dimensions.unwrap_or(2) as usize
    }

    pub fn method(&self) -> Method {
        let is_slender =
            self.dimensions() == 3 && !self.has_no_slip() && self.vorticity.iter().all(Source::is_filament);
        self.solver.method.unwrap_or(if is_slender { Method::Filaments } else { Method::Vic })
    }

    /// Whether it resolves a 3-D vorticity field, where nodes and steps are dear enough to change some defaults.
    pub fn is_volume(&self) -> bool {
        self.dimensions() == 3 && self.method() != Method::Filaments
    }

    pub fn cutoff(&self) -> f64 {
        // A wall's peak is far above its wake's.
        let default = if self.bodies.is_empty() { [1e-7, 1e-5] } else { [1e-5, 5e-4] };
        self.solver.cutoff.unwrap_or(default[usize::from(self.is_volume())])
    }

    pub fn strain_limit(&self) -> f64 {
        // The shear at a wall is the largest, but turns nothing.
        let is_sheared = !self.is_channel() && !self.bodies.is_empty();
        self.time.strain_limit.unwrap_or(if is_sheared {
            0.3
        } else if self.is_volume() || self.is_channel() {
            0.2
        } else {
            0.1
        })
    }

    /// With 0 for a model that is not used.
    pub fn subgrid(&self) -> Subgrid {
        let none = Subgrid::default();
        match self.turbulence {
            Some(Turbulence::Hyperviscosity { rate }) => Subgrid { hyperviscosity: rate, ..none },
            Some(Turbulence::Smagorinsky { coefficient }) => {
                Subgrid { smagorinsky: coefficient.unwrap_or(SMAGORINSKY), ..none }
            }
            Some(Turbulence::Mixed { rate, coefficient }) => {
                Subgrid { hyperviscosity: rate, smagorinsky: coefficient.unwrap_or(SMAGORINSKY), ..none }
            }
            Some(Turbulence::TensorDiffusivity { coefficient }) => {
                Subgrid { tensor_diffusivity: coefficient.unwrap_or(TENSOR_DIFFUSIVITY), ..none }
            }
            Some(Turbulence::Owen(_)) | None => none,
        }
    }

    /// Of the multipole sum.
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

    /// The vortices that are blobs with a core other than a Gaussian, each with its number.
    pub fn shaped_blobs(&self) -> impl Iterator<Item = (usize, &Core)> {
        // The blobs in a checkpoint of format 1 are all Gaussian.
        let has_blobs = self.method() == Method::Particles
            && self.solver.blobs
            && !self.resolution.has_format_1_defaults();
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

    /// With 0 along z in two dimensions.
    pub fn freestream(&self) -> [f64; 3] {
        padded(self.freestream.as_deref().unwrap_or_default())
    }

    pub fn probes(&self) -> Vec<[f64; 3]> {
        self.output.probes.iter().map(|probe| padded(probe)).collect()
    }
}

/// A vector with zeros after its own components.
pub(crate) fn padded(vector: &[f64]) -> [f64; 3] {
    std::array::from_fn(|a| vector.get(a).copied().unwrap_or(0.0))
}

/// A displacement of all the filaments.
#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub(crate) enum Disturbance {
    Mode {
        amplitude: f64,
        wavelength: Option<f64>,
        symmetry: Option<Symmetry>,
    },
    Noise {
        amplitude: f64,
        #[serde(default)]
        seed: u64,
    },
}

#[derive(Clone, Debug, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub(crate) enum Turbulence {
    Owen(Owen),
    Hyperviscosity { rate: f64 },
    Smagorinsky { coefficient: Option<f64> },
    Mixed { rate: f64, coefficient: Option<f64> },
    TensorDiffusivity { coefficient: Option<f64> },
}

/// The constants of a large-eddy simulation.
#[derive(Clone, Copy, PartialEq, Default)]
pub(crate) struct Subgrid {
    /// C/t₀ of Winckelmans 2005 eq 41.
    pub hyperviscosity: f64,
    pub smagorinsky: f64,
    /// C of the clipped eq 32.
    pub tensor_diffusivity: f64,
}

/// A uniform effective viscosity (Winckelmans 2005 eq 33).
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Owen {
    pub beta: Option<f64>,
    pub circulation: Option<f64>,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Time {
    pub end: f64,
    pub step: Option<f64>,
    pub stop_distance: Option<f64>,
    pub strain_limit: Option<f64>,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(crate) struct Output {
    pub every: Option<f64>,
    pub probes: Vec<Vec<f64>>,
    pub modes: Vec<u64>,
    pub planes: u64,
    pub ezvortex: Option<FinalCondition>,
    pub fields_every: Option<f64>,
    pub average_from: Option<f64>,
    pub profiles: Vec<f64>,
    pub reference_area: Option<f64>,
    pub flight_speed: Option<f64>,
    pub vtk: bool,
    pub png: bool,
    pub replay: Option<bool>,
}

/// Asks for an `fc.dat`.
#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct FinalCondition {
    pub epsilon: f64,
    #[serde(default)]
    pub binary: bool,
}

impl Default for Output {
    fn default() -> Self {
        Self {
            every: None,
            probes: Vec::new(),
            modes: vec![1],
            planes: 4,
            ezvortex: None,
            fields_every: None,
            average_from: None,
            profiles: Vec::new(),
            reference_area: None,
            flight_speed: None,
            vtk: true,
            png: true,
            replay: None,
        }
    }
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(crate) struct View {
    pub layers: Option<Vec<Layer>>,
    pub plots: Option<Vec<String>>,
    pub saturation: f64,
    pub levels: Option<[f64; 2]>,
    pub large: bool,
}

impl Default for View {
    fn default() -> Self {
        Self { layers: None, plots: None, saturation: 0.8, levels: None, large: false }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "snake_case")]
pub(crate) enum Layer {
    Vorticity,
    Particles,
    Tracers,
    Streamlines,
    Zebra,
    Profiles,
    Shear,
    Tubes,
    Centrelines,
    Copies,
    Volume,
    Surfaces,
    Slice,
}

#[derive(Clone, Debug, Deserialize, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(deny_unknown_fields)]
pub(crate) struct Slider {
    pub label: String,
    pub path: String,
    pub min: f64,
    pub max: f64,
    pub step: Option<f64>,
    #[serde(default)]
    pub log: bool,
    /// What the case holds at `path`.
    #[serde(skip_deserializing)]
    pub value: f64,
}

/// A closed form, in `t`, for a column of the diagnostics.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Theory {
    pub column: String,
    pub label: String,
    pub formula: String,
}
