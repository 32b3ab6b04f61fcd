//! Checks numbers from JavaScript. They cross as `f64`, since a 32-bit parameter would silently wrap or become 0.

use wasm_bindgen::prelude::*;

/// Checks an upper limit, which must be `least` or more. It may be infinite, and is rounded down.
pub(super) fn limit(name: &str, value: f64, least: u32) -> Result<u64, JsError> {
    if value >= f64::from(least) {
        return Ok(value as u64);
    }
    Err(JsError::new(&format!("`{name}` must be a number of at least {least}")))
}

/// Checks an upper limit on a number of things in memory.
pub(super) fn count_limit(name: &str, value: f64, least: u32) -> Result<usize, JsError> {
    Ok(usize::try_from(limit(name, value, least)?).unwrap_or(usize::MAX))
}

pub(super) fn memory(value: f64) -> Result<u64, JsError> {
    limit("memoryLimit", value, 1)
}

pub(super) fn whole_number(name: &str, value: f64) -> Result<usize, JsError> {
    if value as usize as f64 == value {
        return Ok(value as usize);
    }
    Err(JsError::new(&format!("`{name}` must be a whole number from 0 to {}", usize::MAX)))
}
