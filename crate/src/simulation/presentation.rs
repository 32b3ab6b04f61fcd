//! How a case asks to be shown.

use std::f64::consts::TAU;

use glam::DVec2;
use serde::Serialize;

use super::{Chain, Estimate, Simulation, Solids};
use crate::{
    Case, Error,
    case::{
        setup::{Setup, Start},
        spec::{
            Follower,
            Layer::{self, *},
            Method, Slider, Source, Spec, Theory,
        },
        start::wake,
    },
    numerics::arithmetic::expression::Expression,
};

const INTERVALS: usize = 200;

/// A 3-D grid of more nodes takes seconds a step in a page.
const LARGE: f64 = 3e6;

/// `CaseInfo` in `web/src/engine/api.ts`.
#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Presentation {
    title: String,
    description: String,
    source: String,
    method: Method,
    methods: Vec<Method>,
    end: f64,
    layers: Vec<Layer>,
    plots: Vec<String>,
    sliders: Vec<Slider>,
    theory: Vec<Curve>,
    periods: Vec<Option<[f64; 2]>>,
    ground: Option<f64>,
    solids: Solids,
    can_draw: bool,
    average_from: Option<f64>,
    freestream: [f64; 3],
    saturation: f64,
    levels: Option<[f64; 2]>,
    has_stability: bool,
    size: Size,
    large: bool,
    stages: Vec<String>,
    flight_speed: Option<f64>,
    follower: Option<Follower>,
    has_aircraft: bool,
    has_survey: bool,
}

#[derive(Clone, Serialize)]
struct Size {
    nodes: Vec<f64>,
    memory: f64,
}

#[derive(Serialize)]
struct Curve {
    column: String,
    label: String,
    times: Vec<f64>,
    values: Vec<f64>,
}

/// What a presentation needs of a set-up. A simulation keeps it, so that the case is set up just once.
pub(super) struct Facts {
    size: Size,
    periods: Vec<Option<[f64; 2]>>,
    /// With bodies: whether their forces have coefficients.
    has_coefficients: Option<bool>,
    /// The wavelength and each vortex's crest, if filaments have one planar wave.
    wave: Option<(f64, Vec<DVec2>)>,
}

impl Facts {
    pub fn new(setup: &Setup) -> Self {
        let (Estimate { nodes, memory, .. }, walls) =
            (Estimate::of(setup), setup.walls().filter(|walls| !walls.bodies.is_empty()));
        Self {
            size: Size { nodes, memory },
            periods: setup.periods(),
            has_coefficients: walls.map(|walls| walls.reference.is_some()),
            wave: if let Start::Filaments(start) = &setup.start { start.wave.clone() } else { None },
        }
    }
}

