//! A running case: the one object that every shell drives.

mod checkpoint;
mod columns;
mod convergence;
mod estimate;
mod export;
mod hand_over;
#[cfg(target_arch = "wasm32")]
pub(crate) mod heap;
mod magnitudes;
mod pieces;
mod presentation;
mod rehearsal;
pub(crate) mod replay;
mod schedule;
mod sharing;
mod solids;
mod stages;
mod sweep;

use self::{
    columns::WakeState,
    presentation::Facts,
    schedule::Schedule,
    stages::{Chain, Progress},
};
pub use self::{
    convergence::{ColumnError, Convergence},
    estimate::Estimate,
    export::OutputOptions,
    magnitudes::{Magnitudes, Reduction},
    pieces::Pieces,
    sharing::Sharing,
    solids::{Corners, Solids},
    stages::{HandOver, Invariants},
    sweep::Sweep,
};
use crate::{
    Case, Error, Field, Volume,
    analysis::hazard,
    case::{
        Fingerprint,
        setup::{Setup, Start},
        spec::{Method, Spec},
        start::Remarks,
    },
    column::Column,
    error::Fault,
    formats::text::rounded,
    numerics::parallel::ranks::Ranks,
    solver::{
        AddVortexError, Built, Filament, Particle, Profile, Resources, Saved, Solver, StepError, Symptom,
        Vortex, Wall, Warning, channel, filaments, is_missing, particles, vic, view::Stop,
    },
};

/// More steps than this would never finish.
const MAX_STEPS: f64 = 1e9;

/// The most that are added in one call.
const MAX_VORTICES: usize = 1000;

/// What [`Simulation::new`] may use.
const DEFAULT_MEMORY: u64 = 8 << 30;

/// A flow, at some time from 0 to the case's end.
///
/// It works on the current rayon thread pool. Its results do not depend on the number of threads.
pub struct Simulation {
    /// Of the stage that it is in, as are the solver and the schedule.
    pub(crate) spec: Spec,
    pub(crate) solver: Box<dyn Solver>,
    viscosity: f64,
    pub(crate) solids: Solids,
    facts: Facts,
    /// Of the lattice along x, if the method has one.
    spacing: Option<f64>,
    /// The settings that the stage leaves out, with the values chosen for them.
    #[cfg(feature = "cli")]
    defaults: Vec<(&'static str, serde_json::Value)>,
    /// The ends of the x axis of a 3-D flow, if it is periodic.
    period: Option<[f64; 2]>,
    chain: Option<Chain>,
    progress: Progress,
    wake: WakeState,
    resources: Resources,
    /// The bytes that the solver may grow to.
    solver_memory: f64,
    #[cfg(target_arch = "wasm32")]
    claim: heap::Claim,
    fingerprint: Fingerprint,
    schedule: Schedule,
    time: f64,
    steps: u64,
    next_row: f64,
    columns: Vec<String>,
    history: Vec<Vec<f64>>,
    notes: Vec<String>,
    warnings: Vec<String>,
    /// The solver warnings that are already among the messages.
    reported: Vec<Warning>,
}

impl Simulation {
    /// Validates a case and builds its initial state, in at most 8 GiB.
    pub fn new(case: &Case) -> Result<Self, Error> {
        Self::with_memory_limit(case, DEFAULT_MEMORY)
    }

    /// As [`Simulation::new`]. A grid that needs more than `bytes`, now or later, is refused before it is allocated.
    pub fn with_memory_limit(case: &Case, bytes: u64) -> Result<Self, Error> {
        Self::on_ranks(case, bytes, &Ranks::default())
    }

    /// One rank's part, in the `bytes` that each has. They all call each method together.
    #[doc(hidden)]
    pub fn on_ranks(case: &Case, bytes: u64, ranks: &Ranks) -> Result<Self, Error> {
        let resources = Resources { memory: bytes as f64, ranks: ranks.clone() };
        // A case that came from a checkpoint starts afresh with today's defaults.
        let mut simulation = Self::build(&case.refined(1.0), Progress::default(), resources, None)?;
        simulation.check_step().map_err(|cause| case.locate(&Fault::new("time", cause)))?;
        simulation.start_tracks().map_err(|fault| case.locate(&fault))?;
        let row = simulation.diagnostics();
        simulation.check_finite(&row).map_err(|cause| case.locate(&Fault::new("", cause)))?;
        simulation.rehearse_stages()?;
        simulation.history.push(row);
        simulation.report_warnings();
        Ok(simulation)
    }

