//! How a case is to be shown: its titles, controls, layers, plots and theory curves.

use std::f64::consts::TAU;

use glam::DVec2;
use serde::Serialize;

use super::{Chain, Estimate, Simulation, Solids, replay::Snapshot, work::Work};
use crate::{
    Case, Error, SurveyOptions,
    analysis::vortices::{MAX_VORTICES, Vortices},
    case::{
        setup::{Setup, Start},
        spec::{
            Follower,
            Layer::{self, *},
            Method, Slider, Source, Spec, Theory,
        },
        start::wake,
    },
    column::{Column, FilamentColumn, Quantity, RingColumn, VortexColumn, WakeSide},
    numerics::arithmetic::expression::Expression,
};

/// A theory curve is sampled at this many even intervals of time.
const INTERVALS: usize = 200;

/// A 3-D grid of more nodes takes seconds a step in a page.
const LARGE_NODES: f64 = 3e6;

/// What the page needs to know of a case, or of one of its stages.
#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "camelCase")]
pub(crate) struct CaseInfo {
    pub title: String,
    pub description: String,
    /// The paper that the case comes from.
    pub source: String,
    pub method: Method,
    pub kind: FlowKind,
    /// The time at which the run ends. For a recording, it is the time that the run had reached.
    pub end: f64,
    /// The layers that are on at the start.
    pub layers: Vec<Layer>,
    /// The columns that are plotted at the start.
    pub plots: Vec<String>,
    pub sliders: Vec<Slider>,
    pub theory: Vec<TheoryCurve>,
    /// An entry for each dimension: the ends of the axis, if it is periodic.
    pub periods: Vec<Option<[f64; 2]>>,
    /// The z of the ground of a 3-D flow.
    pub ground: Option<f64>,
    pub solids: Solids,
    /// Whether solids act on the vorticity. Filaments only have images in their ground.
    pub has_walls: bool,
    /// Whether buoyancy, ambient turbulence or a crosswind acts on it.
    pub has_weather: bool,
    /// Whether the user may draw obstacles into it.
    pub can_draw: bool,
    /// Whether its bodies may be dragged, and have a pressure to plot.
    pub can_drag: bool,
    /// The time from which a channel keeps a running mean.
    pub average_from: Option<f64>,
    pub freestream: [f64; 3],
    /// The colour scale ends at this fraction of `Simulation.peak`.
    pub saturation: f64,
    /// The |ω| of the outer and the inner isosurface.
    pub levels: Option<[f64; 2]>,
    /// Whether its linear stability can be analysed.
    pub has_stability: bool,
    pub size: CaseSize,
    /// Whether it is meant for the command line.
    pub large: bool,
    /// The title of each stage, if there are several and this is the first.
    pub stages: Vec<String>,
    /// The speed that turns time into distance behind the wing.
    pub flight_speed: Option<f64>,
    pub follower: Option<Follower>,
    /// Whether it has an aircraft, and so is in metres and seconds.
    pub has_aircraft: bool,
    /// The first survey among its sources.
    pub survey: Option<SurveySource>,
    /// What is known of the file, if this is a recording and not a case.
    pub recording: Option<RecordingInfo>,
}

/// What a case computes, and so how it is pictured.
#[derive(Clone, Copy, PartialEq, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "camelCase")]
pub(crate) enum FlowKind {
    Plane,
    Filaments,
    Volume,
}

/// The size of a case at its start.
#[derive(Clone, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub(crate) struct CaseSize {
    /// The number of nodes along each axis.
    pub nodes: Vec<f64>,
    /// The bytes that the solver needs.
    pub memory: f64,
    /// The seconds that the whole run takes natively on one core, to a factor of about three. A recording has 0.
    pub seconds: f64,
}

impl CaseSize {
    pub fn of(setup: &Setup) -> Self {
        let estimate = Estimate::of(setup);
        Self { seconds: Work::of(setup, &estimate).seconds(), nodes: estimate.nodes, memory: estimate.memory }
    }

    /// Whether a case of this size is meant for the command line. A long run is not, since it can be watched as it goes.
    pub fn is_large(&self, spec: &Spec) -> bool {
        spec.view.large || (spec.is_volume() && self.nodes.iter().product::<f64>() > LARGE_NODES)
    }
}

