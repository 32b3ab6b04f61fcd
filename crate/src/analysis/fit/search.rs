//! Decides how many vortices there are: adds the peaks of what is unexplained, fits, and drops what is no vortex.

use std::f64::consts::TAU;

use glam::DVec2;

use super::{
    model::{Bin, Care, FINE, Gaussian, Model, ROUGH},
    peaks::Map,
};
use crate::formats::survey::Sample;

const MAX_VORTICES: usize = 12;
const ROUNDS: usize = 3;

/// The radii within which a vortex is fitted. A real one has vorticity beyond, which is not its core's.
pub(super) const NEAR: f64 = 3.2;

/// The part of the strongest circulation, and of the highest peak, below which a vortex is left out.
const WEAKEST: f64 = 0.05;

/// The energy of the smooth flow that the fit leaves round a vortex, over the vortex's own. In a shear layer it is 1.
const WORST_MISFIT: f64 = 0.15;

struct Search<'a> {
    samples: &'a [Sample],
    spacing: f64,
    corners: [DVec2; 2],
    noise: f64,
}

/// `noise` is that of each component of the velocity.
pub(super) fn search(samples: &[Sample], map: &Map, noise: f64) -> Model {
    let search = Search { samples, spacing: map.spacing, corners: map.corners(), noise };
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
    search.widen(model)
}

/// Vortices this close would have merged, or cancelled.
fn overlap(a: &Gaussian, b: &Gaussian) -> bool {
    a.centre.distance(b.centre) < (0.85 * (a.radius + b.radius)).max(1.3 * a.radius.max(b.radius))
}

impl Search<'_> {
    fn refine(&self, model: &mut Model, radii: f64, care: Care) -> Vec<Bin> {
        let bins = model.bins(self.samples, radii, self.spacing, care);
        model.refine(&bins, self.noise, 0.25 * self.spacing, care);
        bins
    }

    /// Fits and prunes in turn, until the vortices that are left are sound and their regions have stopped changing.
    fn settle(&self, mut model: Model) -> Model {
        let mut calm = 0;
        while calm < 3 && !model.vortices.is_empty() {
            let (bins, count) = (self.refine(&mut model, NEAR, ROUGH), model.vortices.len());
            model.vortices.sort_by(|a, b| b.circulation.abs().total_cmp(&a.circulation.abs()));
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
        let mut pairs = (1..count).flat_map(|weak| (0..weak).map(move |strong| (strong, weak)));
        if let Some((strong, weak)) = pairs.find(|&(a, b)| overlap(&vortices[a], &vortices[b])) {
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
        for bin in bins.iter().filter(|bin| bin.position.distance(vortex.centre) < reach) {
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

    /// Fits the whole survey, which is more precise, if the cores do not contradict that (after Lepski's method).
    fn widen(&self, mut near: Model) -> Model {
        if near.vortices.is_empty() {
            return near;
        }
        let (bins, mut wide) = (self.refine(&mut near, NEAR, FINE), near.clone());
        self.refine(&mut wide, f64::INFINITY, FINE);
        let (tolerance, unknowns) = (near.tolerance(&bins, self.noise), (2 + 4 * near.vortices.len()) as f64);
        let [best, other] = [&near, &wide].map(|model| model.cost(&bins, tolerance));
        // By chance alone, the rise is a χ² with at most so many degrees of freedom.
        let allowed = (unknowns + 4.0 * (2.0 * unknowns).sqrt()) * best / (2 * bins.len()) as f64;
        if other - best < allowed { wide } else { near }
    }
}
