//! The remeshed vortex-in-cell method, in two and three dimensions (Chatelain 2008 section 2; Winckelmans 2005
//! sections 5 to 7).
//!
//! [`Vic::advance`] is the algorithm. It calls four parts, which meet only in the [`Flow`] on the grid: the [`terms`] of
//! the vorticity equation, the [`transport`] by particles, the [`walls`], and the Poisson solver for the [`velocity`].

mod added;
mod arrangement;
mod atmosphere;
mod budget;
mod build;
mod checkpoint;
mod flow;
mod follow;
mod footprint;
mod observe;
mod occupancy;
mod paint;
mod terms;
#[cfg(test)]
mod tests;
mod traffic;
mod transport;
mod velocity;
mod walls;
mod wind;

use glam::DVec3;

use self::{
    budget::GridBudget,
    flow::{Flow, Unknowns},
    follow::Limits,
    observe::Sampler,
    terms::Terms,
    transport::{Conditions, Seeds, Transport},
    velocity::VelocitySolver,
    walls::Walls,
};
pub(crate) use self::{
    build::build, footprint::Footprint, observe::Streamwise, traffic::traffic, transport::Carrier,
};
use super::{
    AddVortexError, Columns, Part, Solver, StepError, Symptom, View, Vortex, Warning,
    immersed::ImmersedBodies,
    shared::{
        buoyancy::{BuoyancyNorms, MAX_PHASE},
        norms::{Norms, averaging_time},
        stability::{StepLimits, strain_for},
        tracers::Tracers,
    },
};
use crate::{
    case::{settings::VicSettings, spec::padded},
    formats::container::Writer,
    numerics::{arithmetic::real::Real, stepping::runge_kutta::RK3, summation::Accuracy},
};

/// A run fails when the peak vorticity of a 3-D flow with bodies grows past this multiple of its starting value.
const MAX_GROWTH: f64 = 12.0;

struct Vic<T, const D: usize> {
    flow: Flow<T, D>,
    terms: Terms<T, D>,
    transport: Transport<T, D>,
    walls: Walls<T, D>,
    poisson: VelocitySolver<T, D>,
    tracers: Tracers<D>,

    settings: VicSettings,
    budget: GridBudget,
    viscosity: f64,
    streamwise: Option<Streamwise>,

    steps: u64,
    /// The nodes on which the next step's particles will be born.
    seeds: Seeds<D>,
    /// The norms of the flow now, and at time 0.
    norms: Norms,
    initial: Norms,
    buoyancy: Option<BuoyancyNorms>,
    /// The largest buoyancy at time 0, and about the largest vorticity that it makes.
    buoyancy_scales: [f64; 2],
    effective_viscosity: f64,
}

impl<T: Real, const D: usize> Vic<T, D> {
    /// One step of Chatelain 2008 section 2.2, whose equations the comments name.
    ///
    /// The flow is solved on entry and on exit. After a failure the caller restores it.
    fn advance(&mut self, time: f64, memory_limit: f64) -> Result<(), StepError> {
        let (regions, must_project) =
            (self.walls.regions(&self.flow), (self.steps + 1).is_multiple_of(self.settings.projection_every));
        let conditions = Conditions {
            limits: Limits { regions: &regions, budget: &self.budget, memory: memory_limit },
            total: self.conserved_total(),
            peak: self.norms.peak,
            must_review: self.steps == 0,
        };
        let Self { flow, terms, transport, walls, poisson, tracers, seeds, .. } = self;

        transport.seed(seeds, flow, time - flow.time, !walls.is_empty());
        for stage in RK3.stages(flow.time, time) {
            Sampler::new(flow).carry(stage, tracers);
            let rates = terms.rates(stage, flow, walls); // eq 5: stretching, diffusion and any further terms
            transport.carry(stage, flow, rates, &conditions)?; // eq 3, 10 and 8; the last stage remeshes, eq 7
            walls.clear_solids(stage, flow);
            if stage.is_last {
                if must_project {
                    walls.project(flow, poisson); // eq 11
                }
                walls.apply_no_slip(stage.dt, flow, poisson)?;
            }
            poisson.complete(flow); // eq 6
        }
        Ok(())
    }

