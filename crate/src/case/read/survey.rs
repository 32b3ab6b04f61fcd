//! The case round a survey that is opened by itself. Its scales follow the survey as the options read it.

use std::sync::Arc;

use serde::Deserialize;
use toml::{Table, Value};

use super::{deserializer::Reader, document, files::File};
use crate::{
    Error,
    case::{
        Case,
        spec::{FORMAT, Source},
        start::measured::Scales,
    },
    formats::survey::{Survey, SurveyError, SurveyOptions},
    numerics::arithmetic::expression::Constants,
};

/// A case that lets a survey evolve for some twenty turns of its strongest eddy.
pub(crate) fn default_case(path: &str, survey: &Survey, options: &SurveyOptions) -> Result<String, String> {
    let Scales { peak_vorticity, spacing } = Scales::of(survey, options)?;
    // The viscosity is just enough to smooth what the grid cannot hold.
    let (end, viscosity) = (250.0 / peak_vorticity, 0.02 * peak_vorticity * spacing * spacing);
    let (least, most) = (viscosity / 10.0, viscosity * 30.0);
    Ok(format!(
        r#"{}viscosity = {viscosity:.1e}
solver = {{ method = "vic", spacing = {spacing:.2e}, cutoff = 1e-4 }}
time = {{ end = {end:.0e}, strain_limit = 0.2 }}
sliders = [{{ label = "Viscosity", path = "viscosity", min = {least:.1e}, max = {most:.1e}, log = true }}]
"#,
        without_scales(path, options)
    ))
}

fn without_scales(path: &str, options: &SurveyOptions) -> String {
    let name = path.rsplit(['/', '\\']).next().unwrap_or(path);
    let [name, path] = [name, path].map(|text| Value::from(text).to_string());
    let keys: String = stated_keys(options).iter().map(|(key, value)| format!(", {key} = {value}")).collect();
    format!(
        r#"format = {FORMAT}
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

/// The document, and the reader's question if it has one. Any other refusal is an error.
fn read(path: &str, bytes: &[u8], options: &SurveyOptions) -> Result<(Value, Option<String>), String> {
    let (text, question) = match Survey::read(bytes, options) {
        Ok(survey) => (default_case(path, &survey, options)?, None),
        Err(question @ SurveyError::NeedsOption(_)) => {
            let help = ". `wakelab fit` and `run` take each option as a flag, with `-` for `_`";
            (without_scales(path, options), Some(format!("{question}{help}")))
        }
        Err(error) => return Err(error.to_string()),
    };
    Ok((document::parse(&text)?, question))
}

impl Case {
    /// A question from the reader waits until the case is used, since a change may still answer it.
    pub(crate) fn around_survey(name: &str, file: Arc<File>) -> Result<Self, String> {
        let (document, fault) = read(name, &file.bytes, &SurveyOptions::default())?;
        Ok(Self {
            survey_options: Some(SurveyOptions::default()),
            fault,
            ..Self::around(name, file, document)
        })
    }

    /// Reads the survey that this case was made round with these options too. Its spacing, viscosity and end time
    /// follow, unless they have been set.
    ///
    /// It fails for any other case, where the options are keys of the `measured` source.
    pub fn set_survey_options(&mut self, options: &SurveyOptions) -> Result<(), Error> {
        for (key, value) in stated_keys(options) {
            if self.survey_options.is_none() {
                return Err(Error::Input(format!(
                    "{}: the option `{key}` is for a survey that is opened by itself; in a case, it is a key of a source \
                     of kind `measured`",
                    self.name
                )));
            }
            self.change(&format!("vorticity.0.{key}"), value)?;
        }
        self.follow_survey();
        Ok(())
    }

    /// Whether the case was made from a survey that cannot be read until one of its options is set or corrected.
    #[doc(hidden)]
    pub fn needs_survey_option(&self) -> bool {
        let survey =
            self.survey_options.as_ref().zip(self.files.get(&self.name)).filter(|_| self.fault.is_some());
        survey.is_some_and(|(options, file)| {
            matches!(Survey::read(&file.bytes, options), Err(SurveyError::NeedsOption(_)))
        })
    }

    /// Makes the case anew if the options of its survey have changed, and repeats the other changes.
    pub(crate) fn follow_survey(&mut self) {
        let source = document::get(&self.document, "vorticity.0").filter(|_| self.survey_options.is_some());
        let source = source.map(|value| Source::deserialize(Reader { value, constants: &Constants::new() }));
        let (Some(Ok(Source::Measured(source))), Some(file)) = (source, self.files.get(&self.name)) else {
            return;
        };
        let options = source.options();
        if source.path != self.name || Some(&options) == self.survey_options.as_ref() {
            return;
        }
        match read(&self.name, &file.bytes, &options) {
            Ok((mut renewed, question)) => {
                for path in &self.overrides {
                    let value = document::get(&self.document, path).cloned();
                    value.into_iter().for_each(|value| drop(document::set(&mut renewed, path, value)));
                }
                (self.document, self.fault) = (renewed.into(), question);
            }
            Err(cause) => self.fault = Some(cause),
        }
        self.survey_options = Some(options);
    }
}
