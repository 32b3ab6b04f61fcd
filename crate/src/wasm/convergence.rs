//! Convergence studies.

use js_sys::Function;
use wasm_bindgen::prelude::*;

use super::{arguments, browser, case::Case, simulation::Simulation, to_js};
use crate::Convergence;

const REPORT_INTERVAL_MS: f64 = 200.0;

/// Runs a whole convergence study. Now and then it reports which run is going, from 1, and how much of that is done.
#[wasm_bindgen(unchecked_return_type = "T.ColumnError[]")]
pub fn converge(
    case: &Case,
    memory_limit: f64,
    #[wasm_bindgen(unchecked_param_type = "(run: number, fraction: number) => void")] report: &Function,
) -> Result<JsValue, JsValue> {
    full_module_only!();
    let mut study = Convergence::new(&case.0, arguments::memory(memory_limit)?).map_err(JsError::from)?;
    let (mut run, mut reported_at) = (0, f64::NEG_INFINITY);
    while let Some(next) = study.next_case() {
        let mut simulation = Simulation::new(&Case(next), memory_limit)?;
        run += 1;
        while !simulation.finished() {
            if browser::now() - reported_at > REPORT_INTERVAL_MS {
                report.call2(
                    &JsValue::NULL,
                    &run.into(),
                    &(simulation.time() / simulation.0.end_time()).into(),
                )?;
                reported_at = browser::now();
            }
            simulation.step()?;
        }
        study.add(&simulation.0);
    }
    Ok(to_js(&study.columns())?)
}
