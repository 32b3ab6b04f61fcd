//! A flat piece of a surface: a triangle, or in 2-D a segment.

use glam::DVec3;

/// The outside is to the right of a segment, and on the side from which a triangle's corners run anticlockwise.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Facet {
    Segment([DVec3; 2]),
    Triangle([DVec3; 3]),
}

impl Facet {
    pub fn corners(&self) -> &[DVec3] {
        match self {
            Self::Segment(ends) => ends,
            Self::Triangle(corners) => corners,
        }
    }

    pub fn map(self, change: impl Fn(DVec3) -> DVec3) -> Self {
        match self {
            Self::Segment(ends) => Self::Segment(ends.map(change)),
            Self::Triangle(corners) => Self::Triangle(corners.map(change)),
        }
    }

    /// The facet's area times its outward normal.
    pub fn vector_area(&self) -> DVec3 {
        match *self {
            Self::Segment([a, b]) => (b - a).cross(DVec3::Z),
            Self::Triangle([a, b, c]) => 0.5 * (b - a).cross(c - a),
        }
    }

    pub fn centre(&self) -> DVec3 {
        self.corners().iter().sum::<DVec3>() / self.corners().len() as f64
    }

    pub fn bounds(&self) -> [DVec3; 2] {
        self.corners()
            .iter()
            .fold([DVec3::MAX, DVec3::MIN], |[min, max], &corner| [min.min(corner), max.max(corner)])
    }

    /// A triangle's corners, starting with the ends of its longest edge.
    pub fn longest_edge_first(self) -> Option<[DVec3; 3]> {
        let Self::Triangle([a, b, c]) = self else { return None };
        let length = |[a, b, _]: &[DVec3; 3]| a.distance(*b);
        let turns = [[b, c, a], [c, a, b]].into_iter();
        Some(turns.fold([a, b, c], |best, next| if length(&next) > length(&best) { next } else { best }))
    }

    /// Splits the facet into pieces with no edge over `longest`, and appends them.
    pub fn split(self, longest: f64, pieces: &mut Vec<Self>) {
        match self {
            Self::Segment([a, b]) => {
                let count = (a.distance(b) / longest - 1e-9).ceil().max(1.0);
                let at = |n: u64| a.lerp(b, n as f64 / count);
                pieces.extend((0..count as u64).map(|n| Self::Segment([at(n), at(n + 1)])));
            }
            Self::Triangle(_) => {
                let Some([a, b, c]) = self.longest_edge_first().filter(|[a, b, _]| a.distance(*b) > longest)
                else {
                    return pieces.push(self);
                };
                Self::Triangle([a, a.midpoint(b), c]).split(longest, pieces);
                Self::Triangle([a.midpoint(b), b, c]).split(longest, pieces);
            }
        }
    }

    pub fn distance(&self, point: DVec3) -> f64 {
        let to_edge = |a: DVec3, b: DVec3| {
            point.distance(a.lerp(b, ((point - a).dot(b - a) / a.distance_squared(b)).clamp(0.0, 1.0)))
        };
        match *self {
            Self::Segment([a, b]) => to_edge(a, b),
            Self::Triangle([a, b, c]) => {
                let (normal, edges) = (self.vector_area().normalize(), [(a, b), (b, c), (c, a)]);
                if edges.iter().all(|&(from, to)| (to - from).cross(point - from).dot(normal) >= 0.0) {
                    return (point - a).dot(normal).abs();
                }
                edges.into_iter().map(|(from, to)| to_edge(from, to)).fold(f64::MAX, f64::min)
            }
        }
    }

    /// The coordinate at which the facet meets the line through a point along an axis, if it does.
    pub fn crossing(&self, axis: usize, point: DVec3) -> Option<f64> {
        // Facets that share an edge compute exactly opposite values for it, so no line slips between them.
        let meets = match *self {
            Self::Segment([a, b]) => (a[1 - axis] > point[1 - axis]) != (b[1 - axis] > point[1 - axis]),
            Self::Triangle(corners) => {
                let [a, b, c] = corners.map(|corner| corner - point);
                let sides = [a.cross(b)[axis], b.cross(c)[axis], c.cross(a)[axis]];
                sides.iter().all(|&side| side > 0.0) || sides.iter().all(|&side| side < 0.0)
            }
        };
        let (normal, [min, max]) = (self.vector_area(), self.bounds());
        meets.then(|| {
            (point[axis] + normal.dot(self.corners()[0] - point) / normal[axis]).max(min[axis]).min(max[axis])
        })
    }

    /// The angle, or in 3-D the solid angle, that the facet subtends at a point. It is positive from outside.
    pub fn angle(&self, point: DVec3) -> f64 {
        match *self {
            Self::Segment([a, b]) => libm::atan2((b - point).cross(a - point).z, (a - point).dot(b - point)),
            // Van Oosterom and Strackee 1983.
            Self::Triangle(corners) => {
                let rays @ [a, b, c] = corners.map(|corner| point - corner);
                let [p, q, r] = rays.map(DVec3::length);
                2.0 * libm::atan2(a.dot(b.cross(c)), p * q * r + a.dot(b) * r + b.dot(c) * p + c.dot(a) * q)
            }
        }
    }

    /// The integral of (x - y)/|x - y|ᴰ over the facet's points y, for a point x that is not on its edge.
    pub fn field(&self, point: DVec3) -> DVec3 {
        let normal = self.vector_area().normalize();
        let along = match *self {
            Self::Segment([a, b]) => (b - a).normalize() * libm::log(point.distance(a) / point.distance(b)),
            Self::Triangle([a, b, c]) => {
                let edge = |(from, to): (DVec3, DVec3)| {
                    let (length, way) = (from.distance(to), point.distance(from) + point.distance(to));
                    (to - from).cross(normal) / length
                        * libm::log((way + length) / (way - length).max(1e-15 * length))
                };
                [(a, b), (b, c), (c, a)].into_iter().map(edge).sum()
            }
        };
        along + normal * self.angle(point)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::arithmetic::random::uniform;

    #[test]
    fn the_field_and_the_distance_match_sums_over_small_pieces() {
        for draw in 0..20 {
            let dimensions = 2 + draw % 2;
            let point = |n: u64| {
                DVec3::from([0, 1, 2].map(|a| if a < dimensions { uniform(draw, &[n, a]) } else { 0.0 }))
            };
            let facet = if dimensions == 2 {
                Facet::Segment([0, 1].map(point))
            } else {
                Facet::Triangle([0, 1, 2].map(point))
            };
            let side = if draw % 4 < 2 { 0.1 } else { -0.1 };
            let x = facet.centre()
                + point(3).reject_from(facet.vector_area()) / 3.0
                + side * facet.vector_area().normalize();
            let mut pieces = Vec::new();
            facet.split(0.01, &mut pieces);
            let term = |piece: &Facet| {
                piece.vector_area().length() * (x - piece.centre())
                    / x.distance(piece.centre()).powi(dimensions as i32)
            };
            let sum: DVec3 = pieces.iter().map(term).sum();
            assert!(facet.field(x).distance(sum) < 2e-3 * sum.length(), "{draw}");
            let nearest = pieces.iter().map(|piece| piece.centre().distance(x)).fold(1.0, f64::min);
            assert!((0.0..0.007).contains(&(nearest - facet.distance(x))), "{draw}");
        }
    }
}
