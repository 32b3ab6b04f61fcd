//! Which cases ranks can share, and what each rank would then hold and send.

use crate::{
    Case, Error,
    case::{
        settings::{PoissonMethod, Settings},
        setup::{Setup, Start},
        spec::{Method, Spec},
        start::GridStart,
    },
    error::Fault,
    numerics::stepping::runge_kutta::RK3,
    solver::{
        Traffic, particles,
        vic::{self, Footprint},
    },
};

/// What the multipole trees of ranks exchange depends on the flow. For sheets and rings it was measured as a layer
/// this many particles deep round each rank's share.
const EXCHANGED_DEPTH: f64 = 16.0;

/// The bytes that are sent in a step for each particle of that layer.
const EXCHANGED_BYTES: f64 = 650.0;

fn tree_traffic(dimensions: usize, particles: f64, ranks: usize) -> Traffic {
    let (d, others) = (dimensions as f64, (ranks - 1) as f64);
    let layer = libm::pow(libm::pow(particles, 1.0 / d) + 2.0 * EXCHANGED_DEPTH, d) - particles;
    // Each Runge-Kutta stage sends every other rank five messages: an outline, cells, particles, moments and
    // their bounds.
    let messages = 5.0 * RK3.stage_count() as f64 * others;
    Traffic {
        kind: "multipole trees, roughly",
        bytes: EXCHANGED_BYTES * layer.min(others * particles),
        messages,
    }
}

/// Refuses to run on several ranks a case that only one process can run.
pub(super) fn check(spec: &Spec, ranks: usize) -> Result<(), Fault> {
    let undistributed = [
        (!spec.stages.is_empty(), "stages", "a run of several stages is"),
        (spec.method() == Method::Filaments, "", "filaments are"),
        (spec.shaped_blobs().next().is_some(), "solver.blobs", "blobs whose cores are not Gaussian are"),
        (!spec.additions.is_empty(), "additions", "a flow to which vortices are added is"),
        (spec.is_channel(), "domain", "a channel is"),
        (!spec.bodies.is_empty() && !spec.immerses_bodies(), "bodies", "a flow past bodies with panels is"),
        (
            spec.follower().is_some(),
            "hazard",
            "the hazard to a follower, which an `aircraft` always reports and a `wing` need not, is",
        ),
    ];
    let Some((_, path, what)) = undistributed.into_iter().find(|&(applies, ..)| applies && ranks > 1) else {
        return Ok(());
    };
    Err(Fault::new(
        path,
        format!("{what} not distributed over ranks. Run it as one process, which uses every core"),
    ))
}

/// How a case is divided among ranks at its start. The figures are for the largest share, and nothing is built.
pub struct Sharing {
    /// The number of blocks along each axis, and the nodes along each axis of one block. A method without a
    /// grid has neither.
    pub blocks: [Vec<usize>; 2],
    /// The number of patches of a sparse grid, which has no blocks, and the number of nodes in them.
    pub patches: Option<(usize, f64)>,
    /// The most particles that a rank holds.
    pub particles: f64,
    /// The memory of a rank, in bytes.
    pub memory: f64,
    /// What a rank sends in each step. That of a sparse grid depends on the flow, and is left out.
    pub traffic: Vec<Traffic>,
}

impl Sharing {
    /// Validates a case for at least two ranks.
    pub fn new(case: &Case, ranks: usize) -> Result<Self, Error> {
        let setup = case.setup()?;
        let sharing = check(&case.spec()?, ranks).and_then(|()| match &setup.start {
            Start::Plane(start) => Self::of(&setup, start, ranks),
            Start::Volume(start) => Self::of(&setup, start, ranks),
            Start::Filaments(_) => Err(Fault::new("solver.method", "filaments have one rank")),
        });
        let sharing = sharing.map_err(|fault| case.locate(&fault))?;
        let on_every_rank = setup.spec.case_memory + super::estimate::tracer_bytes(&setup.spec);
        Ok(Self { memory: sharing.memory + on_every_rank, ..sharing })
    }

    fn of<const D: usize>(
        setup @ Setup { spec, settings, .. }: &Setup,
        start: &GridStart<D>,
        ranks: usize,
    ) -> Result<Self, Fault> {
        let Settings::VortexInCell(settings) = settings else {
            let [sampling, stored] = particles::memory_needed(setup, start).map(|bytes| bytes / ranks as f64);
            let particles = (stored / particles::BYTES_PER_PARTICLE).ceil();
            let (blocks, traffic) = (Default::default(), vec![tree_traffic(D, particles, ranks)]);
            return Ok(Self { blocks, patches: None, particles, memory: sampling + stored, traffic });
        };
        let footprint = Footprint::initial(spec, settings, start, ranks);
        footprint.require(start, f64::INFINITY)?;
        let mut traffic =
            vic::traffic(spec, settings, &footprint, start.periods.map(|period| period.is_some()));
        let blocks = footprint.blocks.unwrap_or_default();
        let particles = footprint
            .patches
            .map_or(blocks[1].iter().map(|&len| len as f64).product(), |(_, nodes)| nodes / ranks as f64);
        traffic.extend(
            matches!(settings.poisson, PoissonMethod::Multipole { tree: Some(_), .. })
                .then(|| tree_traffic(D, particles, ranks)),
        );
        Ok(Self { blocks, patches: footprint.patches, particles, memory: footprint.bytes, traffic })
    }
}
