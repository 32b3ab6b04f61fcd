//! The compact Laplacian of fourth order in a box whose faces are known, solved by sine transforms.
//!
//! (Σδ² + ΣΣδ²δ²/6) ψ = -h² (1 + Σδ²/12) ω

use std::{array::from_fn, f64::consts::PI};

use fearless_simd::{Simd, dispatch, prelude::*};
use ndarray::{ArrayViewMut2, Axis};
use rayon::prelude::*;

use crate::numerics::{
    arithmetic::real::{Real, Vector, add_multiple, lanes, level, load, prefetch, store},
    grid::{Grid, IndexBox, Layout},
    linear::fft::Planner,
    parallel::threads::for_each_chunk,
    poisson::{
        columns::{Columns, Transform, matrix},
        real_transform::Waves,
    },
};

/// The number of values that are worth a thread, and a working space of their own.
const BATCH: usize = 1 << 15;

/// One axis of a subdomain.
struct Line<T> {
    waves: Waves,
    transform: Transform<T>,
    /// The eigenvalue of the second difference for each mode.
    eigenvalues: Vec<T>,
}

pub(super) struct Subdomain<T, const D: usize> {
    /// The nodes between the faces.
    nodes: IndexBox<D>,
    lines: [Line<T>; D],
}

impl<T: Real, const D: usize> Subdomain<T, D> {
    /// Only x may be `periodic`, and then it has no faces.
    pub fn new(nodes: IndexBox<D>, is_periodic: bool, planner: &mut Planner<T>) -> Self {
        let line = |a: usize| {
            let len = nodes.len(a);
            let (waves, first, period) =
                if is_periodic && a == 0 { (Waves::Hartley, 0, len) } else { (Waves::Sine, 1, 2 * len + 2) };
            let eigenvalue = |mode: usize| T::of(-4.0 * libm::sin(PI * mode as f64 / period as f64).powi(2));
            Line {
                waves,
                transform: Transform::new(period, planner),
                eigenvalues: (first..first + len).map(eigenvalue).collect(),
            }
        };
        Self { nodes, lines: from_fn(line) }
    }

    /// The nodes along x, y and z, and the length of a row in the working space, which is whole pairs of vectors.
    fn shape(&self) -> [usize; 4] {
        let [x, y, z] = from_fn(|a| if a < D { self.nodes.len(a) } else { 1 });
        [x, y, z, x.next_multiple_of(2 * lanes::<T>())]
    }

    /// The least length of the working space.
    pub fn work_len(&self) -> usize {
        self.shape()[1..].iter().product()
    }

    /// Writes ψ between the faces. Both fields are on the same `grid`, start at one component, and have their ghosts.
    pub fn solve(
        &self,
        (grid, layout): (&Grid<D>, &Layout<D>),
        source: &[T],
        solution: &mut [T],
        work: &mut [T],
    ) {
        let ([x, y, z, pitch], corner) = (self.shape(), grid.index_of(layout, self.nodes.low));
        let stored = |row: usize| corner + row % y * layout.strides[1] + row / y * layout.strides[D - 1];
        let values = &mut work[..self.work_len()];
        // With zeros between the faces, the stencil of ψ picks out just the known terms.
        // Only the rows beside a face, and their neighbours, are read.
        let is_periodic = self.lines[0].waves == Waves::Hartley;
        let is_within = |row: usize, depth: usize| {
            (row % y).min(y - 1 - row % y) < depth || (D == 3 && (row / y).min(z - 1 - row / y) < depth)
        };
        let ghosts = usize::from(is_periodic);
        for row in (0..y * z).filter(|&row| is_within(row, 2)) {
            solution[stored(row) - ghosts..][..x + 2 * ghosts].fill(T::zero());
        }
        for_each_chunk(values, pitch, BATCH.div_ceil(pitch), &|row, values| {
            let is_outer = is_within(row, 1);
            let at = stored(row);
            dispatch!(level(), simd => {
                smoothed_source(simd, source, at, layout, grid.axes[0].spacing.powi(2), x, values);
                if is_outer {
                    subtract_faces(simd, solution, at, layout, &mut values[..x]);
                }
            });
            if !is_outer && !is_periodic {
                values[0] += end_face(solution, at - 1, layout);
                values[x - 1] += end_face(solution, at + x, layout);
            }
            values[x..].fill(T::zero());
        });

        self.transform_across_x(values);
        self.solve_along_x(values);
        self.transform_across_x(values);
        for (row, values) in values.chunks_exact(pitch).enumerate() {
            solution[stored(row)..][..x].copy_from_slice(&values[..x]);
        }
    }

    /// Transforms along y and z. Done twice, it multiplies by the lengths of the FFTs.
    fn transform_across_x(&self, values: &mut [T]) {
        let ([_, y, _, pitch], last) = (self.shape(), &self.lines[D - 1]);
        if D == 3 {
            for_each_chunk(values, y * pitch, 1, &|_, layer| {
                self.lines[1].transform_columns(matrix(layer, y))
            });
        }
        let (rows, strip) = (last.eigenvalues.len(), 2 * lanes::<T>());
        let mut values = matrix(values, rows);
        let parts = values.axis_chunks_iter_mut(Axis(1), (BATCH / rows + 1).next_multiple_of(strip));
        parts.into_par_iter().for_each(|part| last.transform_columns(part));
    }

