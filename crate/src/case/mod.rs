//! Cases: the description of a flow, from its file to its initial state.
//!
//! `read` turns a file into a document, a tree of keys that `edit` may change. `check` turns the document into a valid
//! `spec`. `setup` adds what a solver is built from: the initial flow (`start`) and the method's `settings`.

pub(crate) mod check;
mod cores;
mod edit;
mod fingerprint;
mod format_1;
#[cfg(any(target_arch = "wasm32", test))]
mod page;
mod presets;
pub(crate) mod read;
pub(crate) mod resolution;
pub(crate) mod settings;
pub(crate) mod setup;
pub(crate) mod spec;
mod stages;
pub(crate) mod start;
mod text;

use std::sync::Arc;

use toml::Value;

pub(crate) use self::fingerprint::Fingerprint;
pub use self::presets::{Preset, presets};
use self::{
    edit::Changes,
    read::{ImportError, Origin, document, files::Files},
    resolution::Resolution,
    setup::Setup,
    spec::Spec,
};
use crate::{
    error::{Error, Fault},
    numerics::ambient::Air,
};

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
    /// The name of its file or preset, for messages.
    name: String,
    /// The text of its file, or nothing if it had no case file.
    text: String,
    /// The tree of its keys. Copies of the case share it, since it may be large.
    document: Arc<Value>,
    changes: Changes,
    resolution: Resolution,
    files: Files,
    origin: Origin,
    /// An error that waits until the case is used, since a survey's option or an attached file may still mend it.
    import_error: Option<ImportError>,
    /// Its index in `[[stages]]`, if it is a later stage of another case.
    stage: Option<usize>,
    /// The state in which the stages before it have left the air.
    air: Air,
}

impl Case {
    /// Whether the case gives a value at `path`.
    pub(crate) fn states(&self, path: &str) -> bool {
        document::get(&self.document, path).is_some()
    }

    /// Checks the case, without reading its data files.
    pub(crate) fn spec(&self) -> Result<Spec, CaseError> {
        if let Some(cause) = &self.import_error {
            return Err(CaseError {
                file: self.name.clone(),
                line: None,
                is_changed: false,
                fault: Fault::new("", cause),
            });
        }
        let mut spec = check::read(&self.document, self.resolution).map_err(|fault| self.error_of(&fault))?;
        (spec.is_later_stage, spec.air) = (self.stage.is_some(), self.air);
        spec.case_memory = self.memory();
        self.check_all_used(&spec).map_err(|fault| self.error_of(&fault))?;
        self.check_stages(&spec).map(|_| spec)
    }

    /// Checks the case, and prepares its initial flow and its solver's settings.
    pub(crate) fn setup(&self) -> Result<Setup, CaseError> {
        let mut setup = Setup::new(self.spec()?, &self.files).map_err(|fault| self.error_of(&fault))?;
        let notes = self.unused_settings(&setup);
        setup.remarks.notes.extend(notes);
        Ok(setup)
    }

    /// Adds the file's name and the line to a fault.
    pub(crate) fn locate(&self, fault: &Fault) -> Error {
        self.error_of(fault).into()
    }

    pub(crate) fn error_of(&self, fault: &Fault) -> CaseError {
        let fault = self.in_whole_case(fault);
        let is_changed = self.changes.include(&fault.path);
        let has_lines = !is_changed && !matches!(self.origin, Origin::Checkpoint | Origin::Body);
        let line = document::line_of(&self.text, &fault.path).filter(|_| has_lines);
        CaseError { file: self.name.clone(), line, is_changed, fault }
    }
}

/// What is wrong with a case, and where.
#[derive(Debug)]
pub(crate) struct CaseError {
    file: String,
    pub line: Option<usize>,
    /// Whether the value at fault was set after the file was read, and so has no line.
    is_changed: bool,
    pub fault: Fault,
}

impl From<CaseError> for Error {
    fn from(CaseError { file, line, is_changed, fault }: CaseError) -> Self {
        Self::Input(match line {
            Some(line) => format!("{file}, line {line}: {fault}"),
            None if is_changed => format!("{file}, as changed: {fault}"),
            None => format!("{file}: {fault}"),
        })
    }
}
