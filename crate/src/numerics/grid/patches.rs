//! A grid as a set of patches, each of which is a box of nodes that one rank owns.
//!
//! Kernels see one patch with its ghost layers. Only the ghost exchange, the particles' migration and the Poisson solver
//! see more. A dense grid needs just one patch on each rank, but no result depends on that.

use std::{array::from_fn, sync::Arc};

use super::{GHOSTS, Grid, IndexBox, exchange::Exchange};
use crate::numerics::parallel::{
    blocks::{Blocks, Decomposition},
    ranks::Ranks,
};

/// The rule by which a grid is cut into patches.
#[derive(Clone)]
pub(crate) struct Tiling<const D: usize> {
    pub ranks: Ranks,
    /// The layers of the last axis that must stay together in the lowest patches, as a ground needs.
    pub base: usize,
    /// The number of patches along each axis of a rank's block.
    pub pieces: [usize; D],
}

impl<const D: usize> Tiling<D> {
    /// One patch on each rank.
    pub fn dense(ranks: &Ranks, base: usize) -> Self {
        Self { ranks: ranks.clone(), base, pieces: [1; D] }
    }

    /// The grid must be large enough for the ranks to have a [`Decomposition`] of it.
    pub fn cut(&self, whole: Grid<D>) -> Arc<Patches<D>> {
        let blocks = Blocks::new(&self.ranks, whole, self.base);
        let cuts = from_fn(|a| {
            let mut cuts = vec![0];
            for ends in blocks.decomposition.cuts(a).windows(2) {
                let base = if ends[0] == 0 { self.base } else { 0 };
                let block = Decomposition { shape: [ends[1] - ends[0]; D], parts: self.pieces, base };
                cuts.extend(block.cuts(a)[1..].iter().map(|cut| ends[0] + cut));
            }
            cuts
        });
        let mut patches =
            Patches { tiling: self.clone(), blocks, cuts, own: Vec::new(), ghosts: Exchange::default() };
        let mut offset = 0;
        for grid in patches.of_rank(self.ranks.rank()) {
            patches.own.push(Patch { grid, offset });
            offset += grid.layout(1).len;
        }
        patches.ghosts = Exchange::of_ghosts(&patches);
        Arc::new(patches)
    }
}

/// One of this rank's patches.
#[derive(Clone, Copy)]
pub(crate) struct Patch<const D: usize> {
    pub grid: Grid<D>,
    /// Where it starts in this rank's storage of a scalar field.
    pub offset: usize,
}

/// The patches of a grid.
pub(crate) struct Patches<const D: usize> {
    pub tiling: Tiling<D>,
    /// The whole grid, and the block of it that each rank's patches fill.
    pub blocks: Blocks<D>,
    /// This rank's patches, in order along x, then y, then z.
    pub own: Vec<Patch<D>>,
    /// Along each axis of the whole grid, the nodes at which patches start, and then its length.
    cuts: [Vec<usize>; D],
    pub(super) ghosts: Exchange,
}

impl<const D: usize> Patches<D> {
    pub fn whole(&self) -> &Grid<D> {
        &self.blocks.whole
    }

    pub fn ranks(&self) -> &Ranks {
        &self.tiling.ranks
    }

    /// Whether one patch is the whole grid.
    pub fn is_single(&self) -> bool {
        self.own.len() == 1 && self.ranks().is_alone()
    }

    /// The number of values that this rank stores for a field of `width` components.
    pub fn stored(&self, width: usize) -> usize {
        self.own.iter().map(|patch| patch.grid.layout(width).len).sum()
    }

    /// The patches that a rank owns.
    pub(super) fn of_rank(&self, rank: usize) -> Vec<Grid<D>> {
        let (place, pieces) = (self.blocks.decomposition.place(rank), self.tiling.pieces);
        let axis = |n: usize, a: usize| {
            let piece = place[a] * pieces[a] + n / pieces[..a].iter().product::<usize>() % pieces[a];
            let axis = self.whole().axes[a];
            axis.part(axis.first + self.cuts[a][piece] as i64..axis.first + self.cuts[a][piece + 1] as i64)
        };
        (0..pieces.iter().product()).map(|n| Grid { axes: from_fn(|a| axis(n, a)) }).collect()
    }

    /// The rank that owns a lattice node or its periodic image, and the number of the patch among that rank's.
    pub fn owner(&self, node: [i64; D]) -> (usize, usize) {
        let (mut rank, mut patch) = (0, 0);
        for a in (0..D).rev().filter(|&a| self.cuts[a].len() > 2) {
            let local = self.whole().axes[a].local(node[a]);
            let (piece, pieces) =
                (self.cuts[a].partition_point(|&cut| cut <= local) - 1, self.tiling.pieces[a]);
            rank = rank * self.blocks.decomposition.parts[a] + piece / pieces;
            patch = patch * pieces + piece % pieces;
        }
        (rank, patch)
    }

    /// The ghost nodes of the patch `target` that stand for nodes of the patch `source`, each box with the shift from
    /// those nodes to it. Ghosts along an axis that wraps within the patch are left to [`super::periodic`].
    pub(super) fn ghosts_from(&self, target: &Grid<D>, source: &Grid<D>) -> Vec<(IndexBox<D>, [i64; D])> {
        let layers = target.axes.map(|axis| if axis.wraps() { 0 } else { GHOSTS as i64 });
        let (with_ghosts, mut boxes) = (target.index_box().grown(layers), Vec::new());
        for n in 0..3i64.pow(D as u32) {
            let periods: [i64; D] = from_fn(|a| n / 3i64.pow(a as u32) % 3 - 1);
            let shift = from_fn(|a| periods[a] * self.whole().axes[a].len as i64);
            let exists = (0..D).all(|a| periods[a] == 0 || source.axes[a].periodic);
            let common = with_ghosts.intersection(source.index_box().shifted(shift));
            if exists && !common.is_empty() && (target != source || shift != [0; D]) {
                boxes.push((common, shift));
            }
        }
        boxes
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_node_is_in_the_patch_that_owns_it_and_in_no_other() {
        let whole = Grid::of([(37, 1.0, true), (20, 1.0, false), (31, 1.0, false)]);
        let patches = Tiling { pieces: [2, 3, 4], ..Tiling::dense(&Ranks::default(), 14) }.cut(whole);
        for node in whole.nodes().map(|node| whole.lattice_node(node)) {
            let holders = (0..24).filter(|&n| patches.own[n].grid.index_box().contains(node));
            assert_eq!(holders.collect::<Vec<_>>(), [patches.owner(node).1]);
        }
        assert_eq!(patches.own[0].grid.axes[2].len, 14);
    }
}
