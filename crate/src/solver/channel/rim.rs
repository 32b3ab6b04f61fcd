//! The nodes next to a wall, and their vorticity: Kudela eq 17, and Woods' formula after it.
//!
//! At a distance d from a no-slip wall, ψ = ψ_wall - ½ω d². Thom's formula is this at a wall's own nodes. It holds as
//! well at nodes that an outline passes between, so a curved body is not a staircase.

use glam::DVec2;

use super::{levels::Inlet, nodes::Nodes};
use crate::case::spec::{Boundary, Face, WallFormula};

/// The part of Thom's term that an inflow takes. The whole of it, swept in over two cells a step, overshoots.
const INFLOW_GAIN: f64 = 0.4;

/// The least [`Rim::stiffness`], for a node whose interior neighbours are hardly further from the wall than itself.
const MIN_STIFFNESS: f64 = 0.25;

/// The ω h²/ν from which a boundary layer counts as a sheet: twice that at which a run warns.
const THIN: f64 = 50.0;

/// To an interior node.
pub(super) struct Link {
    pub node: usize,
    /// The next one in that direction.
    pub beyond: usize,
    pub axis: usize,
    pub direction: f64,
    /// 1/h².
    pub weight: f64,
    /// Of that node from the wall.
    distance: f64,
}

pub(super) struct Rim {
    pub node: usize,
    pub kind: Boundary,
    /// Whether the flow along the face is free, and has no vorticity.
    pub slips: bool,
    /// Whether it is a node of a face, and whether its wall is a body's.
    pub is_fixed: bool,
    pub is_body: bool,
    pub links: Vec<Link>,
    /// Of each link that lies in the rectangle.
    pub share: f64,
    pub distance: f64,
    /// Into the fluid.
    pub normal: DVec2,
    /// Of a sliding wall or an inflow.
    pub velocity: DVec2,
    /// Of the inflow's profile.
    profile_vorticity: f64,
    /// Σ ½(d² - d₀²)/h² over the links.
    pub stiffness: f64,
    /// The distances from the wall at which Thom's formula and the neighbours' mean hold, if Woods' can use them.
    depths: Option<[f64; 2]>,
}

impl Rim {
    /// `is_covered` says whether a body is in place of the face there.
    pub fn on_face(nodes: &Nodes, n: usize, face: &Face, is_covered: bool, inlets: &[Inlet]) -> Self {
        let (spacing, normal) = (nodes.spacing[face.axis], DVec2::AXES[face.axis] * face.inward());
        let link = Link {
            node: nodes.beside(n, face.axis, 1),
            beyond: nodes.beside(n, face.axis, 2),
            axis: face.axis,
            direction: face.inward(),
            weight: spacing.powi(-2),
            distance: spacing,
        };
        let rim = Self {
            is_fixed: true,
            is_body: is_covered,
            share: 2.0 * nodes.share(n),
            ..Self::new(n, vec![link], 0.0, normal)
        };
        match inlets.iter().find_map(|inlet| Some((inlet.at(n)?, inlet.is_ducted))) {
            Some(([speed, _], false)) => {
                Self { kind: Boundary::Inflow, velocity: speed * normal, slips: true, ..rim }
            }
            Some(([speed, vorticity], true)) => {
                Self { kind: Boundary::Inflow, velocity: speed * normal, profile_vorticity: vorticity, ..rim }
            }
            None if is_covered || face.kind == Boundary::Inflow => rim,
            None => Self {
                kind: face.kind,
                slips: face.kind == Boundary::Slip,
                velocity: face.speed * DVec2::AXES[1 - face.axis],
                ..rim
            },
        }
    }

    pub fn by_body(
        nodes: &Nodes,
        n: usize,
        interior: &[f64],
        distance: impl Fn(usize) -> f64,
        normal: DVec2,
    ) -> Self {
        let linked = nodes.neighbours(n).into_iter().filter(|&(other, ..)| interior[other] == 1.0);
        let link = |(node, axis, direction): (usize, usize, f64)| {
            // A neighbour that is mirrored in an outflow lies inwards.
            let end = nodes.faces.iter().find(|face| face.axis == axis && nodes.is_on(face, n));
            Link {
                node,
                beyond: nodes.beside(n, axis, 2 * direction as isize),
                axis,
                direction: end.map_or(direction, Face::inward),
                weight: nodes.spacing[axis].powi(-2),
                distance: distance(node),
            }
        };
        Self { share: nodes.share(n), ..Self::new(n, linked.map(link).collect(), distance(n), normal) }
    }

