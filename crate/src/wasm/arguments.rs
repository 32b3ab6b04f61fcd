//! Numbers from JavaScript. They cross as `f64`, since a 32-bit parameter would wrap them or turn them to 0 in silence.

use wasm_bindgen::prelude::*;

use super::heap;

/// An upper limit of `least` or more. It may be infinite, and is rounded down.
pub(super) fn limit(name: &str, value: f64, least: u32) -> Result<u64, JsError> {
    if value >= f64::from(least) {
        return Ok(value as u64);
    }
    Err(JsError::new(&format!("`{name}` must be a number of at least {least}")))
}

/// The same, of things that are in memory.
pub(super) fn most(name: &str, value: f64, least: u32) -> Result<usize, JsError> {
    Ok(usize::try_from(limit(name, value, least)?).unwrap_or(usize::MAX))
}

pub(super) fn memory(value: f64) -> Result<u64, JsError> {
    limit("memoryLimit", value, 1)
}

pub(super) fn whole(name: &str, value: f64) -> Result<usize, JsError> {
    if value as usize as f64 == value {
        return Ok(value as usize);
    }
    Err(JsError::new(&format!("`{name}` must be a whole number from 0 to {}", usize::MAX)))
}

/// Refuses `what` unless blocks of these sizes can be allocated.
#[wasm_bindgen]
pub fn admit(what: &str, sizes: &[f64]) -> Result<(), JsError> {
    Ok(heap::check_allocation(what, sizes)?)
}

#[wasm_bindgen(js_name = setMemoryMaximum)]
pub fn set_memory_maximum(bytes: f64) -> Result<(), JsError> {
    memory(bytes).map(heap::set_maximum)
}
