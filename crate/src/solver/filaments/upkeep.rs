//! What is done to the nodes between steps: filtering and redistribution.

use std::f64::consts::PI;

use super::{Flow, Model, Unknowns, contact::Contact, dispersive::RESOLVED, shape::Shape};
use crate::{
    case::{
        spec::{Equation, Filter},
        start::MAX_NODES,
    },
    numerics::filament::curve::Curve,
    solver::StepError,
};

/// Nodes are redistributed once their spacing varies by this factor, or has grown by it.
pub(super) const UNEVEN: f64 = 1.4;

/// Sliding nodes stay even but for the errors of the steps, which may add up to this factor.
const DRIFTED: f64 = 1.05;

/// Nodes are added where a filament turns by this many radians between two.
const SHARP: f64 = 0.2;

/// The `dispersive` equation also keeps this many nodes in the distance to the nearest filament, which gives the
/// strain to 0.2%.
const CLEARANCE: f64 = 1.75;

/// It adds none once they are this many core radii apart.
pub(super) const FINEST: f64 = 0.75;

impl Filter {
    /// Winckelmans 2005 eq 21-24, as the transfer function of so many `times`, which need not be whole.
    fn gain(self, phase: f64, times: f64) -> f64 {
        libm::pow(1.0 - libm::sin(0.5 * phase).powi(2 * self.order as i32), times * self.passes as f64)
    }

    fn apply(self, curve: &mut Curve, times: f64) {
        let removed = curve.spectrum().apply(|phase| (1.0 - self.gain(phase, times)).into());
        curve.nodes.iter_mut().zip(removed).for_each(|(node, removed)| *node -= removed);
    }
}

/// The `dispersive` equation resolves waves of four nodes, which a polynomial between the nodes would weaken.
pub(super) fn evened(curve: &Curve, count: usize, equation: Equation) -> Curve {
    if equation == Equation::Dispersive {
        curve.upsampled(4 * curve.nodes.len()).evened(count)
    } else {
        curve.evened(count)
    }
}

impl Model {
    /// Applies the filter's share for a step that is `steps` whole ones long, so that a step cut short filters less.
    pub(super) fn smooth(&self, unknowns: &mut [Unknowns], steps: f64) {
        if let Some(filter) = self.filter {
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
            return may_refine && longest * shape.peak_curvature() > SHARP;
        };
        // The spacing that a run from the default nodes would have.
        let spacing = longest * tube.fineness;
        // A wave can grow while it turns at less than twice the strain.
        let rotation =
            (tube.circulation * shape.rotation(law, RESOLVED / tube.fineness.max(1.0))).abs() / (4.0 * PI);
        let is_sharp = spacing.max(0.5 * longest) * shape.peak_curvature() > SHARP;
        spacing > FINEST * shape.core.radius
            && (is_sharp
                || CLEARANCE * spacing > nearest
                || (tube.fineness >= 1.0 && rotation < 2.0 * strain))
    }

    /// The filaments on new nodes, if any needs them.
    pub(super) fn redistributed(
        &self,
        flow: &Flow,
        contact: &Contact,
    ) -> Result<Option<Vec<Unknowns>>, StepError> {
        let new_count = |p: usize| {
            let shape = &flow.shapes[p];
            let (count, wanted) = (shape.tangents.len(), shape.length / self.tubes[p].initial_spacing);
            let grown = (wanted > UNEVEN * count as f64)
                .then(|| (wanted.min(2.0 * MAX_NODES as f64) as usize).next_multiple_of(8));
            let refined = (self.refine && self.is_coarse(p, shape, contact.neighbours[p]))
                .then(|| (count * 3 / 2).next_multiple_of(8));
            let unevenness = shape.spacing[1] / shape.spacing[0];
            let is_uneven = if shape.law.is_some() {
                unevenness > DRIFTED
            } else {
                self.redistribute && unevenness > UNEVEN
            };
            refined.or(grown).filter(|_| self.redistribute).or(is_uneven.then_some(count))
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
            count.into_iter().for_each(|count| *curve = evened(curve, count, self.equation));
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
