//! What the page draws of a run and of a recording alike.

use js_sys::Float32Array;
use serde::Serialize;

#[derive(Serialize)]
pub(super) struct Grid {
    pub size: Vec<usize>,
    pub origin: Vec<f64>,
    pub spacing: Vec<f64>,
    #[serde(with = "serde_wasm_bindgen::preserve")]
    pub values: Float32Array,
    pub peak: f64,
    pub focus: Corners,
}

#[derive(Serialize)]
pub(super) struct Corners {
    pub min: Vec<f64>,
    pub max: Vec<f64>,
}

#[derive(Serialize)]
pub(super) struct Filament {
    #[serde(with = "serde_wasm_bindgen::preserve")]
    pub points: Float32Array,
    pub period: f64,
    pub circulation: f64,
    pub radius: f64,
}
