//! Transfers along one axis, for [`LANES`] neighbouring lines at once. Every line is periodic.

use fearless_simd::{Simd, dispatch, prelude::*};

use crate::{
    case::settings::GridKernel,
    numerics::{
        arithmetic::real::{Real, Vector, level, load, prefetch, store},
        grid::{
            LANES,
            kernel::{Kernel, M4, M6, Table},
        },
    },
    solver::vic::transport::packet::Lanes,
};

/// `N` values at one node of each line.
pub(super) type Node<T, const N: usize> = [Lanes<T>; N];

/// Memory for nodes, which starts on a cache line.
pub(super) struct Nodes<T, const N: usize> {
    buffer: Vec<T>,
}

impl<T: Real, const N: usize> Nodes<T, N> {
    pub fn zeros(len: usize) -> Self {
        Self { buffer: vec![T::zero(); (len * N + 1) * LANES] }
    }

    fn range(&self) -> std::ops::Range<usize> {
        let lead = (self.buffer.as_ptr() as usize / size_of::<T>()).wrapping_neg() % LANES;
        lead..lead + self.buffer.len() - LANES
    }
}

impl<T: Real, const N: usize> std::ops::Deref for Nodes<T, N> {
    type Target = [Node<T, N>];

    fn deref(&self) -> &Self::Target {
        self.buffer[self.range()].as_chunks().0.as_chunks().0
    }
}

impl<T: Real, const N: usize> std::ops::DerefMut for Nodes<T, N> {
    fn deref_mut(&mut self) -> &mut Self::Target {
        let range = self.range();
        self.buffer[range].as_chunks_mut().0.as_chunks_mut().0
    }
}

/// Calls a function that is generic over a [`Kernel`] and an instruction set, which it takes first.
macro_rules! with_kernel {
    ($kernel:expr, $($function:ident).+::<$($generic:tt),*>($($argument:expr),*)) => {
        match $kernel {
            GridKernel::M4 => dispatch!(level(), simd => $($function).+::<M4, _, $($generic),*>(simd, $($argument),*)),
            GridKernel::M6 => dispatch!(level(), simd => $($function).+::<M6, _, $($generic),*>(simd, $($argument),*)),
        }
    };
}
pub(super) use with_kernel;

/// Visits the nodes that a vector of particles reaches, each with every particle's weight for it.
///
/// The particles were born on `node` of lines of `len` nodes, and have moved by `shift` cells.
#[inline(always)]
pub(super) fn for_each_tap<K: Kernel, S: Simd, T: Real>(
    table: &Table<T>,
    (simd, shift): (S, Vector<T, S>),
    [node, len]: [usize; 2],
    mut visit: impl FnMut(usize, Vector<T, S>),
) {
    let (cell, zero) = (shift.floor(), Vector::<T, S>::splat(simd, T::zero()));
    let (weights, least) = (table.by_node::<K, S>(simd, shift - cell), cell.reduce_min());
    let (first, ahead) = (
        (least.wide() as i32 as isize).wrapping_add_unsigned(node).wrapping_sub_unsigned(K::BEHIND),
        cell - least,
    );
    let mut at = if (first as usize) < len { first } else { first.rem_euclid(len as isize) } as usize;
    if ahead.simd_gt(T::one()).any_true() {
        // The bound keeps a flow that has blown up from taking for ever.
        let (taps, mut tap) = (K::WIDTH + (ahead.reduce_max().wide() as usize).min(4 * LANES), -ahead);
        for _ in 0..taps {
            let mut weight = zero;
            for (k, &own) in weights[..K::WIDTH].iter().enumerate() {
                weight = tap.simd_eq(T::of(k as f64)).select(own, weight);
            }
            visit(at, weight);
            (at, tap) = (if at + 1 == len { 0 } else { at + 1 }, tap + T::one());
        }
        return;
    }
    let (is_ahead, mut before) = (ahead.simd_gt(T::zero()), zero);
    for &own in &weights[..K::WIDTH] {
        visit(at, is_ahead.select(before, own));
        (at, before) = (if at + 1 == len { 0 } else { at + 1 }, own);
    }
    if is_ahead.any_true() {
        visit(at, is_ahead.select(before, zero));
    }
}