    /// At the start of the stage that `progress` has come to, or as `saved` in it.
    fn build(
        whole: &Case,
        progress: Progress,
        resources: Resources,
        saved: Option<Saved<'_>>,
    ) -> Result<Self, Error> {
        let first = whole.spec()?;
        let chain = Chain::new(whole, &first)?;
        let case = chain.as_ref().map_or_else(|| whole.clone(), |chain| chain.present(&progress));
        let setup = case.setup()?;
        sharing::check(&first, resources.ranks.count()).map_err(|fault| whole.locate(&fault))?;
        let granted = &resources;
        #[cfg(target_arch = "wasm32")]
        let granted = &Resources { memory: heap::at_hand(granted.memory), ..granted.clone() };
        let locate = |fault| case.locate(&setup.explain(fault));
        let solver_memory = estimate::left_for_solver(&setup.spec, granted.memory).map_err(locate)?;
        let (solver, remarks) =
            build_solver(&setup, &Resources { memory: solver_memory, ..granted.clone() }, saved)
                .map_err(locate)?;
        #[cfg(target_arch = "wasm32")]
        let claim = heap::claim(solver.as_ref(), &setup, granted.memory - solver_memory);
        let stage = progress.hand_overs.len();
        let end = chain.as_ref().map_or(setup.spec.time.end, |chain| chain.end(stage));
        let schedule = Schedule { end, every: setup.every(), step: setup.step() };
        let (solids, period) =
            (Solids::new(&setup), setup.periods()[0].filter(|_| setup.spec.dimensions() == 3));
        let facts = Facts::new(&setup);
        let spacing = setup.spacing().first().copied().filter(|_| !setup.spec.solver.blobs);
        #[cfg(feature = "cli")]
        let defaults = case.defaults(&setup);
        let Setup { spec, viscosity, remarks: Remarks { notes, warnings }, .. } = setup;
        let caveat = spec.follower().filter(|_| stage == 0).map(|_| hazard::CAVEAT.to_owned());
        let notes = [progress.notes.clone(), notes, remarks.notes, caveat.into_iter().collect()].concat();
        let mut simulation = Self {
            fingerprint: whole.fingerprint(),
            time: 0.0,
            steps: 0,
            next_row: schedule.next_row(0.0),
            history: Vec::new(),
            warnings: [warnings, remarks.warnings].concat(),
            reported: Vec::new(),
            solver_memory,
            columns: Vec::new(),
            wake: WakeState::default(),
            notes,
            spec,
            viscosity,
            solids,
            facts,
            spacing,
            #[cfg(feature = "cli")]
            defaults,
            period,
            chain,
            progress,
            resources,
            #[cfg(target_arch = "wasm32")]
            claim,
            solver,
            schedule,
        };
        simulation.columns = simulation.typed_columns().iter().map(Column::to_string).collect();
        simulation.check_columns().map_err(|fault| case.locate(&fault))?;
        if simulation.chain.is_some() && simulation.progress.peak.is_none() {
            simulation.progress.peak = simulation.solver_diagnostic(Column::PeakVorticity);
        }
        Ok(simulation)
    }

    /// Takes one time step, cut short where that lands it on a row of the history. At the end it does nothing.
    ///
    /// After an error the simulation still holds the state before the step.
    pub fn step(&mut self) -> Result<(), Error> {
        if self.is_finished() {
            return Ok(());
        }
        if self.stage_is_over() {
            let title = &self.stages()[self.stage() + 1];
            let fault = |cause| {
                Error::Run(format!("at time {}, {title} cannot take over: {cause}", rounded(self.time)))
            };
            let mut next = rayon::scope(|_| self.successor()).map_err(fault)?;
            // It may be over at once, and hand on in its turn.
            return next.step().map(|()| *self = next);
        }
        let (time, began) = (self.step_end(), self.began());
        // One trip into the thread pool, not one for each parallel loop.
        let outcome = self.check_step().and_then(|()| {
            rayon::scope(|_| {
                self.solver.step(time - began, self.solver_memory).map_err(|error| error.to_string())
            })
        });
        let reached = outcome.map_err(|cause| {
            Error::Run(format!("at time {}, step {}, {cause}", rounded(self.time), self.steps + 1))
        })?;
        let time = if reached == time - began { time } else { began + reached };
        (self.time, self.steps) = (time, self.steps + 1);
        self.follow_tracks();
        if time == self.next_row || self.is_finished() || self.stage_is_over() {
            self.history.push(self.diagnostics());
            self.next_row = self.schedule.next_row(time);
        }
        self.report_warnings();
        Ok(())
    }

