//! The classification of a box of lattice nodes as fluid or solid, with their distances to the walls.

use std::collections::BTreeMap;

use glam::{DVec3, I64Vec3};

use super::{Solid, TOUCH};
use crate::numerics::parallel::threads;

/// Rays are offset by this many cells, so that none runs along a facet or through a corner.
const NUDGE: DVec3 = DVec3::new(1.13e-8, 0.71e-8, 0.37e-8);

/// A box of nodes, cut by solids. Node n is at `origin + n * spacing`. In 2-D the box is one node thick.
pub(crate) struct Cut {
    pub origin: DVec3,
    pub spacing: DVec3,
    pub size: I64Vec3,
    pub nodes: Vec<Node>,
}

#[derive(Clone, Copy)]
pub(crate) struct Node {
    /// The distance to the nearest surface. It is infinite beyond the reach that was asked for.
    pub distance: f32,
    /// The index of the solid that has that surface.
    pub nearest: u16,
    /// Whether it is in a solid, and not on the surface.
    pub is_inside: bool,
    /// Whether it is on a surface, and in no other solid.
    pub is_on: bool,
    /// For each axis, whether a surface lies between this node and the next.
    pub is_cut: [bool; 3],
}

impl Node {
    pub fn is_solid(&self) -> bool {
        self.is_inside || self.is_on
    }
}

impl Cut {
    /// Classifies the nodes, and finds the distances of those within `reach` cells of a surface.
    pub fn new(solids: &[Solid], origin: DVec3, spacing: DVec3, size: I64Vec3, reach: f64) -> Self {
        let empty =
            Node { distance: f32::INFINITY, nearest: 0, is_inside: false, is_on: false, is_cut: [false; 3] };
        let mut cut = Self { origin, spacing, size, nodes: vec![empty; size.element_product() as usize] };
        let cell = spacing.max_element();
        for (number, solid) in solids.iter().enumerate() {
            let touched = cut.record_distances(solid, number as u16, reach * cell);
            touched.iter().for_each(|&n| cut.nodes[n].is_on = true);
            (0..if size.z > 1 { 3 } else { 2 }).for_each(|axis| cut.cast_rays(solid, axis, &touched));
        }
        cut.nodes.iter_mut().for_each(|node| node.is_on &= !node.is_inside);
        cut
    }

    pub fn index(&self, node: I64Vec3) -> Option<usize> {
        (node.min_element() >= 0 && node.cmplt(self.size).all())
            .then(|| ((node.z * self.size.y + node.y) * self.size.x + node.x) as usize)
    }

    pub fn position(&self, node: I64Vec3) -> DVec3 {
        self.origin + node.as_dvec3() * self.spacing
    }

    /// The nodes within `reach` of a box along every axis, and their indices.
    pub fn around(
        &self,
        [min, max]: [DVec3; 2],
        reach: f64,
    ) -> impl Iterator<Item = (I64Vec3, usize)> + use<> {
        let low = ((min - reach - self.origin) / self.spacing).ceil().as_i64vec3().max(I64Vec3::ZERO);
        let (high, size) =
            (((max + reach - self.origin) / self.spacing).floor().as_i64vec3().min(self.size - 1), self.size);
        let rows = (low.z..=high.z).flat_map(move |k| (low.y..=high.y).map(move |j| (j, k)));
        rows.flat_map(move |(j, k)| {
            (low.x..=high.x).map(move |i| (I64Vec3::new(i, j, k), ((k * size.y + j) * size.x + i) as usize))
        })
    }

    /// Every node, and its index.
    pub(super) fn all(&self) -> impl Iterator<Item = (I64Vec3, usize)> + use<> {
        self.around([DVec3::MIN, DVec3::MAX], 0.0)
    }

    /// Records the distances to a solid, and returns the indices of the nodes on its surface in rising order.
    fn record_distances(&mut self, solid: &Solid, number: u16, reach: f64) -> Vec<usize> {
        let (near, mut touched): (Vec<_>, _) = (self.around(solid.bounds, reach).collect(), Vec::new());
        let distance = |n: usize| {
            solid.nearest(self.position(near[n].0), reach).map_or(f64::INFINITY, |(_, distance)| distance)
        };
        let distances = threads::map(near.len(), 64, &distance);
        for ((_, n), distance) in near.into_iter().zip(distances) {
            touched.extend((distance < TOUCH * self.spacing.max_element()).then_some(n));
            if (distance as f32) < self.nodes[n].distance {
                (self.nodes[n].distance, self.nodes[n].nearest) = (distance as f32, number);
            }
        }
        touched
    }

