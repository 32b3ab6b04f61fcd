//! The columns of the diagnostics.

use std::f64::consts::TAU;

use fearless_simd::{Simd, dispatch, prelude::*};
use glam::IVec3;
use rustfft::num_complex::Complex64;

use super::{Vic, ground::UNDER, norms::totals, packet::lane_numbers};
use crate::{
    column::Column,
    numerics::{
        arithmetic::real::{Real, Vector, level},
        grid::{
            Grid, Layout,
            differences::{REACH, View, lanes_in, masked},
            peak::summit,
        },
    },
    solver::shared::{
        integrals::{Columns, Integrals},
        norms::Norms,
        periodic::{Period, Slice},
    },
};

/// How to split the energy of a 3-D flow that is periodic along x.
pub(super) struct Streamwise {
    /// Waves in a period.
    pub modes: Vec<u64>,
    /// Evenly spaced cross-sections.
    pub planes: usize,
}

fn add<const N: usize>(a: [f64; N], b: [f64; N]) -> [f64; N] {
    std::array::from_fn(|n| a[n] + b[n])
}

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
    pub(super) fn measure(&self) -> Columns {
        let (norms, Moments { first, squared, others }) = (self.norms, self.moments());
        let mut integrals = Integrals {
            periodic: &self.mesh.grid().axes.map(|axis| axis.periodic),
            norms: Norms { peak: self.peak(), ..norms },
            first,
            centroid: squared.map(|sum| sum / (2.0 * norms.enstrophy).max(f64::MIN_POSITIVE)),
            second_or_helicity: others[0],
            divergence: (others[1] / others[2].max(f64::MIN_POSITIVE)).sqrt(),
            viscosities: self
                .settings
                .bodies
                .is_none()
                .then_some([self.settings.diffusion.viscosity, self.effective_viscosity]),
        };
        for (a, axis) in self.mesh.grid().axes.iter().enumerate().filter(|(_, axis)| axis.periodic) {
            let period = Period { axis: a, start: axis.origin, length: axis.length(), spacing: axis.spacing };
            integrals.centre(period, &self.slices(a), self.mesh.ranks());
        }
        let mut columns = integrals.columns();
        columns.extend(self.settings.bodies.iter().flat_map(|bodies| bodies.columns(&self.shedding)));
        if let Some(Streamwise { modes, planes }) = &self.settings.streamwise {
            columns.push((Column::MeanFlowEnergy, self.mode_energy(0)));
            columns.extend(modes.iter().map(|&mode| (Column::EnergyMode { mode }, self.mode_energy(mode))));
            let node = |plane: usize| plane * self.mesh.grid().axes[0].len / planes;
            columns.extend(
                (0..*planes)
                    .map(|plane| (Column::TransverseEnergy { plane }, self.transverse_energy(node(plane)))),
            );
        }
        columns
    }

    /// The largest |ω|, between the nodes too. At a wall it is that on a node.
    fn peak(&self) -> f64 {
        // No resolved peak rises further above its nearest node.
        const CANDIDATE: f64 = 0.85;
        let (grid, vorticity, on_node) = (self.mesh.grid(), self.mesh.views()[0], self.norms.peak);
        if self.settings.has_no_slip() {
            return on_node;
        }
        let Layout { pitch, strides, .. } = vorticity.layout;
        let square = |at: usize| {
            (0..Grid::<D>::CURL).map(|c| vorticity.field[at + c * pitch].wide().powi(2)).sum::<f64>()
        };
        let row = |start: [usize; D]| {
            let (first, inner) = (vorticity.layout.index(start), grid.inner(start, REACH));
            let is_highest = |&at: &usize| {
                let here = square(at);
                // Along a tube the nodes may be level, so it is enough to be highest across it.
                let is_crest = |&&stride: &&usize| here >= square(at - stride).max(square(at + stride));
                here > (CANDIDATE * on_node).powi(2) && strides.iter().filter(is_crest).count() >= 2
            };
            let top = |at: usize| {
                let shift = |node: IVec3| (0..D).map(|a| node[a] as isize * strides[a] as isize).sum();
                summit(D, &|node| square(at.wrapping_add_signed(shift(node))).sqrt())
            };
            (first + inner.start..first + inner.end).filter(is_highest).map(top).fold(on_node, f64::max)
        };
        self.mesh.ranks().max([grid.reduce_rows(&row, &f64::max)])[0]
    }

    /// This rank's layers of nodes across an axis.
    fn slices(&self, axis: usize) -> Vec<Slice> {
        let (grid, vorticity) = (self.mesh.grid(), self.mesh.views()[0]);
        let position = |i: usize| grid.axes[axis].local_position(i);
        let mut slices: Vec<_> =
            (0..grid.axes[axis].len).map(|i| Slice { position: position(i), ..Slice::default() }).collect();
        let volume = grid.cell_volume();
        for start in (0..grid.rows()).map(|row| grid.row_start(row)) {
            for c in 0..Grid::<D>::CURL {
                for (i, omega) in vorticity.from(start, c)[..grid.axes[0].len].iter().enumerate() {
                    let slice = &mut slices[if axis == 0 { i } else { start[axis] }];
                    slice.square += volume * omega.wide().powi(2);
                    slice.total[c] += volume * omega.wide();
                }
            }
        }
        slices
    }

    fn sum_rows(&self, row: &(impl Fn([usize; D]) -> f64 + Sync)) -> f64 {
        self.mesh.ranks().sum([self.mesh.grid().reduce_rows(row, &|a, b| a + b)])[0]
    }

    fn moments(&self) -> Moments {
        let (grid, views) = (self.mesh.grid(), self.mesh.views());
        let row = |start: [usize; D]| -> [f64; 15] {
            let sums = dispatch!(level(), simd => row_sums(simd, grid, &views, start));
            let (point, h) = (self.node_in_space(start), grid.axes[0].spacing);
            let weighted = |a: usize, n: usize| {
                point.get(a).map_or(0.0, |x| x * sums[n]) + if a == 0 { h * sums[4 + n] } else { 0.0 }
            };
            std::array::from_fn(|n| match n {
                0..9 => weighted(n / 3, n % 3),
                9..12 => weighted(n - 9, 3),
                12 if D == 2 => {
                    point[0] * (weighted(0, 0) + h * sums[4]) + h * h * sums[8] + point[1] * weighted(1, 0)
                }
                _ => sums[n - 4],
            })
        };
        let sums = self.mesh.ranks().sum(grid.reduce_rows(&row, &add)).map(|sum| sum * grid.cell_volume());
        let triples = sums.as_chunks().0;
        Moments { first: [triples[0], triples[1], triples[2]], squared: triples[3], others: triples[4] }
    }

    /// The part of the energy in a Fourier mode along x (Chatelain 2008 eq 20).
    ///
    /// It is taken from ψ·ω, which counts the flow beyond the grid too.
    fn mode_energy(&self, mode: u64) -> f64 {
        let (grid, [vorticity, stream, _]) = (self.mesh.grid(), self.mesh.views());
        let len = grid.axes[0].len;
        let wave: Vec<_> =
            (0..len).map(|i| Complex64::cis(TAU * mode as f64 * i as f64 / len as f64)).collect();
        let transform =
            |row: &[T]| wave.iter().zip(row).map(|(wave, value)| wave * value.wide()).sum::<Complex64>();
        let row = |start| -> f64 {
            let occupied =
                (0..D).filter(|&c| vorticity.from(start, c)[..len].iter().any(|omega| !omega.is_zero()));
            occupied
                .map(|c| (transform(stream.from(start, c)) * transform(vorticity.from(start, c)).conj()).re)
                .sum()
        };
        self.sum_rows(&row) * grid.cell_volume() / len as f64 * if mode == 0 { 0.5 } else { 1.0 }
    }

    /// ½∫(v² + w²) over the cross-section at a node (Chatelain 2008 figure 8).
    ///
    /// By parts it is ½∫(ψₓωₓ + w ∂ψy/∂x - v ∂ψz/∂x), of which only the waves' share is cut off at the grid's edge.
    fn transverse_energy(&self, i: usize) -> f64 {
        let (grid, [vorticity, stream, velocity]) = (self.mesh.grid(), self.mesh.views());
        let row = |mut node: [usize; D]| {
            if grid.inner(node, REACH).is_empty()
                || (self.settings.room.has_ground && grid.axes[D - 1].beyond[0] + node[D - 1] < UNDER)
            {
                return 0.0;
            }
            node[0] = i;
            let value = |view: &View<'_, T, D>, c: usize| view.from(node, c)[0].wide();
            value(&stream, 0) * value(&vorticity, 0) + value(&velocity, 2) * stream.slope_at(node, 1, 0)
                - value(&velocity, 1) * stream.slope_at(node, 2, 0)
        };
        0.5 * self.sum_rows(&row) * grid.cell_volume() / grid.axes[0].spacing
    }
}

/// Σω by component and Σω²; the same times the node's number i; and Σi²ω in a plane, or [`Moments::others`] in space.
#[inline(always)]
fn row_sums<T: Real, S: Simd, const D: usize>(
    simd: S,
    grid: &Grid<D>,
    [vorticity, _, velocity]: &[View<'_, T, D>; 3],
    start: [usize; D],
) -> [f64; 11] {
    let (vorticity, velocity) = (vorticity.row(simd, start), velocity.row(simd, start));
    let (zero, nodes) = (Vector::<T, S>::splat(simd, T::zero()), 0..grid.axes[0].len);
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
    totals::<T, S, 11>(sums)
}
