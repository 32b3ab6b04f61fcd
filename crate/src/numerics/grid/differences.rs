//! Fourth-order differences on a grid (Chatelain 2008 section 2.2.2), for a vector of nodes along x at a time.

use std::ops::Range;

use fearless_simd::{Simd, prelude::*};

use crate::numerics::{
    arithmetic::real::{Real, Vector, load, prefetch},
    grid::{Grid, Layout},
};

/// The largest eigenvalue of the difference for -h² d²/dx².
pub(crate) const LAPLACIAN_BOUND: f64 = 16.0 / 3.0;

/// The number of nodes that a difference reaches on each side.
pub(crate) const REACH: usize = 2;

/// A vector of nodes, with the two on each side of them along an axis.
#[derive(Clone, Copy)]
pub(crate) struct Line<T: Real, S: Simd>(pub [Vector<T, S>; 5]);

impl<T: Real, S: Simd> Line<T, S> {
    /// 12h times the first derivative.
    #[inline(always)]
    pub fn slope(self) -> Vector<T, S> {
        let [a, b, _, d, e] = self.0;
        (d - b).mul_add(T::of(8.0), a - e)
    }

    /// 12h² times the second derivative.
    #[inline(always)]
    pub fn curvature(self) -> Vector<T, S> {
        let [a, b, c, d, e] = self.0;
        (b + d).mul_add(T::of(16.0), c.mul_add(T::of(-30.0), -(a + e)))
    }

    /// h⁴ times the fourth derivative, to second order.
    #[inline(always)]
    pub fn ripple(self) -> Vector<T, S> {
        let [a, b, c, d, e] = self.0;
        (b + d).mul_add(T::of(-4.0), c.mul_add(T::of(6.0), a + e))
    }
}

/// A field, seen from the start of one row. Its methods take a component and the first node of a vector.
#[derive(Clone, Copy)]
pub(crate) struct Row<'a, T, S, const D: usize> {
    simd: S,
    field: &'a [T],
    start: usize,
    layout: Layout<D>,
    /// 1/12h along each axis.
    to_slope: [T; D],
}

/// The distance in memory from the start of a strip to each vector of its nodes.
///
/// A stencil has dozens of addresses, which the compiler sets up before a loop. In a loop over one row, that would take
/// as long as the sums.
pub(crate) struct Vectors {
    next: usize,
    row_end: usize,
    len: usize,
    lanes: usize,
    stride: usize,
    end: usize,
}

impl Iterator for Vectors {
    type Item = usize;

    #[inline(always)]
    fn next(&mut self) -> Option<usize> {
        let (at, is_last) = (self.next, self.next + self.lanes >= self.row_end);
        self.row_end += if is_last { self.stride } else { 0 };
        self.next = if is_last { self.row_end - self.len } else { at + self.lanes };
        (at < self.end).then_some(at)
    }
}

/// One patch of a field, with what its differences need.
#[derive(Clone, Copy)]
pub(crate) struct View<'a, T, const D: usize> {
    pub grid: Grid<D>,
    pub field: &'a [T],
    pub layout: Layout<D>,
    /// 1/12h along each axis.
    pub to_slope: [T; D],
}

impl<'a, T: Real, const D: usize> View<'a, T, D> {
    pub fn new(grid: &Grid<D>, field: &'a [T], width: usize) -> Self {
        Self {
            grid: *grid,
            field,
            layout: grid.layout(width),
            to_slope: grid.axes.map(|axis| T::of(1.0 / (12.0 * axis.spacing))),
        }
    }

    #[inline(always)]
    pub fn row<S: Simd>(&self, simd: S, start: [usize; D]) -> Row<'a, T, S, D> {
        let Self { field, layout, to_slope, .. } = *self;
        Row { simd, field, start: layout.index(start), layout, to_slope }
    }

    /// The vectors of a strip of rows that has this many values, in any field whose rows are as long as this one's.
    #[inline(always)]
    pub fn vectors<S: Simd>(&self, strip_len: usize) -> Vectors {
        let (lanes, len) = (Vector::<T, S>::LEN, self.grid.axes[0].len);
        Vectors {
            next: 0,
            row_end: len,
            len,
            lanes,
            stride: self.layout.strides[1],
            end: if D == 3 { strip_len } else { len },
        }
    }

    /// The stored values of a component, from a node onwards along x.
    pub fn from(&self, node: [usize; D], component: usize) -> &'a [T] {
        &self.field[self.layout.index(node) + component * self.layout.pitch..]
    }

    /// The derivative at one node.
    pub fn slope_at(&self, node: [usize; D], component: usize, axis: usize) -> f64 {
        let (at, stride) =
            (self.layout.index(node) + component * self.layout.pitch, self.layout.strides[axis]);
        let across = |n: usize| self.field[at + n * stride].wide() - self.field[at - n * stride].wide();
        (8.0 * across(1) - across(2)) * self.to_slope[axis].wide()
    }
}

