//! A copy of the flow on the grid.

use std::io;

use crate::{
    formats::vtk::{Array, Image},
    solver::view::{GridLayout, GridView},
};

/// The flow on the solver's grid at one time. Arrays run along x first.
///
/// ```
/// let simulation = wakelab::Simulation::new(&wakelab::Case::preset("merger")?)?;
/// let field = simulation.field().unwrap();
/// let circulation = field.vorticity.iter().sum::<f64>() * field.spacing[0] * field.spacing[1];
/// assert!((circulation - 2.0).abs() < 1e-5);
/// # Ok::<(), wakelab::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Field {
    /// When it was taken.
    pub time: f64,
    /// Nodes along each axis.
    pub size: [usize; 2],
    /// The position of the first node.
    pub origin: [f64; 2],
    /// The distance between nodes.
    pub spacing: [f64; 2],
    /// Whether each axis is periodic. Beyond an open edge there is no vorticity.
    pub periodic: [bool; 2],
    /// The vorticity at each node.
    pub vorticity: Vec<f64>,
    /// The velocity at each node, freestream included.
    pub velocity: Vec<[f64; 2]>,
    /// At each node of a bounded domain: u = ∂ψ/∂y and v = -∂ψ/∂x.
    pub stream_function: Option<Vec<f64>>,
    /// Of a rank's piece: where its first node is in the whole.
    pub(crate) offset: [usize; 2],
    pub(crate) single_precision: bool,
    pub(crate) framing: Option<Framing>,
}

/// What a picture of a flow with walls is to hold: the lowest and the highest corner, which may be infinite.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Framing {
    pub least: [[f64; 3]; 2],
    pub most: [[f64; 3]; 2],
}

impl Framing {
    /// From what the vorticity asks for.
    pub fn frame<const D: usize>(&self, [min, max]: [[f64; D]; 2]) -> [[f64; D]; 2] {
        [
            std::array::from_fn(|a| min[a].min(self.least[0][a]).max(self.most[0][a])),
            std::array::from_fn(|a| max[a].max(self.least[1][a]).min(self.most[1][a])),
        ]
    }
}

impl Field {
    pub(super) fn of(source: &dyn GridView, time: f64) -> Self {
        let mut field = Self::without_velocity(source, time);
        field.velocity.reserve_exact(field.vorticity.len());
        for j in 0..field.size[1] {
            field.velocity.extend(source.velocity_row([j, 0]).into_iter().map(|[u, v, _]| [u, v]));
        }
        Self { stream_function: source.bounded_stream_function().map(<[f64]>::to_vec), ..field }
    }

    pub(super) fn without_velocity(source: &dyn GridView, time: f64) -> Self {
        fn in_plane<V>([x, y, _]: [V; 3]) -> [V; 2] {
            [x, y]
        }
        let GridLayout { grid, offset, is_single_precision } = source.layout();
        let mut vorticity = Vec::with_capacity(grid.node_count());
        for j in 0..grid.size[1] {
            vorticity.extend(source.vorticity_row([j, 0]).into_iter().map(|[_, _, omega]| omega));
        }
        Self {
            time,
            size: in_plane(grid.size),
            origin: in_plane(grid.origin),
            spacing: in_plane(grid.spacing),
            periodic: in_plane(grid.periodic),
            vorticity,
            velocity: Vec::new(),
            stream_function: None,
            offset: in_plane(offset),
            single_precision: is_single_precision,
            framing: None,
        }
    }

    /// The position of the node whose values are at `index`.
    pub fn position(&self, index: usize) -> [f64; 2] {
        let node = [index % self.size[0], index / self.size[0]];
        [0, 1].map(|a| self.origin[a] + node[a] as f64 * self.spacing[a])
    }

    /// The lowest and the highest corner of what a picture should show: the strong vorticity, whole periods and walls.
    pub fn focus(&self) -> [[f64; 2]; 2] {
        // A ground's thin layer reaches far to each side.
        let is_grounded = self.framing.is_some_and(|framing| framing.most[0][1].is_finite());
        let strong = if is_grounded { 0.1 } else { 0.02 }
            * self.vorticity.iter().fold(0.0, |peak, omega| omega.abs().max(peak));
        let (mut min, mut max) = ([f64::INFINITY; 2], [f64::NEG_INFINITY; 2]);
        // A wind's boundary layer is endless, and it alone is in the first column.
        let is_level = self.framing.is_some() && !self.periodic[0];
        let background =
            |index: usize| if is_level { self.vorticity[index - index % self.size[0]] } else { 0.0 };
        for (index, _) in self
            .vorticity
            .iter()
            .enumerate()
            .filter(|&(index, omega)| (omega - background(index)).abs() >= strong)
        {
            let point = self.position(index);
            (min, max) = ([0, 1].map(|a| min[a].min(point[a])), [0, 1].map(|a| max[a].max(point[a])));
        }
        if min[0] > max[0] {
            (min, max) = (self.origin, self.position(self.vorticity.len() - 1));
        }
        let period_end = |a: usize| self.origin[a] + self.size[a] as f64 * self.spacing[a];
        let focus = [
            [0, 1].map(|a| if self.periodic[a] { self.origin[a] } else { min[a] - self.spacing[a] }),
            [0, 1].map(|a| if self.periodic[a] { period_end(a) } else { max[a] + self.spacing[a] }),
        ];
        self.framing.map_or(focus, |framing| framing.frame(focus))
    }

    pub(crate) fn image(&self) -> Image {
        Image {
            size: [self.size[0], self.size[1], 1],
            offset: [self.offset[0], self.offset[1], 0],
            origin: [self.origin[0], self.origin[1], 0.0],
            spacing: [self.spacing[0], self.spacing[1], self.spacing[0]],
            single: self.single_precision,
        }
    }

    /// Writes a VTK image (`.vti`) with the arrays `vorticity`, `velocity` and any `stream_function`.
    pub fn write_vtk(&self, out: &mut dyn io::Write) -> io::Result<()> {
        let velocity = self.velocity.iter().flat_map(|&[u, v]| [u, v, 0.0]);
        let mut arrays = vec![
            Array { name: "vorticity", components: 1, values: Box::new(self.vorticity.iter().copied()) },
            Array { name: "velocity", components: 3, values: Box::new(velocity) },
        ];
        let stream = self.stream_function.iter().map(|values| Box::new(values.iter().copied()));
        arrays.extend(stream.map(|values| Array { name: "stream_function", components: 1, values }));
        self.image().write(out, self.time, arrays)
    }
}
