//! Describes each fitted vortex by its radial profiles, its Laguerre series and its axial jet.

use std::f64::consts::{PI, TAU};

use glam::DVec2;
use serde::Serialize;

use super::{
    FittedVortex,
    model::{Gaussian, LeastSquares, Model},
    search::FIT_RADII,
    skirt::Skirt,
};
use crate::formats::survey::Sample;

const TERMS: usize = 4;
const MAX_ANNULI: f64 = 40.0;

/// Profiles are drawn and jets are fitted within this many core radii.
const PROFILE_RADII: f64 = 4.0;

/// Means over a ring round a vortex, without the drift and the other vortices.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[non_exhaustive]
pub struct Annulus {
    /// The mean distance of the ring's vectors from the centre.
    pub radius: f64,
    /// The number of vectors in the ring.
    pub count: usize,
    /// The measured swirl: positive if anticlockwise.
    pub swirl: f64,
    /// The rms of the measured swirl about the Laguerre series.
    pub scatter: f64,
    /// The swirl of the Gaussian vortex.
    pub gaussian: f64,
    /// The swirl of the Laguerre series.
    pub laguerre: f64,
    /// The measured velocity across the plane.
    pub axial: Option<f64>,
    /// The axial velocity of the fitted jet, including its uniform background.
    pub jet: Option<f64>,
}

/// A sample in the polar coordinates of one vortex.
struct PolarSample {
    position: DVec2,
    radius: f64,
    /// The swirl of the Gaussian vortex.
    swirl: f64,
    /// The swirl and the radial velocity that the model leaves unexplained.
    residual: DVec2,
    axial: Option<f64>,
}

/// The axial velocity `background + flux exp(-r²/radius²) / (π radius²)`.
#[derive(Clone, Copy)]
struct Jet {
    background: f64,
    flux: f64,
    radius: f64,
}

impl Jet {
    fn excess(&self, distance: f64) -> f64 {
        self.flux * libm::exp(-(distance / self.radius).powi(2)) / (PI * self.radius * self.radius)
    }
}

/// Describes each vortex of the model, given its skirt and its radius's upper bound if the core is unresolved.
pub(super) fn describe(
    model: &Model,
    skirts: &[Skirt],
    bounds: &[Option<f64>],
    samples: &[Sample],
    spacing: f64,
) -> Vec<FittedVortex> {
    let around = |vortex: &Gaussian| {
        let to_polar = |sample: &Sample| {
            let position = DVec2::from(sample.position);
            let (outwards, radius) =
                ((position - vortex.centre).normalize_or(DVec2::X), position.distance(vortex.centre));
            (radius < vortex.reach(PROFILE_RADII, spacing)).then(|| {
                let residual = DVec2::from(sample.velocity) - model.velocity(position);
                let residual = DVec2::new(outwards.perp_dot(residual), outwards.dot(residual));
                PolarSample {
                    position,
                    radius,
                    swirl: outwards.perp_dot(vortex.velocity(position)),
                    residual,
                    axial: sample.axial,
                }
            })
        };
        samples.iter().filter_map(to_polar).collect::<Vec<_>>()
    };
    let mut polar: Vec<_> = model.vortices.iter().map(around).collect();
    // Each jet is fitted twice, the second time with the other jets subtracted.
    let first: Vec<_> =
        model.vortices.iter().zip(&polar).map(|(vortex, polar)| jet(polar, vortex.radius)).collect();
    for (n, polar) in
        polar.iter_mut().enumerate().flat_map(|(n, polar)| polar.iter_mut().map(move |sample| (n, sample)))
    {
        let others = model.vortices.iter().zip(&first).enumerate().filter(|(m, _)| *m != n);
        let excess = others
            .filter_map(|(_, (other, jet))| Some((*jet)?.excess(polar.position.distance(other.centre))));
        polar.axial = polar.axial.map(|axial| axial - excess.sum::<f64>());
    }
    (0..polar.len())
        .map(|n| fitted(&model.vortices[n], skirts[n], bounds[n].is_some(), &polar[n], spacing))
        .collect()
}

/// The swirl of each Laguerre term: Γ/(2πr) exp(-x) (Lₙ₋₁(x) - Lₙ(x)), with x = r²/a².
fn terms(vortex: &Gaussian, radius: f64) -> [f64; TERMS] {
    let x = (radius / vortex.radius).powi(2);
    let scale = vortex.circulation * libm::exp(-x) / (TAU * radius.max(1e-9 * vortex.radius));
    let (mut polynomial, mut previous) = (1.0, 0.0);
    std::array::from_fn(|n| {
        let n = n as f64;
        (polynomial, previous) = (((2.0 * n + 1.0 - x) * polynomial - n * previous) / (n + 1.0), polynomial);
        scale * (previous - polynomial)
    })
}