impl<T: Real, S: Simd, const D: usize> Row<'_, T, S, D> {
    #[inline(always)]
    fn index(&self, component: usize, i: usize) -> usize {
        self.start + component * self.layout.pitch + i
    }

    #[inline(always)]
    pub fn value(&self, component: usize, i: usize) -> Vector<T, S> {
        load(self.simd, self.field, self.index(component, i))
    }

    /// Fetches the nodes of a 3-D field that the stencils of the next rows will be the first to read. A processor cannot
    /// foresee so many short streams.
    #[inline(always)]
    pub fn fetch_ahead(&self, i: usize) {
        for c in 0..if D == 3 { 3 } else { 0 } {
            let ahead = REACH * (self.layout.strides[1] + self.layout.strides[D - 1]);
            prefetch(self.simd, self.field, self.index(c, i) + ahead, 1);
        }
    }

    #[inline(always)]
    pub fn line(&self, component: usize, i: usize, axis: usize) -> Line<T, S> {
        // The known bound of the stride lets the compiler check the five loads at once.
        let (simd, stride) =
            (self.simd, if axis == 0 { 1 } else { self.layout.strides[axis] & (usize::MAX >> 4) });
        let near = &self.field[self.index(component, i) - REACH * stride..]
            [..2 * REACH * stride + Vector::<T, S>::LEN];
        Line([
            load(simd, near, 0),
            load(simd, near, stride),
            load(simd, near, 2 * stride),
            load(simd, near, 3 * stride),
            load(simd, near, 4 * stride),
        ])
    }

    /// The vector of nodes that lies `steps` away along each axis.
    #[inline(always)]
    pub fn neighbour(&self, component: usize, i: usize, steps: &[isize; D]) -> Vector<T, S> {
        let mut at = self.index(component, i);
        for (step, stride) in steps.iter().zip(self.layout.strides) {
            at = at.wrapping_add_signed(step * stride as isize);
        }
        load(self.simd, self.field, at)
    }

    /// The sum of the four diagonal neighbours in the plane of two axes, the first of which is the lower.
    #[inline(always)]
    pub fn corners(&self, component: usize, i: usize, axes: [usize; 2]) -> Vector<T, S> {
        let (a, b) = (self.layout.strides[axes[0]], self.layout.strides[axes[1]]);
        let near = &self.field[self.index(component, i) - a - b..];
        let mut sum: Vector<T, S> = load(self.simd, near, 0);
        for at in [2 * a, 2 * b, 2 * (a + b)] {
            sum += load::<S, Vector<T, S>>(self.simd, near, at);
        }
        sum
    }

    #[inline(always)]
    pub fn derivative(&self, component: usize, i: usize, axis: usize) -> Vector<T, S> {
        self.line(component, i, axis).slope() * self.to_slope[axis]
    }

    /// The divergence of a field of `D` components.
    #[inline(always)]
    pub fn divergence(&self, i: usize) -> Vector<T, S> {
        let mut sum = self.derivative(0, i, 0);
        for a in 1..D {
            sum += self.derivative(a, i, a);
        }
        sum
    }

    /// A component of the curl of a stream function: in a plane, (∂ψ/∂y, -∂ψ/∂x).
    #[inline(always)]
    pub fn curl(&self, component: usize, i: usize) -> Vector<T, S> {
        let (a, b) = ((component + 1) % D, (component + 2) % D);
        match (D, component) {
            (2, 0) => self.derivative(0, i, 1),
            (2, _) => -self.derivative(0, i, 0),
            _ => self.derivative(b, i, a) - self.derivative(a, i, b),
        }
    }

    /// √(2 S:S) of a velocity, where S is the rate of strain.
    #[inline(always)]
    pub fn strain(&self, i: usize) -> Vector<T, S> {
        let mut sum = Vector::<T, S>::splat(self.simd, T::zero());
        for a in 0..D {
            let stretch = self.derivative(a, i, a);
            sum = (stretch + stretch).mul_add(stretch, sum);
            for b in 0..a {
                let shear = self.derivative(a, i, b) + self.derivative(b, i, a);
                sum = shear.mul_add(shear, sum);
            }
        }
        sum.sqrt()
    }
}

/// A bit for each lane of the vector at `i` whose node is in `range`.
#[inline(always)]
pub(crate) fn lanes_in<T: Real, S: Simd>(range: &Range<usize>, i: usize) -> u64 {
    let lanes = Vector::<T, S>::LEN;
    (1 << range.end.saturating_sub(i).min(lanes)) - (1 << range.start.saturating_sub(i).min(lanes))
}

/// Sets the lanes of a vector to zero where their bit is clear.
#[inline(always)]
pub(crate) fn masked<T: Real, S: Simd>(simd: S, bits: u64, vector: Vector<T, S>) -> Vector<T, S> {
    <Vector<T, S> as SimdBase<S>>::Mask::from_bitmask(simd, bits)
        .select(vector, Vector::<T, S>::splat(simd, T::zero()))
}

/// The sum of the lanes of each vector.
#[inline(always)]
pub(crate) fn lane_sums<T: Real, S: Simd, const N: usize>(vectors: [Vector<T, S>; N]) -> [f64; N] {
    let mut sums = [0.0; N];
    for (sum, vector) in sums.iter_mut().zip(vectors) {
        *sum = vector.reduce_sum().wide();
    }
    sums
}
