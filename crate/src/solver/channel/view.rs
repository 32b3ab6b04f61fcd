//! What a channel shows of its state.

use super::{
    Channel, Transport,
    nodes::bilinear,
    random_walk::{RandomWalk, Walker},
    sampler::Sampler,
};
use crate::{
    numerics::grid::uniform::UniformGrid,
    solver::{
        Particle, Profile, Wall,
        view::{GridLayout, GridView, ParticleView, PlaneView},
    },
};

impl GridView for Sampler<'_> {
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

impl GridView for Channel {
    fn layout(&self) -> GridLayout {
        self.present().layout()
    }

    fn vorticity_row(&self, row: [usize; 2]) -> Vec<[f64; 3]> {
        self.present().vorticity_row(row)
    }

    fn velocity_row(&self, row: [usize; 2]) -> Vec<[f64; 3]> {
        self.present().velocity_row(row)
    }

    fn has_buoyancy(&self) -> bool {
        self.buoyancy.is_some()
    }

    fn buoyancy_row(&self, [j, _]: [usize; 2]) -> Vec<f64> {
        self.flow.buoyancy.chunks(self.model.geometry.nodes.size[0]).nth(j).unwrap_or_default().to_vec()
    }

    fn stream_function_at(&self, points: &[[f64; 2]]) -> Vec<f64> {
        self.present().stream_function_at(points)
    }

    fn bounded_stream_function(&self) -> Option<&[f64]> {
        Some(&self.flow.stream)
    }
}

impl PlaneView for Channel {
    fn walls(&self) -> Vec<Wall> {
        self.mean_or_present().walls()
    }

    fn profiles(&self) -> Vec<Profile> {
        self.mean_or_present().profiles()
    }

    fn tracers(&self) -> Vec<[f64; 2]> {
        self.tracers.positions().map(|point| self.model.geometry.nodes.wrap(point.into()).into()).collect()
    }
}

impl ParticleView for Channel {
    fn memory_in_use(&self) -> f64 {
        match &self.transport {
            Transport::RandomWalk(walk) => RandomWalk::memory_needed(walk.walkers.len()),
            Transport::Remeshed(_) => 0.0,
        }
    }

    fn mesh_free(&self) -> Vec<Particle> {
        let (Transport::RandomWalk(walk), nodes) = (&self.transport, &self.model.geometry.nodes) else {
            return Vec::new();
        };
        let particle = |&Walker { position, circulation }: &Walker| Particle {
            position: position.extend(0.0).into(),
            strength: [0.0, 0.0, circulation],
            vorticity: [0.0, 0.0, self.flow.vorticity[nodes.cell(position + 0.5 * nodes.spacing).0[0]]],
            velocity: self.flow.interpolated(nodes, position).extend(0.0).into(),
            core_size: nodes.spacing.max_element(),
        };
        walk.walkers.iter().map(particle).collect()
    }

    /// A walker is given the magnitude of the vorticity round it, with its own sign. Remeshed particles are the nodes.
    fn stronger_than(&self, fraction: f64) -> Vec<[f32; 4]> {
        let (nodes, vorticity) = (&self.model.geometry.nodes, &self.flow.vorticity);
        let least = fraction * self.flow.peak_vorticity();
        let strong = (0..nodes.count()).filter(|&n| !self.is_random_walk() && vorticity[n].abs() > least);
        let walkers = self.mesh_free().into_iter().map(
            |Particle { position: [x, y, _], strength, vorticity, .. }| {
                [x, y, 0.0, vorticity[2].copysign(strength[2])]
            },
        );
        strong
            .map(|n| [nodes.position(n).x, nodes.position(n).y, 0.0, vorticity[n]])
            .chain(walkers)
            .map(|row| row.map(|value| value as f32))
            .collect()
    }
}
