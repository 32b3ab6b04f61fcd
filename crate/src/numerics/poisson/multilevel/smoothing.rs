//! The Gaussian that takes a source to a coarser lattice, and brings the solution back from there.
//!
//! A Gaussian factors by axis, so each way is a banded matrix along each axis in turn.

use std::array::from_fn;

use super::{
    band::{Band, transpose},
    split::Split,
};
use crate::numerics::{
    arithmetic::real::Real,
    grid::{IndexBox, transfer::Slot},
    parallel::threads::for_each_chunk,
};

/// One way between a box and its footprint on the coarser lattice.
pub(super) struct Smoothing<T, const D: usize> {
    fine: Slot<D>,
    /// The footprint, which is stored without gaps.
    coarse: Slot<D>,
    bands: [Band<T>; D],
}

impl<T: Real, const D: usize> Smoothing<T, D> {
    /// Plans [`Self::restrict`], which keeps the integral of a source.
    pub fn down(split: &Split<D>, fine: Slot<D>, coarse: Slot<D>) -> Self {
        let band = |a: usize| {
            let mut rows = vec![(0, Vec::new()); coarse.nodes.len(a)];
            for (i, (first, weights)) in weights(split, fine.nodes, a).into_iter().enumerate() {
                for ((start, row), weight) in rows[first..].iter_mut().zip(weights) {
                    *start = if row.is_empty() { i } else { *start };
                    row.push(weight / split.ratio(a));
                }
            }
            Band::new(&rows)
        };
        Self { fine, coarse, bands: from_fn(band) }
    }

    /// Plans [`Self::prolong`], which keeps a constant.
    pub fn up(split: &Split<D>, fine: Slot<D>, coarse: Slot<D>) -> Self {
        Self { fine, coarse, bands: from_fn(|a| Band::new(&weights(split, fine.nodes, a))) }
    }

    /// The fine and the coarse nodes along x, along y, and along z, of which a plane has one.
    fn lens(&self) -> [[usize; 2]; 3] {
        from_fn(|a| [self.fine, self.coarse].map(|slot| if a < D { slot.nodes.len(a) } else { 1 }))
    }

    /// The least length of the working space.
    pub fn work_len(&self) -> usize {
        let [x, [_, y], z] = self.lens();
        2 * x[0].max(x[1]) * y * z[0].max(z[1])
    }

    /// Writes the smoothed source on the footprint.
    pub fn restrict(&self, fine: &[T], component: usize, coarse: &mut [T], work: &mut [T]) {
        let ([[x, coarse_x], [_, y], [z, coarse_z]], slot) = (self.lens(), &self.fine);
        let (mut values, mut spare) = work.split_at_mut(self.work_len() / 2);
        for_each_chunk(&mut values[..x * y * z], x * y, 1, &|k, layer| {
            self.bands[1].apply(x, (&fine[slot.row(component, 0, k)..], slot.strides[1]), (layer, x));
        });
        if D == 3 {
            self.bands[D - 1].apply(x * y, (values, x * y), (spare, x * y));
            std::mem::swap(&mut values, &mut spare);
        }
        let rows = y * coarse_z;
        transpose([rows, x], values, spare);
        self.bands[0].apply(rows, (spare, rows), (values, rows));
        transpose([coarse_x, rows], values, &mut coarse[self.coarse.start..]);
    }

    /// Writes the smoothed solution on the box.
    pub fn prolong(&self, coarse: &[T], fine: &mut [T], component: usize, work: &mut [T]) {
        let ([[x, coarse_x], [fine_y, y], [z, coarse_z]], slot) = (self.lens(), &self.fine);
        let (mut values, mut spare) = work.split_at_mut(self.work_len() / 2);
        let rows = y * coarse_z;
        transpose([rows, coarse_x], &coarse[self.coarse.start..], values);
        self.bands[0].apply(rows, (values, rows), (spare, rows));
        transpose([x, rows], spare, values);
        if D == 3 {
            self.bands[D - 1].apply(x * y, (values, x * y), (spare, x * y));
            std::mem::swap(&mut values, &mut spare);
        }
        let fine = &mut fine[slot.row(component, 0, 0)..slot.row(component, fine_y - 1, z - 1) + x];
        let (values, layer) = (&*values, if D == 3 { slot.strides[D - 1] } else { fine.len() });
        for_each_chunk(fine, layer, 1, &|k, layer| {
            self.bands[1].apply(x, (&values[k * x * y..], x), (layer, slot.strides[1]));
        });
    }
}

/// For each node of a box along an axis: the first node of the footprint that it reaches, and the weights from there on.
fn weights<const D: usize>(split: &Split<D>, nodes: IndexBox<D>, axis: usize) -> Vec<(usize, Vec<f64>)> {
    let footprint = split.footprint(nodes);
    let of_node = |node: i64| {
        let (first, weights) = split.stencil(axis, node);
        let Some(period) = split.short_period(axis) else {
            return ((first - footprint.low[axis]) as usize, weights);
        };
        let mut folded = vec![0.0; period as usize];
        (first..).zip(weights).for_each(|(node, weight)| folded[node.rem_euclid(period) as usize] += weight);
        (0, folded)
    };
    (nodes.low[axis]..=nodes.high[axis]).map(of_node).collect()
}
