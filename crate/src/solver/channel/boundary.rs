//! The nodes on or next to a boundary, and their vorticity by the formulas of Thom and of Woods (Kudela eq 17).
//!
//! At a distance d from a no-slip wall, ψ = ψ_wall - ½ω d². Thom's formula applies this to nodes on the wall. It
//! also holds where an outline passes between nodes, so a curved body is not treated as a staircase.

use glam::DVec2;

use super::{boundary_stream::Inlet, nodes::Nodes};
use crate::case::spec::{Boundary, Face, WallFormula};

/// The fraction of Thom's vorticity that an inflow adds. All of it would overshoot, as a step sweeps it in by two cells.
const INFLOW_GAIN: f64 = 0.4;

/// The least [`BoundaryNode::thom_denominator`]. It protects a node whose interior neighbours are hardly
/// further from the wall.
const MIN_THOM_DENOMINATOR: f64 = 0.25;

/// The value of ω h²/ν above which a boundary layer moves as a vortex sheet. A run warns at half of it.
const SHEET_VORTICITY: f64 = 50.0;

/// The grid edge from a boundary node to an interior neighbour.
pub(super) struct Link {
    /// The interior neighbour.
    pub node: usize,
    /// The next node in the same direction.
    pub beyond: usize,
    pub axis: usize,
    /// +1 or -1 along the axis, towards the interior.
    pub direction: f64,
    /// 1/h².
    pub weight: f64,
    /// The distance of the interior neighbour from the wall.
    distance: f64,
}

/// A node that is not in the interior, but has a neighbour there.
pub(super) struct BoundaryNode {
    pub node: usize,
    pub kind: Boundary,
    /// Whether the flow along the face is free, and has no vorticity.
    pub slips: bool,
    /// Whether the node lies on a face of the rectangle, where the Poisson solver is given ψ.
    pub is_on_face: bool,
    /// Whether its wall belongs to a body.
    pub is_body: bool,
    pub links: Vec<Link>,
    /// The fraction of the cell face across each link that lies within the rectangle.
    pub face_fraction: f64,
    /// The distance from the wall.
    pub distance: f64,
    /// The unit normal of the wall, into the fluid.
    pub normal: DVec2,
    /// The velocity of a sliding wall or of an inflow.
    pub velocity: DVec2,
    /// The vorticity of the inflow's velocity profile.
    profile_vorticity: f64,
    /// The denominator of Thom's formula: Σ ½(d² - d₀²)/h² over the links, where d₀ is this node's own distance.
    pub thom_denominator: f64,
    /// The distances from the wall at which Thom's value and the neighbours' mean vorticity apply. Woods' formula
    /// extrapolates from the two, so they are `None` if they are too close together.
    woods_distances: Option<[f64; 2]>,
}

impl BoundaryNode {
    /// A node on a face of the rectangle. `is_covered` says whether a body covers the face there.
    pub fn on_face(nodes: &Nodes, n: usize, face: &Face, is_covered: bool, inlets: &[Inlet]) -> Self {
        let (spacing, normal) = (nodes.spacing[face.axis], DVec2::AXES[face.axis] * face.inward());
        let link = Link {
            node: nodes.shifted(n, face.axis, 1),
            beyond: nodes.shifted(n, face.axis, 2),
            axis: face.axis,
            direction: face.inward(),
            weight: spacing.powi(-2),
            distance: spacing,
        };
        let border = Self {
            is_on_face: true,
            is_body: is_covered,
            face_fraction: 2.0 * nodes.cell_fraction(n),
            ..Self::new(n, vec![link], 0.0, normal)
        };
        match inlets.iter().find_map(|inlet| Some((inlet.at(n)?, inlet.is_ducted))) {
            Some(([speed, _], false)) => {
                Self { kind: Boundary::Inflow, velocity: speed * normal, slips: true, ..border }
            }
            Some(([speed, vorticity], true)) => Self {
                kind: Boundary::Inflow,
                velocity: speed * normal,
                profile_vorticity: vorticity,
                ..border
            },
            None if is_covered || face.kind == Boundary::Inflow => border,
            None => Self {
                kind: face.kind,
                slips: face.kind == Boundary::Slip,
                velocity: face.speed * DVec2::AXES[1 - face.axis],
                ..border
            },
        }
    }

