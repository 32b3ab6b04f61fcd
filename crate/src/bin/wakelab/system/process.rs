//! The limits and the memory use of this process. They are known only on Linux.

#[cfg(target_os = "linux")]
use rustix::{
    process::{Resource, getrlimit},
    thread::sched_getaffinity,
};

use super::cgroup::{CpuSet, number_after};

/// The processors that this process may run on. The set is empty if they are not known.
pub fn cpu_set() -> CpuSet {
    #[cfg(target_os = "linux")]
    if let Ok(allowed) = sched_getaffinity(None) {
        return std::array::from_fn(|word| {
            (0..64).map(|bit| u64::from(allowed.is_set(64 * word + bit)) << bit).sum()
        });
    }
    CpuSet::default()
}

/// The bytes that `ulimit -v` and `ulimit -d` still allow, if either is set.
#[cfg(target_os = "linux")]
pub fn address_space_left() -> Option<u64> {
    let left = |(resource, used)| Some(getrlimit(resource).current?.saturating_sub(status_bytes(used)?));
    [(Resource::As, "VmSize:"), (Resource::Data, "VmData:")].into_iter().filter_map(left).min()
}

#[cfg(not(target_os = "linux"))]
pub fn address_space_left() -> Option<u64> {
    None
}

/// The peak resident memory, in bytes.
pub fn peak_memory() -> Option<u64> {
    status_bytes("VmHWM:")
}

/// `sysinfo` reports neither `VmData` nor `VmHWM`.
fn status_bytes(label: &str) -> Option<u64> {
    Some(1024 * number_after("/proc/self/status".as_ref(), label)?)
}
