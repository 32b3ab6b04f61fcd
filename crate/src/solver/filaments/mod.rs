//! Vortex filaments: the slender ones of Margerit 2002, and the regularised ones of Winckelmans 2005 section 3.1.
//!
//! Each vortex is one curve of nodes, which move with the Biot-Savart velocity. The core is not resolved: it follows
//! its own law, and enters only through the way that each equation takes the singularity out of the integral. The
//! default equation then corrects the result to the dispersion of the core itself.

mod contact;
mod dispersive;
mod energy;
mod equation;
mod health;
mod observe;
mod shape;
mod state;
mod stepping;
mod upkeep;

use glam::DVec3;

pub(crate) use self::state::build;
use self::{health::Health, shape::Shape};
use super::{AddVortexError, Columns, Part, Solver, StepError, View, Vortex, Warning};
use crate::{
    case::spec::{Derivatives, Equation, Filter, Scheme},
    formats::container::Writer,
    numerics::{
        filament::{curve::Curve, vortex_core::Core},
        summation::{FilamentPlan, Smoothing},
    },
};

/// The stages of a step, with their tangents, curvatures and velocities.
pub(crate) const BYTES_PER_NODE: f64 = 800.0;

/// What stays the same through a run.
struct Model {
    tubes: Vec<Tube>,
    equation: Equation,
    smoothing: Smoothing,
    plan: FilamentPlan,
    derivatives: Derivatives,
    stretching: bool,
    viscosity: f64,
    period: Option<f64>,
    ground: Option<f64>,
    freestream: DVec3,
    scheme: Scheme,
    in_place: bool,
    strain_limit: f64,
    stop_distance: Option<f64>,
    redistribute: bool,
    refine: bool,
    filter: Option<Filter>,
    /// The case's own time step, if it has one.
    step: Option<f64>,
    modes: Vec<u64>,
    /// For a replay: the time between frames, and the frames.
    recording: Option<(f64, Vec<Vec<Curve>>)>,
}

/// What stays the same of one filament.
struct Tube {
    circulation: f64,
    core: Core,
    initial_length: f64,
    initial_spacing: f64,
    /// Its initial nodes over the default number. Refinement keeps that ratio, so that raising `solver.nodes` converges.
    fineness: f64,
}

/// The unknowns of one filament.
#[derive(Clone)]
struct Unknowns {
    curve: Curve,
    /// ∫ S/S₀ dt: the time for which its core has diffused, counted faster as it stretches.
    age: f64,
}

/// Their rates of change.
#[derive(Clone)]
struct Rate {
    velocities: Vec<DVec3>,
    stretch: f64,
    /// The greatest speed at which the nodes slide along the filament.
    slide: f64,
}

/// All the filaments at one instant, with what follows from them.
struct Flow {
    unknowns: Vec<Unknowns>,
    shapes: Vec<Shape>,
    rates: Vec<Rate>,
}

struct Filaments {
    model: Model,
    time: f64,
    steps: u64,
    flow: Flow,
    health: Health,
    /// The step before, and the rates at its start, for Adams-Bashforth.
    previous: Option<(f64, Vec<Rate>)>,
}

impl Solver for Filaments {
    fn stable_dt(&self) -> f64 {
        self.model
            .recording
            .as_ref()
            .map_or_else(|| self.health.stable_dt(&self.model), |(interval, _)| *interval)
    }

    fn step(&mut self, time: f64, _memory_limit: f64) -> Result<f64, StepError> {
        let dt = time - self.time;
        let mut trial = self.attempt(dt)?;

        if trial.health.contact.stop().is_some() {
            trial = self.until_stop(trial)?;
        } else if let Some(unknowns) = self.model.redistributed(&trial.flow, &trial.health.contact)? {
            // The new trial has no rates: those of the old nodes do not apply to the new.
            trial = self.judge(unknowns, dt)?;
        }
        self.previous = (!trial.rates.is_empty()).then_some((trial.dt, trial.rates));
        self.flow = trial.flow;
        self.time = if trial.dt == dt { time } else { self.time + trial.dt };
        (self.health, self.steps) = (trial.health, self.steps + 1);
        Ok(self.time)
    }

    fn warnings(&self, dt: f64) -> Vec<Warning> {
        self.health.warnings(&self.model, &self.flow, dt)
    }

    fn diagnostics(&self) -> Columns {
        self.column_names().into_iter().zip(self.measure()).collect()
    }

    fn velocity_at(&self, points: &[[f64; 3]]) -> Vec<[f64; 3]> {
        self.velocities_at(points)
    }

    fn add_vortices(&mut self, _: &[Vortex], _memory_limit: f64) -> Result<(), AddVortexError> {
        Err(AddVortexError::NotPlane)
    }

    /// Filaments run in one process, so there is only the main file.
    fn save(&self, _: Part, file: &mut Writer<'_>) {
        self.write_state(file);
    }

    fn view(&self) -> View<'_> {
        View {
            time: self.time,
            elements: self.flow.unknowns.iter().map(|unknowns| unknowns.curve.nodes.len()).sum(),
            stop: self.health.contact.stop(),
            filaments: Some(self),
            ..View::default()
        }
    }
}