/// Remeshes the particles of some lines along those lines.
///
/// A particle's first value is its shift along its line. The next `SHIFTS` are its shifts along the axes that are still
/// to come, of which a node gets the weighted mean. Any others up to `N` are strengths, of which it gets the weighted sum.
/// The values of the `nodes` are in that order, without the first.
pub(super) fn remesh<T: Real, const SHIFTS: usize, const N: usize, const I: usize>(
    kernel: GridKernel,
    particles: &[Node<T, I>],
    nodes: &mut [Node<T, 6>],
) {
    with_kernel!(kernel, remesh_with::<T, SHIFTS, N, I>(particles, nodes));
}

#[inline(always)]
fn remesh_with<K: Kernel, S: Simd, T: Real, const SHIFTS: usize, const N: usize, const I: usize>(
    simd: S,
    particles: &[Node<T, I>],
    nodes: &mut [Node<T, 6>],
) {
    let (table, len) = (Table::<T>::new::<K>(), particles.len());
    let nodes = &mut nodes[..len];
    for node in &mut *nodes {
        node[..N].fill([T::zero(); LANES]);
    }
    for (n, particle) in particles.iter().enumerate() {
        prefetch(simd, particles, n + 12, 1);
        for lane in (0..LANES).step_by(Vector::<T, S>::LEN) {
            // The last value sums the weights themselves.
            let mut values = [Vector::<T, S>::splat(simd, T::one()); N];
            for c in 1..N {
                values[c - 1] = load(simd, &particle[c], lane);
            }
            for_each_tap::<K, S, T>(
                &table,
                (simd, load(simd, &particle[0], lane)),
                [n, len],
                #[inline(always)]
                |at, weight| {
                    for (sums, &value) in nodes[at].iter_mut().zip(&values) {
                        store(weight.mul_add(value, load::<S, Vector<T, S>>(simd, sums, lane)), sums, lane);
                    }
                },
            );
        }
    }
    for node in nodes {
        for lane in (0..LANES).step_by(Vector::<T, S>::LEN) {
            let inverse =
                Vector::<T, S>::splat(simd, T::one()) / load::<S, Vector<T, S>>(simd, &node[N - 1], lane);
            for shift in &mut node[..SHIFTS] {
                store(load::<S, Vector<T, S>>(simd, shift, lane) * inverse, shift, lane);
            }
        }
    }
}

/// Interpolates the `nodes` of some lines at their particles, whose first value is their shift along those lines.
pub(super) fn interpolate<T: Real, const I: usize>(
    kernel: GridKernel,
    nodes: &[Node<T, 6>],
    particles: &[Node<T, I>],
    samples: &mut [Node<T, 6>],
) {
    with_kernel!(kernel, interpolate_with::<T, I>(nodes, particles, samples));
}

#[inline(always)]
fn interpolate_with<K: Kernel, S: Simd, T: Real, const I: usize>(
    simd: S,
    nodes: &[Node<T, 6>],
    particles: &[Node<T, I>],
    samples: &mut [Node<T, 6>],
) {
    let (table, len) = (Table::<T>::new::<K>(), particles.len());
    for (n, (particle, sample)) in particles.iter().zip(samples).enumerate() {
        prefetch(simd, particles, n + 6, 1);
        for lane in (0..LANES).step_by(Vector::<T, S>::LEN) {
            let mut sums = [Vector::<T, S>::splat(simd, T::zero()); 6];
            for_each_tap::<K, S, T>(
                &table,
                (simd, load(simd, &particle[0], lane)),
                [n, len],
                #[inline(always)]
                |at, weight| {
                    for (sum, values) in sums.iter_mut().zip(&nodes[at]) {
                        *sum = weight.mul_add(load::<S, Vector<T, S>>(simd, values, lane), *sum);
                    }
                },
            );
            for (&sum, values) in sums.iter().zip(sample.iter_mut()) {
                store(sum, values, lane);
            }
        }
    }
}
