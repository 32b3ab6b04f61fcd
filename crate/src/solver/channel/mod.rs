//! 2-D flows in a rectangle with walls, inflows, outflows and obstacles (Kudela).
//!
//! Particles carry the vorticity, a fast Poisson solver gives their velocity, and the walls create the vorticity that
//! enforces no slip.

mod boundary;
mod boundary_stream;
mod build;
mod buoyancy;
mod capacitance;
mod checkpoint;
mod diagnostics;
mod flow;
mod force;
mod geometry;
mod nodes;
mod random_walk;
mod remeshed;
mod sampler;
mod stability;
mod view;

use glam::{DVec2, DVec3};

pub(crate) use self::build::{build, footprint};
use self::{
    capacitance::Capacitance,
    flow::{FastestRates, Flow},
    force::MomentArms,
    geometry::Geometry,
    random_walk::RandomWalk,
    remeshed::Remeshed,
    sampler::Sampler,
};
use super::{
    AddVortexError, Columns, Part, Solver, StepError, View, Vortex, Warning,
    shared::{
        buoyancy::BuoyancyNorms,
        force::Force,
        integrals::forces,
        own_forces::{ForceSplit, OwnForces},
        tracers::Tracers,
    },
};
use crate::{case::spec::WallFormula, formats::container::Writer, scope::in_full_module};

/// A random walk's force is a running mean over about this many default steps.
const FORCE_WINDOW: f64 = 16.0;

/// The discrete equations: what stays the same through a run.
struct Model {
    geometry: Geometry,
    capacitance: Capacitance,
    arms: MomentArms,
    split: ForceSplit,
    /// The boundary nodes of the bodies, except those of a body that reaches an inflow and so is a part of the duct.
    obstacle_nodes: Vec<usize>,
    /// The number of nodes in the fluid.
    fluid_nodes: usize,
    body_count: usize,
    viscosity: f64,
    /// N and κ, if the flow carries buoyancy.
    stratification: Option<[f64; 2]>,
    formula: WallFormula,
    /// Whether the vorticity is smooth enough for differences of fourth order. That of a random walk is not.
    is_smooth: bool,
    strain_limit: f64,
    /// The time at which the average starts.
    average_from: f64,
    /// The x of each velocity profile that the case asks for.
    profiles: Vec<f64>,
    /// The direction of the drag, and the force whose coefficient is 1.
    reference: Option<(DVec3, f64)>,
    /// The direction of the oncoming flow, or zero if there is none.
    stream_direction: DVec2,
    /// Working space for the stencils, with a value for each node.
    scratch: Vec<f64>,
}

impl Model {
    fn stratification(&self) -> Option<[f64; 2]> {
        in_full_module(self.stratification)
    }
}

/// How the vorticity is advected and diffused.
enum Transport {
    Remeshed(Box<Remeshed>),
    RandomWalk(RandomWalk),
}

/// The time average of the flow.
struct Mean {
    duration: f64,
    flow: Flow,
}

struct Channel {
    model: Model,
    transport: Transport,
    time: f64,
    steps: u64,
    flow: Flow,
    /// A step works on this copy of the flow, so that a failure loses nothing.
    trial: Flow,
    fastest: FastestRates,
    buoyancy: Option<BuoyancyNorms>,
    force: Force,
    own_forces: OwnForces,
    mean: Option<Mean>,
    tracers: Tracers<2>,
}

impl Solver for Channel {
    fn step(&mut self, time: f64, memory_limit: f64) -> Result<f64, StepError> {
        let (dt, mut tracers) = (time - self.time, self.tracers.clone());
        let substeps = self.substeps(dt)?;
        let Self { model, trial, .. } = self;
        trial.copy_from(&self.flow);
        match &mut self.transport {
            Transport::Remeshed(remeshed) => {
                for _ in 0..substeps {
                    remeshed.step(model, trial, &mut tracers, dt / f64::from(substeps))?;
                }
                trial.check_finite()?;
            }
            Transport::RandomWalk(walk) => {
                walk.step(model, trial, &mut tracers, dt, self.steps, memory_limit)?
            }
        }
        self.update_force(dt);
        self.accept_trial();
        self.update_mean(dt.min(time - self.model.average_from));
        (self.time, self.steps, self.tracers) = (time, self.steps + 1, tracers);
        Ok(time)
    }

