//! Which nodes are in the fluid, and where the walls lie relative to those at its edge.

use glam::{DVec2, DVec3, I64Vec3};

use super::{
    boundary::BoundaryNode,
    boundary_stream::{BoundaryStream, Inlet},
    nodes::Nodes,
};
use crate::{
    case::spec::{Boundary, Spec},
    error::{Fault, require},
    numerics::geometry::solid::{Cut, Facet, Solid},
};

pub(super) struct Geometry {
    pub nodes: Nodes,
    /// The case's bodies, followed by their images along a periodic axis.
    pub solids: Vec<Solid>,
    /// 1 at the nodes where the vorticity equation holds, and 0 elsewhere.
    pub interior: Vec<f64>,
    /// The other nodes that have an interior neighbour, in the order of their indices.
    pub boundary: Vec<BoundaryNode>,
    /// Each node's weight in an integral over the fluid.
    pub areas: Vec<f64>,
    pub boundary_stream: BoundaryStream,
}

impl Geometry {
    pub fn new(spec: &Spec, nodes: Nodes, bodies: &[Solid]) -> Result<Self, Fault> {
        let solids = with_images(&nodes, bodies);
        let size = I64Vec3::new(nodes.sides[0].cells as i64 + 1, nodes.sides[1].cells as i64 + 1, 1);
        let cut =
            Cut::new(&solids, nodes.origin.extend(0.0), nodes.spacing.extend(nodes.spacing.x), size, 2.5);
        let at = |n: usize| {
            let [i, j] = nodes.indices(n);
            cut.nodes[j * size.x as usize + i]
        };
        let is_covered = |n: usize| at(n).is_solid();
        let touches = |n: usize| {
            let is_walled_off = |(other, axis, step): (usize, usize, f64)| {
                let is_mirrored = nodes
                    .faces
                    .iter()
                    .any(|face| face.axis == axis && face.inward() != step && nodes.is_on(face, n));
                !is_mirrored
                    && !at(other).is_on
                    && (at(other).is_inside || at(if step > 0.0 { n } else { other }).is_cut[axis])
            };
            is_covered(n)
                || (at(n).distance.is_finite() && nodes.neighbours(n).into_iter().any(is_walled_off))
        };
        let interior: Vec<_> =
            (0..nodes.count()).map(|n| f64::from(nodes.fixed_face(n).is_none() && !touches(n))).collect();
        require(interior.contains(&1.0), "bodies", || "fill the whole domain")?;

        let inflows =
            nodes.faces.iter().filter(|face| face.kind == Boundary::Inflow).zip(spec.inflow.iter().cycle());
        let inlets = inflows.map(|(face, inflow)| {
            let is_clear = |n: usize| !touches(nodes.shifted(n, face.axis, 1)) && !is_covered(n);
            Inlet::new(&nodes, *face, inflow, &solids, is_clear)
        });
        let inlets = inlets.collect::<Result<Vec<_>, _>>()?;
        let boundary_stream = BoundaryStream::new(spec, &nodes, &interior, &inlets)?;

        let is_boundary = |&n: &usize| {
            interior[n] == 0.0 && nodes.neighbours(n).iter().any(|&(other, ..)| interior[other] == 1.0)
        };
        let border = |n: usize| match nodes.fixed_face(n) {
            Some(face) => BoundaryNode::on_face(&nodes, n, face, is_covered(n), &inlets),
            None => {
                let distance = |n: usize| {
                    if is_covered(n) {
                        0.0
                    } else {
                        f64::from(at(n).distance).min(2.5 * nodes.spacing.max_element())
                    }
                };
                BoundaryNode::by_body(
                    &nodes,
                    n,
                    &interior,
                    distance,
                    normal(&solids[usize::from(at(n).nearest)], nodes.position(n)),
                )
            }
        };
        let boundary: Vec<_> = (0..nodes.count()).filter(is_boundary).map(border).collect();

        // The trapezoidal rule with Gregory's correction, since a boundary layer is only a few cells thick.
        let mut areas: Vec<_> =
            (0..nodes.count()).map(|n| interior[n] * nodes.cell_fraction(n) * nodes.cell_area()).collect();
        for border in &boundary {
            for link in &border.links {
                let (area, depth) =
                    (border.face_fraction * nodes.cell_area(), border.distance / nodes.spacing[link.axis]);
                areas[border.node] += area * (5.0 / 12.0 + depth * border.normal[link.axis].abs());
                areas[link.node] += area / 12.0;
            }
        }
        Ok(Self { nodes, solids, interior, boundary, areas, boundary_stream })
    }

    /// The boundary nodes of the bodies that do not reach an inflow.
    pub fn obstacle_nodes(&self) -> Vec<usize> {
        let (nodes, reach) = (&self.nodes, self.nodes.spacing.extend(0.0));
        let is_obstacle = |solid: &&Solid| {
            !nodes.faces.iter().any(|face| face.kind == Boundary::Inflow && face.meets(solid.bounds))
        };
        let is_on_obstacle = |&n: &usize| {
            let point = nodes.position(n).extend(0.0);
            let mut obstacles = self.solids.iter().filter(is_obstacle);
            obstacles.any(|solid| point.clamp(solid.bounds[0] - reach, solid.bounds[1] + reach) == point)
        };
        self.boundary
            .iter()
            .filter(|border| border.is_body)
            .map(|border| border.node)
            .filter(is_on_obstacle)
            .collect()
    }

    pub fn boundary_node_at(&self, n: usize) -> Option<&BoundaryNode> {
        self.boundary.binary_search_by_key(&n, |border| border.node).ok().map(|index| &self.boundary[index])
    }

    pub fn is_fluid(&self, n: usize) -> bool {
        self.areas[n] > 0.0
    }

    pub fn is_in_body(&self, point: DVec2) -> bool {
        let (corners, _) = self.nodes.cell(point);
        corners.iter().any(|&n| self.interior[n] == 0.0)
            && self.solids.iter().any(|solid| solid.contains(self.nodes.wrap(point).extend(0.0)))
    }
}

fn with_images(nodes: &Nodes, bodies: &[Solid]) -> Vec<Solid> {
    let periods =
        (0..2).filter(|&a| nodes.sides[a].is_periodic()).map(|a| DVec3::AXES[a] * nodes.extent()[a]);
    let images = periods
        .flat_map(|period| [period, -period])
        .flat_map(|shift| bodies.iter().map(move |body| body.moved(|corner| corner + shift)));
    bodies.iter().cloned().chain(images).collect()
}

/// The normal of the nearest facet, or the mean normal of the facets that meet at the nearest corner.
fn normal(solid: &Solid, point: DVec2) -> DVec2 {
    let distance = |facet: &Facet| facet.distance(point.extend(0.0));
    let least = solid.facets.iter().map(distance).fold(f64::MAX, f64::min) + 1e-9 * solid.size();
    let nearest = solid.facets.iter().filter(|facet| distance(facet) <= least);
    nearest.map(|facet| facet.vector_area().normalize()).sum::<DVec3>().truncate().normalize_or_zero()
}