/// The file of a survey, and the options with which the case reads it.
#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub(crate) struct SurveySource {
    pub path: String,
    pub options: SurveyOptions,
    /// The case's format, which sets the reader's defaults.
    pub format: u64,
}

/// A prediction to draw over a column. It starts at time 0, and may stop before the end.
#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub(crate) struct TheoryCurve {
    pub column: String,
    pub label: String,
    pub times: Vec<f64>,
    pub values: Vec<f64>,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "camelCase")]
pub(crate) struct RecordingInfo {
    /// At least one snapshot, in the order of time.
    pub snapshots: Vec<Snapshot>,
    /// The size of the file.
    pub bytes: usize,
    /// The time at which the run was to end, if it had neither come that far nor stopped by itself.
    pub planned_end: Option<f64>,
}

/// One stage of a run, as it begins.
#[cfg(any(target_arch = "wasm32", test))]
#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "camelCase")]
pub(crate) struct StageStart {
    /// The index of the stage, from 0.
    pub stage: usize,
    pub info: CaseInfo,
    /// The stage's `Simulation.peak`.
    pub peak: f64,
    /// All the hand-overs that are known so far.
    pub hand_overs: Vec<crate::HandOver>,
}

/// What a [`CaseInfo`] needs of a set-up. A simulation keeps it, so that the case is set up just once.
pub(super) struct Facts {
    size: CaseSize,
    periods: Vec<Option<[f64; 2]>>,
    /// If there are bodies, whether their forces have coefficients.
    has_coefficients: Option<bool>,
    /// The wavelength and each vortex's crest, if filaments have one planar wave.
    wave: Option<(f64, Vec<DVec2>)>,
    pub vortices: Option<Vortices>,
    /// About the largest vorticity that the initial buoyancy makes.
    pub buoyant_vorticity: f64,
}

impl FlowKind {
    pub(super) fn new(method: Method, dimensions: usize) -> Self {
        match (method, dimensions) {
            (Method::Filaments, _) => Self::Filaments,
            (_, 2) => Self::Plane,
            _ => Self::Volume,
        }
    }
}

impl Solids {
    /// Whether there are solids that act on the vorticity of this method.
    pub(super) fn act_on(&self, method: Method) -> bool {
        method != Method::Filaments && self.faces.len() + self.outlines.len() + self.triangles.len() > 0
    }
}

impl Facts {
    pub fn new(setup: &Setup) -> Self {
        let walls = setup.walls().filter(|walls| !walls.bodies.is_empty());
        Self {
            size: CaseSize::of(setup),
            periods: setup.periods(),
            has_coefficients: walls.map(|walls| walls.reference.is_some()),
            wave: if let Start::Filaments(start) = &setup.start { start.wave.clone() } else { None },
            vortices: distinct_vortices(setup),
            buoyant_vorticity: match &setup.start {
                Start::Plane(start) => start.buoyancy().map_or(0.0, |initial| initial.vorticity_scale),
                Start::Volume(start) => start.buoyancy().map_or(0.0, |initial| initial.vorticity_scale),
                Start::Filaments(_) => 0.0,
            },
        }
    }
}

fn distinct_vortices(setup: &Setup) -> Option<Vortices> {
    let lines = setup.start.centrelines();
    (setup.spec.has_distinct_vortices() && (1..=MAX_VORTICES).contains(&lines.len())).then(|| {
        let each = lines.iter().map(|line| (&line.curve, line.circulation, line.core.radius));
        Vortices::new(each, setup.periods()[0].map(|[min, max]| max - min), &setup.spec.output.modes)
    })
}

/// The layers that a method has, and how many of them are on unless the case says otherwise.
fn available_layers(spec: &Spec) -> (&'static [Layer], usize) {
    match (spec.method(), spec.dimensions()) {
        (Method::Particles, 2) => (&[Particles, Tracers, Vorticity, Streamlines, Zebra, Arrows, Shear], 2),
        (Method::Particles, _) => (&[Particles, Surfaces, Volume, Slice, Copies], 1),
        (Method::Vic, 2) if !spec.buoyancy_sources().is_empty() => {
            (&[Buoyancy, Tracers, Vorticity, Particles, Streamlines, Zebra, Arrows, Profiles, Shear], 2)
        }
        (Method::Vic, 2) => {
            (&[Vorticity, Tracers, Buoyancy, Particles, Streamlines, Zebra, Arrows, Profiles, Shear], 2)
        }
        (Method::Vic, _) => (&[Surfaces, Volume, Slice, Particles, Copies], 1),
        (Method::Filaments, _) => (&[Tubes, Centrelines, Copies], 1),
    }
}

