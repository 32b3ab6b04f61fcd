//! The `wakelab` binary, run as a user runs it.

mod commands;
mod convergence;
mod ensembles;
mod ezvortex;
mod jobs;
#[cfg(target_os = "linux")]
mod memory_caps;
mod overwriting;
pub mod patches;
mod pictures;
#[cfg(unix)]
pub mod signals;
