//! Mesh-free vortex particles, in two and three dimensions (Winckelmans 2005 sections 2, 3.2 and 4 to 6).
//!
//! Particles move with the regularised Biot-Savart sum of them all, stretch with its gradient, and diffuse by
//! exchanging strength with their neighbours. Every few steps they are replaced by new ones on a lattice.

mod diagnostics;
mod diffusion;
mod flow;
mod observe;
mod picture;
mod profiles;
mod redistribution;
mod state;
mod walls;

use std::sync::Arc;

use glam::DVec3;

pub(crate) use self::state::{build, memory_needed};
use self::{diffusion::Diffusion, flow::Flow};
use super::{
    AddVortexError, Columns, Part, Solver, StepError, View, Vortex, Warning,
    bodies::{Bodies, Shedding},
    shared::{
        norms::{Norms, averaging_time},
        stability::StepLimits,
    },
};
use crate::{
    case::spec::{Relaxation, StretchingForm},
    formats::container::Writer,
    numerics::{
        filament::vortex_core::Radial,
        grid::lattice::{Lattice, Remeshing},
        parallel::ranks::Ranks,
        stepping::runge_kutta::RK3,
        summation::{self, Plan, Smoothing},
    },
};

/// The flow at both ends of a step, the stage between them, and the lattice.
pub(crate) const BYTES_PER_PARTICLE: f64 = 1400.0;

/// What stays the same through a run.
struct Model {
    plan: Arc<Plan>,
    kernel: Smoothing,
    lattice: Lattice,
    /// Whether each particle is a whole vortex, not a sample of the vorticity.
    blobs: bool,
    /// The profile at time 0 of each blob that is not Gaussian, with its number.
    profiles: Vec<(usize, Radial)>,
    diffusion: Diffusion,
    /// The particles and the lattice are in a frame that moves with it, but for the part that sweeps them past bodies.
    freestream: DVec3,
    sweep: DVec3,
    bodies: Option<Bodies>,
    stretching: StretchingForm,
    relaxation: Relaxation,
    /// The steps between relaxations and between redistributions; 0 for none.
    relax_every: u64,
    redistribute_every: u64,
    remeshing: Remeshing,
    cutoff: f64,
    drop_budget: f64,
    strain_limit: f64,
    /// Bytes, on each rank.
    memory: f64,
    ranks: Ranks,
}

/// The unknowns.
#[derive(Clone)]
struct State {
    /// This rank's. Each has all of the rest.
    particles: Vec<summation::Particle>,
    tracers: Vec<DVec3>,
    /// The parts of Σ|α| that the redistributions have dropped, added up.
    dropped: f64,
    shedding: Shedding,
}

struct Particles {
    model: Model,
    time: f64,
    steps: u64,
    flow: Flow,
    initial: Norms,
    effective_viscosity: f64,
}

fn is_due(steps: u64, every: u64) -> bool {
    steps > 0 && steps.is_multiple_of(every)
}

impl Particles {
    /// Winckelmans 2005 eq 7, 25 and 30, through one Runge-Kutta step.
    fn advance(&self, dt: f64) -> Result<Flow, StepError> {
        let (model, mut start) = (&self.model, self.flow.state.clone());
        if is_due(self.steps, model.relax_every) {
            model.relax(&mut start.particles, &self.flow.induced);
        }
        let (mut state, mut registers) = (start.clone(), flow::Registers::new(&start));
        let sources = model.sources(&start);
        for stage in RK3.stages(0.0, dt) {
            let later = (!stage.is_first).then(|| model.rates_at(&state)).transpose()?;
            registers.apply(stage, later.as_ref().unwrap_or(&self.flow.rates), &start, &mut state);
            sources.iter().for_each(|&(n, rate)| state.particles[n].strength += stage.time * rate);
        }
        if is_due(self.steps + 1, model.redistribute_every) {
            let peak = self.flow.norms.peak.min(self.initial.peak);
            model.redistribute(&mut state, peak, self.flow.norms.peak)?;
        }
        model.meet_bodies(&start.particles, &mut state, dt, self.stable_dt())?;
        model.flow(state)
    }

