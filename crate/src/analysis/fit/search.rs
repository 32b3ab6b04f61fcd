//! Decides how many vortices there are. It adds a vortex at each unexplained peak, fits them all, and drops the
//! implausible ones.

use std::f64::consts::TAU;

use glam::DVec2;

use super::{
    model::{Accuracy, Bin, FINE, Gaussian, Model, ROUGH},
    peaks::Map,
};
use crate::{formats::survey::Sample, numerics::arithmetic::ordering::sort_by_value};

pub(super) const MAX_VORTICES: usize = 12;
const ROUNDS: usize = 3;

/// A vortex is fitted within this many core radii. A real one has more vorticity beyond, which is not part of its core.
pub(super) const FIT_RADII: f64 = 3.2;

/// A vortex below this fraction of the strongest circulation, or of the highest peak, is left to the search for weak
/// vortices.
pub(super) const WEAK_FRACTION: f64 = 0.05;

/// The largest [`Search::misfit`] of a plausible vortex. A shear layer has a misfit of 1.
const MAX_MISFIT: f64 = 0.15;

/// The smallest core radius, in cells of the survey.
pub(super) const MIN_RADIUS: f64 = 0.25;

#[derive(Clone, Copy)]
pub(super) struct Search<'a> {
    pub samples: &'a [Sample],
    pub spacing: f64,
    pub corners: [DVec2; 2],
    /// The standard deviation of the noise in each component of the velocity.
    pub noise: f64,
}

/// The vortices that dominate the survey whose vorticity is `map`.
pub(super) fn strong_vortices(search: Search<'_>, map: &Map) -> Model {
    let Search { samples, noise, .. } = search;
    let drift = samples.iter().map(|sample| DVec2::from(sample.velocity) / samples.len() as f64).sum();
    let (mut model, mut highest) = (Model { drift, vortices: Vec::new() }, 0.0f64);
    for _ in 0..ROUNDS {
        let mut guesses: Vec<Gaussian> = Vec::new();
        for (rank, guess) in map.without(&model.vortices).peaks(noise) {
            highest = highest.max(rank);
            let is_new = !guesses.iter().any(|other| overlap(other, &guess));
            if is_new && rank > WEAK_FRACTION * highest && guesses.len() + model.vortices.len() < MAX_VORTICES
            {
                guesses.push(guess);
            }
        }
        if guesses.is_empty() {
            break;
        }
        let trial =
            search.fit_and_prune(Model { vortices: [&model.vortices[..], &guesses].concat(), ..model });
        if trial.vortices.len() <= model.vortices.len() {
            break;
        }
        model = trial;
    }
    if model.vortices.is_empty() {
        // A core that fills the survey raises the estimate of the noise and hides its own peak, so try one central
        // vortex.
        let ([min, max], known) = (search.corners, map.values.iter().filter(|vorticity| !vorticity.is_nan()));
        let (circulation, radius) =
            (known.sum::<f64>() * map.spacing.powi(2), 0.3 * (max - min).min_element());
        let guess = Gaussian { centre: min.midpoint(max), circulation, radius, hole_radius: 0.0 };
        model = search.fit_and_prune(Model { vortices: vec![guess], ..model });
    }
    search.fit_whole_survey(search.merge_unresolved(model))
}

/// Whether two vortices are so close that they would have merged or cancelled.
pub(super) fn overlap(a: &Gaussian, b: &Gaussian) -> bool {
    a.centre.distance(b.centre) < (0.85 * (a.radius + b.radius)).max(1.3 * a.radius.max(b.radius))
}

/// The indices of the stronger and the weaker vortex in each pair, among `count` vortices sorted by decreasing
/// strength.
fn pairs(count: usize) -> impl Iterator<Item = (usize, usize)> {
    (1..count).flat_map(|weak| (0..weak).map(move |strong| (strong, weak)))
}

