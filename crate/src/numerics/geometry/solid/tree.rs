//! A bounding-volume hierarchy over a solid's facets, which finds those near a point or on a line.

use std::ops::Range;

use glam::{DMat3, DVec3, Vec3};

use super::{Facet, Solid, enclosing};

/// The most facets in a box that is not divided.
const LEAF: usize = 6;

/// A line is offset by this fraction of the solid's size, so that it neither runs along a facet nor meets an edge.
const NUDGE: DVec3 = DVec3::new(0.0, 1.13e-8, 0.71e-8);

#[derive(Debug)]
pub(super) struct Tree {
    /// Box n holds boxes 2n and 2n + 1, each with half of its facets. The root is box 1.
    boxes: Vec<[DVec3; 2]>,
    /// The indices of the facets, ordered so that those of each box are together.
    order: Vec<u32>,
}

/// Where a line passes through a facet.
pub(super) struct Hit {
    /// The distance along the line from its origin.
    pub distance: f64,
    pub facet: usize,
    pub normal: DVec3,
    /// The cosine of the angle between the normal and the line. It is negative where the line enters the solid.
    pub cosine: f64,
}

impl Tree {
    fn new(solid: &Solid) -> Self {
        let scale = solid.size().recip();
        let place = |facet: &Facet| ((facet.centre() - solid.bounds[0]) * scale).as_vec3();
        let mut centres: Vec<_> = solid.facets.iter().map(place).zip(0..).collect();
        let mut boxes = vec![[DVec3::ZERO; 2]; 2 * centres.len().div_ceil(LEAF).next_power_of_two()];
        divide(&solid.facets, &mut centres, &mut boxes, 1);
        Self { boxes, order: centres.into_iter().map(|(_, n)| n).collect() }
    }

    /// Calls `visit` with the facets of each box whose `gap` is under the `limit`, nearer boxes first. `visit` may
    /// lower the limit.
    fn search(
        &self,
        (node, range): (usize, Range<usize>),
        limit: &mut f64,
        gap: &impl Fn([DVec3; 2]) -> f64,
        visit: &mut impl FnMut(usize, &mut f64),
    ) {
        if range.len() <= LEAF {
            return self.order[range].iter().for_each(|&n| visit(n as usize, limit));
        }
        let middle = range.start + range.len() / 2;
        let mut halves = [(2 * node, range.start..middle), (2 * node + 1, middle..range.end)]
            .map(|half| (gap(self.boxes[half.0]), half));
        if halves[1].0 < halves[0].0 {
            halves.reverse();
        }
        for (distance, half) in halves {
            if distance < *limit {
                self.search(half, limit, gap, visit);
            }
        }
    }
}

fn divide(facets: &[Facet], centres: &mut [(Vec3, u32)], boxes: &mut [[DVec3; 2]], node: usize) {
    if centres.len() <= LEAF {
        boxes[node] = enclosing(centres.iter().map(|&(_, n)| facets[n as usize].bounds()));
        return;
    }
    let [min, max] =
        centres.iter().fold([Vec3::MAX, Vec3::MIN], |[min, max], &(at, _)| [min.min(at), max.max(at)]);
    let (axis, middle) = ((max - min).max_position(), centres.len() / 2);
    centres.select_nth_unstable_by(middle, |a, b| a.0[axis].total_cmp(&b.0[axis]));
    let (low, high) = centres.split_at_mut(middle);
    divide(facets, low, boxes, 2 * node);
    divide(facets, high, boxes, 2 * node + 1);
    boxes[node] = enclosing([boxes[2 * node], boxes[2 * node + 1]]);
}

impl Solid {
    fn search(
        &self,
        limit: &mut f64,
        gap: impl Fn([DVec3; 2]) -> f64,
        mut visit: impl FnMut(usize, &mut f64),
    ) {
        if !self.facets.is_empty() && gap(self.bounds) < *limit {
            let tree = self.tree.get_or_init(|| Tree::new(self));
            tree.search((1, 0..self.facets.len()), limit, &gap, &mut visit);
        }
    }

    /// The facet that is nearest to a point, and its distance, if that is at most `reach`.
    pub(super) fn nearest(&self, point: DVec3, reach: f64) -> Option<(&Facet, f64)> {
        let (gap, mut nearest) =
            (|[min, max]: [DVec3; 2]| point.distance_squared(point.max(min).min(max)), None);
        self.search(&mut (1.001 * reach * reach), gap, |n, limit| {
            let facet = &self.facets[n];
            if gap(facet.bounds()) < *limit {
                let distance = facet.distance(point);
                if distance <= reach && distance * distance < *limit {
                    (*limit, nearest) = (distance * distance, Some((facet, distance)));
                }
            }
        });
        nearest
    }

    /// Where a line with a unit `direction` crosses the surface between two distances from its origin, in any order.
    pub(super) fn hits(&self, origin: DVec3, direction: DVec3, [from, to]: [f64; 2]) -> Vec<Hit> {
        let (margin, slowness, mut hits) = (1e-7 * self.size(), direction.recip(), Vec::new());
        let across = DVec3::Z.cross(direction).normalize_or(DVec3::X);
        let frame = DMat3::from_cols(direction, across, direction.cross(across)).transpose();
        let gap = |[min, max]: [DVec3; 2]| {
            let [a, b] = [min - origin - margin, max - origin + margin].map(|corner| corner * slowness);
            f64::from(a.min(b).max_element().max(from) > a.max(b).min_element().min(to))
        };
        self.search(&mut 1.0, gap, |facet, _| {
            let seen = self.facets[facet].map(|corner| frame * (corner - origin));
            if let Some(distance) = seen.crossing(0, NUDGE * self.size()).filter(|at| (from..to).contains(at))
            {
                let normal = self.facets[facet].vector_area().normalize();
                hits.push(Hit { distance, facet, normal, cosine: normal.dot(direction) });
            }
        });
        hits
    }

    /// Whether a point is inside the solid, or no further than a `margin` from its surface.
    pub fn reaches(&self, point: DVec3, margin: f64) -> bool {
        let depth =
            || self.hits(point, DVec3::X, [0.0, f64::MAX]).iter().map(|hit| hit.cosine.signum()).sum();
        point.distance(point.clamp(self.bounds[0], self.bounds[1])) <= margin
            && (self.nearest(point, margin).is_some() || 0.0 < depth())
    }

    /// The distance through the solid from a point of its surface, if the far side is near and faces the other way.
    pub fn thickness_at(&self, point: DVec3, normal: DVec3, within: [f64; 2]) -> Option<f64> {
        let exits = self.hits(point, -normal, within).into_iter().filter(|hit| hit.cosine > 0.5);
        exits.map(|hit| hit.distance.max(0.0)).reduce(f64::min)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::{arithmetic::random::uniform, geometry::solid::shapes::sphere};

    #[test]
    fn it_finds_what_a_look_at_every_facet_does() {
        let solid = sphere(7);
        for draw in 0..200 {
            let [point, direction] =
                [0, 1].map(|n| DVec3::from([0, 1, 2].map(|a| 2.4 * uniform(draw, &[n, a]) - 1.2)));
            let least = solid.facets.iter().map(|facet| facet.distance(point)).fold(f64::MAX, f64::min);
            let found = solid.nearest(point, 0.5).map_or(0.5, |(_, distance)| distance);
            assert!((found - least.min(0.5)).abs() < 1e-12);
            let hits = solid.hits(point, direction.normalize(), [0.0, f64::MAX]);
            assert_eq!(
                hits.iter().map(|hit| hit.cosine.signum()).sum::<f64>(),
                f64::from(solid.contains(point))
            );
        }
    }
}
