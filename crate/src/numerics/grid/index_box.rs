//! Boxes of lattice nodes.

use std::array::from_fn;

use crate::numerics::parallel::ranks::Ranks;

/// The lattice nodes from `low` to `high`, both included.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct IndexBox<const D: usize> {
    pub low: [i64; D],
    pub high: [i64; D],
}

impl<const D: usize> IndexBox<D> {
    /// The box that adds nothing to a [union](Self::union).
    pub const EMPTY: Self = Self { low: [i64::MAX; D], high: [i64::MIN; D] };

    /// The box with this lowest and highest node along each axis.
    pub fn from_ends(ends: [[i64; 2]; D]) -> Self {
        Self { low: ends.map(|[low, _]| low), high: ends.map(|[_, high]| high) }
    }

    pub fn is_empty(&self) -> bool {
        (0..D).any(|a| self.low[a] > self.high[a])
    }

    #[inline]
    pub fn contains(&self, node: [i64; D]) -> bool {
        (0..D).all(|a| self.low[a] <= node[a] && node[a] <= self.high[a])
    }

    /// The number of nodes along an axis.
    pub fn len(&self, axis: usize) -> usize {
        if self.is_empty() { 0 } else { (self.high[axis] - self.low[axis] + 1) as usize }
    }

    /// The smallest box that holds both.
    pub fn union(self, other: Self) -> Self {
        Self {
            low: from_fn(|a| self.low[a].min(other.low[a])),
            high: from_fn(|a| self.high[a].max(other.high[a])),
        }
    }

    /// The union of every rank's box.
    pub fn union_over(self, ranks: &Ranks) -> Self {
        let union = |[low, high]: [[i64; D]; 2], [other_low, other_high]: [[i64; D]; 2]| {
            let Self { low, high } = Self { low, high }.union(Self { low: other_low, high: other_high });
            [low, high]
        };
        let [low, high] = ranks.reduce([self.low, self.high], union);
        Self { low, high }
    }

    pub fn intersection(self, other: Self) -> Self {
        let common = Self {
            low: from_fn(|a| self.low[a].max(other.low[a])),
            high: from_fn(|a| self.high[a].min(other.high[a])),
        };
        if common.is_empty() { Self::EMPTY } else { common }
    }

    /// Adds `layers` of nodes to both ends of each axis. The box must not be empty.
    pub fn grown(self, layers: [i64; D]) -> Self {
        Self { low: from_fn(|a| self.low[a] - layers[a]), high: from_fn(|a| self.high[a] + layers[a]) }
    }

    /// Moves a box that is not empty.
    pub fn shifted(self, shift: [i64; D]) -> Self {
        Self { low: from_fn(|a| self.low[a] + shift[a]), high: from_fn(|a| self.high[a] + shift[a]) }
    }

    /// The first node of each line along x, with y changing fastest.
    pub fn rows(self) -> impl Iterator<Item = [i64; D]> {
        let height = self.len(1);
        (0..(1..D).map(|a| self.len(a)).product())
            .map(move |n: usize| from_fn(|a| self.low[a] + [0, n % height, n / height][a] as i64))
    }
}
