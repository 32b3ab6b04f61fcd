//! Reads velocities and wall shear from a channel's flow, or from its time average.

use glam::DVec2;

use super::{Model, boundary::BoundaryNode, flow::Flow};
use crate::{
    case::spec::{Boundary, Face},
    solver::{
        Profile, Wall,
        shared::wall::{Station, body_walls, is_buried, stretches},
    },
};

pub(super) struct Sampler<'a> {
    pub model: &'a Model,
    pub flow: &'a Flow,
}

impl Sampler<'_> {
    /// The fluid's velocity at a node. At a boundary node it differs from the velocity that moves the particles.
    pub fn at_node(&self, n: usize) -> DVec2 {
        let geometry = &self.model.geometry;
        let border = if geometry.interior[n] == 1.0 { None } else { geometry.boundary_node_at(n) };
        border.map_or(self.flow.at_node(n), |border| border.fluid_velocity(&self.flow.stream))
    }

    /// The velocity at a point. Each component is the slope of a cubic through ψ, so that it follows the wall shear
    /// within the first cell.
    pub fn velocity(&self, point: DVec2) -> DVec2 {
        let (geometry, nodes) = (&self.model.geometry, &self.model.geometry.nodes);
        if geometry.is_in_body(point) {
            return DVec2::ZERO;
        }
        let (corners, fractions) = nodes.cell(point);
        let slopes = corners.map(|n| self.at_node(n).perp());
        let slope = |axis: usize, [from, to]: [usize; 2]| {
            let (t, mean) = (
                fractions[axis],
                (self.flow.stream[corners[to]] - self.flow.stream[corners[from]]) / nodes.spacing[axis],
            );
            let [first, last] = [from, to].map(|corner| slopes[corner][axis]);
            first + t * (last - first) + 6.0 * t * (1.0 - t) * (mean - 0.5 * (first + last))
        };
        let between = |axis: usize, [low, high]: [[usize; 2]; 2]| {
            slope(axis, low) + fractions[1 - axis] * (slope(axis, high) - slope(axis, low))
        };
        DVec2::new(between(1, [[0, 2], [1, 3]]), -between(0, [[0, 1], [2, 3]]))
    }

    pub fn profiles(&self) -> Vec<Profile> {
        let nodes = &self.model.geometry.nodes;
        let y: Vec<_> =
            (0..=nodes.sides[1].cells).map(|j| nodes.origin.y + j as f64 * nodes.spacing.y).collect();
        let profile = |&x: &f64| Profile {
            x,
            velocity: y.iter().map(|&y| self.velocity(DVec2::new(x, y)).into()).collect(),
            y: y.clone(),
        };
        self.model.profiles.iter().map(profile).collect()
    }

    fn on_wall(&self, border: &BoundaryNode) -> f64 {
        border.vorticity(self.model.formula, &self.flow.stream, &self.flow.vorticity, 0.0)
    }

    /// The position of each node of a face, and its wall vorticity if it is a no-slip wall that the fluid wets.
    pub fn along_face(&self, face: &Face) -> impl DoubleEndedIterator<Item = (DVec2, Option<f64>)> {
        let geometry = &self.model.geometry;
        let wetted = |n: usize| {
            geometry.boundary_node_at(n).filter(|border| !border.is_body && border.kind == Boundary::Wall)
        };
        geometry
            .nodes
            .on_face(face)
            .into_iter()
            .map(move |n| (geometry.nodes.position(n), wetted(n).map(|border| self.on_wall(border))))
    }

    pub fn walls(&self) -> Vec<Wall> {
        let (Model { geometry, viscosity, body_count, stream_direction, .. }, mut walls) =
            (self.model, Vec::new());

        for face in geometry.nodes.faces.iter().filter(|face| face.kind == Boundary::Wall) {
            let tangent = -(DVec2::AXES[face.axis] * face.inward()).perp();
            let mut samples: Vec<_> =
                self.along_face(face).map(|(point, omega)| ((point, tangent), omega)).collect();
            if tangent.element_sum() < 0.0 {
                samples.reverse();
            }
            walls.extend(stretches(&face.key(), *viscosity, *stream_direction, samples.into_iter()));
        }
        let (bodies, spacing) = (&geometry.solids[..*body_count], geometry.nodes.spacing.min_element());
        walls.extend(body_walls(bodies, spacing, *viscosity, *stream_direction, &|n, station| {
            self.on_body(n, station)
        }));
        walls
    }

    /// The wall vorticity at a station, as a weighted mean over the nearest boundary nodes, if the fluid wets it.
    fn on_body(&self, body: usize, (point, tangent): Station) -> Option<f64> {
        let (geometry, nodes) = (&self.model.geometry, &self.model.geometry.nodes);
        let (cell, normal) = (nodes.spacing.max_element(), tangent.perp());
        let outside = nodes.wrap(point + 0.01 * cell * normal);
        if outside.clamp(nodes.origin, nodes.origin + nodes.extent()) != outside
            || is_buried(&geometry.solids, body, outside)
        {
            return None;
        }
        let (corner, mut sum, mut weights) = (nodes.cell(outside).0[0], 0.0, 0.0);
        let around = (0..16).map(|k| nodes.shifted(nodes.shifted(corner, 0, k % 4 - 1), 1, k / 4 - 1));
        for border in around
            .filter_map(|n| geometry.boundary_node_at(n))
            .filter(|border| border.is_body && border.normal.dot(normal) > 0.3)
        {
            let weight =
                (1.5 - nodes.offset(point, nodes.position(border.node)).dot(tangent).abs() / cell).max(0.0);
            (sum, weights) = (sum + weight * self.on_wall(border), weights + weight);
        }
        (weights > 0.0).then(|| sum / weights)
    }
}
