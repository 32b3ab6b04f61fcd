//! A view of the flow on a 3-D grid.

use std::io;

use super::Framing;
use crate::{
    formats::vtk::{Array, Image},
    numerics::grid::uniform::UniformGrid,
    solver::view::{GridLayout, GridView},
};

/// The flow on the solver's 3-D grid. It borrows the simulation, since a copy would be large.
///
/// ```
/// let simulation = wakelab::Simulation::new(&wakelab::Case::preset("taylor-green")?)?;
/// let volume = simulation.volume().unwrap();
/// let [x, ..] = volume.position([5, 0, 0]);
/// assert!((volume.velocity_row(0, 0)[5][0] - x.sin()).abs() < 1e-4);
/// # Ok::<(), wakelab::Error>(())
/// ```
#[derive(Clone, Copy)]
#[non_exhaustive]
pub struct Volume<'a> {
    /// When it was taken.
    pub time: f64,
    /// Nodes along each axis.
    pub size: [usize; 3],
    /// The position of the first node.
    pub origin: [f64; 3],
    /// The distance between nodes.
    pub spacing: [f64; 3],
    /// Whether each axis is periodic. Beyond an open edge there is no vorticity.
    pub periodic: [bool; 3],
    /// Of a rank's piece: where its first node is in the whole.
    pub(crate) offset: [usize; 3],
    pub(crate) single_precision: bool,
    pub(crate) framing: Option<Framing>,
    pub(crate) nodes: &'a dyn GridView,
}

impl<'a> Volume<'a> {
    pub(super) fn of(nodes: &'a dyn GridView, time: f64) -> Self {
        let GridLayout { grid, offset, is_single_precision: single_precision } = nodes.layout();
        let UniformGrid { size, origin, spacing, periodic } = grid;
        Self { time, size, origin, spacing, periodic, offset, single_precision, framing: None, nodes }
    }

    /// The position of a node.
    pub fn position(&self, node: [usize; 3]) -> [f64; 3] {
        let Self { size, origin, spacing, periodic, .. } = *self;
        UniformGrid { size, origin, spacing, periodic }.position(node)
    }

    /// The vorticity at the nodes along x, `j` nodes along y and `k` along z. It is empty off the grid.
    pub fn vorticity_row(&self, j: usize, k: usize) -> Vec<[f64; 3]> {
        self.row(j, k).map(|row| self.nodes.vorticity_row(row)).unwrap_or_default()
    }

    /// The same for the velocity, freestream included.
    pub fn velocity_row(&self, j: usize, k: usize) -> Vec<[f64; 3]> {
        self.row(j, k).map(|row| self.nodes.velocity_row(row)).unwrap_or_default()
    }

    fn row(&self, j: usize, k: usize) -> Option<[usize; 2]> {
        (j < self.size[1] && k < self.size[2]).then_some([j, k])
    }

    pub(crate) fn image(&self) -> Image {
        let Self { size, offset, origin, spacing, single_precision: single, .. } = *self;
        Image { size, offset, origin, spacing, single }
    }

    /// Writes a VTK image (`.vti`) with the arrays `vorticity` and `velocity`.
    pub fn write_vtk(&self, out: &mut dyn io::Write) -> io::Result<()> {
        let array = |name, row: fn(&Self, usize, usize) -> Vec<[f64; 3]>| {
            let rows = (0..self.size[2]).flat_map(|k| (0..self.size[1]).map(move |j| (j, k)));
            Array {
                name,
                components: 3,
                values: Box::new(rows.flat_map(move |(j, k)| row(self, j, k).into_flattened())),
            }
        };
        self.image().write(
            out,
            self.time,
            vec![array("vorticity", Self::vorticity_row), array("velocity", Self::velocity_row)],
        )
    }
}

impl std::fmt::Debug for Volume<'_> {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.debug_struct("Volume").field("time", &self.time).field("size", &self.size).finish_non_exhaustive()
    }
}
