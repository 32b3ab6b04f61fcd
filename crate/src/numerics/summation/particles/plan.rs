//! The options of a sum over particles, and the tables that follow from them.

use std::sync::{Arc, OnceLock};

use serde::{Deserialize, Serialize};

use super::{Criterion, Smoothing, terms::Terms};
use crate::numerics::summation::smoothing::CorePolynomials;

/// The direct sum is faster up to this many particles: in 2-D, and in 3-D.
const MAX_DIRECT_PARTICLES: [usize; 2] = [600, 2500];

/// The tightest tolerance at which pairs are summed in f32. Round-off reaches a tenth of it, in the gradient on a dense
/// line of particles.
const MIN_SINGLE_PAIRS: f64 = 1e-4;

/// The tightest tolerance at which moments are translated in f32.
const MIN_SINGLE_SERIES: f64 = 3e-6;

/// How the pairs are summed.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Summation {
    /// The faster of the other two is chosen, by the number of elements.
    Auto,
    /// Every pair is summed.
    Direct,
    /// Distant groups of elements act through multipole series.
    Multipole,
}

/// The settings that stay the same from one sum to the next.
#[derive(Clone, Copy, Debug)]
pub struct Options {
    /// The number of dimensions, 2 or 3.
    pub dimensions: usize,
    /// The shape of the particles' cores.
    pub smoothing: Smoothing,
    /// Whether even a direct sum is in f32. A multipole sum takes f32 by itself where that is within its tolerance.
    pub is_single: bool,
    /// The period along x, if there is one.
    pub period: Option<f64>,
    /// The rms error allowed in the velocity and in its gradient, relative to their rms at the particles.
    pub tolerance: f64,
    /// Whether the sum is direct or by multipoles.
    pub summation: Summation,
    /// The acceptance criterion of the multipole method.
    pub criterion: Criterion,
}

/// A set of [`Options`], with the tables that they need.
pub struct Plan {
    pub(crate) options: Options,
    /// The fits of the kernel: for multipole sums, and to round-off for direct ones.
    polynomials: [CorePolynomials; 2],
    /// The tables of the series: for cores that are all alike, and for cores that vary.
    terms: [OnceLock<Terms>; 2],
}

impl Plan {
    /// The tables of the series are made when they are first needed.
    pub fn new(options: Options) -> Arc<Self> {
        let round_off = if options.is_single && options.tolerance >= MIN_SINGLE_PAIRS { 1e-7 } else { 1e-15 };
        let polynomials = [(0.05 * options.tolerance).max(round_off), round_off]
            .map(|accuracy| CorePolynomials::new(options.smoothing, options.dimensions, accuracy));
        Arc::new(Self { options, polynomials, terms: Default::default() })
    }

    /// Between point vortices, no core limits the effect of an error in their distance, so they take f32 only on request.
    pub(super) fn has_single_pairs(&self, is_direct: bool) -> bool {
        let Options { is_single, smoothing, tolerance, .. } = self.options;
        (is_single || (!is_direct && smoothing != Smoothing::Singular)) && tolerance >= MIN_SINGLE_PAIRS
    }

    /// In 2-D the stream functions of distant periodic images are large, and cancel beyond the precision of f32.
    pub(super) fn has_single_series(&self) -> bool {
        let Options { dimensions, period, tolerance, .. } = self.options;
        tolerance >= MIN_SINGLE_SERIES && (dimensions == 3 || period.is_none())
    }

    /// The most particles in a leaf. It affects the speed alone.
    pub(super) fn leaf(&self, is_direct: bool) -> usize {
        if is_direct { 128 } else { self.order_and_leaf().1 }
    }

    /// The highest order of a series, and the most particles in a leaf of a multipole sum.
    fn order_and_leaf(&self) -> (usize, usize) {
        let digits = -libm::log10(self.options.tolerance);
        let (order, leaf) = match (self.options.dimensions, self.options.smoothing.is_algebraic()) {
            (2, false) => (6.0 + 1.5 * digits, 80),
            (2, true) => (6.0 + 1.25 * digits, 80),
            (_, false) => ((4.4 + 1.5 * digits).min(16.0), if digits > 6.0 { 96 } else { 64 }),
            (_, true) => ((5.0 + digits).min(12.0), if digits > 5.0 { 128 } else { 64 }),
        };
        (order.round() as usize, leaf)
    }

    pub(super) fn terms(&self, cores_vary: bool) -> &Terms {
        let Options { dimensions, smoothing, .. } = self.options;
        let cores_vary = cores_vary && smoothing.is_algebraic();
        self.terms[usize::from(cores_vary)].get_or_init(|| {
            Terms::new(dimensions, self.order_and_leaf().0, !smoothing.is_algebraic(), cores_vary)
        })
    }

    /// Whether this many particles are summed directly.
    pub(super) fn is_direct(&self, particles: usize) -> bool {
        let Options { dimensions, period, summation, .. } = self.options;
        match summation {
            Summation::Auto => period.is_none() && particles <= MAX_DIRECT_PARTICLES[dimensions - 2],
            _ => summation == Summation::Direct,
        }
    }

    pub(super) fn polynomials(&self, is_direct: bool) -> &CorePolynomials {
        &self.polynomials[usize::from(is_direct)]
    }
}
