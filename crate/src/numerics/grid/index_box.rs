//! Boxes of lattice nodes.

use std::array::from_fn;

use crate::numerics::parallel::ranks::Ranks;

/// The number of nodes in a period, along each axis that has one.
pub(crate) type Periods<const D: usize> = [Option<i64>; D];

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

    /// The smallest box that holds all of these.
    pub fn around(boxes: impl IntoIterator<Item = Self>) -> Self {
        boxes.into_iter().fold(Self::EMPTY, Self::union)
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

    /// The number of nodes, as a float, since a box that is only planned may overflow an integer.
    pub fn volume(&self) -> f64 {
        if self.is_empty() { 0.0 } else { (0..D).map(|a| (self.high[a] - self.low[a] + 1) as f64).product() }
    }

    /// Whether every node of a box that is not empty is in this one.
    #[inline]
    pub fn holds(&self, other: Self) -> bool {
        self.contains(other.low) && self.contains(other.high)
    }

    /// The same box, with these ends along one axis.
    pub fn spanning(mut self, axis: usize, [low, high]: [i64; 2]) -> Self {
        (self.low[axis], self.high[axis]) = (low, high);
        self
    }

    /// The parts of this box's periodic images that lie in a `region`, each with its shift from this box.
    pub fn images_in(self, region: Self, periods: Periods<D>) -> impl Iterator<Item = (Self, [i64; D])> {
        let (mut first, mut counts) = ([0; D], [i64::from(!self.is_empty() && !region.is_empty()); D]);
        for a in (0..D).filter(|_| !self.is_empty() && !region.is_empty()) {
            let (least, most) = (region.low[a] - self.high[a], region.high[a] - self.low[a]);
            (first[a], counts[a]) = match periods[a] {
                Some(period) => {
                    let first = -(-least).div_euclid(period);
                    (first, most.div_euclid(period) - first + 1)
                }
                None => (0, i64::from(least <= 0 && most >= 0)),
            };
        }
        (0..counts.iter().product()).map(move |n: i64| {
            let image = |a: usize| first[a] + n / counts[..a].iter().product::<i64>() % counts[a];
            let shift = from_fn(|a| image(a) * periods[a].unwrap_or(0));
            (self.shifted(shift).intersection(region), shift)
        })
    }

    /// The pieces of this box when it is brought within the periods, which start at node 0.
    pub fn wrapped(mut self, periods: Periods<D>) -> impl Iterator<Item = Self> {
        let mut region = self;
        for (a, period) in periods.into_iter().enumerate() {
            let Some(period) = period.filter(|_| !self.is_empty()) else { continue };
            region = region.spanning(a, [0, period - 1]);
            if self.len(a) as i64 >= period {
                self = self.spanning(a, [0, period - 1]);
            }
        }
        self.images_in(region, periods).map(|(piece, _)| piece)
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
