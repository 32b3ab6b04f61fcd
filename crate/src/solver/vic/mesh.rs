//! The grid with its fields, and how it follows the vorticity along open axes.

use super::{differences, particles::Packet};
use crate::{
    formats::text::{byte_size, rounded},
    numerics::{
        ghosts,
        grid::{GHOSTS, Grid, LANES},
        poisson::{Poisson, fast_len},
        real::{MAX_INDEX, Real},
    },
};

/// Nodes at an open edge that the differences of ψ do not reach.
pub(super) const RIM: usize = 2;

/// Nodes that an open edge keeps from the particles: for the kernel, then for the particles that diffusion
/// needs round those (2), then for the rim.
const CLEARANCE: usize = GHOSTS + 2 + RIM;

/// Values at each node of [`Mesh::flow`].
pub(super) const FLOW: usize = 4;

/// The lowest and the highest lattice cell along each axis.
pub(super) type Reach = [[i64; 2]; 2];

pub(super) struct Mesh<T> {
    pub grid: Grid<2>,
    pub vorticity: Vec<T>,
    pub stream: Vec<T>,
    /// u, v, ν∇²ω and ψ at each node, side by side so that one interpolation gives all of them.
    pub flow: Vec<T>,
    poisson: Option<Poisson<T, 2>>,
}

/// The space that the grid is given.
pub(super) struct Room {
    /// Spare cells at each open edge of a new grid.
    pub margin: usize,
    /// Bytes.
    pub memory: f64,
}

/// The size of a grid, which may be far too large to exist.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Footprint {
    pub nodes: [f64; 2],
    pub bytes: f64,
}

impl Footprint {
    /// Counts a particle on every node, and the copies that output makes.
    fn new<T: Real>(nodes: [f64; 2], periodic: [bool; 2]) -> Self {
        let values = (3 + FLOW) as f64 + Poisson::<T, 2>::values_per_node(periodic);
        let output = 3 * size_of::<f64>();
        let per_node = values * size_of::<T>() as f64 + (2 * size_of::<Packet<T>>() / LANES + output) as f64;
        Self { nodes, bytes: per_node * (nodes[0] + 2.0 * LANES as f64) * (nodes[1] + 2.0 * GHOSTS as f64) }
    }

    /// Of the first grid round `nodes` nodes of vorticity.
    pub(super) fn around<T: Real>(nodes: [f64; 2], periodic: [bool; 2], margin: usize) -> Self {
        let len = |a: usize| {
            if periodic[a] || nodes[a] > MAX_INDEX as f64 {
                nodes[a]
            } else {
                open_len(nodes[a] as usize, margin) as f64
            }
        };
        Self::new::<T>([len(0), len(1)], periodic)
    }

    pub(super) fn of<T: Real>(grid: &Grid<2>) -> Self {
        Self::new::<T>(grid.shape().map(|len| len as f64), grid.axes.map(|axis| axis.periodic))
    }

    pub fn check(&self, memory: f64) -> Result<(), String> {
        let [nx, ny] = self.nodes.map(|n| if n < 1e9 { n.to_string() } else { rounded(n) });
        if self.bytes > memory || self.bytes.is_nan() {
            let [needed, memory] = [self.bytes, memory].map(byte_size);
            Err(format!(
                "a grid of {nx} by {ny} nodes needs {needed} of memory, but only {memory} is at hand"
            ))
        } else if self.nodes.iter().any(|&n| n > (MAX_INDEX / 2) as f64) {
            Err(format!("a grid of {nx} by {ny} nodes is past the limit of {} along an axis", MAX_INDEX / 2))
        } else {
            Ok(())
        }
    }
}

fn open_len(cells: usize, margin: usize) -> usize {
    fast_len(cells + 2 * (CLEARANCE + margin))
}

/// `grid` if it has clearance round `reach`; otherwise one centred on it, and longer if need be.
pub(super) fn covering(mut grid: Grid<2>, reach: Reach, margin: usize) -> Grid<2> {
    for (axis, [low, high]) in grid.axes.iter_mut().zip(reach).filter(|(axis, _)| !axis.periodic) {
        if low - axis.first < CLEARANCE as i64 || axis.first + axis.len as i64 - high <= CLEARANCE as i64 {
            axis.len = axis.len.max(open_len((high - low + 1) as usize, margin));
            axis.first = (low + high + 1 - axis.len as i64).div_euclid(2);
        }
    }
    grid
}

impl<T: Real> Mesh<T> {
    /// `vorticity` is a field on `grid`.
    pub fn new(grid: Grid<2>, vorticity: Vec<T>) -> Self {
        Self { grid, vorticity, stream: Vec::new(), flow: Vec::new(), poisson: None }
    }

    /// Moves and grows the grid to hold particles in these cells. The fields are left undefined.
    pub fn cover(&mut self, reach: Option<Reach>, room: &Room) -> Result<(), String> {
        let grid = reach.map_or(self.grid, |reach| covering(self.grid, reach, room.margin));
        if grid.shape() != self.grid.shape() {
            Footprint::of::<T>(&grid).check(room.memory).map_err(|cause| {
                format!("the flow has spread, and {cause}. Raise solver.spacing or solver.cutoff, or use f32")
            })?;
        }
        self.move_to(grid);
        resize(&mut self.vorticity, grid.stored());
        Ok(())
    }

    pub fn move_to(&mut self, grid: Grid<2>) {
        if grid.shape() != self.grid.shape() {
            self.poisson = None;
        }
        self.grid = grid;
    }

    /// Finds the flow from the vorticity (Chatelain 2008 eq 6, through the stream function).
    pub fn solve(&mut self, viscosity: f64) {
        let Self { grid, vorticity, stream, flow, poisson } = self;
        let poisson = poisson.get_or_insert_with(|| {
            stream.clear();
            resize(stream, grid.stored());
            resize(flow, FLOW * grid.stored());
            Poisson::new(*grid)
        });
        poisson.solve(vorticity, stream);
        ghosts::fill(grid, vorticity, 1);
        ghosts::fill(grid, stream, 1);
        differences::evaluate(grid, vorticity, stream, viscosity, flow);
        ghosts::fill(grid, flow, FLOW);
    }
}

/// A field of another size is made anew, so that the old and the new are never held together.
fn resize<T: Real>(field: &mut Vec<T>, len: usize) {
    if field.len() != len {
        *field = Vec::new();
        field.resize(len, T::zero());
    }
}
