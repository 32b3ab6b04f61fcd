//! The multipole acceptance criterion: when one cell may act on another through its series, and to what order.
//!
//! Like the sums, the errors here leave out the kernel's factor 1/2π or 1/4π.

use glam::DVec3;
use serde::{Deserialize, Serialize};

use super::{Image, Options, tree::Cell};
use crate::numerics::summation::smoothing::CorePolynomials;

/// A series is never used when the two cells' radii add up to more than this fraction of their distance.
const MAX_OPENING: f64 = 0.85;

/// The lowest order in use. Below it, the errors of many weak cells have one sign and add up.
const MIN_ORDER: usize = 4;

/// The factor on the first term that a series leaves out, in 2-D and in 3-D, which makes it an estimate of the error
/// from above. With it the total error stays under a third of the tolerance on the clouds of the tests.
const CAUTION: [f64; 2] = [40.0, 8.0];

/// The share of one cell's allowed error that may come from the tails of its particles' cores.
const TAIL_SHARE: f64 = 0.2;

/// The radius, in core sizes, of a cell whose parts all take that share together. Their tails cover the same targets, so
/// their errors add up.
const CROWD_RADIUS: f64 = 2.0;

/// The criterion that decides whether a cell is far enough to act through its series.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Criterion {
    /// Each pair of cells takes the lowest order whose remainder is small enough.
    Adaptive,
    /// Cells act as quadrupoles wherever the error bound of Winckelmans 2005 eq 40 is within the tolerance.
    ErrorBound,
}

/// The moments of a cell's absolute strength about its centre: B₀ = Σ|α|, Σ|α|x and B₂ = Σ|α|x².
#[derive(Clone, Copy, Default)]
pub(super) struct StrengthMoments {
    pub total: f64,
    pub first: DVec3,
    pub second: f64,
}

impl StrengthMoments {
    /// Adds the moments of another cell, whose centre is at `offset`.
    pub fn with(self, other: Self, offset: DVec3) -> Self {
        Self {
            total: self.total + other.total,
            first: self.first + other.first + other.total * offset,
            second: self.second + other.second + offset.dot(2.0 * other.first + other.total * offset),
        }
    }
}

/// The errors that are allowed in one sum.
#[derive(Clone, Copy)]
pub(super) enum Rule {
    /// Only periodic images act through their series, when the ratio of radii to distance is under `opening`.
    Direct { opening: f64 },
    /// One cell may cause at most these errors in the velocity and in its gradient.
    ///
    /// In a leaf with a larger radius than `single_radius`, the rounding of positions to f32 would add to them.
    Within { criterion: Criterion, velocity: f64, gradient: f64, single_radius: f64 },
}

/// The test of whether a cell of sources may act on a cell of targets through its series.
pub(super) struct Acceptance<'a> {
    pub rule: Rule,
    pub dimensions: usize,
    /// The highest order of a series.
    pub order: usize,
    pub core: &'a CorePolynomials,
    caution: f64,
}

impl<'a> Acceptance<'a> {
    pub fn new(rule: Rule, options: &Options, order: usize, core: &'a CorePolynomials) -> Self {
        let Options { dimensions, tolerance, .. } = *options;
        // At the high orders of a tight tolerance, the points in a cell's corners count for more.
        let caution = CAUTION[dimensions - 2] * libm::pow(1e-4 / tolerance, 0.2).max(1.0);
        Self { rule, dimensions, order, core, caution }
    }

    /// Whether the kernel differs from the singular one at every distance.
    pub fn is_algebraic(&self) -> bool {
        self.core.reach.is_infinite()
    }

    /// For each cell of a tree, the ρ² beyond which its particles count as singular.
    pub fn reaches(&self, cells: &[Cell], strengths: &[StrengthMoments]) -> Vec<f64> {
        let mut reaches = Vec::with_capacity(cells.len());
        while let Some(cell) = cells.get(reaches.len()) {
            let is_crowd = cell.radius <= CROWD_RADIUS * (2.0 * cell.spreads[0]).sqrt();
            let reach = self.reach(cell, &strengths[reaches.len()]);
            reaches.extend(std::iter::repeat_n(reach, if is_crowd { cell.cells } else { 1 }));
        }
        reaches
    }

    /// A weak cell can spare more of its cores' tails.
    fn reach(&self, source: &Cell, strength: &StrengthMoments) -> f64 {
        let Rule::Within { velocity, gradient, .. } = self.rule else { return self.core.reach };
        let is_negligible = |&&[squared, tail]: &&[f64; 2]| {
            let distance = (squared * source.spreads[0]).sqrt();
            let error = strength.total * tail / distance.powi(self.dimensions as i32 - 1);
            error <= TAIL_SHARE * velocity && error * squared <= TAIL_SHARE * gradient * distance
        };
        self.core
            .tails
            .iter()
            .take_while(is_negligible)
            .last()
            .map_or(self.core.reach, |&[squared, _]| squared)
    }

