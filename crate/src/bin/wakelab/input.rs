//! Reads a case and the files that it names, and keeps the results from overwriting them.

use std::{
    collections::BTreeSet,
    fs::File,
    io::Read,
    path::{Path, PathBuf},
    sync::Mutex,
};

use wakelab::{Case, Error, internal::byte_size};

use crate::{commands::arguments::CaseArgs, system::memory, terminal::activity};

pub const MAX_FILE_BYTES: u64 = 256 << 20;

/// The canonical path of every input file that has been read.
static INPUTS: Mutex<BTreeSet<PathBuf>> = Mutex::new(BTreeSet::new());

/// Reads the case, applies the changes on the command line, and attaches its files.
pub fn load(arguments: &CaseArgs) -> Result<Case, Error> {
    activity::during(&format!("reading {}", arguments.case.display()), || read_case(arguments))
}

fn read_case(arguments: &CaseArgs) -> Result<Case, Error> {
    let (path, name) = (&arguments.case, arguments.case.to_string_lossy());
    let is_bare_word = !name.contains(['.', '/', '\\']);
    let mut case = if is_bare_word && !path.is_file() {
        Case::preset(&name)?
    } else {
        let bytes = read_input(path)?;
        memory::require_to_read(path, Case::memory_to_parse(&bytes))?;
        Case::parse_with_survey_options(&name, &bytes, &arguments.survey.options())?
    };
    let folder = path.parent().unwrap_or(Path::new(""));
    for file in case.optional_files().iter().filter(|file| folder.join(file).exists()) {
        case.attach(file, &read_input(&folder.join(file))?);
    }
    case.set_survey_options(&arguments.survey.options())?;
    for change in &arguments.set {
        let (key, value) = change
            .split_once('=')
            .ok_or_else(|| Error::Input(format!("--set takes PATH=VALUE, not `{change}`")))?;
        case.set(key, value)?;
    }
    attach_files(&mut case, path).map(|()| case)
}

/// Reads the files that a case names, from beside the case at `path`.
pub fn attach_files(case: &mut Case, path: &Path) -> Result<(), Error> {
    for file in case.missing_files() {
        // A case written on Windows may be run anywhere.
        let bytes = read_input(&path.parent().unwrap_or(Path::new("")).join(file.replace('\\', "/")));
        let fault = |error| Error::Input(format!("{} names the file `{file}`: {error}", path.display()));
        case.attach(&file, &bytes.map_err(fault)?);
    }
    Ok(())
}

/// Whether a case or a survey was read from this file, or a case names it.
pub fn is_input(path: &Path) -> bool {
    path.canonicalize().is_ok_and(|real| INPUTS.lock().is_ok_and(|inputs| inputs.contains(&real)))
}

/// Fails if `path` is an input, which not even `--overwrite` may remove.
pub fn protect(path: &Path) -> Result<(), Error> {
    if is_input(path) {
        return Err(Error::Input(format!(
            "{} is an input of this run, but the results would replace it; choose another --out",
            path.display()
        )));
    }
    Ok(())
}

/// Reads a file, and records it as an input.
pub fn read_input(path: &Path) -> Result<Vec<u8>, Error> {
    INPUTS.lock().iter_mut().for_each(|inputs| inputs.extend(path.canonicalize()));
    read(path, MAX_FILE_BYTES)
}

pub fn read(path: &Path, limit: u64) -> Result<Vec<u8>, Error> {
    let fault = |cause: String| Error::Input(format!("cannot read {}: {cause}", path.display()));
    let too_large = || fault(format!("it is larger than the limit of {}", byte_size(limit as f64)));
    let file = File::open(path).map_err(|error| fault(error.to_string()))?;
    let length = file.metadata().map_or(0, |metadata| metadata.len());
    if length > limit {
        return Err(too_large());
    }
    // The caller keeps a copy of the bytes.
    memory::require_to_read(path, 2.0 * length as f64)?;
    // A pipe or a device has no length to check.
    let mut bytes = Vec::with_capacity(length as usize);
    file.take(limit.saturating_add(1)).read_to_end(&mut bytes).map_err(|error| fault(error.to_string()))?;
    if bytes.len() as u64 > limit { Err(too_large()) } else { Ok(bytes) }
}
