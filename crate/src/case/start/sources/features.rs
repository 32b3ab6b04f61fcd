//! Finds where a formula has vorticity, and the spacing that its finest feature needs.
//!
//! Samples alone can miss a small vortex in a large box. Interval bounds cannot, so they choose where to sample.

use std::{array::from_fn, collections::BinaryHeap};

use glam::DVec3;

use super::{Bounds, longest_side};
use crate::numerics::arithmetic::{expression::Expression, random::uniform};

/// The fourth difference of a unit Gaussian at the spacing that a `vortex` gets: a sixth of its radius in 2-D, and
/// a quarter in 3-D.
const FOURTH_DIFFERENCE: [f64; 2] = [0.008_85, 0.0423];

/// The cells across a field with a jump or a kink, which no spacing resolves: in 2-D, and in 3-D.
const CELLS_ACROSS_JUMPS: [f64; 2] = [128.0, 48.0];

/// Boxes are cut off-centre, so that samples avoid the zeros and the poles of a symmetric formula.
const CUT: f64 = 0.487;

/// The smallest box, as a fraction of the region. No grid has so many nodes along an axis.
const SMALLEST: f64 = 1e-7;

/// The number of boxes that are cut, and also of samples that are spread evenly.
const SAMPLES: usize = 1000;
/// A long formula gets fewer samples, so that evaluating it at all of them takes at most this many operations.
const OPERATIONS: usize = 100_000;

pub(super) struct Features<const D: usize> {
    /// The part of the region outside which the vorticity is negligible.
    pub support: Bounds<D>,
    pub spacing: f64,
    /// The largest and the rms |ω| in the region.
    pub peak: f64,
    pub rms: f64,
}

/// |ω| at some points. The first `count` are spread evenly, and the rest lie where the vorticity is steep.
struct Samples<const D: usize> {
    points: Vec<[f64; D]>,
    sizes: Vec<f64>,
    count: usize,
    peak: f64,
}

/// The components of the vorticity, in a region.
pub(super) struct Vorticity<'a, const D: usize> {
    pub components: Vec<&'a Expression>,
    pub region: Bounds<D>,
    pub periodic: [bool; D],
}

fn middle<const D: usize>(bounds: Bounds<D>) -> [f64; D] {
    bounds.map(|[min, max]| min + CUT * (max - min))
}

fn halves<const D: usize>(bounds: Bounds<D>, axis: usize) -> [Bounds<D>; 2] {
    let mut halves = [bounds; 2];
    (halves[0][axis][1], halves[1][axis][0]) = (middle(bounds)[axis], middle(bounds)[axis]);
    halves
}

fn longest_axis<const D: usize>(bounds: Bounds<D>) -> usize {
    let sides = bounds.map(|[min, max]| max - min);
    (1..D).fold(0, |longest, a| if sides[a] > sides[longest] { a } else { longest })
}