    /// Whether the pairs at a leaf of targets may be summed in f32.
    pub fn allows_single(&self, leaf: &Cell) -> bool {
        !matches!(self.rule, Rule::Within { single_radius, .. } if leaf.radius > single_radius)
    }

    /// The highest order of the moments that are translated.
    pub fn max_moment(&self) -> usize {
        if matches!(self.rule, Rule::Within { criterion: Criterion::ErrorBound, .. }) {
            2
        } else {
            self.order
        }
    }

    /// The lowest order that is accurate enough, if there is one, and an estimate of its error in the velocity. The
    /// source comes with its strength and its item of [`Self::reaches`].
    pub fn order(
        &self,
        target: &Cell,
        source: &Cell,
        (strength, reach): (&StrengthMoments, f64),
        image: Image,
    ) -> Option<(usize, f64)> {
        let (mut squared, mut span) =
            (target.offset(source, image.shift).length_squared(), target.radius + source.radius);
        let (apart, radii) = (squared, span);
        if self.is_algebraic() {
            // An algebraic kernel is singular only at a complex distance.
            squared += target.mid_spread() + source.mid_spread();
            span +=
                (target.spreads[1] - target.mid_spread() + source.spreads[1] - source.mid_spread()).sqrt();
        }
        let is_far = span * span < MAX_OPENING * MAX_OPENING * squared;
        if !is_far || (!self.is_algebraic() && target.is_within(source, image.shift, reach)) {
            return None;
        }
        let (distance, is_3d) = (squared.sqrt(), self.dimensions == 3);
        let (criterion, velocity, gradient) = match self.rule {
            Rule::Direct { opening } => {
                return (image.shift != 0.0 && span < opening * distance).then_some((self.order, 0.0));
            }
            Rule::Within { criterion, velocity, gradient, .. } => (criterion, velocity, gradient),
        };
        let mut truncated = 0.0;
        if criterion == Criterion::ErrorBound {
            let nearest = (apart.sqrt() - target.radius).max(0.0).hypot((squared - apart).sqrt());
            truncated =
                image.weight.abs() * self.quadrupole_bound(strength, span - target.radius, nearest)?;
            if truncated > velocity {
                return None;
            }
        }
        // The estimate is the first term that is left out, and the rest as a geometric series.
        let opening = (span - radii + typical_span(target, source, strength, image.shift)) / distance;
        let mut term =
            self.caution * strength.total * image.weight.abs() * opening.powi(MIN_ORDER as i32 - 1)
                / ((distance - span) * if is_3d { distance } else { 1.0 });
        for order in MIN_ORDER..self.order + 1 {
            let bound = if is_3d { (order + 1) as f64 * term } else { term };
            if bound * opening <= velocity && bound * order as f64 <= gradient * distance {
                return Some((order, truncated + bound * opening));
            }
            term *= opening;
        }
        None
    }

    /// The bound of Winckelmans 2005 eq 40, or its 2-D form, at the distance d from a cell of radius b.
    fn quadrupole_bound(
        &self,
        &StrengthMoments { total, second, .. }: &StrengthMoments,
        b: f64,
        d: f64,
    ) -> Option<f64> {
        let third = second.max(0.0) * b / d.powi(3);
        let fourth = if total > 0.0 { second * second / (total * d.powi(4)) } else { 0.0 };
        (d > b).then(|| {
            if self.dimensions == 3 {
                (4.0 * third - 3.0 * fourth) / (d - b).powi(2)
            } else {
                third / (d - b)
            }
        })
    }
}

/// The length whose powers give the remainder of a series between two cells.
///
/// The sum of the radii would be a bound, but few pairs of points lie in opposite corners. In two full boxes the high
/// moments of the pairs' offsets go with 0.6 of that sum. Points on a line towards each other need all of it.
fn typical_span(target: &Cell, source: &Cell, strength: &StrengthMoments, shift: f64) -> f64 {
    let (offset, longest) = (target.offset(source, shift), (target.radius + source.radius).powi(2));
    let mean_square = target.mean_square + strength.second / strength.total.max(f64::MIN_POSITIVE);
    let along = (offset * (target.half + source.half)).length_squared()
        / offset.length_squared().max(f64::MIN_POSITIVE);
    (2.0 * mean_square).max(0.35 * longest).max(along).min(longest).sqrt()
}
