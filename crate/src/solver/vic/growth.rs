//! Moves and grows a mesh along its open axes, and shares it among the ranks anew.

use std::array::from_fn;

use super::{
    footprint::{Reach, Room, union, whole_reach},
    mesh::{Mesh, resize},
};
use crate::{
    numerics::{
        arithmetic::real::Real,
        grid::{GHOSTS, Grid},
    },
    solver::StepError,
};

impl<T: Real, const D: usize> Mesh<T, D> {
    /// Moves and grows the grid to hold particles in these cells, and shares it out anew. Only their strengths are kept.
    pub fn cover(&mut self, reach: Option<Reach<D>>, room: &Room) -> Result<(), StepError> {
        if room.has_ground && reach.is_some_and(|reach| reach[D - 1][0] < -(GHOSTS as i64)) {
            return Err(StepError::ParticlesThroughGround);
        }
        let old = self.blocks.whole;
        let grid = reach.map_or(old, |reach| room.covering(old, reach));
        if grid.shape() != old.shape() {
            room.admit::<T, D>(&grid).map_err(StepError::FlowOutgrewGrid)?;
            (self.poisson, self.velocity, self.eddy_viscosity) = (None, Vec::new(), Vec::new());
        }
        if grid != old {
            self.blocks = self.surroundings.blocks(grid);

            resize(&mut self.stream, self.blocks.own.layout(Grid::<D>::CURL).len);
        }
        Ok(())
    }

    /// Moves and grows a solved mesh, with its vorticity, to cover these cells too. It returns the old grid and its
    /// vorticity, if it has changed them.
    pub fn widen(
        &mut self,
        reach: Option<Reach<D>>,
        room: &Room,
    ) -> Result<Option<(Grid<D>, Vec<T>)>, StepError> {
        let (old, width) = (self.blocks.whole, Grid::<D>::CURL);
        if reach.is_none_or(|reach| room.covering(old, reach) == old) {
            return Ok(None);
        }
        // A row's first lattice node, and each of its components.
        let (grid, view, len) = (*self.grid(), self.views()[0], old.axes[0].len);
        let rows = (0..grid.rows()).map(|row| grid.row_start(row)).map(|start| {
            let node: [i64; D] = from_fn(|a| grid.axes[a].first + start[a] as i64);
            (node, (0..width).flat_map(move |c| &view.from(start, c)[..len]))
        });
        let occupied = rows.clone().flat_map(|(node, values)| {
            let places = values.enumerate().filter(|(_, omega)| !omega.is_zero());
            places.map(move |(n, _)| from_fn(|a| [node[a] + if a == 0 { (n % len) as i64 } else { 0 }; 2]))
        });
        let whole = whole_reach(self.ranks(), occupied.fold(reach, |whole, node| union(whole, Some(node))));
        let whole = whole.map_or(old, |whole| room.covering(old, whole));
        room.admit::<T, D>(&whole).map_err(StepError::WallsOutgrewGrid)?;
        let blocks = self.surroundings.blocks(whole);
        let (owner, mut lists) = (blocks.owners(), vec![Vec::new(); blocks.ranks.count()]);
        for (node, values) in rows.filter(|(_, values)| values.clone().any(|omega| !omega.is_zero())) {
            lists[owner(node)].extend(node.map(|n| T::of(n as f64)).into_iter().chain(values.copied()));
        }
        let (own, layout) = (blocks.own, blocks.own.layout(width));
        let mut vorticity = vec![T::zero(); layout.len];
        for row in blocks.ranks.exchange(lists).iter().flat_map(|list| list.chunks_exact(D + width * len)) {
            for (n, &omega) in row[D..].iter().enumerate().filter(|(_, omega)| !omega.is_zero()) {
                let node = |a: usize| row[a].wide() as i64 + if a == 0 { (n % len) as i64 } else { 0 };
                vorticity[layout.index(from_fn(|a| own.axes[a].local(node(a)))) + n / len * layout.pitch] =
                    omega;
            }
        }
        let poisson = self.poisson.take().filter(|_| whole.shape() == old.shape());
        let narrow = std::mem::take(&mut self.vorticity);
        *self = Self { time: self.time, poisson, ..Self::new(own, vorticity, self.surroundings.clone()) };
        self.solve();
        Ok(Some((grid, narrow)))
    }
}
