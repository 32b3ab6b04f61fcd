//! How a case asks to be shown.

use std::f64::consts::TAU;

use serde::Serialize;

use super::{
    Case,
    filament_start::wake,
    setup::{Setup, Start},
    spec::{Equation, Layer, Method, Slider, Spec, Theory},
};
use crate::{Error, numerics::expression::Expression};

const INTERVALS: usize = 200;

/// `CaseInfo` in `web/src/engine/api.ts`.
#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Presentation {
    title: String,
    description: String,
    method: Method,
    end: f64,
    layers: Vec<Layer>,
    plots: Vec<String>,
    sliders: Vec<Slider>,
    theory: Vec<Curve>,
    periods: Vec<Option<[f64; 2]>>,
    ground: Option<f64>,
    freestream: [f64; 3],
    saturation: f64,
    has_stability: bool,
}

#[derive(Serialize)]
struct Curve {
    column: String,
    label: String,
    times: Vec<f64>,
    values: Vec<f64>,
}

impl Case {
    /// The titles, controls and theory curves for the page.
    #[doc(hidden)]
    pub fn presentation(&self) -> Result<impl Serialize + use<>, Error> {
        let setup = self.setup()?;
        let (spec, method) = (&setup.spec, setup.spec.method());
        let (layers, plots): (&[_], &[_]) = match method {
            Method::Vic => (&[Layer::Vorticity, Layer::Tracers], &["peak_vorticity", "energy", "enstrophy"]),
            Method::Filaments => (&[Layer::Tubes], &["filament0_amplitude", "min_distance", "energy"]),
        };
        Ok(Presentation {
            title: spec.title.clone(),
            description: spec.description.clone(),
            method,
            end: spec.time.end,
            layers: spec.view.layers.clone().unwrap_or(layers.to_vec()),
            plots: spec.view.plots.clone().unwrap_or(plots.iter().copied().map(str::to_owned).collect()),
            sliders: spec.sliders.clone(),
            theory: spec
                .theory
                .iter()
                .filter_map(|theory| stated(theory, spec))
                .chain(linear(&setup).into_iter().flatten())
                .collect(),
            periods: setup.periods(),
            ground: spec.domain.ground(),
            freestream: spec.freestream(),
            saturation: spec.view.saturation,
            has_stability: method == Method::Filaments
                && wake(spec, true).is_ok_and(|wake| wake.lines.len() > 1),
        })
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
fn linear(Setup { spec, start, .. }: &Setup) -> Option<Vec<Curve>> {
    let Start::Filaments(start) = start else { return None };
    let (wavelength, crests) =
        start.wave.as_ref().filter(|_| spec.solver.equation != Equation::LocalInduction)?;
    let history = wake(spec, false).ok()?.amplitudes(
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
