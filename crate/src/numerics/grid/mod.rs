//! Uniform grids: boxes of a lattice, sets of patches, the fields on them, and their differences and kernels.

pub(crate) mod cover;
pub(crate) mod differences;
mod exchange;
pub(crate) mod field;
mod index_box;
pub(crate) mod kernel;
pub(crate) mod lattice;
mod patches;
pub(crate) mod peak;
mod periodic;
pub(crate) mod transfer;
pub(crate) mod uniform;

use std::ops::{Range, RangeInclusive};

pub(crate) use self::{
    field::Field,
    index_box::{IndexBox, Periods},
    patches::{Patches, Tile, Tiling},
};
use crate::numerics::parallel::threads::{for_each_chunk, reduce};

/// The layers of ghost nodes on each side of a patch, which are enough for the widest kernel.
pub(crate) const GHOSTS: usize = 3;

/// Rows are processed this many nodes at a time, a multiple of every SIMD width.
pub(crate) const LANES: usize = 16;

/// The number of values that are stored for `len` nodes along an axis. Rows are padded so that whole vectors may overhang their end.
pub(crate) fn extent(axis: usize, len: usize) -> usize {
    if axis == 0 { len.next_multiple_of(LANES) + LANES / 2 } else { len + 2 * GHOSTS }
}

/// One axis of a grid. Lattice node `i` is at `origin + i * spacing`; the grid holds `first..first + len`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Axis {
    pub origin: f64,
    pub spacing: f64,
    pub first: i64,
    pub len: usize,
    pub periodic: bool,
    /// The numbers of nodes before and after these that belong to other patches of the same grid.
    pub beyond: [usize; 2],
}

impl Axis {
    /// The axis of the whole grid, including the nodes of other patches.
    pub fn whole(&self) -> Self {
        let [before, after] = self.beyond;
        Self { first: self.first - before as i64, len: before + self.len + after, beyond: [0; 2], ..*self }
    }

    /// The part of the whole axis that lies among these lattice `nodes`. It may be empty.
    pub fn part(&self, nodes: Range<i64>) -> Self {
        let Self { first, len, .. } = self.whole();
        let [start, end] =
            [nodes.start, nodes.end].map(|node| (node.clamp(first, first + len as i64) - first) as usize);
        Self { first: first + start as i64, len: end - start, beyond: [start, len - end], ..*self }
    }

    /// The lattice nodes that it holds.
    pub fn nodes(&self) -> Range<i64> {
        self.first..self.first + self.len as i64
    }

    /// Whether the axis is periodic and has the whole period.
    pub fn wraps(&self) -> bool {
        self.periodic && self.beyond == [0; 2]
    }

    /// The position of a lattice node.
    pub fn position(&self, node: i64) -> f64 {
        self.origin + node as f64 * self.spacing
    }

    /// The position of the grid's own node `i`.
    pub fn local_position(&self, i: usize) -> f64 {
        self.position(self.first + i as i64)
    }

    /// The distance of `x` from the grid's first node, in cells.
    pub fn cells(&self, x: f64) -> f64 {
        (x - self.origin) / self.spacing - self.first as f64
    }

    /// The length of the whole axis.
    pub fn length(&self) -> f64 {
        self.whole().len as f64 * self.spacing
    }

    /// The lattice nodes from `min` to `max`, on or off the grid. A node on an end counts, despite rounding.
    pub fn nodes_between(&self, min: f64, max: f64) -> RangeInclusive<i64> {
        let node = |x: f64| (x - self.origin) / self.spacing;
        (node(min) - 1e-9).ceil() as i64..=(node(max) + 1e-9).floor() as i64
    }

    /// The grid's index of a lattice node, or of its periodic image. A node of another patch gets an index past the end.
    pub fn local(&self, node: i64) -> usize {
        (node - self.first).rem_euclid(self.whole().len as i64) as usize
    }

    /// Brings `x` within the period, if there is one.
    pub fn wrap(&self, x: f64) -> f64 {
        if self.periodic { self.origin + (x - self.origin).rem_euclid(self.length()) } else { x }
    }
}

/// A box of nodes with ghost layers: a whole grid, or one patch of it.
///
/// A field on it is a flat slice, x fastest. A vector field keeps its `width` components row by row: a row of the
/// first, the same row of the second, and so on.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Grid<const D: usize> {
    pub axes: [Axis; D],
}

