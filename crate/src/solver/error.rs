//! Why a solver cannot take a step, hold a grid, or add a vortex. Each message ends with what the user can do.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::{
    case::start::MIN_HEIGHT,
    error::MemoryShortage,
    formats::text::{byte_size, rounded},
    numerics::{arithmetic::real::MAX_INDEX, linear::gmres::NotConverged, parallel::ranks::MAX_EXCHANGE},
};

/// Why a step failed. An `advised` value is a time step that would be stable.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, thiserror::Error)]
pub(crate) enum StepError {
    #[error("the flow blew up: a time step of {} is unstable at this strain, and makes particle paths cross. Leave time.step out, or set it below {}", rounded(*dt), rounded(*advised))]
    UnstableStrain { dt: f64, advised: f64 },
    #[error("the flow blew up: a time step of {} is unstable at this viscosity and spacing. Leave time.step out, or set it below {}", rounded(*dt), rounded(*advised))]
    UnstableDiffusion { dt: f64, advised: f64 },
    #[error(
        "the flow blew up: {0}. Lower solver.spacing or the time step, raise viscosity, or add a `turbulence` model"
    )]
    BlowUp(Symptom),
    #[error(
        "the flow blew up at a wall that the grid does not resolve: {0}. Lower solver.spacing, raise viscosity, or smooth the gaps and details that are only a cell or two wide. If time.step is set, lower it"
    )]
    BlowUpAtWall(Symptom),
    #[error(
        "the vortex sheet on the bodies was not found: {0}. Close any gap that is narrower than a cell, or use a finer spacing"
    )]
    SheetNotFound(#[from] NotConverged),

    #[error("`bodies.{}` and `bodies.{}` are in contact, within a cell of each other. Collisions are not modelled; keep them apart, end sooner, or lower solver.spacing", bodies[0], bodies[1])]
    Contact { bodies: [usize; 2] },
    #[error(
        "`bodies.{body}` is in contact with the ground, within {MIN_HEIGHT} cells of it. Collisions are not modelled; keep it clear, end sooner, or lower solver.spacing"
    )]
    ContactWithGround { body: usize },
    #[error("`bodies.{body}.motion` is not finite")]
    MotionNotFinite { body: usize },

    #[error("the flow blew up: the particles are no longer finite. Lower time.step, or use f64")]
    ParticlesNotFinite,
    #[error("the flow blew up: particles were thrown through the ground. Lower the time step")]
    ParticlesThroughGround,
    #[error("the flow blew up: particles were thrown out of the domain. Lower solver.spacing or time.step")]
    ParticlesLeftDomain,
    #[error("particles are past the limit of {} cells from their start. Lower time.step or the freestream", MAX_INDEX / 2)]
    ParticlesTooFar,
    #[error("the flow has spread, and {0}. Raise solver.spacing or solver.cutoff, or use f32")]
    FlowOutgrewGrid(GridError),
    #[error("the walls widen the grid, and {0}. Raise solver.spacing, or use f32")]
    WallsOutgrewGrid(GridError),

    #[error("the flow blew up: its numbers have overflowed. Lower the time step, or choose other units")]
    Overflow,
    #[error("the particles need more than the {} of memory that is available. Raise solver.spacing or solver.cutoff", byte_size(*memory_limit))]
    TooManyParticles { memory_limit: f64 },
    #[error(
        "the particles need more ranks, since MPI lets each send only {} at once",
        byte_size(MAX_EXCHANGE)
    )]
    TooManyParticlesToSend,

    #[error("a time step of {} is far too long for this grid. Leave time.step out, or set it near {}", rounded(*dt), rounded(*advised))]
    TooManySubsteps { dt: f64, advised: f64 },
    #[error(
        "the flow blew up: it is no longer finite. Lower solver.spacing or time.step, or raise viscosity"
    )]
    ChannelNotFinite,
    #[error("the particles need {0}. Raise solver.max_circulation")]
    TooManyWalkers(MemoryShortage),

    #[error("the filaments blew up: a time step of {} is unstable. Leave time.step out, or set it below {}", rounded(*dt), rounded(*advised))]
    UnstableFilaments { dt: f64, advised: f64 },
    #[error(
        "a filament has kinked more sharply than its nodes can follow. Raise solver.nodes, add a solver.filter, or end sooner with time.stop_distance"
    )]
    FilamentKinked,
    #[error("the filaments are no longer finite")]
    FilamentsNotFinite,
    #[error("the implicit step did not converge. Leave time.step out, or set it below {}", rounded(*advised))]
    ImplicitStepDiverged { advised: f64 },
    #[error("the filaments have stretched past the limit of {limit} nodes. Lower time.end or solver.nodes")]
    TooManyNodes { limit: u64 },
}

