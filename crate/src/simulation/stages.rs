//! A run of several stages: when one ends, and how the next takes over.

use glam::DVec3;
use serde::{Deserialize, Serialize};
use toml::Table;

use super::{Simulation, hand_over::pack};
use crate::{
    Case, Error,
    analysis::section::mean_sides,
    case::spec::{Method, Spec},
    formats::text::rounded,
};

/// Filaments hand over when they are this far apart, over the sum of their radii: the collision of Margerit 2002.
const GAP: f64 = 2.0;

/// A hand-over that changes the circulation, the impulse or the energy by more earns a warning.
const TOLERATED: f64 = 0.02;

/// One that changes the energy by more has made another flow, and the run stops.
const REFUSED: f64 = 0.05;

/// What a stage gave to the next, measured on each side of the change.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[non_exhaustive]
pub struct HandOver {
    /// When.
    pub time: f64,
    /// How many vortices.
    pub vortices: usize,
    /// At the end of the earlier stage.
    pub before: Invariants,
    /// At the start of the later one.
    pub after: Invariants,
    /// The largest relative change in the circulation of a side.
    pub circulation_change: Option<f64>,
    /// The relative change in the impulse.
    pub impulse_change: f64,
}

/// What a hand-over should keep. In a wake the impulse and the energy are for unit length.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[non_exhaustive]
pub struct Invariants {
    /// Of the left and the right side of a wake.
    pub circulation: Option<[f64; 2]>,
    /// In the axes of a 3-D flow.
    pub impulse: [f64; 3],
    /// Kinetic.
    pub energy: f64,
}

/// The stages of a case.
#[derive(Clone)]
pub(super) struct Chain {
    pub case: Case,
    pub first: Spec,
    pub titles: Vec<String>,
}

/// How far a run has come through them. A checkpoint holds it.
#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct Progress {
    /// The keys that the present stage was given.
    pub handed: Table,
    pub hand_overs: Vec<HandOver>,
    /// Those of the stages that are over.
    pub notes: Vec<String>,
    /// The largest vorticity when the stage began.
    pub peak: Option<f64>,
}

impl Chain {
    pub fn new(case: &Case, first: &Spec) -> Result<Option<Self>, Error> {
        let title = |method| if method == Method::Filaments { "Filaments" } else { "Reconnection" };
        let later = first.stages.iter().zip(case.check_stages(first)?);
        let later = later.map(|(stage, method)| stage.title.as_deref().unwrap_or(title(method)));
        let titles = [if first.dimensions() == 2 { "Roll-up" } else { "Filaments" }].into_iter().chain(later);
        let titles: Vec<_> = titles.map(str::to_owned).collect();
        Ok((titles.len() > 1).then(|| Self { case: case.clone(), first: first.clone(), titles }))
    }

    /// The case of the stage that a run has come to.
    pub fn present(&self, progress: &Progress) -> Case {
        let index = progress.hand_overs.len().checked_sub(1);
        index.map_or_else(|| self.case.clone(), |index| self.case.stage(&self.first, index, &progress.handed))
    }

    /// When a stage, counted from 0, is to end at the latest.
    pub fn end(&self, stage: usize) -> f64 {
        self.first
            .stages
            .iter()
            .skip(stage)
            .filter_map(|later| later.start)
            .fold(self.first.time.end, f64::min)
    }
}

impl Simulation {
    /// The title of each stage. A case without `[[stages]]` has none.
    pub fn stages(&self) -> &[String] {
        self.chain.as_ref().map_or(&[], |chain| &chain.titles)
    }

    /// The stage that it is in, from 0.
    pub fn stage(&self) -> usize {
        self.progress.hand_overs.len()
    }

    /// One for each stage that has ended.
    ///
    /// ```
    /// let simulation = wakelab::Simulation::new(&wakelab::Case::preset("airliner")?)?;
    /// assert_eq!((simulation.stages().len(), simulation.hand_overs().len()), (3, 0));
    /// # Ok::<(), wakelab::Error>(())
    /// ```
    pub fn hand_overs(&self) -> &[HandOver] {
        &self.progress.hand_overs
    }

    /// When the stage began. Its solver counts time from there.
    pub(super) fn began(&self) -> f64 {
        self.progress.hand_overs.last().map_or(0.0, |last| last.time)
    }

    /// Whether another stage is to take over before the next step.
    pub(super) fn stage_is_over(&self) -> bool {
        let Some(next) = self.chain.as_ref().and_then(|chain| chain.first.stages.get(self.stage())) else {
            return false;
        };
        let view = self.solver.view();
        let is_free = next.start.is_none() && self.spec.time.stop_distance.is_none();
        self.time >= self.schedule.end
            || view.stop.is_some()
            || (is_free && view.filaments.is_some_and(|filaments| filaments.gap() <= GAP))
    }