    /// Adds vortices to a 2-D flow as it is now. After an error the flow is unchanged.
    ///
    /// ```
    /// use wakelab::{Case, Simulation, Vortex};
    ///
    /// let mut simulation = Simulation::new(&Case::preset("merger")?)?;
    /// simulation.add_vortices(&[Vortex::new([0.0, 2.0], -0.5, 0.1)])?;
    /// assert!((simulation.diagnostic("circulation").unwrap() - 1.5).abs() < 1e-5);
    /// # Ok::<(), wakelab::Error>(())
    /// ```
    pub fn add_vortices(&mut self, vortices: &[Vortex]) -> Result<(), Error> {
        let is_valid = |&Vortex { position: [x, y], circulation, radius }: &Vortex| {
            [x, y, circulation].iter().all(|value| value.abs() < 1e30) && (1e-30..1e30).contains(&radius)
        };
        let outcome = if vortices.len() > MAX_VORTICES {
            Err(AddVortexError::TooMany { limit: MAX_VORTICES })
        } else if !vortices.iter().all(is_valid) {
            Err(AddVortexError::InvalidNumbers)
        } else if vortices.is_empty() {
            Ok(())
        } else {
            rayon::scope(|_| self.solver.add_vortices(vortices, self.solver_memory))
        };
        outcome.map_err(|cause| Error::Input(format!("cannot add a vortex: {cause}")))
    }

    fn step_end(&self) -> f64 {
        self.schedule.step_end(self.time, self.next_row, self.solver.stable_dt())
    }

    fn check_step(&self) -> Result<(), String> {
        let step = self.time_step();
        if step * MAX_STEPS >= self.schedule.end {
            return Ok(());
        }
        // The step was long enough at the start, so the units are sound.
        if self.steps > 0 && self.spec.has_no_slip() {
            return Err(StepError::BlowUpAtWall(Symptom::StepCollapsed { dt: step }).to_string());
        }
        Err(format!(
            "the time step is {}, so time.end is more than the limit of {MAX_STEPS:e} steps away; check the units",
            rounded(step)
        ))
    }

    /// Of a row of the diagnostics, and of the tracers.
    fn check_finite(&self, row: &[f64]) -> Result<(), String> {
        let is_broken = |&value: &f64| !value.is_finite() && !is_missing(value);
        let column = row.iter().position(is_broken).map(|n| format!("`{}`", self.columns[n]));
        let tracer =
            || (!self.tracers().as_flattened().iter().all(|x| x.is_finite())).then(|| "a tracer".to_owned());
        column.or_else(tracer).map_or(Ok(()), |what| {
            Err(format!("{what} is beyond the range of the arithmetic; check the positions and the units"))
        })
    }

    fn solver_warnings(&self) -> Vec<Warning> {
        self.solver.warnings(self.step_end() - self.time)
    }

    fn report_warnings(&mut self) {
        for warning in self.solver_warnings() {
            if !self.reported.contains(&warning) {
                let when = if self.steps == 0 {
                    String::new()
                } else {
                    format!("from time {}, ", rounded(self.time))
                };
                self.warnings.push(format!("{when}{warning}"));
                self.reported.push(warning);
            }
        }
    }

    /// The simulated time.
    pub fn time(&self) -> f64 {
        self.time
    }

    /// The case's `time.end`.
    pub fn end_time(&self) -> f64 {
        self.spec.time.end
    }

    /// The length of a step now, unless a row cuts it short.
    pub fn time_step(&self) -> f64 {
        self.schedule.step.unwrap_or_else(|| self.solver.stable_dt()).min(self.schedule.every)
    }

    /// The steps taken.
    pub fn steps(&self) -> u64 {
        self.steps
    }

    /// Whether it has reached the end, or has stopped before it.
    pub fn is_finished(&self) -> bool {
        self.time >= self.end_time() || self.stop_reason().is_some()
    }

    /// Why it has stopped early, if it has: filaments have come within `time.stop_distance`, or have met.
    pub fn stop_reason(&self) -> Option<&str> {
        self.solver.view().stop.filter(|_| !self.stage_is_over()).map(Stop::reason)
    }

