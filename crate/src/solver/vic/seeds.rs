//! Chooses the nodes that carry particles, and measures the flow there.

use fearless_simd::{Simd, dispatch, prelude::*};
use rayon::prelude::*;

use super::{ground::UNDER, mesh::Mesh, packet::Seed};
use crate::numerics::{
    arithmetic::real::{Real, Vector, level},
    grid::{
        Grid, LANES,
        differences::{View, lanes_in, masked},
    },
};

#[derive(Default)]
pub(super) struct Seeds<const D: usize> {
    pub list: Vec<Seed<D>>,
    /// This and the next two are over all ranks.
    pub count: usize,
    /// The largest rate of rotation plus rate of strain where there is vorticity. In a plane that is ‖∇u‖.
    pub strain: f64,
    /// The largest amplitude of a node-to-node ripple in the vorticity.
    pub roughness: f64,
    masks: Vec<u16>,
}

impl<const D: usize> Seeds<D> {
    /// Takes each node that is within reach of the diffusion stencil from vorticity above `threshold`.
    pub fn select<T: Real>(&mut self, mesh: &Mesh<T, D>, threshold: f64) {
        let (grid, views) = (mesh.grid(), mesh.views());
        let per_row = grid.axes[0].len.div_ceil(LANES);
        self.masks.resize(per_row * grid.rows(), 0);
        [self.strain, self.roughness] = (self.masks.par_chunks_exact_mut(per_row).enumerate().with_min_len(8))
            .map(|(n, masks)| dispatch!(level(), simd => row(simd, grid, &views, grid.row_start(n), T::of(threshold), masks)))
            .reduce(|| [0.0; 2], |a, b| [a[0].max(b[0]), a[1].max(b[1])]);

        self.list.clear();
        if mesh.surroundings.ground.is_some() && grid.axes[D - 1].beyond[0] == 0 {
            self.masks[..per_row * grid.rows() / grid.axes[D - 1].len * UNDER].fill(0);
        }
        for (n, masks) in self.masks.chunks_exact(per_row).enumerate() {
            let start = grid.row_start(n);
            let mut node = std::array::from_fn(|a| (grid.axes[a].first + start[a] as i64) as i32);
            for &mask in masks {
                self.list.extend((mask != 0).then_some(Seed { node, mask }));
                node[0] += LANES as i32;
            }
        }
        let count = self.masks.iter().map(|mask| mask.count_ones() as usize).sum();
        self.count = mesh.ranks().reduce(count, |a, b| a + b);
        [self.strain, self.roughness] = mesh.ranks().max([self.strain, self.roughness]);
    }
}

/// Fills the masks of a row, and returns its strain and roughness.
#[inline(always)]
fn row<T: Real, S: Simd, const D: usize>(
    simd: S,
    grid: &Grid<D>,
    [vorticity, _, velocity]: &[View<'_, T, D>; 3],
    start: [usize; D],
    threshold: T,
    masks: &mut [u16],
) -> [f64; 2] {
    let (vorticity, velocity) = (vorticity.row(simd, start), velocity.row(simd, start));
    let (zero, nodes) = (Vector::<T, S>::splat(simd, T::zero()), 0..grid.axes[0].len);
    let (mut strain, mut roughness) = (zero, zero);
    masks.fill(0);
    for i in nodes.clone().step_by(Vector::<T, S>::LEN) {
        let (mut nearby, mut ripple, mut square) = (zero, zero, zero);
        for c in 0..Grid::<D>::CURL {
            square = vorticity.value(c, i).mul_add(vorticity.value(c, i), square);
            for a in 0..D {
                let line = vorticity.line(c, i, a);
                ripple = ripple.max(line.ripple().abs());
                let [a, b, c, d, e] = line.0;
                nearby = nearby.max(a.abs().max(b.abs()).max(c.abs()).max(d.abs().max(e.abs())));
            }
        }
        let chosen = nearby.simd_gt(threshold).to_bitmask() & lanes_in::<T, S>(&nodes, i);
        if chosen == 0 {
            continue;
        }
        masks[i / LANES] |= (chosen as u16) << (i % LANES);
        roughness = roughness.max(masked::<T, S>(simd, chosen, ripple));
        // Only the nodes with vorticity are sure to be clear of an open edge.
        let clear = chosen & square.simd_gt(T::zero()).to_bitmask();
        strain = strain.max(masked::<T, S>(simd, clear, square.sqrt() + velocity.strain(i)));
    }
    [0.5 * strain.reduce_max().wide(), roughness.reduce_max().wide() / 16.0]
}
