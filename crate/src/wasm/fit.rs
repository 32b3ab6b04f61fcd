//! The fit of a survey, with what the page draws of it.

use js_sys::Float32Array;
use serde::Serialize;
use wasm_bindgen::prelude::*;

use super::{simulation::narrow, to_js};
use crate::{
    Fit, SurveyOptions,
    case::read::survey::default_case,
    formats::survey::{Survey, SurveyError},
};

/// The most cells along a side of the picture.
const SIDE: usize = 256;

#[derive(Serialize)]
#[serde(untagged, rename_all_fields = "camelCase")]
enum Answer {
    Refused { refusal: Refusal },
    Fitted { fit: Box<Fit>, picture: Picture, fitted_case: Option<String>, measured_case: Option<String> },
}

/// Why a survey cannot be read.
#[derive(Serialize)]
struct Refusal {
    message: String,
    /// The option that would help, or that is at fault.
    option: Option<&'static str>,
    /// The values that it may take, if they can be listed.
    choices: Vec<String>,
}

#[derive(Serialize)]
struct Picture {
    size: [usize; 2],
    origin: [f64; 2],
    spacing: f64,
    #[serde(with = "serde_wasm_bindgen::preserve")]
    values: Float32Array,
}

#[wasm_bindgen]
pub fn fit(name: &str, bytes: &[u8], options: JsValue) -> Result<JsValue, JsError> {
    full_module_only!();
    let options: SurveyOptions = serde_wasm_bindgen::from_value(options)?;
    let survey = match Survey::read(bytes, &options) {
        Ok(survey) => survey,
        Err(error) => {
            let (option, choices) = match &error {
                SurveyError::NeedsOption(question) => (Some(question.option()), question.choices()),
                _ => (None, Vec::new()),
            };
            let message = format!("{name}: {error}");
            return to_js(&Answer::Refused { refusal: Refusal { message, option, choices } });
        }
    };
    let measured_case = default_case(name, &survey, &options).ok();
    let (fit, mut map) = Fit::of(survey, options.keep_outliers);
    map.blur();
    while map.values.nrows().max(map.values.ncols()) > SIDE {
        map.halve();
        map.blur();
    }
    // Noise that is much finer than any core would only hide it.
    let thinnest = fit.vortices.iter().map(|vortex| vortex.core_radius).reduce(f64::min).unwrap_or(0.0);
    (1..((0.3 * thinnest / map.spacing).powi(2) as usize).min(16)).for_each(|_| map.blur());
    let (size, values) =
        ([map.values.ncols(), map.values.nrows()], Float32Array::from(&narrow(&map.values)[..]));
    let picture = Picture { size, origin: map.origin.into(), spacing: map.spacing, values };
    to_js(&Answer::Fitted { fitted_case: fit.to_case(name).ok(), fit: Box::new(fit), picture, measured_case })
}