    fn stable_dt(&self) -> f64 {
        self.default_dt()
    }

    fn warnings(&self, dt: f64) -> Vec<Warning> {
        Warning::those_that_apply([
            (self.has_thin_boundary_layer(), Warning::ThinBoundaryLayer),
            (self.has_grid_scale_detail(), Warning::DetailAtGridScale),
            (self.is_random_walk() && dt > 3.0 * self.stable_dt(), Warning::RandomWalkStepTooLong),
        ])
    }

    fn diagnostics(&self) -> Columns {
        self.measure()
    }

    fn body_columns(&self) -> Columns {
        let total = forces(None, 2, self.force.now(), self.model.reference);
        if self.model.body_count > 0 {
            [total, self.model.split.columns(&self.own_forces)].concat()
        } else {
            Vec::new()
        }
    }

    fn velocity_at(&self, points: &[[f64; 3]]) -> Vec<[f64; 3]> {
        points.iter().map(|&[x, y, _]| self.present().velocity(DVec2::new(x, y)).extend(0.0).into()).collect()
    }

    fn add_vortices(&mut self, vortices: &[Vortex], _memory_limit: f64) -> Result<(), AddVortexError> {
        self.superpose(vortices)
    }

    /// A channel runs in one process, so there is only the main file.
    fn save(&self, _: Part, file: &mut Writer<'_>) {
        self.write_state(file);
    }

    fn view(&self) -> View<'_> {
        View {
            time: self.time,
            elements: match &self.transport {
                Transport::RandomWalk(walk) => walk.walkers.len(),
                Transport::Remeshed(_) => self.model.fluid_nodes,
            },
            grid: Some(self),
            mean_grid: self.mean.as_ref().map(|_| Box::new(self.mean_or_present()) as _),
            particles: Some(self),
            plane: Some(self),
            ..View::default()
        }
    }
}

impl Channel {
    fn is_random_walk(&self) -> bool {
        matches!(self.transport, Transport::RandomWalk(_))
    }

    /// Measures the force on the bodies over the step from the flow to the trial flow.
    fn update_force(&mut self, dt: f64) {
        let loads = self.model.loads(&self.flow, &self.trial, dt);
        // The window is short at first, or the large force of the impulsive start would stay in the mean for long.
        let window = self.is_random_walk().then(|| (FORCE_WINDOW * self.stable_dt()).min(0.25 * self.time));
        let update: &dyn Fn(Force, DVec3) -> Force = &|force, measured| match window {
            Some(window) => force.after_random_step(measured, dt, window),
            None => force.after_step(measured, dt),
        };
        self.force = update(self.force, self.model.arms.total(&loads).extend(0.0));
        self.own_forces = self.model.split.after_step(&self.own_forces, &|n| loads[n], update);
    }

    fn accept_trial(&mut self) {
        std::mem::swap(&mut self.flow, &mut self.trial);
        self.fastest = self.flow.fastest_rates(&self.model.geometry);
        self.buoyancy =
            self.model.stratification().map(|_| buoyancy::norms(&self.model.geometry, &self.flow.buoyancy));
    }

    /// Adds the present flow to the time average for a `duration`, which is negative until averaging starts.
    fn update_mean(&mut self, duration: f64) {
        if duration <= 0.0 {
            return;
        }
        let mean = self.mean.get_or_insert_with(|| Mean { duration: 0.0, flow: self.flow.clone() });
        mean.duration += duration;
        let weight = duration / mean.duration;
        for (means, values) in mean.flow.fields_mut().into_iter().zip(self.flow.fields()) {
            means.iter_mut().zip(values).for_each(|(mean, value)| *mean += weight * (value - *mean));
        }
    }

    fn present(&self) -> Sampler<'_> {
        Sampler { model: &self.model, flow: &self.flow }
    }

    fn mean_or_present(&self) -> Sampler<'_> {
        Sampler { model: &self.model, flow: self.mean.as_ref().map_or(&self.flow, |mean| &mean.flow) }
    }
}
