//! Adds vortices to a running flow and drags its bodies: as the case says when the time comes, and for a caller at once.

use std::collections::VecDeque;

use super::Simulation;
use crate::{
    Error,
    case::{check::boundaries::check_dragged, spec::Addition},
    error::{Fault, require},
    formats::{container::CheckpointError, text::rounded},
    numerics::arithmetic::ordering::sort_by_value,
    solver::{AddVortexError, Vortex},
};

/// The most vortices that one addition may have.
pub(crate) const MAX_VORTICES: usize = 1000;

/// Times that differ by less than this fraction count as equal, since another processor may round a step differently.
const SLACK: f64 = 1e-9;

/// The additions of a run.
#[derive(Clone, Default)]
pub(super) struct Additions {
    /// Those that the flow has had, in order. A checkpoint stores them.
    pub made: Vec<Addition>,
    /// Those that are to come, in order, each with its index in the case.
    pending: VecDeque<(usize, Addition)>,
}

impl Additions {
    pub fn new(stated: &[Addition]) -> Self {
        let mut pending = Vec::from_iter(stated.iter().cloned().enumerate());
        sort_by_value(&mut pending, |(_, addition)| addition.time);
        Self { made: Vec::new(), pending: pending.into() }
    }

    /// The end of a step, which is cut short if an addition falls within it.
    ///
    /// The steps before it are not spread evenly, as they are before a row. So vortices that a user added at the end of
    /// a step give the same run when they come from the case.
    pub fn cut(&self, step_end: f64) -> f64 {
        let next = self.pending.front().map(|(_, addition)| addition.time);
        next.filter(|&time| time < step_end * (1.0 - SLACK)).unwrap_or(step_end)
    }

    /// Drops the additions that a 2-D stage ended too early for, and returns a note if there are any.
    pub fn abandon(&mut self) -> Option<String> {
        let (_, first) = std::mem::take(&mut self.pending).pop_front()?;
        Some(format!("no vortices are added from time {}, since the flow is then 3-D", rounded(first.time)))
    }
}

