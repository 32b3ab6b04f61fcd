//! What follows from the particles: their flow, and the rates of change of all the unknowns.

use std::sync::OnceLock;

use glam::DVec3;

use super::{
    Model, State,
    picture::Picture,
    profiles::{Addition, Profiles},
};
use crate::{
    case::spec::{Relaxation, StretchingForm},
    numerics::{
        parallel::space_curve::balance,
        stepping::runge_kutta::Stage,
        summation::{Detail, Induced, Particle, Sum, frobenius_norm},
    },
    solver::{
        StepError, Symptom,
        shared::{norms::Norms, roughness::WALL_SHARE},
    },
};

/// The state between steps, with all that is known of it.
pub(super) struct Flow {
    pub state: State,
    /// Of the particles on each rank.
    pub counts: Vec<usize>,
    pub sum: Sum,
    pub induced: Induced,
    pub profiles: Profiles,
    /// What those add at each blob, if any is not Gaussian.
    pub additions: Vec<Addition>,
    pub rates: Rates,
    pub norms: Norms,
    /// The largest rate of rotation plus rate of strain.
    pub strain: f64,
    /// The parts of the particles' enstrophy that the kernel smooths away, and that are due to divergence.
    pub unresolved: f64,
    pub divergent: f64,
    pub picture: OnceLock<Picture>,
}

pub(super) struct Rates {
    /// Of each particle's position and strength.
    particles: Vec<[DVec3; 2]>,
    tracers: Vec<DVec3>,
    /// Of σ².
    spreading: f64,
}

/// √(2 S:S).
pub(super) fn strain_rate(induced: &Induced, particle: usize) -> f64 {
    let gradient = induced.gradient(particle);
    frobenius_norm(gradient + gradient.transpose()) / std::f64::consts::SQRT_2
}

impl Model {
    pub(super) fn sum(&self, particles: &[Particle], tracers: &[DVec3]) -> Result<Sum, StepError> {
        let is_finite = |particle: &Particle| {
            (particle.position.length_squared() + particle.strength.length_squared()).is_finite()
        };
        if self
            .ranks
            .any(!particles.iter().all(is_finite) || !tracers.iter().all(|tracer| tracer.is_finite()))
        {
            return Err(if self.bodies.is_some() {
                StepError::BlowUpAtWall(Symptom::Overflow)
            } else {
                StepError::Overflow
            });
        }
        Ok(Sum::on_ranks(&self.plan, particles, &self.ranks))
    }

    pub(super) fn flow(&self, mut state: State) -> Result<Flow, StepError> {
        state.particles = balance(&self.ranks, state.particles);
        let sum = self.sum(&state.particles, &state.tracers)?;
        let induced = sum.at_particles(Detail::All);
        let (mut norms, mut strain, mut total) = (Norms::default(), 0.0, DVec3::ZERO);
        let (mut squares, mut unresolved, mut divergent) = (f64::MIN_POSITIVE, 0.0, 0.0);
        for (n, particle) in state.particles.iter().enumerate() {
            let (own, omega, correction) =
                (particle.strength / particle.volume, induced.vorticity(n), induced.solenoidal_correction(n));
            // Winckelmans 2005 eq 12.
            let energy = 0.5 * particle.strength.dot(induced.stream(n));
            total += particle.strength;
            norms.energy += energy;
            norms.energy_scale += energy.abs();
            norms.enstrophy += 0.5 * self.square(particle, omega);
            norms.peak = norms.peak.max(omega.length());
            strain = f64::max(strain, 0.5 * (omega.length() + strain_rate(&induced, n)));
            // The kernel smooths the vorticity across a wall however well the flow is resolved.
            if self.is_by_body(particle) {
                squares += WALL_SHARE.powi(2) * particle.volume * own.length_squared();
            } else {
                squares += particle.volume * own.length_squared();
                unresolved += particle.volume * own.distance_squared(omega - correction);
            }
            divergent += particle.volume * correction.length_squared();
        }
        let profiles = self.profiles_of(&state);
        let additions = profiles.at_blobs(&state.particles);
        for (blob, addition) in state.particles.iter().zip(&additions) {
            norms.energy += 0.5 * blob.strength.z * addition.stream;
            norms.enstrophy += 0.5 * blob.strength.z * addition.vorticity;
        }
        let total = DVec3::from(self.ranks.sum(total.into()));
        [norms.energy, norms.energy_scale, norms.enstrophy, squares, unresolved, divergent] = self
            .ranks
            .sum([norms.energy, norms.energy_scale, norms.enstrophy, squares, unresolved, divergent]);
        [norms.peak, strain] = self.ranks.max([norms.peak, strain]);
        let [unresolved, divergent] = [unresolved, divergent].map(|part| part / squares);
        norms.total = if self.lattice.dimensions == 2 { [total.z, 0.0, 0.0] } else { total.to_array() };
        let rates = self.rates(&state, &sum, &induced, &profiles, &additions);
        Ok(Flow {
            counts: self.ranks.gather(state.particles.len()),
            state,
            sum,
            induced,
            profiles,
            additions,
            rates,
            norms,
            strain,
            unresolved,
            divergent,
            picture: OnceLock::new(),
        })
    }

    /// ∫ω² over a particle, given the curl of the velocity there.
    ///
    /// Its own vorticity has a ripple from redistribution, and the curl is smoothed. This mix has no ripple, and only
    /// the square of the smoothing's error.
    pub(super) fn square(&self, particle: &Particle, curl: DVec3) -> f64 {
        curl.dot(if self.blobs {
            particle.strength
        } else {
            2.0 * particle.strength - particle.volume * curl
        })
    }

