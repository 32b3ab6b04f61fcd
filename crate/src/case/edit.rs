//! What an editor asks of a case: its text, and the names that may stand at a place in it.

use serde::Deserialize;

use super::{
    Case,
    read::{deserializer::Reader, document},
    spec::Spec,
};
use crate::{error::Fault, numerics::arithmetic::expression::Constants};

impl Case {
    /// As [`Case::to_toml`], but with the file's own comments and order if the changes only replaced values.
    #[doc(hidden)]
    pub fn to_text(&self) -> String {
        let patch = |mut text: String, path: &String| {
            let (found, span) = document::span_of(&text, path)?;
            text.replace_range(span, &document::get(&self.document, &found)?.to_string());
            Some(text)
        };
        let patched = self.overrides.iter().try_fold(self.text.clone(), patch);
        let is_same = |text: &String| {
            text.parse::<toml::Table>().is_ok_and(|table| self.document.as_table() == Some(&table))
        };
        patched.filter(is_same).unwrap_or_else(|| self.to_toml())
    }

    /// The keys or values that the validator would take in place of the one unknown name in `probe`.
    ///
    /// The probe holds only the way there, such as `{"vorticity": [{"kind": "ring", "?": 0}]}`.
    #[doc(hidden)]
    pub fn choices(probe: &str) -> &'static [&'static str] {
        let Ok(mut value) = document::parse(probe) else { return &[] };
        // A stage's tables are read only once it has become a case of its own.
        if let Some(stage) = document::get(&value, "stages.0").filter(|stage| stage.get("?").is_none()) {
            value = stage.clone();
        }
        let fault = Spec::deserialize(Reader { value: &value, constants: &Constants::new() }).err();
        // A misspelt key on the way has choices too, but for another place.
        let is_there = |fault: &Fault| fault.path.ends_with('?') || !fault.cause.starts_with("unknown key");
        fault.filter(is_there).map_or(&[], |fault| fault.choices)
    }
}
