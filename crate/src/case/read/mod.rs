//! Reads a case from a case file or a checkpoint, or makes one for a data file that is opened by itself.

mod body;
pub(super) mod deserializer;
pub(crate) mod document;
mod ezvortex;
pub(super) mod files;
mod memory;
pub(crate) mod survey;

use std::sync::Arc;

use serde::Deserialize;
use toml::{Table, Value};

use self::{
    document::SyntaxError,
    ezvortex::TaskError,
    files::{File, Files},
};
use super::{
    Case, Fingerprint,
    resolution::Resolution,
    start::{BodyFileError, is_mesh},
};
use crate::{
    error::Error,
    formats::{
        container,
        ezvortex::{EzVortexError, Kind, Task, recognize},
        outline,
        survey::{SurveyError, SurveyOptions},
        text::{byte_size, decode},
    },
};

/// The largest case file.
const MAX_BYTES: usize = 4 << 20;

/// What a case was made from, where that decides how it responds to later changes.
#[derive(Clone, Debug)]
pub(super) enum Origin {
    /// The document is complete as it stands.
    Document,
    /// A checkpoint, whose case has a text but no file with those lines.
    Checkpoint,
    /// An airfoil or a mesh, whose case has such a text too.
    Body,
    /// An EZ-Vortex task, whose filaments an `ic.dat` may replace.
    Task(Task),
    /// A survey that was read with these options. The case's scales change when they do.
    Survey(SurveyOptions),
}

/// Why a data file does not make a case.
#[derive(Clone, Debug, thiserror::Error)]
pub(crate) enum ImportError {
    #[error(transparent)]
    EzVortex(#[from] EzVortexError),
    #[error(transparent)]
    Task(#[from] TaskError),
    #[error(transparent)]
    Body(#[from] BodyFileError),
    #[error("{0}{help}", help = survey::help(.0))]
    Survey(#[from] SurveyError),
    #[error("the survey holds no vorticity")]
    NoVorticity,
    /// The file's name or its scales cannot be written in a case.
    #[error(transparent)]
    Syntax(#[from] SyntaxError),
}

impl Case {
    /// Reads a case in TOML or JSON. For a survey, an EZ-Vortex file, an airfoil or a mesh, it makes a case that runs that
    /// file. For a checkpoint, it returns the case that wrote it, to pass to [`crate::Simulation::resume`].
    ///
    /// `name` is the file's name, for messages.
    pub fn parse(name: &str, bytes: &[u8]) -> Result<Self, Error> {
        Self::parse_with_survey_options(name, bytes, &SurveyOptions::default())
    }

    /// The same as [`Case::parse`], but a survey is read with these options from the start. Any other file ignores them.
    #[doc(hidden)]
    pub fn parse_with_survey_options(
        name: &str,
        bytes: &[u8],
        options: &SurveyOptions,
    ) -> Result<Self, Error> {
        if Self::is_checkpoint(bytes) {
            return Self::from_checkpoint(name, bytes);
        }
        match Self::from_text(name, bytes) {
            Err(_) if !looks_like_case(name, bytes) => {
                Self::import(name, bytes, options).map_err(|cause| Error::Input(format!("{name}: {cause}")))
            }
            case => case,
        }
    }

    /// Whether a file that begins with these bytes is a checkpoint.
    #[doc(hidden)]
    pub fn is_checkpoint(start: &[u8]) -> bool {
        start.starts_with(container::MAGIC)
    }

    fn from_checkpoint(name: &str, bytes: &[u8]) -> Result<Self, Error> {
        #[derive(Deserialize)]
        struct Header {
            case: Fingerprint,
            #[serde(default = "Resolution::of_format_1")]
            resolution: Resolution,
        }
        let (header, _): (Header, _) =
            container::Reader::open(bytes).map_err(|cause| Error::Input(format!("{name}: {cause}")))?;
        let resolution = Some(header.resolution).filter(|stored| stored.is_valid()).unwrap_or_default();
        let Fingerprint { document, text, .. } = header.case;
        Ok(Self { resolution, text, origin: Origin::Checkpoint, ..Self::from_document(name, document) })
    }

    pub(super) fn from_text(name: &str, bytes: &[u8]) -> Result<Self, Error> {
        if bytes.len() > MAX_BYTES {
            let limit = byte_size(MAX_BYTES as f64);
            return Err(Error::Input(format!("{name}: larger than the limit of {limit} for a case")));
        }
        let text = decode(bytes);
        let document = document::parse(&text).map_err(|cause| Error::Input(format!("{name}, {cause}")))?;
        if document.as_table().is_some_and(Table::is_empty) {
            return Err(Error::Input(format!("{name}: the file is empty, or holds only comments")));
        }
        Ok(Self { text, ..Self::from_document(name, document) })
    }

    /// Makes the case for a data file.
    fn import(name: &str, bytes: &[u8], options: &SurveyOptions) -> Result<Self, ImportError> {
        full_module_only!();
        match recognize(name, bytes) {
            Some(Kind::Task) => Self::for_task(name, bytes),
            Some(Kind::Snapshots) => Self::for_snapshots(name, File::new(bytes)),
            None if is_mesh(name) || outline::is_outline(&leading_text(bytes)) => {
                Self::for_body(name, File::new(bytes))
            }
            None => Self::for_survey(name, File::new(bytes), options),
        }
    }

    /// A case whose document refers to the one file `name`.
    fn with_file(name: &str, file: Arc<File>, document: Value) -> Self {
        Self { files: Files::from([(name.to_owned(), file)]), ..Self::from_document(name, document) }
    }

    fn from_document(name: &str, document: impl Into<Arc<Value>>) -> Self {
        Self {
            name: name.to_owned(),
            text: String::new(),
            document: document.into(),
            changes: Default::default(),
            resolution: Resolution::default(),
            files: Files::new(),
            origin: Origin::Document,
            import_error: None,
            stage: None,
            air: Default::default(),
        }
    }
}

/// Whether a file that does not parse as a case was still meant to be one, so that its syntax error is to be reported.
fn looks_like_case(name: &str, bytes: &[u8]) -> bool {
    let (lower, text) = (name.to_ascii_lowercase(), leading_text(bytes));
    let has_heading =
        ["[[vorticity]]", "[[bodies]]", "[domain]"].iter().any(|heading| text.contains(heading));
    lower.ends_with(".toml") || lower.ends_with(".json") || (has_heading && recognize(name, bytes).is_none())
}

fn leading_text(bytes: &[u8]) -> String {
    decode(&bytes[..bytes.len().min(MAX_BYTES)])
}

/// The last part of a path, with either kind of slash.
fn file_name(path: &str) -> &str {
    path.rsplit(['/', '\\']).next().unwrap_or(path)
}
