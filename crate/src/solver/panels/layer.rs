//! The lattice nodes round some bodies, and how the surfaces separate them.

use glam::{DVec3, I64Vec3};
use rayon::prelude::*;

use crate::{
    case::start::BODY_MARGIN,
    numerics::{
        geometry::{
            panels::{Panel, Shares},
            solid::{Cut, Wetted, enclosing},
        },
        grid::Axis,
    },
};

/// The depth of the layer on each side of a surface, in cells. It is as far as differences and kernels reach from the fluid next to it.
const DEPTH: f64 = BODY_MARGIN - 0.5;

/// How many cells along a surface a panel's vorticity is spread, in a plane and in space.
const SPREAD: [f64; 2] = [1.5, 2.0];

const OUTSIDE: u32 = u32::MAX;
const INSIDE: u32 = u32::MAX - 1;

pub(crate) struct Node {
    /// The node's numbers on the lattice.
    pub at: I64Vec3,
    pub position: DVec3,
    /// The distance from the nearest surface, in cells.
    pub distance: f64,
    /// The volume of fluid whose vorticity the node holds, in cells. It is 0 in a body.
    pub volume: f64,
}

/// Four nodes in a line, at the middle of which the plain flux of diffusion is wrong.
pub(super) struct Link {
    pub nodes: [u32; 4],
    /// The fraction of the cell face there that is open to the fluid.
    pub aperture: f64,
}

pub(crate) struct Layer {
    pub dimensions: usize,
    pub spacing: f64,
    pub nodes: Vec<Node>,
    /// The lattice node at the corner of the cut.
    first: I64Vec3,
    cut: Cut,
    /// For each node of the cut, its number in the layer.
    slots: Vec<u32>,
    /// For each node in a body, the nearest nodes in the fluid, which take any vorticity that it gets.
    pub(super) exits: Vec<(u32, Shares)>,
}

impl Layer {
    pub(super) fn new(wetted: &Wetted<'_>, axes: &[Axis]) -> Self {
        let (dimensions, spacing) = (axes.len(), axes[0].spacing);
        let origin = DVec3::from([0, 1, 2].map(|a| axes.get(a).map_or(0.0, |axis| axis.origin)));
        let (margin, [min, max]) = (
            DVec3::ONE.with_z((dimensions - 2) as f64) * DEPTH,
            enclosing(wetted.solids.iter().map(|solid| solid.bounds)),
        );
        let [first, last] =
            [((min - origin) / spacing - margin).ceil(), ((max - origin) / spacing + margin).floor()]
                .map(|node| node.as_i64vec3());
        let cut = wetted.cut(origin + first.as_dvec3() * spacing, last - first + 1, DEPTH);
        let (mut nodes, mut slots) = (Vec::new(), vec![OUTSIDE; cut.nodes.len()]);
        for (node, n) in cut.around([min, max], BODY_MARGIN * spacing) {
            let (distance, is_solid) = (f64::from(cut.nodes[n].distance) / spacing, cut.nodes[n].is_solid());
            if distance.is_finite() {
                slots[n] = nodes.len() as u32;
                let volume = if is_solid { 0.0 } else { (0.5 + distance).min(1.0) };
                nodes.push(Node { at: first + node, position: cut.position(node), distance, volume });
            } else if is_solid {
                slots[n] = INSIDE;
            }
        }
        let mut layer = Self { dimensions, spacing, nodes, first, cut, slots, exits: Vec::new() };
        layer.exits = layer.find_exits();
        // The fluid in the cell of a node in a body goes with the nearest that are outside it.
        for (from, exits) in &layer.exits {
            let sliver = (0.5 - layer.nodes[*from as usize].distance).max(0.0);
            exits.iter().for_each(|&(to, share)| layer.nodes[to as usize].volume += share * sliver);
        }
        layer
    }

    /// The lowest and the highest lattice node of the layer's bounding box.
    pub fn corners(&self) -> [I64Vec3; 2] {
        [self.first, self.first + self.cut.size - 1]
    }

    fn entry(&self, at: I64Vec3) -> u32 {
        self.cut.index(at - self.first).map_or(OUTSIDE, |n| self.slots[n])
    }

    /// The number of a lattice node in the layer.
    pub fn slot(&self, at: I64Vec3) -> Option<usize> {
        Some(self.entry(at)).filter(|&slot| slot < INSIDE).map(|slot| slot as usize)
    }

    pub fn is_solid(&self, at: I64Vec3) -> bool {
        self.entry(at) == INSIDE || self.slot(at).is_some_and(|slot| self.nodes[slot].volume == 0.0)
    }