/// The columns that are plotted unless the case says otherwise.
fn default_plots(spec: &Spec, facts: &Facts, is_staged: bool) -> [Column; 3] {
    use Column::*;
    let side = WakeSide::Right;
    match (facts.has_coefficients, FlowKind::new(spec.method(), spec.dimensions())) {
        _ if spec.follower().is_some() => [RollingMoment, HazardCirculation, WakePosition { side, axis: 2 }],
        _ if is_staged && spec.is_wake() => [LeastSpacing, WakeCirculation { side }, Energy],
        _ if is_staged => [Energy, Impulse { axis: 0 }, Elements],
        _ if spec.carries_buoyancy() => [Energy, PotentialEnergy, PeakVorticity],
        (Some(true), _) => {
            [Quantity::DragCoefficient.of(None), Quantity::LiftCoefficient.of(None), Enstrophy]
        }
        (Some(false), _) => [Quantity::force(0).of(None), Quantity::force(1).of(None), Enstrophy],
        (None, FlowKind::Plane) => [PeakVorticity, Energy, Enstrophy],
        (None, FlowKind::Volume) => [Energy, Enstrophy, PeakVorticity],
        (None, FlowKind::Filaments) => [Filament(0, FilamentColumn::Amplitude), MinDistance, Energy],
    }
}

/// The columns that are plotted at the start. A default takes the place of each stated one that this method lacks.
fn plots(spec: &Spec, facts: &Facts, is_staged: bool) -> Vec<String> {
    let defaults = default_plots(spec, facts, is_staged).map(|column| column.to_string());
    let Some(stated) = &spec.view.plots else {
        // The first vortex's motion is there to compare methods by.
        let columns = facts.vortices.iter().filter(|_| !is_staged).flat_map(Vortices::columns);
        let is_motion = |column: &Column| {
            matches!(
                column,
                Column::Ring(_, RingColumn::Speed) | Column::Vortex(_, VortexColumn::Position { axis: 2 })
            )
        };
        return defaults
            .into_iter()
            .chain(columns.filter(is_motion).take(1).map(|column| column.to_string()))
            .collect();
    };
    let kept = stated.iter().filter(|column| !spec.lacks_by_method(column));
    kept.chain(defaults.iter().filter(|column| !stated.contains(column)))
        .take(stated.len())
        .cloned()
        .collect()
}

impl CaseInfo {
    fn new(spec: &Spec, facts: &Facts, solids: Solids, stages: Vec<String>) -> Self {
        let method = spec.method();
        let (layers, shown) = available_layers(spec);
        let stated_layers =
            spec.view.layers.clone().filter(|stated| stated.iter().all(|layer| layers.contains(layer)));
        Self {
            title: spec.title.clone(),
            description: spec.description.clone(),
            source: spec.source.clone(),
            method,
            kind: FlowKind::new(method, spec.dimensions()),
            end: spec.time.end,
            layers: stated_layers.unwrap_or(layers[..shown].to_vec()),
            plots: solids.with_obstacle_plots(plots(spec, facts, !stages.is_empty())),
            sliders: spec.sliders.clone(),
            theory: spec
                .theory
                .iter()
                .filter_map(|theory| from_formula(theory, spec))
                .chain(linear_theory(spec, facts).into_iter().flatten())
                .filter(|curve| !spec.lacks_by_method(&curve.column))
                .collect(),
            periods: facts.periods.clone(),
            ground: spec.domain.ground(),
            has_walls: solids.act_on(method),
            has_weather: spec.has_weather(),
            solids,
            can_draw: spec.is_channel() && spec.viscosity > 0.0
                || spec.dimensions() == 2 && !spec.bodies.is_empty(),
            can_drag: spec.dimensions() == 2 && spec.immerses_bodies(),
            average_from: spec.output.average_from.filter(|_| spec.is_channel()),
            freestream: spec.freestream(),
            saturation: spec.view.saturation,
            levels: spec.view.levels,
            large: facts.size.is_large(spec),
            size: facts.size.clone(),
            stages,
            recording: None,
            flight_speed: spec.flight_speed(),
            follower: spec.follower(),
            has_aircraft: has_aircraft(spec),
            survey: spec.vorticity.iter().find_map(|source| match source {
                Source::Measured(survey) => beyond_plane_module!(Some(SurveySource {
                    path: survey.path.clone(),
                    options: survey.options(),
                    format: spec.format.unwrap_or(1),
                })),
                _ => None,
            }),
            has_stability: method == Method::Filaments
                && wake(spec, true).is_ok_and(|wake| wake.lines.len() > 1),
        }
    }
}

