//! The other processes that a launcher such as `mpirun` has started with this one.

mod launcher;
#[cfg(feature = "mpi")]
mod mpi;

use std::sync::atomic::{AtomicU64, Ordering};

use wakelab::{Error, internal::Ranks};

use self::launcher::launch;
use super::memory;

static SENT_BYTES: AtomicU64 = AtomicU64::new(0);

/// The ranks of a run. The default is this process alone.
#[derive(Clone, Default)]
pub struct Cluster {
    pub ranks: Ranks,
    /// The ranks that share this machine's memory and cores.
    pub local: Ranks,
    /// The bytes that the command holds besides the run.
    pub held: u64,
}

impl Cluster {
    /// The bytes that each rank may use, which is the least that any of them has.
    pub fn memory(&self) -> u64 {
        self.ranks.reduce(memory::available(self.local.count()).saturating_sub(self.held), u64::min)
    }
}

/// Whether this is the first of the processes that were launched together. Only that one prints.
pub fn is_first_process() -> bool {
    static IS_FIRST: std::sync::OnceLock<bool> = std::sync::OnceLock::new();
    *IS_FIRST.get_or_init(|| launch()[1] == 0)
}

/// The bytes that this rank has sent to others so far.
pub fn sent_bytes() -> u64 {
    SENT_BYTES.load(Ordering::Relaxed)
}

/// Fails if several processes were launched, because each would do the whole work and write to the same folder.
pub fn refuse_copies(reason: &str) -> Result<(), Error> {
    let [count, _] = launch();
    if count <= 1 { Ok(()) } else { Err(Error::Input(format!("{count} copies were started, but {reason}"))) }
}

/// Does the work on every rank.
pub fn join(work: impl FnOnce(&Cluster) -> Result<(), Error>) -> Result<(), Error> {
    #[cfg(feature = "mpi")]
    if launch()[0] > 1 {
        return mpi::join(work);
    }
    refuse_copies(
        "this wakelab has no MPI. Build it with `cargo build --release --features mpi`, or start just one",
    )?;
    work(&Cluster::default())
}
