//! The solver's view of its state, in the lab frame.

use glam::DVec3;

use super::{BYTES_PER_PARTICLE, Particles, profiles::ProfileCorrection, resampling::Resampled};
use crate::{
    numerics::{
        grid::uniform::UniformGrid,
        summation::{self, Detail, Induced},
    },
    solver::{
        Particle, Profile, Wall,
        view::{ElementView, GridLayout, GridView, ParticleView, PlaneView, VortexElement},
    },
};

impl Particles {
    /// The position of the origin of the particles' frame, in the lab frame.
    pub(super) fn frame_origin(&self) -> DVec3 {
        (self.model.freestream - self.model.advection_velocity) * self.time
    }

    /// The lab-frame position of a point in the particles' frame, wrapped into the period.
    pub(super) fn in_lab_frame(&self, point: DVec3) -> DVec3 {
        let (lattice, point) = (&self.model.lattice, point + self.frame_origin());
        let wrapped = |period: f64| {
            // A node at the start of the period stays there, despite rounding.
            let start = lattice.origin.x - 1e-9 * lattice.spacing;
            start + (point.x - start).rem_euclid(period)
        };
        point.with_x(lattice.length().map_or(point.x, wrapped))
    }

    pub(super) fn velocities_at(&self, points: impl Iterator<Item = DVec3>) -> Vec<[f64; 3]> {
        let points: Vec<_> = points.map(|point| point - self.frame_origin()).collect();
        let flow = self.model.induced_at(&self.flow.sum, points.iter().copied(), Detail::Velocity);
        let velocity = |flow: &Induced, n: usize| {
            (flow.velocity(n) + self.model.freestream + self.profile_correction_at(points[n]).velocity).into()
        };
        flow.iter().flat_map(|flow| (0..points.len()).map(|n| velocity(flow, n))).collect()
    }

    /// The correction for blobs that are not Gaussian, at a point in the particles' frame.
    fn profile_correction_at(&self, point: DVec3) -> ProfileCorrection {
        self.flow.profiles.at_point(&self.flow.state.particles, point)
    }

    pub(super) fn public_particles(&self) -> Vec<Particle> {
        let added = |n: usize| self.flow.corrections.get(n).copied().unwrap_or_default();
        let particle = |(n, particle): (usize, &summation::Particle)| Particle {
            position: self.in_lab_frame(particle.position).into(),
            strength: particle.strength.into(),
            vorticity: (self.flow.induced.vorticity(n) + DVec3::Z * added(n).vorticity).into(),
            velocity: (self.flow.induced.velocity(n) + self.model.freestream + added(n).velocity).into(),
            core_size: particle.core,
        };
        self.flow.state.particles.iter().enumerate().map(particle).collect()
    }

    fn resampled(&self) -> &Resampled {
        self.flow.resampled.get_or_init(|| {
            // The grid moves with the particles' frame, except along a period, where it stays in place.
            let shift =
                DVec3::X * if self.model.lattice.period.is_some() { self.frame_origin().x } else { 0.0 };
            let shifted = |particle: &summation::Particle| summation::Particle {
                position: particle.position + shift,
                ..*particle
            };
            let mut resampled = Resampled::new(
                &self.model,
                &self.flow.state.particles.iter().map(shifted).collect::<Vec<_>>(),
            );
            if !self.flow.profiles.is_empty() {
                let added: Vec<_> = resampled
                    .positions()
                    .map(|node| self.profile_correction_at(node - shift).vorticity)
                    .collect();
                resampled.vorticity.iter_mut().zip(added).for_each(|(omega, added)| omega.z += added);
            }
            resampled
                .axes
                .iter_mut()
                .zip((self.frame_origin() - shift).to_array())
                .for_each(|(axis, frame_origin)| axis.origin += frame_origin);
            resampled
        })
    }

    fn grid_velocity(&self) -> &[[f64; 3]] {
        self.resampled().velocity.get_or_init(|| self.velocities_at(self.resampled().positions()))
    }

    fn row<'a, V>(&self, values: &'a [V], [j, k]: [usize; 2]) -> &'a [V] {
        let [x, y, _] = self.resampled().axes;
        &values[(k * y.len + j) * x.len..][..x.len]
    }
}

impl ElementView for Particles {
    fn for_each(&self, visit: &mut dyn FnMut(VortexElement)) {
        for (n, particle) in self.flow.state.particles.iter().enumerate() {
            visit(VortexElement {
                position: self.in_lab_frame(particle.position),
                strength: particle.strength,
                velocity: self.flow.induced.velocity(n) + self.model.freestream,
                filament: None,
            });
        }
    }
}

impl ParticleView for Particles {
    fn memory_in_use(&self) -> f64 {
        BYTES_PER_PARTICLE * self.flow.state.particles.len() as f64
    }

    fn mesh_free(&self) -> Vec<Particle> {
        self.public_particles()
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
        self.public_particles().into_iter().filter_map(drawn).collect()
    }
}

impl PlaneView for Particles {
    fn walls(&self) -> Vec<Wall> {
        let (model, particles) = (&self.model, &self.flow.state.particles);
        let on_bodies = model.bodies.iter().flat_map(|bodies| bodies.walls(&model.layer(bodies, particles)));
        model.ground_shear(particles, self.frame_origin().x).into_iter().chain(on_bodies).collect()
    }

    fn profiles(&self) -> Vec<Profile> {
        Vec::new()
    }

    fn tracers(&self) -> Vec<[f64; 2]> {
        self.flow
            .state
            .tracers
            .iter()
            .map(|&tracer| self.in_lab_frame(tracer).truncate().to_array())
            .collect()
    }
}

impl GridView for Particles {
    fn layout(&self) -> GridLayout {
        let axes = self.resampled().axes;
        if !self.model.ranks.is_alone() {
            // One rank alone may read the rows later, but all the ranks must take part in summing them.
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
        let (freestream, own) =
            (self.model.freestream, points.iter().map(|&[x, y]| DVec3::new(x, y, 0.0) - self.frame_origin()));
        let Some(flow) = self.model.induced_at(&self.flow.sum, own, Detail::All) else { return Vec::new() };
        let stream = |(n, &[x, y]): (usize, &[f64; 2])| {
            flow.stream(n).z
                + self.profile_correction_at(DVec3::new(x, y, 0.0) - self.frame_origin()).stream
                + freestream.x * y
                - freestream.y * x
        };
        points.iter().enumerate().map(stream).collect()
    }

    fn bounded_stream_function(&self) -> Option<&[f64]> {
        None
    }

    fn vorticity_row(&self, row: [usize; 2]) -> Vec<[f64; 3]> {
        self.row(&self.resampled().vorticity, row).iter().map(DVec3::to_array).collect()
    }

    fn velocity_row(&self, row: [usize; 2]) -> Vec<[f64; 3]> {
        self.row(self.grid_velocity(), row).to_vec()
    }
}
