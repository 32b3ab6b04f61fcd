//! Plane flows in a rectangle with walls, inflows, outflows and obstacles (Kudela).
//!
//! Particles carry the vorticity, a fast Poisson solver gives their velocity, and the walls make the vorticity that
//! keeps the fluid stuck to them.

mod capacitance;
mod flow;
mod force;
mod geometry;
mod levels;
mod nodes;
mod observe;
mod remeshed;
mod rim;
mod sample;
mod state;
mod walk;

use glam::{DVec2, DVec3};

pub(crate) use self::state::{build, footprint};
use self::{
    capacitance::Capacitance, flow::Flow, geometry::Geometry, remeshed::Remeshed, sample::Sample, walk::Walk,
};
use super::{
    AddVortexError, Columns, Part, Solver, StepError, View, Vortex, Warning,
    shared::{
        force::Force,
        roughness::Roughness,
        stability::StepLimits,
        tracers::Tracers,
        wall::{RESOLVED, is_unresolved},
    },
    vic::Carrier,
};
use crate::{
    case::spec::{Boundary, WallFormula},
    formats::container::Writer,
    numerics::grid::differences::LAPLACIAN_BOUND,
};

/// The cells that the fastest particle crosses in a natural step: remeshed, and by a random walk.
const CROSSINGS: [f64; 2] = [2.0, 0.5];

/// A step that is too long for remeshed particles is cut into at most so many.
const MAX_PARTS: f64 = 100.0;

/// A random walk's force is a running mean over about so many natural steps.
const FORCE_STEPS: f64 = 16.0;

/// The equations, on their grid.
struct Model {
    geometry: Geometry,
    capacitance: Capacitance,
    arms: force::Arms,
    /// The rims of the bodies, but for those that reach an inflow and so are a part of the duct.
    obstacle_nodes: Vec<usize>,
    fluid_nodes: usize,
    viscosity: f64,
    formula: WallFormula,
    /// Whether the vorticity is smooth enough for differences of fourth order. That of a random walk is not.
    is_smooth: bool,
    strain_limit: f64,
    average_from: f64,
    profiles: Vec<f64>,
    bodies: usize,
    reference: Option<(DVec3, f64)>,
    /// Working space.
    bends: Vec<f64>,
}

enum Transport {
    Remeshed(Box<Remeshed>),
    Walk(Walk),
}

/// The flow, averaged over a time.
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
    /// The flow during a step, so that a failure loses nothing.
    trial: Flow,
    /// [`Flow::speeds`].
    speeds: [f64; 2],
    force: Force,
    mean: Option<Mean>,
    tracers: Tracers<2>,
}

impl Channel {
    fn limits(&self) -> StepLimits {
        let per_area = self.model.geometry.nodes.spacing.recip().length_squared();
        // A random walk's strain is mostly noise.
        let strain = if self.is_walk() { 0.0 } else { self.speeds[1] };
        StepLimits { strain, decay: LAPLACIAN_BOUND * self.model.viscosity * per_area }
    }

    fn is_walk(&self) -> bool {
        matches!(self.transport, Transport::Walk(_))
    }

    /// The longest step in which remeshed particles follow the shear on the obstacles.
    ///
    /// Next to a wall they have an error of first order in ω Δt, which at the default limit is 0.5% of the force.
    fn shear_step(&self) -> f64 {
        let Model { geometry, obstacle_nodes, viscosity, strain_limit, .. } = &self.model;
        let shear = obstacle_nodes.iter().fold(0.0, |most, &n| self.flow.vorticity[n].abs().max(most));
        // Shorter steps do nothing for a layer that the grid does not resolve.
        let resolved = RESOLVED[0] * viscosity / geometry.nodes.cell_area();
        if self.is_walk() { f64::INFINITY } else { strain_limit / shear.min(resolved) }
    }

    /// Whether the vorticity away from the boundaries has detail as fine as the grid.
    fn is_rough(&self) -> bool {
        let (Geometry { nodes, interior, .. }, omega) = (&self.model.geometry, &self.flow.vorticity);
        let (mut clear, mut narrower) = (interior.clone(), interior.clone());
        for axis in [0, 1].repeat(Roughness::CLEARANCE) {
            nodes.along(axis, [&clear], &mut narrower, |_, [[before, here, after]]| before * here * after);
            std::mem::swap(&mut clear, &mut narrower);
        }
        let mut roughness = Roughness::default();
        for n in (0..nodes.count()).filter(|&n| clear[n] == 1.0) {
            let [i, j] = nodes.place(n);
            // An outflow mirrors the vorticity, which bends it there.
            if (2..nodes.size[0] - 2).contains(&i) && (2..nodes.size[1] - 2).contains(&j) {
                [1, nodes.size[0]].into_iter().for_each(|stride| roughness.add(omega, n, stride));
            }
        }
        roughness.is_marked(omega.iter().fold(0.0, |peak, omega| omega.abs().max(peak)), self.steps)
    }

