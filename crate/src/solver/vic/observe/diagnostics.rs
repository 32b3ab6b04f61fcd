//! The columns of the diagnostics.

use std::array::from_fn;

use fearless_simd::{Simd, dispatch, prelude::*};
use glam::IVec3;

use crate::{
    numerics::{
        arithmetic::real::{Real, Vector, level},
        grid::{
            Grid, Layout,
            differences::{REACH, View, lane_sums, lanes_in, masked},
            peak::summit,
        },
    },
    scope::in_full_module,
    solver::{
        Solver,
        shared::{
            integrals::{Columns, Integrals},
            norms::Norms,
            periodic::{Period, Slice},
        },
        vic::{Vic, flow::Flow, transport::lane_numbers},
    },
};

/// A resolved peak is never so far above its nearest node that the node has less than this fraction of it.
const NEAR_PEAK: f64 = 0.85;

/// Integrals over the flow. Those of a plane flow have zeros for z and for the other components of ω.
struct Moments {
    /// ∫ xₐ ω꜀, by a and then c.
    first: [[f64; 3]; 3],
    /// ∫ xₐ ω².
    squared: [f64; 3],
    /// In a plane ∫r²ω; in space ∫u·ω, ∫(∇·ω)² and ∫|∇ω|².
    others: [f64; 3],
}

impl<T: Real, const D: usize> Vic<T, D> {
    pub(crate) fn measure(&self) -> Columns {
        let (flow, norms, Moments { first, squared, others }) = (&self.flow, self.norms, self.flow.moments());
        let mut integrals = Integrals {
            periodic: &flow.grid().axes.map(|axis| axis.periodic),
            // The peak at a wall is no smooth maximum, so there it is that on a node.
            norms: Norms {
                peak: if self.walls.is_empty() { flow.peak(norms.peak) } else { norms.peak },
                ..norms
            },
            first,
            centroid: squared.map(|sum| sum / (2.0 * norms.enstrophy).max(f64::MIN_POSITIVE)),
            second_or_helicity: others[0],
            divergence: (others[1] / others[2].max(f64::MIN_POSITIVE)).sqrt(),
            viscosities: (!self.walls.has_bodies && !self.is_fed())
                .then_some([self.viscosity, self.effective_viscosity]),
        };
        for (a, axis) in flow.grid().axes.iter().enumerate().filter(|(_, axis)| axis.periodic) {
            let period = Period { axis: a, start: axis.origin, length: axis.length(), spacing: axis.spacing };
            integrals.centre(period, &flow.slices(a), flow.ranks());
        }
        let mut columns = integrals.columns();
        if let Some(norms) = in_full_module(self.buoyancy) {
            columns.extend(norms.columns(self.frequency(), flow.grid().axes[D - 1].periodic));
        }
        columns.extend(self.body_columns());
        if let Some(streamwise) = self.streamwise.as_ref().filter(|_| D == 3) {
            columns.extend(streamwise.columns(flow));
        }
        columns
    }
}

impl<T: Real, const D: usize> Flow<T, D> {
    /// The largest |ω| at or between the nodes, given the largest at them.
    fn peak(&self, on_node: f64) -> f64 {
        let of_patch = self.vorticity.views().map(|vorticity| {
            let Layout { pitch, strides, .. } = vorticity.layout;
            let square = |at: usize| {
                (0..Grid::<D>::CURL).map(|c| vorticity.field[at + c * pitch].wide().powi(2)).sum::<f64>()
            };
            let is_highest = |&at: &usize| {
                let here = square(at);
                // Along a tube the nodes may be level, so it is enough to be highest across it.
                let is_crest = |&&stride: &&usize| here >= square(at - stride).max(square(at + stride));
                here > (NEAR_PEAK * on_node).powi(2) && strides.iter().filter(is_crest).count() >= 2
            };
            let top = |at: usize| {
                let shift = |node: IVec3| (0..D).map(|a| node[a] as isize * strides[a] as isize).sum();
                summit(D, &|node| square(at.wrapping_add_signed(shift(node))).sqrt())
            };
            let of_row = |start: [usize; D]| {
                let (first, inner) = (vorticity.layout.index(start), vorticity.grid.inner(start, REACH));
                (first + inner.start..first + inner.end).filter(is_highest).map(top).fold(on_node, f64::max)
            };
            vorticity.grid.reduce_rows(&of_row, &f64::max)
        });
        self.ranks().max([of_patch.fold(on_node, f64::max)])[0]
    }

