//! The keys of `[[vorticity]]`.

use serde::{
    Deserialize, Deserializer,
    de::{Error, SeqAccess, Visitor, value::SeqAccessDeserializer},
};
use toml::Value;

use super::{Core, EzVortex, Helix, Nodes, Parametric, Ring, Vortex};

#[derive(Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Source {
    Vortex(Vortex),
    Wing(Wing),
    Aircraft(Aircraft),
    Formula(Formula),
    Noise(Noise),
    WhiteNoise(WhiteNoise),
    Measured(Measured),
    Ring(Ring),
    Helix(Helix),
    Curve(Parametric),
    Nodes(Nodes),
    Ezvortex(EzVortex),
}

impl Source {
    /// The circulation and the core of a source that is one vortex line.
    pub fn core(&self) -> Option<(f64, &Core)> {
        match self {
            Self::Vortex(Vortex { circulation, core, .. })
            | Self::Nodes(Nodes { circulation, core, .. })
            | Self::Ring(Ring { circulation, core, .. })
            | Self::Helix(Helix { circulation, core, .. })
            | Self::Curve(Parametric { circulation, core, .. }) => Some((*circulation, core)),
            _ => None,
        }
    }

    /// Whether it consists of vortex lines, and not of a field of vorticity.
    pub fn is_filament(&self) -> bool {
        !matches!(
            self,
            Self::Wing(_)
                | Self::Aircraft(_)
                | Self::Formula(_)
                | Self::Noise(_)
                | Self::WhiteNoise(_)
                | Self::Measured(_)
        )
    }
}

#[derive(Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Wing {
    pub span: f64,
    pub circulation: f64,
    #[serde(default)]
    pub loading: Loading,
    #[serde(default)]
    pub flaps: Vec<Flap>,
    pub thickness: f64,
}

#[derive(Clone, Default)]
pub(crate) enum Loading {
    #[default]
    Elliptic,
    /// Pairs of a station, as a fraction of the half-span, and the circulation there, in any scale.
    Table(Vec<[f64; 2]>),
}

/// Raises the circulation by the fraction `gain` between two stations, on both sides.
#[derive(Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Flap {
    pub from: f64,
    pub to: f64,
    pub gain: f64,
}

impl<'de> Deserialize<'de> for Loading {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct NameOrTable;
        impl<'de> Visitor<'de> for NameOrTable {
            type Value = Loading;

            fn expecting(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                out.write_str(
                    "\"elliptic\", or [station, circulation] pairs such as [[0, 1], [0.6, 0.8], [1, 0]]",
                )
            }

            fn visit_str<E: Error>(self, name: &str) -> Result<Loading, E> {
                if name == "elliptic" {
                    Ok(Loading::Elliptic)
                } else {
                    Err(E::unknown_variant(name, &["elliptic"]))
                }
            }

            fn visit_seq<A: SeqAccess<'de>>(self, rows: A) -> Result<Loading, A::Error> {
                Vec::deserialize(SeqAccessDeserializer::new(rows)).map(Loading::Table)
            }
        }
        deserializer.deserialize_any(NameOrTable)
    }
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Aircraft {
    pub mass: f64,
    pub span: f64,
    pub speed: f64,
    pub density: Option<f64>,
    #[serde(default)]
    pub loading: Loading,
    #[serde(default)]
    pub flaps: Vec<Flap>,
    pub thickness: Option<f64>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Formula {
    /// One expression in a plane, and a list of three in space.
    pub omega: Value,
    pub min: Option<Vec<f64>>,
    pub max: Option<Vec<f64>>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Noise {
    pub rms_velocity: f64,
    pub size: Option<f64>,
    #[serde(default)]
    pub seed: u64,
    pub min: Option<Vec<f64>>,
    pub max: Option<Vec<f64>>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct WhiteNoise {
    pub rms_velocity: f64,
    pub size: Option<f64>,
    #[serde(default)]
    pub seed: u64,
}

/// A survey. The keys of [`crate::SurveyOptions`] are repeated, because serde's `flatten` would lose formulas and the
/// paths of faults.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Measured {
    pub path: String,
    pub columns: Option<String>,
    pub plane: Option<String>,
    pub axes: Option<String>,
    #[serde(default)]
    pub flip_y: bool,
    pub negate_v: Option<bool>,
    #[serde(default)]
    pub si: bool,
    #[serde(default)]
    pub keep_units: bool,
    pub length_scale: Option<f64>,
    pub velocity_scale: Option<f64>,
    pub mask_zeros: Option<bool>,
    pub mirror: Option<f64>,
    #[serde(default)]
    pub keep_outliers: bool,
    #[serde(default)]
    pub noise_floor: f64,
    pub smoothing: Option<f64>,
}
