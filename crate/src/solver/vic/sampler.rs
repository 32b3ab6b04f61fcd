//! The induced flow at any point: interpolated on the grid, and summed beyond it.

use std::sync::OnceLock;

use glam::DVec3;

use super::mesh::Mesh;
use crate::numerics::{
    arithmetic::real::Real,
    grid::{
        differences::{REACH, View},
        kernel::{Kernel, M6, interpolate},
    },
    summation::{far_field::FarField, grid_sum as induced},
};

/// How closely to sum a plane flow at points off the grid.
#[derive(Clone, Copy)]
pub(super) enum Accuracy {
    /// About 1e-11 of the velocity.
    Probe,
    /// About 1e-5.
    Picture,
}

/// Points are in the lattice's frame.
pub(super) struct Sampler<'a, T, const D: usize> {
    mesh: &'a Mesh<T, D>,
    views: [View<'a, T, D>; 3],
    /// Built for the first point that is off a plane grid.
    far: OnceLock<FarField>,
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
        let mut velocity = self.summed(self.above_ground(point), accuracy);
        if let Some(ground) = ground {
            let image = self.summed(self.mirrored(point), accuracy);
            let deficit = ground
                .wind
                .filter(|_| self.mesh.ranks().is_first())
                .map_or(DVec3::ZERO, |wind| wind.deficit(self.above_ground(point)[D - 1], self.mesh.time));
            (0..D).for_each(|c| velocity[c] += deficit[c] + if c == D - 1 { -image[c] } else { image[c] });
        }
        velocity
    }

    /// A point under the ground counts as on it.
    fn above_ground(&self, mut point: [f64; D]) -> [f64; D] {
        point[D - 1] =
            self.mesh.surroundings.ground.map_or(point[D - 1], |ground| point[D - 1].max(ground.height));
        point
    }

    fn mirrored(&self, point: [f64; D]) -> [f64; D] {
        let mut point = self.above_ground(point);
        point[D - 1] = self.mesh.surroundings.ground.map_or(0.0, |ground| 2.0 * ground.height) - point[D - 1];
        point
    }

    /// Without images.
    fn summed(&self, point: [f64; D], accuracy: Accuracy) -> [f64; D] {
        let summed = if D == 2 {
            self.summed_in_plane(point, accuracy)
        } else {
            induced::velocity(
                &self.mesh.grid().as_dimension(),
                &self.mesh.vorticity,
                std::array::from_fn(|a| point[a]),
            )
        };
        std::array::from_fn(|c| summed[c])
    }

    /// Of a plane flow.
    pub fn stream_function(&self, point: [f64; D]) -> f64 {
        let (point, has_ground) = (self.above_ground(point), self.mesh.surroundings.ground.is_some());
        let summed = |point| self.summed_in_plane(point, Accuracy::Picture)[2];
        let beyond = || summed(point) - if has_ground { summed(self.mirrored(point)) } else { 0.0 };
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

    /// (u, v, ψ) by the multipole sum, which is right wherever there is no vorticity.
    fn summed_in_plane(&self, point: [f64; D], accuracy: Accuracy) -> [f64; 3] {
        let (grid, vorticity) = (&self.mesh.grid().as_dimension(), &self.mesh.vorticity);
        let opening = match accuracy {
            Accuracy::Probe => 0.08,
            Accuracy::Picture => 0.5,
        };
        self.far.get_or_init(|| FarField::new(grid, vorticity)).evaluate(
            grid,
            vorticity,
            [point[0], point[1]],
            opening,
        )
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
