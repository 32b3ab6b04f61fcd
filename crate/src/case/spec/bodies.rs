//! The keys of `[[bodies]]`.

use serde::Deserialize;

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
}