    /// A node next to a body. `distance` gives the distance of any node from the wall.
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
                beyond: nodes.shifted(n, axis, 2 * direction as isize),
                axis,
                direction: end.map_or(direction, Face::inward),
                weight: nodes.spacing[axis].powi(-2),
                distance: distance(node),
            }
        };
        Self {
            face_fraction: nodes.cell_fraction(n),
            ..Self::new(n, linked.map(link).collect(), distance(n), normal)
        }
    }

    fn new(node: usize, links: Vec<Link>, distance: f64, normal: DVec2) -> Self {
        let sum = |term: &dyn Fn(f64) -> f64| {
            links.iter().map(|link| link.weight * term(link.distance)).sum::<f64>()
        };
        let [squares, cubes] = [2, 3].map(|power| sum(&|other| other.powi(power) - distance.powi(power)));
        let woods_distances = [cubes / (3.0 * squares), sum(&|other| other) / sum(&|_| 1.0)];
        let are_apart = 0.5 * squares >= MIN_THOM_DENOMINATOR
            && (woods_distances[1] - woods_distances[0]) * links[0].weight.sqrt() > 0.3;
        Self {
            node,
            kind: Boundary::Wall,
            slips: false,
            is_on_face: false,
            is_body: true,
            face_fraction: 1.0,
            distance,
            normal,
            velocity: DVec2::ZERO,
            profile_vorticity: 0.0,
            thom_denominator: (0.5 * squares).max(MIN_THOM_DENOMINATOR),
            woods_distances: are_apart.then_some(woods_distances),
            links,
        }
    }

    /// Thom's vorticity -∂²ψ/∂n², from ψ at this node and at its interior neighbours.
    fn thom(&self, stream: &[f64]) -> f64 {
        let slope = self.velocity.perp();
        let second_difference = |link: &Link| {
            link.weight
                * (stream[link.node] - stream[self.node] - link.direction * link.distance * slope[link.axis])
        };
        -self.links.iter().map(second_difference).sum::<f64>() / self.thom_denominator
    }

    /// The vorticity at a `distance` from the wall, given the flow in the interior.
    pub fn vorticity(&self, formula: WallFormula, stream: &[f64], vorticity: &[f64], distance: f64) -> f64 {
        let thom = self.thom(stream);
        match (self.kind, formula, self.woods_distances) {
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

    /// The circulation along the cell face that a link crosses, anticlockwise about the wall.
    pub fn circulation(&self, nodes: &Nodes, link: &Link, stream: &[f64]) -> f64 {
        self.face_fraction * nodes.cell_area() * link.weight * (stream[self.node] - stream[link.node])
    }

    /// h² ∂²ψ/∂x² along an axis.
    pub fn second_difference(&self, nodes: &Nodes, axis: usize, vorticity: &[f64]) -> f64 {
        (self.profile_vorticity - vorticity[self.node]) * (self.normal[axis] * nodes.spacing[axis]).powi(2)
    }

    /// The extra velocity of a boundary layer that is too thin for the grid: as a vortex sheet it moves at half the slip.
    ///
    /// If the layer were held still on the wall's nodes, it would never leave an edge.
    pub fn sheet_velocity(&self, stream: &[f64], viscosity: f64) -> DVec2 {
        let (omega, spacing) = (self.thom(stream), self.links[0].weight.sqrt().recip());
        let thinness = (1.0 - SHEET_VORTICITY * viscosity / (omega.abs() * spacing * spacing)).max(0.0);
        let lag = (0.25 * spacing - self.distance).max(0.0) * f64::from(self.kind == Boundary::Wall);
        thinness * omega * lag * self.normal.perp()
    }

    /// The fluid's velocity at the node.
    pub fn fluid_velocity(&self, stream: &[f64]) -> DVec2 {
        let slip = if self.slips { 0.5 * self.links[0].distance } else { self.distance };
        self.velocity + self.thom(stream) * slip * self.normal.perp()
    }
}
