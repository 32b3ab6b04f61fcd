//! Decides how many vortices there are: adds the peaks of what is unexplained, fits, and drops what is no vortex.

use std::f64::consts::TAU;

use glam::DVec2;

use super::{
    model::{Bin, Care, FINE, Gaussian, Model, ROUGH},
    peaks::Map,
};
use crate::{formats::survey::Sample, numerics::arithmetic::ordering::sort_by_value};

pub(super) const MAX_VORTICES: usize = 12;
const ROUNDS: usize = 3;

/// The radii within which a vortex is fitted. A real one has vorticity beyond, which is not its core's.
pub(super) const NEAR: f64 = 3.2;

/// The part of the strongest circulation, and of the highest peak, below which a vortex waits for the
/// search for weak ones.
pub(super) const WEAKEST: f64 = 0.05;

/// The energy of the smooth flow that the fit leaves round a vortex, over the vortex's own. In a shear layer it is 1.
const WORST_MISFIT: f64 = 0.15;

/// The least core radius, in cells of the survey.
pub(super) const THINNEST: f64 = 0.25;

#[derive(Clone, Copy)]
pub(super) struct Search<'a> {
    pub samples: &'a [Sample],
    pub spacing: f64,
    pub corners: [DVec2; 2],
    /// That of each component of the velocity.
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
            if is_new && rank > WEAKEST * highest && guesses.len() + model.vortices.len() < MAX_VORTICES {
                guesses.push(guess);
            }
        }
        if guesses.is_empty() {
            break;
        }
        let trial = search.settle(Model { vortices: [&model.vortices[..], &guesses].concat(), ..model });
        if trial.vortices.len() <= model.vortices.len() {
            break;
        }
        model = trial;
    }
    if model.vortices.is_empty() {
        // A core that fills the survey leaves no quiet part for its peak to stand out of.
        let ([min, max], known) = (search.corners, map.values.iter().filter(|vorticity| !vorticity.is_nan()));
        let (circulation, radius) =
            (known.sum::<f64>() * map.spacing.powi(2), 0.3 * (max - min).min_element());
        let guess = Gaussian { centre: min.midpoint(max), circulation, radius, hole: 0.0 };
        model = search.settle(Model { vortices: vec![guess], ..model });
    }
    search.widen(search.join_unseen(model))
}

/// Vortices this close would have merged, or cancelled.
pub(super) fn overlap(a: &Gaussian, b: &Gaussian) -> bool {
    a.centre.distance(b.centre) < (0.85 * (a.radius + b.radius)).max(1.3 * a.radius.max(b.radius))
}

/// The numbers of the stronger and the weaker in each pair, among so many vortices by falling strength.
fn pairs(count: usize) -> impl Iterator<Item = (usize, usize)> {
    (1..count).flat_map(|weak| (0..weak).map(move |strong| (strong, weak)))
}

