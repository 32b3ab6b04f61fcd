//! The fit of a survey, with a picture of its vorticity.

use serde::Serialize;

use super::arrays::F32Array;
use crate::{
    Fit, SurveyOptions,
    case::read::survey::default_case,
    formats::survey::{Survey, SurveyError},
};

/// The most cells along a side of the picture.
const LONGEST_SIDE: usize = 256;

#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(untagged)]
pub(crate) enum FitAnswer {
    Refused { refusal: Refusal },
    Fitted(Box<Fitted>),
}

#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "camelCase")]
pub(crate) struct Fitted {
    fit: Fit,
    /// The smoothed vorticity.
    picture: Raster,
    /// A case file of the fitted vortices.
    fitted_case: Option<String>,
    /// A case file of the measured field. The survey must be in the same folder.
    measured_case: Option<String>,
}

/// Why a survey cannot be read.
#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub(crate) struct Refusal {
    /// The cause, with advice.
    message: String,
    /// The cause alone, for when the choices are offered beside it.
    cause: String,
    /// The option that would help, or that is at fault.
    #[cfg_attr(test, ts(type = "keyof SurveyOptions | null"))]
    option: Option<&'static str>,
    /// The values that the option may take, if they can be listed.
    choices: Vec<String>,
}

/// Values in square cells, row by row from the bottom. An unknown value is NaN.
#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
struct Raster {
    size: [usize; 2],
    /// The centre of the first cell.
    origin: [f64; 2],
    spacing: f64,
    values: F32Array,
}

impl FitAnswer {
    pub fn new(file_name: &str, bytes: &[u8], options: &SurveyOptions) -> Self {
        match Survey::read(bytes, options) {
            Ok(survey) => Self::Fitted(Box::new(Fitted::new(file_name, survey, options))),
            Err(error) => Self::Refused { refusal: Refusal::new(file_name, &error) },
        }
    }
}

impl Refusal {
    fn new(file_name: &str, error: &SurveyError) -> Self {
        let message = format!("{file_name}: {error}");
        let SurveyError::NeedsOption(question) = error else {
            return Self { cause: message.clone(), message, option: None, choices: Vec::new() };
        };
        let cause = format!("{file_name}: {question}");
        Self { message, cause, option: Some(question.option()), choices: question.choices() }
    }
}

impl Fitted {
    fn new(file_name: &str, survey: Survey, options: &SurveyOptions) -> Self {
        let measured_case = default_case(file_name, &survey, options).ok();
        let (fit, mut map) = Fit::of(survey, options.keep_outliers);
        map.blur();
        while map.values.nrows().max(map.values.ncols()) > LONGEST_SIDE {
            map.halve();
            map.blur();
        }
        // Noise that is much finer than any core would only hide the cores.
        let thinnest = fit.vortices.iter().map(|vortex| vortex.core_radius).reduce(f64::min).unwrap_or(0.0);
        (1..((0.3 * thinnest / map.spacing).powi(2) as usize).min(16)).for_each(|_| map.blur());
        let picture = Raster {
            size: [map.values.ncols(), map.values.nrows()],
            origin: map.origin.into(),
            spacing: map.spacing,
            values: F32Array(map.values.iter().map(|&value| value as f32).collect()),
        };
        Self { fitted_case: fit.to_case(file_name).ok(), fit, picture, measured_case }
    }
}
