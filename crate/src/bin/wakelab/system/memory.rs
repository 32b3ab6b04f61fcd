//! The memory that a command may use.

use std::{path::Path, sync::LazyLock};

use sysinfo::System;
use wakelab::{Error, internal::MemoryShortage};

use super::{cgroup::ControlGroups, os, process};

/// The bytes set aside for what no estimate counts: the recording, the pictures and file buffers.
const RESERVE: u64 = 64 << 20;

/// Keeps the allocator from wasting a limited address space. Call it before any thread starts.
pub fn prepare() {
    if process::address_space_left().is_some() {
        os::share_heap();
    }
}

/// The bytes that this process may use: the least that the machine, its control groups and `ulimit` allow, minus a
/// reserve.
///
/// The machine's and the groups' memory is divided among the `processes`.
pub fn available(processes: usize) -> u64 {
    // Measure this only once, before the case is read. The estimate counts the case, and freed addresses are reused.
    static ADDRESS_SPACE: LazyLock<Option<u64>> = LazyLock::new(process::address_space_left);
    let mut system = System::new();
    system.refresh_memory();
    let machine = Some(system.available_memory()).filter(|&bytes| bytes > 0).unwrap_or(8 << 30);
    let shared =
        ControlGroups::default().memory_left().map_or(machine, |group| group.min(machine)) / processes as u64;
    let bytes = ADDRESS_SPACE.map_or(shared, |own| own.min(shared));
    bytes - RESERVE.min(bytes / 4)
}

/// Fails if reading a file needs more memory than is available.
pub fn require_to_read(path: &Path, needed: f64) -> Result<(), Error> {
    MemoryShortage::check(needed, available(1) as f64)
        .map_err(|shortage| Error::Input(format!("{}: reading it needs {shortage}", path.display())))
}
