//! A grid as a set of patches, each of which is a box of nodes that one rank owns.
//!
//! Kernels see one patch with its ghost layers. Only the ghost exchange, the particles' migration and the Poisson solver
//! see more. The patches of a dense grid fill it. Those of a sparse grid leave out the parts that have no vorticity.

use std::{array::from_fn, sync::Arc};

use super::{GHOSTS, Grid, IndexBox, LANES, exchange::Exchange};
use crate::numerics::{
    arithmetic::ordering::sort_by_value,
    parallel::{
        blocks::{Blocks, Decomposition},
        ranks::Ranks,
    },
};

/// A box of nodes, and the rank that owns it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Tile<const D: usize> {
    pub nodes: IndexBox<D>,
    pub rank: usize,
}

/// The rule by which a grid is cut into patches.
#[derive(Clone)]
pub(crate) struct Tiling<const D: usize> {
    pub ranks: Ranks,
    /// The layers of the last axis that must stay together in the lowest patches, as a ground needs.
    pub base: usize,
    /// The number of patches along each axis of a rank's block of a dense grid. No result depends on it.
    pub pieces: [usize; D],
}

impl<const D: usize> Tiling<D> {
    /// One patch on each rank.
    pub fn dense(ranks: &Ranks, base: usize) -> Self {
        Self { ranks: ranks.clone(), base, pieces: [1; D] }
    }

    /// The patches of a dense grid, which must be large enough for the ranks to have a [`Decomposition`] of it.
    pub fn cut(&self, whole: Grid<D>) -> Arc<Patches<D>> {
        let (blocks, mut tiles) = (Blocks::new(&self.ranks, whole, self.base), Vec::new());
        for rank in 0..self.ranks.count() {
            let block = blocks.decomposition.block(&whole, rank);
            let base = if block.axes[D - 1].beyond[0] == 0 { self.base } else { 0 };
            let pieces = Decomposition { shape: block.shape(), parts: self.pieces, base };
            for n in 0..self.pieces.iter().product() {
                let spans: [_; D] = from_fn(|a| pieces.span(a, pieces.place(n)[a]));
                let ends =
                    from_fn(|a| [spans[a].start, spans[a].end - 1].map(|i| block.axes[a].first + i as i64));
                tiles.push(Tile { nodes: IndexBox::from_ends(ends), rank });
            }
        }
        self.assemble(whole, Some(blocks), tiles)
    }

    /// The patches of a sparse grid. The `tiles` lie within the `whole`, do not overlap, and are in the order of their ranks.
    pub fn sparse(&self, whole: Grid<D>, tiles: Vec<Tile<D>>) -> Arc<Patches<D>> {
        self.assemble(whole, None, tiles)
    }

    fn assemble(&self, whole: Grid<D>, blocks: Option<Blocks<D>>, tiles: Vec<Tile<D>>) -> Arc<Patches<D>> {
        let mut patches = Patches {
            tiling: self.clone(),
            whole,
            blocks,
            tiles,
            own: Vec::new(),
            nearest_first: Vec::new(),
            ghosts: Exchange::default(),
        };
        let mut offset = 0;
        for grid in patches.of_rank(self.ranks.rank()) {
            patches.own.push(Patch { grid, offset });
            offset += grid.layout(1).len;
        }
        let home = IndexBox::around(patches.own.iter().map(|patch| patch.grid.index_box()));
        for rank in 0..self.ranks.count() {
            let grids = patches.of_rank(rank).into_iter().enumerate();
            patches.nearest_first.extend(grids.map(|(n, grid)| (grid.index_box(), (rank, n))));
        }
        sort_by_value(&mut patches.nearest_first, |(nodes, _)| nodes.union(home).volume());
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
    whole: Grid<D>,
    /// The block that each rank's patches fill, if the grid is dense.
    pub blocks: Option<Blocks<D>>,
    /// Every patch, in the order of the ranks.
    pub tiles: Vec<Tile<D>>,
    /// This rank's patches. In a sparse grid it may have none.
    pub own: Vec<Patch<D>>,
    /// Every patch with its rank and its number there, in an order that keeps the search for a node short.
    nearest_first: Vec<(IndexBox<D>, (usize, usize))>,
    pub(super) ghosts: Exchange,
}

impl<const D: usize> Patches<D> {
    /// The box that holds every patch.
    pub fn whole(&self) -> &Grid<D> {
        &self.whole
    }

