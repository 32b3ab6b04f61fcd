//! The induced flow at any point: interpolated on the grid, and summed beyond it.

use std::{array::from_fn, sync::OnceLock};

use super::gaps::curl;
use crate::{
    numerics::{
        arithmetic::real::Real,
        grid::{
            Field, IndexBox,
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
    /// No such sum converges in a box that is periodic along every axis. If that is sparse, this has the stream function
    /// round the points that are between its patches.
    gaps: Option<Field<T, D>>,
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
        Self { flow, sum: OnceLock::new(), gaps: None }
    }

    /// A sampler that is ready for these points.
    fn for_points(flow: &'a Flow<T, D>, points: impl Iterator<Item = [f64; D]>) -> Self {
        let mut sampler = Self::new(flow);
        if flow.patches.is_sparse() && flow.grid().axes.iter().all(|axis| axis.periodic) {
            beyond_plane_module!();
            let outside = points.filter(|&point| matches!(sampler.locate(point), Location::OffGrid));
            let boxes: Vec<_> = outside.map(|point| stencil(sampler.cell(point).0)).collect();
            sampler.gaps = (!boxes.is_empty()).then(|| flow.stream_on(boxes));
        }
        sampler
    }

    /// Takes the tracers through a stage.
    pub fn carry(&self, stage: Stage, tracers: &mut Tracers<D>) {
        let advection = (self.flow.ranks(), self.flow.boundaries.advection_velocity);
        tracers.advance(stage, advection, &|point| self.own_velocity(point, Accuracy::Picture));
    }

    /// The velocity without the freestream. Every rank must ask for the same points.
    pub fn velocities(flow: &'a Flow<T, D>, points: &[[f64; D]], accuracy: Accuracy) -> Vec<[f64; D]> {
        let (sampler, mut velocities) = (Self::for_points(flow, points.iter().copied()), points.to_vec());
        for_each_chunk(velocities.as_flattened_mut(), D, BATCH, &|n, velocity| {
            velocity.copy_from_slice(&sampler.own_velocity(points[n], accuracy));
        });
        flow.ranks().add(velocities.as_flattened_mut());
        velocities
    }

    /// The stream function of a plane flow on one rank, including that of the freestream, at points in the case's frame.
    pub fn stream_function(flow: &'a Flow<T, D>, points: &[[f64; 2]]) -> Vec<f64> {
        let sampler = Self::for_points(flow, points.iter().map(|point| flow.to_lattice_frame(point)));
        let (freestream, mut values) = (flow.with_freestream([0.0; D]), vec![0.0; points.len()]);
        for_each_chunk(&mut values, 1, BATCH, &|n, value| {
            let [x, y] = points[n];
            let point = sampler.above_ground(flow.to_lattice_frame(&[x, y]));
            let induced = match (sampler.locate(point), &sampler.gaps) {
                (Location::Patch(patch, node, fractions), _) => {
                    sample(&flow.stream, 0, patch, node, fractions)
                }
                (_, Some(stream)) => sampler.in_gap(stream, point, 0, [0; D]),
                _ => sampler.sum().stream_function(point, Accuracy::Picture),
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
                if let Some(stream) = &self.gaps {
                    return curl(&|c, a| {
                        let at =
                            |step: i64| self.in_gap(stream, point, c, from_fn(|b| step * i64::from(a == b)));
                        (8.0 * (at(1) - at(-1)) - (at(2) - at(-2))) / (12.0 * flow.grid().axes[a].spacing)
                    });
                }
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

    /// A component of the `stream` function of [`Self::gaps`], at a point that is moved by up to two cells.
    fn in_gap(&self, stream: &Field<T, D>, point: [f64; D], component: usize, shift: [i64; D]) -> f64 {
        let (node, fractions) = self.cell(point);
        let (patch, node) = stream.cursor().find(from_fn(|a| node[a] + shift[a]));
        sample(stream, component, patch, node, fractions)
    }

    /// The lattice node before a point, and the fractions of a cell from there to the point.
    fn cell(&self, point: [f64; D]) -> ([i64; D], [f64; D]) {
        let grid = self.flow.grid();
        let cells: [f64; D] = from_fn(|a| grid.axes[a].cells(grid.axes[a].wrap(point[a])));
        // Rounding can put a wrapped point on the period's far end.
        let node: [usize; D] = from_fn(|a| (cells[a] as usize).min(grid.axes[a].len - 1));
        (grid.lattice_node(node), from_fn(|a| cells[a] - node[a] as f64))
    }

    fn locate(&self, point: [f64; D]) -> Location<D> {
        let (patches, grid, rim) = (&self.flow.patches, self.flow.grid(), REACH + M6::BEHIND);
        let is_inside = |a: usize| {
            (rim as f64..(grid.axes[a].len - rim - 1) as f64).contains(&grid.axes[a].cells(point[a]))
        };
        let (node, fractions) = self.cell(point);
        if !(0..D).all(|a| grid.axes[a].periodic || is_inside(a))
            || (patches.is_sparse() && !patches.cover(stencil(node)))
        {
            return Location::OffGrid;
        }
        match patches.owner(node) {
            Some((rank, patch)) if rank == patches.ranks().rank() => Location::Patch(
                patch,
                from_fn(|a| (node[a] - patches.own[patch].grid.axes[a].first) as usize),
                fractions,
            ),
            _ => Location::OtherRank,
        }
    }
}

/// The nodes from which a point in the cell after this node is interpolated.
fn stencil<const D: usize>(node: [i64; D]) -> IndexBox<D> {
    IndexBox { low: node, high: node.map(|n| n + 1) }.grown([M6::BEHIND as i64; D])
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
