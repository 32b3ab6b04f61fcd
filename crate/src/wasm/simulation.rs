//! Simulations: their steps, their state and their diagnostics.

use js_sys::Float64Array;
use wasm_bindgen::prelude::*;

use super::{arguments, case::Case, heap::Claim, to_js};
use crate::{Vortex, simulation::presentation::StageStart};

#[wasm_bindgen]
pub struct Simulation(pub(super) crate::Simulation, Claim);

impl Simulation {
    /// The rows of `diagnostics.csv` from an index on, and the `present` one if the time lies between two.
    pub(super) fn rows(&self, from: usize, present: impl FnOnce() -> Vec<f64>) -> Vec<Vec<f64>> {
        let history = self.0.history();
        let is_between = history.last().is_none_or(|last| last[0] != self.0.time());
        history.iter().skip(from).cloned().chain(is_between.then(present)).collect()
    }
}

#[wasm_bindgen]
impl Simulation {
    /// `memory_limit` is in bytes. A simulation gets less if the others leave less.
    #[wasm_bindgen(constructor)]
    pub fn new(case: &Case, memory_limit: f64) -> Result<Simulation, JsError> {
        let mut claim = Claim::new(arguments::memory(memory_limit)?);
        Ok(Self(claim.start(&case.0).map_err(crate::Error::from)?, claim))
    }

    pub fn resume(case: &Case, checkpoint: &[u8], memory_limit: f64) -> Result<Simulation, JsError> {
        beyond_plane_module!();
        let mut claim = Claim::new(arguments::memory(memory_limit)?);
        Ok(Self(claim.resume(&case.0, checkpoint)?, claim))
    }

    /// Takes one time step. After a throw the simulation still holds its last good state.
    pub fn step(&mut self) -> Result<(), JsError> {
        Ok(self.1.step(&mut self.0)?)
    }

    /// Adds Gaussian vortices to a 2-D flow, given the x, y, circulation and core radius of each.
    /// After a throw the flow is unchanged.
    #[wasm_bindgen(js_name = addVortices)]
    pub fn add_vortices(&mut self, numbers: &[f64]) -> Result<(), JsError> {
        let (rows, []) = numbers.as_chunks() else {
            return Err(JsError::new("addVortices takes four numbers for each vortex"));
        };
        let vortices: Vec<_> = rows
            .iter()
            .map(|&[x, y, circulation, radius]| Vortex::new([x, y], circulation, radius))
            .collect();
        Ok(self.1.add_vortices(&mut self.0, &vortices)?)
    }

    /// Has a body of a 2-D flow go `to` a displacement, or lets go of it if that is empty.
    #[wasm_bindgen(js_name = dragBody)]
    pub fn drag_body(&mut self, body: usize, to: &[f64]) -> Result<(), JsError> {
        Ok(self.0.drag_body(body, to.try_into().ok())?)
    }

    /// The number of vortices that have been added so far.
    #[wasm_bindgen(getter, js_name = addedVortices)]
    pub fn added_vortices(&self) -> usize {
        self.0.added_vortices()
    }

    /// Sets the `view.page` of the case that its checkpoints hold, from JSON.
    #[wasm_bindgen(js_name = setPageView)]
    pub fn set_page_view(&mut self, json: &str) {
        self.0.fingerprint.set_page_view(json);
    }

    #[wasm_bindgen(getter)]
    pub fn time(&self) -> f64 {
        self.0.time()
    }

    #[wasm_bindgen(getter)]
    pub fn steps(&self) -> f64 {
        self.0.steps() as f64
    }

    #[wasm_bindgen(getter)]
    pub fn finished(&self) -> bool {
        self.0.is_finished()
    }

    /// Why the run came to a regular end before its end time.
    #[wasm_bindgen(getter, js_name = stopReason)]
    pub fn stop_reason(&self) -> Option<String> {
        self.0.stop_reason().map(str::to_owned)
    }

    /// The |ω| that colours and levels are fractions of. Without walls it is the initial peak.
    #[wasm_bindgen(getter)]
    pub fn peak(&self) -> f64 {
        self.0.typical_peak()
    }

    /// The index of the present stage, from 0.
    #[wasm_bindgen(getter)]
    pub fn stage(&self) -> usize {
        self.0.stage()
    }

    /// Describes the present stage.
    #[wasm_bindgen(js_name = stageStart, unchecked_return_type = "T.StageStart")]
    pub fn stage_start(&self) -> Result<JsValue, JsError> {
        let (info, hand_overs) = (self.0.case_info(), self.0.hand_overs().to_vec());
        to_js(&StageStart { stage: self.stage(), info, peak: self.peak(), hand_overs })
    }

    /// The names of the diagnostics, as in `diagnostics.csv`.
    pub fn columns(&self) -> Vec<String> {
        self.0.columns().to_vec()
    }

    pub fn diagnostics(&self) -> Vec<f64> {
        self.0.diagnostics()
    }

    /// The rows of `diagnostics.csv` so far, and one for the present if that lies between two.
    pub fn history(&self) -> Vec<Float64Array> {
        self.rows(0, || self.diagnostics()).iter().map(|row| row[..].into()).collect()
    }

    /// The reasons so far to distrust the result.
    pub fn warnings(&self) -> Vec<String> {
        self.0.warnings().to_vec()
    }

    /// What was read from files, and what was assumed.
    pub fn notes(&self) -> Vec<String> {
        self.0.notes().to_vec()
    }
}
