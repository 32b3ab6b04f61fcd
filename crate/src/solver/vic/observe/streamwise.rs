//! The energy of a 3-D flow that is periodic along x, by Fourier mode and by cross-section.

use std::f64::consts::TAU;

use rustfft::num_complex::Complex64;

use super::gaps::curl;
use crate::{
    case::{spec::Spec, start::GridStart},
    column::Column,
    error::{Fault, require},
    numerics::{
        arithmetic::real::Real,
        grid::{
            Field, LANES, Tile,
            differences::{REACH, View},
        },
    },
    solver::{Columns, vic::flow::Flow},
};

/// A term of a sum, given the number of a patch, its view and a node of it.
type NodeTerm<'a, T, const D: usize> = &'a (dyn Fn(usize, &View<'_, T, D>, [usize; D]) -> f64 + Sync);

/// How to split the energy of a 3-D flow that is periodic along x.
pub(crate) struct Streamwise {
    /// The Fourier modes to report, each by its number of waves in a period.
    modes: Vec<u64>,
    /// The number of evenly spaced cross-sections to report.
    planes: usize,
}

impl Streamwise {
    pub fn new<const D: usize>(spec: &Spec, start: &GridStart<D>) -> Result<Option<Self>, Fault> {
        if D == 2 || start.periods[0].is_none() {
            return Ok(None);
        }
        let (modes, planes, nodes) =
            (spec.output.modes.clone(), spec.output.planes as usize, start.nodes()[0]);
        let too_few = || format!("needs more than the {nodes} nodes along x");
        require(modes.iter().all(|&mode| 2.0 * (mode as f64) < nodes), "output.modes", too_few)?;
        require(planes as f64 <= nodes, "output.planes", too_few)?;
        Ok(Some(Self { modes, planes }))
    }

    pub(super) fn columns<T: Real, const D: usize>(&self, flow: &Flow<T, D>) -> Columns {
        let (x, mut columns) = (flow.grid().axes[0], vec![(Column::MeanFlowEnergy, flow.mode_energy(0))]);
        columns.extend(self.modes.iter().map(|&mode| (Column::EnergyMode { mode }, flow.mode_energy(mode))));
        for plane in 0..self.planes {
            let node = x.first + (plane * x.len / self.planes) as i64;
            columns.push((Column::TransverseEnergy { plane }, flow.transverse_energy(node)));
        }
        columns
    }
}

impl<T: Real, const D: usize> Flow<T, D> {
    /// The part of the energy in a Fourier mode along x (Chatelain 2008 eq 20).
    ///
    /// It is taken from ψ·ω, which counts the flow beyond the grid too.
    fn mode_energy(&self, mode: u64) -> f64 {
        let (block, len) = (self.patches.block(), self.grid().axes[0].len);
        let wave: Vec<_> =
            (0..len).map(|i| Complex64::cis(TAU * mode as f64 * i as f64 / len as f64)).collect();
        let of_row = |node: [i64; D]| -> f64 {
            let product = |c: usize| {
                let [stream, vorticity] = [&self.stream, &self.vorticity].map(|field| {
                    row(field, node, c)
                        .enumerate()
                        .map(|(i, value)| wave[i] * value.wide())
                        .sum::<Complex64>()
                });
                (stream * vorticity.conj()).re
            };
            (0..D).filter(|&c| row(&self.vorticity, node, c).any(|omega| !omega.is_zero())).map(product).sum()
        };
        // Each row is counted with the patch in which it starts.
        let grids =
            self.patches.own.iter().map(|patch| &patch.grid).filter(|grid| grid.axes[0].beyond[0] == 0);
        let sums =
            grids.map(|grid| grid.reduce_rows(&|start| of_row(grid.lattice_node(start)), &|a, b| a + b));
        let [sum] = self.ranks().sum([sums.sum()]);
        sum * block.cell_volume() / len as f64 * if mode == 0 { 0.5 } else { 1.0 }
    }

    /// The stream function of a sparse grid on the cross-section at a lattice node along x, as far as waves reach. Every
    /// rank gets all of it.
    fn stream_across(&self, x: i64) -> Field<T, D> {
        let (whole, axes) = (self.grid().index_box(), &self.grid().axes);
        // The longest wave decays by 2π in the length of a period.
        let reach = -libm::log(self.boundaries.tolerance) / TAU * axes[0].length();
        let near = |tile: &Tile<D>| {
            let nodes = tile.nodes.grown(axes.map(|axis| (reach / axis.spacing) as i64)).spanning(0, [x; 2]);
            nodes.images_in(whole, self.grid().periods()).map(|(part, _)| part)
        };
        let mut stream = self.stream_on(self.patches.tiles.iter().flat_map(near));
        if !self.ranks().is_alone() {
            // The ranks' buffers are aligned differently, and so differ in the length of their spare end.
            let mut values: Vec<_> = stream.storage()[..stream.patches.stored(stream.width) - LANES]
                .iter()
                .map(|value| value.wide())
                .collect();
            self.ranks().add(&mut values);
            stream.storage_mut().iter_mut().zip(values).for_each(|(stored, value)| *stored = T::of(value));
        }
        stream
    }

    /// ½∫(v² + w²) over the cross-section at a lattice node along x (Chatelain 2008 figure 8).
    ///
    /// By parts it is ½∫(ψₓωₓ + w ∂ψy/∂x - v ∂ψz/∂x), of which only the waves' share is cut off at the grid's edge. That
    /// share needs the flow between the patches of a sparse grid too.
    fn transverse_energy(&self, x: i64) -> f64 {
        let section = self.patches.is_sparse().then(|| self.stream_across(x));
        let value = |view: &View<'_, T, D>, node: [usize; D]| view.from(node, 0)[0].wide();
        let own = self.section_sum(&self.stream, x, &|n, stream, node| {
            value(stream, node) * value(&self.vorticity.patch(n), node)
        });
        let waves = self.section_sum(section.as_ref().unwrap_or(&self.stream), x, &|_, stream, node| {
            let height = stream.grid.axes[D - 1].local_position(node[D - 1]);
            let deficit = self.wind().map_or(0.0, |wind| wind.deficit(height, self.time).y);
            let velocity = curl::<D>(&|c, a| stream.slope_at(node, c, a));
            velocity[D - 1] * stream.slope_at(node, 1, 0)
                - (velocity[1] + deficit) * stream.slope_at(node, 2, 0)
        });
        let waves = if section.is_none() || self.ranks().is_first() { waves } else { 0.0 };
        0.5 * self.ranks().sum([own + waves])[0] * self.grid().cell_volume() / self.grid().axes[0].spacing
    }

    /// Sums a `term` over this rank's nodes of a field that are at the lattice node `x`, above any ground and clear of
    /// the grid's edge.
    fn section_sum(&self, field: &Field<T, D>, x: i64, term: NodeTerm<'_, T, D>) -> f64 {
        let views = field.views().enumerate().filter(|(_, view)| view.grid.axes[0].nodes().contains(&x));
        let of_patch = |(n, view): (usize, View<'_, T, D>)| {
            let of_row = |mut node: [usize; D]| {
                let is_under_ground =
                    self.boundaries.ground.is_some() && view.grid.lattice_node(node)[D - 1] < 0;
                let is_left_out = is_under_ground || view.grid.inner(node, REACH).is_empty();
                node[0] = (x - view.grid.axes[0].first) as usize;
                if is_left_out { 0.0 } else { term(n, &view, node) }
            };
            view.grid.reduce_rows(&of_row, &|a, b| a + b)
        };
        views.map(of_patch).sum()
    }
}

/// One component along a row that this rank's patches fill.
fn row<T: Real, const D: usize>(
    field: &Field<T, D>,
    node: [i64; D],
    component: usize,
) -> impl Iterator<Item = &T> {
    field.row_pieces(node, component).flat_map(|(_, values)| values)
}
