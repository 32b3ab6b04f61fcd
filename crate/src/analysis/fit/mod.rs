//! Finds the vortices in a cross-section and fits their cores: Margerit 2002 section IV.C, without the hand.
//!
//! The velocity is fitted and not the vorticity, which would be its noisy derivative.

mod case;
mod model;
mod peaks;
mod profile;
mod search;

use glam::DVec2;
use serde::Serialize;

pub(crate) use self::peaks::Map;
pub use self::profile::Annulus;
use crate::{
    Error, Field,
    formats::survey::{Provenance, Survey, SurveyOptions},
};

/// The vortices in a survey, in its own axes and numbers unless the options convert them.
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
    /// The valid ones that the median test left out.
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
    /// Γ: positive if anticlockwise.
    pub circulation: f64,
    /// a. The swirl peaks at 1.121 a.
    pub core_radius: f64,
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
        let outliers = if keep_outliers { 0 } else { survey.mask_outliers() };
        let (samples, noise) = (survey.samples(), peaks::noise(&survey));
        survey.fill_gaps();
        let map = Map::new(&survey);
        let model = search::search(&samples, &map, noise);
        let mut vortices = profile::describe(&model, &samples, map.spacing);
        vortices.sort_by(|a, b| b.circulation.abs().total_cmp(&a.circulation.abs()));
        let Provenance { format, rows, points, valid, axes, units: [length_unit, velocity_unit], notes } =
            survey.origin;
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

    /// Of a simulated flow.
    pub(crate) fn of_field(field: &Field) -> Self {
        let axes = [0, 1]
            .map(|a| (0..field.size[a]).map(|n| field.origin[a] + n as f64 * field.spacing[a]).collect());
        let velocity = field.velocity.iter().copied().map(Some).collect();
        Self::of(Survey { axes, velocity, ..Survey::default() }, true).0
    }
}

impl FittedVortex {
    pub(crate) fn centre(&self) -> DVec2 {
        self.position.into()
    }
}
