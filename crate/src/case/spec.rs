//! The keys of a case file. `docs/cases.md` describes them for users.

use serde::{Deserialize, Serialize};

use super::{sources::Source, tracers::Tracers};
use crate::numerics::expression::Constants;

pub(crate) const FORMAT: u64 = 1;

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Spec {
    #[serde(rename = "format")]
    _format: Option<u64>,
    #[serde(default)]
    pub title: String,
    #[serde(default)]
    pub description: String,
    #[serde(rename = "dimensions")]
    _dimensions: Option<u64>,
    #[serde(default)]
    pub parameters: Constants,
    #[serde(default)]
    pub viscosity: f64,
    pub turbulence: Option<Turbulence>,
    #[serde(default)]
    pub freestream: [f64; 2],
    #[serde(default)]
    pub domain: Domain,
    pub vorticity: Vec<Source>,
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
}

#[derive(Clone, Debug, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Turbulence {
    Owen(Owen),
}

/// A uniform effective viscosity (Winckelmans 2005 eq 33).
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Owen {
    pub beta: Option<f64>,
    pub circulation: Option<f64>,
}

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Domain {
    pub x: Option<Extent>,
    pub y: Option<Extent>,
}

#[derive(Clone, Copy, Debug, Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Extent {
    pub min: Option<f64>,
    pub max: Option<f64>,
    #[serde(default)]
    pub periodic: bool,
}

impl Domain {
    pub fn axes(&self) -> [Extent; 2] {
        [self.x, self.y].map(Option::unwrap_or_default)
    }
}

impl Extent {
    /// The ends of the axis, if it is periodic.
    pub fn period(&self) -> Option<[f64; 2]> {
        self.periodic.then_some([self.min?, self.max?])
    }
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(crate) struct Solver {
    pub method: Method,
    pub spacing: Option<f64>,
    pub precision: Precision,
    pub remeshing: Remeshing,
    pub cutoff: f64,
    pub margin: u64,
}

impl Default for Solver {
    fn default() -> Self {
        Self {
            method: Method::Vic,
            spacing: None,
            precision: Precision::F64,
            remeshing: Remeshing::M6,
            cutoff: 1e-7,
            margin: 4,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Method {
    Vic,
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Precision {
    F32,
    F64,
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Remeshing {
    M4,
    M6,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Time {
    pub end: f64,
    pub step: Option<f64>,
    #[serde(default = "default_strain_limit")]
    pub strain_limit: f64,
}

fn default_strain_limit() -> f64 {
    0.1
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(crate) struct Output {
    pub every: Option<f64>,
    pub probes: Vec<[f64; 2]>,
    pub fields_every: Option<f64>,
    pub vtk: bool,
    pub png: bool,
}

impl Default for Output {
    fn default() -> Self {
        Self { every: None, probes: Vec::new(), fields_every: None, vtk: true, png: true }
    }
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(crate) struct View {
    pub layers: Vec<Layer>,
    pub plots: Vec<String>,
    pub saturation: f64,
}

impl Default for View {
    fn default() -> Self {
        let plots = ["peak_vorticity", "energy", "enstrophy"].map(str::to_owned).to_vec();
        Self { layers: vec![Layer::Vorticity, Layer::Tracers], plots, saturation: 0.8 }
    }
}

#[derive(Clone, Copy, Debug, Deserialize, Serialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Layer {
    Vorticity,
    Particles,
    Tracers,
    Streamlines,
}

#[derive(Clone, Debug, Deserialize, Serialize)]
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
