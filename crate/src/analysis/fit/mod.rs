//! Finds the vortices in a cross-section and fits their cores. It automates the method of Margerit 2002 section IV.C.
//!
//! The fit is to the velocity, because differentiating it to get the vorticity would amplify the noise.

mod case;
mod cores;
mod model;
mod peaks;
mod profile;
mod search;
mod skirt;
mod weak;

use glam::DVec2;
use serde::Serialize;

pub use self::profile::Annulus;
pub(crate) use self::{model::Gaussian, peaks::Map};
use self::{model::Model, search::Search};
use crate::{
    Error, Field,
    formats::{
        survey::{Provenance, Sample, Survey, SurveyOptions},
        text::{resolved, rounded},
    },
    numerics::arithmetic::ordering::sort_by_value,
};

/// The vortices in a survey, in its own axes and, if those are consistent, its own units.
///
/// ```
/// let mut table = "x y u v\n".to_owned();
/// for n in 0..41 * 41 {
///     let (x, y) = (f64::from(n % 41) - 20.5, f64::from(n / 41) - 20.0);
///     let rate = 3.0 * (1.0 - (-(x * x + y * y) / 16.0).exp()) / (std::f64::consts::TAU * (x * x + y * y));
///     table += &format!("{x} {y} {} {}\n", -rate * y, rate * x);
/// }
/// let fit = wakelab::Fit::new("wake.txt", table.as_bytes(), &Default::default())?;
/// assert!((fit.vortices[0].circulation - 3.0).abs() < 1e-3 && (fit.vortices[0].core_radius - 4.0).abs() < 1e-3);
/// # Ok::<(), wakelab::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[non_exhaustive]
pub struct Fit {
    /// The program or the layout that the file was recognised as.
    pub format: String,
    /// The number of vectors in the file, in all its planes.
    pub rows: usize,
    /// The number of vectors in the chosen plane.
    pub points: usize,
    /// The number of vectors in that plane that the file does not mask.
    pub valid: usize,
    /// The number of valid vectors that were left out as outliers.
    pub outliers: usize,
    /// The file's axes that point right and up.
    pub axes: [String; 2],
    /// The unit of length, if it is known.
    pub length_unit: Option<String>,
    /// The unit of velocity, if it is known.
    pub velocity_unit: Option<String>,
    /// Notes on what was masked and assumed.
    pub notes: Vec<String>,
    /// The uniform velocity that was fitted with the vortices.
    pub drift: [f64; 2],
    /// The vortices, the strongest first.
    pub vortices: Vec<FittedVortex>,
}

/// A vortex of vorticity Γ/(πa²) exp(-r²/a²), and how far the data depart from that.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[non_exhaustive]
pub struct FittedVortex {
    /// The position of its centre.
    pub position: [f64; 2],
    /// The circulation Γ of the core, which is positive if anticlockwise.
    pub circulation: f64,
    /// The core radius a. The swirl peaks at 1.121 a.
    pub core_radius: f64,
    /// Whether the data allow any thinner core too, so that `core_radius` is only the largest that they allow.
    pub is_radius_a_bound: bool,
    /// The circulation of the core together with its skirt, which is the vorticity round it beyond the Gaussian.
    pub total_circulation: f64,
    /// The centroid of the core and the skirt together.
    pub centroid: [f64; 2],
    /// The radius within which the total circulation was integrated.
    pub outer_radius: f64,
    /// The Gaussian radius of the skirt, if one stands out of the noise.
    pub skirt_radius: Option<f64>,
    /// The Laguerre coefficients dₙ, from n = 1. The vorticity is the Gaussian's times 1 + Σ dₙ Lₙ(r²/a²) (Margerit
    /// 2002 appendix B.2).
    pub laguerre: Vec<f64>,
    /// The volume that its jet carries across the plane in unit time, if the survey has that component.
    pub axial_flux: Option<f64>,
    /// The Gaussian radius of that jet.
    pub jet_radius: Option<f64>,
    /// The rms of the velocity that the Gaussian vortices leave unexplained, round this one.
    pub residual: f64,
    /// The rms residual when the Laguerre terms are included.
    pub laguerre_residual: f64,
    /// The radial profile, from the centre outwards.
    pub profile: Vec<Annulus>,
}

