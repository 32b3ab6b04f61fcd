//! Solves the five-point ∇²ψ = -ω in a rectangle, by a transform along one axis and elimination along the other.

use std::ops::Range;

use ndarray::{Array2, ArrayView2, ArrayViewMut2, Axis, s};
use rayon::prelude::*;

use crate::numerics::{
    linear::fft::planner,
    poisson::real_transform::{RealTransform, Waves},
};

/// The number of nodes that are worth a thread.
const TASK: usize = 1 << 13;

/// The boundary condition at an end of an axis.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum End {
    /// ψ is given.
    Fixed,
    /// The normal derivative of ψ is 0.
    Free,
    Periodic,
}

/// An axis with a node on each end, unless it is periodic.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Side {
    pub cells: usize,
    pub spacing: f64,
    pub ends: [End; 2],
}

impl Side {
    pub fn is_periodic(&self) -> bool {
        self.ends[0] == End::Periodic
    }

    pub fn nodes(&self) -> usize {
        self.cells + usize::from(!self.is_periodic())
    }

    /// The nodes at which ψ is not given.
    pub fn unknown(&self) -> Range<usize> {
        let [low, high] = self.ends.map(|end| usize::from(end == End::Fixed));
        low..self.nodes() - high
    }

    /// The node so many steps away: round a period, or mirrored in an end.
    pub fn beside(&self, node: usize, steps: isize) -> usize {
        let (node, cells) = (node as isize + steps, self.cells as isize);
        (if self.is_periodic() { node.rem_euclid(cells) } else { cells - (cells - node.abs()).abs() })
            as usize
    }
}

/// The solver for one rectangle. Fields are indexed by y and then x. Some end must be fixed.
pub(crate) struct Rectangle {
    /// Whether the transform is along y.
    is_transposed: bool,
    /// The axis of the elimination, and that of the transform.
    sides: [Side; 2],
    transform: RealTransform,
    /// The reciprocals of the pivots, for each unknown line and each mode.
    pivots: Array2<f64>,
    work: Array2<f64>,
}

impl Rectangle {
    pub fn new([x, y]: [Side; 2]) -> Self {
        let is_transposed = y.is_periodic() || x.ends[0] != x.ends[1];
        let sides @ [along, across] = if is_transposed { [x, y] } else { [y, x] };
        let waves = match across.ends[0] {
            End::Fixed => Waves::Sine,
            End::Free => Waves::Cosine,
            End::Periodic => Waves::Hartley,
        };
        // With unlike ends, the line is mirrored in its far one.
        let cells = across.cells * if across.ends[0] == across.ends[1] { 1 } else { 2 };
        let transform = RealTransform::new(waves, cells, &mut planner());
        let (eigenvalues, ratio) = (transform.eigenvalues(), (along.spacing / across.spacing).powi(2));
        let mut pivots = Array2::zeros((along.unknown().len(), eigenvalues.len()));
        for (n, line) in along.unknown().enumerate() {
            for (mode, eigenvalue) in eigenvalues.iter().enumerate() {
                let before = if n > 0 { pivots[(n - 1, mode)] } else { 0.0 };
                pivots[(n, mode)] = (weight(&along, line) * (2.0 - ratio * eigenvalue) - before).recip();
            }
        }
        Self { is_transposed, sides, transform, work: pivots.clone(), pivots }
    }

