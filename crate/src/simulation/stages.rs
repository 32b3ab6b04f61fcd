//! A run of several stages: when one ends, and how the next takes over.

use glam::DVec3;
use serde::{Deserialize, Serialize};
use toml::Table;

use super::{
    Simulation,
    error::{EnergyChangeCause, HandOverError},
    hand_over::{AMPLITUDE, to_sources},
};
use crate::{
    Case, Error,
    analysis::section::mean_sides,
    case::{
        CaseError,
        spec::{Method, Spec, read_in_full_module},
    },
    formats::text::rounded,
    numerics::ambient::{Air, STIFFNESS},
    scope::in_full_module,
};

/// Filaments hand over when their distance is this multiple of the sum of their radii: the collision of Margerit 2002.
const HAND_OVER_GAP: f64 = 2.0;

/// A hand-over that changes the circulation, the impulse or the energy by more than this fraction gets a warning.
const WARNED_CHANGE: f64 = 0.02;

/// A hand-over that changes the energy by more than this fraction has made another flow, so the run fails.
pub(super) const MAX_ENERGY_CHANGE: f64 = 0.05;

/// The transfer of a flow from one stage to the next, measured before and after it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[non_exhaustive]
pub struct HandOver {
    /// The time of the transfer.
    pub time: f64,
    /// The number of vortices that were transferred.
    pub vortices: usize,
    /// The invariants at the end of the earlier stage.
    pub before: Invariants,
    /// The invariants at the start of the later stage.
    pub after: Invariants,
    /// The largest relative change in the circulation of either side of a wake.
    pub circulation_change: Option<f64>,
    /// The relative change in the impulse.
    pub impulse_change: f64,
}

/// The quantities that a hand-over should conserve. In a wake the impulse and the energy are per unit length.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[non_exhaustive]
pub struct Invariants {
    /// The circulation of the left and of the right side of a wake.
    pub circulation: Option<[f64; 2]>,
    /// The linear impulse, in the axes of a 3-D flow.
    pub impulse: [f64; 3],
    /// The kinetic energy.
    pub energy: f64,
}

/// The stages of a case.
pub(super) struct Chain {
    pub case: Case,
    pub first: Spec,
    pub titles: Vec<String>,
}

/// How far a run has come through its stages. A checkpoint holds this.
#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct Progress {
    /// The case keys that the previous stage handed to the present one.
    pub handed: Table,
    pub hand_overs: Vec<HandOver>,
    /// The notes of the stages that have ended.
    pub notes: Vec<String>,
    /// The largest vorticity when the present stage began.
    pub peak: Option<f64>,
    /// The state of the air then, if the case has an atmosphere.
    #[serde(default, skip_serializing_if = "Option::is_none", deserialize_with = "read_in_full_module")]
    pub air: Option<Air>,
}

impl Chain {
    pub fn new(case: &Case, first: &Spec) -> Result<Option<Self>, CaseError> {
        let title = |method| if method == Method::Filaments { "Filaments" } else { "Reconnection" };
        let later = first.stages.iter().zip(case.check_stages(first)?);
        let later = later.map(|(stage, method)| stage.title.as_deref().unwrap_or(title(method)));
        let titles = [if first.dimensions() == 2 { "Roll-up" } else { "Filaments" }].into_iter().chain(later);
        let titles: Vec<_> = titles.map(str::to_owned).collect();
        (titles.len() > 1).then(|| Ok(Self { case: case.clone(), first: case.spec()?, titles })).transpose()
    }

