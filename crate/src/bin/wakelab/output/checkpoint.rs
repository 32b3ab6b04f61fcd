//! The checkpoint in an output folder: one main file, and a piece from each rank if there are several.
//!
//! Each set of pieces has a new number, its edition. The main file names the edition and is replaced last, so a kill at
//! any moment leaves a complete checkpoint.

use std::{fs::File, io::Read, path::Path};

use wakelab::{Case, Error, Simulation, internal::Ranks};

use super::folder::Folder;

pub const FILE: &str = "checkpoint.wakelab";
const PIECES: &str = "checkpoint";

fn piece(edition: u64, rank: usize) -> String {
    format!("{PIECES}/{edition}_{rank:05}.wakelab")
}

/// The pieces in a folder, each with its edition.
pub fn pieces(folder: &Folder) -> impl Iterator<Item = (u64, String)> {
    folder.list(PIECES).filter_map(|file| {
        let (edition, rank) = file[PIECES.len() + 1..].strip_suffix(".wakelab")?.split_once('_')?;
        let edition = edition.parse::<u32>().ok()?.into();
        (piece(edition, rank.parse().ok()?) == file).then_some((edition, file))
    })
}

pub fn save(folder: &Folder, simulation: &Simulation) -> Result<(), Error> {
    let ranks = simulation.ranks();
    let old: Vec<_> = if ranks.is_first() { pieces(folder).collect() } else { Vec::new() };
    let latest = ranks.reduce(old.iter().map(|(edition, _)| *edition).fold(0, u64::max), u64::max);
    let edition = (!ranks.is_alone()).then_some(latest + 1);
    if let Some(edition) = edition {
        folder.write_per_rank(&piece(edition, ranks.rank()), &|out| simulation.write_piece(out, edition))?;
    }
    folder.write(FILE, &|out| simulation.write_edition(out, edition))?;
    folder.on_first_rank(|folder| old.iter().try_for_each(|(_, file)| folder.remove(file)))
}

/// Whether a file is a checkpoint. Only a regular file is opened, because a pipe can be read just once.
pub fn is_checkpoint(path: &Path) -> bool {
    let mut start = [0; 8];
    path.is_file()
        && File::open(path).and_then(|mut file| file.read_exact(&mut start)).is_ok()
        && Case::is_checkpoint(&start)
}

/// Resumes from a checkpoint. Its pieces, if it has any, must be in the folder beside it.
pub fn load(path: &Path, case: &Case, memory: u64, ranks: &Ranks) -> Result<Simulation, Error> {
    let open = |path: &Path| {
        File::open(path).map_err(|error| Error::Input(format!("cannot read {}: {error}", path.display())))
    };
    let file = ranks.agree(open(path))?;
    let beside = |edition, rank| open(&path.with_file_name(piece(edition, rank)));
    Simulation::resume_on_ranks(case, file, &beside, memory, ranks)
        .map_err(|error| Error::Input(format!("cannot resume from {}: {error}", path.display())))
}