impl<const D: usize> Vorticity<'_, D> {
    /// Vorticity below the fraction `negligible` of the peak does not count towards the support.
    pub fn features(&self, negligible: f64) -> Features<D> {
        let Samples { points, sizes, count, peak } = self.samples();
        let rms = (sizes[..count].iter().map(|size| size * size).sum::<f64>() / count as f64).sqrt();
        let threshold = negligible * peak;
        let strong = points.iter().zip(&sizes).filter(|(_, size)| **size >= threshold);
        let support = self.support(threshold, &strong.map(|(point, _)| *point).collect::<Vec<_>>());
        Features { support, spacing: self.spacing(&points, peak, support), peak, rms }
    }

    /// The largest |ω|, and the fraction of the region in which |ω| is over the fraction `cutoff` of that.
    pub fn peak_and_filling(&self, cutoff: f64) -> [f64; 2] {
        let Samples { sizes, count, peak, .. } = self.samples();
        [
            peak,
            sizes[..count].iter().filter(|&&size| size > cutoff * peak).count().max(1) as f64 / count as f64,
        ]
    }

    /// Boxes outside which the vorticity is provably below the fraction `negligible` of its peak. No box is cut once its
    /// sides are shorter than `side`.
    pub fn occupied(&self, negligible: f64, side: f64) -> Vec<Bounds<D>> {
        let (threshold, length) = (
            negligible * self.samples().peak,
            self.components.iter().map(|component| component.len()).sum::<usize>(),
        );
        let is_small = |[low, high]: [f64; 2]| -threshold < low && low <= high && high < threshold;
        let is_occupied =
            |bounds: &Bounds<D>| !self.components.iter().all(|component| is_small(component.range(bounds)));
        let mut boxes = vec![self.region];
        while boxes.len() * length <= OPERATIONS && boxes.iter().any(|&bounds| longest_side(bounds) > side) {
            boxes = boxes
                .into_iter()
                .flat_map(|bounds| halves(bounds, longest_axis(bounds)))
                .filter(is_occupied)
                .collect();
        }
        boxes
    }

    fn samples(&self) -> Samples<D> {
        let length: usize = self.components.iter().map(|component| component.len()).sum();
        let count = (OPERATIONS / length).clamp(30, SAMPLES);
        let even = |n: u64| {
            from_fn(|a| {
                let [min, max] = self.region[a];
                min + (max - min) * uniform(0, &[n, a as u64])
            })
        };
        let mut points: Vec<_> = (0..count as u64).map(even).collect();
        self.add_steep_points(count, &mut points);
        let size = |&point: &[f64; D]| Some(self.at(point).length()).filter(|size| size.is_finite());
        let sizes: Vec<_> = points.iter().map(|point| size(point).unwrap_or(0.0)).collect();
        Samples { peak: sizes.iter().copied().fold(0.0, f64::max), points, sizes, count }
    }

    fn at(&self, point: [f64; D]) -> DVec3 {
        let (mut omega, mut stack) = (DVec3::ZERO, Vec::new());
        for (c, component) in self.components.iter().enumerate() {
            omega[c] = component.evaluate(&point, &mut stack);
        }
        omega
    }

    /// An upper bound on how much the vorticity varies in a box.
    fn variation(&self, bounds: Bounds<D>) -> f64 {
        let widths = self.components.iter().map(|component| component.range(&bounds));
        widths.map(|[low, high]| (high - low).max(0.0)).sum::<f64>().min(1e300)
    }

    /// Repeatedly halves the box in which the vorticity may vary most, and adds the middle of each half to `points`.
    fn add_steep_points(&self, cuts: usize, points: &mut Vec<[f64; D]>) {
        // Positive floats are ordered as their bits are.
        let (mut boxes, mut queue) = (vec![self.region], BinaryHeap::from([(0u64, 0)]));
        for _ in 0..cuts {
            let Some((_, n)) = queue.pop() else { break };
            let (bounds, longest) = (boxes[n], longest_axis(boxes[n]));
            let variations: [_; D] = from_fn(|a| halves(bounds, a).map(|half| self.variation(half)));
            // A layer is cut across itself. Where no cut helps much, the longest side is cut.
            let cost = |a: usize| variations[a].iter().sum::<f64>() * if a == longest { 0.9 } else { 1.0 };
            let axis = (0..D).fold(longest, |best, a| if cost(a) < cost(best) { a } else { best });
            for (half, variation) in halves(bounds, axis).into_iter().zip(variations[axis]) {
                let side = |[min, max]: [f64; 2]| max - min;
                points.push(middle(half));
                if side(half[axis]) > SMALLEST * side(self.region[axis]) {
                    queue.push((variation.to_bits(), boxes.len()));
                    boxes.push(half);
                }
            }
        }
    }

    /// Whether |ω| is under `threshold` in a box, which may be cut `depth` times to tighten the bounds.
    fn is_below(&self, threshold: f64, bounds: Bounds<D>, depth: u32) -> bool {
        let is_small = |[low, high]: [f64; 2]| {
            let bound = (-low).max(high);
            // Round a pole, such as the axis of a ring, the bounds are infinite, so only the samples decide.
            low <= high && (bound < threshold || (depth == 0 && bound.is_infinite()))
        };
        self.components.iter().all(|component| is_small(component.range(&bounds)))
            || (depth > 0
                && self.at(middle(bounds)).length() < threshold
                && (halves(bounds, longest_axis(bounds)).into_iter())
                    .all(|half| self.is_below(threshold, half, depth - 1)))
    }

    /// Trims each open side of the region to where the vorticity reaches `threshold`, as it does at the `strong` points.
    fn support(&self, threshold: f64, strong: &[[f64; D]]) -> Bounds<D> {
        let mut support = self.region;
        for (a, end) in (0..D).filter(|&a| !self.periodic[a]).flat_map(|a| [(a, 0), (a, 1)]) {
            let mut inner = support[a][1 - end];
            for _ in 0..24 {
                let (mut slab, cut) = (support, inner.midpoint(support[a][end]));
                slab[a][1 - end] = cut;
                let is_weak = |&(mut point): &[f64; D]| {
                    point[a] = cut;
                    self.at(point).length() < threshold
                };
                let is_beyond = strong.iter().all(|point| (point[a] < cut) == (end == 1))
                    && strong.iter().step_by(strong.len() / 50 + 1).all(is_weak);
                if is_beyond && self.is_below(threshold, slab, 6) {
                    support[a][end] = cut
                } else {
                    inner = cut
                }
            }
        }
        support
    }

    /// The fourth difference h⁴ ∂⁴ω along an axis, or 0 if the stencil leaves the region.
    fn fourth_difference(&self, point: [f64; D], axis: usize, step: f64) -> DVec3 {
        let [min, max] = self.region[axis];
        if point[axis] - 2.0 * step < min || point[axis] + 2.0 * step > max {
            return DVec3::ZERO;
        }
        let at = |n: f64| self.at(from_fn(|a| point[a] + if a == axis { n * step } else { 0.0 }));
        at(-2.0) + at(2.0) - 4.0 * (at(-1.0) + at(1.0)) + 6.0 * at(0.0)
    }

    /// The spacing at which the fourth differences, and so the errors of the method, are those of a default vortex.
    fn spacing(&self, points: &[[f64; D]], peak: f64, support: Bounds<D>) -> f64 {
        // A short period says nothing of the flow across it.
        let is_open = self.periodic.contains(&false);
        let sides = (0..D).filter(|&a| !(is_open && self.periodic[a])).map(|a| support[a][1] - support[a][0]);
        let (width, allowed) = (sides.fold(f64::MAX, f64::min), FOURTH_DIFFERENCE[D - 2] * peak);
        let lines = || points.iter().flat_map(|&point| (0..D).map(move |axis| (point, axis)));
        let (coarsest, mut spacing) = (width / 12.0, width / 12.0);
        for (point, axis) in lines() {
            let (difference, mut step) = (|step| self.fourth_difference(point, axis, step), spacing);
            // Where the formula is smooth, halving the step divides the difference by about 16.
            let is_smooth_at = |step: f64| {
                let [coarse, fine] = [step, 0.5 * step].map(difference);
                (6.0..19.0).contains(&(coarse.dot(fine) / fine.dot(fine)))
            };
            while step > SMALLEST * width {
                let excess = difference(step).length() / allowed;
                if excess.is_nan() || excess < 0.5 {
                    break;
                }
                if excess < 2.0 && is_smooth_at(step) && is_smooth_at(0.5 * step) {
                    spacing = spacing.min(step / excess.sqrt().sqrt());
                    break;
                }
                step *= if excess > 20.0 { 0.57 } else { 0.85 };
            }
        }
        let is_rough = |(point, axis)| self.fourth_difference(point, axis, spacing).length() > 2.0 * allowed;
        // A polynomial has no scale but that of its box.
        if spacing == coarsest || lines().any(is_rough) {
            spacing = (0.5 * spacing).min(width / CELLS_ACROSS_JUMPS[D - 2]);
        }
        spacing
    }
}
