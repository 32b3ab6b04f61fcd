//! Checks the vectors in each fitted core: which of them are outliers, and whether they determine its radius.

use std::f64::consts::TAU;

use glam::DVec2;

use super::{
    model::{FINE, Gaussian, Model},
    search::{FIT_RADII, MIN_RADIUS, Search},
};
use crate::{
    formats::survey::Sample,
    numerics::arithmetic::{ordering::sort_by_value, statistics::median},
};

impl Search<'_> {
    /// The positions of the few vectors in each core whose residual is far larger than their neighbours'. Next to a gap
    /// or to one another, such vectors pass the median test, and they would dominate the fit of the radius.
    pub fn core_outliers(&self, model: &Model) -> Vec<[f64; 2]> {
        const MAX_PER_CORE: usize = 6;
        let mut core_outliers = Vec::new();
        for vortex in &model.vortices {
            let distance = |sample: &Sample| vortex.centre.distance(sample.position.into());
            let reach = vortex.reach(FIT_RADII, self.spacing);
            let mut near =
                model.subtracted(self.samples.iter().copied().filter(|sample| distance(sample) < reach));
            let residual = |sample: &Sample| DVec2::from(sample.velocity).length();
            sort_by_value(&mut near, |sample| -residual(sample));
            let (suspects, rest) = near.split_at(MAX_PER_CORE.min(near.len() / 4));
            for suspect in suspects.iter().filter(|suspect| distance(suspect) < 0.5 * reach) {
                let gap = |other: &Sample| DVec2::from(other.position).distance(suspect.position.into());
                let nearest = rest.iter().map(gap).fold(f64::INFINITY, f64::min);
                let mut residuals: Vec<_> =
                    rest.iter().filter(|other| gap(other) <= 2.0 * nearest).map(residual).collect();
                let usual = median(&mut residuals).max(residual(&rest[rest.len() / 2]));
                let swirl = vortex.circulation.abs() / (TAU * reach);
                core_outliers
                    .extend((residual(suspect) > 3.0 * usual + 0.1 * swirl).then_some(suspect.position));
            }
        }
        core_outliers
    }

    /// An upper bound on the radius of vortex `n`, if the data do not resolve its core and so allow the smallest radius
    /// too.
    pub fn radius_bound(&self, model: &Model, n: usize) -> Option<f64> {
        /// This rise in χ² corresponds to three standard errors.
        const MAX_CHI_SQUARED: f64 = 9.0;
        let own = Model { vortices: vec![model.vortices[n]], ..*model };
        let bins = own.bins(self.samples, FIT_RADII, self.spacing, FINE);
        let tolerance = model.tolerance(&bins, self.noise);
        let limit = model.cost(&bins, tolerance) + MAX_CHI_SQUARED * model.variance(&bins, tolerance);
        let mut trial = model.clone();
        let mut is_allowed = |radius: f64| {
            trial.vortices[n].radius = radius;
            trial.cost(&bins, tolerance) <= limit
        };
        let Gaussian { radius, hole_radius, .. } = model.vortices[n];
        let larger = std::iter::successors(Some(radius), |radius| Some(1.02 * radius));
        (!bins.is_empty() && is_allowed(MIN_RADIUS * self.spacing))
            .then(|| larger.take_while(|&r| r < 3.0 * hole_radius && is_allowed(r)).last().unwrap_or(radius))
    }
}
