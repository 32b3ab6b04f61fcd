//! Why a simulation cannot go on. The public [`Error`] adds the time, or the place in the case.

use super::{stages::MAX_ENERGY_CHANGE, step::MAX_STEPS};
use crate::{Error, formats::text::rounded, solver::StepError};

/// Why a run cannot start, or cannot take its next step.
#[derive(Debug, thiserror::Error)]
pub(super) enum RunError {
    #[error(transparent)]
    Solver(#[from] StepError),
    #[error("the time step is {}, so time.end is more than the limit of {MAX_STEPS:e} steps away; check the units", rounded(*dt))]
    StepTooShort { dt: f64 },
    #[error("`{column}` is beyond the range of the arithmetic; check the positions and the units")]
    DiagnosticNotFinite { column: String },
    #[error("a tracer is beyond the range of the arithmetic; check the positions and the units")]
    TracerNotFinite,
}

/// Why the next stage cannot take over a flow.
#[derive(Debug, thiserror::Error)]
pub(super) enum HandOverError {
    #[error("no vortex stands out of the plane flow; let it roll up for longer")]
    NoVortex,
    #[error("the vorticity round one of the vortices cancels it, so it cannot become a line")]
    VortexCancelled,
    #[error("the vortices of the plane flow are spread over more than 1e8 nodes; hand over sooner")]
    TooScattered,
    #[error("the energy would change by {:.2}%, and the limit is {:.2}%: {cause}", 100.0 * change, 100.0 * MAX_ENERGY_CHANGE)]
    EnergyChanged { change: f64, cause: EnergyChangeCause },
    /// The next stage's own case was refused.
    #[error(transparent)]
    NextStage(#[from] Error),
}

/// The likely reason that a hand-over does not keep the energy, with its remedy.
#[derive(Debug, thiserror::Error)]
pub(super) enum EnergyChangeCause {
    #[error(
        "the plane flow is not yet a set of compact vortices; give the stage a later `start`, or leave it out"
    )]
    NotRolledUp,
    #[error("the two stages' filaments differ too much; give them the same equation and cores")]
    FilamentsDiffer,
    #[error(
        "the grid is too coarse for the cores, or they are too thick for filaments; lower the stage's solver.spacing, or start it earlier"
    )]
    CoresUnresolved,
}
