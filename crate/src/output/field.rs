//! A copy of the flow on a 2-D grid.

use std::io;

use super::{
    Framing, ScalarField,
    scalar::{AxisSampling, resample},
};
use crate::{
    formats::vtk::{self, Array},
    numerics::grid::uniform::{GridLayout, UniformGrid},
    scope::in_full_module,
    solver::view::GridView,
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
    /// The simulated time of the copy.
    pub time: f64,
    /// The number of nodes along each axis.
    pub size: [usize; 2],
    /// The position of the first node.
    pub origin: [f64; 2],
    /// The distance between nodes.
    pub spacing: [f64; 2],
    /// Whether each axis is periodic. Beyond an open edge there is no vorticity.
    pub periodic: [bool; 2],
    /// The vorticity at each node.
    pub vorticity: Vec<f64>,
    /// The velocity at each node, including the freestream.
    pub velocity: Vec<[f64; 2]>,
    /// The departure of the buoyancy from the background at each node, if the flow carries buoyancy.
    pub buoyancy: Option<Vec<f64>>,
    /// The stream function ψ at each node, if the domain is bounded: u = ∂ψ/∂y and v = -∂ψ/∂x.
    pub stream_function: Option<Vec<f64>>,
    /// The index in the whole grid of the first node, if this is one rank's piece.
    pub(crate) offset: [usize; 2],
    pub(crate) is_single_precision: bool,
    pub(crate) framing: Option<Framing>,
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
        let buoyancy = in_full_module(source.has_buoyancy().then_some(0..grid.size[1]))
            .map(|rows| rows.flat_map(|j| source.buoyancy_row([j, 0])).collect());
        Self {
            time,
            size: in_plane(grid.size),
            origin: in_plane(grid.origin),
            spacing: in_plane(grid.spacing),
            periodic: in_plane(grid.periodic),
            vorticity,
            velocity: Vec::new(),
            buoyancy,
            stream_function: None,
            offset: in_plane(offset),
            is_single_precision,
            framing: None,
        }
    }

    /// The position of the node whose values are at `index`.
    pub fn position(&self, index: usize) -> [f64; 2] {
        let node = [index % self.size[0], index / self.size[0]];
        [0, 1].map(|a| self.origin[a] + node[a] as f64 * self.spacing[a])
    }

    /// The lowest and the highest corner of what a picture should show: strong vorticity and buoyancy, whole periods and walls.
    pub fn focus(&self) -> [[f64; 2]; 2] {
        // The boundary layer on a ground reaches far to each side, so only stronger vorticity counts.
        let has_ground = self.framing.is_some_and(|framing| framing.outer[0][1].is_finite());
        let strong = if has_ground { 0.1 } else { 0.02 } * self.peak();
        let (mut min, mut max) = ([f64::INFINITY; 2], [f64::NEG_INFINITY; 2]);
        // A wind has no end, so it is subtracted. The first column of nodes holds nothing else.
        let background =
            |index: usize| if self.periodic[0] { 0.0 } else { self.vorticity[index - index % self.size[0]] };
        let buoyancy =
            in_full_module(self.buoyancy.as_deref()).map(|values| (values, 0.25 * peak_of(values)));
        let is_strong = |&index: &usize| {
            (self.vorticity[index] - background(index)).abs() > strong
                || buoyancy.is_some_and(|(values, strong)| values[index].abs() > strong)
        };
        for index in (0..self.vorticity.len()).filter(is_strong) {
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

    /// The vorticity on at most `max_nodes` nodes, with at most `max_side` along a side.
    pub(crate) fn reduced(&self, max_nodes: usize, max_side: usize) -> ScalarField {
        let old = self.layout().grid;
        let shrink = (max_nodes as f64 / old.node_count() as f64).sqrt().min(1.0);
        let axes = [0, 1, 2].map(|a| {
            let len = old.size[a];
            AxisSampling::averaged(
                len,
                ((len as f64 * shrink) as usize).clamp(len.min(2), max_side),
                old.periodic[a],
            )
        });
        let (grid, values) = resample(&old, &axes, &|j, _| self.vorticity_row(j).into());
        ScalarField { grid, values, peak: self.peak(), focus: self.focus().map(|[x, y]| [x, y, 0.0]) }
    }

    pub(super) fn vorticity_row(&self, j: usize) -> &[f64] {
        &self.vorticity[j * self.size[0]..][..self.size[0]]
    }

    fn peak(&self) -> f64 {
        peak_of(&self.vorticity)
    }

    pub(super) fn layout(&self) -> GridLayout {
        fn with_z<V>([x, y]: [V; 2], z: V) -> [V; 3] {
            [x, y, z]
        }
        let grid = UniformGrid {
            size: with_z(self.size, 1),
            origin: with_z(self.origin, 0.0),
            spacing: with_z(self.spacing, self.spacing[0]),
            periodic: with_z(self.periodic, false),
        };
        GridLayout { grid, offset: with_z(self.offset, 0), is_single_precision: self.is_single_precision }
    }

    /// Writes a VTK image (`.vti`) with the arrays `vorticity`, `velocity` and any `stream_function` and `buoyancy`.
    pub fn write_vtk(&self, out: &mut dyn io::Write) -> io::Result<()> {
        let velocity = self.velocity.iter().flat_map(|&[u, v]| [u, v, 0.0]);
        let mut arrays = vec![
            Array { name: "vorticity", components: 1, values: Box::new(self.vorticity.iter().copied()) },
            Array { name: "velocity", components: 3, values: Box::new(velocity) },
        ];
        for (name, values) in [("stream_function", &self.stream_function), ("buoyancy", &self.buoyancy)] {
            let values = values.iter().map(|values| Box::new(values.iter().copied()));
            arrays.extend(values.map(|values| Array { name, components: 1, values }));
        }
        vtk::write_image(out, &self.layout(), self.time, arrays)
    }
}

fn peak_of(values: &[f64]) -> f64 {
    values.iter().fold(0.0, |peak, value| value.abs().max(peak))
}
