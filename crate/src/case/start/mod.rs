//! The starting state of a case: a vorticity field with its walls, or filaments.

mod atmosphere;
mod core;
mod filaments;
mod grid;
mod regions;
mod sources;
mod spacing;
mod walls;

pub(crate) use self::{
    atmosphere::{AmbientBox, oval_of},
    filaments::{
        FilamentStart,
        curves::{InitialFilament, MAX_NODES, MIN_NODES},
        linear::wake,
    },
    grid::{BODY_MARGIN, GridStart, NO_SLIP_EXTENT},
    sources::{
        Bulk, Canvas, InitialBuoyancy, buried_warning,
        measured::{Cells, SurveyCache},
    },
    spacing::SourceScales,
    walls::{
        BodyReference, Dynamics, MIN_HEIGHT, Motion, Walls, detail_notes,
        files::{BodyFileError, is_mesh, read_solids},
        gap_note,
    },
};
use super::{
    read::files::{File, Files},
    spec::{Method, Spec},
};
use crate::error::Fault;

/// What a source or a body may consult while it is set up.
#[derive(Clone, Copy)]
pub(crate) struct Context<'a> {
    pub spec: &'a Spec,
    pub files: &'a Files,
    /// The nodes on each filament: `solver.nodes`, or a number that is being tried in its place.
    pub nodes: Option<u64>,
}

/// What the user is told about the start of a run.
#[derive(Default)]
pub(crate) struct Remarks {
    /// What was read and assumed.
    pub notes: Vec<String>,
    /// The reasons to distrust the result.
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

/// The initial flow, in the form that the method takes.
pub(crate) enum Start {
    Plane(GridStart<2>),
    Volume(GridStart<3>),
    Filaments(FilamentStart),
}

impl Start {
    pub(super) fn new(spec: &Spec, files: &Files, remarks: &mut Remarks) -> Result<Self, Fault> {
        let context = &Context { spec, files, nodes: spec.solver.nodes };
        Ok(match (spec.method(), spec.dimensions()) {
            (Method::Filaments, _) => {
                beyond_plane_module!(Self::Filaments(FilamentStart::new(context, remarks)?))
            }
            (_, 2) => Self::Plane(GridStart::plane(context, remarks)?),
            _ => beyond_plane_module!(Self::Volume(GridStart::volume(context, remarks)?)),
        })
    }

    /// The spacing along each axis. Filaments have none.
    pub fn spacing(&self) -> &[f64] {
        match self {
            Self::Plane(start) => &start.spacing,
            Self::Volume(start) => &start.spacing,
            Self::Filaments(_) => &[],
        }
    }

    /// The sources in 3-D that are vortex lines, in the case's order.
    pub fn centrelines(&self) -> &[InitialFilament] {
        match self {
            Self::Plane(_) => &[],
            Self::Volume(start) => &start.centrelines,
            Self::Filaments(start) => &start.filaments,
        }
    }

    /// The ends of each periodic axis.
    pub fn periods(&self) -> Vec<Option<[f64; 2]>> {
        match self {
            Self::Plane(start) => start.periods.to_vec(),
            Self::Volume(start) => start.periods.to_vec(),
            Self::Filaments(start) => vec![start.period, None, None],
        }
    }
}
