//! How close filaments come to each other and to themselves.

use glam::DVec3;

use super::shape::Shape;
use crate::numerics::curve::Curve;

/// Distances between the nearest images of points.
struct Metric {
    /// Infinite in an open domain.
    period: f64,
}

impl Metric {
    fn new(period: Option<f64>) -> Self {
        Self { period: period.unwrap_or(f64::INFINITY) }
    }

    fn wrapped(&self, point: DVec3) -> DVec3 {
        if self.period.is_finite() { point.with_x(point.x.rem_euclid(self.period)) } else { point }
    }

    /// Of wrapped points.
    fn distance(&self, a: DVec3, b: DVec3) -> f64 {
        let offset = (a - b).abs();
        let round = self.period - offset.x;
        offset.with_x(if round < offset.x { round } else { offset.x }).length()
    }
}

/// The least distance between two curves, found between their nodes too.
pub(super) fn between(a: &Curve, b: &Curve, period: Option<f64>) -> f64 {
    let metric = Metric::new(period);
    // `stride` bounds the distance from one of the second points to the next.
    let closest = |points: [Vec<DVec3>; 2], stride: f64| {
        let mut best = (f64::INFINITY, [0, 0]);
        for (i, &p) in points[0].iter().enumerate() {
            let mut j = 0;
            while let Some(&q) = points[1].get(j) {
                let distance = metric.distance(p, q);
                if distance < best.0 {
                    best = (distance, [i, j]);
                }
                j += skip(distance - best.0, stride);
            }
        }
        best
    };
    let (mut distance, nodes) = closest(
        [a, b].map(|curve| curve.nodes.iter().map(|&node| metric.wrapped(node)).collect()),
        stride(b),
    );
    // Ever finer patches of nine by nine points round the best so far.
    let (mut centres, mut step) = (nodes.map(|node| node as f64), 0.25);
    for _ in 0..10 {
        let index = |curve: usize, n: usize| centres[curve] + step * (n as f64 - 4.0);
        let (patch, best) = closest(
            [0, 1].map(|curve| (0..9).map(|n| metric.wrapped([a, b][curve].at(index(curve, n)))).collect()),
            f64::INFINITY,
        );
        (distance, centres) = (patch, [0, 1].map(|curve| index(curve, best[curve])));
        step /= 3.0;
    }
    distance
}

/// The least distance between parts of one curve that are well apart along it, or to its next periodic image.
///
/// "Well apart" is half as far again as the distance: so a ring has its diameter, and a straight line its period.
pub(super) fn within(curve: &Curve, shape: &Shape, period: Option<f64>) -> f64 {
    let (metric, mut arc) = (Metric::new(period), 0.0);
    let place = |(node, tangent): (&DVec3, &DVec3)| {
        arc += tangent.length();
        (metric.wrapped(*node), arc - 0.5 * tangent.length())
    };
    let places: Vec<_> = curve.nodes.iter().zip(&shape.tangents).map(place).collect();
    let (mut best, stride) = (metric.period.min(shape.length), stride(curve).max(shape.spacing[1]));
    for (n, &(p, from)) in places.iter().enumerate() {
        let mut other = n + 1;
        while let Some(&(q, to)) = places.get(other) {
            let (distance, arc) = (metric.distance(p, q), (to - from).min(shape.length - to + from));
            if arc > 1.5 * distance {
                best = best.min(distance);
            }
            other += skip((distance - best).max((1.5 * distance - arc) / 2.5), stride);
        }
    }
    best
}

fn stride(curve: &Curve) -> f64 {
    (0..curve.nodes.len() as isize)
        .map(|n| curve.node(n).distance_squared(curve.node(n + 1)))
        .fold(0.0, f64::max)
        .sqrt()
}

/// The nodes to advance by, when none within `slack` of this one can matter.
fn skip(slack: f64, stride: f64) -> usize {
    1 + (slack / stride).min(1e9) as usize
}
