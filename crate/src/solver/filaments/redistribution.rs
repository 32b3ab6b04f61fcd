//! The filtering and the redistribution of the nodes, between steps.

use std::f64::consts::PI;

use super::{Flow, Model, Unknowns, dispersive::RESOLVED_PHASE, separation::Separation, shape::Shape};
use crate::{
    case::{
        spec::{Equation, Filter},
        start::MAX_NODES,
    },
    numerics::filament::curve::Curve,
    solver::StepError,
};

/// Nodes are redistributed once their spacing varies by this factor, or has grown by it.
pub(super) const MAX_SPACING_RATIO: f64 = 1.4;

/// Sliding nodes stay evenly spaced except for time-stepping errors. They are redistributed once those reach this
/// factor.
const MAX_SLIDING_SPACING_RATIO: f64 = 1.05;

/// Nodes are added where a filament turns by more than this many radians from one node to the next.
const MAX_TURN: f64 = 0.2;

/// The `dispersive` equation also keeps this many nodes in the distance to the nearest filament, which gives the
/// strain to 0.2%.
const NODES_PER_GAP: f64 = 1.75;

/// The `dispersive` equation adds no nodes once they are within this many core radii of each other.
pub(super) const MIN_SPACING: f64 = 0.75;

impl Filter {
    /// The transfer function of Winckelmans 2005 eq 21-24, applied a number of `times` that need not be whole.
    fn gain(self, phase: f64, times: f64) -> f64 {
        libm::pow(1.0 - libm::sin(0.5 * phase).powi(2 * self.order as i32), times * self.passes as f64)
    }

    fn apply(self, curve: &mut Curve, times: f64) {
        let removed = curve.spectrum().apply(|phase| (1.0 - self.gain(phase, times)).into());
        curve.nodes.iter_mut().zip(removed).for_each(|(node, removed)| *node -= removed);
    }
}

/// The curve on `count` evenly spaced nodes. For the `dispersive` equation it is upsampled first, since a polynomial
/// between the nodes would weaken waves only four nodes long.
pub(super) fn evened(curve: &Curve, count: usize, equation: Equation) -> Curve {
    if equation == Equation::Dispersive {
        curve.upsampled(4 * curve.nodes.len()).evened(count)
    } else {
        curve.evened(count)
    }
}

impl Model {
    /// Filters the nodes in proportion to the step, which is `steps` full steps long, so that a shortened step filters
    /// less.
    pub(super) fn apply_filter(&self, unknowns: &mut [Unknowns], steps: f64) {
        if let Some(filter) = self.settings.filter {
            let times = steps / filter.every as f64;
            unknowns.iter_mut().for_each(|unknowns| filter.apply(&mut unknowns.curve, times));
        }
    }

    /// Whether filament `p` needs more nodes for its bends, or for its neighbours.
    fn is_coarse(&self, p: usize, shape: &Shape, [nearest, strain]: [f64; 2]) -> bool {
        let (tube, longest) = (&self.tubes[p], shape.spacing[1]);
        // Detail finer than the core means nothing, and the cost goes as the square of the nodes.
        let Some(law) = &shape.law else {
            let may_refine = longest > 0.5 * shape.core.radius && longest > 0.3 * tube.initial_spacing;
            return may_refine && longest * shape.peak_curvature() > MAX_TURN;
        };
        // This is the spacing that a run with the default number of nodes would have.
        let spacing = longest * tube.fineness;
        // A wave can grow as long as it rotates at less than twice the rate of strain.
        let rotation = (tube.circulation * shape.rotation(law, RESOLVED_PHASE / tube.fineness.max(1.0)))
            .abs()
            / (4.0 * PI);
        let is_sharp = spacing.max(0.5 * longest) * shape.peak_curvature() > MAX_TURN;
        spacing > MIN_SPACING * shape.core.radius
            && (is_sharp
                || NODES_PER_GAP * spacing > nearest
                || (tube.fineness >= 1.0 && rotation < 2.0 * strain))
    }

    /// The filaments on new nodes, if any needs them.
    pub(super) fn redistributed(
        &self,
        flow: &Flow,
        separation: &Separation,
    ) -> Result<Option<Vec<Unknowns>>, StepError> {
        let new_count = |p: usize| {
            let shape = &flow.shapes[p];
            let (count, wanted) = (shape.tangents.len(), shape.length / self.tubes[p].initial_spacing);
            let grown = (wanted > MAX_SPACING_RATIO * count as f64)
                .then(|| (wanted.min(2.0 * MAX_NODES as f64) as usize).next_multiple_of(8));
            let refined = (self.settings.refine && self.is_coarse(p, shape, separation.neighbours[p]))
                .then(|| (count * 3 / 2).next_multiple_of(8));
            let unevenness = shape.spacing[1] / shape.spacing[0];
            let is_uneven = if shape.law.is_some() {
                unevenness > MAX_SLIDING_SPACING_RATIO
            } else {
                self.settings.redistribute && unevenness > MAX_SPACING_RATIO
            };
            refined.or(grown).filter(|_| self.settings.redistribute).or(is_uneven.then_some(count))
        };
        let counts: Vec<_> = (0..self.tubes.len()).map(new_count).collect();
        if counts.iter().all(Option::is_none) {
            return Ok(None);
        }
        let total: usize =
            counts.iter().zip(&flow.shapes).map(|(count, shape)| count.unwrap_or(shape.tangents.len())).sum();
        if total as u64 > MAX_NODES {
            return Err(StepError::TooManyNodes { limit: MAX_NODES });
        }
        let mut unknowns = flow.unknowns.clone();
        for (Unknowns { curve, .. }, count) in unknowns.iter_mut().zip(counts) {
            count.into_iter().for_each(|count| *curve = evened(curve, count, self.settings.equation));
        }
        Ok(Some(unknowns))
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::TAU;

    use glam::DVec3;

    use super::*;
    use crate::numerics::arithmetic::random::uniform;

    #[test]
    fn the_filter_has_the_papers_range() {
        for (part, gain) in [(0.1, 0.981_013), (0.2, 0.745_922), (0.4, 0.017_119_1)] {
            assert!((Filter::default().gain(part * PI, 1.0) - gain).abs() < 1e-6);
        }
    }

    #[test]
    fn the_filter_is_the_iterated_stencil() {
        let rough = |along: f64| {
            DVec3::new(2.0 * along, (TAU * along).sin(), 0.0) + 0.1 * uniform(5, &[along.to_bits()])
        };
        let mut fast = Curve::sample(30, 2.0, rough);
        let mut plain = fast.clone();
        Filter { order: 3, passes: 4, every: 1 }.apply(&mut fast, 1.0);
        let stencil = |f: &Curve| Curve {
            nodes: (0..30).map(|n| -0.25 * (f.node(n + 1) - 2.0 * f.node(n) + f.node(n - 1))).collect(),
            period: 0.0,
        };
        for _ in 0..4 {
            let removed = stencil(&stencil(&stencil(&plain)));
            plain.nodes.iter_mut().zip(removed.nodes).for_each(|(node, removed)| *node -= removed);
        }
        assert!(fast.nodes.iter().zip(plain.nodes).all(|(a, b)| a.distance(b) < 1e-13));
    }
}
