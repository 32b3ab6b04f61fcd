//! How the Green's function is split between a lattice and a coarser one, for a given tolerance.

use std::{array::from_fn, f64::consts::PI};

use super::Lattice;
use crate::numerics::grid::{IndexBox, transfer::Images};

/// A looser tolerance than this would save no more time.
const LOOSEST: f64 = 1e-3;

/// The fewest nodes that a period is coarsened to.
const MIN_PERIOD: i64 = 4;

/// Node n of either lattice is at n + ½ of its spacings, so that a ground is midway between two nodes of both.
pub(super) struct Split<const D: usize> {
    fine: Lattice<D>,
    pub coarse: Lattice<D>,
    /// The time of the heat kernel that smooths each way. The short-ranged part is the integral up to twice this.
    smoothing: f64,
    /// The exponent of the decay beyond which a term is negligible.
    pub decay: f64,
    /// The fine nodes along each axis beyond which the short-ranged part is negligible.
    pub reach: [i64; D],
    /// The coarse nodes on each side of a fine one that the smoothing reaches.
    half_widths: [i64; D],
}

impl<const D: usize> Split<D> {
    /// The coarse spacing is `ratio` times the fine one, or a little less where it must fit a period.
    pub fn new(fine: Lattice<D>, ratio: i64, tolerance: f64) -> Self {
        let coarsened = |period: i64| ((period + ratio - 1) / ratio).max(MIN_PERIOD.min(period));
        let periods = fine.images.periods.map(|period| period.map(coarsened));
        let factor =
            |a: usize| fine.images.periods[a].map_or(ratio as f64, |n| n as f64 / coarsened(n) as f64);
        let spacing: [f64; D] = from_fn(|a| fine.spacing[a] * factor(a));
        // At tight tolerances the error is well below the terms that are neglected.
        let decay = (-0.9 * libm::log(tolerance)).max(-libm::log(LOOSEST));
        // The two smoothings together damp the shortest wave of the coarse lattice to the tolerance.
        let smoothing = decay / (2.0 * PI * PI) * spacing.into_iter().fold(0.0, f64::max).powi(2);
        // The tail is erfc(x), which is about exp(-x² - 2) here.
        let range = (8.0 * smoothing * (decay - 2.0)).sqrt();
        // A cut-off makes a jitter in proportion to ψ, which its derivative enlarges, so it is 100 times smaller.
        let width = (4.0 * smoothing * (decay + libm::log(100.0))).sqrt();
        Self {
            fine,
            coarse: Lattice { spacing, images: Images { periods, ..fine.images } },
            smoothing,
            decay,
            reach: fine.spacing.map(|spacing| (range / spacing).ceil() as i64),
            half_widths: spacing.map(|spacing| (width / spacing).ceil() as i64),
        }
    }

    /// The time at which the integral of heat kernels is split.
    pub fn time(&self) -> f64 {
        2.0 * self.smoothing
    }

    /// The fine cells in a coarse one.
    pub fn ratio(&self, axis: usize) -> f64 {
        self.coarse.spacing[axis] / self.fine.spacing[axis]
    }

    /// The coarse nodes in a period, if the smoothing reaches all of them from any fine node.
    pub fn short_period(&self, axis: usize) -> Option<i64> {
        self.coarse.images.periods[axis].filter(|&period| period <= 2 * self.half_widths[axis])
    }

    /// The position of a fine node, as a coarse node's number.
    fn position(&self, axis: usize, node: i64) -> f64 {
        (node as f64 + 0.5) / self.ratio(axis) - 0.5
    }

    fn stencil_ends(&self, axis: usize, node: i64) -> [i64; 2] {
        let before = self.position(axis, node).floor() as i64;
        [before + 1 - self.half_widths[axis], before + self.half_widths[axis]]
    }

    /// The first coarse node that a fine one reaches along an axis, and the weights from there on. Their sum is 1.
    pub fn stencil(&self, axis: usize, node: i64) -> (i64, Vec<f64>) {
        let ([first, last], position) = (self.stencil_ends(axis, node), self.position(axis, node));
        let decay = self.coarse.spacing[axis].powi(2) / (4.0 * self.smoothing);
        let weights: Vec<_> =
            (first..=last).map(|n| libm::exp(-decay * (n as f64 - position).powi(2))).collect();
        let sum: f64 = weights.iter().sum();
        (first, weights.into_iter().map(|weight| weight / sum).collect())
    }

    /// The coarse nodes that a box of fine ones reaches.
    pub fn footprint(&self, nodes: IndexBox<D>) -> IndexBox<D> {
        IndexBox::from_ends(from_fn(|a| match self.short_period(a) {
            Some(period) => [0, period - 1],
            None => [self.stencil_ends(a, nodes.low[a])[0], self.stencil_ends(a, nodes.high[a])[1]],
        }))
    }
}