    /// The ∫ω that the step must conserve. There is none if a ground, the margin of an atmosphere, or the ends of a 3-D
    /// wake that is cut off, change it.
    fn conserved_total(&self) -> Option<[f64; 3]> {
        match (self.flow.boundaries.ground, self.walls.has_bodies) {
            _ if self.flow.atmosphere().is_some_and(|air| air.region.has_margin()) => None,
            (None, false) => Some(self.initial.total),
            (None, true) if D == 2 => Some(self.norms.total),
            _ => None,
        }
    }

    /// Whether buoyancy or a crosswind's shear can give the flow energy.
    fn is_fed(&self) -> bool {
        self.flow.buoyancy().is_some() || self.flow.atmosphere().is_some()
    }

    /// The Brunt-Väisälä frequency N.
    fn frequency(&self) -> f64 {
        self.flow.atmosphere().map_or(0.0, |air| air.frequency)
    }

    /// Finds all that the next step needs of a new flow.
    fn analyse_flow(&mut self) {
        self.norms = self.flow.norms();
        self.prepare_step();
    }

    fn prepare_step(&mut self) {
        self.buoyancy = self.flow.buoyancy_norms();
        self.flow.extend_atmosphere(self.norms.peak);
        self.walls.locate(&mut self.flow);
        self.select_seeds();
    }

    fn select_seeds(&mut self) {
        // Stretching raises the peak, but does not make the rest of the flow matter less.
        let scales = [self.norms.peak.min(self.starting_peak()), self.buoyancy_scales[0]];
        self.seeds.select(
            &self.flow,
            scales.map(|scale| self.settings.cutoff * scale),
            &self.walls.seeded_regions(),
        );
    }

    /// The peak vorticity at time 0, or that which buoyancy makes, or a body that starts at once with its top speed.
    fn starting_peak(&self) -> f64 {
        self.initial
            .peak
            .max(self.buoyancy_scales[1])
            .max(self.walls.top_speed() / self.flow.grid().axes[0].spacing)
    }

    /// Widens the grid if the walls or the atmosphere need more of it, and then returns the unknowns on the old grid.
    fn cover_walls(&mut self, memory_limit: f64) -> Result<Option<Unknowns<T, D>>, StepError> {
        let regions = self.walls.regions(&self.flow);
        let narrow =
            self.flow.widen(&Limits { regions: &regions, budget: &self.budget, memory: memory_limit })?;
        if narrow.is_some() {
            self.poisson.solve(&mut self.flow);
            self.select_seeds();
        }
        Ok(narrow)
    }

    fn limits(&self) -> StepLimits {
        let of_buoyancy = self.buoyancy.map_or(0.0, |norms| norms.fastest_rate(self.frequency()));
        StepLimits {
            strain: self.seeds.strain.max(of_buoyancy),
            decay: self.terms.damping_rate(self.seeds.strain),
        }
    }

    /// The strain of a step, if it follows the resolution.
    fn lengthened_strain(&self) -> Option<f64> {
        self.settings.lengthens_step.then(|| strain_for(self.norms.coarseness(), self.settings.strain_limit))
    }

    /// Checks for a blow-up after a step of `dt`, given the `limits` and the norms `before` it.
    fn check_stability(&self, limits: &StepLimits, dt: f64, before: &Norms) -> Result<(), StepError> {
        let speed = DVec3::from(padded(&self.flow.boundaries.advection_velocity)).length();
        let starting_peak = self.starting_peak().max(speed / self.flow.grid().axes[0].spacing);
        if D == 3 && self.walls.has_bodies && self.norms.peak > MAX_GROWTH * starting_peak {
            return Err(StepError::BlowUpAtWall(Symptom::VorticityGrew));
        }
        let is_isolated = self.walls.is_empty() && !self.is_fed();
        limits.check_stability(D, dt, is_isolated.then_some(&self.initial), before, &self.norms)
    }

