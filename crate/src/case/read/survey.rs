//! The case for a survey that is opened by itself. Its scales follow from the survey, as read with the current options.

use std::sync::Arc;

use toml::{Table, Value};

use super::{ImportError, Origin, deserializer::deserialize, document, file_name, files::File};
use crate::{
    Error,
    case::{
        Case,
        spec::{FORMAT, Measured, Source},
        start::Cells,
    },
    formats::survey::{SurveyError, SurveyOptions},
    numerics::arithmetic::expression::Constants,
};

/// Completes the `keys` of a case, so that its survey evolves for some twenty turns of its strongest eddy.
fn case_text(keys: &str, cells: &Cells) -> Result<String, ImportError> {
    let (peak_vorticity, spacing) = cells.peak_and_spacing().ok_or(ImportError::NoVorticity)?;
    // The viscosity is just enough to smooth what the grid cannot hold.
    let (end, viscosity) = (250.0 / peak_vorticity, 0.02 * peak_vorticity * spacing * spacing);
    let (least, most) = (viscosity / 10.0, viscosity * 30.0);
    Ok(format!(
        r#"{keys}viscosity = {viscosity:.1e}
solver = {{ method = "vic", spacing = {spacing:.2e}, cutoff = 1e-4 }}
time = {{ end = {end:.0e}, strain_limit = 0.2 }}
sliders = [{{ label = "Viscosity", path = "viscosity", min = {least:.1e}, max = {most:.1e}, log = true }}]
"#
    ))
}

/// The text of the case for a survey that has been read already.
#[cfg(any(target_arch = "wasm32", test))]
pub(crate) fn default_case(
    path: &str,
    survey: &crate::formats::survey::Survey,
    options: &SurveyOptions,
    format: u64,
) -> Result<String, ImportError> {
    let cells = Measured::new(path, options).cells_of(survey.clone(), [None; 2]);
    case_text(&without_scales(path, options, format), &cells)
}

/// The keys of the case that do not depend on what the survey holds.
fn without_scales(path: &str, options: &SurveyOptions, format: u64) -> String {
    let [name, path] = [file_name(path), path].map(|text| Value::from(text).to_string());
    let keys: String = stated_keys(options).iter().map(|(key, value)| format!(", {key} = {value}")).collect();
    format!(
        r#"format = {format}
title = {name}
description = "A measured field, left to evolve with a small viscosity."
dimensions = 2
vorticity = [{{ kind = "measured", path = {path}{keys} }}]
"#
    )
}

/// The options that are not at their defaults.
fn stated_keys(options: &SurveyOptions) -> Table {
    let [mut stated, usual] =
        [options, &SurveyOptions::default()].map(|all| Table::try_from(all).unwrap_or_default());
    stated.retain(|key, value| usual.get(key) != Some(value));
    stated
}

/// What to add to the message of a survey's error.
pub(super) fn help(error: &SurveyError) -> &'static str {
    match error {
        SurveyError::NeedsOption(_) => {
            ". `wakelab fit` and `run` take each option as a flag, with `-` for `_`"
        }
        _ => "",
    }
}

/// The document for a survey. If an option must be set first, the document has no scales and comes with that error.
fn read(
    path: &str,
    file: &File,
    options: &SurveyOptions,
) -> Result<(Value, Option<ImportError>), ImportError> {
    let keys = without_scales(path, options, FORMAT);
    let (text, question) = match Measured::new(path, options).cells(file, FORMAT, [None; 2]) {
        Ok(cells) => (case_text(&keys, &cells)?, None),
        Err(question @ SurveyError::NeedsOption(_)) => (keys, Some(question.into())),
        Err(error) => return Err(error.into()),
    };
    Ok((document::parse(&text)?, question))
}

impl Case {
    pub(super) fn for_survey(
        name: &str,
        file: Arc<File>,
        options: &SurveyOptions,
    ) -> Result<Self, ImportError> {
        // Only what a case can state of the options is kept.
        let options = Measured::new(name, options).options();
        let (document, import_error) = read(name, &file, &options)?;
        Ok(Self { origin: Origin::Survey(options), import_error, ..Self::with_file(name, file, document) })
    }

    /// Adds options for reading the survey that this case was made from. Its spacing, viscosity and end time
    /// follow, unless they have been set.
    ///
    /// It fails for any other case, where the options are keys of the `measured` source.
    pub fn set_survey_options(&mut self, options: &SurveyOptions) -> Result<(), Error> {
        for (key, value) in stated_keys(options) {
            if !matches!(self.origin, Origin::Survey(_)) {
                return Err(Error::Input(format!(
                    "{}: the option `{key}` is for a survey that is opened by itself; in a case, it is a key of a source \
                     of kind `measured`",
                    self.name
                )));
            }
            self.change(&format!("vorticity.0.{key}"), value)?;
        }
        self.reread_survey_if_changed();
        Ok(())
    }

    /// Whether the case was made from a survey that cannot be read until one of its options is set or corrected.
    #[doc(hidden)]
    pub fn needs_survey_option(&self) -> bool {
        matches!(self.import_error, Some(ImportError::Survey(SurveyError::NeedsOption(_))))
    }

    /// If the options of the survey that the case was made from have changed, makes it anew and repeats all changes.
    pub(in crate::case) fn reread_survey_if_changed(&mut self) {
        let (Origin::Survey(former), Some(file)) = (&self.origin, self.files.get(&self.name)) else { return };
        let source =
            document::get(&self.document, "vorticity.0").map(|value| deserialize(value, &Constants::new()));
        let Some(Ok(Source::Measured(source))) = source else { return };
        let options = source.options();
        if source.path != self.name || options == *former {
            return;
        }
        match read(&self.name, file, &options) {
            Ok((mut renewed, question)) => {
                for path in &self.changes.paths {
                    let value = document::get(&self.document, path).cloned();
                    value.into_iter().for_each(|value| drop(document::set(&mut renewed, path, value)));
                }
                (self.document, self.import_error) = (renewed.into(), question);
            }
            Err(error) => self.import_error = Some(error),
        }
        self.origin = Origin::Survey(options);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_survey_is_read_again_only_when_its_options_change() {
        let row =
            |n: i32| format!("{} {} {} {}\n", n % 5, n / 5, 2.5 - f64::from(n / 5), f64::from(n % 5) - 2.5);
        let text = format!("x y u v\n{}", (0..25).map(row).collect::<String>());
        let options =
            SurveyOptions { velocity_scale: Some(2.0), keep_outliers: true, ..SurveyOptions::default() };
        let mut case = Case::parse_with_survey_options("a.txt", text.as_bytes(), &options).unwrap();
        let file = case.files["a.txt"].clone();
        let cells = |options: &SurveyOptions| {
            Measured::new("a.txt", options).cells(&file, FORMAT, [None; 2]).unwrap()
        };
        let first = cells(&options);

        case.set_survey_options(&options).unwrap();
        case.setup().unwrap();
        assert!(Arc::ptr_eq(&first, &cells(&options)));

        let unscaled = SurveyOptions { velocity_scale: None, ..options.clone() };
        let peaks = [first, cells(&unscaled)].map(|cells| cells.peak_and_spacing().unwrap().0);
        assert_eq!(peaks, [4.0, 2.0]);
    }
}
