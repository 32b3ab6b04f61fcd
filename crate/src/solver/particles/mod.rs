//! Mesh-free vortex particles, in two and three dimensions (Winckelmans 2005 sections 2, 3.2 and 4 to 6).
//!
//! Particles move with the regularised Biot-Savart sum of them all, stretch with its gradient, and diffuse by
//! exchanging strength with their neighbours. Every few steps they are replaced by new ones on a lattice.

mod build;
mod checkpoint;
mod diagnostics;
mod diffusion;
mod flow;
mod ground;
mod observe;
mod profiles;
mod redistribution;
mod resampling;
mod walls;

use std::sync::Arc;

use glam::DVec3;

pub(crate) use self::build::{WAKE_FILLING, build, memory_needed};
use self::{
    diffusion::Diffusion,
    flow::{Flow, Registers},
    ground::Ground,
    redistribution::Peaks,
};
use super::{
    AddVortexError, Columns, Part, Solver, StepError, View, Vortex, Warning,
    panels::{Bodies, Shedding},
    shared::{
        norms::{Norms, averaging_time},
        stability::StepLimits,
    },
};
use crate::{
    case::{settings::LatticeSettings, spec::Relaxation},
    formats::container::Writer,
    numerics::{
        filament::vortex_core::Radial,
        grid::lattice::Lattice,
        parallel::ranks::Ranks,
        stepping::runge_kutta::RK3,
        summation::{self, Plan, Smoothing},
    },
};

/// The memory that a particle takes: in the flow at both ends of a step, in the stage between them, and on the lattice.
pub(crate) const BYTES_PER_PARTICLE: f64 = 1400.0;

/// The parameters that stay the same through a run.
struct Model {
    plan: Arc<Plan>,
    smoothing: Smoothing,
    lattice: Lattice,
    /// How the particles sample the vorticity. It is `None` for blobs, each of which is a whole vortex.
    sampling: Option<LatticeSettings>,
    /// The index and the initial profile of each blob that is not Gaussian.
    profiles: Vec<(usize, Radial)>,
    diffusion: Diffusion,
    freestream: DVec3,
    /// The freestream in the frame of the particles and the lattice. That frame is at rest if there are bodies, and
    /// otherwise moves with the freestream.
    advection_velocity: DVec3,
    bodies: Option<Bodies>,
    ground: Option<Ground>,
    strain_limit: f64,
    ranks: Ranks,
}

impl Model {
    fn has_blobs(&self) -> bool {
        self.sampling.is_none()
    }

    /// The number of steps between redistributions, or 0 if there are none.
    fn redistribution_interval(&self) -> u64 {
        self.sampling.as_ref().map_or(0, |sampling| sampling.redistribute_every)
    }

    /// The number of steps between relaxations, or 0 if there are none.
    fn relaxation_interval(&self) -> u64 {
        let sampling = self.sampling.as_ref().filter(|sampling| sampling.relaxation != Relaxation::None);
        sampling.map_or(0, |sampling| sampling.relax_every)
    }
}

/// The unknowns.
#[derive(Clone)]
struct State {
    /// This rank's share of the particles. The other fields are the same on every rank.
    particles: Vec<summation::Particle>,
    tracers: Vec<DVec3>,
    /// The sum of the fractions of Σ|α| that the redistributions have dropped.
    dropped: f64,
    shedding: Shedding,
}

struct Particles {
    model: Model,
    time: f64,
    steps: u64,
    flow: Flow,
    /// The norms at the start, against which a blow-up is judged.
    initial: Norms,
    effective_viscosity: f64,
}

fn is_due(steps: u64, interval: u64) -> bool {
    steps > 0 && steps.is_multiple_of(interval)
}

impl Particles {
    /// The flow after a step of `dt` (Winckelmans 2005).
    fn advance(&self, dt: f64, memory_limit: f64) -> Result<Flow, StepError> {
        let (model, mut start) = (&self.model, self.flow.state.clone());
        if is_due(self.steps, model.relaxation_interval()) {
            model.relax(&mut start.particles, &self.flow.induced); // section 3.2
        }
        let mut state = self.integrate(&start, dt)?; // eq 7, 25 and 30
        if is_due(self.steps + 1, model.redistribution_interval()) {
            model.redistribute(&mut state, self.peaks(), memory_limit)?; // section 5
        }
        model.stick_to_ground(&mut state, self.peaks(), memory_limit)?; // section 7
        model.apply_no_slip(&self.flow, &start.particles, &mut state, dt, self.stable_dt())?;
        model.solve(state) // section 6
    }

