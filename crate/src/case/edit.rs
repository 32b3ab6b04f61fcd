//! Changing a case, and what an editor asks of it: its text, and the names that may stand at a place in it.

use toml::Value;

use super::{
    Case,
    check::unused::parameter_names,
    read::{
        deserializer::{Expected, deserialize},
        document,
    },
    spec::Spec,
    text,
};
use crate::{
    error::{Error, Fault},
    formats::text::excerpt,
    numerics::arithmetic::expression::Constants,
};

/// The changes to a case's document since it was read. The text of its file does not show them.
#[derive(Clone, Debug, Default)]
pub(super) struct Changes {
    /// The paths that were set, in order.
    pub paths: Vec<String>,
    /// The paths of the tables that were created on the way to those.
    new_tables: Vec<String>,
    /// The names that were added to `[parameters]`.
    pub new_parameters: Vec<String>,
}

impl Changes {
    /// Whether the value at `path` comes from a change.
    pub fn include(&self, path: &str) -> bool {
        let is_within = |changed: &String| {
            path.strip_prefix(changed).is_some_and(|rest| rest.is_empty() || rest.starts_with('.'))
        };
        self.paths.iter().any(is_within) || self.new_tables.iter().any(|table| table == path)
    }
}

impl Case {
    /// Changes one key. `path` is like `vorticity.0.core.radius`. `value` is read as TOML, or else taken as text.
    pub fn set(&mut self, path: &str, value: &str) -> Result<(), Error> {
        let value = value.trim().parse().unwrap_or_else(|_| Value::String(value.trim().to_owned()));
        self.change(path, value)?;
        self.reread_survey_if_changed();
        Ok(())
    }

    pub(super) fn change(&mut self, path: &str, value: Value) -> Result<(), Error> {
        let mut changed = Value::clone(&self.document);
        document::set(&mut changed, path, value)
            .map_err(|cause| Error::Input(format!("cannot set `{}`: {cause}", excerpt(path))))?;
        // A slider is removed with the number that it controls.
        let is_orphaned = |slider: &Value| {
            let path = slider.get("path").and_then(Value::as_str).unwrap_or_default();
            self.states(path) && document::get(&changed, path).is_none()
        };
        if let Some(sliders) = changed.get("sliders").and_then(Value::as_array) {
            changed["sliders"] =
                Value::Array(sliders.iter().filter(|slider| !is_orphaned(slider)).cloned().collect());
        }
        let (known, keys) = (parameter_names(&self.document), document::keys(path).collect::<Vec<_>>());
        let new_parameters = parameter_names(&changed).into_iter().filter(|name| !known.contains(name));
        let tables = (1..keys.len()).map(|depth| keys[..depth].join("."));
        self.changes.new_parameters.extend(new_parameters.map(str::to_owned));
        self.changes.new_tables.extend(tables.filter(|table| document::get(&self.document, table).is_none()));
        self.changes.paths.push(keys.join("."));
        self.document = changed.into();
        Ok(())
    }

    /// Appends a drawn polygon to the bodies.
    #[doc(hidden)]
    pub fn add_obstacle(&mut self, points: &[[f64; 2]]) -> Result<(), Error> {
        let count = self.document.get("bodies").and_then(Value::as_array).map_or(0, Vec::len);
        self.set(
            &format!("bodies.{count}"),
            &format!("{{ shape = 'polygon', drawn = true, points = {points:?} }}"),
        )
    }

    /// The case as TOML, including any changes.
    pub fn to_toml(&self) -> String {
        toml::to_string(&self.document).unwrap_or_default()
    }

    /// The same as [`Case::to_toml`], but with the file's own comments and order.
    #[doc(hidden)]
    pub fn to_text(&self) -> String {
        text::rewrite(&self.text, &self.document)
    }

    /// The keys or values that a case may have in place of the `?` in `probe`.
    ///
    /// The probe is a case in JSON that holds only the way to that place, such as `{"vorticity": [{"kind": "ring", "?": 0}]}`.
    #[doc(hidden)]
    pub fn choices(probe: &str) -> &'static [&'static str] {
        let Ok(probe) = document::parse(probe) else { return &[] };
        // A stage's tables are read only once it has become a case of its own.
        let case =
            document::get(&probe, "stages.0").filter(|stage| stage.get("?").is_none()).unwrap_or(&probe);
        let Err(error) = deserialize::<Spec>(case, &Constants::new()) else { return &[] };
        match error.expected() {
            Expected::Names(names) => names,
            Expected::Keys(keys) if document::keys(&Fault::from(error).path).last() == Some("?") => keys,
            // A key on the way is misspelt, so these choices are for another place.
            Expected::Keys(_) => &[],
        }
    }
}
