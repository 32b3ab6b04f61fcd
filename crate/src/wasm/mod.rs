//! The JavaScript interface. It checks arguments and converts results; `display/` computes them.
//!
//! wasm-bindgen writes the page's TypeScript declarations from these signatures and comments. The `T.` types are those
//! that ts-rs generates. Any function may throw an `Error` whose message is written for the user.

mod arguments;
mod arrays;
mod browser;
mod case;
mod convergence;
mod export;
mod heap;
mod monitor;
mod pictures;
mod recording;
mod simulation;

use serde::Serialize;
use wasm_bindgen::prelude::*;
#[cfg(feature = "web-threads")]
#[expect(unused_imports, reason = "linking it exports `initThreadPool`")]
pub use wasm_bindgen_rayon::init_thread_pool;

use crate::display::{fit::FitAnswer, presets::Preset};

#[wasm_bindgen(typescript_custom_section)]
const IMPORT_TYPES: &str = r#"import type * as T from "./types";"#;

fn to_js(value: &impl Serialize) -> Result<JsValue, JsError> {
    Ok(serde_wasm_bindgen::to_value(value)?)
}

/// The number of threads that the solver really has.
#[wasm_bindgen]
pub fn threads() -> usize {
    rayon::current_num_threads()
}

#[wasm_bindgen(unchecked_return_type = "T.Preset[]")]
pub fn presets() -> Result<JsValue, JsError> {
    to_js(&crate::presets().iter().map(Preset::from).collect::<Vec<_>>())
}

/// Finds the vortices in a survey, which it reads as a case of this `format` does. The default is the latest.
#[wasm_bindgen(unchecked_return_type = "T.FitAnswer")]
pub fn fit(
    file_name: &str,
    bytes: &[u8],
    #[wasm_bindgen(unchecked_param_type = "Partial<T.SurveyOptions>")] options: JsValue,
    format: Option<u32>,
) -> Result<JsValue, JsError> {
    full_module_only!();
    to_js(&FitAnswer::new(file_name, bytes, &serde_wasm_bindgen::from_value(options)?, format))
}

/// Throws unless blocks of these sizes, in bytes, can be allocated. The message names `what` needs them.
#[wasm_bindgen(js_name = checkAllocation)]
pub fn check_allocation(what: &str, sizes: &[f64]) -> Result<(), JsError> {
    Ok(heap::check_allocation(what, sizes)?)
}

/// States the bytes that the module's memory can grow to. All its simulations share them.
#[wasm_bindgen(js_name = setMemoryMaximum)]
pub fn set_memory_maximum(bytes: f64) -> Result<(), JsError> {
    arguments::memory(bytes).map(heap::set_maximum)
}
