//! The reasons that a solver can give to distrust its flow.

use serde::{Deserialize, Serialize};

/// A run reports each at most once. Checkpoints list the reported ones by name, so a variant must keep its name.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, thiserror::Error)]
pub(crate) enum Warning {
    #[error("the time step is long for this flow's strain, so cores will be inaccurate; lower it")]
    StepLongForStrain,
    #[error("time.step is past the stability limit of diffusion; lower it, or leave it out")]
    StepPastDiffusionLimit,
    #[error("the vorticity is zero everywhere")]
    NoVorticity,
    #[error(
        "a boundary layer is thinner than the grid, so it is not resolved; lower solver.spacing or raise viscosity"
    )]
    ThinBoundaryLayer,
    #[error(
        "the vorticity has detail as fine as the grid, which is not resolved; lower solver.spacing or raise viscosity"
    )]
    DetailAtGridScale,
    #[error(
        "a box that is periodic along every axis cannot hold a net circulation, so the mean vorticity induces no flow"
    )]
    NetCirculationInPeriodicBox,

    #[error(
        "the vorticity has detail as fine as the particles' cores, which is not resolved; lower solver.spacing or raise viscosity"
    )]
    DetailAtCoreScale,
    #[error(
        "without redistribution, diffusion goes wrong as the particles move apart, and stops at their edge"
    )]
    DiffusionWithoutRedistribution,
    #[error("the particles move far apart between redistributions; lower solver.redistribute_every")]
    RedistributionTooRare,

    #[error("a step of the random walk crosses more than a cell, so the walls act wrongly; lower time.step")]
    RandomWalkStepTooLong,

    #[error("a core is no longer slender: its radius is over 0.3 of the radius of curvature")]
    CoreNotSlender,
    #[error("cores are touching each other or the ground, so they are no longer slender")]
    CoresTouching,
    #[error("filaments are closer than half the spacing of their nodes; raise solver.nodes")]
    FilamentsCloserThanNodes,
    #[error(
        "the nodes are too far apart to give the strain between the filaments; raise solver.nodes, or leave it out"
    )]
    NodesTooSparseForStrain,
    #[error("a bend is too sharp for the nodes to resolve well; raise solver.nodes")]
    BendTooSharp,
    #[error("time.step is past the scheme's stability limit; lower it, or leave it out")]
    StepPastSchemeLimit,
}

impl Warning {
    /// The warnings whose condition is true, in their order.
    pub fn those_that_apply<const N: usize>(conditions: [(bool, Self); N]) -> Vec<Self> {
        conditions.into_iter().filter_map(|(applies, warning)| applies.then_some(warning)).collect()
    }
}
