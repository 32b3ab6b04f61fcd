//! A block of a uniform lattice, and how its fields lie in memory.

use std::ops::RangeInclusive;

use serde::{Deserialize, Serialize};

/// Layers of ghost nodes on each side: enough for the widest kernel.
pub(crate) const GHOSTS: usize = 3;

/// Rows are processed this many nodes at a time, a multiple of every SIMD width.
pub(crate) const LANES: usize = 16;

/// One direction of a grid. Lattice node `i` is at `origin + i * spacing`; the grid holds `first..first + len`.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Axis {
    pub origin: f64,
    pub spacing: f64,
    pub first: i64,
    pub len: usize,
    pub periodic: bool,
}

impl Axis {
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

    pub fn length(&self) -> f64 {
        self.len as f64 * self.spacing
    }

    /// The lattice nodes from `min` to `max`, on or off the grid. A node on an end counts, despite rounding.
    pub fn nodes_between(&self, min: f64, max: f64) -> RangeInclusive<i64> {
        let node = |x: f64| (x - self.origin) / self.spacing;
        (node(min) - 1e-9).ceil() as i64..=(node(max) + 1e-9).floor() as i64
    }

    /// The grid's index of a lattice node, or of its periodic image.
    pub fn local(&self, node: i64) -> usize {
        (node - self.first).rem_euclid(self.len as i64) as usize
    }

    /// `x`, or its image within the period.
    pub fn wrap(&self, x: f64) -> f64 {
        if self.periodic { self.origin + (x - self.origin).rem_euclid(self.length()) } else { x }
    }
}

/// A block of nodes with ghost layers. A field on it is a flat slice of `stored()` nodes, x fastest.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Grid<const D: usize> {
    pub axes: [Axis; D],
}

impl<const D: usize> Grid<D> {
    /// Stored nodes along an axis. Rows are padded so that whole vectors may overhang their end.
    pub fn extent(&self, axis: usize) -> usize {
        let len = self.axes[axis].len;
        if axis == 0 { len.next_multiple_of(LANES) + LANES } else { len + 2 * GHOSTS }
    }

    /// The distance in memory between neighbours along an axis.
    pub fn stride(&self, axis: usize) -> usize {
        (0..axis).map(|a| self.extent(a)).product()
    }

    pub fn stored(&self) -> usize {
        self.stride(D)
    }

    /// Where the grid's own node is stored.
    pub fn index(&self, node: [usize; D]) -> usize {
        (0..D).map(|a| (node[a] + GHOSTS) * self.stride(a)).sum()
    }

    pub fn cell_volume(&self) -> f64 {
        self.axes.iter().map(|axis| axis.spacing).product()
    }

    pub fn shape(&self) -> [usize; D] {
        self.axes.map(|axis| axis.len)
    }
}

impl Grid<2> {
    /// Row `j` of a scalar field, without ghosts.
    pub fn row<'a, T>(&self, field: &'a [T], j: usize) -> &'a [T] {
        &field[self.index([0, j])..][..self.axes[0].len]
    }

    /// Every node of a field without ghosts, x fastest.
    pub fn interior<'a, T>(&self, field: &'a [T]) -> impl Iterator<Item = &'a T> + use<'a, T> {
        let grid = *self;
        (0..grid.axes[1].len).flat_map(move |j| grid.row(field, j))
    }
}

#[cfg(test)]
impl<const D: usize> Grid<D> {
    /// A grid from the origin, given each axis's nodes, spacing and whether it is periodic.
    pub fn of(axes: [(usize, f64, bool); D]) -> Self {
        Self {
            axes: axes.map(|(len, spacing, periodic)| Axis { origin: 0.0, spacing, first: 0, len, periodic }),
        }
    }

    pub fn nodes(&self) -> impl Iterator<Item = [usize; D]> + use<D> {
        let shape = self.shape();
        (0..shape.iter().product())
            .map(move |n: usize| std::array::from_fn(|a| n / shape[..a].iter().product::<usize>() % shape[a]))
    }
}
