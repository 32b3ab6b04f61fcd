//! A view of the flow on a 3-D grid.

use std::io;

use super::{Field, Scenery};
use crate::formats::vtk::{Array, Image};

/// What a [`Volume`] reads from. A row is given by its nodes along y and z.
pub(super) trait Nodes: Sync {
    fn vorticity_row(&self, row: [usize; 2]) -> Vec<[f64; 3]>;
    fn velocity_row(&self, row: [usize; 2]) -> Vec<[f64; 3]>;
}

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
    pub(super) offset: [usize; 3],
    pub(super) single_precision: bool,
    pub(crate) scenery: Option<Scenery>,
    pub(super) nodes: &'a dyn Nodes,
}

impl Volume<'_> {
    /// The position of a node.
    pub fn position(&self, node: [usize; 3]) -> [f64; 3] {
        [0, 1, 2].map(|a| self.origin[a] + node[a] as f64 * self.spacing[a])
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

    /// For a plane flow, which is one node thick.
    pub(super) fn as_field(&self, vorticity: Vec<f64>, velocity: Vec<[f64; 2]>) -> Field {
        fn plane<V>([x, y, _]: [V; 3]) -> [V; 2] {
            [x, y]
        }
        Field {
            time: self.time,
            size: plane(self.size),
            offset: plane(self.offset),
            origin: plane(self.origin),
            spacing: plane(self.spacing),
            periodic: plane(self.periodic),
            vorticity,
            velocity,
            stream_function: None,
            single_precision: self.single_precision,
            scenery: None,
        }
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
