//! The names of a run's files, and how to find and remove those of an earlier run.

use std::{
    fs::File,
    io::{BufRead, BufReader},
};

use wakelab::Error;

use super::{
    checkpoint,
    folder::Folder,
    series::{self, Series},
};
use crate::input;

pub const REPLAY: &str = "replay.wakelab";
pub const SUMMARY: &str = "summary.json";
pub const DIAGNOSTICS: &str = "diagnostics.csv";
pub const FINAL_CONDITION: &str = "fc.dat";
pub const HISTORY: &str = "history.dat";
pub const LAST_GOOD: [&str; 4] = ["last_good.vti", "last_good.vtp", "last_good.pvti", "last_good.vtm"];
pub const BODIES: &str = "bodies.vtp";

/// These are written at the end of a run with walls.
pub const SHEAR: &str = "wall_shear.csv";
pub const SEPARATIONS: &str = "separations.csv";
pub const SURFACE: &str = "surface.csv";
pub const PROFILES: &str = "profiles.csv";
pub const MEAN: [&str; 2] = ["mean.vti", "mean.png"];

pub const FIELDS: Series = Series { name: "fields", extension: "vti" };
pub const FILAMENTS: Series = Series { name: "filaments", extension: "vtp" };
pub const PARTICLES: Series = Series { name: "particles", extension: "vtp" };
pub const TRACERS: Series = Series { name: "tracers", extension: "vtp" };
pub const SURFACES: Series = Series { name: "surfaces", extension: "vtp" };
pub const FRAMES: Series = Series { name: "frames", extension: "png" };
pub const HAZARD: [Series; 2] =
    [Series { name: "hazard", extension: "csv" }, Series { name: "hazard", extension: "png" }];

/// The files that an earlier run left, the checkpoint last.
pub fn earlier_files(folder: &Folder) -> Vec<String> {
    let mut files = Vec::new();
    for series in [FIELDS, FILAMENTS, PARTICLES, TRACERS, SURFACES, FRAMES].into_iter().chain(HAZARD) {
        files.extend(series.files(folder).map(|(_, file)| file).chain(series::pieces(
            folder,
            series.name,
            series.name,
        )));
    }
    files.extend(series::pieces(folder, ".", "last_good"));
    // Pieces of a first checkpoint that was cut short do not count as results.
    files.extend(checkpoint::pieces(folder).filter(|(edition, _)| *edition > 1).map(|(_, file)| file));
    let single = [FIELDS, FILAMENTS, PARTICLES, TRACERS, SURFACES]
        .map(|series| series.collection())
        .into_iter()
        .chain(
            [SHEAR, SEPARATIONS, SURFACE, PROFILES, BODIES]
                .into_iter()
                .chain(MEAN)
                .chain(LAST_GOOD)
                .chain([SUMMARY, DIAGNOSTICS, FINAL_CONDITION, HISTORY, REPLAY, checkpoint::FILE])
                .map(str::to_owned),
        );
    files.extend(single.filter(|file| folder.has(file)));
    files
}

/// Removes the [`earlier_files`] and any pieces of a checkpoint. It fails if one of them is an input of the new run.
pub fn remove(folder: &Folder, earlier: Vec<String>) -> Result<(), Error> {
    let files: Vec<_> = earlier.into_iter().chain(checkpoint::pieces(folder).map(|(_, file)| file)).collect();
    files.iter().try_for_each(|file| input::protect(&folder.path().join(file)))?;
    files.iter().try_for_each(|file| folder.remove(file))
}

/// Fails if resuming would replace a file that wakelab did not write, as when a checkpoint was copied into another
/// folder.
pub fn check_resumed(folder: &Folder) -> Result<(), Error> {
    let is_foreign = |&(name, mark): &(&str, &str)| {
        let file = File::open(folder.path().join(name));
        let mut lines =
            file.into_iter().flat_map(|file| BufReader::new(file).lines().map_while(Result::ok)).peekable();
        lines.peek().is_some() && !lines.any(|line| line.trim_start().starts_with(mark))
    };
    [(DIAGNOSTICS, "time,step,"), (SUMMARY, "\"timed_steps\"")].into_iter().find(is_foreign).map_or(
        Ok(()),
        |(name, _)| {
            Err(Error::Input(format!(
                "{} was not written by a run of wakelab, and resuming would replace it; move it away first",
                folder.path().join(name).display()
            )))
        },
    )
}
