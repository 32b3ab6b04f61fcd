//! The velocity that a patch of a 3-D grid induces, by the same direct sum as filaments use.
//!
//! The nodes are read in place. Made into particles for a [`Sum`](crate::numerics::summation::Sum), 96 × 32² nodes take
//! 19 times as long for one probe, and about 170 bytes each; nor can that sum take two periods.

use std::f64::consts::PI;

use glam::DVec3;
use rustfft::num_complex::Complex64;

use crate::numerics::{
    arithmetic::{ordering::sort_by_value, real::Real},
    grid::{Grid, differences::View},
    summation::{
        Kernel,
        elements::{BLOCK, Block, induce_at},
        images::{PointRow, line_velocity},
    },
};

/// With two periods, the rows of images beyond this many on each side act as uniform lines, to 1e-6.
const NEAR_ROWS: i32 = 2;

/// The number of blocks of nodes that are summed together.
const BATCH: usize = 8;

pub(super) fn velocity<T: Real>(grid: &Grid<3>, vorticity: &[T], point: DVec3) -> DVec3 {
    let mut periodic: Vec<_> = (0..3).filter(|&a| grid.axes[a].periodic).collect();
    sort_by_value(&mut periodic, |&a| grid.axes[a].length());
    // Rows of images lie along x, so the axes are rotated to put the shortest period there.
    let first = periodic.first().copied().unwrap_or(0);
    let order = [0, 1, 2].map(|a| (first + a) % 3);
    let periods = Periods {
        short: periodic.first().map(|&a| grid.axes[a].length()),
        long: periodic.get(1).map(|&a| DVec3::AXES[(a + 3 - first) % 3] * grid.axes[a].length()),
    };
    // The offset of each layer of nodes from the point, to the nearest periodic image.
    let offsets = [0, 1, 2].map(|a| {
        let (axis, period) = (&grid.axes[a], grid.axes[a].length());
        let nearest = |x: f64| if axis.periodic { x - period * (x / period).round() } else { x };
        (0..axis.len).map(|i| nearest(axis.local_position(i) - point[a])).collect::<Vec<_>>()
    });
    let (view, own_cell) = (View::new(grid, vorticity, 3), (0.5 * grid.axes[0].spacing).powi(2));
    let row = |start: [usize; 3]| {
        let [a, b, c] = [0, 1, 2].map(|c| &view.from(start, c)[..offsets[0].len()]);
        // Most of an open grid is empty, and this test is vectorised.
        if [a, b, c].iter().all(|row| row.iter().fold(true, |is_empty, omega| is_empty & omega.is_zero())) {
            return DVec3::ZERO;
        }
        let (y, z) = (offsets[1][start[1]], offsets[2][start[2]]);
        let (mut batch, mut len, mut sum) = ([Block::default(); BATCH], 0, DVec3::ZERO);
        for (i, &x) in offsets[0].iter().enumerate() {
            let omega = [a[i].wide(), b[i].wide(), c[i].wide()];
            // A node induces nothing within its own cell.
            if omega == [0.0; 3] || x * x + y * y + z * z < own_cell {
                continue;
            }
            batch[len / BLOCK].set(len % BLOCK, order.map(|a| [x, y, z][a]), order.map(|a| omega[a]));
            len += 1;
            if len == BATCH * BLOCK {
                (sum, len) = (sum + periods.induce(&mut batch, len), 0);
            }
        }
        if len == 0 { sum } else { sum + periods.induce(&mut batch, len) }
    };
    let rotated = grid.reduce_rows(&row, &|a, b| a + b) * grid.cell_volume() / (4.0 * PI);
    DVec3::from([0, 1, 2].map(|a| rotated[(a + 3 - first) % 3]))
}

/// The periods, in the rotated axes.
struct Periods {
    /// The period along x.
    short: Option<f64>,
    long: Option<DVec3>,
}

