//! Chooses the nodes that carry particles, and measures the flow there.

use fearless_simd::{Simd, dispatch, prelude::*};
use rayon::prelude::*;

use super::packet::Seed;
use crate::{
    numerics::{
        arithmetic::real::{Real, Vector, greater, level},
        grid::{
            Grid, IndexBox, LANES,
            differences::{View, lanes_in, masked},
        },
        parallel::threads::for_each_chunk,
    },
    solver::vic::flow::Flow,
};

#[derive(Default)]
pub(crate) struct Seeds<const D: usize> {
    /// The seeds in each of this rank's patches.
    pub(super) lists: Vec<Vec<Seed<D>>>,
    /// The number of particles. This and the two measures below are over all ranks.
    pub count: usize,
    /// The largest rate of rotation plus rate of strain where there is vorticity. In a plane that is ‖∇u‖.
    pub strain: f64,
    /// The largest amplitude of a node-to-node ripple in the vorticity.
    pub ripple: f64,
    /// Working space: a mask for each packet that a patch could have.
    masks: Vec<u16>,
}

type RowSelector<'a> = dyn Fn(usize, &mut [u16]) -> [f64; 2] + Sync + 'a;

impl<const D: usize> Seeds<D> {
    /// Takes each node above any ground that is within reach of the diffusion stencil from vorticity or buoyancy above
    /// its threshold, or is in one of the `regions`. In an atmosphere it takes just the nodes of its box.
    pub fn select<T: Real>(
        &mut self,
        flow: &Flow<T, D>,
        [threshold, of_buoyancy]: [f64; 2],
        regions: &[IndexBox<D>],
    ) {
        let lowest = if flow.boundaries.ground.is_some() { 0 } else { i64::MIN };
        let (mut count, mut largest) = (0, [0.0; 2]);
        self.lists.resize(flow.patches.own.len(), Vec::new());
        for (n, (vorticity, velocity)) in flow.vorticity.views().zip(flow.velocity.views()).enumerate() {
            let (grid, views) = (&vorticity.grid, [&vorticity, &velocity]);
            let select = |row: usize, masks: &mut [u16]| dispatch!(level(), simd => select_in_row(simd, views, grid.row_start(row), T::of(threshold), masks));
            largest = larger(
                largest,
                fill_masks(&mut self.masks, grid.axes[0].len.div_ceil(LANES), grid.rows(), &select),
            );
            if let Some(nodes) = flow.atmosphere_nodes() {
                self.masks.fill(0);
                self.add_to_masks(grid, nodes);
            } else if let Some(buoyancy) = flow.buoyancy().map(|field| field.patch(n)) {
                for_each_chunk(
                    &mut self.masks,
                    grid.axes[0].len.div_ceil(LANES),
                    8,
                    &|row, masks| dispatch!(level(), simd => add_near_scalar(simd, &buoyancy, grid.row_start(row), T::of(of_buoyancy), masks)),
                );
            }
            regions.iter().for_each(|&nodes| self.add_to_masks(grid, nodes));
            count += self.list_masks(n, grid, lowest);
        }
        self.count = flow.ranks().reduce(count, |a, b| a + b);
        [self.strain, self.ripple] = flow.ranks().max(largest);
    }

    fn add_to_masks(&mut self, grid: &Grid<D>, nodes: IndexBox<D>) {
        let (patch, per_row) = (grid.index_box(), grid.axes[0].len.div_ceil(LANES));
        let common = nodes.intersection(patch);
        for first in common.rows() {
            let row = (1..D).rev().fold(0, |row, a| row * patch.len(a) + (first[a] - patch.low[a]) as usize);
            for i in ((first[0] - patch.low[0]) as usize..).take(common.len(0)) {
                self.masks[row * per_row + i / LANES] |= 1 << (i % LANES);
            }
        }
    }

    /// Makes the seeds of a patch from the masks of its layers from `lowest` up, and counts their particles.
    fn list_masks(&mut self, patch: usize, grid: &Grid<D>, lowest: i64) -> usize {
        let (list, mut count) = (&mut self.lists[patch], 0);
        list.clear();
        for (row, masks) in self.masks.chunks_exact(grid.axes[0].len.div_ceil(LANES)).enumerate() {
            let first = grid.lattice_node(grid.row_start(row));
            let mut node = first.map(|n| n as i32);
            for &mask in masks.iter().filter(|_| first[D - 1] >= lowest) {
                list.extend((mask != 0).then_some(Seed { node, mask }));
                count += mask.count_ones() as usize;
                node[0] += LANES as i32;
            }
        }
        count
    }