    /// For a stage within a step.
    pub(super) fn rates_at(&self, state: &State) -> Result<Rates, StepError> {
        let sum = self.sum(&state.particles, &state.tracers)?;
        let detail = if self.lattice.dimensions == 2 && self.diffusion.needs_strain() {
            Detail::All
        } else {
            Detail::Motion
        };
        let profiles = self.profiles_of(state);
        Ok(self.rates(
            state,
            &sum,
            &sum.at_particles(detail),
            &profiles,
            &profiles.at_blobs(&state.particles),
        ))
    }

    fn profiles_of(&self, state: &State) -> Profiles {
        Profiles::new(&self.profiles, &state.particles, self.lattice.length())
    }

    fn rates(
        &self,
        state: &State,
        sum: &Sum,
        induced: &Induced,
        profiles: &Profiles,
        additions: &[Addition],
    ) -> Rates {
        let diffusion = if self.blobs {
            None
        } else {
            self.diffusion.rates(&self.lattice, &state.particles, sum, induced)
        };
        let rate = |(n, particle): (usize, &Particle)| {
            let stretching = if self.lattice.dimensions == 2 {
                DVec3::ZERO
            } else {
                self.stretching(induced, n, particle.strength)
            };
            [
                induced.velocity(n)
                    + self.sweep
                    + additions.get(n).map_or(DVec3::ZERO, |added| added.velocity),
                stretching + diffusion.as_ref().map_or(DVec3::ZERO, |rates| rates[n] * particle.volume),
            ]
        };
        let tracers = self.flow_at(sum, state.tracers.iter().copied(), Detail::Velocity);
        let tracer = |flow: &Induced, n: usize| {
            flow.velocity(n) + self.sweep + profiles.at_point(&state.particles, state.tracers[n]).velocity
        };
        Rates {
            particles: state.particles.iter().enumerate().map(rate).collect(),
            tracers: tracers
                .iter()
                .flat_map(|flow| (0..state.tracers.len()).map(|n| tracer(flow, n)))
                .collect(),
            // A Gaussian vortex of radius σ diffuses so.
            spreading: if self.blobs { 4.0 * self.diffusion.viscosity } else { 0.0 },
        }
    }

    /// The three forms of Winckelmans 2005 eq 3. They differ as far as the particles' vorticity is not ∇ × u.
    fn stretching(&self, induced: &Induced, particle: usize, strength: DVec3) -> DVec3 {
        let gradient = induced.gradient(particle);
        match self.stretching {
            StretchingForm::Classical => gradient * strength,
            StretchingForm::Transposed => gradient.transpose() * strength,
            StretchingForm::Mixed => 0.5 * (gradient * strength + gradient.transpose() * strength),
        }
    }

    /// At points in the particles' frame, if there are any. Every rank has the same.
    pub(super) fn flow_at(
        &self,
        sum: &Sum,
        points: impl Iterator<Item = DVec3>,
        detail: Detail,
    ) -> Option<Induced> {
        let target = |position| {
            if self.blobs {
                Particle { position, ..Particle::default() }
            } else {
                self.lattice.particle(position, DVec3::ZERO)
            }
        };
        let targets: Vec<_> = points.map(target).collect();
        (!targets.is_empty()).then(|| sum.at_shared(&targets, detail))
    }

    /// Brings the strengths back to the curl of their own velocity (Winckelmans 2005 section 3.2).
    ///
    /// The paper's projection subtracts ∇F, where ∇²F = ∇·ω. That is F = -∇·ψ, so the sum gives it without a grid.
    /// Near a body the curl is smeared across the wall, and is no guide.
    pub(super) fn relax(&self, particles: &mut [Particle], induced: &Induced) {
        for (n, particle) in particles.iter_mut().enumerate() {
            if self.is_by_body(particle) {
                continue;
            }
            match self.relaxation {
                Relaxation::None => {}
                Relaxation::Reset => particle.strength = induced.vorticity(n) * particle.volume,
                Relaxation::Projection => {
                    particle.strength += induced.solenoidal_correction(n) * particle.volume
                }
            }
        }
    }
}

/// What a low-storage Runge-Kutta step remembers between its stages.
pub(super) struct Registers(Rates);

impl Registers {
    pub fn new(State { particles, tracers, .. }: &State) -> Self {
        Self(Rates {
            particles: vec![[DVec3::ZERO; 2]; particles.len()],
            tracers: vec![DVec3::ZERO; tracers.len()],
            spreading: 0.0,
        })
    }

    /// Takes `state`, at which `rates` hold, to the next stage of a step from `start`.
    pub fn apply(&mut self, stage: Stage, rates: &Rates, start: &State, state: &mut State) {
        let spread = stage.advance(&mut self.0.spreading, rates.spreading);
        for (n, (particle, [position, strength])) in
            state.particles.iter_mut().zip(&mut self.0.particles).enumerate()
        {
            let (start, [velocity, change]) = (&start.particles[n], rates.particles[n]);
            particle.position = start.position + stage.advance(position, velocity);
            particle.strength = start.strength + stage.advance(strength, change);
            if spread > 0.0 {
                particle.core = (start.core * start.core + spread).sqrt();
            }
        }
        for (n, (tracer, register)) in state.tracers.iter_mut().zip(&mut self.0.tracers).enumerate() {
            *tracer = start.tracers[n] + stage.advance(register, rates.tracers[n]);
        }
    }
}