impl Periods {
    /// Σ ω × r/r³ at the origin, over the first `len` nodes of a batch and all their images.
    fn induce(&self, batch: &mut [Block; BATCH], len: usize) -> DVec3 {
        let blocks = &mut batch[..len.div_ceil(BLOCK)];
        blocks[(len - 1) / BLOCK].pad((len - 1) % BLOCK + 1);
        let nodes = || (0..len).map(|n| blocks[n / BLOCK].get(n % BLOCK));
        let induce = |target: DVec3, row: PointRow| {
            induce_at(blocks, &mut [Default::default(); BATCH], target, Kernel::SINGULAR, row)
        };
        let Some(period) = self.short else { return induce(DVec3::ZERO, PointRow::Single) };
        let row_seen_from = |target: DVec3| {
            let squares = nodes().map(|[node, _]| (node - target).with_x(0.0).length_squared());
            let range =
                squares.fold([f64::INFINITY, 0.0], |[min, max], value| [min.min(value), value.max(max)]);
            PointRow::new(Some(period), range, Kernel::SINGULAR)
        };
        let Some(long) = self.long else { return induce(DVec3::ZERO, row_seen_from(DVec3::ZERO)) };

        // All the rows are first taken as lines, for which there is a closed form. The near ones are then corrected.
        let across = |vector: DVec3| Complex64::new(vector.y, vector.z);
        let lines = nodes().map(|[node, omega]| {
            let sum = line_velocity(across(-node), across(long)) * (2.0 / period);
            omega.cross(DVec3::new(0.0, sum.re, -sum.im))
        });
        let corrections = (-NEAR_ROWS..=NEAR_ROWS)
            .map(|n| long * f64::from(n))
            .map(|target| induce(target, row_seen_from(target)) - induce(target, PointRow::Line { period }));
        lines.chain(corrections).sum()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::arithmetic::real::each_level;
    use crate::numerics::summation::grid::tests::random_vorticity;

    /// Σ r/r³ over a point and its images: 100 on each side one by one, and the rest as two half-lines.
    fn plain_row(r: DVec3, period: DVec3) -> DVec3 {
        let tail = |step: DVec3| {
            let (end, direction) = (r + 100.5 * step, step.normalize());
            let across = end.reject_from(step) / (end.length() + end.dot(direction));
            (direction + across) / (end.length() * step.length())
        };
        let points = (-100..=100).map(|n| r + period * f64::from(n));
        points.map(|r| r / r.length().powi(3)).sum::<DVec3>() + tail(period) + tail(-period)
    }

    #[test]
    fn the_sum_matches_a_plain_one_over_many_images() {
        each_level(1, || {
            // The periodic axes, the shortest first. The first grid's rows are longer than a batch.
            for axes in [&[][..], &[0], &[1], &[2], &[1, 0], &[1, 2], &[2, 0]] {
                let shape = [(if axes.is_empty() { 70 } else { 3 }, 0.45), (2, 0.55), (2, 0.6)];
                let grid = Grid::of([0, 1, 2].map(|a| (shape[a].0, shape[a].1, axes.contains(&a))));
                let periods: Vec<_> = axes.iter().map(|&a| DVec3::AXES[a] * grid.axes[a].length()).collect();
                let kernel = |r: DVec3| match periods[..] {
                    [] => r / r.length().powi(3),
                    [period] => plain_row(r, period),
                    [short, long, ..] => {
                        // The rows beyond 100 a side add up to a uniform sheet with a gap.
                        let rows: DVec3 =
                            (-100..=100).map(|n| plain_row(r + long * f64::from(n), short)).sum();
                        let gap = r.project_onto(short.cross(long)) - r.project_onto(long);
                        rows + gap * (4.0 / (short.length() * long.length_squared() * 100.5))
                    }
                };
                let (field, layout) = (random_vorticity(&grid), grid.layout(3));
                for point in [DVec3::new(-0.3, -0.5, -0.4), DVec3::new(-2.6, 3.2, -2.5)] {
                    let term = |node: [usize; 3]| {
                        let omega =
                            DVec3::from([0, 1, 2].map(|c| field[layout.index(node) + c * layout.pitch]));
                        let position = DVec3::from([0, 1, 2].map(|a| grid.axes[a].local_position(node[a])));
                        omega.cross(kernel(point - position)) * grid.cell_volume() / (4.0 * PI)
                    };
                    let (fast, plain) =
                        (velocity(&grid, &field, point), grid.nodes().map(term).sum::<DVec3>());
                    assert!(fast.distance(plain) < 1e-5 * plain.length(), "{axes:?}: {fast} against {plain}");
                }
            }
        });
    }
}