    /// The lattice nodes of the particles in one patch.
    pub fn nodes(&self, patch: usize) -> impl Iterator<Item = [i64; D]> {
        self.lists[patch]
            .iter()
            .flat_map(|seed| (0..LANES).filter(|&lane| seed.has(lane)).map(|lane| seed.node_of(lane)))
    }
}

fn larger(a: [f64; 2], b: [f64; 2]) -> [f64; 2] {
    [a[0].max(b[0]), a[1].max(b[1])]
}

/// Runs `select` on the masks of each row, and returns the largest of its measures.
fn fill_masks(masks: &mut Vec<u16>, per_row: usize, rows: usize, select: &RowSelector<'_>) -> [f64; 2] {
    masks.resize(per_row * rows, 0);
    let rows = masks.par_chunks_exact_mut(per_row).enumerate().with_min_len(8);
    rows.map(|(row, masks)| select(row, masks)).reduce(|| [0.0; 2], larger)
}

/// Fills the masks of a row, and returns its largest strain and ripple.
#[inline(always)]
fn select_in_row<T: Real, S: Simd, const D: usize>(
    simd: S,
    [vorticity, velocity]: [&View<'_, T, D>; 2],
    start: [usize; D],
    threshold: T,
    masks: &mut [u16],
) -> [f64; 2] {
    let (zero, nodes) = (Vector::<T, S>::splat(simd, T::zero()), 0..vorticity.grid.axes[0].len);
    let (vorticity, velocity) = (vorticity.row(simd, start), velocity.row(simd, start));
    let (mut strain, mut roughness) = (zero, zero);
    masks.fill(0);
    for i in nodes.clone().step_by(Vector::<T, S>::LEN) {
        vorticity.fetch_ahead(i);
        velocity.fetch_ahead(i);
        let (mut nearby, mut ripple, mut square) = (zero, zero, zero);
        for c in 0..Grid::<D>::CURL {
            square = vorticity.value(c, i).mul_add(vorticity.value(c, i), square);
            for a in 0..D {
                let line = vorticity.line(c, i, a);
                ripple = greater(ripple, line.ripple().abs());
                let [a, b, c, d, e] = line.0;
                let outer = greater(greater(a.abs(), b.abs()), greater(d.abs(), e.abs()));
                nearby = greater(nearby, greater(outer, c.abs()));
            }
        }
        let chosen = nearby.simd_gt(threshold).to_bitmask() & lanes_in::<T, S>(&nodes, i);
        if chosen == 0 {
            continue;
        }
        masks[i / LANES] |= (chosen as u16) << (i % LANES);
        roughness = greater(roughness, masked::<T, S>(simd, chosen, ripple));
        // Only the nodes with vorticity are sure to be clear of an open edge.
        let clear = chosen & square.simd_gt(T::zero()).to_bitmask();
        strain = greater(strain, masked::<T, S>(simd, clear, square.sqrt() + velocity.strain(i)));
    }
    [0.5 * strain.reduce_max().wide(), roughness.reduce_max().wide() / 16.0]
}

/// Adds to the masks of a row the nodes that are within reach of a scalar above `threshold`.
#[inline(always)]
fn add_near_scalar<T: Real, S: Simd, const D: usize>(
    simd: S,
    scalar: &View<'_, T, D>,
    start: [usize; D],
    threshold: T,
    masks: &mut [u16],
) {
    let (row, nodes) = (scalar.row(simd, start), 0..scalar.grid.axes[0].len);
    for i in nodes.clone().step_by(Vector::<T, S>::LEN) {
        let mut nearby = Vector::<T, S>::splat(simd, T::zero());
        for a in 0..D {
            for value in row.line(0, i, a).0 {
                nearby = greater(nearby, value.abs());
            }
        }
        let chosen = nearby.simd_gt(threshold).to_bitmask() & lanes_in::<T, S>(&nodes, i);
        masks[i / LANES] |= (chosen as u16) << (i % LANES);
    }
}
