//! Which nodes are in the fluid, and how those on its rim stand to the walls.

use glam::{DVec2, DVec3, I64Vec3};

use super::{
    levels::{Inlet, Levels},
    nodes::Nodes,
    rim::Rim,
};
use crate::{
    case::spec::{Boundary, Spec},
    error::{Fault, require},
    numerics::geometry::solid::{Cut, Facet, Solid},
};

pub(super) struct Geometry {
    pub nodes: Nodes,
    /// With their images along a periodic axis, after the case's own.
    pub solids: Vec<Solid>,
    /// 1 at the nodes where the vorticity equation holds, and 0 elsewhere.
    pub interior: Vec<f64>,
    /// The other nodes that are next to those, in rising order.
    pub rims: Vec<Rim>,
    /// The weights of an integral over the fluid.
    pub areas: Vec<f64>,
    pub levels: Levels,
}

impl Geometry {
    pub fn new(spec: &Spec, nodes: Nodes, bodies: &[Solid]) -> Result<Self, Fault> {
        let solids = with_images(&nodes, bodies);
        let size = I64Vec3::new(nodes.sides[0].cells as i64 + 1, nodes.sides[1].cells as i64 + 1, 1);
        let cut =
            Cut::new(&solids, nodes.origin.extend(0.0), nodes.spacing.extend(nodes.spacing.x), size, 2.5);
        let at = |n: usize| {
            let [i, j] = nodes.place(n);
            cut.nodes[j * size.x as usize + i]
        };
        let is_covered = |n: usize| at(n).is_solid();
        let touches = |n: usize| {
            let parts = |(other, axis, step): (usize, usize, f64)| {
                let is_mirrored = nodes
                    .faces
                    .iter()
                    .any(|face| face.axis == axis && face.inward() != step && nodes.is_on(face, n));
                !is_mirrored
                    && !at(other).is_on
                    && (at(other).is_inside || at(if step > 0.0 { n } else { other }).is_cut[axis])
            };
            is_covered(n) || (at(n).distance.is_finite() && nodes.neighbours(n).into_iter().any(parts))
        };
        let interior: Vec<_> =
            (0..nodes.count()).map(|n| f64::from(nodes.fixed_face(n).is_none() && !touches(n))).collect();
        require(interior.contains(&1.0), "bodies", || "fill the whole domain")?;

        let inflows =
            nodes.faces.iter().filter(|face| face.kind == Boundary::Inflow).zip(spec.inflow.iter().cycle());
        let inlets = inflows.map(|(face, inflow)| {
            let is_clear = |n: usize| !touches(nodes.beside(n, face.axis, 1)) && !is_covered(n);
            Inlet::new(&nodes, *face, inflow, &solids, is_clear)
        });
        let inlets = inlets.collect::<Result<Vec<_>, _>>()?;
        let levels = Levels::new(spec, &nodes, &interior, &inlets)?;

        let is_rim = |&n: &usize| {
            interior[n] == 0.0 && nodes.neighbours(n).iter().any(|&(other, ..)| interior[other] == 1.0)
        };
        let rim = |n: usize| match nodes.fixed_face(n) {
            Some(face) => Rim::on_face(&nodes, n, face, is_covered(n), &inlets),
            None => {
                let distance = |n: usize| {
                    if is_covered(n) {
                        0.0
                    } else {
                        f64::from(at(n).distance).min(2.5 * nodes.spacing.max_element())
                    }
                };
                Rim::by_body(
                    &nodes,
                    n,
                    &interior,
                    distance,
                    normal(&solids[usize::from(at(n).nearest)], nodes.position(n)),
                )
            }
        };
        let rims: Vec<_> = (0..nodes.count()).filter(is_rim).map(rim).collect();

        // The trapezoidal rule with Gregory's correction, since a boundary layer is only a few cells thick.
        let mut areas: Vec<_> =
            (0..nodes.count()).map(|n| interior[n] * nodes.share(n) * nodes.cell_area()).collect();
        for rim in &rims {
            for link in &rim.links {
                let (area, depth) = (rim.share * nodes.cell_area(), rim.distance / nodes.spacing[link.axis]);
                areas[rim.node] += area * (5.0 / 12.0 + depth * rim.normal[link.axis].abs());
                areas[link.node] += area / 12.0;
            }
        }
        Ok(Self { nodes, solids, interior, rims, areas, levels })
    }

    /// The rims of the bodies that do not reach an inflow.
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
        self.rims.iter().filter(|rim| rim.is_body).map(|rim| rim.node).filter(is_on_obstacle).collect()
    }

    pub fn rim_at(&self, n: usize) -> Option<&Rim> {
        self.rims.binary_search_by_key(&n, |rim| rim.node).ok().map(|index| &self.rims[index])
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

/// That of the nearest facet, or the mean of those that meet at the nearest corner.
fn normal(solid: &Solid, point: DVec2) -> DVec2 {
    let distance = |facet: &Facet| facet.distance(point.extend(0.0));
    let least = solid.facets.iter().map(distance).fold(f64::MAX, f64::min) + 1e-9 * solid.size();
    let nearest = solid.facets.iter().filter(|facet| distance(facet) <= least);
    nearest.map(|facet| facet.vector_area().normalize()).sum::<DVec3>().truncate().normalize_or_zero()
}
