//! The JavaScript surface. `web/src/engine/binding.ts` declares and describes it.

mod arguments;
mod case;
mod convergence;
mod export;
mod fit;
mod heap;
mod pictures;
mod replay;
mod simulation;
mod volume;
mod walls;

use serde::Serialize;
use wasm_bindgen::prelude::*;
#[cfg(feature = "web-threads")]
#[expect(unused_imports, reason = "linking it exports `initThreadPool`")]
pub use wasm_bindgen_rayon::init_thread_pool;

fn to_js(value: &impl Serialize) -> Result<JsValue, JsError> {
    Ok(serde_wasm_bindgen::to_value(value)?)
}

#[wasm_bindgen]
pub fn threads() -> usize {
    rayon::current_num_threads()
}

#[wasm_bindgen]
pub fn presets() -> Result<JsValue, JsError> {
    #[derive(Serialize)]
    struct Entry {
        name: &'static str,
        title: String,
        description: String,
        text: &'static str,
        group: &'static str,
    }
    let entry = |preset: &crate::Preset| Entry {
        name: preset.name,
        title: preset.title(),
        description: preset.description(),
        text: preset.text,
        group: preset.group,
    };
    to_js(&crate::presets().iter().map(entry).collect::<Vec<_>>())
}
