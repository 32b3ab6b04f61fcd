//! Replaces a file in one step, so that no reader and no crash ever sees it half written.

use std::{
    fs::{self, File},
    io::{self, BufWriter, Write},
    path::Path,
};

use tempfile::NamedTempFile;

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
