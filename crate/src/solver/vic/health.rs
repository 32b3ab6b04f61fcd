//! The limits on a grid's step, and doubts about its flow.

use super::Vic;
use crate::{
    case::spec::Subgrid,
    numerics::real::Real,
    solver::{
        health::{Limits, NO_VORTICITY},
        holding,
        wall::THIN_LAYER,
    },
};

impl<T: Real, const D: usize> Vic<T, D> {
    pub(super) fn limits(&self) -> Limits {
        Limits {
            strain: self.seeds.strain,
            decay: self.settings.diffusion.decay(self.mesh.grid(), self.seeds.strain),
        }
    }

    pub(super) fn flow_doubts(&self) -> impl Iterator<Item = &'static str> {
        let (axes, norms, diffusion) = (&self.mesh.grid().axes, &self.norms, &self.settings.diffusion);
        let volume: f64 = axes.iter().map(|axis| axis.length()).product();
        let scale = (2.0 * self.initial.enstrophy * volume).sqrt();
        let unbalanced = self.initial.total.iter().any(|total| total.abs() > 1e-4 * scale);
        // A subgrid model is there for detail that the grid cannot hold, and vorticity ends abruptly at a wall.
        let modelled = diffusion.subgrid != Subgrid::default();
        holding([
            (norms.peak == 0.0 && self.mesh.wind().is_none(), NO_VORTICITY),
            (self.has_thin_layer(), THIN_LAYER),
            (
                !modelled && !self.settings.has_no_slip() && self.seeds.roughness > 0.05 * norms.peak,
                "the vorticity has detail as fine as the grid, which is not resolved; lower solver.spacing or raise viscosity",
            ),
            (
                unbalanced && axes.iter().all(|axis| axis.periodic),
                "a box that is periodic along every axis cannot hold a net circulation, so the mean vorticity induces no flow",
            ),
        ])
    }
}