/// How the values of a field on one patch lie in memory.
#[derive(Clone, Copy)]
pub(crate) struct Layout<const D: usize> {
    /// The distance in memory from a node to the next, along each axis.
    pub strides: [usize; D],
    /// The distance in memory from a component to the next.
    pub pitch: usize,
    pub len: usize,
}

impl<const D: usize> Layout<D> {
    /// Where the first component at the grid's own node is stored.
    #[inline(always)]
    pub fn index(&self, node: [usize; D]) -> usize {
        let mut index = 0;
        for (n, stride) in node.into_iter().zip(self.strides) {
            index += (n + GHOSTS) * stride;
        }
        index
    }
}

type RowVisitor<'a, T, const D: usize> = dyn Fn([usize; D], &mut [T]) + Sync + 'a;

/// The number of rows that a thread takes at once.
const ROWS_AT_ONCE: usize = 8;

/// The bytes of one component in a strip of a layer. A stencil reads 30 such strips, which then stay in the cache.
const STRIP_BYTES: usize = 40_000;

impl<const D: usize> Grid<D> {
    /// The components of a curl, such as the vorticity: 1 in a plane, 3 in space.
    pub const CURL: usize = 2 * D - 3;

    /// The number of stored nodes along an axis, including ghosts and padding.
    pub fn extent(&self, axis: usize) -> usize {
        extent(axis, self.axes[axis].len)
    }

    pub fn layout(&self, width: usize) -> Layout<D> {
        let stride = |axis: usize| width * (0..axis).map(|a| self.extent(a)).product::<usize>();
        let strides = std::array::from_fn(|a| if a == 0 { 1 } else { stride(a) });
        Layout { strides, pitch: self.extent(0), len: stride(D) }
    }

    pub fn cell_volume(&self) -> f64 {
        self.axes.iter().map(|axis| axis.spacing).product()
    }

    /// Σ1/h² over the axes, to which the stiffness of diffusion is proportional.
    pub fn inverse_square_spacing(&self) -> f64 {
        self.axes.iter().map(|axis| axis.spacing.powi(-2)).sum()
    }

    pub fn shape(&self) -> [usize; D] {
        self.axes.map(|axis| axis.len)
    }

    /// The whole grid that this is a patch of.
    pub fn whole(&self) -> Self {
        Self { axes: self.axes.map(|axis| axis.whole()) }
    }

    /// The part of the whole grid that lies in a box.
    pub fn part(&self, nodes: IndexBox<D>) -> Self {
        Self { axes: std::array::from_fn(|a| self.axes[a].part(nodes.low[a]..nodes.high[a] + 1)) }
    }

    pub fn periods(&self) -> Periods<D> {
        self.axes.map(|axis| axis.periodic.then_some(axis.whole().len as i64))
    }

    /// The same grid, for code that knows its dimension.
    pub fn as_dimension<const E: usize>(&self) -> Grid<E> {
        Grid { axes: self.axes[..].try_into().expect("the dimension is the grid's") }
    }

    /// The number of rows, which are the lines of nodes along x.
    pub fn rows(&self) -> usize {
        self.shape()[1..].iter().product()
    }

    /// The first node of a row.
    pub fn row_start(&self, row: usize) -> [usize; D] {
        std::array::from_fn(|a| [0, row % self.axes[1].len, row / self.axes[1].len][a])
    }

    /// The lattice numbers of one of the grid's own nodes.
    pub fn lattice_node(&self, node: [usize; D]) -> [i64; D] {
        std::array::from_fn(|a| self.axes[a].first + node[a] as i64)
    }

    pub fn index_box(&self) -> IndexBox<D> {
        IndexBox::from_ends(self.axes.map(|axis| [axis.first, axis.nodes().end - 1]))
    }

    /// Where the first component at a lattice node is stored. The node may be a ghost.
    pub fn index_of(&self, layout: &Layout<D>, node: [i64; D]) -> usize {
        (0..D).map(|a| (node[a] - self.axes[a].first + GHOSTS as i64) as usize * layout.strides[a]).sum()
    }

    /// Visits the rows in parallel, each with its first node. A row has every component, and starts with its ghosts.
    pub fn for_each_row<T: Send>(&self, field: &mut [T], width: usize, visit: &RowVisitor<'_, T, D>) {
        self.for_each_strip(field, width, &|start, strip| {
            self.rows_of(start, strip, width).for_each(|(start, row)| visit(start, row))
        });
    }

