//! Chooses the nodes that carry particles, and measures the flow there.

use fearless_simd::{Simd, dispatch, prelude::*};
use rayon::prelude::*;

use super::{
    differences::{Line, ROWS_AT_ONCE},
    mesh::Mesh,
};
use crate::numerics::{
    grid::LANES,
    real::{Real, Vector, level, load},
};

/// Up to `LANES` particles on consecutive nodes of a row.
#[derive(Clone, Copy, Default)]
pub(super) struct Seed {
    /// The lattice node of lane 0.
    pub node: [i32; 2],
    /// Which lanes hold a particle.
    pub mask: u16,
}

#[derive(Default)]
pub(super) struct Seeds {
    pub list: Vec<Seed>,
    pub count: usize,
    /// The largest norm of the velocity gradient at a particle.
    pub strain: f64,
    /// The largest amplitude of a node-to-node ripple in the vorticity.
    pub roughness: f64,
    masks: Vec<u16>,
}

impl Seed {
    #[inline(always)]
    pub fn has(&self, lane: usize) -> bool {
        self.mask >> lane & 1 == 1
    }

    /// Which of a vector of lanes, from `lane` on, hold a particle.
    #[inline(always)]
    pub fn occupied<T: Real, S: Simd>(&self, simd: S, lane: usize) -> <Vector<T, S> as SimdBase<S>>::Mask {
        SimdMask::from_bitmask(simd, u64::from(self.mask >> lane))
    }

    /// The lattice nodes, along an axis, of a vector of lanes.
    #[inline(always)]
    pub fn nodes<T: Real, S: Simd>(&self, simd: S, axis: usize, lane: usize) -> Vector<T, S> {
        let mut steps = [T::zero(); LANES];
        if axis == 0 {
            for (n, step) in steps.iter_mut().enumerate() {
                *step = T::of(n as f64);
            }
        }
        load::<S, Vector<T, S>>(simd, &steps, lane) + T::of(self.node[axis].into())
    }
}

impl Seeds {
    /// Takes each node that is within reach of the diffusion stencil from vorticity above `threshold`.
    pub fn select<T: Real>(&mut self, mesh: &Mesh<T>, threshold: f64) {
        let [x, y] = &mesh.grid.axes;
        let per_row = x.len.div_ceil(LANES);
        self.masks.resize(per_row * y.len, 0);
        [self.strain, self.roughness] =
            (self.masks.par_chunks_exact_mut(per_row).enumerate().with_min_len(ROWS_AT_ONCE))
                .map(|(j, masks)| dispatch!(level(), simd => row(simd, mesh, j, T::of(threshold), masks)))
                .reduce(|| [0.0; 2], |a, b| [a[0].max(b[0]), a[1].max(b[1])]);

        self.list.clear();
        for (masks, j) in self.masks.chunks_exact(per_row).zip(y.first as i32..) {
            let seeds = masks.iter().zip((x.first as i32..).step_by(LANES));
            self.list
                .extend(seeds.filter(|(mask, _)| **mask != 0).map(|(&mask, i)| Seed { node: [i, j], mask }));
        }
        self.count = self.list.iter().map(|seed| seed.mask.count_ones() as usize).sum();
    }
}

/// Fills the masks of row `j`, and returns its strain and roughness.
#[inline(always)]
fn row<T: Real, S: Simd>(simd: S, mesh: &Mesh<T>, j: usize, threshold: T, masks: &mut [u16]) -> [f64; 2] {
    let Mesh { grid, vorticity, stream, .. } = mesh;
    let (start, pitch, len, lanes) =
        (grid.index([0, j]), grid.stride(1), grid.axes[0].len, Vector::<T, S>::LEN);
    let [hx, hy] = grid.axes.map(|axis| axis.spacing);
    let [by_xx, by_yy, by_xy] = [24.0 * hx * hx, 24.0 * hy * hy, 4.0 * hx * hy].map(|area| T::of(1.0 / area));
    let zero = Vector::<T, S>::splat(simd, T::zero());
    let (mut strain, mut roughness) = (zero, zero);
    masks.fill(0);
    for i in (0..len).step_by(lanes) {
        let at = start + i;
        let lines =
            [Line::<Vector<T, S>>::load(simd, vorticity, at, 1), Line::load(simd, vorticity, at, pitch)];
        let mut bits = 0;
        for Line([a, b, c, d, e]) in lines {
            bits |=
                a.abs().max(b.abs()).max(c.abs()).max(d.abs().max(e.abs())).simd_gt(threshold).to_bitmask();
        }
        bits &= (1 << lanes.min(len - i)) - 1;
        if bits == 0 {
            continue;
        }
        masks[i / LANES] |= (bits as u16) << (i % LANES);
        let chosen = <Vector<T, S> as SimdBase<S>>::Mask::from_bitmask(simd, bits);

        for Line([a, b, c, d, e]) in lines {
            roughness =
                roughness.max(chosen.select((a + e - (b + d) * T::of(4.0) + c * T::of(6.0)).abs(), zero));
        }
        // The spectral norm of a traceless 2 by 2 gradient is its rate of rotation plus its rate of strain.
        let shear = Line::<Vector<T, S>>::load(simd, stream, at, pitch).curvature() * by_yy
            - Line::<Vector<T, S>>::load(simd, stream, at, 1).curvature() * by_xx;
        let above = load::<S, Vector<T, S>>(simd, stream, at + pitch + 1)
            - load::<S, Vector<T, S>>(simd, stream, at + pitch - 1);
        let below = load::<S, Vector<T, S>>(simd, stream, at - pitch + 1)
            - load::<S, Vector<T, S>>(simd, stream, at - pitch - 1);
        let stretch = (above - below) * by_xy;
        let norm = lines[0].0[2].abs() * T::of(0.5) + (shear * shear + stretch * stretch).sqrt();
        strain = strain.max(chosen.select(norm, zero));
    }
    [strain.reduce_max().wide(), roughness.reduce_max().wide() / 16.0]
}
