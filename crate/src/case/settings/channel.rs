//! The settings of the solver for a plane flow that is bounded all round.

use super::{GridKernel, KeyReader, check_field_method};
use crate::{
    case::spec::{DiffusionScheme, WallFormula},
    error::Fault,
};

#[derive(Clone, Copy)]
pub(crate) struct ChannelSettings {
    pub diffusion: ChannelDiffusion,
    pub wall_formula: WallFormula,
    /// The largest ‖∇u‖ Δt of an automatic step.
    pub strain_limit: f64,
}

#[derive(Clone, Copy)]
pub(crate) enum ChannelDiffusion {
    /// Finite differences on the grid, with particles that are remeshed at each step.
    Deterministic { remeshing: GridKernel },
    /// Particles that take random steps and are never remeshed.
    RandomWalk {
        seed: u64,
        /// The largest circulation of a new particle. Without it, the solver chooses one from the flow's speed.
        max_circulation: Option<f64>,
        /// Initial vorticity below this fraction of the peak gets no particle.
        cutoff: f64,
    },
}

impl ChannelSettings {
    pub(super) fn read(keys: &mut KeyReader<'_>) -> Result<Self, Fault> {
        let solver = &keys.spec.solver;
        check_field_method(keys.spec)?;
        keys.record_spacing();
        let diffusion = match keys.read("solver.diffusion", solver.diffusion) {
            DiffusionScheme::Deterministic => ChannelDiffusion::Deterministic {
                remeshing: GridKernel::read(keys, "solver.remeshing", solver.remeshing)?,
            },
            DiffusionScheme::RandomWalk => ChannelDiffusion::RandomWalk {
                seed: keys.read("solver.seed", solver.seed),
                max_circulation: keys.read("solver.max_circulation", solver.max_circulation),
                cutoff: keys.cutoff(),
            },
        };
        Ok(Self {
            diffusion,
            wall_formula: keys.read("solver.wall_formula", solver.wall_formula),
            strain_limit: keys.strain_limit(),
        })
    }
}
