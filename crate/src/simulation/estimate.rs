//! The size of a case, found without building it.

use crate::{
    Case, Error,
    case::{
        settings::Settings,
        setup::{Setup, Start},
        spec::{Method, Spec},
        start::GridStart,
    },
    error::{Fault, require_memory},
    solver::{channel, filaments, particles, vic::Footprint},
};

/// The bytes that the tracers take on each rank, since every rank holds all of them.
pub(super) fn tracer_bytes(spec: &Spec) -> f64 {
    let each = match spec.method() {
        // A tracer is a target in the trees of both ends of a step and of the present Runge-Kutta stage.
        Method::Particles => 320.0,
        // A step works on a copy of the tracers.
        _ if spec.is_channel() => 150.0,
        // A tracer has a position, Runge-Kutta registers, a velocity, and two copies for output.
        _ => 100.0,
    };
    spec.tracers.iter().map(|tracers| each * tracers.count() as f64).sum()
}

/// The bytes that the case itself and its tracers take, if they fit in the `memory`.
pub(super) fn case_memory(spec: &Spec, memory: f64) -> Result<f64, Fault> {
    require_memory("", "the case's own keys and files need", spec.case_memory, memory)?;
    let tracers = tracer_bytes(spec);
    require_memory("tracers", "need", tracers, memory - spec.case_memory)?;
    Ok(spec.case_memory + tracers)
}

/// What a case will need when it starts. Along an open axis the grid may grow later.
///
/// ```
/// let mut case = wakelab::Case::preset("merger")?;
/// case.set("solver.spacing", "1e-6")?;
/// assert!(wakelab::Estimate::new(&case)?.memory > 1e12);
/// # Ok::<(), wakelab::Error>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Estimate {
    /// The number of nodes along each axis. The list is empty for a method without a grid.
    pub nodes: Vec<f64>,
    /// If the grid is sparse, the number of its patches and the number of nodes in them.
    pub patches: Option<(usize, f64)>,
    /// The distance between nodes along each axis.
    pub spacing: Vec<f64>,
    /// Whether each axis is periodic.
    pub periodic: Vec<bool>,
    /// Whether the axes that are not periodic end in boundaries, rather than being open.
    pub bounded: bool,
    /// The memory in bytes, counting a particle on every node, the tracers and the case itself.
    pub memory: f64,
}

impl Estimate {
    /// Validates a case and estimates its size.
    pub fn new(case: &Case) -> Result<Self, Error> {
        Ok(Self::of(&case.setup()?))
    }

    pub(crate) fn of(setup: &Setup) -> Self {
        fn on_grid<const D: usize>(setup: &Setup, start: &GridStart<D>) -> (Footprint, Vec<f64>) {
            let Settings::VortexInCell(settings) = &setup.settings else {
                let bytes = particles::memory_needed(setup, start).iter().sum();
                return (Footprint::uncut(Vec::new(), bytes), Vec::new());
            };
            (Footprint::initial(&setup.spec, settings, start, 1), start.spacing.to_vec())
        }
        let (Footprint { nodes, patches, bytes, .. }, spacing) = match &setup.start {
            Start::Plane(start) if setup.spec.is_channel() => {
                (channel::footprint(&setup.spec, start), start.spacing.to_vec())
            }
            Start::Plane(start) => on_grid(setup, start),
            Start::Volume(start) => on_grid(setup, start),
            Start::Filaments(start) => {
                (Footprint::uncut(Vec::new(), filaments::BYTES_PER_NODE * start.nodes() as f64), Vec::new())
            }
        };
        Self {
            nodes,
            patches,
            spacing,
            periodic: setup.periods().iter().map(Option::is_some).collect(),
            bounded: setup.spec.is_channel(),
            memory: bytes + setup.spec.case_memory + tracer_bytes(&setup.spec),
        }
    }
}
