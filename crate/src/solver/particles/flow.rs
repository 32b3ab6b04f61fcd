//! The flow that the particles induce, and the rates of change of all the unknowns.

use std::sync::OnceLock;

use glam::{DMat3, DVec3};

use super::{
    Model, State,
    profiles::{ProfileCorrection, Profiles},
    resampling::Resampled,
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

/// The state between two steps, with everything that is derived from it.
pub(super) struct Flow {
    pub state: State,
    /// The number of particles on each rank.
    pub counts: Vec<usize>,
    pub sum: Sum,
    pub induced: Induced,
    pub profiles: Profiles,
    /// The correction that the profiles make at each blob. It is empty if all are Gaussian.
    pub corrections: Vec<ProfileCorrection>,
    pub rates: Rates,
    pub norms: Norms,
    /// The largest rate of rotation plus rate of strain.
    pub strain: f64,
    /// The fraction of the particles' enstrophy that the kernel smooths away.
    pub unresolved: f64,
    /// The fraction of the particles' enstrophy that is due to divergence.
    pub divergent: f64,
    pub resampled: OnceLock<Resampled>,
}

pub(super) struct Rates {
    /// The rates of change of each particle's position and strength.
    particles: Vec<[DVec3; 2]>,
    tracers: Vec<DVec3>,
    /// The rate of change of σ².
    core_growth: f64,
}

/// The rate of strain √(2 S:S) at a particle.
pub(super) fn strain_rate(induced: &Induced, particle: usize) -> f64 {
    let gradient = induced.gradient(particle);
    frobenius_norm(gradient + gradient.transpose()) / std::f64::consts::SQRT_2
}

/// The three forms of Winckelmans 2005 eq 3. They differ only where the particles' vorticity is not ∇ × u.
fn stretching(form: StretchingForm, gradient: DMat3, strength: DVec3) -> DVec3 {
    match form {
        StretchingForm::Classical => gradient * strength,
        StretchingForm::Transposed => gradient.transpose() * strength,
        StretchingForm::Mixed => 0.5 * (gradient * strength + gradient.transpose() * strength),
    }
}

impl Model {
    /// Prepares the Biot-Savart sum, unless a particle or a tracer is no longer finite.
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
        Ok(Sum::on_ranks(&self.plan, &self.with_images(particles), &self.ranks))
    }

    /// Balances the particles among the ranks, and sums their flow.
    pub(super) fn solve(&self, mut state: State) -> Result<Flow, StepError> {
        state.particles = balance(&self.ranks, state.particles);
        let sum = self.sum(&state.particles, &state.tracers)?;
        let induced = sum.at_particles(Detail::All);
        let profiles = self.profiles_of(&state);
        let corrections = profiles.at_blobs(&state.particles);
        let (norms, strain) = self.norms_and_strain(&state.particles, &induced, &corrections);
        let [unresolved, divergent] = self.enstrophy_errors(&state.particles, &induced);
        let rates = self.rates(&state, &sum, &induced, &profiles, &corrections);
        Ok(Flow {
            counts: self.ranks.gather(state.particles.len()),
            state,
            sum,
            induced,
            profiles,
            corrections,
            rates,
            norms,
            strain,
            unresolved,
            divergent,
            resampled: OnceLock::new(),
        })
    }

    fn norms_and_strain(
        &self,
        particles: &[Particle],
        induced: &Induced,
        corrections: &[ProfileCorrection],
    ) -> (Norms, f64) {
        let (mut norms, mut strain, mut total) = (Norms::default(), 0.0, DVec3::ZERO);
        for (n, particle) in particles.iter().enumerate() {
            // The energy is that of Winckelmans 2005 eq 12.
            let (omega, energy) = (induced.vorticity(n), 0.5 * particle.strength.dot(induced.stream(n)));
            total += particle.strength;
            norms.energy += energy;
            norms.energy_scale += energy.abs();
            norms.enstrophy += 0.5 * self.squared_vorticity(particle, omega);
            norms.peak = norms.peak.max(omega.length());
            strain = f64::max(strain, 0.5 * (omega.length() + strain_rate(induced, n)));
        }
        for (blob, correction) in particles.iter().zip(corrections) {
            norms.energy += 0.5 * blob.strength.z * correction.stream;
            norms.enstrophy += 0.5 * blob.strength.z * correction.vorticity;
        }
        let total = self.ranks.sum(total.into());
        norms.total = if self.lattice.dimensions == 2 { [total[2], 0.0, 0.0] } else { total };
        [norms.energy, norms.energy_scale, norms.enstrophy] =
            self.ranks.sum([norms.energy, norms.energy_scale, norms.enstrophy]);
        [norms.peak, strain] = self.ranks.max([norms.peak, strain]);
        (norms, strain)
    }

    /// The fractions [`Flow::unresolved`] and [`Flow::divergent`].
    fn enstrophy_errors(&self, particles: &[Particle], induced: &Induced) -> [f64; 2] {
        let (mut total, mut unresolved, mut divergent) = (f64::MIN_POSITIVE, 0.0, 0.0);
        for (n, particle) in particles.iter().enumerate() {
            let (own, correction) = (particle.strength / particle.volume, induced.solenoidal_correction(n));
            // The kernel smooths the vorticity across a wall however well the flow is resolved.
            if self.is_near_body(particle) {
                total += WALL_SHARE.powi(2) * particle.volume * own.length_squared();
            } else {
                total += particle.volume * own.length_squared();
                unresolved += particle.volume * own.distance_squared(induced.vorticity(n) - correction);
            }
            divergent += particle.volume * correction.length_squared();
        }
        let [total, unresolved, divergent] = self.ranks.sum([total, unresolved, divergent]);
        [unresolved / total, divergent / total]
    }

    /// The integral of ω² over a particle, given the curl of the velocity there.
    ///
    /// The particle's own vorticity has a ripple from redistribution, and the curl is smoothed. This mix of the two has
    /// no ripple, and its error is only the square of the smoothing's.
    pub(super) fn squared_vorticity(&self, particle: &Particle, curl: DVec3) -> f64 {
        curl.dot(if self.has_blobs() {
            particle.strength
        } else {
            2.0 * particle.strength - particle.volume * curl
        })
    }

    /// The rates at a stage within a step.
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
        corrections: &[ProfileCorrection],
    ) -> Rates {
        let sampling = self.sampling.as_ref();
        let diffusion = sampling.and_then(|_| {
            self.diffusion.rates(&self.lattice, &self.continued(&state.particles), sum, induced)
        });
        let form = sampling.filter(|_| self.lattice.dimensions == 3).map(|sampling| sampling.stretching_form);
        let rate = |(n, particle): (usize, &Particle)| {
            let stretching =
                form.map_or(DVec3::ZERO, |form| stretching(form, induced.gradient(n), particle.strength));
            [
                induced.velocity(n)
                    + self.advection_velocity
                    + corrections.get(n).map_or(DVec3::ZERO, |added| added.velocity),
                stretching + diffusion.as_ref().map_or(DVec3::ZERO, |rates| rates[n] * particle.volume),
            ]
        };
        let tracers = self.induced_at(sum, state.tracers.iter().copied(), Detail::Velocity);
        let tracer = |flow: &Induced, n: usize| {
            flow.velocity(n)
                + self.advection_velocity
                + profiles.at_point(&state.particles, state.tracers[n]).velocity
        };
        Rates {
            particles: state.particles.iter().enumerate().map(rate).collect(),
            tracers: tracers
                .iter()
                .flat_map(|flow| (0..state.tracers.len()).map(|n| tracer(flow, n)))
                .collect(),
            // Blobs diffuse by core spreading, like a Lamb-Oseen vortex.
            core_growth: if self.has_blobs() { 4.0 * self.diffusion.viscosity } else { 0.0 },
        }
    }

    /// The induced flow at points in the particles' frame, if there are any. Every rank must pass the same points.
    pub(super) fn induced_at(
        &self,
        sum: &Sum,
        points: impl Iterator<Item = DVec3>,
        detail: Detail,
    ) -> Option<Induced> {
        let target = |position| {
            if self.has_blobs() {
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
    /// Particles near a body are left alone, since there the curl is smeared across the wall.
    pub(super) fn relax(&self, particles: &mut [Particle], induced: &Induced) {
        let Some(sampling) = &self.sampling else { return };
        for (n, particle) in particles.iter_mut().enumerate() {
            if self.is_near_body(particle) {
                continue;
            }
            match sampling.relaxation {
                Relaxation::None => {}
                Relaxation::Reset => particle.strength = induced.vorticity(n) * particle.volume,
                Relaxation::Projection => {
                    particle.strength += induced.solenoidal_correction(n) * particle.volume
                }
            }
        }
    }
}

/// The Runge-Kutta register of each unknown.
pub(super) struct Registers(Rates);

impl Registers {
    pub fn new(State { particles, tracers, .. }: &State) -> Self {
        Self(Rates {
            particles: vec![[DVec3::ZERO; 2]; particles.len()],
            tracers: vec![DVec3::ZERO; tracers.len()],
            core_growth: 0.0,
        })
    }

    /// Takes `state`, whose rates of change are `rates`, to the next stage of a step from `start`.
    pub fn advance(&mut self, stage: Stage, rates: &Rates, start: &State, state: &mut State) {
        let spread = stage.advance(&mut self.0.core_growth, rates.core_growth);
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
