//! The induced flow at any point: interpolated on the grid, and summed beyond it.

use std::{array::from_fn, sync::OnceLock};

use crate::{
    numerics::{
        arithmetic::real::Real,
        grid::{
            Field,
            differences::REACH,
            kernel::{Kernel, M6, interpolate},
        },
        parallel::threads::for_each_chunk,
        stepping::runge_kutta::Stage,
        summation::{Accuracy, GridSum},
    },
    solver::{shared::tracers::Tracers, vic::flow::Flow},
};

/// The number of points that a thread takes at once.
const BATCH: usize = 64;

/// Its points are in the lattice's frame, unless a method says otherwise. A point under a ground counts as on it.
pub(crate) struct Sampler<'a, T, const D: usize> {
    flow: &'a Flow<T, D>,
    /// This is built for the first point that is off the grid.
    sum: OnceLock<GridSum<'a, T, D>>,
}

/// Where a point lies.
enum Location<const D: usize> {
    /// In one of this rank's patches: after this node of it, by these fractions of a cell.
    Patch(usize, [usize; D], [f64; D]),
    OtherRank,
    /// Beyond the grid, or so near an open edge that the kernel would reach nodes where the flow is not known.
    OffGrid,
}

impl<'a, T: Real, const D: usize> Sampler<'a, T, D> {
    pub fn new(flow: &'a Flow<T, D>) -> Self {
        Self { flow, sum: OnceLock::new() }
    }

    /// Takes the tracers through a stage.
    pub fn carry(&self, stage: Stage, tracers: &mut Tracers<D>) {
        let advection = (self.flow.ranks(), self.flow.boundaries.advection_velocity);
        tracers.advance(stage, advection, &|point| self.own_velocity(point, Accuracy::Picture));
    }

    /// The velocity without the freestream. Every rank must ask for the same points.
    pub fn velocities(&self, points: &[[f64; D]], accuracy: Accuracy) -> Vec<[f64; D]> {
        let mut velocities = points.to_vec();
        for_each_chunk(velocities.as_flattened_mut(), D, BATCH, &|n, velocity| {
            velocity.copy_from_slice(&self.own_velocity(points[n], accuracy));
        });
        self.flow.ranks().add(velocities.as_flattened_mut());
        velocities
    }

    /// The stream function of a plane flow on one rank, including that of the freestream, at points in the case's frame.
    pub fn stream_function(&self, points: &[[f64; 2]]) -> Vec<f64> {
        let (flow, freestream, mut values) =
            (self.flow, self.flow.with_freestream([0.0; D]), vec![0.0; points.len()]);
        for_each_chunk(&mut values, 1, BATCH, &|n, value| {
            let [x, y] = points[n];
            let point = self.above_ground(flow.to_lattice_frame(&[x, y]));
            let induced = match self.locate(point) {
                Location::Patch(patch, node, fractions) => sample(&flow.stream, 0, patch, node, fractions),
                _ => self.sum().stream_function(point, Accuracy::Picture),
            };
            let wind = flow.wind().map_or(0.0, |wind| wind.stream_function(point[1], flow.time));
            let height = flow.boundaries.ground.map_or(y, |ground| y.max(ground.height));
            value[0] = wind + induced + freestream[0] * height - freestream[1] * x;
        });
        values
    }

    /// This rank's share of the velocity: all of it within its patches, and off the grid what its vorticity induces.
    fn own_velocity(&self, point: [f64; D], accuracy: Accuracy) -> [f64; D] {
        let (flow, point) = (self.flow, self.above_ground(point));
        match self.locate(point) {
            Location::Patch(patch, node, fractions) => {
                from_fn(|c| sample(&flow.velocity, c, patch, node, fractions))
            }
            Location::OtherRank => [0.0; D],
            Location::OffGrid => {
                let (induced, wind) =
                    (self.sum().velocity(point, accuracy), flow.wind().filter(|_| flow.ranks().is_first()));
                let deficit = wind.map(|wind| wind.deficit(point[D - 1], flow.time)).unwrap_or_default();
                from_fn(|c| induced[c] + deficit[c])
            }
        }
    }

    fn sum(&self) -> &GridSum<'a, T, D> {
        self.sum.get_or_init(|| {
            let flow = self.flow;
            let patches = flow.patches.own.iter().zip(flow.vorticity.views());
            let patches: Vec<_> = patches.map(|(patch, view)| (&patch.grid, view.field)).collect();
            GridSum::new(&patches, flow.boundaries.ground.map(|ground| ground.height))
        })
    }

    fn above_ground(&self, mut point: [f64; D]) -> [f64; D] {
        if let Some(ground) = &self.flow.boundaries.ground {
            point[D - 1] = point[D - 1].max(ground.height);
        }
        point
    }

    fn locate(&self, point: [f64; D]) -> Location<D> {
        let (grid, rim) = (self.flow.grid(), REACH + M6::BEHIND);
        let cells: [f64; D] = from_fn(|a| grid.axes[a].cells(grid.axes[a].wrap(point[a])));
        let is_inside = |a: usize| (rim as f64..(grid.axes[a].len - rim - 1) as f64).contains(&cells[a]);
        if !(0..D).all(|a| grid.axes[a].periodic || is_inside(a)) {
            return Location::OffGrid;
        }
        // Rounding can put a wrapped point on the period's far end.
        let node: [usize; D] = from_fn(|a| (cells[a] as usize).min(grid.axes[a].len - 1));
        let (rank, patch) = self.flow.patches.owner(grid.lattice_node(node));
        if rank != self.flow.ranks().rank() {
            return Location::OtherRank;
        }
        let axes = &self.flow.patches.own[patch].grid.axes;
        Location::Patch(
            patch,
            from_fn(|a| node[a] - axes[a].beyond[0]),
            from_fn(|a| cells[a] - node[a] as f64),
        )
    }
}

fn sample<T: Real, const D: usize>(
    field: &Field<T, D>,
    component: usize,
    patch: usize,
    node: [usize; D],
    fractions: [f64; D],
) -> f64 {
    let (values, layout) = field.stored(patch);
    interpolate(values, layout.index(node) + component * layout.pitch, layout.strides, fractions)
}
