//! The values of a scalar or a vector at the nodes of a set of patches.

use std::{array::from_fn, ops::Range, sync::Arc};

use super::{
    GHOSTS, Grid, IndexBox, LANES, Layout, Patches,
    differences::View,
    exchange::{Direction, Exchange, add},
    periodic,
};
use crate::numerics::{arithmetic::real::Real, parallel::threads::for_each_chunk};

/// This rank's part of a field: its patches end to end, each with its ghost layers.
///
/// Near an open edge of the grid, where differences reach off it, a field holds finite numbers that mean nothing.
pub(crate) struct Field<T, const D: usize> {
    pub patches: Arc<Patches<D>>,
    /// The number of components.
    pub width: usize,
    buffer: Vec<T>,
    /// The values that are skipped at the start of the buffer, so that the first node of a row starts a cache line.
    lead: usize,
}

/// Computes one row of a field from a patch of another. It gets the row's first node, and the stored row of each component.
pub(crate) type RowKernel<'a, T, const D: usize> = &'a (dyn Fn(&View<'_, T, D>, [usize; D], &mut [T]) + Sync);

/// Gives a buffer this length. One of another length is made anew, so that the old and the new are never held together.
pub(crate) fn resized<T: Real>(buffer: Vec<T>, len: usize) -> Vec<T> {
    if buffer.len() == len {
        return buffer;
    }
    drop(buffer);
    vec![T::zero(); len]
}

impl<T: Real, const D: usize> Field<T, D> {
    pub fn zeros(patches: &Arc<Patches<D>>, width: usize) -> Self {
        Self::in_buffer(vec![T::zero(); patches.stored(width)], patches, width)
    }

    /// A field whose values are whatever the `buffer` holds. The buffer may be longer than it needs.
    pub fn in_buffer(buffer: Vec<T>, patches: &Arc<Patches<D>>, width: usize) -> Self {
        let lead = (buffer.as_ptr() as usize / size_of::<T>() + GHOSTS).wrapping_neg() % LANES;
        Self {
            patches: patches.clone(),
            width,
            lead: if buffer.len() < patches.stored(width) { 0 } else { lead },
            buffer,
        }
    }

    /// A field that has no values yet. Reading it panics.
    pub fn unknown(patches: &Arc<Patches<D>>, width: usize) -> Self {
        Self::in_buffer(Vec::new(), patches, width)
    }

    pub fn is_unknown(&self) -> bool {
        self.buffer.is_empty()
    }

    /// Gives up the field's memory, and leaves it [unknown](Self::unknown).
    pub fn release(&mut self) -> Vec<T> {
        self.lead = 0;
        std::mem::take(&mut self.buffer)
    }

    /// Moves the field out, and leaves it [unknown](Self::unknown).
    pub fn take(&mut self) -> Self {
        Self::in_buffer(self.release(), &self.patches, self.width)
    }

    fn range(&self, patch: usize) -> Range<usize> {
        let patch = &self.patches.own[patch];
        patch.offset * self.width..patch.offset * self.width + patch.grid.layout(self.width).len
    }

    pub fn patch(&self, patch: usize) -> View<'_, T, D> {
        View::new(&self.patches.own[patch].grid, &self.storage()[self.range(patch).start..], self.width)
    }

    /// The stored values of a patch and their layout. This is cheaper than a [view](Self::patch), for a single point or row.
    pub fn stored(&self, patch: usize) -> (&[T], Layout<D>) {
        (&self.storage()[self.range(patch)], self.patches.own[patch].grid.layout(self.width))
    }

    pub fn views(&self) -> impl Iterator<Item = View<'_, T, D>> {
        (0..self.patches.own.len()).map(|n| self.patch(n))
    }

    pub fn patch_mut(&mut self, patch: usize) -> &mut [T] {
        let storage = self.range(patch);
        &mut self.storage_mut()[storage]
    }

    /// Visits each patch with its number, its grid and its stored values.
    pub fn for_each_patch(&mut self, mut visit: impl FnMut(usize, &Grid<D>, &mut [T])) {
        for n in 0..self.patches.own.len() {
            let storage = self.range(n);
            visit(n, &self.patches.own[n].grid, &mut self.buffer[self.lead..][storage]);
        }
    }

    /// Runs a kernel over every row of this field, in parallel. The `source` must have the same patches.
    pub fn compute_rows(&mut self, source: &Self, kernel: RowKernel<'_, T, D>) {
        let width = self.width;
        self.for_each_patch(|n, grid, values| {
            let source = source.patch(n);
            grid.for_each_row(values, width, &|start, row| kernel(&source, start, row));
        });
    }

    /// Copies into each ghost the node that it stands for.
    pub fn fill_ghosts(&mut self) {
        let Self { patches, width, buffer, lead } = self;
        patches.ghosts.run(patches.ranks(), Direction::Copy, None, &mut buffer[*lead..], *width);
        let width = *width;
        self.for_each_patch(|_, grid, values| periodic::fill(grid, values, width));
    }

    /// Adds what was deposited in each ghost to the node that it stands for. The ghosts are left stale.
    pub fn fold_ghosts(&mut self) {
        let width = self.width;
        self.for_each_patch(|_, grid, values| periodic::fold(grid, values, width));
        self.patches.ghosts.run(
            self.patches.ranks(),
            Direction::AddBack,
            None,
            &mut self.buffer[self.lead..],
            width,
        );
    }

    /// This field on other patches of the same lattice. It is zero where it had no nodes, and in the ghosts.
    pub fn moved_to(&self, patches: &Arc<Patches<D>>) -> Self {
        let mut moved = Self::zeros(patches, self.width);
        let exchange = Exchange::between(&self.patches, patches);
        exchange.run(patches.ranks(), Direction::Copy, Some(self.storage()), moved.storage_mut(), self.width);
        moved
    }

    /// One component along the row through a lattice node, as far as this rank has it. Each piece comes with the
    /// lattice number of its first node.
    ///
    /// A row just past the end of this rank's block of a dense grid is read from the ghosts.
    pub fn row_pieces(&self, node: [i64; D], component: usize) -> impl Iterator<Item = (i64, &[T])> + Clone {
        let block = self.patches.block().index_box();
        let holds =
            move |grid: &Grid<D>| (1..D).all(|a| grid.axes[a].nodes().contains(&node[a].min(block.high[a])));
        self.patches.own.iter().filter(move |patch| holds(&patch.grid)).map(move |patch| {
            let (grid, layout) = (&patch.grid, patch.grid.layout(self.width));
            let first = from_fn(|a| if a == 0 { grid.axes[0].first } else { node[a] });
            let start = patch.offset * self.width + grid.index_of(&layout, first) + component * layout.pitch;
            (first[0], &self.storage()[start..][..grid.axes[0].len])
        })
    }

    /// Every value in a box that this rank's patches fill: row by row, and component by component within a row.
    pub fn values_in(&self, nodes: IndexBox<D>) -> impl Iterator<Item = T> + Clone {
        let (grid, xs) = (self.patches.whole().part(nodes), nodes.low[0]..=nodes.high[0]);
        (0..grid.rows() * self.width)
            .flat_map(move |n| {
                self.row_pieces(grid.lattice_node(grid.row_start(n / self.width)), n % self.width)
            })
            .filter(move |(first, _)| xs.contains(first))
            .flat_map(|(_, values)| values.iter().copied())
    }

    /// Every value that this rank has, patch by patch.
    pub fn values(&self) -> impl Iterator<Item = T> {
        self.patches.own.iter().flat_map(|patch| self.values_in(patch.grid.index_box()))
    }

    pub fn clear(&mut self) {
        for_each_chunk(&mut self.buffer, 1 << 16, 1, &|_, values| values.fill(T::zero()));
    }

    /// The least and the greatest value of a component, over all ranks.
    pub fn range_of(&self, component: usize) -> [f64; 2] {
        let widen = |a: [f64; 2], b: [f64; 2]| [a[0].max(b[0]), a[1].max(b[1])];
        let of_patch = |view: View<'_, T, D>| {
            let of_row = |start| {
                let values = view.from(start, component)[..view.grid.axes[0].len].iter();
                values.fold([f64::MIN; 2], |ends, value| widen(ends, [-value.wide(), value.wide()]))
            };
            view.grid.reduce_rows(&of_row, &widen)
        };
        let [below, above] = self.patches.ranks().max(self.views().map(of_patch).fold([f64::MIN; 2], widen));
        [-below, above]
    }

    /// The storage of all this rank's patches.
    pub fn storage(&self) -> &[T] {
        &self.buffer[self.lead..]
    }

    pub fn storage_mut(&mut self) -> &mut [T] {
        &mut self.buffer[self.lead..]
    }

    /// Writes consecutive nodes along x, from the lattice node `first` on, as far as this rank has them.
    ///
    /// The `values` are those of the first component, then those of the second, and so on.
    pub fn write_row(&mut self, first: [i64; D], values: &[T]) {
        self.change_row(first, values, <[T]>::copy_from_slice);
    }

    /// Adds to the nodes that [`Self::write_row`] would write.
    pub fn add_row(&mut self, first: [i64; D], values: &[T]) {
        self.change_row(first, values, add);
    }

    fn change_row(&mut self, first: [i64; D], values: &[T], change: fn(&mut [T], &[T])) {
        let (mut row, width, len) =
            (IndexBox { low: first, high: first }, self.width, values.len() / self.width);
        row.high[0] += len as i64 - 1;
        self.for_each_patch(|_, grid, stored| {
            let (common, layout) = (row.intersection(grid.index_box()), grid.layout(width));
            for (c, values) in values.chunks_exact(len).enumerate().filter(|_| !common.is_empty()) {
                let values = &values[(common.low[0] - first[0]) as usize..][..common.len(0)];
                change(
                    &mut stored[grid.index_of(&layout, common.low) + c * layout.pitch..][..values.len()],
                    values,
                );
            }
        });
    }

    /// Gives access to single nodes, by their lattice numbers.
    pub fn cursor(&self) -> Cursor<D> {
        Cursor::at(self.patches.clone(), self.width, 0)
    }

    /// The first component of a node that a [`Cursor`] has found is at `start`, and the others follow every `pitch`.
    #[inline]
    pub fn at(&self, Place { start, pitch }: Place, component: usize) -> T {
        self.storage()[start + component * pitch]
    }

    #[inline]
    pub fn at_mut(&mut self, Place { start, pitch }: Place, component: usize) -> &mut T {
        &mut self.storage_mut()[start + component * pitch]
    }
}

