//! The limits on a grid's step, and warnings about its flow.

use std::array::from_fn;

use glam::I64Vec3;

use super::Vic;
use crate::{
    case::spec::Subgrid,
    numerics::{
        arithmetic::real::Real,
        grid::{Grid, LANES},
    },
    solver::{
        Warning,
        shared::{
            roughness::{MAX_RIPPLE, Roughness},
            stability::StepLimits,
        },
    },
};

impl<T: Real, const D: usize> Vic<T, D> {
    pub(super) fn limits(&self) -> StepLimits {
        StepLimits {
            strain: self.seeds.strain,
            decay: self.settings.diffusion.decay(self.mesh.grid(), self.seeds.strain),
        }
    }

    fn is_rough(&self) -> bool {
        if !self.settings.has_no_slip() {
            return self.seeds.roughness > MAX_RIPPLE * self.norms.peak;
        }
        if !Roughness::is_due(self.steps) {
            return false;
        }
        let (grid, mut roughness) = (self.mesh.grid(), Roughness::default());
        let (layout, has_ground) = (grid.layout(Grid::<D>::CURL), self.settings.room.has_ground);
        for seed in &self.seeds.list {
            for lane in (0..LANES).filter(|lane| seed.mask >> lane & 1 == 1) {
                let mut node = I64Vec3::from(from_fn(|a| seed.node.get(a).map_or(0, |&n| n.into())));
                node.x += lane as i64;
                let is_by_body = self.settings.bodies.iter().any(|bodies| bodies.layer.slot(node).is_some());
                if is_by_body || (has_ground && node[D - 1] < Roughness::CLEARANCE as i64) {
                    continue;
                }
                let index = layout.index(from_fn(|a| (node[a] - grid.axes[a].first) as usize));
                for (c, stride) in (0..Grid::<D>::CURL).flat_map(|c| layout.strides.map(|stride| (c, stride)))
                {
                    roughness.add(&self.mesh.vorticity, index + c * layout.pitch, stride);
                }
            }
        }
        [roughness.ripple, roughness.peak] = self.mesh.ranks().max([roughness.ripple, roughness.peak]);
        roughness.is_marked(self.norms.peak, self.steps)
    }

    pub(super) fn flow_warnings(&self) -> Vec<Warning> {
        let (axes, norms, diffusion) = (&self.mesh.grid().axes, &self.norms, &self.settings.diffusion);
        let volume: f64 = axes.iter().map(|axis| axis.length()).product();
        let scale = (2.0 * self.initial.enstrophy * volume).sqrt();
        let unbalanced = self.initial.total.iter().any(|total| total.abs() > 1e-4 * scale);
        // A subgrid model is there for detail that the grid cannot hold.
        let modelled = diffusion.subgrid != Subgrid::default();
        Warning::those_that_apply([
            (norms.peak == 0.0 && self.mesh.wind().is_none(), Warning::NoVorticity),
            (self.has_thin_layer(), Warning::ThinBoundaryLayer),
            (!modelled && self.is_rough(), Warning::DetailAtGridScale),
            (unbalanced && axes.iter().all(|axis| axis.periodic), Warning::NetCirculationInPeriodicBox),
        ])
    }
}
