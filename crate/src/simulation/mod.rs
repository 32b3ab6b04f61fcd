//! A running case: the one object that every shell drives.

pub(crate) mod additions;
mod averages;
mod build;
mod checkpoint;
mod columns;
mod convergence;
mod error;
mod estimate;
mod export;
mod ezvortex;
mod flow;
mod hand_over;
mod obstacle_plots;
pub(crate) mod offers;
pub(crate) mod presentation;
mod rehearsal;
pub(crate) mod replay;
mod schedule;
mod sharing;
mod solids;
mod stages;
mod step;
mod sweep;
mod work;

use self::{
    additions::Additions,
    averages::{Averages, Averaging},
    columns::WakeState,
    presentation::Facts,
    schedule::Schedule,
    stages::{Chain, Progress},
};
pub use self::{
    convergence::{ColumnError, Convergence},
    estimate::Estimate,
    export::{NamedLayers, OutputOptions},
    ezvortex::FilamentHistory,
    sharing::Sharing,
    solids::{Corners, Solids},
    stages::{HandOver, Invariants},
    sweep::Sweep,
};
use crate::{
    case::{Fingerprint, spec::Spec},
    numerics::parallel::ranks::Ranks,
    solver::{Resources, Solver, Warning, view::Stop},
};

/// A flow at some time between 0 and the case's end.
///
/// It works on the current rayon thread pool. Its results do not depend on the number of threads.
pub struct Simulation {
    /// The keys of the present stage. The solver and the schedule are also the present stage's.
    pub(crate) spec: Spec,
    pub(crate) solver: Box<dyn Solver>,
    viscosity: f64,
    pub(crate) solids: Solids,
    facts: Facts,
    /// The distance between nodes along x, if the method has a grid or a lattice.
    spacing: Option<f64>,
    /// The settings that the case leaves out, with the values chosen for them.
    #[cfg(feature = "cli")]
    defaults: Vec<(&'static str, serde_json::Value)>,
    /// The ends of the x axis of a 3-D flow, if it is periodic.
    period: Option<[f64; 2]>,
    /// Whether the particles keep their identity from step to step, and so can be exported.
    has_mesh_free_particles: bool,
    chain: Option<Chain>,
    progress: Progress,
    wake: WakeState,
    averaging: Option<Averaging>,
    averages: Averages,
    pub(crate) resources: Resources,
    /// The bytes of the memory limit that the case and its tracers take, and that the solver may therefore not use.
    pub(crate) case_memory: f64,
    /// The size of the present stage at its start, and in a new run that of each later stage.
    estimates: Vec<Estimate>,
    pub(crate) fingerprint: Fingerprint,
    additions: Additions,
    schedule: Schedule,
    time: f64,
    steps: u64,
    /// The time of the next row of the history.
    next_row: f64,
    columns: Vec<String>,
    history: Vec<Vec<f64>>,
    notes: Vec<String>,
    warnings: Vec<String>,
    /// The solver warnings that are already among the messages.
    reported: Vec<Warning>,
}

impl Simulation {
    /// The simulated time.
    pub fn time(&self) -> f64 {
        self.time
    }

    /// The case's `time.end`.
    pub fn end_time(&self) -> f64 {
        self.spec.time.end
    }

    /// The present time step. A step is cut shorter where that makes it end on a row of the history.
    pub fn time_step(&self) -> f64 {
        self.schedule.step.unwrap_or_else(|| self.solver.stable_dt()).min(self.schedule.every)
    }

    /// The number of steps taken.
    pub fn steps(&self) -> u64 {
        self.steps
    }

    /// Whether the run has reached its end time, or has stopped early.
    pub fn is_finished(&self) -> bool {
        self.time >= self.end_time() || self.stop_reason().is_some()
    }

    /// Why the run has stopped early, if it has: filaments have come within `time.stop_distance`, or have met.
    pub fn stop_reason(&self) -> Option<&str> {
        self.solver.view().stop.filter(|_| !self.stage_is_over()).map(Stop::reason)
    }

    /// The processes that share the run.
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

    /// The present value of a diagnostic, or `None` if there is no such column.
    ///
    /// As in the history, a value that does not exist, such as a force at time 0, is NaN.
    pub fn diagnostic(&self, column: &str) -> Option<f64> {
        self.columns.iter().position(|name| name == column).map(|n| self.diagnostics()[n])
    }

    /// The diagnostics at time 0, at each multiple of `output.every` so far, and at the end of each stage.
    ///
    /// A time at which vortices were added has two rows: one before the addition, and one after it.
    pub fn history(&self) -> &[Vec<f64>] {
        &self.history
    }

    /// Notes on what was read from files, and on what was assumed.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// The path and the value of each setting of the present stage that was chosen by default.
    #[cfg(feature = "cli")]
    #[doc(hidden)]
    pub fn defaults(&self) -> impl Iterator<Item = (String, serde_json::Value)> {
        let stage = self.stage().checked_sub(1).map(|index| format!("stages.{index}.")).unwrap_or_default();
        self.defaults.iter().map(move |(path, value)| (format!("{stage}{path}"), value.clone()))
    }

    /// The size of the present stage at its start. In a new run the later stages follow, as far as they can be known.
    #[doc(hidden)]
    pub fn stage_estimates(&self) -> &[Estimate] {
        &self.estimates
    }

    /// The reasons so far to distrust the result. The list only grows.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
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