impl Simulation {
    /// Adds vortices to a 2-D flow as it is now. After an error the flow is unchanged.
    ///
    /// The history gets a row on each side of the jump. A checkpoint's case has the vortices in its `[[additions]]`.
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
        if vortices.is_empty() {
            return Ok(());
        }
        let row = |&Vortex { position: [x, y], circulation, radius }: &Vortex| [x, y, circulation, radius];
        let addition =
            Addition { time: self.time, vortices: vortices.iter().map(row).collect(), ..Addition::default() };
        self.make(&addition).map_err(|cause| Error::Input(format!("cannot add a vortex: {cause}")))?;
        self.fingerprint.record(&addition);
        Ok(())
    }

    /// Has a body of a 2-D flow go to a `displacement` from where it is defined, or lets go of it if there is none.
    ///
    /// The body gets there smoothly, at no more than the speed of the stream. Once it is let go, the flow moves it along
    /// its `free` axes again. A checkpoint's case has this in its `[[additions]]`.
    ///
    /// ```
    /// let mut simulation = wakelab::Simulation::new(&wakelab::Case::preset("vortex-street")?)?;
    /// simulation.drag_body(0, Some([0.0, 0.5]))?;
    /// while simulation.time() < 3.0 {
    ///     simulation.step()?;
    /// }
    /// assert!((simulation.diagnostic("body0_y").unwrap() - 0.5).abs() < 0.01);
    /// # Ok::<(), wakelab::Error>(())
    /// ```
    pub fn drag_body(&mut self, body: usize, displacement: Option<[f64; 2]>) -> Result<(), Error> {
        check_dragged(&self.spec, body)
            .and(require(
                displacement.iter().flatten().all(|x| x.abs() < 1e30),
                "",
                || "the displacement must be finite",
            ))
            .map_err(|fault| Error::Input(format!("cannot drag the body: {}", fault.cause)))?;
        let addition =
            Addition { time: self.time, body: Some(body as u64), to: displacement, ..Addition::default() };
        self.make_drag(body, &addition);
        self.fingerprint.record(&addition);
        Ok(())
    }

    fn make_drag(&mut self, body: usize, addition: &Addition) {
        rayon::scope(|_| self.solver.drag(body, addition.to));
        self.additions.made.push(addition.clone());
    }

    /// The number of vortices that have been added so far.
    #[cfg(target_arch = "wasm32")]
    pub(crate) fn added_vortices(&self) -> usize {
        self.additions.made.iter().map(|addition| addition.vortices.len()).sum()
    }

    /// Makes the case's additions whose time has come. One that is refused stays due.
    pub(super) fn make_due_additions(&mut self) -> Result<(), Fault> {
        while let Some((index, addition)) =
            self.additions.pending.front().filter(|(_, next)| next.time <= self.time * (1.0 + SLACK)).cloned()
        {
            self.make(&addition).map_err(|cause| {
                Fault::new(format!("additions.{index}"), format!("cannot add a vortex: {cause}"))
            })?;
            self.additions.pending.pop_front();
        }
        Ok(())
    }

    /// Takes the additions that a checkpoint has had. The case may lack some of them, but may have no other in the past.
    pub(super) fn resume_additions(&mut self, made: Vec<Addition>) -> Result<(), CheckpointError> {
        let Additions { mut pending, .. } = Additions::new(&self.first_stage().additions);
        for addition in &made {
            match pending.iter().position(|(_, stated)| stated == addition) {
                Some(place) => _ = pending.remove(place),
                None => self.fingerprint.record(addition),
            }
        }
        let reached = self.hand_overs().first().map_or(self.time, |first| first.time);
        if let Some((index, _)) = pending.front().filter(|(_, next)| next.time < reached * (1.0 - SLACK)) {
            return Err(CheckpointError::OtherCase { key: format!("additions.{index}") });
        }
        pending.retain(|_| self.stage() == 0);
        self.additions = Additions { made, pending };
        Ok(())
    }

    fn make(&mut self, addition: &Addition) -> Result<(), AddVortexError> {
        if let Some(body) = addition.body {
            self.make_drag(body as usize, addition);
            return Ok(());
        }
        let is_valid = |&[x, y, circulation, radius]: &[f64; 4]| {
            [x, y, circulation].iter().all(|value| value.abs() < 1e30) && (1e-30..1e30).contains(&radius)
        };
        if addition.vortices.len() > MAX_VORTICES {
            return Err(AddVortexError::TooMany { limit: MAX_VORTICES });
        }
        if !addition.vortices.iter().all(is_valid) {
            return Err(AddVortexError::InvalidNumbers);
        }
        let vortex = |&[x, y, circulation, radius]: &[f64; 4]| Vortex::new([x, y], circulation, radius);
        let (vortices, memory_limit) =
            (Vec::from_iter(addition.vortices.iter().map(vortex)), self.solver_memory());
        let rows_now = self.history.iter().rev().take_while(|row| row[0] == self.time).count();
        let before = (rows_now == 0).then(|| self.diagnostics());
        rayon::scope(|_| self.solver.add_vortices(&vortices, memory_limit))?;

        // All the additions of one time make one jump.
        self.history.truncate(self.history.len() - rows_now.saturating_sub(1));
        self.history.extend(before.into_iter().chain([self.diagnostics()]));
        self.additions.made.push(addition.clone());
        Ok(())
    }
}

/// Every `stride`-th row of a history, its last row, and the rows on both sides of each addition.
pub(crate) fn thinned(history: &[Vec<f64>], stride: usize) -> impl Iterator<Item = &Vec<f64>> {
    let is_jump = |n: usize| history[n][0] == history[n + 1][0];
    let is_kept = move |&n: &usize| n % stride == 0 || n + 1 == history.len() || is_jump(n) || is_jump(n - 1);
    (0..history.len()).filter(is_kept).map(|n| &history[n])
}
