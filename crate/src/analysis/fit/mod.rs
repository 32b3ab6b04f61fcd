//! Finds the vortices in a cross-section and fits their cores: Margerit 2002 section IV.C, without the hand.
//!
//! The velocity is fitted and not the vorticity, which would be its noisy derivative.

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
use self::{model::Model, search::Search, skirt::Skirt};
use crate::{
    Error, Field,
    formats::{
        survey::{Provenance, Sample, Survey, SurveyOptions},
        text::rounded,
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
#[non_exhaustive]
pub struct Fit {
    /// The program or the layout that the file was recognised as.
    pub format: String,
    /// The vectors in the file, in all its planes.
    pub rows: usize,
    /// Those in the plane.
    pub points: usize,
    /// Those among them that the file does not mask.
    pub valid: usize,
    /// The valid ones that were left out as wild.
    pub outliers: usize,
    /// The file's axes that point right and up.
    pub axes: [String; 2],
    /// If it is known.
    pub length_unit: Option<String>,
    /// If it is known.
    pub velocity_unit: Option<String>,
    /// What was masked and assumed.
    pub notes: Vec<String>,
    /// The uniform velocity that was fitted with the vortices.
    pub drift: [f64; 2],
    /// The strongest first.
    pub vortices: Vec<FittedVortex>,
}

/// A vortex of vorticity Γ/(πa²) exp(-r²/a²), and how far the data depart from that.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct FittedVortex {
    /// Of its centre.
    pub position: [f64; 2],
    /// Γ, the core's: positive if anticlockwise.
    pub circulation: f64,
    /// a. The swirl peaks at 1.121 a.
    pub core_radius: f64,
    /// Whether the data allow any thinner core too, so that `core_radius` is only the largest that they allow.
    pub is_radius_a_bound: bool,
    /// The core's circulation and that of the skirt of vorticity round it.
    pub total_circulation: f64,
    /// Of all that vorticity.
    pub centroid: [f64; 2],
    /// How far from the centre it was counted.
    pub outer_radius: f64,
    /// The Gaussian radius of the skirt, if one stands out of the noise.
    pub skirt_radius: Option<f64>,
    /// dₙ for n from 1: the vorticity is the Gaussian's times 1 + Σ dₙ Lₙ(r²/a²) (Margerit 2002 appendix B.2).
    pub laguerre: Vec<f64>,
    /// The volume that its jet carries across the plane in unit time, if the survey has that component.
    pub axial_flux: Option<f64>,
    /// The Gaussian radius of that jet.
    pub jet_radius: Option<f64>,
    /// The rms of the velocity that the Gaussian vortices leave unexplained, round this one.
    pub residual: f64,
    /// The same with its Laguerre terms.
    pub laguerre_residual: f64,
    /// From the centre outwards.
    pub profile: Vec<Annulus>,
}

impl Fit {
    /// Reads a survey and fits it. `name` is the file's, for messages.
    pub fn new(name: &str, bytes: &[u8], options: &SurveyOptions) -> Result<Self, Error> {
        let survey =
            Survey::read(bytes, options).map_err(|refusal| Error::Input(refusal.of(name).message))?;
        Ok(Self::of(survey, options.keep_outliers).0)
    }

    /// With the vorticity that the search saw.
    pub(crate) fn of(mut survey: Survey, keep_outliers: bool) -> (Self, Map) {
        /// Strays that are taken out no longer hide the next ones.
        const PASSES: usize = 4;
        let (mut outliers, mut passes) =
            if keep_outliers { (0, 1) } else { (survey.mask_outliers(), PASSES) };
        let mut samples;
        let (search, map, strong) = loop {
            samples = survey.samples();
            let (search, map) = prepare(&survey, &samples);
            let strong = search::strong_vortices(search, &map);
            passes -= 1;
            let strays = if passes > 0 { search.strays(&strong) } else { Vec::new() };
            if strays.is_empty() {
                break (search, map, strong);
            }
            outliers += strays.into_iter().filter(|&position| survey.mask_at(position)).count();
        };
        let (mut model, mut left_out) = weak::add(search, &survey, strong);
        sort_by_value(&mut model.vortices, |vortex| -vortex.circulation.abs());
        let skirts = skirt::measure(&survey, &model, search.noise);
        left_out.retain(|&peak| !skirts.iter().any(|skirt| skirt.holds(peak)));
        let bounds: Vec<_> = (0..model.vortices.len()).map(|n| search.radius_bound(&model, n)).collect();
        for (vortex, bound) in model.vortices.iter_mut().zip(&bounds) {
            vortex.radius = bound.unwrap_or(vortex.radius);
        }
        let mut vortices = profile::describe(&model, &samples, map.spacing);
        let Provenance { format, rows, points, valid, axes, units: [length_unit, velocity_unit], mut notes } =
            survey.origin;
        for (n, vortex) in vortices.iter_mut().enumerate() {
            vortex.add_skirt(skirts[n]);
            vortex.is_radius_a_bound = bounds[n].is_some();
            notes.extend(bounds[n].map(|bound| {
                format!(
                    "the core of vortex {n} is not seen, so the data only bound its radius: it is at most {}",
                    rounded(bound)
                )
            }));
        }
        notes.extend(left_out.first().map(|place| {
            let why = if vortices.len() == search::MAX_VORTICES {
                format!("the limit is {} vortices", vortices.len())
            } else {
                "the flow there is not that of a round vortex".to_owned()
            };
            let place = place.to_array().map(rounded).join(", ");
            format!(
                "peaks of vorticity were left out, because {why}; the highest of {} is at {place}",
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

/// With the survey's vorticity, its holes filled.
fn prepare<'a>(survey: &Survey, samples: &'a [Sample]) -> (Search<'a>, Map) {
    let map = Map::of_residual(survey, &Model::default(), &|_| f64::INFINITY);
    (Search { samples, spacing: map.spacing, corners: map.corners(), noise: peaks::noise(survey) }, map)
}

impl FittedVortex {
    fn centre(&self) -> DVec2 {
        self.position.into()
    }

    /// Whether its skirt cancels half of its core or more.
    fn is_shielded(&self) -> bool {
        self.total_circulation / self.circulation <= 0.5
    }

    fn add_skirt(&mut self, Skirt { reach, gaussian }: Skirt) {
        self.outer_radius = reach;
        let Some(Gaussian { centre, circulation, radius, .. }) = gaussian else { return };
        (self.total_circulation, self.skirt_radius) = (self.circulation + circulation, Some(radius));
        // The centroid of a vortex that its skirt cancels may lie anywhere.
        if !self.is_shielded() {
            self.centroid = self.centre().lerp(centre, circulation / self.total_circulation).into();
        }
    }
}
