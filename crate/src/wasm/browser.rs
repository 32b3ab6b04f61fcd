//! The clock and the console of a window, a worker or Node.js.

use wasm_bindgen::prelude::*;
use web_sys::{Performance, console};

#[wasm_bindgen]
extern "C" {
    // web-sys reaches it only through a `Window` or a `WorkerGlobalScope`, and Node.js has neither.
    #[wasm_bindgen(thread_local_v2, js_name = performance)]
    static PERFORMANCE: Performance;
}

/// A steady time in milliseconds. `std::time::Instant` does not exist in wasm.
pub(super) fn now() -> f64 {
    PERFORMANCE.with(Performance::now)
}

pub(super) fn warn(message: &str) {
    console::warn_2(&"wakelab:".into(), &message.into());
}
