//! Distributed runs. Those that need `mpirun` are built with `--features mpi`.

mod planning;
#[cfg(feature = "mpi")]
mod ranks;