    /// Moves, stretches and diffuses the particles through one Runge-Kutta step.
    fn integrate(&self, start: &State, dt: f64) -> Result<State, StepError> {
        let (mut state, mut registers) = (start.clone(), Registers::new(start));
        let wall_fluxes = self.model.wall_fluxes(start);
        for stage in RK3.stages(0.0, dt) {
            let new_rates = (!stage.is_first).then(|| self.model.rates_at(&state)).transpose()?;
            registers.advance(stage, new_rates.as_ref().unwrap_or(&self.flow.rates), start, &mut state);
            wall_fluxes.iter().for_each(|&(n, flux)| state.particles[n].strength += stage.time * flux);
        }
        Ok(state)
    }

    fn peaks(&self) -> Peaks {
        Peaks { reference: self.flow.norms.peak.min(self.initial.peak), present: self.flow.norms.peak }
    }

    fn limits(&self) -> StepLimits {
        let Self { model, flow, .. } = self;
        let decay =
            if model.has_blobs() { 0.0 } else { model.diffusion.fastest_decay(&model.lattice, flow.strain) };
        StepLimits { strain: flow.strain, decay }
    }

    /// The effective viscosity after a step of `dt` to the `next` flow at `time`.
    fn next_effective_viscosity(&self, next: &Flow, time: f64, dt: f64) -> f64 {
        // Each redistribution or relaxation makes the energy jump, so the average must span them.
        let cycle = self.model.redistribution_interval().max(self.model.relaxation_interval());
        let span = averaging_time(time, self.stable_dt(), cycle);
        next.norms.effective_viscosity(&self.flow.norms, dt, self.effective_viscosity, span)
    }
}

impl Solver for Particles {
    fn stable_dt(&self) -> f64 {
        self.limits().stable_dt(self.model.strain_limit)
    }

    fn step(&mut self, time: f64, memory_limit: f64) -> Result<f64, StepError> {
        let (dt, limits) = (time - self.time, self.limits());
        limits.check_dt(dt)?;
        let flow = self.advance(dt, memory_limit)?;
        let initial = (self.model.bodies.is_none() && self.model.wall().is_none()).then_some(&self.initial);
        limits.check_stability(self.model.lattice.dimensions, dt, initial, &self.flow.norms, &flow.norms)?;
        self.effective_viscosity = self.next_effective_viscosity(&flow, time, dt);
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
                !model.has_blobs() && !model.diffusion.has_subgrid_model() && flow.unresolved > 0.1,
                Warning::DetailAtCoreScale,
            ),
            (
                !model.has_blobs() && model.redistribution_interval() == 0 && model.diffusion.is_on(),
                Warning::DiffusionWithoutRedistribution,
            ),
            (model.redistribution_interval() as f64 * dt * flow.strain > 5.0, Warning::RedistributionTooRare),
        ]);
        [self.limits().warnings(dt, model.bodies.is_some(), None), own].concat()
    }

    fn diagnostics(&self) -> Columns {
        self.columns()
    }

    fn body_columns(&self) -> Columns {
        self.model.bodies.iter().flat_map(|bodies| bodies.columns(&self.flow.state.shedding)).collect()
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
        if self.model.lattice.dimensions != 2 {
            return Err(AddVortexError::NotPlane);
        }
        let mut state = self.flow.state.clone();
        self.model.add_vortices(
            &mut state,
            vortices,
            self.frame_origin(),
            self.peaks().reference,
            memory_limit,
        )?;
        self.model.stick_to_ground(&mut state, self.peaks(), memory_limit)?;
        self.model.apply_initial_no_slip(&mut state.particles)?;
        let flow = self.model.solve(state)?;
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
            vorticity: (self.model.lattice.dimensions == 3).then_some(self),
            plane: (self.model.lattice.dimensions == 2).then_some(self),
            ..View::default()
        }
    }
}
