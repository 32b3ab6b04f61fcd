//! The exchange of ghost layers: all that a block needs from its neighbours.
//!
//! One block holds the whole grid, so its only neighbour is itself, across a periodic axis.

use std::ops::AddAssign;

use rayon::prelude::*;

use super::grid::{GHOSTS, Grid};

/// Copies the nodes that the ghosts stand for into them, for a field of `width` components.
pub(crate) fn fill<T: Copy + Send, const D: usize>(grid: &Grid<D>, field: &mut [T], width: usize) {
    for_each_layer(grid, field, width, |ghost, owner| ghost.copy_from_slice(owner));
}

/// Adds what was scattered into the ghosts to the nodes that they stand for. The ghosts are left stale.
pub(crate) fn fold<T: Copy + Send + AddAssign, const D: usize>(
    grid: &Grid<D>,
    field: &mut [T],
    width: usize,
) {
    for_each_layer(grid, field, width, |ghost, owner| {
        owner.iter_mut().zip(ghost).for_each(|(o, g)| *o += *g)
    });
}

/// Visits each ghost layer with its owner. Layers span the other axes' ghosts, which takes care of corners.
fn for_each_layer<T: Send, const D: usize>(
    grid: &Grid<D>,
    field: &mut [T],
    width: usize,
    visit: impl Fn(&mut [T], &mut [T]) + Sync,
) {
    let layout = grid.layout(width);
    // Inlined, so that along x the layers have a known length.
    #[inline(always)]
    fn wrap<T>(block: &mut [T], stride: usize, len: usize, visit: &impl Fn(&mut [T], &mut [T])) {
        let (layer, period) = (GHOSTS * stride, len * stride);
        let (low, rest) = block.split_at_mut(layer);
        let (own, high) = rest.split_at_mut(period);
        visit(low, &mut own[period - layer..][..layer]);
        visit(&mut high[..layer], &mut own[..layer]);
    }
    let ([x, y, last], slab) = ([0, 1, D - 1].map(|a| grid.axes[a]), layout.strides[D - 1]);
    if x.periodic || (D == 3 && y.periodic) {
        field[..layout.len].par_chunks_exact_mut(slab).with_min_len((1usize << 16).div_ceil(slab)).for_each(
            |slab| {
                if x.periodic {
                    slab.chunks_exact_mut(layout.pitch).for_each(|row| wrap(row, 1, x.len, &visit));
                }
                if D == 3 && y.periodic {
                    wrap(slab, layout.strides[1], y.len, &visit);
                }
            },
        );
    }
    if last.periodic {
        wrap(field, slab, last.len, &visit);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn corners_wrap_in_every_direction() {
        let grid = Grid::of([(9, 1.0, true), (8, 1.0, true), (10, 1.0, true)]);
        let mut field = vec![0; grid.stored()];
        let corner = grid.index([0; 3]) - grid.layout(1).strides.iter().sum::<usize>();
        field[corner] = 5;
        fold(&grid, &mut field, 1);
        assert_eq!(field[grid.index([8, 7, 9])], 5);
        assert_eq!(grid.nodes().map(|node| field[grid.index(node)]).sum::<i32>(), 5);
        field[grid.index([8, 7, 9])] = 7;
        fill(&grid, &mut field, 1);
        assert_eq!(field[corner], 7);
    }
}
