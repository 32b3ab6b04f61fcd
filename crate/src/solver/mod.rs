//! The solvers, and the interface through which a simulation drives one. Solvers do no I/O.

pub(crate) mod channel;
mod error;
pub(crate) mod filaments;
mod immersed;
mod panels;
pub(crate) mod particles;
mod shared;
pub(crate) mod vic;
pub(crate) mod view;
mod warning;

pub(crate) use self::{
    error::{AddVortexError, GridError, GridProblem, StepError, Symptom},
    shared::{
        integrals::Columns,
        stability::{MAX_ACCURATE_STRAIN, strain_for},
    },
    view::View,
    warning::Warning,
};
pub use self::{
    shared::{
        vortex::Vortex,
        wall::{Profile, Separation, Surface, Wall},
    },
    view::{Filament, Particle},
};
use crate::{
    case::start::Remarks,
    error::Fault,
    formats::container::{CheckpointError, Reader, Writer},
    numerics::parallel::ranks::Ranks,
};

/// A numerical method, with the state of one flow.
///
/// On several ranks, all of them call each method together. A `memory_limit` is in bytes, for each rank.
pub(crate) trait Solver: Send + Sync {
    /// Advances to `time` in one step, or to an earlier time at which the flow stops, and returns the time reached.
    ///
    /// After an error the state is unchanged.
    fn step(&mut self, time: f64, memory_limit: f64) -> Result<f64, StepError>;

    /// The longest step that is both stable and accurate from the present state.
    fn stable_dt(&self) -> f64;

    /// The reasons to distrust the present state, or a step of `dt` from it.
    fn warnings(&self, dt: f64) -> Vec<Warning>;

    /// The method's own diagnostics, each with the name of its column.
    fn diagnostics(&self) -> Columns;

    /// Those of the diagnostics that are of bodies. They are cheap enough for every step.
    fn body_columns(&self) -> Columns {
        Columns::new()
    }

    /// Has an immersed body go to a displacement, or lets go of it.
    fn drag(&mut self, _body: usize, _displacement: Option<[f64; 2]>) {}

    /// The velocity at any points, including the freestream.
    fn velocity_at(&self, points: &[[f64; 3]]) -> Vec<[f64; 3]>;

    /// Adds vortices to a 2-D flow. After an error the state is unchanged.
    fn add_vortices(&mut self, vortices: &[Vortex], memory_limit: f64) -> Result<(), AddVortexError>;

    /// Appends a part of the state to a checkpoint file.
    fn save(&self, part: Part, file: &mut Writer<'_>);

    /// The state, for pictures, exports and analysis. This is called at every step, so it computes nothing.
    fn view(&self) -> View<'_>;
}

/// A file of a checkpoint.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Part {
    /// The main file: the whole state of a single process, or else what all ranks have in common.
    Main,
    /// What this rank alone holds. It is written only if there are several ranks.
    RankPiece,
}

/// The memory and the processes that a solver is built on.
#[derive(Clone)]
pub(crate) struct Resources {
    /// The limit in bytes, which is the same on each rank.
    pub memory: f64,
    pub ranks: Ranks,
}

/// A checkpoint that has been read up to the solver's state.
pub(crate) struct Saved<'a> {
    pub reader: Reader<'a>,
    /// Opens the piece of a rank, if several ranks wrote the checkpoint.
    pub pieces: Option<&'a dyn Fn(usize) -> Result<Reader<'static>, CheckpointError>>,
}

/// A new solver, with the notes and warnings from setting it up.
pub(crate) type Built = Result<(Box<dyn Solver>, Remarks), Fault>;

/// What one rank sends to the others in a step, for one purpose.
#[derive(Clone, Debug)]
pub struct Traffic {
    /// The purpose, such as the exchange of ghost nodes.
    pub kind: &'static str,
    /// The total size of the messages.
    pub bytes: f64,
    /// The number of messages.
    pub messages: f64,
}

/// The value of a diagnostic that does not exist, such as a force at time 0. Files leave its cell empty.
///
/// Arithmetic never makes this NaN from numbers, so a missing value can be told from a computation that failed.
pub(crate) const MISSING: f64 = f64::from_bits(0x7ffc_0000_0000_0000);

/// Whether a diagnostic is marked as one that does not exist.
pub fn is_missing(value: f64) -> bool {
    value.abs().to_bits() == MISSING.to_bits()
}
