//! Cases: the description of a flow, from its file to its initial state.

mod check;
mod edit;
mod fingerprint;
mod format_1;
mod presets;
pub(crate) mod read;
pub(crate) mod resolution;
pub(crate) mod settings;
pub(crate) mod setup;
pub(crate) mod spec;
mod stages;
pub(crate) mod start;

use std::sync::Arc;

use serde::Deserialize;
use toml::Value;

pub(crate) use self::fingerprint::Fingerprint;
pub use self::presets::{Preset, presets};
use self::{
    read::{
        document,
        files::{File, Files},
    },
    resolution::Resolution,
    setup::Setup,
};
use crate::{
    error::{Error, Fault, suggest},
    formats::{
        container,
        ezvortex::{self, Kind, Snapshots, Task},
        outline,
        survey::SurveyOptions,
        text::{byte_size, decode, excerpt},
    },
};

const MAX_BYTES: usize = 4 << 20;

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
    /// Copies of the case share it, since it may be large.
    document: Arc<Value>,
    /// The paths that `set` has changed, which no line of `text` holds any more.
    overrides: Vec<String>,
    /// The parameters that `set` has added.
    added_parameters: Vec<String>,
    pub(crate) resolution: Resolution,
    files: Files,
    /// The EZ-Vortex task that it was made from.
    task: Option<Task>,
    /// How the survey that it was made round was read.
    survey_options: Option<SurveyOptions>,
    /// What keeps that task or survey from running, if anything does.
    fault: Option<String>,
    /// Its place in `[[stages]]`, if it was made from one.
    stage: Option<usize>,
}

impl Case {
    /// Reads a case in TOML or JSON. A survey table, a file of EZ-Vortex, an airfoil or a mesh is accepted too,
    /// and gets a case around it. A checkpoint gives the case that wrote it, for [`crate::Simulation::resume`].
    ///
    /// `name` is the file's name, for messages.
    pub fn parse(name: &str, bytes: &[u8]) -> Result<Self, Error> {
        if Self::is_checkpoint(bytes) {
            #[derive(Deserialize)]
            struct Header {
                case: Fingerprint,
                #[serde(default = "Resolution::of_format_1")]
                resolution: Resolution,
            }
            let (header, _): (Header, _) =
                container::Reader::open(bytes).map_err(|cause| Error::Input(format!("{name}: {cause}")))?;
            let resolution = Some(header.resolution).filter(|stored| stored.is_valid()).unwrap_or_default();
            return Ok(Self { resolution, ..Self::from_document(name, header.case.document) });
        }
        let lower = name.to_lowercase();
        let named_as = |endings: &[&str]| endings.iter().any(|ending| lower.ends_with(ending));
        let as_case = Self::from_text(name, bytes);
        if as_case.is_ok() || named_as(&[".toml", ".json"]) {
            return as_case;
        }
        let start = decode(&bytes[..bytes.len().min(MAX_BYTES)]);
        let file = File::new(bytes);
        let imported = match ezvortex::recognize(name, bytes) {
            Some(Kind::Task) => Task::read(bytes).map_err(|error| error.to_string()).map(|task| {
                let mut case = Self::from_document(name, Value::Table(read::ezvortex::task_case(&task)));
                case.task = Some(task);
                case.place_task(None);
                case
            }),
            Some(Kind::Snapshots) => Snapshots::read(bytes)
                .map_err(|error| error.to_string())
                .map(|snapshots| Self::around(name, file, read::ezvortex::snapshots_case(name, &snapshots))),
            None if ["[[vorticity]]", "[[bodies]]", "[domain]"]
                .iter()
                .any(|heading| start.contains(heading)) =>
            {
                return as_case;
            }
            None if start::walls::files::is_mesh(name) || outline::is_outline(&start) => {
                start::walls::files::default_case(name, &file)
                    .and_then(|text| document::parse(&text))
                    .map(|document| Self::around(name, file, document))
            }
            None => Self::around_survey(name, file),
        };
        imported.map_err(|cause| Error::Input(format!("{name}: {cause}")))
    }

    /// Whether a file that starts so is a checkpoint.
    #[doc(hidden)]
    pub fn is_checkpoint(start: &[u8]) -> bool {
        start.starts_with(container::MAGIC)
    }

    /// A case that names the file `name`.
    fn around(name: &str, file: Arc<File>, document: Value) -> Self {
        Self { files: Files::from([(name.to_owned(), file)]), ..Self::from_document(name, document) }
    }

    fn from_document(name: &str, document: impl Into<Arc<Value>>) -> Self {
        Self {
            name: name.to_owned(),
            text: String::new(),
            document: document.into(),
            overrides: Vec::new(),
            added_parameters: Vec::new(),
            resolution: Resolution::default(),
            files: Files::new(),
            task: None,
            survey_options: None,
            fault: None,
            stage: None,
        }
    }

