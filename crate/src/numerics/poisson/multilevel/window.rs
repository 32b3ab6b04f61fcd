//! The boxes in which a level convolves its sources by FFT.

use std::array::from_fn;

use super::Lattice;
use crate::numerics::{
    grid::{
        Axis, Grid, IndexBox,
        transfer::{Images, Slot, mirrored},
    },
    poisson::padded::{self, fast_len},
};

/// The cost of a window apart from its transforms, in the unit of [`padded::cost`].
const WINDOW_COST: f64 = 1e4;

/// A box that sources are gathered into, and that holds their convolution afterwards.
#[derive(Clone, Copy)]
pub(super) struct Window<const D: usize> {
    pub rank: usize,
    /// The grid of the transform.
    pub grid: Grid<D>,
    /// The nodes whose sources it takes.
    pub sources: IndexBox<D>,
    /// The nodes at which its result is wanted. They may be periodic images of its own.
    pub targets: IndexBox<D>,
}

impl<const D: usize> Window<D> {
    /// The window of a target for a kernel of a short `reach`, given the box round its [`sources_near`].
    ///
    /// Its transform is periodic, and just long enough that no source reaches a target by wrapping round.
    pub fn near(lattice: &Lattice<D>, target: &Slot<D>, mut near: IndexBox<D>, reach: [i64; D]) -> Self {
        let is_whole = |a: usize, len: i64| lattice.images.periods[a].filter(|&period| period <= len);
        let mut targets = target.nodes;
        let axes = from_fn(|a| {
            let low = targets.low[a].max(near.low[a] - reach[a]);
            let high = targets.high[a].min(near.high[a] + reach[a]);
            let len = smooth_len((high - near.low[a]).max(near.high[a] - low) + reach[a] + 1);
            let (first, len) = if let Some(period) = is_whole(a, len.max(2 * reach[a])) {
                near = near.spanning(a, [0, period - 1]);
                (0, period)
            } else {
                targets = targets.spanning(a, [low, high]);
                (low.min(near.low[a]), len)
            };
            lattice.axis(a, first, len as usize, true)
        });
        Self { rank: target.rank, grid: Grid { axes }, sources: near, targets }
    }

    /// The window for the whole Green's function. It holds all sources, their reflections and all targets, on rank 0.
    pub fn all(lattice: &Lattice<D>, sources: &[Slot<D>], targets: &[Slot<D>]) -> Self {
        let reflections =
            sources.iter().filter(|_| lattice.images.has_ground).map(|slot| mirrored(slot.nodes));
        let bounds =
            IndexBox::around(sources.iter().chain(targets).map(|slot| slot.nodes).chain(reflections));
        let axes = from_fn(|a| match lattice.images.periods[a] {
            Some(period) => lattice.axis(a, 0, period as usize, true),
            None => lattice.axis(a, bounds.low[a], fast_len(bounds.len(a)), false),
        });
        let grid = Grid { axes };
        Self { rank: 0, grid, sources: grid.index_box(), targets: bounds }
    }

    /// The work of its transforms, in the unit of [`padded::cost`].
    pub fn cost(&self) -> f64 {
        let (shape, periodic) =
            (self.grid.shape().map(|len| len as f64), self.grid.axes.map(|axis| axis.periodic));
        WINDOW_COST + padded::cost(shape, periodic, false)
    }

    /// Its nodes, if it is stored from the index `offset` on.
    pub fn slot(&self, offset: usize) -> Slot<D> {
        let (layout, nodes) = (self.grid.layout(1), self.grid.index_box());
        Slot {
            nodes,
            rank: self.rank,
            start: offset + layout.index([0; D]),
            strides: layout.strides,
            pitch: 0,
        }
    }

    /// The images of its result, which repeats along the periods that it holds whole.
    pub fn images(&self, lattice: &Lattice<D>) -> Images<D> {
        let periods =
            from_fn(|a| lattice.images.periods[a].filter(|&period| period == self.grid.axes[a].len as i64));
        Images { periods, has_ground: false }
    }
}

/// The box round the sources and their images that are within `reach` of a target, if there are any.
///
/// Along a period that is shorter than twice the reach, it lies within that period.
pub(super) fn sources_near<const D: usize>(
    lattice: &Lattice<D>,
    sources: &[Slot<D>],
    target: &Slot<D>,
    reach: [i64; D],
) -> Option<IndexBox<D>> {
    let mut region = target.nodes.grown(reach);
    for (a, period) in lattice.images.periods.into_iter().enumerate() {
        region = period
            .filter(|&period| period <= 2 * reach[a])
            .map_or(region, |period| region.spanning(a, [0, period - 1]));
    }
    let images = sources.iter().flat_map(|source| lattice.images.of(source.nodes, region));
    Some(IndexBox::around(images.map(|(part, ..)| part))).filter(|near| !near.is_empty())
}

impl<const D: usize> Lattice<D> {
    fn axis(&self, axis: usize, first: i64, len: usize, periodic: bool) -> Axis {
        Axis { origin: 0.0, spacing: self.spacing[axis], first, len, periodic, beyond: [0; 2] }
    }
}

/// The first multiple of 4 from `len` on that has no prime factor above 7.
fn smooth_len(len: i64) -> i64 {
    let is_smooth = |&candidate: &i64| {
        let mut rest = candidate;
        for factor in [2, 3, 5, 7] {
            while rest % factor == 0 {
                rest /= factor;
            }
        }
        rest == 1
    };
    ((len + 3) / 4 * 4..).step_by(4).find(is_smooth).expect("powers of 2 are smooth")
}