    /// Transforms along x, divides by the eigenvalues of the Laplacian, and transforms back.
    fn solve_along_x(&self, values: &mut [T]) {
        let ([x, y, z, pitch], line, strip) = (self.shape(), &self.lines[0], 2 * lanes::<T>());
        let (scale, sixth) =
            (T::of(self.lines.iter().map(|line| line.transform.len() as f64).product()), T::of(1.0 / 6.0));
        let batch = (BATCH / pitch + 1).next_multiple_of(strip);
        for_each_chunk(values, batch * pitch, 1, &|n, rows| {
            let (mut columns, mut lines) = (Columns::new(line.transform.len()), vec![T::zero(); x * strip]);
            let (mut constants, mut slopes) = (vec![T::zero(); strip], vec![T::zero(); strip]);
            for (first, rows) in (n * batch..).step_by(strip).zip(rows.chunks_mut(strip * pitch)) {
                for (lane, row) in rows.chunks_exact(pitch).enumerate() {
                    lines.chunks_exact_mut(strip).zip(row).for_each(|(node, value)| node[lane] = *value);
                }
                for (lane, row) in (first..first + strip).map(|row| row.min(y * z - 1)).enumerate() {
                    let b = self.lines[1].eigenvalues[row % y];
                    let c = if D == 3 { self.lines[D - 1].eigenvalues[row / y] } else { T::zero() };
                    (constants[lane], slopes[lane]) =
                        (scale * (b + c + b * c * sixth), scale * (T::one() + (b + c) * sixth));
                }
                columns.transform_real(line.waves, &line.transform, &mut lines);
                for (mode, &a) in lines.chunks_exact_mut(strip).zip(&line.eigenvalues) {
                    for ((value, &constant), &slope) in mode.iter_mut().zip(&constants).zip(&slopes) {
                        *value /= constant + slope * a;
                    }
                }
                columns.transform_real(line.waves, &line.transform, &mut lines);
                for (lane, row) in rows.chunks_exact_mut(pitch).enumerate() {
                    row.iter_mut()
                        .zip(lines.chunks_exact(strip))
                        .for_each(|(value, node)| *value = node[lane]);
                }
            }
        });
    }
}

impl<T: Real> Line<T> {
    /// Transforms each column of a matrix whose width is whole pairs of vectors.
    fn transform_columns(&self, mut matrix: ArrayViewMut2<'_, T>) {
        let strip = 2 * lanes::<T>();
        let (mut columns, mut lines) =
            (Columns::new(self.transform.len()), vec![T::zero(); matrix.nrows() * strip]);
        for mut part in matrix.axis_chunks_iter_mut(Axis(1), strip) {
            for (node, row) in lines.chunks_exact_mut(strip).zip(part.outer_iter()) {
                node.copy_from_slice(row.to_slice().expect("rows are contiguous"));
            }
            columns.transform_real(self.waves, &self.transform, &mut lines);
            for (node, row) in lines.chunks_exact(strip).zip(part.outer_iter_mut()) {
                row.into_slice().expect("rows are contiguous").copy_from_slice(node);
            }
        }
    }
}

/// Writes the right-hand side at `len` nodes from the index `at` on, in whole vectors. `area` is h².
#[inline(always)]
fn smoothed_source<T: Real, S: Simd, const D: usize>(
    simd: S,
    source: &[T],
    at: usize,
    layout: &Layout<D>,
    area: f64,
    len: usize,
    row: &mut [T],
) {
    let (middle, beside) = (T::of(-area * (1.0 - D as f64 / 6.0)), T::of(-area / 12.0));
    for i in (0..len).step_by(Vector::<T, S>::LEN) {
        prefetch(simd, source, at + i + 2 * layout.strides[1] + layout.strides[D - 1], 1);
        let mut sum = Vector::<T, S>::splat(simd, T::zero());
        for stride in layout.strides {
            sum += load::<S, Vector<T, S>>(simd, source, at + i - stride)
                + load::<S, Vector<T, S>>(simd, source, at + i + stride);
        }
        store(load::<S, Vector<T, S>>(simd, source, at + i).mul_add(middle, sum * beside), row, i);
    }
}

/// Moves the known neighbours of some of those nodes to the right-hand side. The unknown ones must be zero.
#[inline(always)]
fn subtract_faces<T: Real, S: Simd, const D: usize>(
    simd: S,
    solution: &[T],
    at: usize,
    layout: &Layout<D>,
    row: &mut [T],
) {
    for (a, stride) in layout.strides.into_iter().enumerate() {
        for beside in [at - stride, at + stride] {
            add_multiple(simd, row, T::of((D as f64 - 4.0) / 3.0), &solution[beside..]);
            for &other in &layout.strides[..a] {
                add_multiple(simd, row, T::of(-1.0 / 6.0), &solution[beside - other..]);
                add_multiple(simd, row, T::of(-1.0 / 6.0), &solution[beside + other..]);
            }
        }
    }
}

/// The same for the first node of a row that is not beside a face across y or z, given the index of the node before it.
///
/// The last node is alike, with the node after it.
fn end_face<T: Real, const D: usize>(solution: &[T], at: usize, layout: &Layout<D>) -> T {
    let diagonals = layout.strides[1..]
        .iter()
        .fold(T::zero(), |sum, stride| sum + solution[at - stride] + solution[at + stride]);
    T::of((D as f64 - 4.0) / 3.0) * solution[at] - T::of(1.0 / 6.0) * diagonals
}
