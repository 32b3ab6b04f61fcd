//! Cases, and what the page needs to know of one.

use wasm_bindgen::prelude::*;

use super::to_js;
use crate::{Dispersion, Mode, Stability};

#[wasm_bindgen]
pub struct Case(pub(super) crate::Case);

#[wasm_bindgen]
impl Case {
    #[wasm_bindgen(constructor)]
    pub fn new(file_name: &str, bytes: &[u8]) -> Result<Case, JsError> {
        Ok(Self(crate::Case::parse(file_name, bytes)?))
    }

    pub fn preset(name: &str) -> Result<Case, JsError> {
        Ok(Self(crate::Case::preset(name)?))
    }

    pub fn set(&mut self, path: &str, value: &str) -> Result<(), JsError> {
        Ok(self.0.set(path, value)?)
    }

    #[wasm_bindgen(js_name = missingFiles)]
    pub fn missing_files(&self) -> Vec<String> {
        self.0.missing_files()
    }

    #[wasm_bindgen(js_name = optionalFiles)]
    pub fn optional_files(&self) -> Vec<String> {
        self.0.optional_files()
    }

    pub fn stability(&self) -> Result<JsValue, JsError> {
        #[derive(serde::Serialize)]
        struct Report {
            period: Option<f64>,
            spectrum: Vec<Vec<Mode>>,
            peaks: Vec<Mode>,
        }
        full_module_only!();
        let stability = Stability::new(&self.0, Dispersion::Exact)?;
        to_js(&Report {
            period: stability.period(),
            spectrum: stability.spectrum(),
            peaks: stability.peaks(),
        })
    }

    pub fn attach(&mut self, path: &str, bytes: &[u8]) {
        self.0.attach(path, bytes);
    }

    #[wasm_bindgen(js_name = addObstacle)]
    pub fn add_obstacle(&mut self, points: &[f64]) -> Result<(), JsError> {
        Ok(self.0.add_obstacle(points.as_chunks().0)?)
    }

    #[wasm_bindgen(js_name = toToml)]
    pub fn to_toml(&self) -> String {
        self.0.to_toml()
    }

    #[wasm_bindgen(js_name = toText)]
    pub fn to_text(&self) -> String {
        self.0.to_text()
    }

    pub fn choices(probe: &str) -> Vec<String> {
        crate::Case::choices(probe).iter().map(|&name| name.to_owned()).collect()
    }

    #[wasm_bindgen(js_name = isCheckpoint)]
    pub fn is_checkpoint(start: &[u8]) -> bool {
        crate::Case::is_checkpoint(start)
    }

    pub fn info(&self) -> Result<JsValue, JsError> {
        to_js(&self.0.presentation()?)
    }
}
