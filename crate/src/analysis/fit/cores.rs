//! How far the vectors in each fitted core can be trusted: which are strays, and whether they fix its radius.

use std::f64::consts::TAU;

use glam::DVec2;

use super::{
    model::{FINE, Gaussian, Model},
    search::{NEAR, Search, THINNEST},
};
use crate::{
    formats::survey::{Sample, median},
    numerics::arithmetic::ordering::sort_by_value,
};

impl Search<'_> {
    /// The places of the few vectors in each core that the model misses by far more than it does their neighbours.
    /// Beside a gap or one another, such vectors pass the median test, and they would decide the radius.
    pub fn strays(&self, model: &Model) -> Vec<[f64; 2]> {
        const MOST: usize = 6;
        let mut strays = Vec::new();
        for vortex in &model.vortices {
            let distance = |sample: &Sample| vortex.centre.distance(sample.position.into());
            let reach = vortex.reach(NEAR, self.spacing);
            let mut near =
                model.subtracted(self.samples.iter().copied().filter(|sample| distance(sample) < reach));
            let miss = |sample: &Sample| DVec2::from(sample.velocity).length();
            sort_by_value(&mut near, |sample| -miss(sample));
            let (suspects, rest) = near.split_at(MOST.min(near.len() / 4));
            for suspect in suspects.iter().filter(|suspect| distance(suspect) < 0.5 * reach) {
                let gap = |other: &Sample| DVec2::from(other.position).distance(suspect.position.into());
                let nearest = rest.iter().map(gap).fold(f64::INFINITY, f64::min);
                let mut misses: Vec<_> =
                    rest.iter().filter(|other| gap(other) <= 2.0 * nearest).map(miss).collect();
                let usual = median(&mut misses).max(miss(&rest[rest.len() / 2]));
                let swirl = vortex.circulation.abs() / (TAU * reach);
                strays.extend((miss(suspect) > 3.0 * usual + 0.1 * swirl).then_some(suspect.position));
            }
        }
        strays
    }

    /// The largest radius that the data allow the vortex `n`, if they allow the thinnest too.
    pub fn radius_bound(&self, model: &Model, n: usize) -> Option<f64> {
        /// Three standard errors.
        const ALLOWED: f64 = 9.0;
        let own = Model { vortices: vec![model.vortices[n]], ..*model };
        let bins = own.bins(self.samples, NEAR, self.spacing, FINE);
        let tolerance = model.tolerance(&bins, self.noise);
        let limit = model.cost(&bins, tolerance) + ALLOWED * model.variance(&bins, tolerance);
        let mut trial = model.clone();
        let mut is_allowed = |radius: f64| {
            trial.vortices[n].radius = radius;
            trial.cost(&bins, tolerance) <= limit
        };
        let Gaussian { radius, hole, .. } = model.vortices[n];
        let larger = std::iter::successors(Some(radius), |radius| Some(1.02 * radius));
        (!bins.is_empty() && is_allowed(THINNEST * self.spacing))
            .then(|| larger.take_while(|&r| r < 3.0 * hole && is_allowed(r)).last().unwrap_or(radius))
    }
}
