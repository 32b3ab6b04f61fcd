//! How a grid is shared among ranks (Chatelain 2008 section 2.3): in slabs across its last axis, or in pencils along x.

use std::{array::from_fn, ops::Range};

use crate::numerics::{
    grid::{GHOSTS, Grid},
    parallel::ranks::{Ranks, share},
};

/// The fewest layers in a block. Its ghosts then come from its next neighbour alone.
const MIN_LAYERS: usize = GHOSTS + 1;

/// The factor by which the second transposition of pencils lengthens a step.
const PENCIL_COST: f64 = 1.15;

/// A Cartesian decomposition. Blocks are numbered with y fastest.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Decomposition<const D: usize> {
    pub shape: [usize; D],
    /// The number of blocks along each axis. Rows along x are never cut between ranks.
    pub parts: [usize; D],
    /// The layers of the last axis that the lowest blocks must hold.
    pub base: usize,
}

impl<const D: usize> Decomposition<D> {
    /// The cheapest decomposition for this number of ranks, unless the grid is too small for them.
    pub fn new(shape: [usize; D], ranks: usize, base: usize) -> Option<Self> {
        let candidate = |across: usize| {
            let parts = from_fn(|a| {
                if a == D - 1 {
                    ranks / across
                } else if a == 1 {
                    across
                } else {
                    1
                }
            });
            Self { shape, parts, base }
        };
        let cost = |this: &Self| {
            let stored: f64 = this.largest().iter().map(|&len| len as f64 + 2.0 * GHOSTS as f64).product();
            stored * if this.across() > 1 { PENCIL_COST } else { 1.0 }
        };
        let divisors = (1..=if D == 3 { ranks } else { 1 }).filter(|&across| ranks.is_multiple_of(across));
        divisors.map(candidate).filter(Self::is_valid).min_by(|a, b| cost(a).total_cmp(&cost(b)))
    }

    fn is_valid(&self) -> bool {
        let fits = |a: usize| {
            let first = if a == D - 1 { self.base.max(MIN_LAYERS) } else { MIN_LAYERS };
            self.parts[a] == 1 || first + MIN_LAYERS * (self.parts[a] - 1) <= self.shape[a]
        };
        // Each pencil needs a wavenumber along x.
        (0..D).all(fits) && (self.across() == 1 || self.across() <= self.shape[0] / 2)
    }

    /// The number of blocks side by side in a layer across the last axis. Slabs have 1.
    pub fn across(&self) -> usize {
        self.parts[..D - 1].iter().product()
    }

    /// The nodes of the `n`th block along an axis.
    pub fn span(&self, axis: usize, n: usize) -> Range<usize> {
        let (len, parts) = (self.shape[axis], self.parts[axis]);
        if axis < D - 1 || parts == 1 || len / parts >= self.base {
            return share(len, parts, n);
        }
        let Some(n) = n.checked_sub(1) else { return 0..self.base };
        let rest = share(len - self.base, parts - 1, n);
        self.base + rest.start..self.base + rest.end
    }

    /// Where the blocks start along an axis, and where the last ends.
    pub fn cuts(&self, axis: usize) -> Vec<usize> {
        (0..self.parts[axis]).map(|n| self.span(axis, n).start).chain([self.shape[axis]]).collect()
    }

    /// The most nodes that a block has along each axis.
    pub fn largest(&self) -> [usize; D] {
        from_fn(|a| self.shape[a].div_ceil(self.parts[a]).max(self.span(a, 0).len()))
    }

    /// The difference between the ranks of neighbouring blocks along an axis.
    fn stride(&self, axis: usize) -> usize {
        self.parts[..axis].iter().product()
    }

    /// Which block a rank has, along each axis.
    pub fn place(&self, rank: usize) -> [usize; D] {
        from_fn(|a| rank / self.stride(a) % self.parts[a])
    }

    /// A rank's part of the `whole` grid.
    pub fn block(&self, whole: &Grid<D>, rank: usize) -> Grid<D> {
        let (spans, axes) = (self.place(rank), whole.axes);
        let axis = |a: usize| {
            let Range { start, end } = self.span(a, spans[a]);
            axes[a].part(axes[a].first + start as i64..axes[a].first + end as i64)
        };
        Grid { axes: from_fn(axis) }
    }
}

/// A whole grid, and this rank's block of it.
#[derive(Clone)]
pub(crate) struct Blocks<const D: usize> {
    pub ranks: Ranks,
    pub whole: Grid<D>,
    pub own: Grid<D>,
    pub decomposition: Decomposition<D>,
}

impl<const D: usize> Blocks<D> {
    /// The grid must have a [`Decomposition`] for the ranks.
    pub fn new(ranks: &Ranks, whole: Grid<D>, base: usize) -> Self {
        let decomposition =
            Decomposition::new(whole.shape(), ranks.count(), base).expect("the size of the grid was checked");
        Self { ranks: ranks.clone(), whole, own: decomposition.block(&whole, ranks.rank()), decomposition }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn blocks_tile_the_grid_and_are_thick_enough() {
        let mut sound = 0;
        for (ranks, height, base) in
            (1..40).flat_map(|n| (16..70).flat_map(move |len| [0, 14].map(|base| (n, len, base))))
        {
            let whole = Grid::of([(12, 1.0, true), (31, 1.0, false), (height, 1.0, false)]);
            let Some(decomposition) = Decomposition::new(whole.shape(), ranks, base) else { continue };
            let blocks: Vec<_> = (0..ranks).map(|rank| decomposition.block(&whole, rank)).collect();
            assert_eq!(blocks.iter().map(Grid::rows).sum::<usize>(), whole.rows());
            for block in &blocks {
                assert_eq!(block.whole(), whole);
                assert!(
                    (1..3).all(|a| (MIN_LAYERS..=decomposition.largest()[a]).contains(&block.axes[a].len))
                );
                assert!(block.axes[2].first > 0 || block.axes[2].len >= base);
            }
            sound += 1;
        }
        assert!(sound > 2000, "{sound}");
    }

    #[test]
    fn few_ranks_get_slabs_and_many_get_pencils() {
        let parts = |shape, ranks| Decomposition::<3>::new(shape, ranks, 0).map(|found| found.parts);
        assert_eq!(parts([256; 3], 4), Some([1, 1, 4]));
        assert_eq!(parts([2048, 1024, 768], 4096), Some([1, 64, 64]));
        assert_eq!(parts([16; 3], 5), None);
    }
}
