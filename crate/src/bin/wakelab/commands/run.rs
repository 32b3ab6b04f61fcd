//! `wakelab run`.

use wakelab::{Error, internal::rounded};

use super::arguments::RunArgs;
use crate::{
    driver::{self, Destination},
    input,
    output::{checkpoint, summary::Status},
    system::{cluster::Cluster, signals, threads},
    terminal::print,
};

pub fn run(arguments: &RunArgs, cluster: &Cluster) -> Result<(), Error> {
    let RunArgs { resume, overwrite, checkpoint_every, .. } = *arguments;
    signals::catch();
    let start =
        Some(arguments.case.case.as_path()).filter(|path| cluster.ranks.any(checkpoint::is_checkpoint(path)));
    let destination = Destination { path: &arguments.folder(), start, resume, overwrite, checkpoint_every };
    threads::in_pool(arguments.threads, cluster, &|| {
        let simulation =
            driver::run_to_end(&cluster.ranks.agree(input::load(&arguments.case))?, &destination, cluster)?;
        let reason = simulation.stop_reason().map(|reason| format!(": {reason}")).unwrap_or_default();
        print(&format!(
            "{} at time {} after {} steps{reason}; the results are in {}",
            Status::of(&simulation).name(),
            rounded(simulation.time()),
            simulation.steps(),
            destination.path.display()
        ));
        Ok(())
    })
}
