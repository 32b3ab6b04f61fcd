//! The machine that a command runs on: its memory, its processors, signals, and the other MPI ranks.

mod cgroup;
pub mod cluster;
pub mod memory;
pub mod os;
pub mod process;
pub mod signals;
pub mod threads;
