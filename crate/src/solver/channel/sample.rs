//! What can be read from a channel's flow, or from its mean.

use glam::DVec2;

use super::{Model, flow::Flow, nodes::bilinear, rim::Rim};
use crate::{
    case::spec::{Boundary, Face},
    numerics::grid::uniform::UniformGrid,
    solver::{
        Profile, Wall,
        shared::wall::{Station, is_buried, stations, stretches},
        view::{GridLayout, GridView},
    },
};

pub(super) struct Sample<'a> {
    pub model: &'a Model,
    pub flow: &'a Flow,
}

impl Sample<'_> {
    /// The fluid's velocity, which at a rim may not be the particles'.
    fn at_node(&self, n: usize) -> DVec2 {
        let geometry = &self.model.geometry;
        let rim = if geometry.interior[n] == 1.0 { None } else { geometry.rim_at(n) };
        rim.map_or(self.flow.at_node(n), |rim| rim.flow(&self.flow.stream))
    }

    /// Each component is the slope of a cubic through ψ, so it follows the wall shear within the first cell.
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

    fn on_wall(&self, rim: &Rim) -> f64 {
        rim.vorticity(self.model.formula, &self.flow.stream, &self.flow.vorticity, 0.0)
    }

    /// The position and the vorticity of each node of a face, if the fluid wets it.
    pub fn along_face(&self, face: &Face) -> impl DoubleEndedIterator<Item = (DVec2, Option<f64>)> {
        let geometry = &self.model.geometry;
        let wetted = |n: usize| geometry.rim_at(n).filter(|rim| !rim.is_body && rim.kind == Boundary::Wall);
        geometry
            .nodes
            .on_face(face)
            .into_iter()
            .map(move |n| (geometry.nodes.position(n), wetted(n).map(|rim| self.on_wall(rim))))
    }

    pub fn walls(&self) -> Vec<Wall> {
        let (Model { geometry, viscosity, bodies, .. }, mut walls) = (self.model, Vec::new());
        let stream = self.model.reference.map_or(DVec2::ZERO, |(direction, _)| direction.truncate());
        for face in geometry.nodes.faces.iter().filter(|face| face.kind == Boundary::Wall) {
            let tangent = -(DVec2::AXES[face.axis] * face.inward()).perp();
            let mut samples: Vec<_> =
                self.along_face(face).map(|(point, omega)| ((point, tangent), omega)).collect();
            if tangent.element_sum() < 0.0 {
                samples.reverse();
            }
            walls.extend(stretches(&face.key(), *viscosity, stream, samples.into_iter()));
        }
        for (n, solid) in geometry.solids[..*bodies].iter().enumerate() {
            let samples = stations(solid, geometry.nodes.spacing.min_element())
                .into_iter()
                .map(|station| (station, self.on_body(n, station)));
            walls.extend(stretches(&format!("bodies.{n}"), *viscosity, stream, samples));
        }
        walls
    }

    /// The mean over the rims before a station, if the fluid wets it.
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
        let around = (0..16).map(|k| nodes.beside(nodes.beside(corner, 0, k % 4 - 1), 1, k / 4 - 1));
        for rim in around
            .filter_map(|n| geometry.rim_at(n))
            .filter(|rim| rim.is_body && rim.normal.dot(normal) > 0.3)
        {
            let weight =
                (1.5 - nodes.offset(point, nodes.position(rim.node)).dot(tangent).abs() / cell).max(0.0);
            (sum, weights) = (sum + weight * self.on_wall(rim), weights + weight);
        }
        (weights > 0.0).then(|| sum / weights)
    }
}

impl GridView for Sample<'_> {
    fn layout(&self) -> GridLayout {
        let nodes = &self.model.geometry.nodes;
        let grid = UniformGrid {
            size: [nodes.size[0], nodes.size[1], 1],
            origin: nodes.origin.extend(0.0).into(),
            spacing: nodes.spacing.extend(0.0).into(),
            periodic: [nodes.sides[0].is_periodic(), nodes.sides[1].is_periodic(), false],
        };
        GridLayout { grid, offset: [0; 3], is_single_precision: false }
    }

    fn vorticity_row(&self, [j, _]: [usize; 2]) -> Vec<[f64; 3]> {
        let len = self.model.geometry.nodes.size[0];
        self.flow.vorticity[j * len..][..len].iter().map(|&omega| [0.0, 0.0, omega]).collect()
    }

    fn velocity_row(&self, [j, _]: [usize; 2]) -> Vec<[f64; 3]> {
        let len = self.model.geometry.nodes.size[0];
        (j * len..(j + 1) * len).map(|n| self.at_node(n).extend(0.0).into()).collect()
    }

    fn stream_function_at(&self, points: &[[f64; 2]]) -> Vec<f64> {
        let at = |&point: &[f64; 2]| {
            let (corners, fractions) = self.model.geometry.nodes.cell(point.into());
            corners.into_iter().zip(bilinear(fractions)).map(|(n, weight)| weight * self.flow.stream[n]).sum()
        };
        points.iter().map(at).collect()
    }

    fn bounded_stream_function(&self) -> Option<&[f64]> {
        Some(&self.flow.stream)
    }
}
