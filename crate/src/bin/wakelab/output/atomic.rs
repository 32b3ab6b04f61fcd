//! Replaces a file in one step, so that no reader and no crash ever sees it half written.

use std::{
    fs::{self, File},
    io::{self, BufWriter, Write},
    path::Path,
};

use tempfile::NamedTempFile;
use wakelab::Error;

use crate::system::os;

/// A function that writes the contents of a file.
pub type Contents<'a> = &'a dyn Fn(&mut dyn Write) -> io::Result<()>;

/// Writes to `partial`, and renames that to `target` once it is on the disk. After a failure, `partial` is removed.
pub fn replace(target: &Path, partial: NamedTempFile<File>, contents: Contents<'_>) -> io::Result<()> {
    // Keep the permissions of the old file. Some file systems have none to set.
    #[cfg(unix)]
    if let Some(old) = fs::metadata(target).ok().filter(fs::Metadata::is_file) {
        partial.as_file().set_permissions(old.permissions()).ok();
    }
    let mut out = BufWriter::new(partial.as_file());
    contents(&mut out)?;
    os::sync(out.into_inner().map_err(io::IntoInnerError::into_error)?)?;
    target.parent().map_or(Ok(()), fs::create_dir_all)?;
    partial.persist(target)?;
    Ok(())
}

/// Writes one file in a folder of the user's own, where the temporary file must take an unused name.
pub fn write_among_other_files(
    path: &Path,
    may_overwrite: bool,
    contents: Contents<'_>,
) -> Result<(), Error> {
    // A symbolic link counts as existing even if its target is missing.
    if path.symlink_metadata().is_ok() && !may_overwrite {
        return Err(Error::Input(format!("{} exists; add --overwrite to replace it", path.display())));
    }
    tempfile::Builder::new()
        .make_in(path.with_file_name("."), |path| File::create_new(path))
        .and_then(|partial| replace(path, partial, contents))
        .map_err(|error| Error::Run(format!("cannot write {}: {error}", path.display())))
}
