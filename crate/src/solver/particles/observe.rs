//! What the solver shows of its state, in the frame where the freestream blows.

use glam::DVec3;

use super::{BYTES_PER_PARTICLE, Particles, picture::Picture, profiles::Addition};
use crate::{
    numerics::{
        grid::uniform::UniformGrid,
        summation::{self, Detail, Induced},
    },
    solver::{
        Particle, Profile, Wall,
        view::{GridLayout, GridView, ParticleView, PlaneView},
    },
};

impl Particles {
    /// Where the origin of the particles' frame is now.
    pub(super) fn drift(&self) -> DVec3 {
        (self.model.freestream - self.model.sweep) * self.time
    }

    /// Where a point in the particles' frame is now, within the period.
    pub(super) fn in_space(&self, point: DVec3) -> DVec3 {
        let (lattice, point) = (&self.model.lattice, point + self.drift());
        let wrapped = |period: f64| {
            // A node at the start of the period stays there, despite rounding.
            let start = lattice.origin.x - 1e-9 * lattice.spacing;
            start + (point.x - start).rem_euclid(period)
        };
        point.with_x(lattice.length().map_or(point.x, wrapped))
    }

    pub(super) fn velocities_at(&self, points: impl Iterator<Item = DVec3>) -> Vec<[f64; 3]> {
        let points: Vec<_> = points.map(|point| point - self.drift()).collect();
        let flow = self.model.flow_at(&self.flow.sum, points.iter().copied(), Detail::Velocity);
        let velocity = |flow: &Induced, n: usize| {
            (flow.velocity(n) + self.model.freestream + self.added_at(points[n]).velocity).into()
        };
        flow.iter().flat_map(|flow| (0..points.len()).map(|n| velocity(flow, n))).collect()
    }

    /// By the profiles of blobs, at a point in the particles' frame.
    fn added_at(&self, point: DVec3) -> Addition {
        self.flow.profiles.at_point(&self.flow.state.particles, point)
    }

    pub(super) fn snapshot(&self) -> Vec<Particle> {
        let added = |n: usize| self.flow.additions.get(n).copied().unwrap_or_default();
        let particle = |(n, particle): (usize, &summation::Particle)| Particle {
            position: self.in_space(particle.position).into(),
            strength: particle.strength.into(),
            vorticity: (self.flow.induced.vorticity(n) + DVec3::Z * added(n).vorticity).into(),
            velocity: (self.flow.induced.velocity(n) + self.model.freestream + added(n).velocity).into(),
            core_size: particle.core,
        };
        self.flow.state.particles.iter().enumerate().map(particle).collect()
    }

    fn picture(&self) -> &Picture {
        self.flow.picture.get_or_init(|| {
            // Its grid drifts with the particles, but stays put along a period.
            let sweep = DVec3::X * if self.model.lattice.period.is_some() { self.drift().x } else { 0.0 };
            let swept = |particle: &summation::Particle| summation::Particle {
                position: particle.position + sweep,
                ..*particle
            };
            let mut picture =
                Picture::new(&self.model, &self.flow.state.particles.iter().map(swept).collect::<Vec<_>>());
            if !self.flow.profiles.is_empty() {
                let added: Vec<_> =
                    picture.positions().map(|node| self.added_at(node - sweep).vorticity).collect();
                picture.vorticity.iter_mut().zip(added).for_each(|(omega, added)| omega.z += added);
            }
            picture
                .axes
                .iter_mut()
                .zip((self.drift() - sweep).to_array())
                .for_each(|(axis, drift)| axis.origin += drift);
            picture
        })
    }

    fn grid_velocity(&self) -> &[[f64; 3]] {
        self.picture().velocity.get_or_init(|| self.velocities_at(self.picture().positions()))
    }

    fn row<'a, V>(&self, values: &'a [V], [j, k]: [usize; 2]) -> &'a [V] {
        let [x, y, _] = self.picture().axes;
        &values[(k * y.len + j) * x.len..][..x.len]
    }
}

impl ParticleView for Particles {
    fn memory_in_use(&self) -> f64 {
        BYTES_PER_PARTICLE * self.flow.state.particles.len() as f64
    }

    fn mesh_free(&self) -> Vec<Particle> {
        self.snapshot()
    }

    fn stronger_than(&self, fraction: f64) -> Vec<[f32; 4]> {
        let drawn = |Particle { position: [x, y, z], vorticity, .. }| {
            let omega = if self.model.lattice.dimensions == 2 {
                vorticity[2]
            } else {
                DVec3::from(vorticity).length()
            };
            (omega.abs() > fraction * self.flow.norms.peak)
                .then(|| [x, y, z, omega].map(|value| value as f32))
        };
        self.snapshot().into_iter().filter_map(drawn).collect()
    }
}

impl PlaneView for Particles {
    fn walls(&self) -> Vec<Wall> {
        self.model
            .bodies
            .iter()
            .flat_map(|bodies| bodies.walls(&self.model.layer(bodies, &self.flow.state.particles)))
            .collect()
    }

    fn profiles(&self) -> Vec<Profile> {
        Vec::new()
    }

    fn tracers(&self) -> Vec<[f64; 2]> {
        self.flow.state.tracers.iter().map(|&tracer| self.in_space(tracer).truncate().to_array()).collect()
    }
}

impl GridView for Particles {
    fn layout(&self) -> GridLayout {
        let axes = self.picture().axes;
        if !self.model.ranks.is_alone() {
            // One rank may read the rows, but it takes all to find them.
            self.grid_velocity();
        }
        GridLayout {
            grid: UniformGrid {
                size: axes.map(|axis| axis.len),
                origin: axes.map(|axis| axis.local_position(0)),
                spacing: axes.map(|axis| axis.spacing),
                periodic: axes.map(|axis| axis.periodic),
            },
            offset: [0; 3],
            is_single_precision: self.model.plan.options.is_single,
        }
    }

    fn stream_function_at(&self, points: &[[f64; 2]]) -> Vec<f64> {
        let (wind, own) =
            (self.model.freestream, points.iter().map(|&[x, y]| DVec3::new(x, y, 0.0) - self.drift()));
        let Some(flow) = self.model.flow_at(&self.flow.sum, own, Detail::All) else { return Vec::new() };
        let stream = |(n, &[x, y]): (usize, &[f64; 2])| {
            flow.stream(n).z + self.added_at(DVec3::new(x, y, 0.0) - self.drift()).stream + wind.x * y
                - wind.y * x
        };
        points.iter().enumerate().map(stream).collect()
    }

    fn bounded_stream_function(&self) -> Option<&[f64]> {
        None
    }

    fn vorticity_row(&self, row: [usize; 2]) -> Vec<[f64; 3]> {
        self.row(&self.picture().vorticity, row).iter().map(DVec3::to_array).collect()
    }

    fn velocity_row(&self, row: [usize; 2]) -> Vec<[f64; 3]> {
        self.row(self.grid_velocity(), row).to_vec()
    }
}
