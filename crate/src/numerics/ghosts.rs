//! The exchange of ghost layers: all that a block needs from its neighbours.
//!
//! One block holds the whole grid, so its only neighbour is itself, across a periodic axis.

use std::ops::AddAssign;

use super::grid::{GHOSTS, Grid};

/// Copies the nodes that the ghosts stand for into them. A node is `width` consecutive values.
pub(crate) fn fill<T: Copy, const D: usize>(grid: &Grid<D>, field: &mut [T], width: usize) {
    for_each_layer(grid, field, width, |ghost, owner| ghost.copy_from_slice(owner));
}

/// Adds what was scattered into the ghosts to the nodes that they stand for. The ghosts are left stale.
pub(crate) fn fold<T: Copy + AddAssign, const D: usize>(grid: &Grid<D>, field: &mut [T]) {
    for_each_layer(grid, field, 1, |ghost, owner| owner.iter_mut().zip(ghost).for_each(|(o, g)| *o += *g));
}

/// Visits each ghost layer with its owner. Layers span the other axes' ghosts, which takes care of corners.
fn for_each_layer<T, const D: usize>(
    grid: &Grid<D>,
    field: &mut [T],
    width: usize,
    visit: impl Fn(&mut [T], &mut [T]),
) {
    for (a, axis) in grid.axes.iter().enumerate().filter(|(_, axis)| axis.periodic) {
        let stride = grid.stride(a) * width;
        let (layer, period) = (GHOSTS * stride, axis.len * stride);
        for block in field.chunks_exact_mut(grid.extent(a) * stride) {
            let (low, rest) = block.split_at_mut(layer);
            let (own, high) = rest.split_at_mut(period);
            visit(low, &mut own[period - layer..]);
            visit(&mut high[..layer], &mut own[..layer]);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn corners_wrap_in_every_direction() {
        let grid = Grid::of([(9, 1.0, true), (8, 1.0, true), (10, 1.0, true)]);
        let mut field = vec![0; grid.stored()];
        let corner = grid.index([0; 3]) - (0..3).map(|a| grid.stride(a)).sum::<usize>();
        field[corner] = 5;
        fold(&grid, &mut field);
        assert_eq!(field[grid.index([8, 7, 9])], 5);
        assert_eq!(grid.nodes().map(|node| field[grid.index(node)]).sum::<i32>(), 5);
        field[grid.index([8, 7, 9])] = 7;
        fill(&grid, &mut field, 1);
        assert_eq!(field[corner], 7);
    }
}
