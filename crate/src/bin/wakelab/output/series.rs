//! Files that are numbered by their row of the diagnostics, and the VTK files that are written in pieces.

use std::io::{self, Write};

use wakelab::{
    Error,
    internal::{Patchwork, Ranks},
};

use super::{atomic::Contents, folder::Folder};

/// The subfolder for the ranks' pieces, next to the index that lists them.
const PIECES: &str = "pieces";

/// Writes an index, given the name of each rank's piece.
pub type Index<'a> = &'a dyn Fn(&mut dyn Write, &dyn Fn(usize) -> String) -> io::Result<()>;

pub struct Series {
    pub name: &'static str,
    pub extension: &'static str,
}

impl Series {
    pub fn file(&self, row: usize) -> String {
        format!("{0}/{0}_{row:05}.{1}", self.name, self.extension)
    }

    pub fn collection(&self) -> String {
        format!("{}.pvd", self.name)
    }

    /// The files of this series in a folder, each with its row. A file may be whole, or an index of pieces.
    pub fn files(&self, folder: &Folder) -> impl Iterator<Item = (usize, String)> {
        folder.list(self.name).filter_map(|file| {
            let row = file.rsplit(['_', '.']).nth(1)?.parse().ok()?;
            forms(&self.file(row)).contains(&file).then_some((row, file))
        })
    }

    /// Lists the files for ParaView, given the time of each row.
    pub fn write_collection(&self, folder: &Folder, history: &[Vec<f64>]) -> Result<(), Error> {
        let mut files: Vec<_> = self.files(folder).filter(|(row, _)| *row < history.len()).collect();
        files.sort_unstable();
        if files.is_empty() {
            return Ok(());
        }
        folder.write(&self.collection(), &|out| {
            writeln!(
                out,
                "<?xml version=\"1.0\"?>\n<VTKFile type=\"Collection\" version=\"1.0\">\n<Collection>"
            )?;
            for (row, file) in &files {
                writeln!(out, r#"<DataSet timestep="{:?}" file="{file}"/>"#, history[*row][0])?;
            }
            writeln!(out, "</Collection>\n</VTKFile>")
        })
    }
}

/// The name of the index of a VTK file that is written in pieces, such as `.pvti` for `.vti`.
pub fn index_of(file: &str) -> String {
    file.replace(".vt", ".pvt")
}

/// The name of the list of a sparse grid's patches, which takes the place of a `.vti` file.
fn list_of(file: &str) -> String {
    file.replace(".vti", ".vtm")
}

/// The names that a VTK file may have.
fn forms(file: &str) -> [String; 3] {
    [file.to_owned(), index_of(file), list_of(file)]
}

/// The folder of a file, and the name from there of each of its pieces.
fn piece_names(file: &str) -> (&str, impl Fn(usize) -> String) {
    let (subfolder, name) = file.rsplit_once('/').unwrap_or((".", file));
    (subfolder, move |n: usize| format!("{PIECES}/{}", name.replace('.', &format!("_{n:05}."))))
}

/// Removes the forms of a file other than the one that is `kept`.
fn remove_other_forms(folder: &Folder, file: &str, kept: &str) -> Result<(), Error> {
    forms(file).iter().filter(|form| *form != kept).try_for_each(|form| folder.remove(form))
}

/// The pieces in a subfolder whose names begin with `start`.
pub fn pieces(folder: &Folder, subfolder: &str, start: &str) -> Vec<String> {
    let place = format!("{subfolder}/{PIECES}");
    let is_number = |part: &str| part.len() >= 5 && part.bytes().all(|byte| byte.is_ascii_digit());
    let is_piece = |file: &String| {
        let rest = file.strip_prefix(&format!("{place}/{start}_")).and_then(|rest| rest.split_once('.'));
        rest.is_some_and(|(numbers, extension)| {
            ["vti", "vtp"].contains(&extension) && numbers.split('_').all(is_number)
        })
    };
    folder.list(&place).filter(is_piece).collect()
}

/// Writes a VTK file whole, or as one piece from each rank with an `index`. Any earlier file in any form is
/// replaced.
pub fn write_vtk(
    folder: &Folder,
    rank: usize,
    file: &str,
    contents: Contents<'_>,
    index: Option<Index<'_>>,
) -> Result<(), Error> {
    let Some(index) = index else {
        return remove_other_forms(folder, file, file).and_then(|()| folder.write(file, contents));
    };
    let (subfolder, piece) = piece_names(file);
    remove_other_forms(folder, file, "")?;
    folder.write_per_rank(&format!("{subfolder}/{}", piece(rank)), contents)?;
    folder.write(&index_of(file), &|out| index(out, &piece))
}

/// Writes each patch of a sparse grid as a piece, and lists them in a VTK multiblock file.
pub fn write_patches(
    folder: &Folder,
    ranks: &Ranks,
    file: &str,
    patches: &Patchwork<'_>,
) -> Result<(), Error> {
    let ((subfolder, piece), counts) = (piece_names(file), ranks.gather(patches.count()));
    let first: usize = counts[..ranks.rank()].iter().sum();
    remove_other_forms(folder, file, "")?;
    let write = |n: usize| {
        folder.write_alone(&format!("{subfolder}/{}", piece(first + n)), &|out| patches.write_vtk(n, out))
    };
    ranks.agree((0..patches.count()).try_for_each(write))?;
    folder.write(&list_of(file), &|out| {
        writeln!(out, "<?xml version=\"1.0\"?>\n<VTKFile type=\"vtkMultiBlockDataSet\" version=\"1.0\">\n<vtkMultiBlockDataSet>")?;
        for n in 0..counts.iter().sum() {
            writeln!(out, r#"<DataSet index="{n}" file="{}"/>"#, piece(n))?;
        }
        writeln!(out, "</vtkMultiBlockDataSet>\n</VTKFile>")
    })
}