    #[doc(hidden)]
    pub fn ranks(&self) -> &Ranks {
        &self.resources.ranks
    }

    /// The case's title.
    pub fn title(&self) -> &str {
        &self.spec.title
    }

    /// The names of the diagnostics.
    pub fn columns(&self) -> &[String] {
        &self.columns
    }

    /// One of the diagnostics now, by its column's name. It is NaN if the flow has no such value, as in every row.
    pub fn diagnostic(&self, column: &str) -> Option<f64> {
        self.columns.iter().position(|name| name == column).map(|n| self.diagnostics()[n])
    }

    /// The diagnostics at time 0, at each multiple of `output.every` so far, and at the end of each stage.
    pub fn history(&self) -> &[Vec<f64>] {
        &self.history
    }

    /// What was read from files, and what was assumed.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// The path and the value of each setting that was chosen by default for the stage that it is in.
    #[cfg(feature = "cli")]
    #[doc(hidden)]
    pub fn defaults(&self) -> impl Iterator<Item = (String, serde_json::Value)> {
        let stage = self.stage().checked_sub(1).map(|index| format!("stages.{index}.")).unwrap_or_default();
        self.defaults.iter().map(move |(path, value)| (format!("{stage}{path}"), value.clone()))
    }

    /// The reasons so far to distrust the result. The list only grows.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// A copy of the flow on the grid, if the flow is 2-D. Mesh-free particles are spread on one.
    pub fn field(&self) -> Option<Field> {
        self.solver.view().field().map(|field| self.framed(field))
    }

    pub(crate) fn framed(&self, field: Field) -> Field {
        Field { framing: self.solids.framing, ..field }
    }

    /// A copy of a bounded flow's mean since `output.average_from`, once that time has passed.
    pub fn mean_field(&self) -> Option<Field> {
        self.solver.view().mean_field().map(|field| self.framed(field))
    }

    /// The shear on the no-slip walls of a 2-D flow. It is that of [`Simulation::mean_field`], if there is one.
    pub fn walls(&self) -> Vec<Wall> {
        self.solver.view().plane.map(|plane| plane.walls()).unwrap_or_default()
    }

    /// The velocity across a bounded flow at each of `output.profiles`. It too is the mean, if there is one.
    pub fn profiles(&self) -> Vec<Profile> {
        self.solver.view().plane.map(|plane| plane.profiles()).unwrap_or_default()
    }

    /// The flow on the grid, if the flow is 3-D and not of filaments. Mesh-free particles are spread on one.
    pub fn volume(&self) -> Option<Volume<'_>> {
        let mut volume = self.solver.view().volume()?;
        (volume.framing, volume.time) = (self.solids.framing, self.time);
        Some(volume)
    }

    /// A copy of the filaments, in the case's order. Other methods have none.
    pub fn filaments(&self) -> Vec<Filament> {
        self.solver.view().filaments.map(|all| all.curves()).unwrap_or_default()
    }

    /// A copy of the particles of the mesh-free method or of a random walk. Other methods have none.
    pub fn particles(&self) -> Vec<Particle> {
        self.solver.view().particles.map(|all| all.mesh_free()).unwrap_or_default()
    }

    /// The positions of the passive tracers, in the case's order.
    pub fn tracers(&self) -> Vec<[f64; 2]> {
        self.solver.view().plane.map(|plane| plane.tracers()).unwrap_or_default()
    }
}

fn build_solver(setup: &Setup, resources: &Resources, saved: Option<Saved<'_>>) -> Built {
    let is_mesh_free = setup.spec.method() == Method::Particles;
    match &setup.start {
        Start::Plane(start) if setup.spec.is_channel() => {
            channel::build(setup, start, resources.memory, saved.map(|saved| saved.reader))
        }
        Start::Plane(start) if is_mesh_free => particles::build(setup, start, resources, saved),
        Start::Volume(start) if is_mesh_free => particles::build(setup, start, resources, saved),
        Start::Plane(start) => vic::build(setup, start, resources, saved),
        Start::Volume(start) => vic::build(setup, start, resources, saved),
        Start::Filaments(start) => {
            filaments::build(setup, start, resources.memory, saved.map(|saved| saved.reader))
        }
    }
}

impl std::fmt::Debug for Simulation {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.debug_struct("Simulation")
            .field("title", &self.title())
            .field("time", &self.time)
            .finish_non_exhaustive()
    }
}
