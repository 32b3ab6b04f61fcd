//! The other processes that a launcher such as `mpirun` has started with this one.

#[cfg(feature = "mpi")]
mod mpi;

use std::sync::atomic::{AtomicU64, Ordering};

use sysinfo::{CpuRefreshKind, System};
use wakelab::{Error, internal::Ranks};

use crate::input;

/// The variables in which launchers give a process their count and its number.
const LAUNCHERS: [[&str; 2]; 4] = [
    ["OMPI_COMM_WORLD_SIZE", "OMPI_COMM_WORLD_RANK"],
    ["PMI_SIZE", "PMI_RANK"],
    ["MV2_COMM_WORLD_SIZE", "MV2_COMM_WORLD_RANK"],
    ["SLURM_STEP_NUM_TASKS", "SLURM_PROCID"],
];

static SENT_BYTES: AtomicU64 = AtomicU64::new(0);

/// The ranks of a run. By default, this process alone.
#[derive(Clone, Default)]
pub struct Cluster {
    pub ranks: Ranks,
    /// The others that share this machine's memory and cores.
    pub neighbours: usize,
}

impl Cluster {
    /// This rank's share of the machine's cores, within those that it is bound to. 0 leaves the choice to rayon.
    pub fn threads(&self) -> usize {
        if self.neighbours == 0 {
            return 0;
        }
        let mut system = System::new();
        system.refresh_cpu_list(CpuRefreshKind::nothing());
        let bound = std::thread::available_parallelism().map_or(1, usize::from);
        (system.cpus().len() / (self.neighbours + 1)).clamp(1, bound)
    }

    /// The bytes that every rank can have.
    pub fn memory(&self) -> u64 {
        self.ranks.reduce(input::memory_at_hand(self.neighbours + 1), u64::min)
    }
}

/// The count of the processes and the number of this one, as the launcher tells them.
fn launch() -> [usize; 2] {
    let number = |name: &str| std::env::var(name).ok()?.parse().ok();
    LAUNCHERS.into_iter().find_map(|[count, rank]| Some([number(count)?, number(rank)?])).unwrap_or([1, 0])
}

/// Whether this process is the one that prints.
pub fn is_speaker() -> bool {
    static IS_FIRST: std::sync::OnceLock<bool> = std::sync::OnceLock::new();
    *IS_FIRST.get_or_init(|| launch()[1] == 0)
}

/// To other ranks, so far.
pub fn sent_bytes() -> u64 {
    SENT_BYTES.load(Ordering::Relaxed)
}

/// Refuses work that several copies would each do in full, into the same folder.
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
