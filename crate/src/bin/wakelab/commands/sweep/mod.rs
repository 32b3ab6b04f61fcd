//! `wakelab sweep`.

mod state;

use std::{collections::BTreeMap, path::Path};

use clap::Args;

use wakelab::{
    Case, Error, Estimate, Simulation,
    internal::{Sweep, csv},
};

use self::state::{Run, STATE, State, TABLE};
use super::arguments::RunArgs;
use crate::{
    driver::{self, Destination},
    input,
    output::{folder::Folder, layout, summary::Status},
    system::{
        cluster::{self, Cluster},
        memory, signals, threads,
    },
    terminal::{activity, eprint, print},
};

#[derive(Args)]
pub struct Arguments {
    #[command(flatten)]
    run: RunArgs,
    /// A key and its values, as a list (viscosity=1e-3,1e-4) or as FIRST:LAST:COUNT (parameters.core=0.1:0.2:5). Repeat
    /// the flag to run every combination
    #[arg(long, value_name = "PATH=VALUES")]
    vary: Vec<String>,
    /// Write each run's fields and frames too, as its case says
    #[arg(long)]
    fields: bool,
}

pub fn sweep(arguments: &Arguments) -> Result<(), Error> {
    cluster::refuse_copies("a sweep is not distributed. Start just one")?;
    signals::catch();
    threads::in_pool(arguments.run.threads, &Cluster::default(), &|| sweep_in_pool(arguments))
}

fn sweep_in_pool(arguments: &Arguments) -> Result<(), Error> {
    let mut base = input::load(&arguments.run.case)?;
    if !arguments.fields {
        ["output.vtk", "output.png"].into_iter().try_for_each(|key| base.set(key, "false"))?;
    }
    // Each run holds its own copy of the case, in addition to this one.
    memory::require_to_read(&arguments.run.case.case, 2.0 * base.memory())?;
    let cluster = Cluster { held: base.memory() as u64, ..Cluster::default() };
    let plan = Sweep::new(&base, &arguments.vary)?;
    let case = |n: usize| -> Result<Case, Error> {
        let mut case = plan.case(&base, n)?;
        input::attach_files(&mut case, &arguments.run.case.case).map(|()| case)
    };
    let label = |n: usize| {
        plan.paths
            .iter()
            .zip(&plan.rows[n])
            .map(|(path, value)| format!("{path}={value}"))
            .collect::<Vec<_>>()
            .join(" ")
    };
    // Check every run first, so that a mistake in the last is not found only after the others have run.
    let (mut files, count) = (BTreeMap::new(), plan.rows.len());
    activity::during("setting up", || {
        for n in 0..count {
            let check = || {
                case(n).inspect(|case| files.extend(case.checksums())).and_then(|case| Estimate::new(&case))
            };
            activity::during(&format!("checking run {} of {count}", n + 1), check)
                .map_err(|error| Error::Input(format!("with {}: {error}", label(n))))?;
        }
        let first = case(0)?;
        Sweep::results(&first, &Simulation::with_memory_limit(&first, cluster.memory())?)
    })?;

    let folder = Folder::open(&arguments.run.folder(), &Default::default())?;
    [STATE, TABLE].into_iter().try_for_each(|name| input::protect(&folder.path().join(name)))?;
    let mut state = State::open(&folder, &arguments.run, base.to_toml(), &plan.paths, files)?;
    // Clear the folders of an earlier sweep now. After an interruption they could not be told from unrelated results.
    for number in (state.runs.len()..plan.rows.len()).filter(|_| !arguments.run.resume) {
        clear_run_folder(&folder.path().join(format!("run_{number:04}")), arguments.run.overwrite)?;
    }
    let mut failures = 0;
    for (n, values) in plan.rows.iter().enumerate() {
        let known = state.runs.iter().position(|run| run.values == *values);
        let number = known.unwrap_or(state.runs.len());
        if known.is_some_and(|number| matches!(state.runs[number].status, Status::Finished | Status::Stopped))
        {
            continue;
        }
        eprint(&format!("run {} of {}: {}", n + 1, plan.rows.len(), label(n)));
        let path = folder.path().join(format!("run_{number:04}"));
        let destination = Destination {
            path: &path,
            start: None,
            resume: known.is_some(),
            overwrite: false,
            checkpoint_every: arguments.run.checkpoint_every,
        };
        let started = Run {
            values: values.clone(),
            status: Status::Interrupted,
            message: String::new(),
            results: Vec::new(),
            warnings: Vec::new(),
            notes: Vec::new(),
        };
        // Record the run as started only once its folder holds no other results.
        if known.is_none() {
            clear_run_folder(&path, false)?;
            state.runs.push(started);
            state.save(&folder, &plan)?;
        }
        let (case, run) = (case(n)?, &mut state.runs[number]);
        match driver::run_to_end(&case, &destination, &cluster)
            .and_then(|simulation| Ok((Sweep::results(&case, &simulation)?, simulation)))
        {
            Ok((results, simulation)) => {
                run.results = results.into_iter().map(|(name, value)| (name, csv::number(value))).collect();
                (run.warnings, run.notes) = (simulation.warnings().to_vec(), simulation.notes().to_vec());
                (run.status, run.message) =
                    (Status::of(&simulation), simulation.stop_reason().unwrap_or_default().into());
            }
            Err(error) if signals::is_interrupted() => return Err(error),
            Err(error) => {
                eprint(&format!("warning: that run failed: {error}"));
                (run.status, run.message, failures) = (Status::Failed, error.to_string(), failures + 1);
            }
        }
        state.save(&folder, &plan)?;
    }
    state.save(&folder, &plan)?;
    let table = folder.path().join(TABLE);
    if failures > 0 {
        return Err(Error::Run(format!(
            "{failures} of {} runs failed; see {}",
            plan.rows.len(),
            table.display()
        )));
    }
    print(&format!("{} runs are done; the table is {}", plan.rows.len(), table.display()));
    Ok(())
}

/// Removes the results in a run's folder, or fails if there are some and `may_remove` is false.
fn clear_run_folder(path: &Path, may_remove: bool) -> Result<(), Error> {
    if !path.exists() {
        return Ok(());
    }
    let folder = Folder::open(path, &Default::default())?;
    let earlier = layout::earlier_files(&folder);
    if !earlier.is_empty() && !may_remove {
        return Err(Error::Input(format!(
            "{} holds results that are not this sweep's; move them, add --overwrite to replace them, or choose another --out",
            path.display()
        )));
    }
    layout::remove(&folder, earlier)
}
