//! Cases: the description of a flow, from its file to its initial state.

mod document;
mod presentation;
mod presets;
mod reader;
pub(crate) mod setup;
pub(crate) mod sources;
pub(crate) mod spec;
mod tracers;
mod validate;

use std::{collections::BTreeMap, sync::Arc};

use serde::{Deserialize, Serialize};
use toml::Value;

pub use self::presets::{Preset, presets};
use self::{setup::Setup, sources::measured};
use crate::{
    error::{Error, Fault, suggest},
    formats::{
        survey::Survey,
        text::{byte_size, decode, excerpt},
    },
};

const MAX_BYTES: usize = 4 << 20;

/// The contents of the files that a case names, by their paths in the case.
pub(crate) type Files = BTreeMap<String, Arc<[u8]>>;

/// The description of a flow and of how to run it.
///
/// A case is validated when it is used, so it may pass through invalid states while it is being changed.
///
/// ```
/// let mut case = wakelab::Case::preset("vortex-pair")?;
/// case.set("viscosity", "-1")?;
/// let error = wakelab::Simulation::new(&case).unwrap_err();
/// assert!(error.to_string().contains("viscosity: must not be negative"));
/// # Ok::<(), wakelab::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Case {
    name: String,
    text: String,
    document: Value,
    /// The paths that `set` has changed, which no line of `text` holds any more.
    overrides: Vec<String>,
    files: Files,
}

/// What a checkpoint remembers of its case.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Fingerprint {
    document: Value,
    /// The CRC-32 of each file.
    files: BTreeMap<String, u32>,
}

impl Case {
    /// Reads a case in TOML or JSON. A survey table is accepted too, and gets a default case around it.
    ///
    /// `name` is the file's name, for messages.
    pub fn parse(name: &str, bytes: &[u8]) -> Result<Self, Error> {
        let lower = name.to_lowercase();
        let named_as = |endings: &[&str]| endings.iter().any(|ending| lower.ends_with(ending));
        let as_case = Self::from_text(name, bytes);
        if as_case.is_ok() || named_as(&[".toml", ".json"]) {
            return as_case;
        }
        let as_survey = Survey::read(bytes).and_then(|survey| measured::default_case(name, &survey));
        match as_survey {
            Ok(text) => {
                let mut case = Self::from_text(name, text.as_bytes())?;
                case.text.clear();
                case.attach(name, bytes);
                Ok(case)
            }
            Err(_) if decode(&bytes[..bytes.len().min(MAX_BYTES)]).contains("[[vorticity]]") => as_case,
            Err(cause) => Err(Error::Input(format!("{name}: {cause}"))),
        }
    }

    /// The built-in case of this name.
    pub fn preset(name: &str) -> Result<Self, Error> {
        let Some(preset) = presets().iter().find(|preset| preset.name == name) else {
            let names: Vec<_> = presets().iter().map(|preset| preset.name).collect();
            return Err(Error::Input(format!(
                "there is no preset `{}`; {}",
                excerpt(name),
                suggest(name, &names)
            )));
        };
        Self::from_text(name, preset.text.as_bytes())
    }

    fn from_text(name: &str, bytes: &[u8]) -> Result<Self, Error> {
        if bytes.len() > MAX_BYTES {
            return Err(Error::Input(format!(
                "{name}: larger than the limit of {} for a case",
                byte_size(MAX_BYTES as f64)
            )));
        }
        let text = decode(bytes);
        let document = document::parse(&text).map_err(|cause| Error::Input(format!("{name}, {cause}")))?;
        Ok(Self { name: name.to_owned(), text, document, overrides: Vec::new(), files: Files::new() })
    }

    /// Changes one key. `path` is like `vorticity.0.core.radius`; `value` is TOML, or else taken as text.
    pub fn set(&mut self, path: &str, value: &str) -> Result<(), Error> {
        let value = value.trim().parse().unwrap_or_else(|_| Value::String(value.trim().to_owned()));
        let mut changed = self.document.clone();
        document::set(&mut changed, path, value)
            .map_err(|cause| Error::Input(format!("cannot set `{}`: {cause}", excerpt(path))))?;
        self.document = changed;
        self.overrides.push(document::keys(path).collect::<Vec<_>>().join("."));
        Ok(())
    }

    /// The files that the case names and that are not attached yet, relative to the case file.
    pub fn missing_files(&self) -> Vec<String> {
        let sources = self.document.get("vorticity").and_then(Value::as_array).into_iter().flatten();
        let paths = sources.filter_map(|source| source.get("path")?.as_str());
        let missing: std::collections::BTreeSet<_> =
            paths.filter(|path| !self.files.contains_key(*path)).collect();
        missing.into_iter().map(str::to_owned).collect()
    }

    /// Supplies the contents of a file that the case names.
    pub fn attach(&mut self, path: &str, bytes: &[u8]) {
        self.files.insert(path.to_owned(), bytes.into());
    }

    /// The case as it stands, changes included, as TOML.
    pub fn to_toml(&self) -> String {
        toml::to_string(&self.document).unwrap_or_default()
    }

    pub(crate) fn setup(&self) -> Result<Setup, Error> {
        validate::read(&self.document)
            .and_then(|spec| Setup::new(spec, &self.files))
            .map_err(|fault| self.locate(&fault))
    }

    /// Adds the file and the line to a fault.
    pub(crate) fn locate(&self, fault: &Fault) -> Error {
        let within = |inner: &str, outer: &str| format!("{inner}.").starts_with(&format!("{outer}."));
        let overridden = self.overrides.iter().any(|path| {
            within(&fault.path, path) || (within(path, &fault.path) && fault.cause.starts_with("unknown key"))
        });
        let place = match document::line_of(&self.text, &fault.path) {
            _ if overridden => ", as changed".to_owned(),
            Some(line) => format!(", line {line}"),
            None => String::new(),
        };
        Error::Input(format!("{}{place}: {fault}", self.name))
    }

    pub(crate) fn fingerprint(&self) -> Fingerprint {
        let files = self.files.iter().map(|(path, bytes)| (path.clone(), crc32fast::hash(bytes))).collect();
        Fingerprint { document: self.document.clone(), files }
    }
}

impl Fingerprint {
    /// The first key or file that makes `other` a different flow. How far and how finely to step may differ.
    pub fn conflict(&self, other: &Self) -> Option<String> {
        const FREE: [&str; 6] = ["title", "description", "time", "view", "sliders", "theory"];
        document::first_difference(Some(&self.document), Some(&other.document), "", &FREE).or_else(|| {
            self.files
                .iter()
                .find(|(path, crc)| other.files.get(*path) != Some(crc))
                .map(|(path, _)| path.clone())
        })
    }
}