/// Where a node is stored in a field.
#[derive(Clone, Copy)]
pub(crate) struct Place {
    start: usize,
    pitch: usize,
}

/// Finds lattice nodes of this rank in a field. It is quick while they stay in one patch.
pub(crate) struct Cursor<const D: usize> {
    patches: Arc<Patches<D>>,
    width: usize,
    /// The patch of the last node that was found, with its nodes and its layout.
    patch: usize,
    nodes: IndexBox<D>,
    layout: Layout<D>,
}

impl<const D: usize> Cursor<D> {
    fn at(patches: Arc<Patches<D>>, width: usize, patch: usize) -> Self {
        let grid = patches.own[patch].grid;
        Self { patches, width, patch, nodes: grid.index_box(), layout: grid.layout(width) }
    }

    /// The patch that holds a node or its periodic image, and the node's own numbers there.
    #[inline]
    pub fn find(&mut self, node: [i64; D]) -> (usize, [usize; D]) {
        if self.nodes.contains(node) {
            (self.patch, from_fn(|a| (node[a] - self.nodes.low[a]) as usize))
        } else {
            self.search(node)
        }
    }

    #[cold]
    fn search(&mut self, node: [i64; D]) -> (usize, [usize; D]) {
        *self = Self::at(
            self.patches.clone(),
            self.width,
            self.patches.owner(node).expect("the grid covers the node").1,
        );
        (self.patch, from_fn(|a| self.patches.own[self.patch].grid.axes[a].local(node[a])))
    }

