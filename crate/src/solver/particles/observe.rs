//! What the solver shows of its state, in the frame where the freestream blows.

use glam::DVec3;

use super::{Particles, picture::Picture, profiles::Addition};
use crate::{
    numerics::summation::{self, Detail, Induced},
    solver::{Field, Volume, volume::Nodes},
};

/// A mesh-free vortex particle.
///
/// ```
/// let simulation = wakelab::Simulation::new(&wakelab::Case::preset("thin-sheet")?)?;
/// let right_half = simulation.particles().into_iter().filter(|particle| particle.position[0] > 0.0);
/// let circulation: f64 = right_half.map(|particle| particle.strength[2]).sum();
/// assert!((circulation - 1.0).abs() < 1e-3);
/// # Ok::<(), wakelab::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Particle {
    /// In a plane flow, z is 0.
    pub position: [f64; 3],
    /// The integral of its vorticity. In a plane flow, its circulation is the z component.
    pub strength: [f64; 3],
    /// The curl of the velocity there.
    pub vorticity: [f64; 3],
    /// With the freestream's.
    pub velocity: [f64; 3],
    /// σ of its kernel.
    pub core_size: f64,
}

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

    pub(super) fn as_volume(&self) -> Volume<'_> {
        let axes = self.picture().axes;
        if !self.model.ranks.is_alone() {
            // One rank may read the rows, but it takes all to find them.
            self.grid_velocity();
        }
        Volume {
            time: self.time,
            offset: [0; 3],
            size: axes.map(|axis| axis.len),
            origin: axes.map(|axis| axis.local_position(0)),
            spacing: axes.map(|axis| axis.spacing),
            periodic: axes.map(|axis| axis.periodic),
            single_precision: self.model.plan.options.is_single,
            scenery: None,
            nodes: self,
        }
    }

    pub(super) fn as_field(&self, with_velocity: bool) -> Field {
        let velocity = if with_velocity { self.grid_velocity() } else { &[] };
        let vorticity = self.picture().vorticity.iter().map(|omega| omega.z).collect();
        self.as_volume().as_field(vorticity, velocity.iter().map(|&[u, v, _]| [u, v]).collect())
    }

    fn row<'a, V>(&self, values: &'a [V], [j, k]: [usize; 2]) -> &'a [V] {
        let [x, y, _] = self.picture().axes;
        &values[(k * y.len + j) * x.len..][..x.len]
    }
}

#[cfg(target_arch = "wasm32")]
impl Particles {
    pub(super) fn centroid_velocity(&self) -> [f64; 2] {
        let add = |(sum, weights): (DVec3, f64), particle: Particle| {
            let weight = particle.strength[2] * particle.vorticity[2];
            (sum + weight * DVec3::from(particle.velocity), weights + weight)
        };
        let (sum, weights) = self.snapshot().into_iter().fold((DVec3::ZERO, f64::MIN_POSITIVE), add);
        (sum / weights).truncate().into()
    }

    pub(super) fn stream_at(&self, points: &[[f64; 2]]) -> Vec<f64> {
        let (wind, own) =
            (self.model.freestream, points.iter().map(|&[x, y]| DVec3::new(x, y, 0.0) - self.drift()));
        let Some(flow) = self.model.flow_at(&self.flow.sum, own, Detail::All) else { return Vec::new() };
        let stream = |(n, &[x, y]): (usize, &[f64; 2])| {
            flow.stream(n).z + self.added_at(DVec3::new(x, y, 0.0) - self.drift()).stream + wind.x * y
                - wind.y * x
        };
        points.iter().enumerate().map(stream).collect()
    }

    pub(super) fn strong_particles(&self, fraction: f64) -> Vec<[f32; 4]> {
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

impl Nodes for Particles {
    fn vorticity_row(&self, row: [usize; 2]) -> Vec<[f64; 3]> {
        self.row(&self.picture().vorticity, row).iter().map(DVec3::to_array).collect()
    }

    fn velocity_row(&self, row: [usize; 2]) -> Vec<[f64; 3]> {
        self.row(self.grid_velocity(), row).to_vec()
    }
}
