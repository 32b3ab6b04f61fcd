//! The ghost layers of a periodic axis that lies whole within a patch, which is then its own neighbour.

use super::{GHOSTS, Grid, exchange::add};
use crate::numerics::{arithmetic::real::Real, parallel::threads::for_each_chunk};

/// The number of values that are worth a thread.
const BATCH: usize = 1 << 16;

/// Copies the nodes at each end of such an axis into the ghosts beyond the other end.
pub(super) fn fill<T: Real, const D: usize>(grid: &Grid<D>, field: &mut [T], width: usize) {
    for_each_layer(grid, field, width, |ghosts, nodes| ghosts.copy_from_slice(nodes));
}

/// Adds the ghosts to the nodes that they stand for.
pub(super) fn fold<T: Real, const D: usize>(grid: &Grid<D>, field: &mut [T], width: usize) {
    for_each_layer(grid, field, width, |ghosts, nodes| add(nodes, ghosts));
}

/// Visits each layer of ghosts with its nodes. Layers span the other axes' ghosts, which takes care of the corners.
fn for_each_layer<T: Send, const D: usize>(
    grid: &Grid<D>,
    field: &mut [T],
    width: usize,
    visit: impl Fn(&mut [T], &mut [T]) + Sync,
) {
    // This is inlined so that the layers along x have a known length.
    #[inline(always)]
    fn wrap<T>(block: &mut [T], stride: usize, len: usize, visit: &impl Fn(&mut [T], &mut [T])) {
        let (layer, period) = (GHOSTS * stride, len * stride);
        let (low, rest) = block.split_at_mut(layer);
        let (own, high) = rest.split_at_mut(period);
        visit(low, &mut own[period - layer..][..layer]);
        visit(&mut high[..layer], &mut own[..layer]);
    }
    let layout = grid.layout(width);
    let ([x, y, last], slab) = ([0, 1, D - 1].map(|a| grid.axes[a]), layout.strides[D - 1]);
    if x.wraps() || (D == 3 && y.wraps()) {
        for_each_chunk(field, slab, BATCH.div_ceil(slab), &|_, slab| {
            if x.wraps() {
                slab.chunks_exact_mut(layout.pitch).for_each(|row| wrap(row, 1, x.len, &visit));
            }
            if D == 3 && y.wraps() {
                wrap(slab, layout.strides[1], y.len, &visit);
            }
        });
    }
    if last.wraps() {
        wrap(field, slab, last.len, &visit);
    }
}