/// How a blow-up shows itself.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, thiserror::Error)]
pub(crate) enum Symptom {
    #[error("it is no longer finite")]
    NotFinite,
    #[error("its numbers have overflowed")]
    Overflow,
    #[error("its enstrophy has grown fourfold")]
    EnstrophyGrew,
    #[error("its energy has grown by a fifth")]
    EnergyGrew,
    #[error("its vorticity grows without bound")]
    VorticityGrew,
    #[error("the time step has fallen to {}", rounded(*dt))]
    StepCollapsed { dt: f64 },
}

/// A grid that cannot be allocated.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, thiserror::Error)]
pub(crate) struct GridError {
    /// The nodes along each axis, which may be too many for an integer.
    pub nodes: Vec<f64>,
    pub problem: GridProblem,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, thiserror::Error)]
pub(crate) enum GridProblem {
    #[error("cannot be cut into a block for each rank")]
    TooSmallForRanks,
    #[error("needs {0}")]
    Memory(MemoryShortage),
    #[error("needs more ranks, since each would send {} at once and MPI's limit is {}", byte_size(*bytes), byte_size(MAX_EXCHANGE))]
    MessageTooLarge { bytes: f64 },
    #[error("is past the limit of {} along an axis", MAX_INDEX / 2)]
    AxisTooLong,
}

impl fmt::Display for GridError {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let sides: Vec<_> =
            self.nodes.iter().map(|&n| if n < 1e9 { n.to_string() } else { rounded(n) }).collect();
        write!(out, "a grid of {} nodes {}", sides.join(" by "), self.problem)
    }
}

/// Why vortices cannot be added to a running flow. Each message follows "cannot add a vortex: ".
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub(crate) enum AddVortexError {
    #[error("the flow is not 2-D")]
    NotPlane,
    #[error("the limit is {limit} at once")]
    TooMany { limit: usize },
    #[error("its numbers must be finite, and its radius positive")]
    InvalidNumbers,
    #[error("its radius must be from 1 to {max_cells} times the spacing, which is {}", rounded(*spacing))]
    RadiusOutOfRange { spacing: f64, max_cells: f64 },
    #[error("it is more than a million cells from the flow")]
    TooFar,
    #[error("it is too strong for the solver's precision")]
    TooStrong,
    #[error(transparent)]
    Grid(#[from] GridError),
    /// The flow with the new vortices could not be solved.
    #[error(transparent)]
    Solve(#[from] StepError),
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::error::Failure;

    #[test]
    fn an_error_crosses_between_ranks_whole() {
        let shortage = MemoryShortage { needed: f64::INFINITY, available: 1e9, is_per_rank: true };
        let grid = GridError { nodes: vec![1e300, 8.0], problem: GridProblem::Memory(shortage) };
        for error in [
            StepError::ParticlesTooFar,
            StepError::BlowUp(Symptom::EnergyGrew),
            StepError::BlowUpAtWall(Symptom::StepCollapsed { dt: 0.1 + 0.2 }),
            StepError::TooManyNodes { limit: 7 },
            StepError::FlowOutgrewGrid(grid),
        ] {
            assert_eq!(StepError::decode(&error.encode()), error);
        }
    }
}