    /// The case of the stage that a run has come to.
    pub fn present(&self, progress: &Progress) -> Case {
        let index = progress.hand_overs.len().checked_sub(1);
        let stage = |index| {
            self.case.stage(&self.first, index, &progress.handed).with_air(progress.air.unwrap_or_default())
        };
        index.map_or_else(|| self.case.clone(), stage)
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

    /// The number of the present stage, from 0.
    pub fn stage(&self) -> usize {
        self.progress.hand_overs.len()
    }

    /// The hand-over at the end of each stage that has ended.
    ///
    /// ```
    /// let simulation = wakelab::Simulation::new(&wakelab::Case::preset("airliner")?)?;
    /// assert_eq!((simulation.stages().len(), simulation.hand_overs().len()), (3, 0));
    /// # Ok::<(), wakelab::Error>(())
    /// ```
    pub fn hand_overs(&self) -> &[HandOver] {
        &self.progress.hand_overs
    }

    /// When the present stage began. Its solver counts time from there.
    pub(super) fn stage_start(&self) -> f64 {
        self.progress.hand_overs.last().map_or(0.0, |last| last.time)
    }

    /// Whether another stage is to take over before the next step.
    pub(crate) fn stage_is_over(&self) -> bool {
        let Some(next) = self.chain.as_ref().and_then(|chain| chain.first.stages.get(self.stage())) else {
            return false;
        };
        let view = self.solver.view();
        let has_default_start = next.start.is_none() && self.spec.time.stop_distance.is_none();
        self.time >= self.schedule.end
            || view.stop.is_some()
            || (has_default_start && view.filaments.is_some_and(|filaments| filaments.gap() <= HAND_OVER_GAP))
    }

    /// The simulation at the start of the next stage of the `chain`.
    pub(super) fn next_stage(&self, chain: &Chain) -> Result<Self, HandOverError> {
        let has_period = chain.case.states(&format!("stages.{}.domain.x", self.stage()));
        let is_turbulent = self.spec.atmosphere().is_some_and(|air| air.dissipation_rate > 0.0);
        let sources = to_sources(
            &self.solver.view(),
            self.period,
            has_period,
            if is_turbulent { 0.0 } else { AMPLITUDE },
        )?;
        let (before, time, vortices) = (self.invariants(), self.time, sources.vortices);
        let mut record = HandOver::new(time, vortices, before);
        let hand_overs = [self.hand_overs(), &[record.clone()]].concat();
        let progress = Progress {
            handed: sources.keys,
            hand_overs,
            notes: self.notes.clone(),
            peak: None,
            air: self.air(),
        };
        let build = |progress: Progress| {
            let mut next =
                Self::build(&chain.case, progress, self.resources.clone(), None).map_err(Error::from)?;
            (next.time, next.wake, next.reported) = (time, self.wake.clone(), self.reported.clone());
            Ok::<_, Error>(next)
        };
        // An atmosphere adds vorticity of its own to a grid, so the vortices are measured without it.
        let calm = in_full_module(progress.air).map(|_| {
            let mut calm = Progress { air: None, ..progress.clone() };
            calm.handed.insert("atmosphere".to_owned(), Table::new().into());
            build(calm).map(|calm| calm.invariants())
        });
        let calm = calm.transpose()?;
        let mut next = build(progress)?;
        record.after = calm.unwrap_or_else(|| next.invariants());
        let energy_change = record.energy_change(self.ground().is_some());
        if energy_change.abs() > MAX_ENERGY_CHANGE {
            let cause = if self.spec.dimensions() == 2 {
                EnergyChangeCause::NotRolledUp
            } else if next.spec.method() == Method::Filaments {
                EnergyChangeCause::FilamentsDiffer
            } else {
                EnergyChangeCause::CoresUnresolved
            };
            return Err(HandOverError::EnergyChanged { change: energy_change, cause });
        }
        let [old, new] = [before, record.after].map(|invariants| DVec3::from(invariants.impulse));
        record.impulse_change = old.distance(new) / old.length().max(sources.impulse_scale);
        record.circulation_change = before.circulation.zip(record.after.circulation).map(|(old, new)| {
            let change =
                |n: usize| (new[n] - old[n]).abs() / old[n].abs().max(0.05 * (old[1] - old[0]).abs());
            change(0).max(change(1))
        });
        let when = format!("from time {}, ", rounded(time));
        let mut warnings: Vec<_> = next.warnings.iter().map(|warning| when.clone() + warning).collect();
        if record.impulse_change.max(record.circulation_change.unwrap_or(0.0)).max(energy_change.abs())
            > WARNED_CHANGE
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
        (next.fingerprint, next.additions) = (self.fingerprint.clone(), self.additions.clone());
        next.notes.extend(next.additions.abandon());
        (next.steps, next.next_row) = (self.steps, next.schedule.next_row(time));
        Ok(next)
    }

    /// The state of the air round the wake, if the case has an atmosphere.
    ///
    /// A plane stage does not feel the stratification, so the rise is what a steady descent would have given the oval.
    fn air(&self) -> Option<Air> {
        let frequency = self.spec.atmosphere()?.buoyancy_frequency;
        if let Some(filaments) = self.solver.view().filaments {
            return Some(filaments.air());
        }
        let heights = self.wake_height(&self.history[0]).zip(self.wake_height(&self.diagnostics()));
        let descent = heights.map_or(0.0, |(first, now)| first + self.spec.freestream()[1] * self.time - now);
        let rise = 0.5 * STIFFNESS * frequency * frequency * descent * self.time;
        Some(Air { age: self.time, drift: [0.0; 3], descent, rise })
    }

    pub(super) fn invariants(&self) -> Invariants {
        let circulation = self.sections().map(|sections| mean_sides(&sections).map(|side| side.circulation));
        Invariants { circulation, ..self.integrals() }
    }
}

fn percent(fraction: f64) -> String {
    format!("{:.2}%", 100.0 * fraction)
}

impl HandOver {
    /// A record in which the later stage has not been measured yet.
    pub(super) fn new(time: f64, vortices: usize, before: Invariants) -> Self {
        Self { time, vortices, before, after: before, circulation_change: None, impulse_change: 0.0 }
    }

    /// The relative change in the energy.
    ///
    /// With a net circulation and no ground the energy is infinite, and its finite part depends on the unit of length.
    /// The change is then relative to ΣΓ²/π, the energy within some 50 radii of each core.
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

    /// The note for the user. The `titles` start with that of the stage that has ended.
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
