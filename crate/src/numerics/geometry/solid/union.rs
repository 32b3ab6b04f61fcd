//! The areas and volumes of parts that touch, overlap or hide each other.
//!
//! Each is an exact sum over all the facets, times the fraction of that sum that counts along some sample lines. It is
//! therefore exact when nothing is hidden.

use glam::{DVec2, DVec3};

use super::{Solid, enclosing};

/// The number of sample lines through a solid along each axis.
const LINES: usize = 2000;

/// The number of pixels along each side of the picture of a silhouette.
const PIXELS: usize = 1024;

/// The area and the volume of the union of a solid's parts, over the sums of the parts' own.
#[derive(Clone, Copy, Debug)]
pub(super) struct UnionFractions {
    pub area: f64,
    pub volume: f64,
}

impl UnionFractions {
    pub const WHOLE: Self = Self { area: 1.0, volume: 1.0 };
}

impl Solid {
    /// Measures the union, with gaps up to this width closed. The error is a point in a part that is inside out.
    pub(super) fn union_within(&self, gap: f64) -> Result<UnionFractions, DVec3> {
        let (dimensions, extent) =
            (self.facets.first().map_or(0, |facet| facet.corners().len()), self.bounds[1] - self.bounds[0]);
        // Each vector holds an area and a length inside the solid: summed over all the parts, and for their union.
        let (mut all, mut union, mut inverted) = (DVec2::ZERO, DVec2::ZERO, (0.0, DVec3::ZERO));
        for (axis, n) in (0..dimensions).flat_map(|axis| (0..LINES).map(move |n| (axis, n as f64 + 0.5))) {
            let (direction, [across, up]) = (DVec3::AXES[axis], [1, 2].map(|a| (axis + a) % dimensions));
            let weight = extent[across] * if dimensions == 3 { extent[up] } else { 1.0 };
            // A Fibonacci lattice covers the box evenly.
            let mut origin = self.bounds[0];
            origin[up] += extent[up] * (0.618_033_988_749_895 * n).fract();
            origin[across] += extent[across] * n / LINES as f64;
            origin[axis] = self.bounds[0][axis] - self.size();
            let mut hits = self.hits(origin, direction, [0.0, f64::MAX]);
            hits.sort_by(|a, b| a.distance.total_cmp(&b.distance));
            let (mut depth, mut was_inside) = (0.0, false);
            for (n, hit) in hits.iter().enumerate() {
                depth -= hit.cosine.signum();
                let length = hits.get(n + 1).map(|next| next.distance - hit.distance);
                let is_inside = length.is_some_and(|length| depth != 0.0 || length < gap);
                let [area, length] = [hit.normal.abs().element_sum().recip(), length.unwrap_or(0.0)];
                all += weight * DVec2::new(area, depth.abs() * length);
                union += weight
                    * DVec2::new(area * f64::from(is_inside != was_inside), length * f64::from(is_inside));
                if depth < 0.0 && length > gap {
                    inverted =
                        (inverted.0 + weight * length, origin + (hit.distance + 0.5 * length) * direction);
                }
                was_inside = is_inside;
            }
        }
        // A surface that folds over itself a little is harmless.
        if inverted.0 > 0.01 * all.y {
            return Err(inverted.1);
        }
        let shares = union / all;
        Ok(if shares.is_finite() {
            UnionFractions { area: shares.x, volume: shares.y }
        } else {
            UnionFractions::WHOLE
        })
    }

    /// Its mean thickness once gaps up to this width are closed.
    pub fn closed_thickness(&self, gap: f64) -> f64 {
        Self { union: self.union_within(gap).unwrap_or(self.union), ..self.clone() }.thickness()
    }

    /// The projected area of all the facets that face along a direction, whether they are hidden or not.
    pub fn facing_area(&self, direction: DVec3) -> f64 {
        self.facets.iter().map(|facet| facet.vector_area().dot(direction).max(0.0)).sum()
    }
}

/// The area of the shadow that some 3-D solids cast along a unit direction.
pub(crate) fn silhouette(solids: &[Solid], direction: DVec3) -> f64 {
    let (across, up) = direction.any_orthonormal_pair();
    let seen = |offset: DVec3| DVec2::new(across.dot(offset), up.dot(offset));
    let [low, high] = enclosing(solids.iter().map(|solid| solid.bounds));
    let (middle, extent) =
        (low.midpoint(high), DVec2::new(across.abs().dot(high - low), up.abs().dot(high - low)));
    // The odd offsets keep round numbers off the pixels' centres.
    let pixel =
        |corner: DVec3| (seen(corner - middle) / extent + 0.5) * PIXELS as f64 - DVec2::new(0.4871, 0.5113);
    let within = |from: f64, to: f64| from.ceil() as usize..(to.ceil() as usize).min(PIXELS);
    let (mut is_covered, mut layers) = (vec![false; PIXELS * PIXELS], 0u64);
    let mut facing = 0.0;
    for facet in solids.iter().flat_map(|solid| solid.facets.iter()) {
        let area = facet.vector_area().dot(direction);
        if area <= 0.0 {
            continue;
        }
        facing += area;
        let mut corners = [0, 1, 2].map(|n| pixel(facet.corners()[n]));
        for (m, n) in [(0, 1), (1, 2), (0, 1)] {
            if corners[m].y > corners[n].y {
                corners.swap(m, n);
            }
        }
        let [low, middle, high] = corners;
        for row in within(low.y, high.y) {
            // Triangles that share an edge compute the same crossing for it, so no pixel is in both.
            let at = |a: DVec2, b: DVec2| a.x + (b.x - a.x) * (row as f64 - a.y) / (b.y - a.y);
            let [a, b] =
                [at(low, high), if (row as f64) < middle.y { at(low, middle) } else { at(middle, high) }];
            if let Some(span) = is_covered[row * PIXELS..].get_mut(within(a.min(b), a.max(b))) {
                layers += span.len() as u64;
                span.fill(true);
            }
        }
    }
    let covered = is_covered.iter().filter(|&&is_covered| is_covered).count();
    if layers == 0 { facing } else { facing * (covered as f64 / layers as f64) }
}
