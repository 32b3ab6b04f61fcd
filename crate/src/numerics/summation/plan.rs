//! How to sum, and the tables for it.

use std::sync::{Arc, OnceLock};

use serde::{Deserialize, Serialize};

use super::{Blob, Criterion, blob::Profile, terms::Terms};

/// Up to so many particles the direct sum is faster: in a plane, and in space.
const FEW: [usize; 2] = [600, 2500];

/// How the pairs are summed.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Summation {
    /// Whichever is faster at this size.
    Auto,
    /// One by one.
    Direct,
    /// By series where they are far apart.
    Multipole,
}

/// What stays the same from one sum to the next.
#[derive(Clone, Copy, Debug)]
pub struct Options {
    /// 2 or 3.
    pub dimensions: usize,
    /// The kernel.
    pub blob: Blob,
    /// Whether pairs are summed in f32. Series are always in f64.
    pub is_single: bool,
    /// Along x.
    pub period: Option<f64>,
    /// On the rms error in the velocity and in its gradient, relative to their rms at the particles.
    pub tolerance: f64,
    /// Direct or multipole.
    pub summation: Summation,
    /// For the multipole method.
    pub criterion: Criterion,
}

/// The tables for [`Options`].
pub struct Plan {
    pub(crate) options: Options,
    /// For multipole sums and for direct ones.
    profiles: [Profile; 2],
    /// For cores that are all alike, and for those that vary.
    terms: [OnceLock<Terms>; 2],
}

impl Plan {
    /// The tables of the series are made when they are first needed.
    pub fn new(options: Options) -> Arc<Self> {
        let round_off = if options.is_single { 1e-7 } else { 1e-15 };
        let profiles = [(0.05 * options.tolerance).max(round_off), round_off]
            .map(|accuracy| Profile::new(options.blob, options.dimensions, accuracy));
        Arc::new(Self { options, profiles, terms: Default::default() })
    }

    /// The highest order of a series, and the most particles in a leaf. They affect the speed alone.
    pub(super) fn sizes(&self) -> (usize, usize) {
        let digits = -libm::log10(self.options.tolerance);
        let (order, leaf) = match (self.options.dimensions, self.options.blob.is_algebraic()) {
            (2, false) => (6.0 + 1.5 * digits, 80),
            (2, true) => (6.0 + 1.25 * digits, 80),
            (_, false) => (7.5 + 1.3 * digits, if self.options.is_single || digits >= 5.0 { 96 } else { 80 }),
            (_, true) => ((5.0 + digits).min(12.0), 128),
        };
        (order.round() as usize, leaf)
    }

    pub(super) fn terms(&self, cores_vary: bool) -> &Terms {
        let Options { dimensions, blob, .. } = self.options;
        let cores_vary = cores_vary && blob.is_algebraic();
        self.terms[usize::from(cores_vary)]
            .get_or_init(|| Terms::new(dimensions, self.sizes().0, !blob.is_algebraic(), cores_vary))
    }

    /// Whether so many particles are summed directly.
    pub(super) fn is_direct(&self, particles: usize) -> bool {
        let Options { dimensions, period, summation, .. } = self.options;
        match summation {
            Summation::Auto => period.is_none() && particles <= FEW[dimensions - 2],
            _ => summation == Summation::Direct,
        }
    }

    pub(super) fn profile(&self, is_direct: bool) -> &Profile {
        &self.profiles[usize::from(is_direct)]
    }
}