    /// Takes the trial flow, and these tracers, through a step.
    fn advance(&mut self, tracers: &mut Tracers<2>, dt: f64, memory_limit: f64) -> Result<(), StepError> {
        let (limits, natural, shear_step) = (self.limits(), self.stable_dt(), self.shear_step());
        let Self { model, trial, .. } = self;
        let mut walkers = None;
        match &mut self.transport {
            Transport::Walk(walk) => {
                walkers = Some(walk.advance(model, trial, tracers, dt, self.steps, memory_limit)?)
            }
            Transport::Remeshed(remeshed) => {
                let parts = (dt * (self.speeds[0] / Carrier::MAX_SHIFT).max(limits.longest_dt(0.35).recip()))
                    .ceil()
                    .max(1.0);
                if parts > MAX_PARTS {
                    return Err(StepError::TooManySubsteps { dt, advised: natural });
                }
                let parts = parts.max((dt / shear_step - 1e-6).ceil().min(MAX_PARTS));
                (0..parts as u32).try_for_each(|_| remeshed.advance(model, trial, tracers, dt / parts))?;
            }
        }
        if !trial.vorticity.iter().map(|omega| omega * omega).sum::<f64>().is_finite() {
            return Err(StepError::ChannelNotFinite);
        }
        if let (Transport::Walk(walk), Some(walkers)) = (&mut self.transport, walkers) {
            walk.walkers = walkers;
        }
        Ok(())
    }

    fn adopt_trial(&mut self) {
        std::mem::swap(&mut self.flow, &mut self.trial);
        self.speeds = self.flow.speeds(&self.model.geometry);
    }

    /// Adds the present flow to the mean, for a time.
    fn average(&mut self, duration: f64) {
        let mean = self.mean.get_or_insert_with(|| Mean { duration: 0.0, flow: self.flow.clone() });
        mean.duration += duration;
        let weight = duration / mean.duration;
        for (means, values) in mean.flow.fields_mut().into_iter().zip(self.flow.fields()) {
            means.iter_mut().zip(values).for_each(|(mean, value)| *mean += weight * (value - *mean));
        }
    }

    /// The flow now, or its mean if that is wanted and there is one.
    fn sample(&self, is_mean: bool) -> Sample<'_> {
        Sample {
            model: &self.model,
            flow: self.mean.as_ref().filter(|_| is_mean).map_or(&self.flow, |mean| &mean.flow),
        }
    }
}

impl Solver for Channel {
    fn stable_dt(&self) -> f64 {
        self.limits()
            .stable_dt(self.model.strain_limit)
            .min(CROSSINGS[usize::from(self.is_walk())] / self.speeds[0])
            .min(self.shear_step())
    }

    fn step(&mut self, time: f64, memory_limit: f64) -> Result<f64, StepError> {
        let (dt, mut tracers) = (time - self.time, self.tracers.clone());
        self.trial.copy(&self.flow);
        self.advance(&mut tracers, dt, memory_limit)?;
        let force = self.model.force(&self.flow, &self.trial, dt).extend(0.0);
        self.force = if self.is_walk() {
            // The window widens from the start, which would otherwise weigh on the mean for long.
            let window = (FORCE_STEPS * self.stable_dt()).min(0.25 * self.time);
            self.force.after_random_step(force, dt, window)
        } else {
            self.force.after_step(force, dt)
        };
        self.adopt_trial();
        if time > self.model.average_from {
            self.average(dt.min(time - self.model.average_from));
        }
        (self.time, self.steps, self.tracers) = (time, self.steps + 1, tracers);
        Ok(time)
    }

    fn warnings(&self, dt: f64) -> Vec<Warning> {
        let (Model { geometry, viscosity, .. }, vorticity) =
            (&self.model, &self.sample(self.is_walk()).flow.vorticity);
        let on_walls = geometry
            .rims
            .iter()
            .filter(|rim| rim.kind == Boundary::Wall)
            .map(|rim| vorticity[rim.node].abs());
        Warning::those_that_apply([
            (
                is_unresolved(
                    &Default::default(),
                    on_walls,
                    geometry.nodes.spacing.max_element(),
                    *viscosity,
                    self.steps,
                ),
                Warning::ThinBoundaryLayer,
            ),
            (!self.is_walk() && Roughness::is_due(self.steps) && self.is_rough(), Warning::DetailAtGridScale),
            (self.is_walk() && dt > 3.0 * self.stable_dt(), Warning::RandomWalkStepTooLong),
        ])
    }

    fn diagnostics(&self) -> Columns {
        self.measure()
    }

    fn velocity_at(&self, points: &[[f64; 3]]) -> Vec<[f64; 3]> {
        points
            .iter()
            .map(|&[x, y, _]| self.sample(false).velocity(DVec2::new(x, y)).extend(0.0).into())
            .collect()
    }

    fn add_vortices(&mut self, vortices: &[Vortex], _memory_limit: f64) -> Result<(), AddVortexError> {
        self.paint_vortices(vortices)
    }

    /// A channel runs in one process, so there is only the main file.
    fn save(&self, _: Part, file: &mut Writer<'_>) {
        self.write_state(file);
    }

    fn view(&self) -> View<'_> {
        View {
            time: self.time,
            elements: match &self.transport {
                Transport::Walk(walk) => walk.walkers.len(),
                Transport::Remeshed(_) => self.model.fluid_nodes,
            },
            grid: Some(self),
            mean_grid: self.mean.as_ref().map(|_| Box::new(self.sample(true)) as _),
            particles: Some(self),
            plane: Some(self),
            ..View::default()
        }
    }
}
