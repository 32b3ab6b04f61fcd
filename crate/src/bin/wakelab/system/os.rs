//! The calls to the operating system that the standard library lacks. They hold the crate's only unsafe code.

use std::{ffi::c_int, fs::File, io};

/// Whether the process was started with this signal ignored, as `nohup` does with SIGHUP.
#[cfg(unix)]
#[expect(unsafe_code)]
pub fn is_ignored(signal: c_int) -> bool {
    // SAFETY: zeros are a valid `sigaction`, and without a new action the call only fills in the old one.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &mut action) == 0 && action.sa_sigaction == libc::SIG_IGN
    }
}

#[cfg(not(unix))]
pub fn is_ignored(_: c_int) -> bool {
    false
}

/// Makes all threads share one heap. Otherwise glibc reserves 64 MiB of addresses for each, which `ulimit -v` counts.
pub fn share_heap() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    #[expect(unsafe_code)]
    // SAFETY: it takes no pointer, and is called before there is a second thread.
    unsafe {
        libc::mallopt(libc::M_ARENA_MAX, 1);
    }
}

/// Waits until a file's contents are on the disk.
pub fn sync(file: &File) -> io::Result<()> {
    let synced = file.sync_data();
    // On macOS, `sync_data` asks the drive to empty its cache. A network share refuses that, but accepts a plain
    // `fsync`.
    #[cfg(unix)]
    if let Some(code) = synced.as_ref().err().and_then(io::Error::raw_os_error)
        && [libc::ENOTSUP, libc::EOPNOTSUPP, libc::ENOTTY, libc::EINVAL].contains(&code)
    {
        return Ok(rustix::fs::fsync(file)?);
    }
    synced
}
