//! Adds vortices to a running plane flow.

use super::{Vic, particles::Particles};
use crate::{
    numerics::arithmetic::real::Real,
    solver::{AddVortexError, Vortex},
};

impl<T: Real, const D: usize> Vic<T, D> {
    pub(super) fn paint_vortices(&mut self, vortices: &[Vortex]) -> Result<(), AddVortexError> {
        if D != 2 {
            return Err(AddVortexError::NotPlane);
        }
        let old = *self.mesh.grid();
        let [x, y] = old.as_dimension::<2>().axes;
        let own = (0..).zip(old.interior(&self.mesh.vorticity, 1)).filter(|(_, omega)| !omega.is_zero());
        let own =
            own.map(|(n, omega)| ([x.first + n % x.len as i64, y.first + n / x.len as i64], omega.wide()));
        let origin = [0, 1].map(|a| old.axes[a].origin + self.settings.drift[a] * self.time);
        let shares = |vortex: &Vortex| vortex.on_lattice(origin, [x.spacing, y.spacing]);
        vortices.iter().try_for_each(|vortex| shares(vortex).map(drop))?;
        let added = || {
            let is_above = |(node, _): &([i64; 2], f64)| !self.settings.room.has_ground || node[1] >= 0;
            vortices
                .iter()
                .flat_map(shares)
                .flatten()
                .filter(is_above)
                .map(|(node, share)| (node, share / old.cell_volume()))
        };

        let mut reach = [[i64::MAX, i64::MIN]; D];
        for (node, _) in own.clone().chain(added()) {
            reach
                .iter_mut()
                .zip(node)
                .for_each(|([low, high], n)| (*low, *high) = (n.min(*low), n.max(*high)));
        }
        let grid =
            super::union(Some(reach).filter(|reach| reach[0][0] <= reach[0][1]), self.settings.held(None))
                .map_or(old, |reach| self.settings.room.covering(old, reach));
        self.settings.room.admit::<T, D>(&grid)?;
        let layout = grid.layout(1);
        let mut vorticity = vec![T::zero(); layout.len];
        for (node, omega) in own.chain(added()) {
            vorticity[layout.index(std::array::from_fn(|a| grid.axes[a].local(node[a])))] += T::of(omega);
        }
        let mut mesh = self.settings.mesh(grid, vorticity, self.time);
        self.settings.admit(&mut mesh)?;
        self.initial.include_vortices(vortices, &mesh.norms())?;
        (self.mesh, self.particles) = (mesh, Particles::default());
        self.settle();
        Ok(())
    }
}