    /// Goes back to the `time` at which a failed step started, and to the `narrow` grid if the step widened that.
    fn restore(&mut self, time: f64, narrow: Option<Unknowns<T, D>>) {
        let unknowns =
            narrow.or(self.transport.clear()).expect("a step fails only once its particles have moved");
        self.flow = Flow::new(unknowns, self.flow.boundaries.clone(), time);
        self.poisson.solve(&mut self.flow);
        self.tracers.go_back();
        self.analyse_flow();
    }
}

impl<T: Real, const D: usize> Solver for Vic<T, D> {
    fn step(&mut self, time: f64, memory_limit: f64) -> Result<f64, StepError> {
        let (start, stable_dt, limits, before) =
            (self.flow.time, self.stable_dt(), self.limits(), self.norms);
        let dt = time - start;
        limits.check_dt(dt)?;
        self.walls.begin_step(time)?;
        let narrow = self.cover_walls(memory_limit)?;
        let outcome = self.advance(time, memory_limit).and_then(|()| {
            self.norms = self.flow.norms();
            self.check_stability(&limits, dt, &before)
        });
        outcome.inspect_err(|_| self.restore(start, narrow))?;

        self.walls.finish_step(dt, stable_dt);
        self.prepare_step();
        let window = averaging_time(time, self.stable_dt(), self.settings.projection_every);
        self.effective_viscosity =
            self.norms.effective_viscosity(&before, dt, self.effective_viscosity, window);
        self.steps += 1;
        Ok(time)
    }

    fn stable_dt(&self) -> f64 {
        let of_flow = self.limits().stable_dt(self.lengthened_strain().unwrap_or(self.settings.strain_limit));
        let of_flow = of_flow.min(MAX_PHASE / self.frequency());
        self.walls.immersed().map_or(of_flow, |bodies| bodies.stable_dt(of_flow))
    }

    fn warnings(&self, dt: f64) -> Vec<Warning> {
        let mut warnings = self.limits().warnings(dt, self.walls.has_bodies, self.lengthened_strain());
        warnings.extend(self.flow_warnings());
        warnings
    }

    fn diagnostics(&self) -> Columns {
        self.measure()
    }

    fn body_columns(&self) -> Columns {
        self.walls.list.iter().flat_map(|wall| wall.columns()).collect()
    }

    fn drag(&mut self, body: usize, displacement: Option<[f64; 2]>) {
        if let Some(bodies) = self.walls.immersed_mut() {
            bodies.drag(body, displacement.map(|to| padded(&to).into()));
        }
        self.select_seeds();
    }

    fn velocity_at(&self, points: &[[f64; 3]]) -> Vec<[f64; 3]> {
        let points: Vec<_> = points.iter().map(|point| self.flow.to_lattice_frame(point)).collect();
        let induced = Sampler::velocities(&self.flow, &points, Accuracy::Probe);
        let velocity = |(induced, point): ([f64; D], [f64; D])| {
            let (fluid, point) =
                (DVec3::from(padded(&self.flow.with_freestream(induced))), padded(&point).into());
            let with_bodies = |bodies: &ImmersedBodies| {
                bodies.velocity_inside(point).unwrap_or_else(|| fluid + bodies.far_velocity_at(point))
            };
            self.walls.immersed().map_or(fluid, with_bodies).into()
        };
        induced.into_iter().zip(points).map(velocity).collect()
    }

    fn add_vortices(&mut self, vortices: &[Vortex], memory_limit: f64) -> Result<(), AddVortexError> {
        if D == 2 { self.paint_vortices(vortices, memory_limit) } else { Err(AddVortexError::NotPlane) }
    }

    fn save(&self, part: Part, file: &mut Writer<'_>) {
        match part {
            Part::Main => self.write_state(file),
            Part::RankPiece => self.write_unknowns(file),
        }
    }

    fn view(&self) -> View<'_> {
        View {
            time: self.flow.time,
            elements: self.seeds.count,
            grid: Some(&self.flow),
            patches: self.flow.patches.is_sparse().then_some(&self.flow),
            particles: Some(self),
            vorticity: (D == 3).then_some(&self.flow),
            plane: (D == 2).then_some(self),
            bodies: self.walls.immersed().map(|_| self as _),
            ..View::default()
        }
    }
}
