//! A block of a uniform lattice, and how its fields lie in memory.

pub(crate) mod differences;
pub(crate) mod ghosts;
pub(crate) mod kernel;
pub(crate) mod lattice;
pub(crate) mod peak;
pub(crate) mod uniform;

use std::ops::{Range, RangeInclusive};

use rayon::prelude::*;

/// Layers of ghost nodes on each side: enough for the widest kernel.
pub(crate) const GHOSTS: usize = 3;

/// Rows are processed this many nodes at a time, a multiple of every SIMD width.
pub(crate) const LANES: usize = 16;

/// What a grid stores for `len` nodes along an axis. Rows are padded so that whole vectors may overhang their end.
pub(crate) fn extent(axis: usize, len: usize) -> usize {
    if axis == 0 { len.next_multiple_of(LANES) + LANES / 2 } else { len + 2 * GHOSTS }
}

/// One direction of a grid. Lattice node `i` is at `origin + i * spacing`; the grid holds `first..first + len`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Axis {
    pub origin: f64,
    pub spacing: f64,
    pub first: i64,
    pub len: usize,
    pub periodic: bool,
    /// The nodes before and after these that other ranks hold.
    pub beyond: [usize; 2],
}

impl Axis {
    /// With the other ranks' nodes.
    pub fn whole(&self) -> Self {
        let [before, after] = self.beyond;
        Self { first: self.first - before as i64, len: before + self.len + after, beyond: [0; 2], ..*self }
    }

    /// The block that has these of the lattice's `nodes`. It may be empty.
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

    /// Whether it is periodic, and all here.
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

    /// Of the whole.
    pub fn length(&self) -> f64 {
        self.whole().len as f64 * self.spacing
    }

    /// The lattice nodes from `min` to `max`, on or off the grid. A node on an end counts, despite rounding.
    pub fn nodes_between(&self, min: f64, max: f64) -> RangeInclusive<i64> {
        let node = |x: f64| (x - self.origin) / self.spacing;
        (node(min) - 1e-9).ceil() as i64..=(node(max) + 1e-9).floor() as i64
    }

    /// The grid's index of a lattice node, or of its periodic image. Another rank's is past the end.
    pub fn local(&self, node: i64) -> usize {
        (node - self.first).rem_euclid(self.whole().len as i64) as usize
    }

    /// `x`, or its image within the period.
    pub fn wrap(&self, x: f64) -> f64 {
        if self.periodic { self.origin + (x - self.origin).rem_euclid(self.length()) } else { x }
    }
}

/// A block of nodes with ghost layers.
///
/// A field on it is a flat slice, x fastest. A vector field keeps its `width` components row by row: a row of the
/// first, the same row of the second, and so on.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Grid<const D: usize> {
    pub axes: [Axis; D],
}

/// Where the values of one field are.
#[derive(Clone, Copy)]
pub(crate) struct Layout<const D: usize> {
    /// From a node to the next, along each axis.
    pub strides: [usize; D],
    /// From a component to the next.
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

/// Rows that a thread takes at once.
const ROWS_AT_ONCE: usize = 8;

impl<const D: usize> Grid<D> {
    /// The components of a curl, such as the vorticity: 1 in a plane, 3 in space.
    pub const CURL: usize = 2 * D - 3;

    /// Stored nodes along an axis.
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

    pub fn shape(&self) -> [usize; D] {
        self.axes.map(|axis| axis.len)
    }

    /// With the other ranks' blocks.
    pub fn whole(&self) -> Self {
        Self { axes: self.axes.map(|axis| axis.whole()) }
    }

    /// The same grid, for code that knows its dimension.
    pub fn as_dimension<const E: usize>(&self) -> Grid<E> {
        Grid { axes: self.axes[..].try_into().expect("the dimension is the grid's") }
    }

    /// The lines of nodes along x.
    pub fn rows(&self) -> usize {
        self.shape()[1..].iter().product()
    }

    /// The first node of a row.
    pub fn row_start(&self, row: usize) -> [usize; D] {
        std::array::from_fn(|a| [0, row % self.axes[1].len, row / self.axes[1].len][a])
    }

    /// Each row's first node, and the row of every component, from its ghosts on.
    pub fn par_rows_mut<'a, T: Send>(
        &self,
        field: &'a mut [T],
        width: usize,
    ) -> impl ParallelIterator<Item = ([usize; D], &'a mut [T])> + use<'a, T, D> {
        let (shape, height) = (self.shape(), self.extent(1));
        let rows = field[..self.layout(width).len].par_chunks_exact_mut(width * self.extent(0));
        rows.enumerate().with_min_len(ROWS_AT_ONCE).filter_map(move |(n, row)| {
            let node: [usize; D] =
                std::array::from_fn(|a| [GHOSTS, n % height, n / height][a].wrapping_sub(GHOSTS));
            (1..D).all(|a| node[a] < shape[a]).then_some((node, row))
        })
    }

    /// Combines a result from each row, pairwise, in a tree that does not depend on the threads.
    pub fn reduce_rows<R: Send>(
        &self,
        row: &(impl Fn([usize; D]) -> R + Sync),
        combine: &(impl Fn(R, R) -> R + Sync),
    ) -> R {
        fn reduce<R: Send>(
            rows: Range<usize>,
            row: &(dyn Fn(usize) -> R + Sync),
            combine: &(dyn Fn(R, R) -> R + Sync),
        ) -> R {
            if rows.len() <= 4 * ROWS_AT_ONCE {
                return rows.map(row).reduce(combine).expect("a grid has rows");
            }
            let middle = rows.start.midpoint(rows.end);
            let (low, high) = rayon::join(
                || reduce(rows.start..middle, row, combine),
                || reduce(middle..rows.end, row, combine),
            );
            combine(low, high)
        }
        reduce(0..self.rows(), &|n| row(self.row_start(n)), combine)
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

    /// Every value of a field but its ghosts, in the order of storage.
    pub fn interior<'a, T>(
        &self,
        field: &'a [T],
        width: usize,
    ) -> impl Iterator<Item = &'a T> + Clone + use<'a, T, D> {
        let (grid, layout) = (*self, self.layout(width));
        (0..grid.rows() * width).flat_map(move |n| {
            &field[layout.index(grid.row_start(n / width)) + n % width * layout.pitch..][..grid.axes[0].len]
        })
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