    pub fn ranks(&self) -> &Ranks {
        &self.tiling.ranks
    }

    pub fn is_sparse(&self) -> bool {
        self.blocks.is_none()
    }

    /// This rank's block of a dense grid, or the whole of a sparse one.
    pub fn block(&self) -> &Grid<D> {
        self.blocks.as_ref().map_or(&self.whole, |blocks| &blocks.own)
    }

    /// Whether there is one patch, and no other rank.
    pub fn is_single(&self) -> bool {
        self.own.len() == 1 && self.ranks().is_alone()
    }

    /// The number of nodes in the patches of all ranks.
    pub fn node_count(&self) -> f64 {
        self.tiles.iter().map(|tile| tile.nodes.volume()).sum()
    }

    /// The number of values that this rank stores for a field of `width` components, with room to align them and for a vector
    /// to overhang their end.
    pub fn stored(&self, width: usize) -> usize {
        self.own.iter().map(|patch| patch.grid.layout(width).len).sum::<usize>() + 2 * LANES
    }

    /// The patches that a rank owns.
    pub(super) fn of_rank(&self, rank: usize) -> Vec<Grid<D>> {
        let [start, end] = [rank, rank + 1].map(|rank| self.tiles.partition_point(|tile| tile.rank < rank));
        self.tiles[start..end].iter().map(|tile| self.whole.part(tile.nodes)).collect()
    }

    /// The rank that owns a lattice node or its periodic image, and the number of the patch among that rank's.
    pub fn owner(&self, node: [i64; D]) -> Option<(usize, usize)> {
        let axes = &self.whole.axes;
        let node =
            from_fn(
                |a| if axes[a].periodic { axes[a].first + axes[a].local(node[a]) as i64 } else { node[a] },
            );
        self.nearest_first.iter().find(|(nodes, _)| nodes.contains(node)).map(|&(_, owner)| owner)
    }

    /// Whether every node of a box, or its periodic image, is in some patch.
    pub fn cover(&self, nodes: IndexBox<D>) -> bool {
        nodes.wrapped(self.whole.periods()).all(|piece| {
            let mut missing = piece.volume();
            self.nearest_first.iter().any(|(patch, _)| {
                missing -= patch.intersection(piece).volume();
                missing == 0.0
            })
        })
    }

    /// The ghost nodes of the patch `target` that stand for nodes of the patch `source`, each box with the shift from
    /// those nodes to it. Ghosts along an axis that wraps within the patch are left to [`super::periodic`].
    pub(super) fn ghosts_from(&self, target: &Grid<D>, source: &Grid<D>) -> Vec<(IndexBox<D>, [i64; D])> {
        let images = source.index_box().images_in(target.with_ghosts(), self.whole.periods());
        images.filter(|(_, shift)| target != source || *shift != [0; D]).collect()
    }
}

impl<const D: usize> Grid<D> {
    /// The nodes of a patch, and its ghosts along the axes that do not wrap within it.
    pub fn with_ghosts(&self) -> IndexBox<D> {
        self.index_box().grown(self.axes.map(|axis| if axis.wraps() { 0 } else { GHOSTS as i64 }))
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
            assert_eq!(holders.collect::<Vec<_>>(), [patches.owner(node).unwrap().1]);
        }
        assert_eq!(patches.own[0].grid.axes[2].len, 14);
    }

    #[test]
    fn sparse_patches_cover_a_box_only_if_they_own_each_of_its_nodes() {
        let tile = |ends| Tile { nodes: IndexBox::from_ends(ends), rank: 0 };
        let tiles = vec![tile([[0, 5], [2, 9]]), tile([[14, 19], [4, 12]]), tile([[6, 8], [0, 6]])];
        let whole = Grid::of([(20, 1.0, true), (15, 1.0, false)]);
        let (patches, mut covered) = (Tiling::dense(&Ranks::default(), 0).sparse(whole, tiles), 0);
        for (x, y) in (-25..25).flat_map(|x| (-2..15).map(move |y| (x, y))) {
            let is_owned = (0..15).all(|n| patches.owner([x + n % 5, y + n / 5]).is_some());
            assert_eq!(patches.cover(IndexBox::from_ends([[x, x + 4], [y, y + 2]])), is_owned);
            covered += usize::from(is_owned);
        }
        assert!(covered > 50);
    }
}