    #[inline]
    pub fn place(&mut self, node: [i64; D]) -> Place {
        let (patch, node) = self.find(node);
        Place {
            start: self.patches.own[patch].offset * self.width + self.layout.index(node),
            pitch: self.layout.pitch,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::{arithmetic::random::uniform, grid::Tiling};

    const PIECES: [[usize; 3]; 4] = [[1, 1, 1], [1, 1, 2], [3, 1, 1], [2, 3, 4]];

    fn patches(pieces: [usize; 3], periodic: [bool; 3]) -> Arc<Patches<3>> {
        let whole = Grid::of(from_fn(|a| ([19, 9, 10][a], 1.0, periodic[a])));
        Tiling { pieces, ..Tiling::dense(&Default::default(), 0) }.cut(whole)
    }

    /// Every stored node that is on the grid or stands for one that is: its patch, its index and that node.
    fn stored_nodes(patches: &Patches<3>) -> Vec<(usize, usize, [i64; 3])> {
        let mut nodes = Vec::new();
        for (n, patch) in patches.own.iter().enumerate() {
            let stored = patch.grid.index_box().grown([GHOSTS as i64; 3]);
            for node in stored.rows().flat_map(|[x, y, z]| (x..=stored.high[0]).map(move |x| [x, y, z])) {
                let axes = patches.whole().axes;
                if (0..3).all(|a| axes[a].periodic || axes[a].nodes().contains(&node[a])) {
                    let index = patch.grid.index_of(&patch.grid.layout(2), node);
                    nodes.push((n, index, from_fn(|a| axes[a].local(node[a]) as i64)));
                }
            }
        }
        nodes
    }

    fn noise(node: [i64; 3]) -> f64 {
        uniform(3, &node.map(|n| n as u64))
    }

    #[test]
    fn ghosts_are_filled_from_their_nodes_and_folded_back_into_them() {
        for (pieces, mix) in PIECES.into_iter().flat_map(|pieces| (0..8).map(move |mix| (pieces, mix))) {
            let patches = patches(pieces, from_fn(|a| mix >> a & 1 == 1));
            let (stored, mut field) = (stored_nodes(&patches), Field::<f64, 3>::zeros(&patches, 2));
            let (mut cursor, mut copies) = (field.cursor(), std::collections::HashMap::new());
            for &(_, _, node) in &stored {
                *field.at_mut(cursor.place(node), 1) = noise(node);
                *copies.entry(node).or_insert(0.0) += 1.0;
            }
            field.fill_ghosts();
            for &(n, index, node) in &stored {
                let view = field.patch(n);
                assert_eq!([0, 1].map(|c| view.field[index + c * view.layout.pitch]), [0.0, noise(node)]);
            }
            field.fold_ghosts();
            for (node, copies) in copies {
                assert!(
                    (field.at(cursor.place(node), 1) - copies * noise(node)).abs() < 1e-13,
                    "{pieces:?} {mix}"
                );
            }
        }
    }

    #[test]
    fn a_field_keeps_its_values_on_other_patches() {
        let mut field = Field::<f64, 3>::zeros(&patches([1; 3], [false; 3]), 2);
        let mut cursor = field.cursor();
        for (_, _, node) in stored_nodes(&field.patches) {
            *field.at_mut(cursor.place(node), 1) = noise(node);
        }
        let nodes = field.patches.whole().index_box();
        let values: Vec<_> = field.values_in(nodes).collect();
        for pieces in PIECES {
            field = field.moved_to(&patches(pieces, [false; 3]));
            assert_eq!(field.values_in(nodes).collect::<Vec<_>>(), values);
        }
    }
}
