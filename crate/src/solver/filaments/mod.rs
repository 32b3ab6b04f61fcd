//! Vortex filaments: the slender ones of Margerit 2002, and the regularised ones of Winckelmans 2005 section 3.1.
//!
//! Each vortex is one curve of nodes, which move with the Biot-Savart velocity. The core is not resolved: it follows
//! its own law, and enters only through the way that each equation takes the singularity out of the integral. The
//! default equation then corrects the result to the dispersion of the core itself.

mod atmosphere;
mod build;
mod checkpoint;
mod dispersive;
mod energy;
mod equation;
mod neighbours;
mod observe;
mod redistribution;
mod separation;
mod shape;
mod stability;
mod stepping;

use glam::DVec3;

pub(crate) use self::build::build;
use self::{atmosphere::Atmosphere, shape::Shape, stability::Stability};
use super::{AddVortexError, Columns, Part, Solver, StepError, View, Vortex, Warning};
use crate::{
    case::settings::FilamentSettings,
    formats::container::Writer,
    numerics::{
        ambient::Air,
        filament::{curve::Curve, vortex_core::Core},
        summation::FilamentPlan,
    },
};

/// The memory that a node takes in the stages of a step, with its tangents, curvatures and velocities.
pub(crate) const BYTES_PER_NODE: f64 = 800.0;

/// The parameters that stay the same through a run.
struct Model {
    settings: FilamentSettings,
    tubes: Vec<Tube>,
    plan: FilamentPlan,
    /// The viscosity with which the cores diffuse.
    viscosity: f64,
    /// The period along x.
    period: Option<f64>,
    /// The height of the ground.
    ground: Option<f64>,
    freestream: DVec3,
    atmosphere: Option<Atmosphere>,
    stop_distance: Option<f64>,
    /// The case's own time step, if it has one.
    fixed_dt: Option<f64>,
    /// The Fourier modes whose amplitudes are diagnostics.
    modes: Vec<u64>,
    /// For a replay: the time between frames, and the frames.
    recording: Option<(f64, Vec<Vec<Curve>>)>,
}

/// The constants of one vortex tube, whose centreline is a filament.
struct Tube {
    circulation: f64,
    /// The core at time 0.
    core: Core,
    initial_length: f64,
    initial_spacing: f64,
    /// Its initial number of nodes over the default number. Refinement keeps that ratio, so that raising
    /// `solver.nodes` converges.
    fineness: f64,
}

/// The unknowns of one filament.
#[derive(Clone)]
struct Unknowns {
    curve: Curve,
    /// The time for which the core has diffused, ∫ S/S₀ dt, which runs faster as the length S grows.
    age: f64,
    /// The state of the air, which is the same for every filament.
    air: Air,
}

/// The rates of change of one filament's unknowns.
#[derive(Clone)]
struct Rate {
    velocities: Vec<DVec3>,
    /// The rate of change of the age, S/S₀.
    stretch: f64,
    /// The greatest speed at which the nodes slide along the filament.
    slide: f64,
    air: Air,
}

/// All the filaments at one instant, with their geometry and their rates of change.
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
    stability: Stability,
    /// For Adams-Bashforth: the length of the previous step, and the rates at its start.
    previous: Option<(f64, Vec<Rate>)>,
}

impl Solver for Filaments {
    fn stable_dt(&self) -> f64 {
        self.model
            .recording
            .as_ref()
            .map_or_else(|| self.stability.stable_dt(&self.model), |(interval, _)| *interval)
    }

    fn step(&mut self, time: f64, _memory_limit: f64) -> Result<f64, StepError> {
        let dt = time - self.time;
        let mut trial = self.try_step(dt)?;
        if trial.stability.separation.stop().is_some() {
            trial = self.shorten_to_stop(trial)?;
        } else if let Some(unknowns) = self.model.redistributed(&trial.flow, &trial.stability.separation)? {
            // This restarts Adams-Bashforth, since the rates at the old nodes do not apply to the new ones.
            trial = self.solve_and_check(unknowns, dt)?;
        }
        self.previous = (!trial.rates.is_empty()).then_some((trial.dt, trial.rates));
        self.flow = trial.flow;
        self.time = if trial.dt == dt { time } else { self.time + trial.dt };
        (self.stability, self.steps) = (trial.stability, self.steps + 1);
        Ok(self.time)
    }

    fn warnings(&self, dt: f64) -> Vec<Warning> {
        self.stability.warnings(&self.model, &self.flow, dt)
    }

    fn diagnostics(&self) -> Columns {
        self.column_names().into_iter().zip(self.column_values()).collect()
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
            stop: self.stability.separation.stop(),
            filaments: Some(self),
            vorticity: Some(self),
            ..View::default()
        }
    }
}
