//! The number of nodes that the interaction of filaments needs.

use std::f64::consts::TAU;

use super::curves::InitialFilament;
use crate::numerics::filament::{
    dispersion::estimate,
    proximity::{self, Bounds},
};

/// The nodes in a length equal to the distance d to the nearest filament. The sum at a spacing h errs by about exp(-2πd/h).
const NODES_PER_DISTANCE: f64 = 2.5;

/// A wave cannot grow once it rotates faster than the strain rate and the orbit's rotation together. Each of those is
/// at most the sum of Γ/2πd². This multiple of that sum leaves a margin.
const STABLE_ROTATION: f64 = 2.5;

/// The nodes in the wavelength that rotates at that rate.
const NODES_PER_WAVE: f64 = 5.0;

/// Filaments whose boxes are this many of their lengths apart need few nodes for each other, so that gap stands for their
/// distance.
const FAR_LENGTHS: f64 = 0.5;

/// The nodes that each filament needs to resolve the velocity that the others induce, and to hold every wave that can grow on it.
pub(super) fn needed_nodes(
    filaments: &[InitialFilament],
    period: Option<f64>,
    ground: Option<f64>,
) -> Vec<f64> {
    let (mut nearest, mut strains) = (vec![f64::INFINITY; filaments.len()], vec![0.0; filaments.len()]);
    let mut interact = |p: usize, q: usize, distance: f64| {
        // Slender filaments that start closer are refused.
        if distance > 0.5 * (filaments[p].core.radius + filaments[q].core.radius) {
            nearest[p] = nearest[p].min(distance);
            strains[p] += filaments[q].circulation.abs() / (TAU * distance * distance);
        }
    };
    let boxes: Vec<_> =
        filaments.iter().map(|filament| (Bounds::new(&filament.curve), filament.curve.length())).collect();
    for (p, InitialFilament { curve, .. }) in filaments.iter().enumerate() {
        for (q, other) in filaments[..p].iter().enumerate() {
            let gap = boxes[p].0.distance(&boxes[q].0, period);
            let is_far = gap > FAR_LENGTHS * boxes[p].1.max(boxes[q].1);
            let distance = if is_far { gap } else { proximity::between(&other.curve, curve, period) };
            interact(p, q, distance);
            interact(q, p, distance);
        }
        ground.into_iter().for_each(|ground| interact(p, p, proximity::to_image(curve, ground)));
    }
    let needed = |(p, filament): (usize, &InitialFilament)| {
        let cutoff = filament.core.after(filament.circulation, 1.0, 0.0).swirl_cutoff();
        // Find the k at which the self-induced rotation Γk²D/4π reaches that rate. It may never do so,
        // so the search ends at ka = 1.5.
        let target = 2.0 * TAU * STABLE_ROTATION * strains[p] / filament.circulation.abs();
        let k = (0..20).fold(1.0 / cutoff, |k, _| (target / estimate(k * cutoff)).sqrt().min(1.3 / cutoff));
        filament.curve.length() * (NODES_PER_DISTANCE / nearest[p]).max(NODES_PER_WAVE * k / TAU)
    };
    filaments.iter().enumerate().map(needed).collect()
}
