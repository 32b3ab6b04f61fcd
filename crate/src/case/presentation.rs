//! How a case asks to be shown.

use serde::Serialize;

use super::{
    Case,
    spec::{Layer, Slider, Spec, Theory},
};
use crate::{Error, numerics::expression::Expression};

/// `CaseInfo` in `web/src/engine/api.ts`.
#[derive(Serialize)]
struct Presentation {
    title: String,
    description: String,
    end: f64,
    sliders: Vec<Slider>,
    layers: Vec<Layer>,
    plots: Vec<String>,
    theory: Vec<Curve>,
    periods: [Option<[f64; 2]>; 2],
    saturation: f64,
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
        let theory = setup.spec.theory.iter().filter_map(|theory| curve(theory, &setup.spec)).collect();
        let Spec { title, description, time, sliders, view, .. } = setup.spec;
        let (layers, plots, saturation) = (view.layers, view.plots, view.saturation);
        Ok(Presentation {
            title,
            description,
            end: time.end,
            sliders,
            layers,
            plots,
            theory,
            periods: setup.periods,
            saturation,
        })
    }
}

fn curve(theory: &Theory, spec: &Spec) -> Option<Curve> {
    const INTERVALS: u32 = 200;
    let formula = Expression::parse(&theory.formula, &["t"], &spec.parameters).ok()?;
    let times = (0..=INTERVALS).map(|n| spec.time.end * f64::from(n) / f64::from(INTERVALS));
    let points = times.map(|time| (time, formula.evaluate(&[time], &mut Vec::new())));
    let (times, values) = points.filter(|(_, value)| value.is_finite()).unzip();
    Some(Curve { column: theory.column.clone(), label: theory.label.clone(), times, values })
}
