//! The no-slip condition on bodies. It acts at the end of a step, when the particles are on the lattice.
//!
//! No particle is kept inside a body, so the exchange of strength has no flux through its wall.

use glam::DVec3;

use super::{Flow, Model, State};
use crate::{
    case::start::buried_warning,
    numerics::{
        geometry::solid::Load,
        summation::{Detail, Particle, StrengthExchange, Sum},
    },
    solver::{
        StepError,
        panels::{Bodies, STARTING_ROUNDS},
    },
};

impl Model {
    fn cell_volume(&self) -> f64 {
        self.lattice.spacing.powi(self.lattice.dimensions as i32)
    }

    pub(super) fn is_near_body(&self, particle: &Particle) -> bool {
        self.is_near_wall(particle)
            || self
                .bodies
                .iter()
                .any(|Bodies { layer, .. }| layer.slot(layer.nearest(particle.position)).is_some())
    }

    /// The vorticity at the nodes of the layer round the bodies.
    pub(super) fn layer(&self, Bodies { layer, .. }: &Bodies, particles: &[Particle]) -> Vec<DVec3> {
        let mut values = vec![DVec3::ZERO; layer.nodes.len()];
        for particle in particles {
            if let Some(slot) = layer.slot(layer.nearest(particle.position)) {
                values[slot] += particle.strength / self.cell_volume();
            }
        }
        values
    }

    /// Replaces the particles in the layer by these values of the vorticity, and removes those inside the bodies.
    fn set_layer(&self, Bodies { layer, .. }: &Bodies, particles: &mut Vec<Particle>, values: &[DVec3]) {
        particles.retain(|particle| {
            Some(layer.nearest(particle.position))
                .is_some_and(|at| layer.slot(at).is_none() && !layer.is_solid(at))
        });
        particles.extend(layer.nodes.iter().zip(values).filter(|(node, _)| node.volume > 0.0).map(
            |(node, value)| Particle {
                volume: node.volume * self.cell_volume(),
                ..self.lattice.particle(node.position, value * self.cell_volume())
            },
        ));
    }

    /// The index of each particle that the walls feed during a step, and the rate at which its strength grows.
    pub(super) fn wall_fluxes(&self, State { particles, shedding, .. }: &State) -> Vec<(usize, DVec3)> {
        let Some(Bodies { layer, .. }) = &self.bodies else { return Vec::new() };
        let source = |(n, particle): (usize, &Particle)| {
            Some((n, shedding.flux.get(layer.slot(layer.nearest(particle.position))?)? * self.cell_volume()))
        };
        particles.iter().enumerate().filter_map(source).collect()
    }

    /// Cancels the slip that a step of `dt` has left, and returns the vortex sheet that does so.
    fn shed(&self, bodies: &Bodies, particles: &mut Vec<Particle>, dt: f64) -> Result<Vec<DVec3>, StepError> {
        let mut values = self.layer(bodies, particles);
        bodies.return_to_fluid(&mut values);
        bodies.regularize(&mut values, dt);
        self.set_layer(bodies, particles, &bodies.far_part(&values));
        let (sum, centres): (Sum, _) = (self.sum(particles, &[])?, bodies.panel_centres());
        let far = self.induced_at(&sum, centres.iter().copied(), Detail::Velocity);
        let sheet = bodies.cancel_slip(
            &mut values,
            far.iter()
                .flat_map(|far| (0..centres.len()).map(|n| far.velocity(n) + self.advection_velocity))
                .collect(),
        )?;
        self.set_layer(bodies, particles, &values);
        Ok(sheet)
    }

