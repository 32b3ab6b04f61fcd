//! The direct sum at a few particles, which sets the units of a multipole sum's errors and measures them.

use super::{Detail, Induced, Particle, Sum, tree::Tree};
use crate::numerics::grid::LANES;

pub(super) struct ErrorSample {
    /// For each sampled particle on this rank, its index in the sample and among the rank's particles.
    own: Vec<[usize; 2]>,
    pub exact: Induced,
}

impl ErrorSample {
    /// Takes the number of particles on each rank.
    pub fn new(sum: &Sum, counts: &[usize]) -> Self {
        let (Sum { ranks, tree, units, .. }, len) = (sum, counts.iter().sum::<usize>());
        let (count, first) = (LANES.min(len), counts[..ranks.rank()].iter().sum::<usize>());
        // The golden ratio keeps the sample out of step with any symmetry of the flow.
        let place = |n: usize| ((n as f64 + (0.618 * n as f64).fract()) * len as f64 / count as f64) as usize;
        let own = (0..count)
            .map(|n| [n, place(n).wrapping_sub(first)])
            .filter(|[_, row]| *row < counts[ranks.rank()]);
        let target = |[_, row]: [usize; 2]| Particle {
            position: tree.points[row].position * units.length,
            core: (2.0 * tree.spreads[row]).sqrt() * units.length,
            ..Particle::default()
        };
        let targets = ranks.concatenate(own.clone().map(|point| target(point).numbers()).collect());
        let targets =
            Tree::new(&targets.iter().map(Particle::from_numbers).collect::<Vec<_>>(), *units, LANES);
        let with_gradient = if sum.plan.options.dimensions == 3 { Detail::Motion } else { Detail::All };
        Self {
            own: own.map(|[n, row]| [n, tree.points[row].index]).collect(),
            exact: sum.sum_over_ranks(&targets, with_gradient, (sum.direct_rule(), 1.0)),
        }
    }

    /// The rms error of the `induced` velocity at the sampled particles, relative to its rms.
    pub fn error(&self, sum: &Sum, induced: &Induced) -> f64 {
        let (mut error, mut size) = (0.0, f64::MIN_POSITIVE);
        for &[n, particle] in &self.own {
            error += self.exact.velocity(n).distance_squared(induced.velocity(particle));
            size += self.exact.velocity(n).length_squared();
        }
        let [error, size] = sum.ranks.sum([error, size]);
        (error / size).sqrt()
    }
}
