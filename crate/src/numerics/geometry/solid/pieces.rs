//! A solid's surface in pieces that suit a lattice, however coarse or fine its own facets are.

use std::collections::BTreeMap;

use glam::DVec3;

use super::{Facet, Solid};

/// The side of a panel and the longest edge of a piece, in cells.
pub(crate) const PANEL_SIZE: f64 = 1.5;

/// A larger triangle is split until its edges are this many cells long. With longer edges the panels, and so the force,
/// would depend on how a flat face was cut into triangles.
const SPLIT_SIZE: f64 = 1.0;

/// A triangle narrower than this many cells is a sliver.
const SLIVER_WIDTH: f64 = 0.35;

/// Slivers are merged within cubes of this many cells, which fit in a panel.
const MERGE_SIZE: f64 = PANEL_SIZE / 3.0;

/// The slivers of a mesh with no more facets than this are not merged, since it is cheap as it is.
const MAX_UNMERGED_FACETS: usize = 10_000;

#[derive(Clone, Copy)]
pub(super) struct Piece {
    pub facet: Facet,
    /// The index of the solid's facet that it is part of, or of the first of the facets that it replaces.
    pub source: usize,
    /// If it replaces several facets, a point on the first.
    pub sample: Option<DVec3>,
}

/// The parts of slivers that lie in one small cube and face the same way.
struct Cluster {
    source: usize,
    sample: DVec3,
    vector_area: DVec3,
    area: f64,
    /// The first moment of the area about the sample.
    moment: DVec3,
}

impl Cluster {
    /// An equilateral triangle with the cluster's centre and vector area.
    fn piece(&self) -> Piece {
        let (normal, area) = self.vector_area.normalize_and_length();
        let (centre, (across, up)) = (self.sample + self.moment / self.area, normal.any_orthonormal_pair());
        let (root, radius) = (0.75f64.sqrt(), (area / 1.5 / 0.75f64.sqrt()).sqrt());
        let corners = [across, root * up - 0.5 * across, -root * up - 0.5 * across];
        let facet = Facet::Triangle(corners.map(|corner| centre + radius * corner));
        Piece { facet, source: self.source, sample: Some(self.sample) }
    }
}

/// The key by which facets are grouped: the cube of this side that holds a point, and the nearest of 26 directions to the
/// normal. The point is measured from the middle of its body, so that a symmetric body has symmetric groups.
pub(crate) fn patch(from_middle: DVec3, normal: DVec3, side: f64) -> ([i64; 3], [i32; 3]) {
    ((from_middle / side).round().as_i64vec3().into(), (normal * 0.9).round().as_ivec3().into())
}

impl Solid {
    pub fn patch(&self, point: DVec3, normal: DVec3, side: f64) -> ([i64; 3], [i32; 3]) {
        patch(point - self.bounds[0].midpoint(self.bounds[1]), normal, side)
    }

    pub(super) fn pieces(&self, spacing: f64) -> Vec<Piece> {
        let (mut pieces, mut parts, mut clusters) = (Vec::new(), Vec::new(), BTreeMap::new());
        for (source, &facet) in self.facets.iter().enumerate() {
            let (normal, area) = facet.vector_area().normalize_and_length();
            let narrow = facet.longest_edge_first().filter(|[a, b, _]| {
                self.facets.len() > MAX_UNMERGED_FACETS
                    && 2.0 * area < SLIVER_WIDTH * spacing * a.distance(*b)
            });
            let Some(corners) = narrow else {
                let is_large =
                    facet.longest_edge_first().is_some_and(|[a, b, _]| a.distance(b) > PANEL_SIZE * spacing);
                facet.split(spacing * if is_large { SPLIT_SIZE } else { PANEL_SIZE }, &mut parts);
                pieces.extend(parts.drain(..).map(|facet| Piece { facet, source, sample: None }));
                continue;
            };
            for (sample, share) in slices(corners, MERGE_SIZE * spacing) {
                let empty =
                    Cluster { source, sample, vector_area: DVec3::ZERO, area: 0.0, moment: DVec3::ZERO };
                let cluster =
                    clusters.entry(self.patch(sample, normal, MERGE_SIZE * spacing)).or_insert(empty);
                cluster.vector_area += share * area * normal;
                cluster.area += share * area;
                cluster.moment += share * area * (sample - cluster.sample);
            }
        }
        pieces.extend(clusters.values().map(Cluster::piece));
        // Far from the origin, rounding may leave a small piece with no area.
        pieces.retain(|piece| piece.facet.vector_area().length() > 0.0);
        pieces
    }
}

/// Cuts a narrow triangle across its first edge, and gives a point in each slice with that slice's share of the area.
fn slices([a, b, c]: [DVec3; 3], longest: f64) -> impl Iterator<Item = (DVec3, f64)> {
    let count = (a.distance(b) / longest).ceil().max(1.0);
    let apex = ((c - a).dot(b - a) / a.distance_squared(b)).clamp(1e-9, 1.0 - 1e-9);
    let before =
        move |s: f64| if s < apex { s * s / apex } else { 1.0 - (1.0 - s) * (1.0 - s) / (1.0 - apex) };
    (0..count as u64).map(move |n| {
        let [from, middle, to] = [0.0, 0.5, 1.0].map(|part| (n as f64 + part) / count);
        let far =
            if middle < apex { a.lerp(c, middle / apex) } else { b.lerp(c, (1.0 - middle) / (1.0 - apex)) };
        (
            if count == 1.0 { (a + b + c) / 3.0 } else { far.midpoint(a.lerp(b, middle)) },
            before(to) - before(from),
        )
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::geometry::solid::shapes::sphere;

    #[test]
    fn merged_triangles_keep_the_area_and_the_volume() {
        // When the sphere is stretched, its triangles are slivers.
        for stretch in [1.0, 30.0] {
            let solid = sphere(40).moved(|corner| corner * DVec3::new(stretch, 1.0, 1.0));
            let merged = Solid::new(solid.pieces(0.25).into_iter().map(|piece| piece.facet));
            assert!((merged.facets.len() as f64) < 10.0 * solid.area() / 0.25f64.powi(2));
            // A flat piece of side s misses a curved one by about (s/R)²/12, which is 0.13% here.
            assert!((merged.area() / solid.area() - 1.0).abs() < 0.003);
            assert!((merged.volume() / solid.volume() - 1.0).abs() < 0.006);
        }
    }
}
