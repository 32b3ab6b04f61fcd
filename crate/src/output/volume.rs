//! A view of the flow on a 3-D grid.

use std::io;

use glam::DVec3;

use super::Framing;
use crate::{
    formats::vtk::{self, Array},
    numerics::grid::uniform::{GridLayout, UniformGrid},
    solver::view::GridView,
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
    /// The simulated time of the flow.
    pub time: f64,
    /// The number of nodes along each axis.
    pub size: [usize; 3],
    /// The position of the first node.
    pub origin: [f64; 3],
    /// The distance between nodes.
    pub spacing: [f64; 3],
    /// Whether each axis is periodic. Beyond an open edge there is no vorticity.
    pub periodic: [bool; 3],
    /// The index in the whole grid of the first node, if this is one rank's piece.
    pub(crate) offset: [usize; 3],
    pub(crate) is_single_precision: bool,
    pub(crate) framing: Option<Framing>,
    pub(crate) nodes: &'a dyn GridView,
}

impl<'a> Volume<'a> {
    pub(super) fn of(nodes: &'a dyn GridView, time: f64) -> Self {
        let GridLayout { grid, offset, is_single_precision } = nodes.layout();
        let UniformGrid { size, origin, spacing, periodic } = grid;
        Self { time, size, origin, spacing, periodic, offset, is_single_precision, framing: None, nodes }
    }

    /// The position of a node.
    pub fn position(&self, node: [usize; 3]) -> [f64; 3] {
        self.layout().grid.position(node)
    }

    /// The vorticity along the row of nodes with index `j` along y and `k` along z. A row off the grid is empty.
    pub fn vorticity_row(&self, j: usize, k: usize) -> Vec<[f64; 3]> {
        self.row(j, k).map(|row| self.nodes.vorticity_row(row)).unwrap_or_default()
    }

    /// The velocity, including the freestream, along a row as in [`Self::vorticity_row`].
    pub fn velocity_row(&self, j: usize, k: usize) -> Vec<[f64; 3]> {
        self.row(j, k).map(|row| self.nodes.velocity_row(row)).unwrap_or_default()
    }

    /// The departure of the buoyancy from the background along such a row. It is empty if the flow carries no buoyancy.
    pub fn buoyancy_row(&self, j: usize, k: usize) -> Vec<f64> {
        self.row(j, k).map(|row| self.nodes.buoyancy_row(row)).unwrap_or_default()
    }

    fn row(&self, j: usize, k: usize) -> Option<[usize; 2]> {
        (j < self.size[1] && k < self.size[2]).then_some([j, k])
    }

    /// |ω| along a row.
    pub(super) fn magnitude_row(&self, j: usize, k: usize) -> Vec<f64> {
        self.vorticity_row(j, k).into_iter().map(|omega| DVec3::from(omega).length()).collect()
    }

    pub(super) fn layout(&self) -> GridLayout {
        let Self { size, origin, spacing, periodic, offset, is_single_precision, .. } = *self;
        GridLayout { grid: UniformGrid { size, origin, spacing, periodic }, offset, is_single_precision }
    }

    /// Writes a VTK image (`.vti`) with the arrays `vorticity`, `velocity` and any `buoyancy`.
    pub fn write_vtk(&self, out: &mut dyn io::Write) -> io::Result<()> {
        let layout = self.layout();
        let array = |name, row: fn(&Self, usize, usize) -> Vec<[f64; 3]>| Array {
            name,
            components: 3,
            values: Box::new(layout.grid.rows().flat_map(move |[j, k]| row(self, j, k).into_flattened())),
        };
        let mut arrays = vec![array("vorticity", Self::vorticity_row), array("velocity", Self::velocity_row)];
        if self.nodes.has_buoyancy() {
            full_module_only!();
            let values = Box::new(layout.grid.rows().flat_map(|[j, k]| self.buoyancy_row(j, k)));
            arrays.push(Array { name: "buoyancy", components: 1, values });
        }
        vtk::write_image(out, &layout, self.time, arrays)
    }
}

impl std::fmt::Debug for Volume<'_> {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.debug_struct("Volume").field("time", &self.time).field("size", &self.size).finish_non_exhaustive()
    }
}
