//! The sources of initial vorticity.

mod aircraft;
mod ambient;
mod buoyancy;
mod canvas;
mod extruded;
mod features;
mod formula;
pub(crate) mod measured;
mod noise;
mod tube;
mod vortex;
mod white_noise;
mod wing;

use std::f64::consts::PI;

use self::extruded::Extruded;
pub(crate) use self::{
    ambient::{OvalSheet, Turbulence},
    buoyancy::InitialBuoyancy,
    canvas::{Canvas, buried_warning},
    tube::Tube,
};
use super::Context;
use crate::{
    case::spec::{AXIS_NAMES, Source},
    error::{Fault, require},
    numerics::filament::radial::GAUSSIAN_REACH,
};

/// The lowest and highest coordinate along each axis.
pub(crate) type Bounds<const D: usize = 2> = [[f64; 2]; D];

/// Roughly how strong and how large a source is, for the estimate of a run's work.
pub(crate) struct Bulk {
    /// The largest |ω|.
    pub peak: f64,
    /// The area or the volume that has particles.
    pub volume: f64,
    /// The radius of its cores, or infinity if it states none.
    pub width: f64,
}

impl Bulk {
    /// A vortex with a Gaussian's peak, whose particles `reach` this many radii from its centre.
    fn of_core(circulation: f64, radius: f64, reach: f64) -> Self {
        let area = PI * radius * radius;
        Self { peak: circulation.abs() / area, volume: area * reach * reach, width: radius }
    }

    /// A plane source that is drawn out to this length.
    fn along(self, length: f64) -> Self {
        Self { volume: self.volume * length, ..self }
    }
}

/// A valid source, ready to be put on a grid.
pub(crate) trait Shape<const D: usize = 2>: Send + Sync {
    /// The box round its vorticity, on a grid of this spacing.
    fn bounds(&self, spacing: f64) -> Bounds<D>;

    /// Boxes that together hold its vorticity. They may overlap.
    fn regions(&self, spacing: f64) -> Vec<Bounds<D>> {
        vec![self.bounds(spacing)]
    }

    /// A spacing that resolves it well.
    fn default_spacing(&self) -> f64;

    /// Vorticity below the fraction `cutoff` of the peak gets no particles.
    fn bulk(&self, cutoff: f64) -> Bulk;

    /// The key and the value of its smallest length, if it states one.
    fn finest_feature(&self) -> Option<(&'static str, f64)> {
        None
    }

    /// Notes for the user on what was read and assumed.
    fn notes(&self) -> Vec<String> {
        Vec::new()
    }

    /// Adds its vorticity to the canvas.
    fn paint(&self, canvas: &mut Canvas<D>) -> Result<(), Fault>;

    /// Adds its vorticity to canvases that hold its [regions](Self::regions) and do not overlap. One region has one canvas.
    fn paint_regions(&self, canvases: &mut [Canvas<D>]) -> Result<(), Fault> {
        canvases.iter_mut().try_for_each(|canvas| self.paint(canvas))
    }
}

/// Shapes, each with the index of its source in `[[vorticity]]`.
pub(super) type Shapes<const D: usize> = Vec<(usize, Box<dyn Shape<D>>)>;

impl Source {
    /// The 3-D shape of a source that is not a filament.
    pub(crate) fn shape_3d(&self, context: &Context<'_>) -> Result<Box<dyn Shape<3>>, Fault> {
        Ok(match self {
            Self::Formula(formula) => Box::new(formula.shape(context)?),
            Self::Noise(noise) => Box::new(noise.shape(context)?),
            Self::WhiteNoise(noise) => Box::new(noise.shape(context)?),
            _ => Box::new(Extruded::new(self.shape_2d(context)?, context.spec)?),
        })
    }

    pub(crate) fn shape_2d(&self, context: &Context<'_>) -> Result<Box<dyn Shape>, Fault> {
        Ok(match self {
            Self::Vortex(vortex) => Box::new(vortex.shape()?),
            Self::Wing(wing) => Box::new(wing.shape()?),
            Self::Aircraft(aircraft) => Box::new(aircraft.shape()?),
            Self::Formula(formula) => Box::new(formula.shape(context)?),
            Self::Noise(noise) => Box::new(noise.shape(context)?),
            Self::Measured(measured) => Box::new(measured.shape(context)?),
            Self::WhiteNoise(_) => {
                return Err(Fault::new("kind", "needs dimensions = 3; a 2-D flow takes `noise`"));
            }
            _ => return Err(Fault::new("kind", "is a filament, so it needs dimensions = 3")),
        })
    }

    /// The circulation of each vortex that it makes, where its keys tell that.
    pub(crate) fn circulations(&self) -> Vec<f64> {
        match self {
            Self::Wing(wing) => vec![wing.circulation, -wing.circulation],
            Self::Aircraft(aircraft) => {
                aircraft.wing().iter().flat_map(|wing| [wing.circulation, -wing.circulation]).collect()
            }
            _ => self.core().map(|(circulation, _)| circulation).into_iter().collect(),
        }
    }
}

impl Context<'_> {
    /// The box of a source with `min` and `max` keys; the domain's ends stand in for those left out.
    ///
    /// With `whole_periods`, a periodic axis is filled from end to end, whatever the keys hold for it.
    fn region<const D: usize>(
        &self,
        corners: [&Option<Vec<f64>>; 2],
        whole_periods: bool,
    ) -> Result<Bounds<D>, Fault> {
        for (key, corner) in ["min", "max"].into_iter().zip(corners) {
            let len = corner.as_ref().map_or(D, Vec::len);
            require(len == D, key, || format!("expected a list of {D} numbers, but found a list of {len}"))?;
        }
        let mut region = [[0.0; 2]; D];
        for (a, axis) in self.spec.domain.axes().into_iter().enumerate().take(D) {
            let given = corners.map(|corner| {
                corner.as_ref().filter(|_| !(whole_periods && axis.periodic)).map(|corner| corner[a])
            });
            let (name, form) = (AXIS_NAMES[a], AXIS_NAMES[..D].join(", "));
            let (Some(min), Some(max)) = (given[0].or(axis.min), given[1].or(axis.max)) else {
                return Err(Fault::new(
                    "",
                    format!("needs `min` and `max`, each [{form}], because the {name} axis is open"),
                ));
            };
            require(min < max, "max", || format!("must be above min along {name}"))?;
            region[a] = [min, max];
        }
        Ok(region)
    }
}

/// Prefixes a fault's path with that of source `n`.
pub(crate) fn in_source(n: usize) -> impl Fn(Fault) -> Fault {
    move |fault| fault.under(format!("vorticity.{n}"))
}

fn widened<const D: usize>(bounds: Bounds<D>, by: f64) -> Bounds<D> {
    bounds.map(|[min, max]| [min - by, max + by])
}

pub(super) fn longest_side<const D: usize>(bounds: Bounds<D>) -> f64 {
    bounds.iter().map(|[min, max]| max - min).fold(0.0, f64::max)
}

pub(super) fn volume_of<const D: usize>(bounds: Bounds<D>) -> f64 {
    bounds.iter().map(|[min, max]| max - min).product()
}
