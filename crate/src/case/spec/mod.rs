//! The keys of a case file. `docs/cases.md` describes them for users.

mod additions;
mod atmosphere;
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
    additions::*, atmosphere::*, bodies::*, domain::*, filaments::*, output::*, solver::*, sources::*,
    tracers::*, turbulence::*, wake::*,
};
use super::resolution::Resolution;
use crate::numerics::{ambient::Air, arithmetic::expression::Constants};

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
    #[serde(default, deserialize_with = "read_in_full_module")]
    atmosphere: Option<Atmosphere>,
    #[serde(default, deserialize_with = "read_in_full_module")]
    buoyancy: Option<Vec<BuoyancySource>>,
    #[serde(default)]
    pub additions: Vec<Addition>,
    #[serde(default)]
    pub tracers: Vec<Tracers>,
    #[serde(default)]
    pub(super) solver: Solver,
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
    pub(super) is_later_stage: bool,
    /// The state in which earlier stages have left the air.
    #[serde(skip)]
    pub air: Air,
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
            other => beyond_plane_module!(other as usize),
        }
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