impl Case {
    /// The titles, controls and theory curves for the page.
    #[doc(hidden)]
    pub fn presentation(&self) -> Result<impl Serialize + use<>, Error> {
        let setup = self.setup()?;
        let stages = Chain::new(self, &setup.spec)?.map(|chain| chain.titles).unwrap_or_default();
        Ok(CaseInfo::new(&setup.spec, &Facts::new(&setup), Solids::new(&setup), stages))
    }
}

impl Simulation {
    /// Describes the present stage. Only the first has the sliders and the theory curves.
    pub(crate) fn case_info(&self) -> CaseInfo {
        let stages = if self.stage() == 0 { self.stages().to_vec() } else { Vec::new() };
        CaseInfo::new(&self.spec, &self.facts, self.solids.clone(), stages)
    }

    /// The same for the plots, which are in the units of the first stage.
    #[cfg(target_arch = "wasm32")]
    pub(crate) fn plot_info(&self) -> CaseInfo {
        CaseInfo { has_aircraft: has_aircraft(self.first_stage()), ..self.case_info() }
    }
}

fn has_aircraft(spec: &Spec) -> bool {
    spec.vorticity.iter().any(|source| matches!(source, Source::Aircraft(_)))
}

impl TheoryCurve {
    /// Takes values at even times over the run. They may stop short of its end.
    fn new(column: String, label: &str, end: f64, values: impl Iterator<Item = f64>) -> Self {
        let (times, values) = times(end).zip(values).filter(|(_, value)| value.is_finite()).unzip();
        Self { column, label: label.to_owned(), times, values }
    }
}

fn times(end: f64) -> impl Iterator<Item = f64> {
    (0..=INTERVALS).map(move |n| end * n as f64 / INTERVALS as f64)
}

fn from_formula(theory: &Theory, spec: &Spec) -> Option<TheoryCurve> {
    let formula = Expression::parse(&theory.formula, &["t"], &spec.parameters).ok()?;
    let values = times(spec.time.end).map(|time| formula.evaluate(&[time], &mut Vec::new()));
    Some(TheoryCurve::new(theory.column.clone(), &theory.label, spec.time.end, values))
}

/// The amplitudes by linear theory, for one planar wave on straight vortices.
fn linear_theory(spec: &Spec, facts: &Facts) -> Option<Vec<TheoryCurve>> {
    let (wavelength, crests) =
        facts.wave.as_ref().filter(|_| spec.filaments_interact() && !spec.has_weather())?;
    let history = wake(spec, spec.follows_core_dispersion()).ok()?.amplitudes(
        TAU / wavelength,
        crests,
        spec.time.end,
        INTERVALS,
        0.25 * wavelength,
    );
    let curve = |(p, column): (usize, Column)| {
        TheoryCurve::new(column.to_string(), "Linear theory", spec.time.end, history.iter().map(|row| row[p]))
    };
    let mode = facts.periods[0].map_or(0, |[min, max]| ((max - min) / wavelength).round() as u64);
    let has_mode = facts.vortices.is_some() && spec.output.modes.contains(&mode);
    let amplitudes = (0..crests.len()).map(|p| (p, Column::Filament(p, FilamentColumn::Amplitude)));
    let modes =
        (0..crests.len()).filter(|_| has_mode).map(|p| (p, Column::Vortex(p, VortexColumn::Mode { mode })));
    Some(amplitudes.chain(modes).map(curve).collect())
}
