//! Velocity and diffusion on the grid, by fourth-order differences (Chatelain 2008 section 2.2.2).

use fearless_simd::{Simd, dispatch, prelude::*};
use rayon::prelude::*;

use super::mesh::FLOW;
use crate::numerics::{
    grid::{GHOSTS, Grid},
    real::{Real, Vector, level, load, store},
};

/// The largest eigenvalue of the difference for -h² d²/dx².
pub(super) const LAPLACIAN_BOUND: f64 = 16.0 / 3.0;

/// Rows that a thread takes at once.
pub(super) const ROWS_AT_ONCE: usize = 8;

/// A vector of nodes, with the two on each side of them along an axis.
#[derive(Clone, Copy)]
pub(super) struct Line<V>(pub [V; 5]);

impl<V: Copy> Line<V> {
    #[inline(always)]
    pub fn load<S: Simd>(simd: S, field: &[V::Element], at: usize, stride: usize) -> Self
    where
        V: SimdFloat<S>,
    {
        let near = &field[at - 2 * stride..at + 2 * stride + V::LEN];
        Self([
            load(simd, near, 0),
            load(simd, near, stride),
            load(simd, near, 2 * stride),
            load(simd, near, 3 * stride),
            load(simd, near, 4 * stride),
        ])
    }

    /// 12h times the first derivative.
    #[inline(always)]
    pub fn slope<S: Simd, T: Real>(self) -> V
    where
        V: SimdFloat<S, Element = T>,
    {
        let [a, b, _, d, e] = self.0;
        (d - b).mul_add(T::of(8.0), a - e)
    }

    /// 12h² times the second derivative.
    #[inline(always)]
    pub fn curvature<S: Simd, T: Real>(self) -> V
    where
        V: SimdFloat<S, Element = T>,
    {
        let [a, b, c, d, e] = self.0;
        (b + d).mul_add(T::of(16.0), c.mul_add(T::of(-30.0), -(a + e)))
    }
}

/// Fills `flow` with u = ∂ψ/∂y, v = -∂ψ/∂x, ν∇²ω and ψ.
pub(super) fn evaluate<T: Real>(
    grid: &Grid<2>,
    vorticity: &[T],
    stream: &[T],
    viscosity: f64,
    flow: &mut [T],
) {
    let pitch = FLOW * grid.stride(1);
    let rows = flow[GHOSTS * pitch..].par_chunks_exact_mut(pitch).take(grid.axes[1].len);
    rows.enumerate().with_min_len(ROWS_AT_ONCE).for_each(|(j, flow)| {
        dispatch!(level(), simd => row(simd, grid, j, vorticity, stream, viscosity, &mut flow[FLOW * GHOSTS..]));
    });
}

#[inline(always)]
fn row<T: Real, S: Simd>(
    simd: S,
    grid: &Grid<2>,
    j: usize,
    vorticity: &[T],
    stream: &[T],
    viscosity: f64,
    flow: &mut [T],
) {
    let (start, pitch, lanes) = (grid.index([0, j]), grid.stride(1), Vector::<T, S>::LEN);
    let [hx, hy] = grid.axes.map(|axis| axis.spacing);
    let [to_u, to_v] = [hy, -hx].map(|h| T::of(1.0 / (12.0 * h)));
    let [along_x, along_y] = [hx, hy].map(|h| T::of(viscosity / (12.0 * h * h)));
    for i in (0..grid.axes[0].len).step_by(lanes) {
        let across = Line::<Vector<T, S>>::load(simd, stream, start + i, 1);
        let u = Line::<Vector<T, S>>::load(simd, stream, start + i, pitch).slope() * to_u;
        let v = across.slope() * to_v;
        let diffusion = Line::<Vector<T, S>>::load(simd, vorticity, start + i, 1).curvature() * along_x
            + Line::<Vector<T, S>>::load(simd, vorticity, start + i, pitch).curvature() * along_y;

        let (even, odd) = (u.interleave(diffusion), v.interleave(across.0[2]));
        let (first, second) = (even.0.interleave(odd.0), even.1.interleave(odd.1));
        let nodes = &mut flow[FLOW * i..][..FLOW * lanes];
        store(first.0, nodes, 0);
        store(first.1, nodes, lanes);
        store(second.0, nodes, 2 * lanes);
        store(second.1, nodes, 3 * lanes);
    }
}
