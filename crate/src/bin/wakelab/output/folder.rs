//! The output folder. Only one run may use it at a time, and no file in it is ever half written.
//!
//! All ranks share the folder. They must call each fallible method together, and all get the same error.

use std::{
    fs::{self, File, TryLockError},
    io::{self, Seek, SeekFrom},
    path::{Path, PathBuf},
};

use wakelab::{Error, internal::Ranks};

use super::atomic::{self, Contents};

const LOCK: &str = ".lock";
const PARTIAL: &str = ".wakelab-partial";

pub struct Folder {
    path: PathBuf,
    ranks: Ranks,
    /// The first rank holds the lock. The system releases it when the process ends, even after a crash.
    _lock: Option<File>,
}

impl Folder {
    pub fn open(path: &Path, ranks: &Ranks) -> Result<Self, Error> {
        let lock = ranks.agree(ranks.is_first().then(|| Self::lock(path)).transpose())?;
        let unseen = || {
            Error::Input(format!(
                "rank {} does not see {}; choose an --out that all the machines share",
                ranks.rank(),
                path.display()
            ))
        };
        ranks.agree(File::open(path.join(LOCK)).map_err(|_| unseen()))?;
        Ok(Self { path: path.to_owned(), ranks: ranks.clone(), _lock: lock })
    }

    fn lock(path: &Path) -> Result<File, Error> {
        // Windows cannot lock or shorten a file that is open only to append.
        let lock = fs::create_dir_all(path)
            .and_then(|()| File::options().write(true).create(true).truncate(false).open(path.join(LOCK)));
        let lock =
            lock.map_err(|error| Error::Input(format!("cannot write to {}: {error}", path.display())))?;
        // Some cluster file systems have no locks; that must not stop a run.
        if matches!(lock.try_lock(), Err(TryLockError::WouldBlock)) {
            return Err(Error::Input(format!(
                "another run is writing to {}; choose another --out",
                path.display()
            )));
        }
        Ok(lock)
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Whether a file exists. A symbolic link counts even if its target is missing.
    pub fn has(&self, name: &str) -> bool {
        self.path.join(name).symlink_metadata().is_ok()
    }

    /// Does work on the first rank alone, and gives every rank its outcome. The work must make no collective call.
    pub fn on_first_rank(&self, work: impl FnOnce(&Self) -> Result<(), Error>) -> Result<(), Error> {
        let alone = Self { path: self.path.clone(), ranks: Ranks::default(), _lock: None };
        self.ranks.agree(if self.ranks.is_first() { work(&alone) } else { Ok(()) })
    }

    /// Replaces a file atomically. Only the first rank calls `contents`.
    pub fn write(&self, name: &str, contents: Contents<'_>) -> Result<(), Error> {
        self.change(name, |path| self.replace(path, PARTIAL, contents))
    }

    /// Like [`Self::write`], but every rank writes a file of its own.
    pub fn write_per_rank(&self, name: &str, contents: Contents<'_>) -> Result<(), Error> {
        self.ranks.agree(self.write_alone(name, contents))
    }

    /// Writes a file of this rank's own. It makes no collective call, so the ranks must then agree on the outcome.
    pub fn write_alone(&self, name: &str, contents: Contents<'_>) -> Result<(), Error> {
        let written =
            self.replace(&self.path.join(name), &format!("{PARTIAL}-{}", self.ranks.rank()), contents);
        written.map_err(|error| self.failure(name, &error))
    }

    /// The temporary file has a fixed name, so that the next run can find it after a kill.
    fn replace(&self, target: &Path, partial: &str, contents: Contents<'_>) -> io::Result<()> {
        let partial = tempfile::Builder::new()
            .prefix(partial)
            .rand_bytes(0)
            .make_in(&self.path, |path| File::create(path))?;
        atomic::replace(target, partial, contents)
    }

    /// Removes the temporary files of ranks that were killed while writing.
    pub fn remove_partial_files(&self) -> Result<(), Error> {
        let is_rank = |rest: &str| rest.strip_prefix('-').is_some_and(|rank| rank.parse::<u32>().is_ok());
        let is_partial = |file: &String| {
            file.strip_prefix(&format!("./{PARTIAL}")).is_some_and(|rest| rest.is_empty() || is_rank(rest))
        };
        self.on_first_rank(|folder| {
            folder.list(".").filter(is_partial).try_for_each(|file| folder.remove(&file))
        })
    }

    fn change(&self, name: &str, change: impl FnOnce(&Path) -> io::Result<()>) -> Result<(), Error> {
        self.on_first_rank(|_| change(&self.path.join(name)).map_err(|error| self.failure(name, &error)))
    }

    /// Adds a line to a file, or leaves the file as it was.
    pub fn append(&self, name: &str, line: Contents<'_>) -> Result<(), Error> {
        self.change(name, |path| {
            let mut file = File::options().write(true).open(path)?;
            let length = file.seek(SeekFrom::End(0))?;
            line(&mut file).inspect_err(|_| drop(file.set_len(length)))
        })
    }

    /// The files in a subfolder, as names within this folder.
    pub fn list(&self, subfolder: &str) -> impl Iterator<Item = String> {
        let entries = fs::read_dir(self.path.join(subfolder)).into_iter().flatten().flatten();
        entries.map(move |entry| format!("{subfolder}/{}", entry.file_name().to_string_lossy()))
    }

    pub fn remove(&self, name: &str) -> Result<(), Error> {
        let path = self.path.join(name);
        self.on_first_rank(|_| match fs::remove_file(&path) {
            Err(error) if error.kind() != io::ErrorKind::NotFound => {
                Err(Error::Run(format!("cannot remove {}: {error}", path.display())))
            }
            _ => Ok(()),
        })
    }

    /// Renames a file that cannot be read to an unused name, and returns that name.
    pub fn rename_unread(&self, name: &str) -> io::Result<String> {
        let free =
            (1..).map(|n| format!("unread-{n}-{name}")).find(|other| !self.has(other)).unwrap_or_default();
        fs::rename(self.path.join(name), self.path.join(&free)).map(|()| free)
    }

    fn failure(&self, name: &str, error: &io::Error) -> Error {
        Error::Run(format!("cannot write {}: {error}", self.path.join(name).display()))
    }
}
