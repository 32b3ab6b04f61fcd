//! What is done to the nodes between steps: filtering and redistribution.

use super::{Flow, Model, Unknowns};
use crate::{
    case::{spec::Filter, strands::MAX_NODES},
    numerics::curve::Curve,
};

/// Nodes are redistributed once their spacing varies by this factor, or has grown by it.
pub(super) const UNEVEN: f64 = 1.4;

/// Unless the case fixes their number, nodes are added where a filament turns by this many radians between two.
const SHARP: f64 = 0.2;

impl Filter {
    /// Winckelmans 2005 eq 21-24, as its transfer function.
    fn gain(self, phase: f64) -> f64 {
        (1.0 - libm::sin(0.5 * phase).powi(2 * self.order as i32)).powi(self.passes as i32)
    }

    fn apply(self, curve: &mut Curve) {
        let removed = curve.spectrum().apply(|phase| (1.0 - self.gain(phase)).into());
        curve.nodes.iter_mut().zip(removed).for_each(|(node, removed)| *node -= removed);
    }
}

impl Model {
    /// Applies the filter, if it is due at the end of step number `step`.
    pub(super) fn smooth(&self, unknowns: &mut [Unknowns], step: u64) {
        if let Some(filter) = self.filter.filter(|filter| step.is_multiple_of(filter.every)) {
            unknowns.iter_mut().for_each(|unknowns| filter.apply(&mut unknowns.curve));
        }
    }

    /// The filaments on new nodes, if any needs them.
    pub(super) fn redistributed(&self, flow: &Flow) -> Result<Option<Vec<Unknowns>>, String> {
        let new_count = |p: usize| {
            let (shape, initial) = (&flow.shapes[p], self.tubes[p].initial_spacing);
            let (count, wanted) = (shape.tangents.len(), shape.length / initial);
            let grown = (wanted > UNEVEN * count as f64)
                .then(|| (wanted.min(2.0 * MAX_NODES as f64) as usize).next_multiple_of(8));
            let (core, [shortest, longest]) = (shape.core.radius, shape.spacing);
            // Detail finer than the core means nothing, and the cost goes as the square of the nodes.
            let may_refine = self.refine && longest > 0.5 * core && longest > 0.3 * initial;
            let refined = (may_refine && longest * shape.peak_curvature() > SHARP)
                .then(|| (count * 3 / 2).next_multiple_of(8));
            refined.or(grown).or((longest > UNEVEN * shortest).then_some(count)).filter(|_| self.redistribute)
        };
        let counts: Vec<_> = (0..self.tubes.len()).map(new_count).collect();
        if counts.iter().all(Option::is_none) {
            return Ok(None);
        }
        let total: usize =
            counts.iter().zip(&flow.shapes).map(|(count, shape)| count.unwrap_or(shape.tangents.len())).sum();
        if total as u64 > MAX_NODES {
            return Err(format!(
                "the filaments have stretched past the limit of {MAX_NODES} nodes. Lower time.end or solver.nodes"
            ));
        }
        let mut unknowns = flow.unknowns.clone();
        for (Unknowns { curve, .. }, count) in unknowns.iter_mut().zip(counts) {
            count.into_iter().for_each(|count| *curve = curve.evened(count));
        }
        Ok(Some(unknowns))
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::{PI, TAU};

    use glam::DVec3;

    use super::*;
    use crate::numerics::random::uniform;

    #[test]
    fn the_filter_has_the_papers_range() {
        for (part, gain) in [(0.1, 0.981_013), (0.2, 0.745_922), (0.4, 0.017_119_1)] {
            assert!((Filter::default().gain(part * PI) - gain).abs() < 1e-6);
        }
    }

    #[test]
    fn the_filter_is_the_iterated_stencil() {
        let rough = |along: f64| {
            DVec3::new(2.0 * along, (TAU * along).sin(), 0.0) + 0.1 * uniform(5, &[along.to_bits()])
        };
        let mut fast = Curve::sample(30, 2.0, rough);
        let mut plain = fast.clone();
        Filter { order: 3, passes: 4, every: 1 }.apply(&mut fast);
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
