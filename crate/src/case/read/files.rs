//! The data files that a case names.

use std::{
    collections::{BTreeMap, BTreeSet},
    sync::{Arc, OnceLock},
};

use super::{Origin, ezvortex::INITIAL_CONDITION};
use crate::{
    case::{
        Case,
        start::{BodyFileError, SurveyCache},
    },
    numerics::geometry::solid::Solid,
};

/// The attached files, by their paths in the case. Copies of a case share them.
pub(crate) type Files = BTreeMap<String, Arc<File>>;

/// A file's contents, and what has been read from them. A case is set up several times, and a large file is slow to read.
#[derive(Debug)]
pub(crate) struct File {
    pub bytes: Box<[u8]>,
    pub mesh: OnceLock<Result<Solid, BodyFileError>>,
    pub survey: SurveyCache,
}

impl File {
    pub fn new(bytes: &[u8]) -> Arc<Self> {
        Arc::new(Self { bytes: bytes.into(), mesh: OnceLock::new(), survey: SurveyCache::default() })
    }
}

impl Case {
    /// The files that the case names and that are not attached yet, relative to the case file.
    pub fn missing_files(&self) -> Vec<String> {
        let tables = ["vorticity", "bodies"]
            .into_iter()
            .filter_map(|key| self.document.get(key)?.as_array())
            .flatten();
        let paths = tables.filter_map(|table| table.get("path")?.as_str());
        let missing: BTreeSet<_> = paths.filter(|path| !self.files.contains_key(*path)).collect();
        missing.into_iter().map(str::to_owned).collect()
    }

    /// The files that the case uses if they are in its folder: the `ic.dat` of an EZ-Vortex task.
    ///
    /// They replace its sources, so attach them before changing any key.
    pub fn optional_files(&self) -> Vec<String> {
        matches!(self.origin, Origin::Task(_)).then(|| INITIAL_CONDITION.to_owned()).into_iter().collect()
    }

    /// Supplies the contents of a missing or an optional file.
    pub fn attach(&mut self, path: &str, bytes: &[u8]) {
        if path == INITIAL_CONDITION {
            self.place_task_filaments(Some(bytes));
        }
        self.files.insert(path.to_owned(), File::new(bytes));
    }
}