    fn new(node: usize, links: Vec<Link>, distance: f64, normal: DVec2) -> Self {
        let sum = |term: &dyn Fn(f64) -> f64| {
            links.iter().map(|link| link.weight * term(link.distance)).sum::<f64>()
        };
        let [squares, cubes] = [2, 3].map(|power| sum(&|other| other.powi(power) - distance.powi(power)));
        let depths = [cubes / (3.0 * squares), sum(&|other| other) / sum(&|_| 1.0)];
        let is_sound =
            0.5 * squares >= MIN_STIFFNESS && (depths[1] - depths[0]) * links[0].weight.sqrt() > 0.3;
        Self {
            node,
            kind: Boundary::Wall,
            slips: false,
            is_fixed: false,
            is_body: true,
            share: 1.0,
            distance,
            normal,
            velocity: DVec2::ZERO,
            profile_vorticity: 0.0,
            stiffness: (0.5 * squares).max(MIN_STIFFNESS),
            depths: is_sound.then_some(depths),
            links,
        }
    }

    /// -∂²ψ/∂n², from ψ here and at the neighbours.
    fn thom(&self, stream: &[f64]) -> f64 {
        let slope = self.velocity.perp();
        let bend = |link: &Link| {
            link.weight
                * (stream[link.node] - stream[self.node] - link.direction * link.distance * slope[link.axis])
        };
        -self.links.iter().map(bend).sum::<f64>() / self.stiffness
    }

    /// At this `distance` from the wall, given the interior's.
    pub fn vorticity(&self, formula: WallFormula, stream: &[f64], vorticity: &[f64], distance: f64) -> f64 {
        let thom = self.thom(stream);
        match (self.kind, formula, self.depths) {
            _ if self.slips => 0.0,
            (Boundary::Inflow, ..) => self.profile_vorticity + INFLOW_GAIN * thom,
            (_, WallFormula::Woods, Some([near, far])) => {
                let sum = |term: &dyn Fn(usize) -> f64| {
                    self.links.iter().map(|link| link.weight * term(link.node)).sum::<f64>()
                };
                thom + (sum(&|n| vorticity[n]) / sum(&|_| 1.0) - thom) * (distance - near) / (far - near)
            }
            _ => thom,
        }
    }

    /// Along the face of its cell that a link crosses, anticlockwise about the wall.
    pub fn circulation(&self, nodes: &Nodes, link: &Link, stream: &[f64]) -> f64 {
        self.share * nodes.cell_area() * link.weight * (stream[self.node] - stream[link.node])
    }

    /// h² ∂²ψ/∂x² along an axis.
    pub fn bend(&self, nodes: &Nodes, axis: usize, vorticity: &[f64]) -> f64 {
        (self.profile_vorticity - vorticity[self.node]) * (self.normal[axis] * nodes.spacing[axis]).powi(2)
    }

    /// What a layer that is too thin for the grid adds to [`Self::flow`]: as a vortex sheet it moves at half the slip.
    ///
    /// Held still on the wall's nodes, it would never leave an edge.
    pub fn drift(&self, stream: &[f64], viscosity: f64) -> DVec2 {
        let (omega, spacing) = (self.thom(stream), self.links[0].weight.sqrt().recip());
        let thinness = (1.0 - THIN * viscosity / (omega.abs() * spacing * spacing)).max(0.0);
        let lag = (0.25 * spacing - self.distance).max(0.0) * f64::from(self.kind == Boundary::Wall);
        thinness * omega * lag * self.normal.perp()
    }

    /// The fluid's velocity at the node.
    pub fn flow(&self, stream: &[f64]) -> DVec2 {
        let slip = if self.slips { 0.5 * self.links[0].distance } else { self.distance };
        self.velocity + self.thom(stream) * slip * self.normal.perp()
    }
}
