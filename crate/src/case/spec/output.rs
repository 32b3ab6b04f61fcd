//! The keys that say what is written and shown: `[output]`, `[view]`, `[[sliders]]` and `[[theory]]`.

use serde::{Deserialize, Serialize, de::IgnoredAny};

#[derive(Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(crate) struct Output {
    pub every: Option<f64>,
    pub probes: Vec<Vec<f64>>,
    pub modes: Vec<u64>,
    pub planes: u64,
    pub ezvortex: Option<EzVortexFiles>,
    pub fields_every: Option<f64>,
    pub average_from: Option<f64>,
    pub profiles: Vec<f64>,
    pub reference_area: Option<f64>,
    pub flight_speed: Option<f64>,
    pub vtk: bool,
    pub png: bool,
    pub replay: Option<bool>,
}

/// The options of `fc.dat`, the final state in EZ-Vortex's format, and of its `history.dat`.
#[derive(Clone, Copy, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct EzVortexFiles {
    pub epsilon: f64,
    #[serde(default)]
    pub binary: bool,
    #[serde(default)]
    pub history: bool,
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

#[derive(Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(crate) struct View {
    pub layers: Option<Vec<Layer>>,
    pub plots: Option<Vec<String>>,
    pub saturation: f64,
    pub levels: Option<[f64; 2]>,
    pub large: bool,
    /// The settings of the page's controls, which only the page reads.
    #[serde(rename = "page")]
    _page: IgnoredAny,
}

impl Default for View {
    fn default() -> Self {
        Self { layers: None, plots: None, saturation: 0.8, levels: None, large: false, _page: IgnoredAny }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "snake_case")]
pub(crate) enum Layer {
    Vorticity,
    Buoyancy,
    Particles,
    Tracers,
    Streamlines,
    Zebra,
    Arrows,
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
    /// The number that the case holds at `path`.
    #[serde(skip_deserializing)]
    pub value: f64,
}

/// A formula in the time `t`, to be compared with a column of the diagnostics.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Theory {
    pub column: String,
    pub label: String,
    pub formula: String,
}
