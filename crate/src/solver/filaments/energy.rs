//! The kinetic energy, as a double integral over the filaments (Winckelmans 2005 eq 18, with 1/8π).

use std::f64::consts::PI;

use super::{Flow, Model, shape::Shape};
use crate::{
    case::spec::Equation,
    numerics::{EULER_GAMMA, summation::Integral},
};

impl Model {
    /// The energy in one period and above the ground. If open filaments have a net circulation it is infinite, and this
    /// is its finite part, as in 2-D.
    pub(super) fn energy(&self, flow: &Flow) -> f64 {
        let local = |(p, shape): (usize, &Shape)| {
            let cores: f64 =
                shape.tangents.iter().map(|tangent| self.core_energy(shape, tangent.length())).sum();
            self.tubes[p].circulation.powi(2) / (8.0 * PI) * cores + self.dispersion_energy(p, shape)
        };
        self.sum(&flow.unknowns, &flow.shapes).energy()
            + flow.shapes.iter().enumerate().map(local).sum::<f64>()
    }

    /// The part of the energy integral that the sum over the other nodes misses, at a node where the nodes are
    /// `spacing` apart.
    ///
    /// A core that is free to stretch has the true energy of its swirl and axial flow. A core that is held fixed does
    /// no work on its filament, so the conserved energy is the one whose gradient gives the filament's speed.
    fn core_energy(&self, shape: &Shape, spacing: f64) -> f64 {
        let cutoff = shape.cutoff;
        let defect = if self.settings.equation == Equation::Regularized {
            self.settings.smoothing.defect(Integral::Energy, spacing / self.settings.smoothing.size(cutoff))
        } else {
            libm::log(spacing / cutoff) - EULER_GAMMA + 1.0
        };
        2.0 * spacing * (defect - if self.settings.stretching { 0.5 + 1.5 * shape.core.cw } else { 0.0 })
    }
}
