//! The keys of `[[bodies]]`.

use serde::Deserialize;
use toml::Value;

use super::Spec;

#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum BodyShape {
    Rectangle,
    Circle,
    Sphere,
    Polygon,
    Naca,
    File,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Body {
    pub shape: BodyShape,
    pub min: Option<Vec<f64>>,
    pub max: Option<Vec<f64>>,
    pub center: Option<Vec<f64>>,
    pub radius: Option<f64>,
    pub points: Option<Vec<[f64; 2]>>,
    pub digits: Option<String>,
    pub path: Option<String>,
    /// Which element of a multi-element airfoil to take, counted from 1.
    pub element: Option<usize>,

    pub position: Option<Vec<f64>>,
    pub scale: Option<f64>,
    #[serde(default)]
    pub angle: f64,
    pub axis: Option<[f64; 3]>,
    /// The point of the shape about which it is rotated.
    pub pivot: Option<Vec<f64>>,

    /// Whether it is an obstacle that was added to the flow which the rest of the case describes.
    #[serde(default)]
    pub drawn: bool,

    pub motion: Option<MotionKeys>,
    pub dynamics: Option<DynamicsKeys>,
}

/// Displacements as formulas in `t`.
#[derive(Default, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct MotionKeys {
    pub x: Option<String>,
    pub y: Option<String>,
    pub z: Option<String>,
    pub angle: Option<String>,
    pub pivot: Option<Vec<f64>>,
    pub axis: Option<[f64; 3]>,
}

/// How the flow moves a body. Each `Value` is a number for every free axis, or a table by axis.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct DynamicsKeys {
    pub mass: f64,
    pub free: Option<Vec<Freedom>>,
    pub inertia: Option<f64>,
    pub center_of_mass: Option<Vec<f64>>,
    pub pivot: Option<Vec<f64>>,
    pub force: Option<Vec<f64>>,
    #[serde(default)]
    pub moment: f64,
    pub stiffness: Option<Value>,
    pub damping: Option<Value>,
    pub displacement: Option<Value>,
    pub velocity: Option<Value>,
}

/// A way in which a body is free to move. `Rotation` is about all three axes.
#[derive(Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Freedom {
    X,
    Y,
    Z,
    Angle,
    Rotation,
}

impl MotionKeys {
    pub const NAMES: [&str; 4] = ["x", "y", "z", "angle"];

    pub fn formulas(&self) -> [Option<&str>; 4] {
        [&self.x, &self.y, &self.z, &self.angle].map(Option::as_deref)
    }
}

impl Body {
    pub fn moves(&self) -> bool {
        self.dynamics.is_some() || self.motion.as_ref().is_some_and(|motion| motion.formulas() != [None; 4])
    }
}

impl Spec {
    pub fn has_moving_bodies(&self) -> bool {
        self.bodies.iter().any(Body::moves)
    }
}