impl Search<'_> {
    pub fn refine(&self, model: &mut Model, radii: f64, accuracy: Accuracy) -> Vec<Bin> {
        model.vortices.iter_mut().for_each(|vortex| vortex.measure_hole(self.samples));
        let bins = model.bins(self.samples, radii, self.spacing, accuracy);
        model.refine(&bins, self.noise, MIN_RADIUS * self.spacing, accuracy);
        bins
    }

    /// Fits and prunes in turn, until three passes in a row remove no vortex.
    pub fn fit_and_prune(&self, mut model: Model) -> Model {
        let mut stable_passes = 0;
        while stable_passes < 3 && !model.vortices.is_empty() {
            let (bins, count) = (self.refine(&mut model, FIT_RADII, ROUGH), model.vortices.len());
            sort_by_value(&mut model.vortices, |vortex| -vortex.circulation.abs());
            self.prune(&mut model, &bins);
            stable_passes = if model.vortices.len() == count { stable_passes + 1 } else { 0 };
        }
        model
    }

    /// Removes implausible vortices from a model that is sorted by decreasing strength. Each call treats only one kind
    /// of fault, because each fault distorts the other vortices.
    fn prune(&self, model: &mut Model, bins: &[Bin]) {
        let ([min, max], count) = (self.corners, model.vortices.len());
        model.vortices.retain(|vortex| {
            vortex.centre.cmpgt(min).all()
                && vortex.centre.cmplt(max).all()
                && vortex.radius < 0.5 * (max - min).min_element()
        });
        let vortices = &mut model.vortices;
        if vortices.len() < count {
            return;
        }
        if let Some((strong, weak)) = pairs(count).find(|&(a, b)| overlap(&vortices[a], &vortices[b])) {
            vortices[strong].circulation += vortices.remove(weak).circulation;
            return;
        }
        let least = WEAK_FRACTION * vortices[0].circulation.abs();
        vortices.retain(|vortex| vortex.circulation.abs() > least);
        if vortices.len() == count {
            let misfits: Vec<_> =
                model.vortices.iter().map(|vortex| self.misfit(model, vortex, bins)).collect();
            // All vortices with a misfit over 1 go at once. Otherwise only the worst goes, if it is over the limit.
            let limit = misfits.iter().copied().fold(MAX_MISFIT, f64::max).min(1.0);
            let mut misfits = misfits.into_iter();
            model.vortices.retain(|_| misfits.next().is_some_and(|misfit| misfit < limit));
        }
    }

    /// The energy of the residual flow round a vortex, relative to the vortex's own. Averaging over sectors removes the
    /// noise. It is infinite unless data surround the vortex.
    fn misfit(&self, model: &Model, vortex: &Gaussian, bins: &[Bin]) -> f64 {
        let reach = vortex.reach(2.5, self.spacing);
        // The sums of the count, the residual and the vortex's velocity, in two rings of eight sectors.
        let mut sectors = [[(0.0, DVec2::ZERO, DVec2::ZERO); 2]; 8];
        let near = bins.iter().copied().filter(|bin| bin.position.distance(vortex.centre) < reach);
        for bin in model.without_worst(near.collect(), self.noise) {
            let offset = bin.position - vortex.centre;
            let turn = (8.0 * (offset.to_angle() / TAU + 1.0)) as usize % 8;
            let (count, residual, own) = &mut sectors[turn][usize::from(offset.length() > 0.6 * reach)];
            *count += bin.count;
            *residual += bin.count * (bin.velocity - model.velocity(bin.position));
            *own += bin.count * vortex.velocity(bin.position);
        }
        if sectors.iter().filter(|[inner, outer]| inner.0 + outer.0 > 0.0).count() < 7 {
            return f64::INFINITY;
        }
        let filled = || sectors.iter().flatten().filter(|sector| sector.0 > 0.0);
        let drift =
            filled().map(|sector| sector.1).sum::<DVec2>() / filled().map(|sector| sector.0).sum::<f64>();
        let left: f64 =
            filled().map(|(count, residual, _)| count * (residual / count - drift).length_squared()).sum();
        left / filled().map(|(count, _, own)| own.length_squared() / count).sum::<f64>()
    }

    /// Merges pairs of vortices that have few vectors between them, unless the surrounding data need both. Outliers in
    /// a core, and the filling of a hole, make false peaks.
    fn merge_unresolved(&self, mut model: Model) -> Model {
        while let Some(merged) = pairs(model.vortices.len()).find_map(|pair| self.merged(&model, pair)) {
            model = self.fit_and_prune(merged);
        }
        model
    }

    /// The model with one vortex in place of two, if they are close and one fits nearly as well.
    fn merged(&self, model: &Model, (strong, weak): (usize, usize)) -> Option<Model> {
        /// Two vortices are kept only if their cost is at most this fraction of one vortex's.
        const MAX_COST_RATIO: f64 = 0.7;
        let (a, b) = (model.vortices[strong], model.vortices[weak]);
        if a.centre.distance(b.centre) > 2.0 * (a.hole_radius + b.hole_radius) {
            return None;
        }
        let (bins, mut merged) = (model.bins(self.samples, FIT_RADII, self.spacing, ROUGH), model.clone());
        let share = b.circulation.abs() / (a.circulation.abs() + b.circulation.abs());
        let (centre, circulation) = (a.centre.lerp(b.centre, share), a.circulation + b.circulation);
        merged.vortices[strong] = Gaussian { centre, circulation, ..a };
        merged.vortices.remove(weak);
        merged.refine(&bins, self.noise, MIN_RADIUS * self.spacing, FINE);
        let tolerance = merged.tolerance(&bins, self.noise);
        let [two, one] =
            [model, &merged].map(|fit| fit.cost(&fit.without_worst(bins.clone(), self.noise), tolerance));
        (two > MAX_COST_RATIO * one).then_some(merged)
    }

    /// Fits the whole survey, which is more precise, if the cores do not contradict that (after Lepski's method).
    pub fn fit_whole_survey(&self, mut near: Model) -> Model {
        if near.vortices.is_empty() {
            return near;
        }
        let (bins, mut wide) = (self.refine(&mut near, FIT_RADII, FINE), near.clone());
        self.refine(&mut wide, f64::INFINITY, FINE);
        let (tolerance, unknowns) = (near.tolerance(&bins, self.noise), (2 + 4 * near.vortices.len()) as f64);
        let [best, other] = [&near, &wide].map(|model| model.cost(&bins, tolerance));
        // If both models are right, the rise in cost is a χ² with at most `unknowns` degrees of freedom.
        let allowed = (unknowns + 4.0 * (2.0 * unknowns).sqrt()) * near.variance(&bins, tolerance);
        if other - best < allowed { wide } else { near }
    }
}