impl Fit {
    /// Reads a survey and fits it. `name` is the file's name, for messages.
    pub fn new(name: &str, bytes: &[u8], options: &SurveyOptions) -> Result<Self, Error> {
        let survey = Survey::read(bytes, options)
            .map_err(|error| Error::Input(format!("{name}: {}", error.message(options.spelling))))?;
        Ok(Self::of(survey, options.keep_outliers).0)
    }

    /// Fits a survey, and also returns the map of its vorticity.
    pub(crate) fn of(mut survey: Survey, keep_outliers: bool) -> (Self, Map) {
        /// The fit is repeated, because removing outliers from a core may reveal more.
        const PASSES: usize = 4;
        let (mut outliers, mut passes) =
            if keep_outliers { (0, 1) } else { (survey.mask_outliers(), PASSES) };
        let mut samples;
        let (search, map, strong) = loop {
            samples = survey.samples();
            let (search, map) = prepare(&survey, &samples);
            let strong = search::strong_vortices(search, &map);
            passes -= 1;
            let core_outliers = if passes > 0 { search.core_outliers(&strong) } else { Vec::new() };
            if core_outliers.is_empty() {
                break (search, map, strong);
            }
            outliers += core_outliers.into_iter().filter(|&position| survey.mask_at(position)).count();
        };
        let (mut model, mut left_out) = weak::add(search, &survey, strong);
        sort_by_value(&mut model.vortices, |vortex| -vortex.circulation.abs());
        let skirts = skirt::measure(&survey, &model, search.noise);
        left_out.retain(|&peak| !skirts.iter().any(|skirt| skirt.contains(peak)));
        let bounds: Vec<_> = (0..model.vortices.len()).map(|n| search.radius_bound(&model, n)).collect();
        for (vortex, bound) in model.vortices.iter_mut().zip(&bounds) {
            vortex.radius = bound.unwrap_or(vortex.radius);
        }
        let vortices = profile::describe(&model, &skirts, &bounds, &samples, map.spacing);
        let Provenance { format, rows, points, valid, axes, units: [length_unit, velocity_unit], mut notes } =
            survey.origin;
        for (n, bound) in bounds.into_iter().enumerate() {
            notes.extend(bound.map(|bound| {
                format!(
                    "the core of vortex {n} is not seen, so the data only bound its radius: it is at most {}",
                    rounded(bound)
                )
            }));
        }
        notes.extend(left_out.first().map(|position| {
            let why = if vortices.len() == search::MAX_VORTICES {
                format!("the limit is {} vortices", vortices.len())
            } else {
                "the flow there is not that of a round vortex".to_owned()
            };
            let position = position.to_array().map(|at| resolved(at, 0.1 * map.spacing)).join(", ");
            format!(
                "peaks of vorticity were left out, because {why}; the highest of {} is at {position}",
                left_out.len()
            )
        }));
        let (format, drift) = (format.to_owned(), model.drift.into());
        (
            Self {
                format,
                rows,
                points,
                valid,
                outliers,
                axes,
                length_unit,
                velocity_unit,
                notes,
                drift,
                vortices,
            },
            map,
        )
    }
}

/// The cores that dominate a simulated flow.
pub(crate) fn main_vortices(field: &Field) -> Vec<Gaussian> {
    let axes =
        [0, 1].map(|a| (0..field.size[a]).map(|n| field.origin[a] + n as f64 * field.spacing[a]).collect());
    let survey =
        Survey { axes, velocity: field.velocity.iter().copied().map(Some).collect(), ..Survey::default() };
    let samples = survey.samples();
    let (search, map) = prepare(&survey, &samples);
    search::strong_vortices(search, &map).vortices
}

/// Prepares the search, and the map of the survey's vorticity with its holes filled.
fn prepare<'a>(survey: &Survey, samples: &'a [Sample]) -> (Search<'a>, Map) {
    let map = Map::of_residual(survey, &Model::default(), &|_| f64::INFINITY);
    (Search { samples, spacing: map.spacing, corners: map.corners(), noise: peaks::noise(survey) }, map)
}

impl FittedVortex {
    fn centre(&self) -> DVec2 {
        self.position.into()
    }
}