    /// The run as the next stage starts it.
    pub(super) fn successor(&self) -> Result<Self, String> {
        let chain = self.chain.as_ref().ok_or("there is no later stage")?;
        let has_period = chain.case.states(&format!("stages.{}.domain.x", self.stage()));
        let parcel = pack(&self.solver.view(), self.period, has_period)?;
        let (before, time, vortices) = (self.invariants(), self.time, parcel.vortices);
        let mut record = HandOver::new(time, vortices, before);
        let hand_overs = [self.hand_overs(), &[record.clone()]].concat();
        let progress = Progress { handed: parcel.keys, hand_overs, notes: self.notes.clone(), peak: None };
        let mut next = Self::build(&chain.case, progress, self.resources.clone(), None)
            .map_err(|error| error.to_string())?;

        (next.time, next.wake, next.reported) = (time, self.wake.clone(), self.reported.clone());
        record.after = next.invariants();
        let energy_change = record.energy_change(self.ground().is_some());
        if energy_change.abs() > REFUSED {
            let advice = if self.spec.dimensions() == 2 {
                "the plane flow is not yet a set of compact vortices; give the stage a later `start`, or leave it out"
            } else if next.spec.method() == Method::Filaments {
                "the two stages' filaments differ too much; give them the same equation and cores"
            } else {
                "the grid is too coarse for the cores, or they are too thick for filaments; lower the stage's solver.spacing, or start it earlier"
            };
            return Err(format!(
                "the energy would change by {}, and the limit is {}: {advice}",
                percent(energy_change),
                percent(REFUSED)
            ));
        }
        let [old, new] = [before, record.after].map(|invariants| DVec3::from(invariants.impulse));
        record.impulse_change = old.distance(new) / old.length().max(parcel.impulse_scale);
        record.circulation_change = before.circulation.zip(record.after.circulation).map(|(old, new)| {
            let change =
                |n: usize| (new[n] - old[n]).abs() / old[n].abs().max(0.05 * (old[1] - old[0]).abs());
            change(0).max(change(1))
        });
        let when = format!("from time {}, ", rounded(time));
        let mut warnings: Vec<_> = next.warnings.iter().map(|warning| when.clone() + warning).collect();
        if record.impulse_change.max(record.circulation_change.unwrap_or(0.0)).max(energy_change.abs())
            > TOLERATED
        {
            warnings.push(
                when + "the flow is not quite the one that was handed on: see the note on the hand-over",
            );
        }
        let note = record.note(&chain.titles[self.stage()..], energy_change);
        next.notes.insert(self.notes.len(), note.clone());
        next.progress.notes.push(note);
        next.progress.hand_overs[self.stage()] = record;
        (next.history, next.warnings) = (self.history.clone(), [self.warnings.clone(), warnings].concat());
        (next.steps, next.next_row) = (self.steps, next.schedule.next_row(time));
        Ok(next)
    }

    pub(super) fn invariants(&self) -> Invariants {
        let circulation = self.sections().map(|sections| mean_sides(&sections).map(|side| side.circulation));
        Invariants { circulation, ..self.integrals() }
    }
}

fn percent(part: f64) -> String {
    format!("{:.2}%", 100.0 * part)
}

impl HandOver {
    /// Before the later stage has been measured.
    pub(super) fn new(time: f64, vortices: usize, before: Invariants) -> Self {
        Self { time, vortices, before, after: before, circulation_change: None, impulse_change: 0.0 }
    }

    /// As a part of the energy. With a net circulation and no ground that is infinite, and its finite part depends on the
    /// unit of length. The measure is then ΣΓ²/π, the energy within some 50 radii of each core.
    fn energy_change(&self, has_ground: bool) -> f64 {
        let is_net =
            |[left, right]: &[f64; 2]| !has_ground && (left + right).abs() > 0.05 * (right - left).abs();
        let squares = self
            .before
            .circulation
            .filter(is_net)
            .map(|[left, right]| (left * left + right * right) / std::f64::consts::PI);
        (self.after.energy - self.before.energy)
            / squares.unwrap_or(self.before.energy.abs()).max(f64::MIN_POSITIVE)
    }

    /// `titles` start with that of the stage that has ended.
    fn note(&self, titles: &[String], energy_change: f64) -> String {
        let circulation = self
            .circulation_change
            .map(|change| format!("each side's circulation by at most {}, ", percent(change)));
        format!(
            "at time {}, {} handed {} vortices to {}; that changed {}the impulse by {} and the energy by {}",
            rounded(self.time),
            titles[0],
            self.vortices,
            titles[1],
            circulation.unwrap_or_default(),
            percent(self.impulse_change),
            percent(energy_change),
        )
    }
}
