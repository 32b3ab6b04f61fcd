//! Which cases ranks can share, and what each rank would then hold and send.

use crate::{
    Case, Error,
    case::{
        setup::Start,
        spec::{Boundaries, Method, Spec},
        start::GridStart,
    },
    error::Fault,
    numerics::stepping::runge_kutta::RK3,
    solver::{
        Traffic, particles,
        vic::{self, Footprint},
    },
};

/// What a rank's multipole trees trade depends on the flow. Sheets and rings took about a layer so many particles deep
/// round its share, with so many bytes for each of those in a step.
const TRADED_DEPTH: f64 = 16.0;
const TRADED_BYTES: f64 = 650.0;

fn trees(dimensions: usize, particles: f64, ranks: usize) -> Traffic {
    let (d, others) = (dimensions as f64, (ranks - 1) as f64);
    let layer = libm::pow(libm::pow(particles, 1.0 / d) + 2.0 * TRADED_DEPTH, d) - particles;
    // Each stage sends every rank an outline, cells, particles, moments and their bounds.
    let messages = 5.0 * RK3.stage_count() as f64 * others;
    Traffic {
        kind: "multipole trees, roughly",
        bytes: TRADED_BYTES * layer.min(others * particles),
        messages,
    }
}

/// Refuses a case that is not distributed.
pub(super) fn check(spec: &Spec, ranks: usize) -> Result<(), Fault> {
    let obstacles = [
        (!spec.stages.is_empty(), "stages", "a run of several stages is"),
        (spec.method() == Method::Filaments, "", "filaments are"),
        (spec.shaped_blobs().next().is_some(), "solver.blobs", "blobs whose cores are not Gaussian are"),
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
        let sharing = sharing.map_err(|fault| case.locate(&fault))?;
        let on_every_rank = setup.spec.case_memory + super::estimate::tracer_bytes(&setup.spec);
        Ok(Self { memory: sharing.memory + on_every_rank, ..sharing })
    }

    fn of<const D: usize>(spec: &Spec, start: &GridStart<D>, ranks: usize) -> Result<Self, Fault> {
        if spec.method() == Method::Particles {
            let [painted, held] = particles::memory_needed(spec, start).map(|bytes| bytes / ranks as f64);
            let particles = (held / particles::BYTES_PER_PARTICLE).ceil();
            let (blocks, traffic) = (Default::default(), vec![trees(D, particles, ranks)]);
            return Ok(Self { blocks, particles, memory: painted + held, traffic });
        }
        let footprint = Footprint::initial(spec, start, ranks);
        footprint.admit(f64::INFINITY)?;
        let mut traffic = vic::traffic(spec, &footprint, start.periods.map(|period| period.is_some()));
        let blocks = footprint.blocks.unwrap_or_default();
        let particles = blocks[1].iter().map(|&len| len as f64).product();
        traffic.extend((spec.solver.poisson == Boundaries::Multipole).then(|| trees(D, particles, ranks)));
        Ok(Self { blocks, particles, memory: footprint.bytes, traffic })
    }
}
