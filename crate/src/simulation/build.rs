//! Builds a simulation from a case.

use super::{
    Estimate, Simulation, Solids,
    additions::Additions,
    averages::{Averages, Averaging},
    columns::WakeState,
    estimate,
    presentation::Facts,
    schedule::Schedule,
    sharing,
    stages::{Chain, Progress},
};
use crate::{
    Case, Error,
    analysis::hazard,
    case::{
        CaseError,
        settings::{ChannelDiffusion, Settings},
        setup::{Setup, Start},
        start::Remarks,
    },
    column::Column,
    error::Fault,
    numerics::parallel::ranks::Ranks,
    solver::{Built, Resources, Saved, channel, filaments, particles, vic},
};

/// The memory limit of [`Simulation::new`], in bytes.
const DEFAULT_MEMORY: u64 = 8 << 30;

impl Simulation {
    /// Validates a case and builds its initial state, in at most 8 GiB.
    pub fn new(case: &Case) -> Result<Self, Error> {
        Self::with_memory_limit(case, DEFAULT_MEMORY)
    }

    /// Like [`Simulation::new`], with a memory limit. A grid that needs more, now or later, is refused before it is
    /// allocated.
    pub fn with_memory_limit(case: &Case, bytes: u64) -> Result<Self, Error> {
        Self::on_ranks(case, bytes, &Ranks::default())
    }

    /// Builds one rank's part of a simulation, in the `bytes` that each rank has. All ranks call each method together.
    #[doc(hidden)]
    pub fn on_ranks(case: &Case, bytes: u64, ranks: &Ranks) -> Result<Self, Error> {
        let mut simulation = Self::start(case, bytes, ranks)?;
        simulation.rehearse_stages()?;
        Ok(simulation)
    }

    /// Builds the first stage and its first row of diagnostics, without a rehearsal of the later stages.
    pub(crate) fn start(case: &Case, bytes: u64, ranks: &Ranks) -> Result<Self, CaseError> {
        let resources = Resources { memory: bytes as f64, ranks: ranks.clone() };
        // A case that came from a checkpoint starts afresh with today's defaults.
        let mut simulation = Self::build(&case.refined(1.0), Progress::default(), resources, None)?;
        simulation.check_time_step().map_err(|cause| case.error_of(&Fault::new("time", cause)))?;
        simulation.start_tracks().map_err(|fault| case.error_of(&fault))?;
        let row = simulation.diagnostics();
        simulation.check_finite(&row).map_err(|cause| case.error_of(&Fault::new("", cause)))?;
        simulation.history.push(row);
        simulation.make_due_additions().map_err(|fault| case.error_of(&fault))?;
        simulation.report_warnings();
        Ok(simulation)
    }

    /// Builds the stage of the `whole` case that `progress` has come to, at its start or as it was `saved`.
    pub(super) fn build(
        whole: &Case,
        progress: Progress,
        resources: Resources,
        saved: Option<Saved<'_>>,
    ) -> Result<Self, CaseError> {
        let first = whole.spec()?;
        let chain = Chain::new(whole, &first)?;
        let case = chain.as_ref().map_or_else(|| whole.clone(), |chain| chain.present(&progress));
        let setup = case.setup()?;
        sharing::check(&first, resources.ranks.count()).map_err(|fault| whole.error_of(&fault))?;
        let locate = |fault| case.error_of(&fault);
        let case_memory = estimate::case_memory(&setup.spec, resources.memory).map_err(locate)?;
        let for_solver = Resources { memory: resources.memory - case_memory, ranks: resources.ranks.clone() };
        let (solver, remarks) = build_solver(&setup, &for_solver, saved).map_err(locate)?;
        let stage = progress.hand_overs.len();
        let end = chain.as_ref().map_or(setup.spec.time.end, |chain| chain.end(stage));
        let schedule = Schedule { end, every: setup.row_interval(), step: setup.fixed_dt() };
        let (solids, period) =
            (Solids::new(&setup), setup.periods()[0].filter(|_| setup.spec.dimensions() == 3));
        let has_mesh_free_particles = match &setup.settings {
            Settings::Particles(_) => true,
            Settings::Channel(channel) => matches!(channel.diffusion, ChannelDiffusion::RandomWalk { .. }),
            Settings::VortexInCell(_) | Settings::Filaments(_) => false,
        };
        let estimates = vec![Estimate::of(&setup)];
        let (facts, averaging) = (Facts::new(&setup), Averaging::new(&setup));
        let spacing = setup.spacing().first().copied().filter(|_| !setup.settings.has_blobs());
        #[cfg(feature = "cli")]
        let defaults = case.defaults(&setup);
        let Setup { spec, viscosity, remarks: Remarks { notes, warnings }, .. } = setup;
        let caveat = spec.follower().filter(|_| stage == 0).map(|_| hazard::CAVEAT.to_owned());
        let notes = [progress.notes.clone(), notes, remarks.notes, caveat.into_iter().collect()].concat();
        let mut simulation = Self {
            fingerprint: whole.fingerprint(),
            additions: Additions::new(&spec.additions),
            time: 0.0,
            steps: 0,
            next_row: schedule.next_row(0.0),
            history: Vec::new(),
            warnings: [warnings, remarks.warnings].concat(),
            reported: Vec::new(),
            case_memory,
            estimates,
            columns: Vec::new(),
            wake: WakeState::default(),
            averaging,
            averages: Averages::default(),
            notes,
            spec,
            viscosity,
            solids,
            facts,
            spacing,
            #[cfg(feature = "cli")]
            defaults,
            period,
            has_mesh_free_particles,
            chain,
            progress,
            resources,
            solver,
            schedule,
        };
        simulation.columns = simulation.typed_columns().iter().map(Column::to_string).collect();
        simulation.check_columns().map_err(|fault| case.error_of(&fault))?;
        if simulation.chain.is_some() && simulation.progress.peak.is_none() {
            simulation.progress.peak = simulation.solver_diagnostic(Column::PeakVorticity);
        }
        Ok(simulation)
    }
}

fn build_solver(setup: &Setup, resources: &Resources, saved: Option<Saved<'_>>) -> Built {
    match (&setup.start, &setup.settings) {
        (Start::Plane(start), Settings::VortexInCell(settings)) => {
            vic::build(setup, settings, start, resources, saved)
        }
        (Start::Volume(start), Settings::VortexInCell(settings)) => {
            beyond_plane_module!();
            vic::build(setup, settings, start, resources, saved)
        }
        (Start::Plane(start), Settings::Channel(settings)) => {
            beyond_space_module!();
            channel::build(setup, settings, start, resources.memory, saved.map(|saved| saved.reader))
        }
        (Start::Plane(start), Settings::Particles(settings)) => {
            particles::build(setup, settings, start, resources, saved)
        }
        (Start::Volume(start), Settings::Particles(settings)) => {
            beyond_plane_module!();
            particles::build(setup, settings, start, resources, saved)
        }
        (Start::Filaments(start), Settings::Filaments(settings)) => {
            beyond_plane_module!();
            filaments::build(setup, settings, start, resources.memory, saved.map(|saved| saved.reader))
        }
        _ => unreachable!("the starting state and the settings are both made for the case's method"),
    }
}
