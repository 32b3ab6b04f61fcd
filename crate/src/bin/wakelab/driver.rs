//! Runs a simulation to its end, writing results and checkpoints on the way. `run`, `converge` and `sweep` all use it.

use std::{
    path::Path,
    time::{Duration, Instant},
};

use wakelab::{
    Case, Error, Simulation,
    internal::{FilamentHistory, rounded},
};

use crate::{
    output::{checkpoint, folder::Folder, layout, results::Results, summary::Summary},
    system::{
        cluster::{self, Cluster},
        signals,
    },
    terminal::{activity, eprint, progress::Progress},
};

/// Where a run writes its results, and what it does with any that are there.
pub struct Destination<'a> {
    pub path: &'a Path,
    /// A checkpoint to start from, unless the folder's own is resumed.
    pub start: Option<&'a Path>,
    pub resume: bool,
    pub overwrite: bool,
    /// The wall time between checkpoints, in seconds.
    pub checkpoint_every: u64,
}

/// Runs a case and writes its results. An interruption is an error.
pub fn run_to_end(
    case: &Case,
    destination: &Destination<'_>,
    cluster: &Cluster,
) -> Result<Simulation, Error> {
    let (mut simulation, folder) = open(destination, case, cluster)?;
    let mut summary =
        if destination.resume { Summary::resume(&folder, &simulation) } else { Summary::default() };
    let mut results = Results::start(folder, case, &simulation)?;

    let interval = Duration::from_secs(destination.checkpoint_every);
    let outcome = advance(&mut simulation, &mut results, &mut summary, interval);
    let outcome = outcome.and(results.finish(&simulation));

    let written = summary.write(&results.folder, case, &simulation, outcome.as_ref().err());
    outcome.and(written)?;

    let (time, place) = (rounded(simulation.time()), results.folder.path().display());
    if !simulation.is_finished() {
        return Err(Error::Run(format!(
            "interrupted at time {time}, and saved in {place}; add --resume to continue"
        )));
    }
    Ok(simulation)
}

/// Builds or resumes the simulation, and opens its folder. Nothing is created or removed for a case that cannot run.
fn open(
    destination: &Destination<'_>,
    case: &Case,
    cluster: &Cluster,
) -> Result<(Simulation, Folder), Error> {
    let (path, memory, ranks) = (destination.path, cluster.memory(), &cluster.ranks);
    // No rank changes a file before the next collective call, so a signal may safely end any rank during loading.
    let load = |file: &Path| {
        activity::during("loading the checkpoint", || checkpoint::load(file, case, memory, ranks))
    };
    // Only the first rank looks, because a network file system may cache the fact that the folder is missing.
    let has_checkpoint = ranks.any(ranks.is_first() && path.join(checkpoint::FILE).exists());
    if destination.resume && has_checkpoint {
        let folder = Folder::open(path, ranks)?;
        let simulation = load(&path.join(checkpoint::FILE))?;
        folder.on_first_rank(layout::check_resumed)?;
        eprint(&format!("resuming at time {}", rounded(simulation.time())));
        return Ok((simulation, folder));
    }

    let simulation = match destination.start {
        Some(file) => load(file)?,
        None => activity::during("setting up", || Simulation::on_ranks(case, memory, ranks))?,
    };
    // A history that would be too large is refused here, before any earlier results are removed.
    FilamentHistory::new(&simulation)?;
    let folder = Folder::open(path, ranks)?;
    folder.on_first_rank(|folder| {
        let own = path.join(checkpoint::FILE).canonicalize().ok();
        if own.is_some() && own == destination.start.and_then(|file| file.canonicalize().ok()) {
            return Err(Error::Input(format!(
                "the checkpoint is that of {}; add --resume to continue there, or choose another --out",
                path.display()
            )));
        }
        let earlier = layout::earlier_files(folder);
        if !earlier.is_empty() && !destination.overwrite {
            let advice =
                if has_checkpoint { "; add --resume to continue," } else { ", but no checkpoint; add" };
            return Err(Error::Input(format!(
                "{} already holds results{advice} --overwrite to replace them, or choose another --out",
                path.display()
            )));
        }
        layout::remove(folder, earlier)
    })?;
    if destination.start.is_some() {
        eprint(&format!("resuming at time {}", rounded(simulation.time())));
    } else if destination.resume {
        eprint(&format!("{} has no checkpoint, so the run starts from the beginning", path.display()));
    }
    Ok((simulation, folder))
}

/// Steps to the end, an interruption or a failure, and leaves a checkpoint there.
fn advance(
    simulation: &mut Simulation,
    results: &mut Results,
    summary: &mut Summary,
    interval: Duration,
) -> Result<(), Error> {
    let (mut progress, mut saved, mut saved_time) =
        (Progress::new(simulation), Instant::now(), simulation.time());
    progress.show(simulation);
    summary.defaults.extend(simulation.defaults());
    while !simulation.is_finished() && !simulation.ranks().any(signals::is_interrupted()) {
        let (start, sent, stage) = (Instant::now(), cluster::sent_bytes(), simulation.stage());
        if let Err(error) = simulation.step() {
            let kept = results.checkpoint(simulation).and_then(|()| results.write_last_good(simulation));
            let place = results.folder.path().display();
            let state = kept.map_or_else(
                |error| error.to_string(),
                |()| format!("The last good state is saved in {place}"),
            );
            return Err(Error::Run(format!("{error}. {state}")));
        }
        summary.cost.seconds += start.elapsed().as_secs_f64();
        summary.cost.steps += 1;
        summary.cost.sent_bytes += cluster::sent_bytes() - sent;
        if simulation.stage() != stage {
            summary.defaults.extend(simulation.defaults());
        }
        // If the disk is full, a checkpoint may still fit where a field did not.
        results.record(simulation).map_err(|error| {
            let time = if results.checkpoint(simulation).is_ok() { simulation.time() } else { saved_time };
            write_failure(&error, time)
        })?;
        progress.show(simulation);
        if simulation.ranks().any(saved.elapsed() >= interval) {
            results.checkpoint(simulation).map_err(|error| write_failure(&error, saved_time))?;
            (saved, saved_time) = (Instant::now(), simulation.time());
        }
    }
    results.checkpoint(simulation).map_err(|error| write_failure(&error, saved_time))
}

fn write_failure(error: &Error, saved_time: f64) -> Error {
    Error::Run(format!(
        "{error}. The run is saved up to time {}; once that is fixed, add --resume to continue",
        rounded(saved_time)
    ))
}
