//! The exchange of ghost layers: all that a block needs from its neighbours.
//!
//! Across a periodic axis that is not cut, a block is its own neighbour.

use rayon::prelude::*;

use crate::numerics::{
    arithmetic::real::Real,
    grid::{GHOSTS, Grid},
    parallel::blocks::Blocks,
};

impl<const D: usize> Blocks<D> {
    /// Copies the nodes that the ghosts stand for into them, for a field of `width` components.
    pub fn fill<T: Real>(&self, field: &mut [T], width: usize) {
        fill(&self.own, field, width);
        self.pass(field, width, false, <[T]>::copy_from_slice);
    }

    /// Adds what was scattered into the ghosts to the nodes that they stand for. The ghosts are left stale.
    pub fn fold<T: Real>(&self, field: &mut [T], width: usize) {
        fold(&self.own, field, width);
        self.pass(field, width, true, add);
    }

    /// Along each cut, sends the outer layers to the neighbours' ghosts, or the ghosts to their outer layers.
    fn pass<T: Real>(&self, field: &mut [T], width: usize, from_ghosts: bool, receive: fn(&mut [T], &[T])) {
        let layout = self.own.layout(width);
        for axis in (1..D).filter(|&axis| self.decomposition.parts[axis] > 1) {
            let (stride, len, neighbours) =
                (layout.strides[axis], self.own.axes[axis].len, self.neighbours(axis));
            let (run, sheet) = (GHOSTS * stride, self.own.extent(axis) * stride);
            let (outer, ghosts) = ([GHOSTS, len], [0, GHOSTS + len]);
            let [source, target] = if from_ghosts { [ghosts, outer] } else { [outer, ghosts] };
            let (mut packed, mut received) = (Vec::new(), vec![T::zero(); layout.len / sheet * run]);
            for side in 0..2 {
                let mut runs =
                    field[..layout.len].chunks_exact(sheet).map(|all| &all[source[side] * stride..][..run]);
                let sent = if axis == D - 1 {
                    runs.next().unwrap_or_default()
                } else {
                    packed.clear();
                    runs.for_each(|run| packed.extend_from_slice(run));
                    &packed
                };
                let [to, from] = [neighbours[side], neighbours[1 - side]];
                self.ranks.shift(to.map(|to| (sent, to)), from.map(|from| (&mut received[..], from)));
                if from.is_some() {
                    (field.chunks_exact_mut(sheet).zip(received.chunks_exact(run))).for_each(
                        |(all, values)| receive(&mut all[target[1 - side] * stride..][..run], values),
                    );
                }
            }
        }
    }
}

fn add<T: Real>(sums: &mut [T], values: &[T]) {
    sums.iter_mut().zip(values).for_each(|(sum, value)| *sum += *value);
}

/// [`Blocks::fill`], along the axes that wrap within the block.
pub(crate) fn fill<T: Copy + Send, const D: usize>(grid: &Grid<D>, field: &mut [T], width: usize) {
    for_each_layer(grid, field, width, |ghost, owner| ghost.copy_from_slice(owner));
}

fn fold<T: Real, const D: usize>(grid: &Grid<D>, field: &mut [T], width: usize) {
    for_each_layer(grid, field, width, |ghost, owner| add(owner, ghost));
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
    if x.wraps() || (D == 3 && y.wraps()) {
        field[..layout.len].par_chunks_exact_mut(slab).with_min_len((1usize << 16).div_ceil(slab)).for_each(
            |slab| {
                if x.wraps() {
                    slab.chunks_exact_mut(layout.pitch).for_each(|row| wrap(row, 1, x.len, &visit));
                }
                if D == 3 && y.wraps() {
                    wrap(slab, layout.strides[1], y.len, &visit);
                }
            },
        );
    }
    if last.wraps() {
        wrap(field, slab, last.len, &visit);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn corners_wrap_in_every_direction() {
        let grid = Grid::of([(9, 1.0, true), (8, 1.0, true), (10, 1.0, true)]);
        let mut field = vec![0.0; grid.stored()];
        let corner = grid.index([0; 3]) - grid.layout(1).strides.iter().sum::<usize>();
        field[corner] = 5.0;
        fold(&grid, &mut field, 1);
        assert_eq!(field[grid.index([8, 7, 9])], 5.0);
        assert_eq!(grid.nodes().map(|node| field[grid.index(node)]).sum::<f64>(), 5.0);
        field[grid.index([8, 7, 9])] = 7.0;
        fill(&grid, &mut field, 1);
        assert_eq!(field[corner], 7.0);
    }
}
