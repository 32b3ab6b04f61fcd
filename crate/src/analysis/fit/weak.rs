//! Vortices too weak for the joint search. Each is fitted alone, to the flow that the strong ones leave unexplained.

use glam::DVec2;

use super::{
    model::{FINE, Gaussian, Model},
    peaks::Map,
    search::{FIT_RADII, MAX_VORTICES, Search, WEAK_FRACTION, overlap},
};
use crate::formats::survey::Survey;

/// Below this fraction of the strongest circulation, a vortex cannot be told from the errors in the fit of the strong
/// ones.
const MIN_FRACTION: f64 = 1e-3;

/// The fall in χ² that a vortex must bring. χ² uses the scatter of the nearby vectors, which may be far above the
/// survey's average.
const SIGNIFICANT: f64 = 100.0;

/// The most peaks that are tried.
const TRIALS: usize = 24;

/// Adds the weak vortices to `strong`. It also returns the positions of the notable peaks that were left out, the
/// highest first.
pub(super) fn add(search: Search<'_>, survey: &Survey, strong: Model) -> (Model, Vec<DVec2>) {
    let strongest = strong.vortices.iter().fold(0.0, |most, vortex| vortex.circulation.abs().max(most));
    let (mut weak, mut tried, mut left_out) = (Vec::new(), strong.vortices.clone(), Vec::new());
    for (_, guess) in Map::of_residual(survey, &strong, &|_| f64::INFINITY).peaks(search.noise) {
        let is_tried = tried.iter().any(|other| overlap(other, &guess));
        if is_tried
            || guess.circulation.abs() < MIN_FRACTION * strongest
            || tried.len() == strong.vortices.len() + TRIALS
        {
            continue;
        }
        tried.push(guess);
        let known = Model { vortices: [&strong.vortices[..], &weak].concat(), ..strong };
        let is_new = |found: &Gaussian| {
            found.circulation.abs() > MIN_FRACTION * strongest
                && !known.vortices.iter().any(|other| overlap(other, found))
        };
        match fit_alone(search, &known, guess).filter(is_new) {
            Some(found) if known.vortices.len() < MAX_VORTICES => weak.push(found),
            found if found.is_some() || guess.circulation.abs() > WEAK_FRACTION * strongest => {
                left_out.push(guess.centre)
            }
            _ => {}
        }
    }
    if weak.is_empty() {
        return (strong, left_out);
    }
    // The weak and the strong vortices have biased each other's fits, so fit both again.
    let without_weak =
        Model { drift: DVec2::ZERO, vortices: weak.clone() }.subtracted(search.samples.iter().copied());
    let mut model = Search { samples: &without_weak, ..search }.fit_whole_survey(strong);
    for (n, &vortex) in weak.iter().enumerate() {
        let others = Model { vortices: [&model.vortices[..], &weak[n + 1..]].concat(), ..model };
        model.vortices.push(fit_alone(search, &others, vortex).unwrap_or(vortex));
    }
    (model, left_out)
}

/// Fits one vortex with a drift of its own, which absorbs the local error of the `known` vortices.
fn fit_alone(search: Search<'_>, known: &Model, guess: Gaussian) -> Option<Gaussian> {
    let reach = guess.reach(3.0 * FIT_RADII, search.spacing);
    let near =
        search.samples.iter().copied().filter(|sample| guess.centre.distance(sample.position.into()) < reach);
    let search = Search { samples: &known.subtracted(near), ..search };
    let mut alone = search.fit_and_prune(Model { drift: DVec2::ZERO, vortices: vec![guess] });
    alone.vortices.first()?;
    let bins = search.refine(&mut alone, FIT_RADII, FINE);
    let (tolerance, mut without) =
        (alone.tolerance(&bins, search.noise), Model { vortices: Vec::new(), ..alone });
    without.refine(&bins, search.noise, 0.0, FINE);
    let gain = without.cost(&bins, tolerance) - alone.cost(&bins, tolerance);
    (gain > SIGNIFICANT * alone.variance(&bins, tolerance)).then(|| alone.vortices[0])
}