    /// Turns into solid any pocket of fluid that has no path along the lattice to a node a whole cell from the walls.
    pub(super) fn fill_pockets(&mut self) {
        let cell = self.spacing.max_element() as f32;
        let mut is_open: Vec<_> =
            self.nodes.iter().map(|node| !node.is_solid() && node.distance >= cell).collect();
        let mut front: Vec<_> =
            self.all().filter(|&(_, n)| is_open[n] && self.nodes[n].distance.is_finite()).collect();
        while let Some((node, n)) = front.pop() {
            for (axis, step) in (0..3).flat_map(|axis| [(axis, -1), (axis, 1)]) {
                let next = node + step * I64Vec3::AXES[axis];
                let Some(m) = self.index(next) else { continue };
                if !is_open[m] && !self.nodes[m].is_solid() && !self.nodes[m.min(n)].is_cut[axis] {
                    is_open[m] = true;
                    front.push((next, m));
                }
            }
        }
        self.nodes
            .iter_mut()
            .zip(is_open)
            .for_each(|(node, is_open)| node.is_inside |= !is_open && !node.is_on);
    }

    /// Casts a ray through a solid along each line of nodes parallel to an axis. `touched` lists the nodes on its
    /// surface.
    fn cast_rays(&mut self, solid: &Solid, axis: usize, touched: &[usize]) {
        let mut lines = BTreeMap::<usize, Vec<(f64, bool)>>::new();
        for facet in solid.facets.iter() {
            // Far from the case's origin, the nudge would be lost in rounding.
            let (local, mut shadow) = (facet.map(|corner| corner - self.origin), facet.bounds());
            shadow.iter_mut().for_each(|corner| corner[axis] = self.origin[axis]);
            for (node, first) in self.around(shadow, TOUCH * self.spacing.max_element()) {
                if let Some(at) = local.crossing(axis, (node.as_dvec3() + NUDGE) * self.spacing) {
                    let enters = facet.vector_area()[axis] < 0.0;
                    lines.entry(first).or_default().push((at / self.spacing[axis], enters));
                }
            }
        }
        let (stride, len) =
            ([1, self.size.x, self.size.x * self.size.y][axis] as usize, self.size[axis] as f64);
        for (first, mut crossings) in lines {
            crossings.sort_by(|a, b| a.0.total_cmp(&b.0));
            let (mut depth, mut last) = (0, 0.0f64);
            for (at, enters) in crossings {
                if axis == 0 && depth > 0 {
                    for n in first + last.ceil() as usize..first + at.ceil().min(len) as usize {
                        self.nodes[n].is_inside |= touched.binary_search(&n).is_err();
                    }
                }
                if (0.0..len - 1.0).contains(&at) {
                    self.nodes[first + at as usize * stride].is_cut[axis] = true;
                }
                (depth, last) = (depth + if enters { 1 } else { -1 }, at.min(len));
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::geometry::solid::{
        mesh,
        shapes::{cube, sphere},
    };

    #[test]
    fn nodes_know_their_side_and_their_distance() {
        // The box's nodes lie on the cube's faces, and it cuts both solids short.
        let check = |solid: Solid, height: fn(DVec3) -> f64, tolerance: f64| {
            let cut = Cut::new(
                &[solid],
                DVec3::new(-0.5, -1.5, -1.5),
                DVec3::splat(0.25),
                I64Vec3::new(9, 13, 8),
                2.0,
            );
            for (node, n) in cut.all() {
                let (Node { distance, is_inside, is_on, .. }, height) =
                    (cut.nodes[n], height(cut.position(node)));
                assert!(height.abs() <= tolerance || (is_inside == (height < 0.0) && !is_on), "{node}");
                assert!(
                    !(-0.45..=0.0).contains(&height) || (f64::from(distance) + height).abs() <= tolerance,
                    "{node}"
                );
                assert!(tolerance > 0.0 || is_on == (height == 0.0), "{node}");
            }
        };
        check(sphere(8), |point| point.length() - 1.0, 0.01);
        check(mesh(cube(1)).unwrap(), |point| point.abs().max_element() - 1.0, 0.0);
    }
}