    /// The mean load at each node of the layer, over a step whose layer held `unshed` before the slip was cancelled.
    fn loads(
        &self,
        bodies: &Bodies,
        unshed: &[DVec3],
        state: &State,
        dt: f64,
    ) -> Result<Vec<Load>, StepError> {
        if bodies.split.is_empty() {
            return Ok(Vec::new());
        }
        let (State { particles, shedding, .. }, layer) = (state, &bodies.layer);
        let load = |(n, value): (usize, DVec3)| {
            let rate = (value - unshed[n]) / dt + shedding.flux.get(n).unwrap_or(&DVec3::ZERO);
            Load { circulation: rate.z * self.cell_volume(), ..Load::default() }
        };
        let mut loads: Vec<_> = self.layer(bodies, particles).into_iter().enumerate().map(load).collect();
        // The exchange is symmetric, so it changes ∫xω by ∫ω ν∇²x. Its ∇²x is zero but at a wall, where this is the shear.
        let sum = self.sum(particles, &[])?;
        for axis in [DVec3::X, DVec3::Y] {
            let coordinate =
                |particle: &Particle| DVec3::Z * axis.dot(particle.position - layer.nodes[0].position);
            let rates = sum.exchange(&StrengthExchange {
                values: &self.with_images(particles).iter().map(coordinate).collect::<Vec<_>>(),
                viscosity: self.diffusion.viscosity,
                is_fourth_order: self.diffusion.is_fourth_order,
                eddy_viscosities: &[],
                velocities: &[],
            });
            for (particle, rate) in particles.iter().zip(rates) {
                if let Some(slot) = layer.slot(layer.nearest(particle.position)) {
                    loads[slot].force += particle.strength.z * rate.z * axis.truncate().perp();
                }
            }
        }
        Ok(loads)
    }

    /// Ends a step that began with the particles `before`. It sheds vorticity, finds the force from the change of
    /// impulse, and drops the far wake.
    pub(super) fn apply_no_slip(
        &self,
        flow: &Flow,
        before: &[Particle],
        state: &mut State,
        dt: f64,
        stable_dt: f64,
    ) -> Result<(), StepError> {
        let Some(bodies) = &self.bodies else { return Ok(()) };
        full_module_only!();
        let impulse = |particles: &[Particle], shift: DVec3| {
            particles
                .iter()
                .map(|particle| bodies.impulse_of(particle.position + shift, particle.strength))
                .sum::<DVec3>()
        };
        let unshed = self.layer(bodies, &state.particles);
        let sheet = self.shed(bodies, &mut state.particles, dt)?;
        let loads = self.loads(bodies, &unshed, state, dt)?;
        // The particles' pulls on each other cancel, but that of their images is no force on the bodies.
        let pulls = before
            .iter()
            .enumerate()
            .filter(|_| self.ground.is_some())
            .map(|(n, particle)| flow.induced.velocity(n).cross(particle.strength));
        let added = impulse(&state.particles, DVec3::ZERO)
            - impulse(before, dt * self.advection_velocity)
            - dt * pulls.sum::<DVec3>();
        state.shedding = bodies.after_step(&state.shedding, &sheet, added, &|n| loads[n], dt, stable_dt);
        if let Some(outflow) = bodies.outflow {
            state.particles.retain_mut(|particle| {
                let kept = outflow.kept(particle.position[outflow.face.axis], dt * self.advection_velocity);
                particle.strength *= kept;
                kept > 0.0
            });
        }
        Ok(())
    }

    /// Applies the no-slip condition to new particles on the lattice. It returns a warning if many were inside the
    /// bodies.
    pub(super) fn apply_initial_no_slip(
        &self,
        particles: &mut Vec<Particle>,
    ) -> Result<Option<String>, StepError> {
        let Some(bodies @ Bodies { layer, .. }) = &self.bodies else { return Ok(None) };
        let magnitude =
            |particles: &[Particle]| particles.iter().map(|particle| particle.strength.length()).sum::<f64>();
        let whole = magnitude(particles);
        particles.retain(|particle| !layer.is_solid(layer.nearest(particle.position)));
        let warning = buried_warning(whole - magnitude(particles), whole);
        (0..STARTING_ROUNDS).try_for_each(|_| self.shed(bodies, particles, 0.0).map(drop)).map(|()| warning)
    }
}
