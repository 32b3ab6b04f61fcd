//! Advances a simulation.

use super::{Simulation, error::RunError};
use crate::{
    Error,
    formats::text::rounded,
    solver::{StepError, Symptom, Warning, is_missing},
};

/// A run that needs more steps than this would never finish.
pub(super) const MAX_STEPS: f64 = 1e9;

impl Simulation {
    /// Takes one time step, cut short where that makes it end on a row of the history. A finished run does nothing.
    ///
    /// After an error the simulation still holds the state before the step.
    pub fn step(&mut self) -> Result<(), Error> {
        if self.is_finished() {
            return Ok(());
        }
        self.make_due_additions()
            .map_err(|fault| Error::Run(format!("at time {}, {fault}", rounded(self.time))))?;
        if let Some(chain) = self.chain.as_ref().filter(|_| self.stage_is_over()) {
            beyond_plane_module!();
            let mut next = rayon::scope(|_| self.next_stage(chain)).map_err(|cause| {
                let title = &chain.titles[self.stage() + 1];
                Error::Run(format!("at time {}, {title} cannot take over: {cause}", rounded(self.time)))
            })?;
            // The new stage may be over at once, and then hands over in its turn.
            return next.step().map(|()| *self = next);
        }
        let time = self.advance_solver().map_err(|cause| {
            Error::Run(format!("at time {}, step {}, {cause}", rounded(self.time), self.steps + 1))
        })?;

        (self.time, self.steps) = (time, self.steps + 1);
        self.follow_tracks();
        if let Some(averaging) = &self.averaging {
            self.averages.add(averaging, time, &self.solver.body_columns());
        }
        if time == self.next_row || self.is_finished() || self.stage_is_over() {
            self.history.push(self.diagnostics());
            self.next_row = self.schedule.next_row(time);
        }
        // This step has been taken, so it is the next that fails if an addition is refused.
        _ = self.make_due_additions();
        self.report_warnings();
        Ok(())
    }

    /// Takes the solver through one step, and returns the time that it reached.
    fn advance_solver(&mut self) -> Result<f64, RunError> {
        self.check_time_step()?;
        let (end, stage_start, memory_limit) = (self.step_end(), self.stage_start(), self.solver_memory());
        // The scope enters the thread pool once for the step, and not once for each parallel loop.
        let reached = rayon::scope(|_| self.solver.step(end - stage_start, memory_limit))?;
        Ok(if reached == end - stage_start { end } else { stage_start + reached })
    }

    /// The bytes that the solver may grow to.
    pub(super) fn solver_memory(&self) -> f64 {
        self.resources.memory - self.case_memory
    }

    fn step_end(&self) -> f64 {
        self.additions.cut(self.schedule.step_end(self.time, self.next_row, self.solver.stable_dt()))
    }

    /// Refuses a time step so short that the run would never finish.
    pub(super) fn check_time_step(&self) -> Result<(), RunError> {
        let dt = self.time_step();
        if dt * MAX_STEPS >= self.schedule.end {
            Ok(())
        } else if self.steps > 0 && self.spec.has_no_slip() {
            // The step was long enough at the start, so the units are not to blame.
            Err(StepError::BlowUpAtWall(Symptom::StepCollapsed { dt }).into())
        } else {
            Err(RunError::StepTooShort { dt })
        }
    }

    /// Checks that a `row` of the diagnostics and the tracers are finite.
    pub(super) fn check_finite(&self, row: &[f64]) -> Result<(), RunError> {
        if let Some(n) = row.iter().position(|&value| !value.is_finite() && !is_missing(value)) {
            return Err(RunError::DiagnosticNotFinite { column: self.columns[n].clone() });
        }
        let are_finite = self.tracers().as_flattened().iter().all(|x| x.is_finite());
        if are_finite { Ok(()) } else { Err(RunError::TracerNotFinite) }
    }

    /// The solver's warnings about its present state and its next step.
    pub(super) fn solver_warnings(&self) -> Vec<Warning> {
        self.solver.warnings(self.step_end() - self.time)
    }

    /// Adds the message of each warning that the run has not had before.
    pub(super) fn report_warnings(&mut self) {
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
}
