//! Adds vortices to a running plane flow.

use std::array::from_fn;

use super::{Vic, flow::Flow, follow::Limits};
use crate::{
    numerics::{arithmetic::real::Real, grid::IndexBox},
    solver::{AddVortexError, Vortex},
};

impl<T: Real, const D: usize> Vic<T, D> {
    pub(super) fn paint_vortices(
        &mut self,
        vortices: &[Vortex],
        memory_limit: f64,
    ) -> Result<(), AddVortexError> {
        let mut flow = self.with_vortices(vortices, memory_limit)?;
        self.poisson.solve(&mut flow);
        let started = self.walls.start_impulsively(&mut flow, &mut self.poisson, &self.budget, memory_limit);
        let outcome =
            started.map_err(Into::into).and_then(|()| self.initial.include_vortices(vortices, &flow.norms()));
        if outcome.is_ok() {
            self.flow = flow;
            self.transport.clear();
        }
        // The walls have adjusted to the new flow, even if that was refused.
        self.analyse_flow();
        outcome
    }

    /// A copy of the unknowns with the vortices added, on a grid that covers them.
    fn with_vortices(&self, vortices: &[Vortex], memory_limit: f64) -> Result<Flow<T, D>, AddVortexError> {
        let (old, grid) = (&self.flow, self.flow.grid());
        let origin = from_fn(|a| grid.axes[a].origin + old.boundaries.lattice_velocity[a] * old.time);
        let lowest = if old.boundaries.ground.is_some() { 0 } else { i64::MIN };
        let shares = |vortex: &Vortex| {
            let shares = vortex.on_lattice(origin, from_fn(|a| grid.axes[a].spacing))?;
            let above = shares.filter(|(node, _)| node[1] >= lowest);
            Ok::<_, AddVortexError>(above.map(|(node, share)| (from_fn(|a| node[a]), share)))
        };

        let mut regions = self.walls.solid_regions();
        regions.extend(old.atmosphere_nodes());
        for vortex in vortices {
            regions
                .push(IndexBox::around(shares(vortex)?.map(|(node, _)| IndexBox { low: node, high: node })));
        }
        let wider =
            old.with_regions(&Limits { regions: &regions, budget: &self.budget, memory: memory_limit })?;

        let mut unknowns = old.unknowns_on(&wider.cut(&old.patches.tiling));
        let mut cursor = unknowns.vorticity.cursor();
        let solids: Vec<_> = self.walls.list.iter().map(|wall| wall.inside()).collect();
        for vortex in vortices {
            for (node, share) in shares(vortex)?.filter(|&(node, _)| !solids.iter().any(|holds| holds(node)))
            {
                *unknowns.vorticity.at_mut(cursor.place(node), 0) += T::of(share / grid.cell_volume());
            }
        }
        Ok(Flow::new(unknowns, old.boundaries.clone(), old.time))
    }
}
