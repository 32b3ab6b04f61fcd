//! Keys that would have no effect. An unused key of the flow is an error, and an unused numerical setting gets a note.

use toml::Value;

use crate::{
    case::{
        Case,
        read::document,
        setup::Setup,
        spec::{Source, Spec},
    },
    error::{Fault, require, suggest},
};

/// The keys whose text is not a formula.
const TEXT_KEYS: [&str; 12] = [
    "title",
    "description",
    "source",
    "label",
    "path",
    "paths",
    "kind",
    "shape",
    "profile",
    "method",
    "column",
    "view",
];

pub(crate) fn parameter_names(document: &Value) -> Vec<&str> {
    let table = document.get("parameters").and_then(Value::as_table);
    table.into_iter().flat_map(|table| table.keys()).map(String::as_str).collect()
}

/// Whether a formula somewhere in `value` uses this name.
pub(crate) fn mentions(value: &Value, name: &str) -> bool {
    match value {
        Value::String(text) => {
            text.split(|c: char| !c.is_alphanumeric() && c != '_').any(|word| word == name)
        }
        Value::Array(items) => items.iter().any(|item| mentions(item, name)),
        Value::Table(table) => {
            table.iter().any(|(key, item)| !TEXT_KEYS.contains(&key.as_str()) && mentions(item, name))
        }
        _ => false,
    }
}

impl Case {
    pub(crate) fn check_all_used(&self, spec: &Spec) -> Result<(), Fault> {
        // A later stage has only a part of the case's formulas, and its sources are not the user's.
        if spec.is_later_stage {
            return Ok(());
        }
        let (added, own): (Vec<_>, Vec<_>) = (parameter_names(&self.document).into_iter())
            .partition(|name| self.changes.new_parameters.iter().any(|added| added == name));
        for name in added {
            require(mentions(&self.document, name), &format!("parameters.{name}"), || {
                format!("the case has no such parameter, and no formula uses it; {}", suggest(name, &own))
            })?;
        }
        for n in (0..spec.vorticity.len()).filter(|_| spec.defaults().refuses_ineffective_keys) {
            let (jet, flux) = (format!("vorticity.{n}.core.jet"), format!("vorticity.{n}.axial_flux"));
            if self.states(&jet) {
                let is_plane = spec.dimensions() == 2 && matches!(spec.vorticity[n], Source::Vortex(_));
                require(!is_plane, &jet, || "is a flow along the vortex, so it needs dimensions = 3")?;
                require(
                    self.states(&flux),
                    &jet,
                    || "gives only the jet's shape; its strength is `axial_flux`",
                )?;
            }
        }
        Ok(())
    }

    /// The keys that the run reads and the case leaves out, each with the value that was chosen.
    #[cfg(feature = "cli")]
    pub(crate) fn defaults(&self, setup: &Setup) -> crate::case::settings::KeysRead {
        setup.keys_read.iter().filter(|(path, _)| !self.states(path)).cloned().collect()
    }

    /// Notes on the keys that the case states and that this run does not read.
    pub(crate) fn unused_settings(&self, setup: &Setup) -> Vec<String> {
        let read: Vec<_> = setup.keys_read.iter().map(|(path, _)| *path).collect();
        let solver = document::get(&self.document, "solver").and_then(Value::as_table);
        let stated = solver.into_iter().flat_map(|table| table.keys()).map(|key| format!("solver.{key}"));
        let unused: Vec<_> = stated.filter(|path| !read.contains(&path.as_str())).collect();
        let settings = (!unused.is_empty())
            .then(|| format!("{} does not use `{}`", setup.settings.solver_name(), unused.join("`, `")));
        let changed = self.changes.paths.iter().filter_map(|path| path.strip_prefix("parameters."));
        let idle = changed.filter(|name| self.stage.is_none() && !mentions(&self.document, name));
        settings.into_iter().chain(idle.map(|name| format!("no formula uses `parameters.{name}`"))).collect()
    }
}
