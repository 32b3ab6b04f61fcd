//! The reasons to distrust a flow on a grid.

use crate::{
    numerics::{arithmetic::real::Real, grid::Grid},
    solver::{
        Warning,
        shared::roughness::{MAX_RIPPLE, Roughness},
        vic::Vic,
    },
};

/// A periodic box has a net circulation if its ∫ω is above this fraction of the most that its enstrophy allows.
const NET_CIRCULATION: f64 = 1e-4;

impl<T: Real, const D: usize> Vic<T, D> {
    pub(crate) fn flow_warnings(&self) -> Vec<Warning> {
        let (flow, axes) = (&self.flow, &self.flow.grid().axes);
        let volume: f64 = axes.iter().map(|axis| axis.length()).product();
        let scale = (2.0 * self.initial.enstrophy * volume).sqrt();
        let has_circulation = self.initial.total.iter().any(|total| total.abs() > NET_CIRCULATION * scale);
        Warning::those_that_apply([
            (
                self.norms.peak == 0.0
                    && self.buoyancy.is_none_or(|norms| norms.peak == 0.0)
                    && flow.wind().is_none()
                    && self.walls.seeded_regions().is_empty(),
                Warning::NoVorticity,
            ),
            (
                self.walls.list.iter().any(|wall| wall.is_unresolved(flow, self.steps)),
                Warning::ThinBoundaryLayer,
            ),
            // A subgrid model is there for detail that the grid cannot hold.
            (!self.terms.has_subgrid_model && self.is_rough(), Warning::DetailAtGridScale),
            (has_circulation && axes.iter().all(|axis| axis.periodic), Warning::NetCirculationInPeriodicBox),
        ])
    }

    /// Whether the vorticity has a marked node-to-node ripple, away from any walls.
    fn is_rough(&self) -> bool {
        if self.walls.is_empty() {
            return self.seeds.ripple > MAX_RIPPLE * self.norms.peak;
        }
        if !Roughness::is_due(self.steps) {
            return false;
        }
        let lowest =
            if self.flow.boundaries.ground.is_some() { Roughness::CLEARANCE as i64 } else { i64::MIN };
        let walls: Vec<_> = self.walls.list.iter().map(|wall| wall.beside()).collect();
        let is_clear =
            |&node: &[i64; D]| node[D - 1] >= lowest && !walls.iter().any(|is_beside| is_beside(node));
        let mut roughness = Roughness::default();
        for (patch, vorticity) in self.flow.vorticity.views().enumerate() {
            for node in self.seeds.nodes(patch).filter(is_clear) {
                let index = vorticity.grid.index_of(&vorticity.layout, node);
                for (c, a) in (0..Grid::<D>::CURL).flat_map(|c| (0..D).map(move |a| (c, a))) {
                    roughness.add(
                        vorticity.field,
                        index + c * vorticity.layout.pitch,
                        vorticity.layout.strides[a],
                    );
                }
            }
        }
        [roughness.ripple, roughness.peak] = self.flow.ranks().max([roughness.ripple, roughness.peak]);
        roughness.is_marked(self.norms.peak, self.steps)
    }
}
