//! The size of a case, found without building it.

use crate::{
    Case, Error,
    case::setup::Start,
    solver::{filaments, vic::Footprint},
};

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
    /// Bytes, with a particle on every node.
    pub memory: f64,
}

impl Estimate {
    /// Validates a case and sizes it.
    pub fn new(case: &Case) -> Result<Self, Error> {
        let setup = case.setup()?;
        let periodic = setup.periods().iter().map(Option::is_some).collect();
        Ok(match &setup.start {
            Start::Grid(start) => {
                let Footprint { nodes, bytes } = Footprint::initial(&setup, start);
                Self { nodes: nodes.to_vec(), spacing: start.spacing.to_vec(), periodic, memory: bytes }
            }
            Start::Filaments(start) => Self {
                nodes: Vec::new(),
                spacing: Vec::new(),
                periodic,
                memory: filaments::BYTES_PER_NODE * start.nodes() as f64,
            },
        })
    }
}
