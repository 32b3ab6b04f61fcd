//! `wakelab converge`.

use clap::Args;
use serde_json::{Map, Value, json};
use wakelab::{ColumnError, Convergence, Error};

use super::arguments::RunArgs;
use crate::{
    driver::{self, Destination},
    input,
    output::{
        checkpoint,
        convergence_plot::{self, seven_digits},
        folder::Folder,
        summary::Status,
    },
    system::{cluster::Cluster, signals, threads},
    terminal::{activity, eprint, print},
};

const REPORT: &str = "convergence.json";
const PLOT: &str = "convergence.svg";

/// The folder and the description of each run.
const RUNS: [(&str, &str); Convergence::RUNS] = [
    ("resolution_1", "the case as it stands"),
    ("resolution_1.4", "1.4 times the resolution"),
    ("resolution_2", "twice the resolution"),
];

#[derive(Args)]
pub struct Arguments {
    #[command(flatten)]
    run: RunArgs,
    /// Print JSON
    #[arg(long)]
    json: bool,
    /// Write each run's fields and frames too, as the case says
    #[arg(long)]
    fields: bool,
}

pub fn converge(arguments: &Arguments, cluster: &Cluster) -> Result<(), Error> {
    signals::catch();
    threads::in_pool(arguments.run.threads, cluster, &|| study(arguments, cluster))
}

fn study(Arguments { run: arguments, json, fields }: &Arguments, cluster: &Cluster) -> Result<(), Error> {
    let RunArgs { resume, overwrite, checkpoint_every, .. } = *arguments;
    let mut case = cluster.ranks.agree(input::load(&arguments.case))?;
    if !fields {
        ["output.vtk", "output.png"].into_iter().try_for_each(|key| case.set(key, "false"))?;
    }
    let memory = cluster.memory().saturating_mul(cluster.ranks.count() as u64);
    let mut study = activity::during("setting up", || Convergence::new(&case, memory))?;
    let folder = Folder::open(&arguments.folder(), &cluster.ranks)?;
    // With `--overwrite`, the checkpoints of an earlier study must go, or `--resume` could later mix them into this
    // one.
    let stale = RUNS[1..].iter().map(|(name, _)| format!("{name}/{}", checkpoint::FILE));
    let stale: Vec<_> = stale.chain([REPORT, PLOT].map(str::to_owned)).filter(|_| overwrite).collect();
    folder.on_first_rank(|folder| {
        stale.iter().try_for_each(|file| input::protect(&folder.path().join(file)))?;
        check_folder(folder, arguments)
    })?;

    let (mut runs, mut title) = (Vec::new(), String::new());
    while let Some(case) = study.next_case() {
        let (name, what) = RUNS[runs.len()];
        eprint(&format!("run {} of {}: {what}", runs.len() + 1, RUNS.len()));
        let destination =
            Destination { path: &folder.path().join(name), start: None, resume, overwrite, checkpoint_every };
        let simulation = driver::run_to_end(&case, &destination, cluster)?;
        if runs.is_empty() {
            stale.iter().try_for_each(|file| folder.remove(file))?;
        }
        study.add(&simulation);
        title = simulation.title().to_owned();
        runs.push(json!({
            "folder": name,
            "status": Status::of(&simulation),
            "time": simulation.time(),
            "steps": simulation.steps(),
            "warnings": simulation.warnings(),
        }));
    }

    let columns = study.columns();
    let entry = |ColumnError { name, value, error, order, extrapolated, runs, .. }: &ColumnError| {
        let fields = json!({ "value": value, "error": error, "order": order, "extrapolated": extrapolated, "runs": runs });
        (name.clone(), fields)
    };
    let report =
        json!({ "columns": columns.iter().map(entry).collect::<Map<String, Value>>(), "runs": runs });
    // Counts and the distance flown are not results. The time is one only if the runs stop by themselves.
    let is_shown = |column: &&ColumnError| {
        !Convergence::COUNTS.contains(&column.name.as_str())
            && column.name != "distance"
            && (column.name != "time" || column.error != Some(0.0))
    };
    let shown: Vec<_> = columns.iter().filter(is_shown).collect();
    folder.write(REPORT, &|out| writeln!(out, "{report:#}"))?;
    folder.write(PLOT, &|out| convergence_plot::write_svg(out, &title, &shown))?;
    if *json {
        print(&format!("{report:#}"));
    } else {
        print_table(&shown);
        print(&format!("\nthe plot is {}", folder.path().join(PLOT).display()));
    }
    Ok(())
}

/// Fails if the folder holds results that the flags do not allow to be resumed or replaced.
fn check_folder(folder: &Folder, arguments: &RunArgs) -> Result<(), Error> {
    let (path, report) = (folder.path().display(), [REPORT, PLOT].into_iter().find(|name| folder.has(name)));
    if let Some(name) = report.filter(|_| arguments.resume && !folder.has(RUNS[0].0)) {
        return Err(Error::Input(format!(
            "{path} holds {name}, but no study to resume; add --overwrite to replace it, or choose another --out"
        )));
    }
    let has_study = report.is_some() || RUNS.iter().any(|(name, _)| folder.has(name));
    if has_study && !arguments.resume && !arguments.overwrite {
        return Err(Error::Input(format!(
            "{path} already holds a study; add --resume to continue, --overwrite to replace it, or choose another --out"
        )));
    }
    Ok(())
}

fn print_table(columns: &[&ColumnError]) {
    let width = columns.iter().map(|column| column.name.len()).max().unwrap_or(0);
    let line = |name: &str, [value, error, order, limit]: [&str; 4]| {
        print(format!("{name:width$}  {value:>14}  {error:>8}  {order:>5}  {limit:>14}").trim_end());
    };
    line("column", ["value", "error", "order", "limit"]);
    for ColumnError { name, value, error, order, extrapolated, .. } in columns {
        let [value, limit] = [value, extrapolated].map(|value| value.map_or("-".to_owned(), seven_digits));
        let error = error.map_or("-".to_owned(), |error| format!("{error:.1e}"));
        line(name, [&value, &error, &order.map_or("-".to_owned(), |order| format!("{order:.1}")), &limit]);
    }
    if columns.iter().any(|column| column.order.is_none()) {
        print(
            "\nwhere the three runs do not converge steadily there is no order, and the error is twice their spread",
        );
    }
}
