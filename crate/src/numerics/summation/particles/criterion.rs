//! The multipole acceptance criterion: when one cell may act on another through its series, and to what order.
//!
//! Like the sums, the errors here leave out the kernel's factor 1/2π or 1/4π.

use glam::DVec3;
use serde::{Deserialize, Serialize};

use super::{Image, tree::Cell};

/// A series is never used when the two cells' radii add up to more than this fraction of their distance.
const MAX_OPENING: f64 = 0.85;

/// The lowest order in use. Below it, the errors of many weak cells have one sign and add up.
const MIN_ORDER: usize = 4;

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
    Within { criterion: Criterion, velocity: f64, gradient: f64 },
}

/// The test of whether a cell of sources may act on a cell of targets through its series.
pub(super) struct Acceptance {
    pub rule: Rule,
    pub dimensions: usize,
    /// The highest order of a series.
    pub order: usize,
    /// The ρ² beyond which the kernel is singular. An algebraic kernel has none.
    pub reach: Option<f64>,
}

impl Acceptance {
    /// The highest order of the moments that are translated.
    pub fn max_moment(&self) -> usize {
        if matches!(self.rule, Rule::Within { criterion: Criterion::ErrorBound, .. }) {
            2
        } else {
            self.order
        }
    }

    /// The lowest order that is accurate enough, if there is one, and a bound on its error in the velocity.
    pub fn order(
        &self,
        target: &Cell,
        source: &Cell,
        strength: &StrengthMoments,
        image: Image,
    ) -> Option<(usize, f64)> {
        let (mut squared, mut span) =
            (target.offset(source, image.shift).length_squared(), target.radius + source.radius);
        let apart = squared;
        if self.reach.is_none() {
            // An algebraic kernel is singular only at a complex distance.
            squared += target.mid_spread() + source.mid_spread();
            span +=
                (target.spreads[1] - target.mid_spread() + source.spreads[1] - source.mid_spread()).sqrt();
        }
        let is_far = span * span < MAX_OPENING * MAX_OPENING * squared;
        if !is_far || self.reach.is_some_and(|reach| target.is_within(source, image.shift, reach)) {
            return None;
        }
        let (distance, is_3d) = (squared.sqrt(), self.dimensions == 3);
        let (criterion, velocity, gradient) = match self.rule {
            Rule::Direct { opening } => {
                return (image.shift != 0.0 && span < opening * distance).then_some((self.order, 0.0));
            }
            Rule::Within { criterion, velocity, gradient } => (criterion, velocity, gradient),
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
        // The bound is the first term that is left out, and the rest as a geometric series.
        let opening = span / distance;
        let mut term = strength.total * image.weight.abs() * opening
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
