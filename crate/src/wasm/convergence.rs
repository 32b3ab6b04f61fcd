//! A convergence study. The worker runs each of its cases in turn.

use wasm_bindgen::prelude::*;

use super::{arguments, case::Case, simulation::Simulation, to_js};

#[wasm_bindgen]
pub struct Convergence(crate::Convergence);

#[wasm_bindgen]
impl Convergence {
    #[wasm_bindgen(constructor)]
    pub fn new(case: &Case, memory_limit: f64) -> Result<Convergence, JsError> {
        full_module_only!();
        Ok(Self(crate::Convergence::new(&case.0, arguments::memory(memory_limit)?)?))
    }

    #[wasm_bindgen(js_name = nextCase)]
    pub fn next_case(&self) -> Option<Case> {
        self.0.next_case().map(Case)
    }

    pub fn add(&mut self, simulation: &Simulation) {
        self.0.add(&simulation.0);
    }

    pub fn columns(&self) -> Result<JsValue, JsError> {
        to_js(&self.0.columns())
    }
}
