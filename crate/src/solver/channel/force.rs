//! The force on the bodies in a channel, from the momentum equation on the cell faces just round them.
//!
//! Along that contour the total pressure changes by the flux of vorticity, less the growth of circulation. So by
//! parts the pressure's force is a moment of those two.
//!
//! Next to a wall the particles do not carry quite the flux that differences give. The wall makes up for that, so the
//! vorticity that differences cannot account for there counts as the wall's.

use std::collections::BTreeSet;

use glam::DVec2;

use super::{Model, flow::Flow, geometry::Geometry};

/// The part of that vorticity that counts, by the steps from a body's rim.
const BAND: [f64; 5] = [1.0, 1.0, 0.75, 0.5, 0.25];

/// From the points about which moments are taken.
pub(super) struct Arms {
    /// To each rim of a body, by its number.
    rims: Vec<(usize, DVec2)>,
    /// To the interior nodes near those, times their weight.
    band: Vec<(usize, DVec2)>,
}

impl Arms {
    pub fn new(geometry @ Geometry { nodes, interior, .. }: &Geometry) -> Self {
        let arm =
            |(n, pivot): (usize, Option<DVec2>)| Some((n, nodes.position(geometry.rims[n].node) - pivot?));
        let rims: Vec<_> = pivots(geometry).into_iter().enumerate().filter_map(arm).collect();
        let mut front: Vec<_> = rims.iter().map(|&(n, arm)| (geometry.rims[n].node, arm)).collect();
        let (mut band, mut seen) = (Vec::new(), BTreeSet::new());
        for weight in BAND {
            let next = front.iter().flat_map(|&(n, arm)| {
                nodes
                    .neighbours(n)
                    .map(|(other, ..)| (other, arm + nodes.offset(nodes.position(n), nodes.position(other))))
            });
            front = next.filter(|&(n, _)| interior[n] == 1.0 && seen.insert(n)).collect();
            band.extend(front.iter().map(|&(n, arm)| (n, weight * nodes.share(n) * arm)));
        }
        Self { rims, band }
    }
}

/// For each rim, the point about which its moments are taken, if it is a body's.
///
/// It matters only for bodies that stand on a face: the pressure then counts from its mean at their feet.
fn pivots(Geometry { nodes, solids, rims, .. }: &Geometry) -> Vec<Option<DVec2>> {
    let (reach, mut boxes) = (2.0 * nodes.spacing, Vec::<[DVec2; 2]>::new());
    for solid in solids {
        let [mut min, mut max] = solid.bounds.map(|corner| corner.truncate());
        while let Some(n) = boxes
            .iter()
            .position(|[low, high]| (low - reach).cmple(max).all() && (high + reach).cmpge(min).all())
        {
            let [low, high] = boxes.swap_remove(n);
            (min, max) = (min.min(low), max.max(high));
        }
        boxes.push([min, max]);
    }
    let pivot = |point: DVec2| {
        let &[min, max] = boxes.iter().find(|[min, max]| point.clamp(min - reach, max + reach) == point)?;
        let mut pivot = min.midpoint(max);
        for face in nodes.faces.iter().filter(|face| {
            (min[face.axis] - reach[face.axis]..max[face.axis] + reach[face.axis]).contains(&face.at)
        }) {
            pivot[face.axis] = face.at;
        }
        Some(pivot)
    };
    rims.iter().map(|rim| pivot(nodes.position(rim.node)).filter(|_| rim.is_body)).collect()
}

impl Model {
    /// Over a step.
    pub fn force(&self, before: &Flow, after: &Flow, dt: f64) -> DVec2 {
        let (nodes, mut force) = (&self.geometry.nodes, DVec2::ZERO);
        for &(n, arm) in &self.arms.rims {
            let rim = &self.geometry.rims[n];
            for link in &rim.links {
                let outward = DVec2::AXES[link.axis] * link.direction;
                let arm = arm + 0.5 * outward * nodes.spacing;
                let [old, new] = [before, after].map(|flow| rim.circulation(nodes, link, &flow.stream));
                let head =
                    0.5 * (self.flux(before, rim, link) + self.flux(after, rim, link)) - (new - old) / dt;
                let omega = 0.5 * (after.vorticity[rim.node] + after.vorticity[link.node]);
                let velocity = after.at_node(rim.node).midpoint(after.at_node(link.node));
                let stress = self.viscosity * omega * outward.perp()
                    + 0.5 * velocity.length_squared() * outward
                    - velocity * velocity.dot(outward);
                force += rim.share * nodes.spacing[1 - link.axis] * stress - head * arm.perp();
            }
        }
        for &(n, arm) in &self.arms.band {
            let growth = (after.vorticity[n] - before.vorticity[n]) / dt;
            force += nodes.cell_area()
                * (growth - 0.5 * (self.plain_rate(before, n) + self.plain_rate(after, n)))
                * arm.perp();
        }
        force
    }

    /// ∂ω/∂t by central differences.
    fn plain_rate(&self, Flow { vorticity, velocity, .. }: &Flow, n: usize) -> f64 {
        let nodes = &self.geometry.nodes;
        let term = |(other, axis, direction): (usize, usize, f64)| {
            let spacing = nodes.spacing[axis];
            (self.viscosity * (vorticity[other] - vorticity[n]) / spacing
                - 0.5 * direction * velocity[axis][other] * vorticity[other])
                / spacing
        };
        nodes.neighbours(n).into_iter().map(term).sum()
    }
}