impl Search<'_> {
    pub fn refine(&self, model: &mut Model, radii: f64, care: Care) -> Vec<Bin> {
        model.vortices.iter_mut().for_each(|vortex| vortex.measure_hole(self.samples));
        let bins = model.bins(self.samples, radii, self.spacing, care);
        model.refine(&bins, self.noise, THINNEST * self.spacing, care);
        bins
    }

    /// Fits and prunes in turn, until the vortices that are left are sound and their regions have stopped changing.
    pub fn settle(&self, mut model: Model) -> Model {
        let mut calm = 0;
        while calm < 3 && !model.vortices.is_empty() {
            let (bins, count) = (self.refine(&mut model, NEAR, ROUGH), model.vortices.len());
            sort_by_value(&mut model.vortices, |vortex| -vortex.circulation.abs());
            self.prune(&mut model, &bins);
            calm = if model.vortices.len() == count { calm + 1 } else { 0 };
        }
        model
    }

    /// The vortices are by falling strength. Only one kind of fault goes at a time, since each distorts the rest.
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
        let least = WEAKEST * vortices[0].circulation.abs();
        vortices.retain(|vortex| vortex.circulation.abs() > least);
        if vortices.len() == count {
            let misfits: Vec<_> =
                model.vortices.iter().map(|vortex| self.misfit(model, vortex, bins)).collect();
            // The hopeless go together, and the doubtful one by one.
            let bar = misfits.iter().copied().fold(WORST_MISFIT, f64::max).min(1.0);
            let mut misfits = misfits.into_iter();
            model.vortices.retain(|_| misfits.next().is_some_and(|misfit| misfit < bar));
        }
    }

    /// See [`WORST_MISFIT`]. Averages over sectors take the noise out. It is infinite unless data surround the vortex.
    fn misfit(&self, model: &Model, vortex: &Gaussian, bins: &[Bin]) -> f64 {
        let reach = vortex.reach(2.5, self.spacing);
        // The count, the miss and the vortex's velocity, in two rings of eight.
        let mut sectors = [[(0.0, DVec2::ZERO, DVec2::ZERO); 2]; 8];
        let near = bins.iter().copied().filter(|bin| bin.position.distance(vortex.centre) < reach);
        for bin in model.without_worst(near.collect(), self.noise) {
            let offset = bin.position - vortex.centre;
            let turn = (8.0 * (offset.to_angle() / TAU + 1.0)) as usize % 8;
            let (count, miss, own) = &mut sectors[turn][usize::from(offset.length() > 0.6 * reach)];
            *count += bin.count;
            *miss += bin.count * (bin.velocity - model.velocity(bin.position));
            *own += bin.count * vortex.velocity(bin.position);
        }
        if sectors.iter().filter(|[inner, outer]| inner.0 + outer.0 > 0.0).count() < 7 {
            return f64::INFINITY;
        }
        let filled = || sectors.iter().flatten().filter(|sector| sector.0 > 0.0);
        let drift =
            filled().map(|sector| sector.1).sum::<DVec2>() / filled().map(|sector| sector.0).sum::<f64>();
        let left: f64 =
            filled().map(|(count, miss, _)| count * (miss / count - drift).length_squared()).sum();
        left / filled().map(|(count, _, own)| own.length_squared() / count).sum::<f64>()
    }

    /// Makes one of two vortices that have few vectors between them, unless the data round them need both. Wild vectors
    /// in a core, and the filling of a hole, have peaks that the flow has not.
    fn join_unseen(&self, mut model: Model) -> Model {
        while let Some(joined) = pairs(model.vortices.len()).find_map(|pair| self.joined(&model, pair)) {
            model = self.settle(joined);
        }
        model
    }

    /// The model with one vortex in place of two, if they are that close and one does nearly as well.
    fn joined(&self, model: &Model, (strong, weak): (usize, usize)) -> Option<Model> {
        /// Two vortices must leave at most this part of the cost that one does.
        const WORTH_TWO: f64 = 0.7;
        let (a, b) = (model.vortices[strong], model.vortices[weak]);
        if a.centre.distance(b.centre) > 2.0 * (a.hole + b.hole) {
            return None;
        }
        let (bins, mut joined) = (model.bins(self.samples, NEAR, self.spacing, ROUGH), model.clone());
        let share = b.circulation.abs() / (a.circulation.abs() + b.circulation.abs());
        let (centre, circulation) = (a.centre.lerp(b.centre, share), a.circulation + b.circulation);
        joined.vortices[strong] = Gaussian { centre, circulation, ..a };
        joined.vortices.remove(weak);
        joined.refine(&bins, self.noise, THINNEST * self.spacing, FINE);
        let tolerance = joined.tolerance(&bins, self.noise);
        let [two, one] =
            [model, &joined].map(|fit| fit.cost(&fit.without_worst(bins.clone(), self.noise), tolerance));
        (two > WORTH_TWO * one).then_some(joined)
    }

    /// Fits the whole survey, which is more precise, if the cores do not contradict that (after Lepski's method).
    pub fn widen(&self, mut near: Model) -> Model {
        if near.vortices.is_empty() {
            return near;
        }
        let (bins, mut wide) = (self.refine(&mut near, NEAR, FINE), near.clone());
        self.refine(&mut wide, f64::INFINITY, FINE);
        let (tolerance, unknowns) = (near.tolerance(&bins, self.noise), (2 + 4 * near.vortices.len()) as f64);
        let [best, other] = [&near, &wide].map(|model| model.cost(&bins, tolerance));
        // By chance alone, the rise is a χ² with at most so many degrees of freedom.
        let allowed = (unknowns + 4.0 * (2.0 * unknowns).sqrt()) * near.variance(&bins, tolerance);
        if other - best < allowed { wide } else { near }
    }
}
