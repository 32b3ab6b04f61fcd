//! A flat ground under mesh-free particles, half a cell below the lowest nodes (Winckelmans 2005 section 7).
//!
//! Each particle has an image, which keeps the flow from crossing the ground. On a wall, a sheet also cancels the slip
//! after each step.

use std::{borrow::Cow, f64::consts::PI};

use glam::{DVec2, DVec3, I64Vec3};

use super::{Model, Peaks, State};
use crate::{
    case::{settings::LatticeSettings, spec::Remeshing, start::NO_SLIP_EXTENT},
    numerics::{
        arithmetic::quadrature::gauss_legendre,
        grid::IndexBox,
        summation::{Detail, Particle},
    },
    solver::{
        StepError, Wall,
        shared::wall::{STRONG_OVER_GROUND, stretches},
    },
};

/// The layers of nodes whose kernels reach the ground.
const NEAR_LAYERS: usize = 6;

#[derive(Clone, Copy)]
pub(super) struct Ground {
    pub axis: usize,
    pub height: f64,
    pub is_no_slip: bool,
}

impl Ground {
    pub fn height_of(&self, point: DVec3) -> f64 {
        point[self.axis] - self.height
    }

    /// The reflection of a vortex. With a `parity` of -1 its flow through the ground cancels the vortex's own.
    fn image(&self, position: DVec3, strength: DVec3, parity: f64) -> (DVec3, DVec3) {
        let normal = DVec3::AXES[self.axis];
        (position - 2.0 * self.height_of(position) * normal, parity * strength * (1.0 - 2.0 * normal))
    }

    /// The image that continues the vorticity under the ground. Along a wall it is even, so that none diffuses through.
    pub fn continuation(&self, position: DVec3, strength: DVec3) -> (DVec3, DVec3) {
        self.image(position, strength, if self.is_no_slip { 1.0 } else { -1.0 })
    }
}

