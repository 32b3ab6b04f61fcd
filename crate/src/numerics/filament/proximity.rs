//! The least distances between filaments, and between parts of one filament.

use std::ops::Range;

use fearless_simd::{Simd, dispatch, prelude::*};
use glam::DVec3;

use crate::numerics::{
    arithmetic::real::{lesser, level, load},
    filament::curve::Curve,
};

/// The points are padded to a multiple of this, which is a multiple of every SIMD width.
const LANES: usize = 8;

/// The number of consecutive points that are ruled out together.
const POINTS_PER_RUN: usize = 16 * LANES;

/// Points, wrapped into one period, with their arc lengths.
struct Points {
    /// The x, y, z and arc length of the points, padded with repeats of the last.
    columns: [Vec<f64>; 4],
    len: usize,
    /// The period along x, which is infinite in an open domain.
    period: f64,
}

impl Points {
    fn new(points: impl Iterator<Item = (DVec3, f64)>, period: Option<f64>) -> Self {
        let wrapped = |x: f64| {
            period.filter(|period| !(0.0..*period).contains(&x)).map_or(x, |period| x.rem_euclid(period))
        };
        let rows: Vec<_> = points.map(|(point, arc)| [wrapped(point.x), point.y, point.z, arc]).collect();
        let column = |c: usize| {
            (0..rows.len().next_multiple_of(LANES)).map(|n| rows[n.min(rows.len() - 1)][c]).collect()
        };
        Self { columns: [0, 1, 2, 3].map(column), len: rows.len(), period: period.unwrap_or(f64::INFINITY) }
    }

    fn get(&self, n: usize) -> [f64; 4] {
        self.columns.each_ref().map(|column| column[n])
    }

    /// The least squared distance from a point to the nearest images of a `run` of these.
    ///
    /// Given the `length` of the curve that all lie on, it counts only those that are well apart along it.
    #[inline(always)]
    fn nearest<S: Simd>(&self, simd: S, point: [f64; 4], run: &Range<usize>, length: Option<f64>) -> f64 {
        let far = S::f64s::splat(simd, f64::INFINITY);
        let mut best = far;
        for n in run.clone().step_by(S::f64s::LEN) {
            let mut gaps = [far; 4];
            for (gap, (column, own)) in gaps.iter_mut().zip(self.columns.iter().zip(point)) {
                *gap = (load::<S, S::f64s>(simd, column, n) - own).abs();
            }
            let [x, y, z, arc] = gaps;
            let x = lesser(x, -x + self.period);
            let mut squared = x.mul_add(x, y.mul_add(y, z * z));
            if let Some(length) = length {
                let arc = lesser(arc, -arc + length);
                squared = (arc * arc).simd_gt(squared * 2.25).select(squared, far);
            }
            best = lesser(best, squared);
        }
        best.reduce_min()
    }

    /// Each run of points, with its middle point and its radii about that: in space, and along the curve.
    fn runs(&self) -> Vec<(Range<usize>, [f64; 4], [f64; 2])> {
        let run = |first: usize| {
            let points = first..self.len.min(first + POINTS_PER_RUN);
            let middle = self.get(points.start.midpoint(points.end));
            let gaps = points.clone().map(|n| self.gaps(self.get(n), middle));
            (points, middle, gaps.fold([0.0; 2], |[a, b], [c, d]| [c.max(a), d.max(b)]))
        };
        (0..self.len).step_by(POINTS_PER_RUN).map(run).collect()
    }

    /// The distance between two points: in space, and along the curve.
    fn gaps(&self, a: [f64; 4], b: [f64; 4]) -> [f64; 2] {
        let [x, y, z, arc] = std::array::from_fn(|c| (a[c] - b[c]).abs());
        [DVec3::new(x.min(self.period - x), y, z).length(), arc]
    }

