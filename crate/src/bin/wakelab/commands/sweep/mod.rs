//! `wakelab sweep`.

mod ensemble;
mod plot;
mod state;

use std::{
    collections::BTreeMap,
    io::{self, Read},
    path::{Path, PathBuf},
};

use clap::Args;

use wakelab::{
    Case, Error, Estimate, Simulation,
    internal::{CAVEAT, Sweep, csv, suggest},
};

use self::{
    ensemble::{Ensemble, FIRST_COLUMNS, MAX_COLUMNS},
    state::{Run, STATE, State, TABLE},
};
use super::arguments::RunArgs;
use crate::{
    driver::{self, Destination},
    input,
    output::{folder::Folder, layout, picture::hazard::NOTICE, summary::Status},
    system::{
        cluster::{self, Cluster},
        memory, signals, threads,
    },
    terminal::{activity, eprint, print},
};

/// The table and the plot of an ensemble.
const ENSEMBLE: [&str; 2] = ["ensemble.csv", "ensemble.svg"];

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
    /// Treat the runs as an ensemble, and tabulate and plot the median and the 10% to 90% band of these columns against
    /// time
    #[arg(long, value_name = "COLUMNS", value_delimiter = ',')]
    ensemble: Vec<String>,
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
    let title = activity::during("setting up", || {
        for n in 0..count {
            let check = || {
                case(n).inspect(|case| files.extend(case.checksums())).and_then(|case| Estimate::new(&case))
            };
            activity::during(&format!("checking run {} of {count}", n + 1), check)
                .map_err(|error| Error::Input(format!("with {}: {error}", label(n))))?;
        }
        let first = case(0)?;
        let simulation = Simulation::with_memory_limit(&first, cluster.memory())?;
        check_ensemble(&arguments.ensemble, simulation.columns())?;
        Sweep::results(&first, &simulation).map(|_| simulation.title().to_owned())
    })?;

    let folder = Folder::open(&arguments.run.folder(), &Default::default())?;
    [STATE, TABLE].into_iter().try_for_each(|name| input::protect(&folder.path().join(name)))?;
    let mut state = State::open(&folder, &arguments.run, base.to_toml(), &plan.paths, files)?;
    clear_ensemble(&folder, arguments)?;
    // Clear the folders of an earlier sweep now. After an interruption they could not be told from unrelated results.
    for number in (state.runs.len()..plan.rows.len()).filter(|_| !arguments.run.resume) {
        clear_run_folder(&run_folder(&folder, number), arguments.run.overwrite)?;
    }
    let mut failures = 0;
    for (n, values) in plan.rows.iter().enumerate() {
        let known = state.runs.iter().position(|run| run.values == *values);
        let number = known.unwrap_or(state.runs.len());
        if known.is_some_and(|number| state.runs[number].is_complete()) {
            continue;
        }
        eprint(&format!("run {} of {}: {}", n + 1, plan.rows.len(), label(n)));
        let path = run_folder(&folder, number);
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
    if !arguments.ensemble.is_empty() {
        write_ensemble(&folder, &state.runs_of(&plan), &arguments.ensemble, title)?;
    }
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

fn run_folder(folder: &Folder, number: usize) -> PathBuf {
    folder.path().join(format!("run_{number:04}"))
}

fn check_ensemble(wanted: &[String], columns: &[String]) -> Result<(), Error> {
    if wanted.len() > MAX_COLUMNS {
        return Err(Error::Input(format!("--ensemble: the limit is {MAX_COLUMNS} columns")));
    }
    let known: Vec<_> = columns.iter().map(String::as_str).collect();
    wanted.iter().find(|name| !columns.contains(name)).map_or(Ok(()), |name| {
        Err(Error::Input(format!("--ensemble: there is no column `{name}`; {}", suggest(name, &known))))
    })
}

/// Removes the ensemble of an earlier sweep, which would no longer match its runs. Another program's files are kept.
fn clear_ensemble(folder: &Folder, arguments: &Arguments) -> Result<(), Error> {
    let is_wanted = !arguments.ensemble.is_empty();
    let header = FIRST_COLUMNS.join(",") + ",";
    let mark = std::fs::File::open(folder.path().join(ENSEMBLE[0]))
        .and_then(|file| io::read_to_string(file.take(header.len() as u64)));
    let is_own = folder.has(STATE) && mark.is_ok_and(|mark| mark == header);
    for name in ENSEMBLE.into_iter().filter(|name| folder.has(name) && (is_own || is_wanted)) {
        let path = folder.path().join(name);
        input::protect(&path)?;
        if !(is_own || arguments.run.overwrite) {
            return Err(Error::Input(format!(
                "{} is not this sweep's; move it, add --overwrite to replace it, or choose another --out",
                path.display()
            )));
        }
        folder.remove(name)?;
    }
    Ok(())
}

/// Failed runs are left out.
fn write_ensemble(
    folder: &Folder,
    runs: &[(usize, &Run)],
    columns: &[String],
    title: String,
) -> Result<(), Error> {
    let complete = runs.iter().filter(|(_, run)| run.is_complete());
    let members: Vec<_> = complete.map(|&(number, run)| (run_folder(folder, number), run)).collect();
    let ensemble = Ensemble::read(&members, columns)?;
    let (names, rows) = ensemble.table();
    folder.write(ENSEMBLE[0], &|out| csv::write_history(out, &names, &rows))?;
    let mut heading =
        vec![title, format!("The median of {} runs, and the band from 10% to 90%", ensemble.runs())];
    if members.iter().any(|(_, run)| run.notes.iter().any(|note| note == CAVEAT)) {
        heading.push(NOTICE.to_owned());
    }
    folder.write(ENSEMBLE[1], &|out| plot::write_svg(out, &ensemble, &heading))?;
    ensemble.describe_links().inspect(|sentence| print(sentence));
    let [table, picture] = ENSEMBLE.map(|name| folder.path().join(name));
    print(&format!("the ensemble is in {} and {}", table.display(), picture.display()));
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