    /// The integrals over each of this rank's layers of nodes across an axis.
    fn slices(&self, axis: usize) -> Vec<Slice> {
        let (block, volume) = (&self.patches.block().axes[axis], self.grid().cell_volume());
        let mut slices: Vec<_> =
            (0..block.len).map(|i| Slice { position: block.local_position(i), ..Slice::default() }).collect();
        for vorticity in self.vorticity.views() {
            let (grid, slices) =
                (&vorticity.grid, &mut slices[(vorticity.grid.axes[axis].first - block.first) as usize..]);
            for start in (0..grid.rows()).map(|row| grid.row_start(row)) {
                for c in 0..Grid::<D>::CURL {
                    for (i, omega) in vorticity.from(start, c)[..grid.axes[0].len].iter().enumerate() {
                        let slice = &mut slices[if axis == 0 { i } else { start[axis] }];
                        slice.square += volume * omega.wide().powi(2);
                        slice.total[c] += volume * omega.wide();
                    }
                }
            }
        }
        slices
    }

    fn moments(&self) -> Moments {
        let add = |a: [f64; 15], b: [f64; 15]| from_fn(|n| a[n] + b[n]);
        let of_patch = self.vorticity.views().zip(self.velocity.views()).map(|(vorticity, velocity)| {
            let of_row = |start: [usize; D]| {
                let sums = dispatch!(level(), simd => row_sums(simd, [&vorticity, &velocity], start));
                row_moments(
                    &sums,
                    &self.position(vorticity.grid.lattice_node(start)),
                    self.grid().axes[0].spacing,
                )
            };
            vorticity.grid.reduce_rows(&of_row, &add)
        });
        let sums = self.ranks().sum(of_patch.reduce(add).unwrap_or_default());
        let sums = sums.map(|sum| sum * self.grid().cell_volume());
        let triples = sums.as_chunks().0;
        Moments { first: [triples[0], triples[1], triples[2]], squared: triples[3], others: triples[4] }
    }
}

/// A row's terms of the [`Moments`], from its [`row_sums`], the position of its first node and the spacing `h` along it.
fn row_moments(sums: &[f64; 11], point: &[f64], h: f64) -> [f64; 15] {
    let weighted = |a: usize, n: usize| {
        point.get(a).map_or(0.0, |x| x * sums[n]) + if a == 0 { h * sums[4 + n] } else { 0.0 }
    };
    from_fn(|n| match n {
        0..9 => weighted(n / 3, n % 3),
        9..12 => weighted(n - 9, 3),
        12 if point.len() == 2 => {
            point[0] * (weighted(0, 0) + h * sums[4]) + h * h * sums[8] + point[1] * weighted(1, 0)
        }
        _ => sums[n - 4],
    })
}

/// Σω by component and Σω²; the same times the node's number i; and Σi²ω in a plane, or [`Moments::others`] in space.
#[inline(always)]
fn row_sums<T: Real, S: Simd, const D: usize>(
    simd: S,
    [vorticity, velocity]: [&View<'_, T, D>; 2],
    start: [usize; D],
) -> [f64; 11] {
    let (zero, nodes) = (Vector::<T, S>::splat(simd, T::zero()), 0..vorticity.grid.axes[0].len);
    let (vorticity, velocity) = (vorticity.row(simd, start), velocity.row(simd, start));
    let mut sums = [zero; 11];
    for i in nodes.clone().step_by(Vector::<T, S>::LEN) {
        let (lanes, number) = (lanes_in::<T, S>(&nodes, i), lane_numbers::<T, S>(simd, 0) + T::of(i as f64));
        let (mut square, mut gradient) = (zero, zero);
        for c in 0..Grid::<D>::CURL {
            let omega = masked::<T, S>(simd, lanes, vorticity.value(c, i));
            square += omega * omega;
            sums[c] += omega;
            sums[4 + c] += omega * number;
            sums[8] += omega * if D == 2 { number * number } else { velocity.value(c, i) };
            for a in 0..if D == 2 { 0 } else { D } {
                gradient += vorticity.derivative(c, i, a) * vorticity.derivative(c, i, a);
            }
        }
        sums[3] += square;
        sums[7] += square * number;
        if D == 3 {
            sums[9] += masked::<T, S>(simd, lanes, vorticity.divergence(i) * vorticity.divergence(i));
            sums[10] += masked::<T, S>(simd, lanes, gradient);
        }
    }
    lane_sums::<T, S, 11>(sums)
}
