//! How close filaments come to each other and to themselves.

use glam::DVec3;

use super::shape::Shape;
use crate::numerics::curve::Curve;

/// Squared distances between the nearest images of points.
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
    fn squared(&self, a: DVec3, b: DVec3) -> f64 {
        let offset = (a - b).abs();
        let round = self.period - offset.x;
        offset.with_x(if round < offset.x { round } else { offset.x }).length_squared()
    }
}

/// The least distance between two curves, found between their nodes too.
pub(super) fn between(a: &Curve, b: &Curve, period: Option<f64>) -> f64 {
    let metric = Metric::new(period);
    let closest = |points: [Vec<DVec3>; 2]| {
        let mut best = (f64::INFINITY, [0, 0]);
        for (i, &p) in points[0].iter().enumerate() {
            for (j, &q) in points[1].iter().enumerate() {
                let squared = metric.squared(p, q);
                if squared < best.0 {
                    best = (squared, [i, j]);
                }
            }
        }
        best
    };
    let (mut squared, nodes) =
        closest([a, b].map(|curve| curve.nodes.iter().map(|&node| metric.wrapped(node)).collect()));
    // Ever finer patches of nine by nine points round the best so far.
    let (mut centres, mut step) = (nodes.map(|node| node as f64), 0.25);
    for _ in 0..10 {
        let index = |curve: usize, n: usize| centres[curve] + step * (n as f64 - 4.0);
        let (patch, best) = closest(
            [0, 1].map(|curve| (0..9).map(|n| metric.wrapped([a, b][curve].at(index(curve, n)))).collect()),
        );
        (squared, centres) = (patch, [0, 1].map(|curve| index(curve, best[curve])));
        step /= 3.0;
    }
    squared.sqrt()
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
    let mut best = metric.period.min(shape.length).powi(2);
    for (n, &(p, from)) in places.iter().enumerate() {
        for &(q, to) in &places[n + 1..] {
            let squared = metric.squared(p, q);
            if squared < best && (to - from).min(shape.length - to + from).powi(2) > 2.25 * squared {
                best = squared;
            }
        }
    }
    best.sqrt()
}
