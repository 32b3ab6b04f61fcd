//! The size of a case, found without building it.

use crate::{
    Case, Error,
    case::{
        setup::{Setup, Start},
        spec::{Method, Spec},
        start::GridStart,
    },
    error::{Fault, require_memory},
    solver::{channel, filaments, particles, vic::Footprint},
};

/// Every rank holds all the tracers.
pub(super) fn tracer_bytes(spec: &Spec) -> f64 {
    let each = match spec.method() {
        // Each is a target of the sums, in a tree, at both ends of a step and at the stage between them.
        Method::Particles => 320.0,
        // A step works on a copy of them.
        _ if spec.is_channel() => 150.0,
        // Its position and registers, its velocity, and two copies for output.
        _ => 100.0,
    };
    spec.tracers.iter().map(|tracers| each * tracers.count() as f64).sum()
}

/// The bytes that the case itself and its tracers leave for the solver.
pub(super) fn left_for_solver(spec: &Spec, memory: f64) -> Result<f64, Fault> {
    require_memory("", "the case's own keys and files need", spec.case_memory, memory)?;
    let (left, tracers) = (memory - spec.case_memory, tracer_bytes(spec));
    require_memory("tracers", "need", tracers, left)?;
    Ok(left - tracers)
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
    /// Nodes along each axis of the grid; empty for a method without one.
    pub nodes: Vec<f64>,
    /// The distance between nodes along each axis.
    pub spacing: Vec<f64>,
    /// Whether each axis is periodic.
    pub periodic: Vec<bool>,
    /// Whether the other axes end in faces, and are not open.
    pub bounded: bool,
    /// Bytes, with a particle on every node. The tracers and the case itself are counted.
    pub memory: f64,
}

impl Estimate {
    /// Validates a case and sizes it.
    pub fn new(case: &Case) -> Result<Self, Error> {
        Ok(Self::of(&case.setup()?))
    }

    pub(super) fn of(setup: &Setup) -> Self {
        fn on_grid<const D: usize>(setup: &Setup, start: &GridStart<D>) -> (Footprint, Vec<f64>) {
            if setup.spec.method() == Method::Particles {
                let bytes = particles::memory_needed(&setup.spec, start).iter().sum();
                return (Footprint::uncut(Vec::new(), bytes), Vec::new());
            }
            (Footprint::initial(&setup.spec, start, 1), start.spacing.to_vec())
        }
        let (Footprint { nodes, bytes, .. }, spacing) = match &setup.start {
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
            spacing,
            periodic: setup.periods().iter().map(Option::is_some).collect(),
            bounded: setup.spec.is_channel(),
            memory: bytes + setup.spec.case_memory + tracer_bytes(&setup.spec),
        }
    }
}