    fn place_task(&mut self, initial_condition: Option<&[u8]>) {
        let (Some(task), Value::Table(document)) = (&self.task, Arc::make_mut(&mut self.document)) else {
            return;
        };
        document.retain(|key, _| !["parameters", "domain"].contains(&key));
        self.fault =
            read::ezvortex::task_filaments(task, initial_condition).map(|keys| document.extend(keys)).err();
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
        if document.as_table().is_some_and(toml::Table::is_empty) {
            return Err(Error::Input(format!("{name}: the file is empty, or holds only comments")));
        }
        Ok(Self { text, ..Self::from_document(name, document) })
    }

    /// Changes one key. `path` is like `vorticity.0.core.radius`; `value` is TOML, or else taken as text.
    pub fn set(&mut self, path: &str, value: &str) -> Result<(), Error> {
        let value = value.trim().parse().unwrap_or_else(|_| Value::String(value.trim().to_owned()));
        self.change(path, value)?;
        self.follow_survey();
        Ok(())
    }

    fn change(&mut self, path: &str, value: Value) -> Result<(), Error> {
        let mut changed = Value::clone(&self.document);
        document::set(&mut changed, path, value)
            .map_err(|cause| Error::Input(format!("cannot set `{}`: {cause}", excerpt(path))))?;
        // A slider goes with the table that held its number.
        let orphaned = |slider: &Value| {
            let path = slider.get("path").and_then(Value::as_str).unwrap_or_default();
            document::get(&self.document, path).is_some() && document::get(&changed, path).is_none()
        };
        if let Some(sliders) = changed.get("sliders").and_then(Value::as_array) {
            changed["sliders"] =
                Value::Array(sliders.iter().filter(|slider| !orphaned(slider)).cloned().collect());
        }
        let (known, names) =
            (check::unused::parameter_names(&self.document), check::unused::parameter_names(&changed));
        self.added_parameters
            .extend(names.into_iter().filter(|name| !known.contains(name)).map(str::to_owned));
        self.document = changed.into();
        self.overrides.push(document::keys(path).collect::<Vec<_>>().join("."));
        Ok(())
    }

    /// Appends a polygon to the bodies.
    #[doc(hidden)]
    pub fn add_obstacle(&mut self, points: &[[f64; 2]]) -> Result<(), Error> {
        let count = self.document.get("bodies").and_then(Value::as_array).map_or(0, Vec::len);
        self.set(&format!("bodies.{count}"), &format!("{{ shape = 'polygon', points = {points:?} }}"))
    }

    /// The files that the case names and that are not attached yet, relative to the case file.
    pub fn missing_files(&self) -> Vec<String> {
        let sources = ["vorticity", "bodies"]
            .into_iter()
            .filter_map(|key| self.document.get(key)?.as_array())
            .flatten();
        let paths = sources.filter_map(|source| source.get("path")?.as_str());
        let missing: std::collections::BTreeSet<_> =
            paths.filter(|path| !self.files.contains_key(*path)).collect();
        missing.into_iter().map(str::to_owned).collect()
    }

    /// The files that the case uses if they stand beside it: the `ic.dat` of an EZ-Vortex task.
    ///
    /// They replace its sources, so attach them before changing any key.
    pub fn optional_files(&self) -> Vec<String> {
        self.task.iter().map(|_| read::ezvortex::INITIAL_CONDITION.to_owned()).collect()
    }

    /// Supplies the contents of a missing or an optional file.
    pub fn attach(&mut self, path: &str, bytes: &[u8]) {
        if path == read::ezvortex::INITIAL_CONDITION {
            self.place_task(Some(bytes));
        }
        self.files.insert(path.to_owned(), File::new(bytes));
    }

    /// The case as it stands, changes included, as TOML.
    pub fn to_toml(&self) -> String {
        toml::to_string(&self.document).unwrap_or_default()
    }

    /// Whether it has a key.
    pub(crate) fn states(&self, path: &str) -> bool {
        document::get(&self.document, path).is_some()
    }

    pub(crate) fn spec(&self) -> Result<spec::Spec, Error> {
        if let Some(cause) = &self.fault {
            return Err(Error::Input(format!("{}: {cause}", self.name)));
        }
        let mut spec = check::read(&self.document, self.resolution).map_err(|fault| self.locate(&fault))?;
        spec.is_later_stage = self.stage.is_some();
        spec.case_memory = self.memory();
        self.check_all_used(&spec).map_err(|fault| self.locate(&fault))?;
        self.check_stages(&spec).map(|_| spec)
    }

    pub(crate) fn setup(&self) -> Result<Setup, Error> {
        let mut setup = Setup::new(self.spec()?, &self.files).map_err(|fault| self.locate(&fault))?;
        let notes = self.unused_settings(&setup);
        setup.remarks.notes.extend(notes);
        Ok(setup)
    }

    /// Adds the file and the line to a fault.
    pub(crate) fn locate(&self, fault: &Fault) -> Error {
        let fault = &self.in_file(fault);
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
}