    fn limits(&self) -> StepLimits {
        StepLimits { strain: self.flow.strain, decay: self.model.decay(&self.flow) }
    }
}

impl Solver for Particles {
    fn stable_dt(&self) -> f64 {
        self.limits().stable_dt(self.model.strain_limit)
    }

    fn step(&mut self, time: f64, memory_limit: f64) -> Result<f64, StepError> {
        self.model.memory = memory_limit;
        let (dt, limits) = (time - self.time, self.limits());
        limits.check_dt(dt)?;
        let flow = self.advance(dt)?;
        let initial = self.model.bodies.is_none().then_some(&self.initial);
        limits.check_stability(self.model.lattice.dimensions, dt, initial, &self.flow.norms, &flow.norms)?;
        let cycle = self.model.redistribute_every.max(if self.model.relaxation == Relaxation::None {
            0
        } else {
            self.model.relax_every
        });
        let memory = averaging_time(time, self.stable_dt(), cycle);
        self.effective_viscosity =
            flow.norms.effective_viscosity(&self.flow.norms, dt, self.effective_viscosity, memory);
        (self.flow, self.time, self.steps) = (flow, time, self.steps + 1);
        Ok(time)
    }

    fn warnings(&self, dt: f64) -> Vec<Warning> {
        let (model, flow) = (&self.model, &self.flow);
        let is_thin =
            |bodies: &Bodies| bodies.is_unresolved(&model.layer(bodies, &flow.state.particles), self.steps);
        let own = Warning::those_that_apply([
            (model.bodies.as_ref().is_some_and(is_thin), Warning::ThinBoundaryLayer),
            (flow.norms.peak == 0.0, Warning::NoVorticity),
            (
                !model.blobs && !model.diffusion.is_modelled() && flow.unresolved > 0.1,
                Warning::DetailAtCoreScale,
            ),
            (
                !model.blobs && model.redistribute_every == 0 && model.diffusion.is_on(),
                Warning::DiffusionWithoutRedistribution,
            ),
            (
                !model.blobs && model.redistribute_every as f64 * dt * flow.strain > 5.0,
                Warning::RedistributionTooRare,
            ),
        ]);
        [self.limits().warnings(dt, model.bodies.is_some()), own].concat()
    }

    fn diagnostics(&self) -> Columns {
        self.measure()
    }

    fn velocity_at(&self, points: &[[f64; 3]]) -> Vec<[f64; 3]> {
        self.velocities_at(points.iter().map(|&point| point.into()))
    }

    fn save(&self, part: Part, file: &mut Writer<'_>) {
        match part {
            Part::Main => self.write_state(file),
            Part::RankPiece => self.write_piece(file),
        }
    }

    fn add_vortices(&mut self, vortices: &[Vortex], memory_limit: f64) -> Result<(), AddVortexError> {
        self.model.memory = memory_limit;
        if self.model.lattice.dimensions != 2 {
            return Err(AddVortexError::NotPlane);
        }
        let mut state = self.flow.state.clone();
        self.model.add_vortices(
            &mut state,
            vortices,
            self.drift(),
            self.flow.norms.peak.min(self.initial.peak),
        )?;
        self.model.admit_to_walls(&mut state.particles)?;
        let flow = self.model.flow(state)?;
        self.initial.include_vortices(vortices, &flow.norms)?;
        self.flow = flow;
        Ok(())
    }

    fn view(&self) -> View<'_> {
        View {
            time: self.time,
            elements: self.flow.counts.iter().sum(),
            grid: Some(self),
            particles: Some(self),
            plane: (self.model.lattice.dimensions == 2).then_some(self),
            ..View::default()
        }
    }
}
