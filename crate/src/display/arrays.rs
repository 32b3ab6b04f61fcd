//! Lists of numbers that reach JavaScript as typed arrays. `wasm/arrays.rs` serialises them.

#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(test, derive(serde::Serialize, ts_rs::TS), ts(type = "Float32Array"))]
pub(crate) struct F32Array(pub Vec<f32>);

#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(test, derive(serde::Serialize, ts_rs::TS), ts(type = "Float64Array"))]
pub(crate) struct F64Array(pub Vec<f64>);

#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(test, derive(serde::Serialize, ts_rs::TS), ts(type = "Uint16Array"))]
pub(crate) struct U16Array(pub Vec<u16>);

impl F32Array {
    /// Rounds values to single precision, which is all that a picture needs.
    pub fn rounded(values: &[f64]) -> Self {
        Self(values.iter().map(|&value| value as f32).collect())
    }
}
