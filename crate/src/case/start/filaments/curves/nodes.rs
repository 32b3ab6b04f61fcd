//! A filament through given points.

use glam::DVec3;

use super::{MAX_NODES, MIN_NODES, periodic};
use crate::{
    case::{spec::Nodes, start::Context},
    error::{Fault, require},
    numerics::filament::curve::Curve,
};

impl Nodes {
    pub(super) fn curve(&self, context: &Context<'_>, period: Option<[f64; 2]>) -> Result<Curve, Fault> {
        let nodes: Vec<_> = self.points.iter().copied().map(DVec3::from).collect();
        require((MIN_NODES..=MAX_NODES).contains(&(nodes.len() as u64)), "points", || {
            format!("needs from {MIN_NODES} to {MAX_NODES} points")
        })?;
        let [min, max] = if self.closed { [0.0; 2] } else { periodic(period)? };
        let (last, longest) =
            (nodes.len() - 1, nodes.windows(2).map(|pair| pair[0].distance(pair[1])).fold(0.0, f64::max));
        let curve = Curve { period: (max - min).copysign(nodes[last].x - nodes[0].x) + 0.0, nodes };
        let gap = curve.node(-1).distance(curve.node(0));
        require(
            1e-3 * longest < gap && gap < 3.0 * longest,
            "points",
            || "must go once round a ring, with `closed = true`, or through one period of domain.x, without repeating the first",
        )?;
        // Noise is a function of the node index, so the nodes are evenly spaced to make it the same on any number of them.
        let count = context.nodes.or(context.spec.disturbance.map(|_| curve.nodes.len() as u64));
        Ok(count.map_or(curve.clone(), |count| curve.evened(count as usize)))
    }
}
