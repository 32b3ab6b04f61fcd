//! The force on the bodies in a channel, from the momentum equation on the cell faces just round them.
//!
//! Along that contour the total pressure changes by the flux of vorticity, minus the growth of circulation.
//! Integration by parts then gives the pressure force as a moment of those two terms.
//!
//! Next to a wall the particles do not carry quite the flux that differences give. The wall makes up for that, so the
//! vorticity that differences cannot account for there counts as the wall's.

use std::collections::BTreeSet;

use glam::{DVec2, DVec3};

use super::{Model, flow::Flow, geometry::Geometry};
use crate::numerics::geometry::solid::Load;

/// The fraction of that vorticity that counts, in each layer of nodes outwards from a body's boundary nodes.
const BAND: [f64; 5] = [1.0, 1.0, 0.75, 0.5, 0.25];

/// The lever arms from the points about which moments are taken.
pub(super) struct MomentArms {
    /// The index of each boundary node of a body, and the arm to it.
    boundary: Vec<(usize, DVec2)>,
    /// The interior nodes near a body, each with its weight.
    band: Vec<(BandNode, f64)>,
}

/// An interior node near a body.
#[derive(Clone, Copy)]
struct BandNode {
    node: usize,
    /// The boundary node whose load it adds to, as an index into [`MomentArms::boundary`].
    owner: usize,
    /// The arm from that node.
    arm: DVec2,
}

impl MomentArms {
    pub fn new(geometry @ Geometry { nodes, interior, .. }: &Geometry) -> Self {
        let arm = |(n, pivot): (usize, Option<DVec2>)| {
            Some((n, nodes.position(geometry.boundary[n].node) - pivot?))
        };
        let boundary: Vec<_> = pivots(geometry).into_iter().enumerate().filter_map(arm).collect();
        let mut front: Vec<_> = (boundary.iter().enumerate())
            .map(|(owner, &(n, _))| BandNode { node: geometry.boundary[n].node, owner, arm: DVec2::ZERO })
            .collect();
        let (mut band, mut seen) = (Vec::new(), BTreeSet::new());
        for weight in BAND {
            let next = front.iter().flat_map(|&from| {
                nodes.neighbours(from.node).map(|(node, ..)| {
                    let step = nodes.offset(nodes.position(from.node), nodes.position(node));
                    BandNode { node, arm: from.arm + step, ..from }
                })
            });
            front = next.filter(|near| interior[near.node] == 1.0 && seen.insert(near.node)).collect();
            band.extend(front.iter().map(|&near| (near, weight * nodes.cell_fraction(near.node))));
        }
        Self { boundary, band }
    }

    /// The places of the loads that [`Model::loads`] gives.
    pub fn places(&self, Geometry { nodes, boundary, .. }: &Geometry) -> impl Iterator<Item = DVec3> {
        self.boundary.iter().map(|&(n, _)| nodes.position(boundary[n].node).extend(0.0))
    }

    /// The force of those loads on all the bodies together.
    pub fn total(&self, loads: &[Load]) -> DVec2 {
        loads.iter().zip(&self.boundary).map(|(load, &(_, arm))| load.force_with_arm(arm)).sum()
    }
}

/// For each boundary node of a body, the point about which its moments are taken.
///
/// The choice matters only for a body that stands on a face. The pressure is then relative to its mean at the base.
fn pivots(Geometry { nodes, solids, boundary, .. }: &Geometry) -> Vec<Option<DVec2>> {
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
    boundary.iter().map(|border| pivot(nodes.position(border.node)).filter(|_| border.is_body)).collect()
}

impl Model {
    /// The mean load over a step at each boundary node of a body.
    pub fn loads(&self, before: &Flow, after: &Flow, dt: f64) -> Vec<Load> {
        let (nodes, mut loads) = (&self.geometry.nodes, vec![Load::default(); self.arms.boundary.len()]);
        for (load, &(n, _)) in loads.iter_mut().zip(&self.arms.boundary) {
            let border = &self.geometry.boundary[n];
            for link in &border.links {
                let outward = DVec2::AXES[link.axis] * link.direction;
                let arm = 0.5 * outward * nodes.spacing;
                let [old, new] = [before, after].map(|flow| border.circulation(nodes, link, &flow.stream));
                let total_pressure_rise = 0.5
                    * (self.flux(before, border, link) + self.flux(after, border, link))
                    - (new - old) / dt;
                let omega = 0.5 * (after.vorticity[border.node] + after.vorticity[link.node]);
                let velocity = after.at_node(border.node).midpoint(after.at_node(link.node));
                let stress = self.viscosity * omega * outward.perp()
                    + 0.5 * velocity.length_squared() * outward
                    - velocity * velocity.dot(outward);
                load.circulation -= total_pressure_rise;
                load.force += border.face_fraction * nodes.spacing[1 - link.axis] * stress
                    - total_pressure_rise * arm.perp();
            }
        }
        for &(BandNode { node: n, owner, arm }, weight) in &self.arms.band {
            let growth = (after.vorticity[n] - before.vorticity[n]) / dt;
            let circulation = weight
                * nodes.cell_area()
                * (growth - 0.5 * (self.central_rate(before, n) + self.central_rate(after, n)));
            loads[owner].circulation += circulation;
            loads[owner].force += circulation * arm.perp();
        }
        loads
    }

    /// ∂ω/∂t by central differences.
    fn central_rate(&self, Flow { vorticity, velocity, .. }: &Flow, n: usize) -> f64 {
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
