//! The induced flow at any point: interpolated on the grid, and summed beyond it.

use std::sync::OnceLock;

use glam::DVec3;

use super::mesh::Mesh;
pub(super) use crate::numerics::summation::Accuracy;
use crate::numerics::{
    arithmetic::real::Real,
    grid::{
        differences::{REACH, View},
        kernel::{Kernel, M6, interpolate},
    },
    summation::GridSum,
};

/// Points are in the lattice's frame.
pub(super) struct Sampler<'a, T, const D: usize> {
    mesh: &'a Mesh<T, D>,
    views: [View<'a, T, D>; 3],
    /// Built for the first point that is off the grid.
    far: OnceLock<GridSum<'a, T, D>>,
}

impl<'a, T: Real, const D: usize> Sampler<'a, T, D> {
    pub fn new(mesh: &'a Mesh<T, D>) -> Self {
        Self { mesh, views: mesh.views(), far: OnceLock::new() }
    }

    /// This rank's share: all of it within its block, and beyond the grid what its vorticity induces.
    pub fn velocity(&self, point: [f64; D], accuracy: Accuracy) -> [f64; D] {
        let ground = self.mesh.surroundings.ground;
        if let Some(place) = self.place(self.above_ground(point)) {
            return std::array::from_fn(|c| place.map_or(0.0, |place| at(&self.views[2], c, place)));
        }
        let mut velocity = self.far().velocity(self.above_ground(point), accuracy);
        if let Some(ground) = ground {
            let deficit = ground
                .wind
                .filter(|_| self.mesh.ranks().is_first())
                .map_or(DVec3::ZERO, |wind| wind.deficit(self.above_ground(point)[D - 1], self.mesh.time));
            (0..D).for_each(|c| velocity[c] += deficit[c]);
        }
        velocity
    }

    /// A point under the ground counts as on it.
    fn above_ground(&self, mut point: [f64; D]) -> [f64; D] {
        point[D - 1] =
            self.mesh.surroundings.ground.map_or(point[D - 1], |ground| point[D - 1].max(ground.height));
        point
    }

    fn far(&self) -> &GridSum<'a, T, D> {
        let ground = self.mesh.surroundings.ground.map(|ground| ground.height);
        self.far.get_or_init(|| GridSum::new(&[(self.mesh.grid(), &self.mesh.vorticity)], ground))
    }

    /// Of a plane flow.
    pub fn stream_function(&self, point: [f64; D]) -> f64 {
        let point = self.above_ground(point);
        let beyond = || self.far().stream_function(point, Accuracy::Picture);
        let wind = self.mesh.wind().map_or(0.0, |wind| wind.stream_function(point[1], self.mesh.time));
        wind + self.place(point).flatten().map_or_else(beyond, |place| at(&self.views[1], 0, place))
    }

    /// The node before a point and the fractions of a cell past it, if the kernel stays where the flow is known.
    /// Within that, there is nothing if the node is another rank's.
    fn place(&self, point: [f64; D]) -> Option<Option<([usize; D], [f64; D])>> {
        let axes = &self.mesh.blocks.whole.axes;
        let cells: [f64; D] = std::array::from_fn(|a| axes[a].cells(axes[a].wrap(point[a])));
        let inside = axes.iter().zip(cells).all(|(axis, cell)| {
            axis.periodic
                || ((REACH + M6::BEHIND) as f64..(axis.len - REACH - M6::BEHIND - 1) as f64).contains(&cell)
        });
        // Rounding can put a wrapped point on the period's far end.
        let node: [usize; D] = std::array::from_fn(|a| (cells[a] as usize).min(axes[a].len - 1));
        let block = &self.mesh.grid().axes;
        let own: [usize; D] = std::array::from_fn(|a| node[a].wrapping_sub(block[a].beyond[0]));
        let is_own = (0..D).all(|a| own[a] < block[a].len);
        inside.then(|| is_own.then(|| (own, std::array::from_fn(|a| cells[a] - node[a] as f64))))
    }
}

fn at<T: Real, const D: usize>(
    view: &View<'_, T, D>,
    component: usize,
    (node, fractions): ([usize; D], [f64; D]),
) -> f64 {
    interpolate(
        view.field,
        view.layout.index(node) + component * view.layout.pitch,
        view.layout.strides,
        fractions,
    )
}