/// Fits the Laguerre coefficients by ridge regression, which shrinks them towards 0 in proportion to the noise. That is
/// needed because the terms are nearly collinear, and PIV noise is correlated between vectors.
fn laguerre<'a>(vortex: &Gaussian, polar: impl Iterator<Item = &'a PolarSample> + Clone) -> Vec<f64> {
    /// The assumed number of independent measurements in a core, and the expected size of a coefficient.
    const INDEPENDENT: f64 = 100.0;
    const EXPECTED: f64 = 0.15;
    let mut system = LeastSquares::new(TERMS);
    polar.clone().for_each(|sample| {
        system.add(&terms(vortex, sample.radius).map(|term| term * DVec2::X), sample.residual, 1.0)
    });
    let free = system.solve(1e-9).unwrap_or(vec![0.0; TERMS]);
    let noise: f64 =
        polar.map(|sample| (sample.residual.x - series(vortex, &free, sample.radius)).powi(2)).sum();
    for n in 0..TERMS {
        let unit: [_; TERMS] = std::array::from_fn(|m| f64::from(m == n) * DVec2::X);
        system.add(&unit, DVec2::ZERO, noise / (INDEPENDENT * EXPECTED * EXPECTED));
    }
    system.solve(1e-9).unwrap_or(free)
}

fn series(vortex: &Gaussian, coefficients: &[f64], radius: f64) -> f64 {
    terms(vortex, radius).iter().zip(coefficients).map(|(term, coefficient)| term * coefficient).sum()
}

fn fitted(
    vortex: &Gaussian,
    skirt: Skirt,
    is_radius_a_bound: bool,
    polar: &[PolarSample],
    spacing: f64,
) -> FittedVortex {
    let near = || polar.iter().filter(|sample| sample.radius < vortex.reach(FIT_RADII, spacing));
    let laguerre = laguerre(vortex, near());
    let series = |sample: &PolarSample| series(vortex, &laguerre, sample.radius);
    let rms = |residual: &dyn Fn(&PolarSample) -> DVec2| {
        (near().map(|sample| residual(sample).length_squared()).sum::<f64>() / near().count().max(1) as f64)
            .sqrt()
    };

    let (jet, reach) = (jet(polar, vortex.radius), vortex.reach(PROFILE_RADII, spacing));
    let width = (reach / MAX_ANNULI).max(0.7 * spacing);
    let mut rings: Vec<Vec<&PolarSample>> = vec![Vec::new(); (reach / width) as usize + 1];
    polar.iter().for_each(|sample| rings[(sample.radius / width) as usize].push(sample));
    let annulus = |ring: &Vec<&PolarSample>| {
        let mean = |value: &dyn Fn(&PolarSample) -> Option<f64>| {
            let (count, sum) = ring
                .iter()
                .filter_map(|sample| value(sample))
                .fold((0.0, 0.0), |(n, sum), x| (n + 1.0, sum + x));
            (count > 0.0).then(|| sum / count)
        };
        Some(Annulus {
            radius: mean(&|sample| Some(sample.radius))?,
            count: ring.len(),
            swirl: mean(&|sample| Some(sample.swirl + sample.residual.x))?,
            scatter: mean(&|sample| Some((sample.residual.x - series(sample)).powi(2)))?.sqrt(),
            gaussian: mean(&|sample| Some(sample.swirl))?,
            laguerre: mean(&|sample| Some(sample.swirl + series(sample)))?,
            axial: mean(&|sample| sample.axial),
            jet: mean(&|sample| jet.map(|jet| jet.background + jet.excess(sample.radius))),
        })
    };
    let (total_circulation, centroid) = skirt.added_to(vortex);
    FittedVortex {
        position: vortex.centre.into(),
        circulation: vortex.circulation,
        core_radius: vortex.radius,
        is_radius_a_bound,
        total_circulation,
        centroid: centroid.into(),
        outer_radius: skirt.reach,
        skirt_radius: skirt.gaussian.map(|skirt| skirt.radius),
        axial_flux: jet.map(|jet| jet.flux),
        jet_radius: jet.map(|jet| jet.radius),
        residual: rms(&|sample| sample.residual),
        laguerre_residual: rms(&|sample| sample.residual - series(sample) * DVec2::X),
        profile: rings.iter().filter_map(annulus).collect(),
        laguerre,
    }
}

/// The best Gaussian jet of a radius from 0.4 to 2.5 times the core's.
fn jet(polar: &[PolarSample], core_radius: f64) -> Option<Jet> {
    // Averaging over thin rings keeps the scan of radii cheap.
    let mut rings = [[0.0; 3]; 200];
    let width = polar.iter().map(|sample| sample.radius).fold(0.0, f64::max) / (rings.len() - 1) as f64;
    for (radius, axial) in polar.iter().filter_map(|sample| Some((sample.radius, sample.axial?))) {
        let ring = &mut rings[(radius / width) as usize];
        *ring = [ring[0] + 1.0, ring[1] + radius, ring[2] + axial];
    }
    let rings: Vec<_> =
        rings.iter().filter(|ring| ring[0] > 0.0).map(|&[n, r, w]| [n, r / n, w / n]).collect();
    let attempt = |step: i32| {
        let unit =
            Jet { background: 0.0, flux: 1.0, radius: core_radius * libm::pow(2.5, f64::from(step) / 100.0) };
        let mut system = LeastSquares::new(2);
        rings
            .iter()
            .for_each(|&[n, r, w]| system.add(&[DVec2::X, unit.excess(r) * DVec2::X], w * DVec2::X, n));
        let jet = system.solve(1e-12).map(|fit| Jet { background: fit[0], flux: fit[1], ..unit })?;
        Some((
            rings.iter().map(|&[n, r, w]| n * (w - jet.background - jet.excess(r)).powi(2)).sum::<f64>(),
            jet,
        ))
    };
    (-100..=100)
        .filter(|_| rings.len() >= 5)
        .filter_map(attempt)
        .min_by(|a, b| a.0.total_cmp(&b.0))
        .map(|(_, jet)| jet)
}