    /// The lattice node that is nearest to a point.
    pub fn nearest(&self, point: DVec3) -> I64Vec3 {
        self.first + ((point - self.cut.origin) / self.spacing).round().as_i64vec3()
    }

    /// The nodes in the fluid within so many cells of a point, along every axis.
    pub(super) fn fluid_around(&self, point: DVec3, cells: f64) -> impl Iterator<Item = (u32, &Node)> {
        let slots = self
            .cut
            .around([point; 2], cells * self.spacing)
            .map(|(_, n)| self.slots[n])
            .filter(|&slot| slot < INSIDE);
        slots.map(|slot| (slot, &self.nodes[slot as usize])).filter(|(_, node)| node.volume > 0.0)
    }

    /// Whether a wall is between a node and the next along an axis.
    fn is_blocked(&self, at: I64Vec3, axis: usize) -> bool {
        let is_cut = self.cut.index(at - self.first).is_some_and(|n| self.cut.nodes[n].is_cut[axis]);
        is_cut || self.is_solid(at) || self.is_solid(at + I64Vec3::AXES[axis])
    }

    /// The nodes in the fluid that are nearest to a point, in equal shares. Equal shares keep a symmetric flow symmetric.
    fn closest(&self, point: DVec3, cells: f64) -> Shares {
        let distance = |node: &Node| node.position.distance_squared(point);
        let least = self.fluid_around(point, cells).map(|(_, node)| distance(node)).fold(f64::MAX, f64::min);
        let closest = self
            .fluid_around(point, cells)
            .filter(|(_, node)| distance(node) <= least + 1e-6 * self.spacing.powi(2));
        normalized(closest.map(|(slot, _)| (slot, 1.0)).collect())
    }

    fn find_exits(&self) -> Vec<(u32, Shares)> {
        let solid = self.nodes.par_iter().enumerate().filter(|(_, node)| node.volume == 0.0);
        solid.map(|(slot, node)| (slot as u32, self.closest(node.position, node.distance + 1.8))).collect()
    }

    pub(super) fn links(&self) -> Vec<Link> {
        let starts = self.nodes.iter().flat_map(|node| (0..self.dimensions).map(move |axis| (node.at, axis)));
        let link = |(at, axis): (I64Vec3, usize)| {
            let line = [-1, 0, 1, 2].map(|step| at + step * I64Vec3::AXES[axis]);
            let [a, b, c, d] = line.map(|at| self.slot(at));
            let nodes = [a?, b?, c?, d?];
            let volumes = nodes.map(|slot| self.nodes[slot].volume);
            let is_plain = volumes == [1.0; 4] && !line[..3].iter().any(|&at| self.is_blocked(at, axis));
            let aperture = if self.is_blocked(at, axis) { 0.0 } else { volumes[1].max(volumes[2]).min(1.0) };
            (!is_plain && volumes != [0.0; 4])
                .then(|| Link { nodes: nodes.map(|slot| slot as u32), aperture })
        };
        starts.filter_map(link).collect()
    }

    /// Whether there is fluid near a panel. A pocket that is too small for the lattice has none.
    pub(super) fn wets(&self, panel: &Panel) -> bool {
        self.fluid_around(panel.centre + 0.5 * self.spacing * panel.normal, 1.5).next().is_some()
    }

    /// The nodes in front of a panel that take its vorticity, weighted by the area of wall that each touches.
    pub(super) fn outlets(&self, panel: &Panel) -> Shares {
        let spread = SPREAD[self.dimensions - 2];
        let weight = |node: &Node| {
            let offset = (node.position - panel.centre) / self.spacing;
            let facing = |axis: usize| {
                let behind = if panel.normal[axis] > 0.0 { node.at - I64Vec3::AXES[axis] } else { node.at };
                if self.is_blocked(behind, axis) { panel.normal[axis].abs() } else { 0.0 }
            };
            let nearness = (spread - offset.reject_from_normalized(panel.normal).length()).max(0.0);
            if (-0.3..1.5).contains(&offset.dot(panel.normal)) {
                nearness * (0..self.dimensions).map(facing).sum::<f64>()
            } else {
                0.0
            }
        };
        let outlets: Vec<_> = self
            .fluid_around(panel.centre, spread + 0.8)
            .map(|(slot, node)| (slot, weight(node)))
            .filter(|outlet| outlet.1 > 1e-9)
            .collect();
        // A sharp edge may end between the nodes.
        if outlets.is_empty() {
            self.closest(panel.centre + 0.5 * self.spacing * panel.normal, DEPTH)
        } else {
            normalized(outlets)
        }
    }
}

fn normalized(mut shares: Shares) -> Shares {
    let sum: f64 = shares.iter().map(|share| share.1).sum();
    shares.iter_mut().for_each(|share| share.1 /= sum);
    shares
}
