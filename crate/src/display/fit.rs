//! The fit of a survey, with a picture of its vorticity.

use serde::Serialize;

use super::arrays::F32Array;
use crate::{
    Fit, SurveyOptions,
    case::{read::survey::default_case, spec::FORMAT},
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
    units: DerivedUnits,
    /// The smoothed vorticity.
    picture: Raster,
    /// A case file of the fitted vortices.
    fitted_case: Option<String>,
    /// A case file of the measured field. The survey must be in the same folder.
    measured_case: Option<String>,
}

/// The units that follow from those of length and velocity, if both are known.
#[derive(Default, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
struct DerivedUnits {
    vorticity: Option<String>,
    circulation: Option<String>,
    flux: Option<String>,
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
    /// Reads the survey as a case of this `format` does, or else as one of the latest.
    pub fn new(file_name: &str, bytes: &[u8], options: &SurveyOptions, format: Option<u32>) -> Self {
        let format = format.map_or(FORMAT, u64::from);
        match Survey::read(bytes, &options.clone().for_format(format)) {
            Ok(survey) => Self::Fitted(Box::new(Fitted::new(file_name, survey, options, format))),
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

impl DerivedUnits {
    fn of(fit: &Fit) -> Self {
        let (Some(length), Some(velocity)) = (&fit.length_unit, &fit.velocity_unit) else {
            return Self::default();
        };
        let [vorticity, circulation, flux] = match velocity.split_once('/') {
            Some((distance, time)) if distance == length => {
                [format!("1/{time}"), format!("{length}²/{time}"), format!("{length}³/{time}")]
            }
            _ => [
                format!("({velocity})/{length}"),
                format!("{length}·{velocity}"),
                format!("{length}²·{velocity}"),
            ],
        }
        .map(Some);
        Self { vorticity, circulation, flux }
    }
}

impl Fitted {
    fn new(file_name: &str, survey: Survey, options: &SurveyOptions, format: u64) -> Self {
        let measured_case = default_case(file_name, &survey, options, format).ok();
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
        let (fitted_case, units) = (fit.to_case(file_name).ok(), DerivedUnits::of(&fit));
        Self { fit, units, picture, fitted_case, measured_case }
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::TAU;

    use super::*;
    use crate::Case;

    /// A vortex of circulation 30 mm·m/s and radius 4 mm.
    fn survey() -> String {
        let row = |n: i32| {
            let (x, y) = (2.0 * f64::from(n % 20) - 19.0, 2.0 * f64::from(n / 20) - 19.0);
            let rate = 30.0 * (1.0 - (-(x * x + y * y) / 16.0).exp()) / (TAU * (x * x + y * y));
            format!("{x},{y},{},{}\n", -rate * y, rate * x)
        };
        format!("x [mm],y [mm],u [m/s],v [m/s]\n{}", (0..400).map(row).collect::<String>())
    }

    #[test]
    fn the_format_decides_the_units_of_the_fit_and_of_both_its_cases() {
        for (format, circulation, [length, unit]) in
            [(Some(1), 30.0, ["mm", "mm·m/s"]), (None, 0.03, ["m", "m²/s"])]
        {
            let answer = FitAnswer::new("a.csv", survey().as_bytes(), &SurveyOptions::default(), format);
            let FitAnswer::Fitted(fitted) = answer else { panic!("the survey was refused") };
            assert!((fitted.fit.vortices[0].circulation / circulation - 1.0).abs() < 1e-3);
            assert_eq!(fitted.units.circulation.unwrap(), unit);
            assert!(
                fitted
                    .fitted_case
                    .unwrap()
                    .contains(&format!("Lengths are in {length}, and velocities in m/s"))
            );

            let mut measured = Case::parse("a.toml", fitted.measured_case.unwrap().as_bytes()).unwrap();
            measured.attach("a.csv", survey().as_bytes());
            let notes = measured.setup().unwrap().remarks.notes;
            // That note says whether the units were converted.
            assert_eq!(notes[1], format!("a.csv: {}", fitted.fit.notes[0]));
        }
    }
}
