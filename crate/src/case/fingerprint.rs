//! Whether a checkpoint belongs to a case.

use std::{collections::BTreeMap, sync::Arc};

use serde::{Deserialize, Serialize};
use toml::{Table, Value};

use super::{Case, read::document, spec::Addition, stages::MAX_STAGES};

/// The keys that may change when a run is resumed: they say how far and how finely to step, or how to show the result.
/// The simulation itself compares the additions, since only those of the past matter.
const FREE_KEYS: [&str; 11] = [
    "title",
    "description",
    "source",
    "time",
    "view",
    "sliders",
    "theory",
    "sweep",
    "output.replay",
    "output.ezvortex.history",
    "additions",
];

/// What a checkpoint stores of its case.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Fingerprint {
    pub(super) document: Arc<Value>,
    /// The text of the case's file, for its comments and its order. The document may have changed since it was read.
    #[serde(default)]
    pub(super) text: String,
    /// The CRC-32 of each attached file.
    files: BTreeMap<String, u32>,
}

impl Case {
    /// The CRC-32 of each attached file, by its path.
    #[doc(hidden)]
    pub fn checksums(&self) -> BTreeMap<String, u32> {
        self.files.iter().map(|(path, file)| (path.clone(), crc32fast::hash(&file.bytes))).collect()
    }

    pub(crate) fn fingerprint(&self) -> Fingerprint {
        Fingerprint { document: self.document.clone(), text: self.text.clone(), files: self.checksums() }
    }
}

impl Fingerprint {
    /// Writes vortices that were added to the running flow into the case.
    pub fn record(&mut self, addition: &Addition) {
        addition.append_to(Arc::make_mut(&mut self.document));
    }

    /// The first key or file that makes `other` a different flow, for a run that has reached `stage`, counted from 0.
    /// Stages that have not begun may differ, and so may the keys in `also_free`.
    pub fn conflict(&self, other: &Self, stage: usize, also_free: &[&str]) -> Option<String> {
        let ahead = (stage..MAX_STAGES).map(|n| format!("stages.{n}"));
        let begun = (0..stage.min(MAX_STAGES)).flat_map(|n| FREE_KEYS.map(|key| format!("stages.{n}.{key}")));
        let in_stages: Vec<_> = ahead.chain(begun).collect();
        let free: Vec<_> = FREE_KEYS
            .into_iter()
            .chain(also_free.iter().copied())
            .chain(in_stages.iter().map(String::as_str))
            .chain((!document::has_survey(&self.document)).then_some("format"))
            .collect();
        first_difference(Some(&self.document), Some(&other.document), "", &free).or_else(|| {
            self.files
                .iter()
                .find(|(path, crc)| other.files.get(*path) != Some(crc))
                .map(|(path, _)| path.clone())
        })
    }
}

/// The path of the first value that differs, outside the paths in `free`.
fn first_difference(a: Option<&Value>, b: Option<&Value>, path: &str, free: &[&str]) -> Option<String> {
    let number = |value: &Value| value.as_float().or(value.as_integer().map(|whole| whole as f64));
    let under = |key: &str| if path.is_empty() { key.to_owned() } else { format!("{path}.{key}") };
    match (a, b) {
        _ if free.contains(&path) || a == b => None,
        (Some(Value::Array(a)), Some(Value::Array(b))) => (0..a.len().max(b.len()))
            .find_map(|n| first_difference(a.get(n), b.get(n), &under(&n.to_string()), free)),
        (Some(Value::Table(_)) | None, Some(Value::Table(_)) | None) => {
            let mut keys = [a, b].into_iter().flatten().filter_map(Value::as_table).flat_map(Table::keys);
            keys.find_map(|key| {
                first_difference(a.and_then(|a| a.get(key)), b.and_then(|b| b.get(key)), &under(key), free)
            })
        }
        (Some(a), Some(b))
            if a.type_str() != b.type_str() && number(a).is_some() && number(a) == number(b) =>
        {
            None
        }
        _ => Some(path.to_owned()),
    }
}
