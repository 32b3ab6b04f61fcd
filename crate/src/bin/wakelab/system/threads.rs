//! The pool of threads, and how the ranks on one machine share its processors.

use wakelab::Error;

use super::{cgroup::ControlGroups, cluster::Cluster};
use crate::terminal::activity;

/// Does the work in a pool of threads. The calling thread runs it, because no other may call MPI.
pub fn in_pool(
    threads: Option<u16>,
    cluster: &Cluster,
    work: &(dyn Fn() -> Result<(), Error> + Sync),
) -> Result<(), Error> {
    activity::start_watcher();
    let threads = threads.map_or_else(|| default_threads(cluster), usize::from);
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).use_current_thread().build();
    cluster
        .ranks
        .agree(pool.map_err(|error| Error::Run(format!("cannot start the threads: {error}"))))?
        .install(work)
}

/// This rank's share of the job's processors on this machine. For a lone rank it is 0, which leaves the choice to rayon.
fn default_threads(cluster: &Cluster) -> usize {
    if cluster.local.is_alone() {
        return 0;
    }
    let alone = std::thread::available_parallelism().map_or(1, usize::from);
    ControlGroups::default().threads_per_rank(&cluster.local.gather(super::process::cpu_set()), alone)
}
