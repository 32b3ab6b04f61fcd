//! The force on the bodies in a channel, from the momentum equation on the cell faces just round them.
//!
//! Along that contour the total pressure changes by the flux of vorticity, less the growth of circulation. So by
//! parts the pressure's force is a moment of those two.

use glam::DVec2;

use super::{Model, flow::Flow, geometry::Geometry};

/// For each rim, the point about which its moments are taken, if it is a body's.
///
/// It matters only for bodies that stand on a face: the pressure then counts from its mean at their feet.
pub(super) fn pivots(Geometry { nodes, solids, rims, .. }: &Geometry) -> Vec<Option<DVec2>> {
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
    /// At the end of a step.
    pub fn force(&self, before: &Flow, after: &Flow, dt: f64) -> DVec2 {
        let (nodes, mut force) = (&self.geometry.nodes, DVec2::ZERO);
        for (rim, pivot) in self.geometry.rims.iter().zip(&self.pivots) {
            let Some(pivot) = pivot else { continue };
            for link in &rim.links {
                let outward = DVec2::AXES[link.axis] * link.direction;
                let arm = nodes.position(rim.node) + 0.5 * outward * nodes.spacing - pivot;
                let [old, new] = [before, after].map(|flow| rim.circulation(nodes, link, &flow.stream));
                let head = self.flux(after, rim, link) - (new - old) / dt;
                let omega = 0.5 * (after.vorticity[rim.node] + after.vorticity[link.node]);
                let velocity = after.at_node(rim.node).midpoint(after.at_node(link.node));
                let stress = self.viscosity * omega * outward.perp()
                    + 0.5 * velocity.length_squared() * outward
                    - velocity * velocity.dot(outward);
                force += rim.share * nodes.spacing[1 - link.axis] * stress - head * arm.perp();
            }
        }
        force
    }
}
