//! When the series of one cell may act on another, and to what order.
//!
//! Errors here lack the kernel's factor 1/2π or 1/4π, as the sums do.

use glam::DVec3;
use serde::{Deserialize, Serialize};

use super::{images::Image, tree::Cell};

/// Series are not used when the two radii are more than this part of the distance.
const MAX_OPENING: f64 = 0.85;

/// Below this order the errors of many weak cells have one sign, and add up.
const MIN_ORDER: usize = 4;

/// What decides that a cell is far enough.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Criterion {
    /// Each pair of cells takes the lowest order whose remainder is small enough.
    Adaptive,
    /// The paper's: quadrupoles, beyond the distance at which the bound of Winckelmans 2005 eq 40 is the tolerance.
    ErrorBound,
}

/// B₀ = Σ|α| of a cell, with Σ|α|x and B₂ = Σ|α|x² about its centre.
#[derive(Clone, Copy, Default)]
pub(super) struct Cluster {
    pub total: f64,
    pub first: DVec3,
    pub second: f64,
}

impl Cluster {
    /// Adds a cluster whose centre is at `offset`.
    pub fn with(self, other: Self, offset: DVec3) -> Self {
        Self {
            total: self.total + other.total,
            first: self.first + other.first + other.total * offset,
            second: self.second + other.second + offset.dot(2.0 * other.first + other.total * offset),
        }
    }
}

#[derive(Clone, Copy)]
pub(super) enum Rule {
    /// Only periodic images act by their series, when they are within this opening.
    Direct { opening: f64 },
    /// With the errors that one cell may make in the velocity and in its gradient.
    Within { criterion: Criterion, velocity: f64, gradient: f64 },
}

pub(super) struct Judge {
    pub rule: Rule,
    pub dimensions: usize,
    pub order: usize,
    /// The ρ² beyond which the kernel is singular, unless it is algebraic.
    pub reach: Option<f64>,
}

impl Judge {
    /// The highest moments that are translated.
    pub fn cap(&self) -> usize {
        if matches!(self.rule, Rule::Within { criterion: Criterion::ErrorBound, .. }) {
            2
        } else {
            self.order
        }
    }

    /// The order that will do, if any, and a bound on the error in the velocity.
    pub fn order(
        &self,
        target: &Cell,
        source: &Cell,
        cluster: &Cluster,
        image: Image,
    ) -> Option<(usize, f64)> {
        let (mut squared, mut span) =
            (target.offset(source, image.shift).length_squared(), target.radius + source.radius);
        let apart = squared;
        if self.reach.is_none() {
            // An algebraic kernel is singular only at a complex distance.
            squared += target.size() + source.size();
            span += (target.sizes[1] - target.size() + source.sizes[1] - source.size()).sqrt();
        }
        let is_far = span * span < MAX_OPENING * MAX_OPENING * squared;
        if !is_far || self.reach.is_some_and(|reach| target.is_within(source, image.shift, reach)) {
            return None;
        }
        let (distance, in_space) = (squared.sqrt(), self.dimensions == 3);
        let (criterion, velocity, gradient) = match self.rule {
            Rule::Direct { opening } => {
                return (image.shift != 0.0 && span < opening * distance).then_some((self.order, 0.0));
            }
            Rule::Within { criterion, velocity, gradient } => (criterion, velocity, gradient),
        };
        let mut truncated = 0.0;
        if criterion == Criterion::ErrorBound {
            let nearest = (apart.sqrt() - target.radius).max(0.0).hypot((squared - apart).sqrt());
            truncated = image.weight.abs() * self.quadrupole_bound(cluster, span - target.radius, nearest)?;
            if truncated > velocity {
                return None;
            }
        }
        // The first term that is left out, and the rest as a geometric series.
        let opening = span / distance;
        let mut term = cluster.total * image.weight.abs() * opening
            / ((distance - span) * if in_space { distance } else { 1.0 });
        for order in MIN_ORDER..self.order + 1 {
            let bound = if in_space { (order + 1) as f64 * term } else { term };
            if bound * opening <= velocity && bound * order as f64 <= gradient * distance {
                return Some((order, truncated + bound * opening));
            }
            term *= opening;
        }
        None
    }

    /// Winckelmans 2005 eq 40, and its like in a plane, at the distance d from a cluster of radius b.
    fn quadrupole_bound(&self, &Cluster { total, second, .. }: &Cluster, b: f64, d: f64) -> Option<f64> {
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