    /// Reads ψ on the fixed ends from `stream`, and writes it at every other node.
    pub fn solve(&mut self, mut source: ArrayView2<'_, f64>, mut stream: ArrayViewMut2<'_, f64>) {
        if self.is_transposed {
            (source, stream) = (source.reversed_axes(), stream.reversed_axes());
        }
        let [along, across] = self.sides;
        let (lines, nodes, len) = (along.unknown(), across.unknown(), across.unknown().len());
        let (scale, ratio) =
            ((self.transform.period() as f64).recip(), (along.spacing / across.spacing).powi(2));
        let (batch, transform) = ((TASK / len).max(8).next_multiple_of(2), &self.transform);
        let blocks = self.work.axis_chunks_iter_mut(Axis(0), batch).into_par_iter().enumerate();
        blocks.for_each(|(n, mut block)| {
            for (line, mut row) in (lines.start + n * batch..).zip(block.outer_iter_mut()) {
                let (factor, area) = (scale * weight(&along, line), along.spacing * along.spacing);
                let mut own = row.slice_mut(s![..len]);
                own.zip_mut_with(&source.slice(s![line, nodes.clone()]), |value, source| {
                    *value = factor * area * source
                });
                for (end, [fixed, inner]) in [[0, 0], [across.cells, len - 1]].into_iter().enumerate() {
                    if across.ends[end] == End::Fixed {
                        own[inner] += factor * ratio * stream[(line, fixed)];
                    }
                }
                for (end, fixed) in [0, along.cells].into_iter().enumerate() {
                    if along.ends[end] == End::Fixed && line.abs_diff(fixed) == 1 {
                        own.scaled_add(scale, &stream.slice(s![fixed, nodes.clone()]));
                    }
                }
                let (width, sign) = (row.len(), if across.ends[1] == End::Fixed { -1.0 } else { 1.0 });
                for n in len..width {
                    row[n] = if 2 * n + 1 == width { 0.0 } else { sign * row[width - 1 - n] };
                }
            }
            transform.apply(block, 1);
        });
        self.eliminate();
        let (mut inner, transform) = (stream.slice_mut(s![lines, nodes]), &self.transform);
        let blocks = self.work.axis_chunks_iter_mut(Axis(0), batch).into_par_iter();
        blocks.zip(inner.axis_chunks_iter_mut(Axis(0), batch)).for_each(|(mut block, mut out)| {
            transform.apply(block.view_mut(), 1);
            out.assign(&block.slice(s![.., ..len]));
        });
    }

    /// Thomas's algorithm, for every mode at once.
    fn eliminate(&mut self) {
        let (lines, modes) = self.work.dim();
        let (Some(work), Some(pivots)) = (self.work.as_slice_mut(), self.pivots.as_slice()) else { return };
        for n in 1..lines {
            let (before, row) = work[(n - 1) * modes..][..2 * modes].split_at_mut(modes);
            for ((value, before), pivot) in row.iter_mut().zip(before).zip(&pivots[(n - 1) * modes..]) {
                *before *= pivot;
                *value += *before;
            }
        }
        let last = (lines - 1) * modes;
        work[last..].iter_mut().zip(&pivots[last..]).for_each(|(value, pivot)| *value *= pivot);
        for n in (0..lines - 1).rev() {
            let (row, after) = work[n * modes..][..2 * modes].split_at_mut(modes);
            for ((value, after), pivot) in row.iter_mut().zip(after).zip(&pivots[n * modes..]) {
                *value += *after * pivot;
            }
        }
    }
}

/// Halving the equation on a free end keeps the system symmetric.
fn weight(side: &Side, node: usize) -> f64 {
    if node == 0 || node == side.cells { 0.5 } else { 1.0 }
}

#[cfg(test)]
mod tests {
    use super::{End::*, *};
    use crate::numerics::arithmetic::random::uniform;

    #[test]
    fn every_mix_of_ends_inverts_the_laplacian() {
        let kinds = [[Fixed; 2], [Fixed, Free], [Free, Fixed], [Free; 2], [Periodic; 2]];
        let mixes = kinds.iter().flat_map(|&x| kinds.map(|y| [x, y]));
        for [x, y] in mixes.filter(|ends| ends.as_flattened().contains(&Fixed)) {
            let [x, y] =
                [Side { cells: 13, spacing: 0.3, ends: x }, Side { cells: 10, spacing: 0.2, ends: y }];
            let exact =
                Array2::from_shape_fn((y.nodes(), x.nodes()), |(j, i)| uniform(5, &[j as u64, i as u64]));
            let source = Array2::from_shape_fn(exact.dim(), |(j, i)| {
                let term = |step| {
                    (exact[(j, i)] - exact[(j, x.beside(i, step))]) / 0.09
                        + (exact[(j, i)] - exact[(y.beside(j, step), i)]) / 0.04
                };
                term(-1) + term(1)
            });
            let mut stream = exact.clone();
            stream.slice_mut(s![y.unknown(), x.unknown()]).fill(7.0);
            Rectangle::new([x, y]).solve(source.view(), stream.view_mut());
            assert!((stream - exact).iter().all(|error| error.abs() < 1e-11), "{x:?}, {y:?}");
        }
    }
}
