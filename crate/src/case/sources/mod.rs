//! The sources of initial vorticity.

mod canvas;
mod formula;
pub(super) mod measured;
mod noise;
mod repair;
pub(crate) mod vortex;
mod wing;

use serde::Deserialize;

pub(crate) use self::canvas::Canvas;
use super::{
    Files,
    spec::Spec,
    strands::{EzVortex, Helix, Parametric, Ring},
    validate::AXIS_NAMES,
};
use crate::error::{Fault, require};

/// The lowest and highest coordinate along each axis.
pub(crate) type Bounds = [[f64; 2]; 2];

/// A Gaussian has fallen to 1e-9 this many radii out.
const GAUSSIAN_REACH: f64 = 4.55;

#[derive(Clone, Debug, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Source {
    Vortex(vortex::Vortex),
    Wing(wing::Wing),
    Formula(formula::Formula),
    Noise(noise::Noise),
    Measured(measured::Measured),
    Ring(Ring),
    Helix(Helix),
    Curve(Parametric),
    Ezvortex(EzVortex),
}

/// What a source may consult.
pub(super) struct Context<'a> {
    pub spec: &'a Spec,
    pub files: &'a Files,
}

/// A valid source, ready to be put on a grid.
pub(super) trait Shape: Send + Sync {
    /// Where it has vorticity, on a grid of this spacing.
    fn bounds(&self, spacing: f64) -> Bounds;

    /// A spacing that resolves it well.
    fn default_spacing(&self) -> f64;

    /// The key and the value of its smallest length, if it states one.
    fn finest_feature(&self) -> Option<(&'static str, f64)> {
        None
    }

    /// What it read and assumed.
    fn notes(&self) -> Vec<String> {
        Vec::new()
    }

    fn paint(&self, canvas: &mut Canvas) -> Result<(), Fault>;
}

impl Source {
    pub(super) fn shape(&self, context: &Context<'_>) -> Result<Box<dyn Shape>, Fault> {
        Ok(match self {
            Self::Vortex(vortex) => Box::new(vortex.shape()?),
            Self::Wing(wing) => Box::new(wing.shape()?),
            Self::Formula(formula) => Box::new(formula.shape(context)?),
            Self::Noise(noise) => Box::new(noise.shape(context)?),
            Self::Measured(measured) => Box::new(measured.shape(context)?),
            _ => return Err(Fault::new("kind", "is a filament, so it needs dimensions = 3")),
        })
    }

    /// The circulations that it states.
    pub(super) fn circulations(&self) -> Vec<f64> {
        match self {
            Self::Wing(wing) => vec![wing.circulation, -wing.circulation],
            Self::Vortex(vortex::Vortex { circulation, .. })
            | Self::Ring(Ring { circulation, .. })
            | Self::Helix(Helix { circulation, .. })
            | Self::Curve(Parametric { circulation, .. }) => vec![*circulation],
            _ => Vec::new(),
        }
    }
}

impl Context<'_> {
    pub fn file(&self, path: &str) -> Result<&[u8], Fault> {
        self.files
            .get(path)
            .map(AsRef::as_ref)
            .ok_or_else(|| Fault::new("path", format!("the file `{path}` was not supplied")))
    }

    /// The box of a source with `min` and `max` keys; the domain's ends stand in for those left out.
    fn region(&self, min: Option<[f64; 2]>, max: Option<[f64; 2]>) -> Result<Bounds, Fault> {
        let range = |a: usize| {
            let (axis, name) = (self.spec.domain.axes()[a], AXIS_NAMES[a]);
            let (Some(min), Some(max)) =
                (min.map(|min| min[a]).or(axis.min), max.map(|max| max[a]).or(axis.max))
            else {
                return Err(Fault::new(
                    "",
                    format!("needs `min` and `max`, each [x, y], because the {name} axis is open"),
                ));
            };
            require(min < max, "max", || format!("must be above min along {name}"))?;
            Ok([min, max])
        };
        Ok([range(0)?, range(1)?])
    }
}

pub(super) fn in_source(n: usize) -> impl Fn(Fault) -> Fault {
    move |fault| fault.under(format!("vorticity.{n}"))
}

/// The value at `x` of the straight pieces between rows of x and value.
fn piecewise_linear(rows: &[[f64; 2]], x: f64) -> f64 {
    let next = rows.partition_point(|row| row[0] <= x).clamp(1, rows.len() - 1);
    let ([from, low], [to, high]) = (rows[next - 1], rows[next]);
    low + (high - low) * (x - from) / (to - from)
}

fn widened(bounds: Bounds, by: f64) -> Bounds {
    bounds.map(|[min, max]| [min - by, max + by])
}

fn longest_side(bounds: Bounds) -> f64 {
    (bounds[0][1] - bounds[0][0]).max(bounds[1][1] - bounds[1][0])
}
