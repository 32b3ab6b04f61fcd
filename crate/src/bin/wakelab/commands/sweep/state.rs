//! The files of a sweep: its state, from which it can be resumed, and its table.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use wakelab::{
    Error,
    internal::{Sweep, csv, has_survey},
};

use crate::{
    commands::arguments::RunArgs,
    input,
    output::{folder::Folder, summary::Status},
};

pub const TABLE: &str = "sweep.csv";
pub const STATE: &str = "sweep.json";

/// The contents of `sweep.json`.
#[derive(Serialize, Deserialize)]
pub struct State {
    format: u32,
    /// The case as TOML, before the sweep changes its keys.
    case: String,
    paths: Vec<String>,
    /// The checksum of each file that a run has read.
    #[serde(default)]
    files: BTreeMap<String, u32>,
    /// The runs that have started, in order. The index of each is the number of its folder.
    pub runs: Vec<Run>,
}

#[derive(Serialize, Deserialize)]
pub struct Run {
    pub values: Vec<String>,
    pub status: Status,
    /// The reason for a stop or a failure.
    pub message: String,
    /// The name and the formatted value of each result.
    pub results: Vec<(String, String)>,
    #[serde(default)]
    pub warnings: Vec<String>,
    #[serde(default)]
    pub notes: Vec<String>,
}

impl Run {
    /// Whether it came to its end, or stopped by itself.
    pub fn is_complete(&self) -> bool {
        matches!(self.status, Status::Finished | Status::Stopped)
    }

    pub fn result(&self, name: &str) -> Option<f64> {
        self.results.iter().find(|result| result.0 == name)?.1.parse().ok()
    }
}

impl State {
    /// The saved state if the sweep is resumed, and otherwise a new one.
    pub fn open(
        folder: &Folder,
        arguments: &RunArgs,
        case: String,
        paths: &[String],
        files: BTreeMap<String, u32>,
    ) -> Result<Self, Error> {
        let (fresh, place) = (
            Self { format: 1, case, paths: paths.to_vec(), files, runs: Vec::new() },
            folder.path().display(),
        );
        if arguments.overwrite || !(folder.has(STATE) || folder.has(TABLE)) {
            return Ok(fresh);
        }
        if !arguments.resume {
            return Err(Error::Input(format!(
                "{place} already holds a sweep; add --resume to continue, --overwrite to replace it, or choose another --out"
            )));
        }
        let saved = serde_json::from_slice(&input::read(&folder.path().join(STATE), input::MAX_FILE_BYTES)?);
        let saved = saved.ok().filter(|saved: &Self| saved.format == fresh.format);
        let mut saved = saved.ok_or_else(|| {
            Error::Input(format!("{place}/{STATE} is damaged, or from a later version of wakelab"))
        })?;
        let flow_of = |case: &str| {
            case.parse::<toml::Table>().ok().map(|mut table| {
                table.get_mut("sweep").and_then(toml::Value::as_table_mut).map(|sweep| sweep.remove("rows"));
                if !has_survey(&table.clone().into()) {
                    table.remove("format");
                }
                table
            })
        };
        if saved.paths != fresh.paths || flow_of(&saved.case) != flow_of(&fresh.case) {
            return Err(Error::Input(format!(
                "{place} holds a sweep of another case, or of other keys; only the values may change"
            )));
        }
        let is_changed =
            |(path, sum): &(&String, &u32)| saved.files.get(*path).is_some_and(|old| old != *sum);
        if let Some((path, _)) = fresh.files.iter().find(is_changed) {
            return Err(Error::Input(format!(
                "`{path}` has changed since the sweep in {place} began; restore it, or start again with --overwrite"
            )));
        }
        saved.files.extend(fresh.files);
        Ok(saved)
    }

    /// The plan's runs that have begun, each with the number of its folder.
    pub fn runs_of(&self, plan: &Sweep) -> Vec<(usize, &Run)> {
        let places: BTreeMap<_, _> = self.runs.iter().enumerate().map(|(n, run)| (&run.values, n)).collect();
        plan.rows.iter().filter_map(|values| places.get(values)).map(|&n| (n, &self.runs[n])).collect()
    }

    /// Writes the state, and the table of the plan's runs that have begun.
    pub fn save(&self, folder: &Folder, plan: &Sweep) -> Result<(), Error> {
        folder.write(STATE, &|out| Ok(serde_json::to_writer(out, self)?))?;
        let runs = self.runs_of(plan);
        // Runs of different methods have different columns.
        let mut names: Vec<&str> = Vec::new();
        for (name, _) in runs.iter().flat_map(|(_, run)| &run.results) {
            names.extend((!names.contains(&name.as_str())).then_some(name.as_str()));
        }
        let header = header(&self.paths, &names);
        let row = |&(n, run): &(usize, &Run)| {
            let result = |name: &&str| {
                let found = run.results.iter().find(|result| result.0 == *name);
                found.map(|result| result.1.clone()).unwrap_or_default()
            };
            let values = run.values.iter().map(|value| plain(value));
            let remarks = [run.message.clone(), run.warnings.join(" | "), run.notes.join(" | ")];
            let cells = [n.to_string()].into_iter().chain(values).chain([run.status.name().to_owned()]);
            cells.chain(names.iter().map(result)).chain(remarks).collect()
        };
        folder.write(TABLE, &|out| {
            csv::write(out, &mut [header.clone()].into_iter().chain(runs.iter().map(row)))
        })
    }
}

/// The names of the table's columns. A result whose name is taken gets `result.` before it.
fn header(paths: &[String], results: &[&str]) -> Vec<String> {
    const REMARKS: [&str; 3] = ["message", "warnings", "notes"];
    let mut header = [&["run".to_owned()], paths, &["status".to_owned()]].concat();
    for &result in results {
        let mut name = result.to_owned();
        while header.contains(&name)
            || REMARKS.contains(&name.as_str())
            || (name != result && results.contains(&name.as_str()))
        {
            name.insert_str(0, "result.");
        }
        header.push(name);
    }
    header.extend(REMARKS.map(str::to_owned));
    header
}

/// A value for the table. A TOML string loses its quotes and escapes.
fn plain(value: &str) -> String {
    match value.parse() {
        Ok(toml::Value::String(text)) => text,
        _ => value.to_owned(),
    }
}