    /// The index of the point that is nearest to any of the `others`, and its squared distance.
    fn closest_to(&self, others: &Self, length: Option<f64>) -> (usize, f64) {
        let (mut best, theirs) = ((0, f64::INFINITY), others.runs());
        for (points, middle, radii) in self.runs() {
            let is_near = |(_, other, other_radii): &&(_, [f64; 4], [f64; 2])| {
                let [distance, arc] = self.gaps(middle, *other);
                let least = (distance - radii[0] - other_radii[0]).max(0.0);
                least * least <= best.1
                    && length
                        .is_none_or(|length| arc.min(length - arc) + radii[1] + other_radii[1] >= 1.5 * least)
            };
            let near: Vec<_> = theirs.iter().filter(is_near).collect();
            for (n, (run, ..)) in points.flat_map(|n| near.iter().map(move |run| (n, run))) {
                let squared = dispatch!(level(), simd => others.nearest(simd, self.get(n), run, length));
                best = if squared < best.1 { (n, squared) } else { best };
            }
        }
        best
    }
}

/// A box round a curve. Along x, that of an open curve is longer than the period.
#[derive(Clone, Copy)]
pub(crate) struct Bounds {
    centre: DVec3,
    half: DVec3,
}

impl Bounds {
    /// The box allows for the curve's bulge between its nodes, which is an eighth of their second difference.
    pub fn new(curve: &Curve) -> Self {
        let (mut min, mut max, mut bend) = (DVec3::INFINITY, DVec3::NEG_INFINITY, DVec3::ZERO);
        for (n, &node) in (0..).zip(&curve.nodes) {
            (min, max) = (min.min(node), max.max(node));
            bend = bend.max((curve.node(n - 1) + curve.node(n + 1) - 2.0 * node).abs());
        }
        Self {
            centre: min.midpoint(max),
            half: 0.5 * (max - min) + 0.25 * bend + DVec3::X * curve.period.abs(),
        }
    }

    /// A lower bound of the distance between the two curves.
    pub fn distance(&self, other: &Self, period: Option<f64>) -> f64 {
        let mut offset = self.centre - other.centre;
        if let Some(period) = period {
            offset.x -= period * (offset.x / period).round();
        }
        (offset.abs() - self.half - other.half).max(DVec3::ZERO).length()
    }
}

/// The least distance between two curves, found between their nodes too.
pub(crate) fn between(a: &Curve, b: &Curve, period: Option<f64>) -> f64 {
    let points =
        |points: &mut dyn Iterator<Item = DVec3>| Points::new(points.map(|point| (point, 0.0)), period);
    let [ours, theirs] = [a, b].map(|curve| points(&mut curve.nodes.iter().copied()));
    let (first, mut squared) = ours.closest_to(&theirs, None);
    let second = theirs.closest_to(&points(&mut [a.nodes[first]].into_iter()), None).0;
    // The search is refined on ever finer sets of seven points on each curve, round the closest pair so far.
    let (mut centres, mut step) = ([first as f64, second as f64], 1.0 / 3.0);
    let image = DVec3::X
        * period.map_or(0.0, |period| period * ((a.nodes[first].x - b.nodes[second].x) / period).round());
    for _ in 0..9 {
        let [mine, others] =
            centres.map(|centre| [-3.0, -2.0, -1.0, 0.0, 1.0, 2.0, 3.0].map(|n| centre + step * n));
        let patch = others.map(|index| b.at(index) + image);
        squared = f64::INFINITY;
        for (index, point) in mine.map(|index| (index, a.at(index))) {
            for (other_index, other) in others.into_iter().zip(patch) {
                if point.distance_squared(other) < squared {
                    (squared, centres) = (point.distance_squared(other), [index, other_index]);
                }
            }
        }
        step /= 3.0;
    }
    squared.sqrt()
}

/// The least distance between parts of one curve that are well apart along it.
///
/// Two parts are well apart if the arc between them is over 1.5 times their distance. So a ring gives its diameter, and
/// a nearly straight line, which has no such parts, gives infinity.
pub(crate) fn within(curve: &Curve, tangents: &[DVec3], period: Option<f64>) -> f64 {
    let mut arc = 0.0;
    let place = |(node, tangent): (&DVec3, &DVec3)| {
        arc += tangent.length();
        (*node, arc - 0.5 * tangent.length())
    };
    let points = Points::new(curve.nodes.iter().zip(tangents).map(place), period);
    points.closest_to(&points, Some(arc)).1.sqrt()
}

/// The least distance between a curve and its image in the ground.
pub(crate) fn to_image(curve: &Curve, ground: f64) -> f64 {
    2.0 * curve.nodes.iter().map(|node| node.z - ground).fold(f64::INFINITY, f64::min)
}