impl Presentation {
    /// It offers no other method.
    fn new(spec: &Spec, facts: &Facts, solids: Solids, stages: Vec<String>) -> Self {
        let method = spec.method();
        // The layers that the method has, how many of them are on unless the case says, and the same for plots.
        let (layers, shown, plots): (&[_], _, _) = match (method, spec.dimensions()) {
            (Method::Particles, 2) => (
                &[Particles, Tracers, Vorticity, Streamlines, Zebra, Shear],
                2,
                ["peak_vorticity", "energy", "enstrophy"],
            ),
            (Method::Particles, _) => {
                (&[Particles, Surfaces, Volume, Slice, Copies], 1, ["energy", "enstrophy", "peak_vorticity"])
            }
            (Method::Vic, 2) => (
                &[Vorticity, Tracers, Particles, Streamlines, Zebra, Profiles, Shear],
                2,
                ["peak_vorticity", "energy", "enstrophy"],
            ),
            (Method::Vic, _) => {
                (&[Surfaces, Volume, Slice, Particles, Copies], 1, ["energy", "enstrophy", "peak_vorticity"])
            }
            (Method::Filaments, _) => {
                (&[Tubes, Centrelines, Copies], 1, ["filament0_amplitude", "min_distance", "energy"])
            }
        };
        let forces =
            [["force_x", "force_y", "enstrophy"], ["drag_coefficient", "lift_coefficient", "enstrophy"]];
        let plots = facts.has_coefficients.map_or(plots, |has| forces[usize::from(has)]);
        let plots = match (spec.follower(), stages.is_empty(), spec.is_wake()) {
            (Some(_), ..) => ["rolling_moment", "hazard_circulation", "right_z"],
            (_, false, true) => ["least_spacing", "right_circulation", "energy"],
            (_, false, false) => ["energy", "impulse_x", "elements"],
            _ => plots,
        };
        let stated_layers =
            spec.view.layers.clone().filter(|stated| stated.iter().all(|layer| layers.contains(layer)));
        let stated_plots = spec
            .view
            .plots
            .clone()
            .filter(|stated| !stated.iter().any(|column| spec.lacks_by_method(column)));
        Self {
            title: spec.title.clone(),
            description: spec.description.clone(),
            source: spec.source.clone(),
            method,
            methods: vec![method],
            end: spec.time.end,
            layers: stated_layers.unwrap_or(layers[..shown].to_vec()),
            plots: stated_plots.unwrap_or(plots.map(str::to_owned).to_vec()),
            sliders: spec.sliders.clone(),
            theory: spec
                .theory
                .iter()
                .filter_map(|theory| stated(theory, spec))
                .chain(linear(spec, facts).into_iter().flatten())
                .filter(|curve| !spec.lacks_by_method(&curve.column))
                .collect(),
            periods: facts.periods.clone(),
            ground: spec.domain.ground(),
            solids,
            can_draw: spec.is_channel() && spec.viscosity > 0.0
                || spec.dimensions() == 2 && !spec.bodies.is_empty(),
            average_from: spec.output.average_from,
            freestream: spec.freestream(),
            saturation: spec.view.saturation,
            levels: spec.view.levels,
            large: spec.view.large || (spec.is_volume() && facts.size.nodes.iter().product::<f64>() > LARGE),
            size: facts.size.clone(),
            stages,
            flight_speed: spec.flight_speed(),
            follower: spec.follower(),
            has_aircraft: spec.vorticity.iter().any(|source| matches!(source, Source::Aircraft(_))),
            has_survey: spec.vorticity.iter().any(|source| matches!(source, Source::Measured(_))),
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
        let shown = Presentation::new(&setup.spec, &Facts::new(&setup), Solids::new(&setup), stages);
        let is_offered =
            |&other: &Method| other == shown.method || (!self.is_staged() && self.runs_as(other));
        let methods =
            [Method::Vic, Method::Particles, Method::Filaments].into_iter().filter(is_offered).collect();
        Ok(Presentation { methods, ..shown })
    }

    fn runs_as(&self, method: Method) -> bool {
        let (mut case, name) = (self.clone(), serde_json::to_string(&method).unwrap_or_default());
        case.set("solver.method", &name).and_then(|()| case.setup()).is_ok()
    }
}

impl Simulation {
    /// The same for the stage that it is in, if it has stages. Only the first has the controls and the curves.
    #[doc(hidden)]
    pub fn presentation(&self) -> Result<Option<impl Serialize + use<>>, Error> {
        Ok(self.chain.is_some().then(|| self.shown()))
    }

    /// Of the stage that it is in, or of its only one.
    pub(super) fn shown(&self) -> impl Serialize + use<> {
        let stages = if self.stage() == 0 { self.stages().to_vec() } else { Vec::new() };
        Presentation::new(&self.spec, &self.facts, self.solids.clone(), stages)
    }
}

impl Curve {
    /// From values at even times over the run, which may stop short.
    fn new(column: String, label: &str, end: f64, values: impl Iterator<Item = f64>) -> Self {
        let (times, values) = times(end).zip(values).filter(|(_, value)| value.is_finite()).unzip();
        Self { column, label: label.to_owned(), times, values }
    }
}

fn times(end: f64) -> impl Iterator<Item = f64> {
    (0..=INTERVALS).map(move |n| end * n as f64 / INTERVALS as f64)
}

fn stated(theory: &Theory, spec: &Spec) -> Option<Curve> {
    let formula = Expression::parse(&theory.formula, &["t"], &spec.parameters).ok()?;
    let values = times(spec.time.end).map(|time| formula.evaluate(&[time], &mut Vec::new()));
    Some(Curve::new(theory.column.clone(), &theory.label, spec.time.end, values))
}

/// The amplitudes by linear theory, for one planar wave on straight vortices.
fn linear(spec: &Spec, facts: &Facts) -> Option<Vec<Curve>> {
    let (wavelength, crests) = facts.wave.as_ref().filter(|_| spec.filaments_interact())?;
    let history = wake(spec, spec.follows_core_dispersion()).ok()?.amplitudes(
        TAU / wavelength,
        crests,
        spec.time.end,
        INTERVALS,
        0.25 * wavelength,
    );
    let curve = |p: usize| {
        Curve::new(
            format!("filament{p}_amplitude"),
            "Linear theory",
            spec.time.end,
            history.iter().map(|row| row[p]),
        )
    };
    Some((0..crests.len()).map(curve).collect())
}
