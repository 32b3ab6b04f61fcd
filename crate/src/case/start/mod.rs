//! The starting state of a case: a vorticity field with its walls, or filaments.

mod core;
pub(super) mod filaments;
mod grid;
pub(super) mod sources;
pub(super) mod walls;

pub(crate) use self::{
    filaments::{
        FilamentStart,
        curves::{MAX_NODES, MIN_NODES, Strand},
        wake,
    },
    grid::{BODY_MARGIN, GridStart, NO_SLIP_EXTENT},
    sources::{Canvas, buried},
    walls::{Walls, detail_notes},
};
use super::{
    read::files::{File, Files},
    spec::Spec,
};
use crate::error::Fault;

/// What a source or a body may consult.
pub(crate) struct Context<'a> {
    pub spec: &'a Spec,
    pub files: &'a Files,
}

#[derive(Default)]
pub(crate) struct Remarks {
    /// What was read and assumed.
    pub notes: Vec<String>,
    pub warnings: Vec<String>,
}

impl Context<'_> {
    pub fn file(&self, path: &str) -> Result<&[u8], Fault> {
        self.attached(path).map(|file| &*file.bytes)
    }

    pub fn attached(&self, path: &str) -> Result<&File, Fault> {
        self.files
            .get(path)
            .map(AsRef::as_ref)
            .ok_or_else(|| Fault::new("path", format!("the file `{path}` was not supplied")))
    }
}
