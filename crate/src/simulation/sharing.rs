//! Which cases ranks can share, and what each rank would then hold and send.

use crate::{
    Case, Error,
    case::{
        grid_start::GridStart,
        setup::Start,
        spec::{Boundaries, Method, Spec},
    },
    error::Fault,
    solver::{
        Traffic, particles,
        vic::{self, Footprint},
    },
};

/// Refuses a case that is not distributed.
pub(super) fn check(spec: &Spec, ranks: usize) -> Result<(), Fault> {
    let obstacles = [
        (!spec.stages.is_empty(), "stages", "a run of several stages is"),
        (spec.method() == Method::Filaments, "solver.method", "filaments are"),
        (spec.is_channel(), "domain", "a channel is"),
        (!spec.bodies.is_empty(), "bodies", "a flow past bodies is"),
        (
            spec.follower().is_some(),
            "hazard",
            "the hazard to a follower, which an `aircraft` always reports and a `wing` need not, is",
        ),
    ];
    let Some((_, path, what)) = obstacles.into_iter().find(|&(holds, ..)| holds && ranks > 1) else {
        return Ok(());
    };
    Err(Fault::new(
        path,
        format!("{what} not distributed over ranks. Run it as one process, which uses every core"),
    ))
}

/// How a case starts on so many ranks. It is found without building anything, and is for the largest share.
pub struct Sharing {
    /// The blocks along each axis, and the nodes of one. A method without a grid has neither.
    pub blocks: [Vec<usize>; 2],
    /// The most particles.
    pub particles: f64,
    /// Bytes.
    pub memory: f64,
    /// In each step.
    pub traffic: Vec<Traffic>,
    /// Whether it also trades parts of multipole trees, whose size depends on the flow.
    pub has_trees: bool,
}

impl Sharing {
    /// Validates a case for at least two ranks.
    pub fn new(case: &Case, ranks: usize) -> Result<Self, Error> {
        let setup = case.setup()?;
        let sharing = check(&case.spec()?, ranks).and_then(|()| match &setup.start {
            Start::Plane(start) => Self::of(&setup.spec, start, ranks),
            Start::Volume(start) => Self::of(&setup.spec, start, ranks),
            Start::Filaments(_) => Err(Fault::new("solver.method", "filaments have one rank")),
        });
        sharing.map_err(|fault| case.locate(&fault))
    }

    fn of<const D: usize>(spec: &Spec, start: &GridStart<D>, ranks: usize) -> Result<Self, Fault> {
        if spec.method() == Method::Particles {
            let [painted, held] = particles::memory_needed(spec, start).map(|bytes| bytes / ranks as f64);
            let particles = (held / particles::BYTES_PER_PARTICLE).ceil();
            let (blocks, traffic) = Default::default();
            return Ok(Self { blocks, particles, memory: painted + held, traffic, has_trees: true });
        }
        let footprint = Footprint::initial(spec, start, ranks);
        footprint.admit(f64::INFINITY)?;
        let traffic = vic::traffic(spec, &footprint, start.periods.map(|period| period.is_some()));
        let blocks = footprint.blocks.unwrap_or_default();
        let particles = blocks[1].iter().map(|&len| len as f64).product();
        let has_trees = spec.solver.poisson == Boundaries::Multipole;
        Ok(Self { blocks, particles, memory: footprint.bytes, traffic, has_trees })
    }
}
