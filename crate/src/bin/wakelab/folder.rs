//! The output folder: one run at a time, and no file ever half written.

use std::{
    fs::{self, File, TryLockError},
    io::{self, BufWriter, Write},
    path::{Path, PathBuf},
};

use wakelab::Error;

const LOCK: &str = ".lock";
const PARTIAL: &str = ".partial";

pub struct Folder {
    path: PathBuf,
    /// The system releases it when the process ends, however it ends.
    _lock: File,
}

impl Folder {
    pub fn open(path: &Path) -> Result<Self, Error> {
        let lock = fs::create_dir_all(path)
            .and_then(|()| File::options().append(true).create(true).open(path.join(LOCK)));
        let lock =
            lock.map_err(|error| Error::Input(format!("cannot write to {}: {error}", path.display())))?;
        // Some cluster file systems have no locks; that must not stop a run.
        if matches!(lock.try_lock(), Err(TryLockError::WouldBlock)) {
            return Err(Error::Input(format!(
                "another run is writing to {}; choose another --out",
                path.display()
            )));
        }
        Ok(Self { path: path.to_owned(), _lock: lock })
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn has(&self, name: &str) -> bool {
        self.path.join(name).exists()
    }

    /// Replaces a file in one move, once its contents are on the disk.
    pub fn write(
        &self,
        name: &str,
        contents: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Result<(), Error> {
        replace(&self.path.join(name), &self.path.join(PARTIAL), contents)
            .map_err(|error| self.failure(name, &error))
    }

    /// Adds a line to a file, or leaves the file as it was.
    pub fn append(&self, name: &str, line: &str) -> Result<(), Error> {
        let append = || {
            let mut file = File::options().append(true).open(self.path.join(name))?;
            let length = file.metadata()?.len();
            file.write_all(line.as_bytes()).inspect_err(|_| drop(file.set_len(length)))
        };
        append().map_err(|error| self.failure(name, &error))
    }

    /// The files in a subfolder, as names within this folder.
    pub fn list(&self, subfolder: &str) -> impl Iterator<Item = String> {
        let entries = fs::read_dir(self.path.join(subfolder)).into_iter().flatten().flatten();
        entries.map(move |entry| format!("{subfolder}/{}", entry.file_name().to_string_lossy()))
    }

    pub fn remove(&self, name: &str) -> Result<(), Error> {
        match fs::remove_file(self.path.join(name)) {
            Err(error) if error.kind() != io::ErrorKind::NotFound => Err(self.failure(name, &error)),
            _ => Ok(()),
        }
    }

    fn failure(&self, name: &str, error: &io::Error) -> Error {
        Error::Run(format!("cannot write {}: {error}", self.path.join(name).display()))
    }
}

/// Writes to `partial`, and moves that to `target` once it is on the disk.
pub fn replace(
    target: &Path,
    partial: &Path,
    contents: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    let write = || {
        let mut file = BufWriter::new(File::create(partial)?);
        contents(&mut file)?;
        file.into_inner()?.sync_data()?;
        target.parent().map_or(Ok(()), fs::create_dir_all)?;
        fs::rename(partial, target)
    };
    write().inspect_err(|_| drop(fs::remove_file(partial)))
}