    /// Visits strips of consecutive rows in parallel, each with its first node. In a plane a strip is one row.
    ///
    /// In space the layers of a strip are taken in turn, while the nodes that their stencils share are in the cache.
    pub fn for_each_strip<T: Send>(&self, field: &mut [T], width: usize, visit: &RowVisitor<'_, T, D>) {
        let (shape, layout) = (self.shape(), self.layout(width));
        let (row_len, layer_len, height) =
            (width * layout.pitch, layout.strides[D - 1], if D == 3 { shape[1] } else { 1 });
        let strip = (STRIP_BYTES / (layout.pitch * size_of::<T>())).max(ROWS_AT_ONCE);
        let layers = match rayon::current_num_threads() {
            1 => shape[D - 1],
            threads => shape[D - 1].div_ceil(4 * threads).max(if D == 2 { ROWS_AT_ONCE } else { 1 }),
        };
        for_each_chunk(
            &mut field[GHOSTS * layer_len..][..shape[D - 1] * layer_len],
            layers * layer_len,
            1,
            &|n, slab| {
                for first in (0..height).step_by(strip) {
                    for (layer, values) in (n * layers..).zip(slab.chunks_exact_mut(layer_len)) {
                        let rows = &mut values[(D - 2) * (first + GHOSTS) * row_len..]
                            [..strip.min(height - first) * row_len];
                        visit(std::array::from_fn(|a| if a == D - 1 { layer } else { a * first }), rows);
                    }
                }
            },
        );
    }

    /// The rows of such a strip, each with its first node.
    pub fn rows_of<'a, T>(
        &self,
        start: [usize; D],
        strip: &'a mut [T],
        width: usize,
    ) -> impl Iterator<Item = ([usize; D], &'a mut [T])> {
        let first = move |n: usize| std::array::from_fn(|a| start[a] + if a == 1 { n } else { 0 });
        strip.chunks_exact_mut(width * self.extent(0)).enumerate().map(move |(n, row)| (first(n), row))
    }

    /// Combines a result from each row, in an order that does not depend on the threads.
    pub fn reduce_rows<R: Send>(
        &self,
        row: &(dyn Fn([usize; D]) -> R + Sync),
        combine: &(dyn Fn(R, R) -> R + Sync),
    ) -> R {
        reduce(0..self.rows(), 4 * ROWS_AT_ONCE, &|n| row(self.row_start(n)), combine)
    }

    /// The nodes of a row that are at least `depth` from every open edge.
    pub fn inner(&self, start: [usize; D], depth: usize) -> Range<usize> {
        let range = |axis: &Axis| {
            let [low, high] =
                axis.beyond.map(|beyond| if axis.periodic { 0 } else { depth.saturating_sub(beyond) });
            low..axis.len - high
        };
        if (1..D).all(|a| range(&self.axes[a]).contains(&start[a])) { range(&self.axes[0]) } else { 0..0 }
    }
}

impl Grid<2> {
    /// Row `j` of a scalar field, without ghosts.
    pub fn row<'a, T>(&self, field: &'a [T], j: usize) -> &'a [T] {
        &field[(j + GHOSTS) * self.extent(0) + GHOSTS..][..self.axes[0].len]
    }
}

#[cfg(test)]
impl<const D: usize> Grid<D> {
    /// A grid from the origin, given each axis's nodes, spacing and whether it is periodic.
    pub fn of(axes: [(usize, f64, bool); D]) -> Self {
        Self {
            axes: axes.map(|(len, spacing, periodic)| Axis {
                origin: 0.0,
                spacing,
                first: 0,
                len,
                periodic,
                beyond: [0; 2],
            }),
        }
    }

    /// The length of a scalar field.
    pub fn stored(&self) -> usize {
        self.layout(1).len
    }

    pub fn index(&self, node: [usize; D]) -> usize {
        self.layout(1).index(node)
    }

    pub fn nodes(&self) -> impl Iterator<Item = [usize; D]> + use<D> {
        let shape = self.shape();
        (0..shape.iter().product())
            .map(move |n: usize| std::array::from_fn(|a| n / shape[..a].iter().product::<usize>() % shape[a]))
    }
}