impl Model {
    /// The particles followed by their images, which are the sources of the flow.
    pub(super) fn with_images<'a>(&self, particles: &'a [Particle]) -> Cow<'a, [Particle]> {
        self.extended(particles, &|ground, position, strength| ground.image(position, strength, -1.0))
    }

    /// The same, with the strengths that diffusion sees.
    pub(super) fn continued<'a>(&self, particles: &'a [Particle]) -> Cow<'a, [Particle]> {
        self.extended(particles, &Ground::continuation)
    }

    fn extended<'a>(
        &self,
        particles: &'a [Particle],
        image: &dyn Fn(&Ground, DVec3, DVec3) -> (DVec3, DVec3),
    ) -> Cow<'a, [Particle]> {
        let Some(ground) = &self.ground else { return particles.into() };
        let images = particles.iter().map(|particle| {
            let (position, strength) = image(ground, particle.position, particle.strength);
            Particle { position, strength, ..*particle }
        });
        particles.iter().copied().chain(images).collect()
    }

    pub(super) fn wall(&self) -> Option<Ground> {
        self.ground.filter(|ground| ground.is_no_slip)
    }

    pub(super) fn is_near_wall(&self, particle: &Particle) -> bool {
        self.wall()
            .is_some_and(|wall| wall.height_of(particle.position) < NEAR_LAYERS as f64 * self.lattice.spacing)
    }

    /// The lattice node of a particle that is on one.
    fn node_of(&self, particle: &Particle) -> I64Vec3 {
        ((particle.position - self.lattice.origin) / self.lattice.spacing).round().as_i64vec3()
    }

    /// The lowest nodes round the strong vorticity. The ground is endless, so it stops the slip only there.
    fn sticking_nodes(&self, wall: &Ground, particles: &[Particle]) -> IndexBox<3> {
        let weight = |particle: &Particle| wall.height_of(particle.position) * particle.strength.length();
        let [most] = self.ranks.max([particles.iter().map(weight).fold(0.0, f64::max)]);
        let under = |particle: &Particle| {
            let node = self.node_of(particle);
            let reach = (NO_SLIP_EXTENT[wall.axis - 1] * (node[wall.axis] as f64 + 0.5)) as i64;
            IndexBox { low: node.into(), high: node.into() }
                .grown([reach, reach, 0])
                .spanning(wall.axis, [0, 0])
        };
        let strong = particles.iter().filter(|particle| weight(particle) > STRONG_OVER_GROUND * most);
        let nodes = IndexBox::around(strong.map(under)).union_over(&self.ranks);
        self.lattice
            .period
            .filter(|_| !nodes.is_empty())
            .map_or(nodes, |period| nodes.spanning(0, [0, period - 1]))
    }

    /// For each of the lowest layers, the fraction of a sheet's slip that the kernel smooths away.
    fn smoothed_away(&self) -> [f64; NEAR_LAYERS] {
        let (dimensions, rule) = (self.lattice.dimensions, gauss_legendre(32));
        let beyond = |height: f64| {
            let shell = |&(x, weight): &(f64, f64)| {
                let radius = height + x / (1.0 - x);
                let cap = if dimensions == 2 {
                    libm::acos(height / radius) / PI
                } else {
                    0.5 - 0.5 * height / radius
                };
                weight / (1.0 - x).powi(2)
                    * cap
                    * radius.powi(dimensions as i32 - 1)
                    * self.smoothing.density(dimensions, radius * radius)
            };
            rule.iter().map(shell).sum::<f64>()
        };
        std::array::from_fn(|layer| beyond((layer as f64 + 0.5) / self.lattice.overlap) / beyond(0.0))
    }

    /// Gives the lowest nodes the sheet that cancels the slip on a wall. The particles must be on the lattice.
    pub(super) fn stick_to_ground(
        &self,
        state: &mut State,
        peaks: Peaks,
        memory_limit: f64,
    ) -> Result<(), StepError> {
        let Some((wall, sampling)) = self.wall().zip(self.sampling.as_ref()) else { return Ok(()) };
        let (nodes, normal, spacing) =
            (self.sticking_nodes(&wall, &state.particles), DVec3::AXES[wall.axis], self.lattice.spacing);
        self.check_memory(super::BYTES_PER_PARTICLE * nodes.volume(), memory_limit)?;
        let columns =
            nodes.rows().flat_map(|[x, y, z]| (x..=nodes.high[0]).map(move |x| I64Vec3::new(x, y, z)));
        let places: Vec<_> = columns.map(|node| self.lattice.origin + spacing * node.as_dvec3()).collect();

        let (fractions, mut sheet) = (self.smoothed_away(), vec![0.0; 3 * places.len()]);
        for (node, particle) in state.particles.iter().map(|particle| (self.node_of(particle), particle)) {
            let foot = node * (1 - normal.as_i64vec3());
            if let Some(fraction) =
                fractions.get(node[wall.axis] as usize).filter(|_| nodes.contains(foot.into()))
            {
                let column =
                    (foot.y - nodes.low[1]) as usize * nodes.len(0) + (foot.x - nodes.low[0]) as usize;
                (0..3)
                    .filter(|&c| c != wall.axis)
                    .for_each(|c| sheet[3 * column + c] -= fraction * particle.strength[c]);
            }
        }
        self.ranks.add(&mut sheet);
        let on_ground = places.iter().map(|place| place - 0.5 * spacing * normal);
        let Some(flow) = self.induced_at(&self.sum(&state.particles, &[])?, on_ground, Detail::Velocity)
        else {
            return Ok(());
        };
        let area = spacing.powi(wall.axis as i32);
        let added = places.iter().enumerate().filter(|_| self.ranks.is_first());
        let added = added.map(|(n, &place)| {
            (place, DVec3::from_slice(&sheet[3 * n..]) + area * normal.cross(flow.velocity(n)))
        });
        let mut all =
            state.particles.iter().map(|particle| (particle.position, particle.strength)).chain(added);
        let merging = LatticeSettings { remeshing: Remeshing::Lambda0, ..sampling.clone() };
        (state.particles, _) = self.onto_lattice(&merging, &mut all, peaks, memory_limit)?;
        Ok(())
    }

    /// The shear on the wall under a plane flow, from the two lowest layers. `shift` leads to the case's frame.
    pub(super) fn ground_shear(&self, particles: &[Particle], shift: f64) -> Vec<Wall> {
        let Some(wall) = self.wall() else { return Vec::new() };
        let nodes = self.sticking_nodes(&wall, particles);
        let mut on_wall = vec![0.0; nodes.len(0)];
        for (node, particle) in particles.iter().map(|particle| (self.node_of(particle), particle)) {
            if let Some((omega, weight)) = on_wall
                .get_mut(node.x.wrapping_sub(nodes.low[0]) as usize)
                .zip([1.5, -0.5].get(node.y as usize))
            {
                *omega += weight * particle.strength.z / particle.volume;
            }
        }
        self.ranks.add(&mut on_wall);
        let x = |n: usize| {
            shift + self.lattice.origin.x + (nodes.low[0] + n as i64) as f64 * self.lattice.spacing
        };
        let samples = on_wall
            .into_iter()
            .enumerate()
            .map(|(n, omega)| ((DVec2::new(x(n), wall.height), DVec2::X), Some(omega)));
        stretches("domain.y.low", self.diffusion.viscosity, DVec2::ZERO, samples)
    }
}
