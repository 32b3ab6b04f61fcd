//! The columns of the diagnostics.

use std::f64::consts::PI;

use glam::{DMat3, DVec3};

use super::{Particles, picture::sharpened};
use crate::solver::{
    health::Norms,
    integrals::{Columns, Integrals},
};

/// The strongest particles, at which the peak is sought.
const CANDIDATES: usize = 4;

impl Particles {
    pub(super) fn measure(&self) -> Columns {
        let (model, flow, dimensions) = (&self.model, &self.flow, self.model.lattice.dimensions);
        let (mut first, mut centroid, mut weight) = (DMat3::ZERO, DVec3::ZERO, f64::MIN_POSITIVE);
        let (mut second, mut helicity) = (0.0, 0.0);
        for (n, particle) in flow.state.particles.iter().enumerate() {
            let (x, strength) = (self.in_space(particle.position), particle.strength);
            let square = model.square(particle, flow.induced.vorticity(n));
            first += DMat3::from_cols(x.x * strength, x.y * strength, x.z * strength);
            (centroid, weight) = (centroid + square * x, weight + square);
            // A blob's own spread counts, as it does on a grid.
            second += strength.z
                * (x.length_squared()
                    + if model.blobs { particle.core.powi(2) / model.kernel.density(2, 0.0) } else { 0.0 });
            helicity += strength.dot(flow.induced.velocity(n));
        }
        let mut columns = Integrals {
            periodic: &[model.lattice.period.is_some(), false, false][..dimensions],
            norms: Norms { peak: self.peak(), ..flow.norms },
            first: first
                .to_cols_array_2d()
                .map(|moments| if dimensions == 2 { [moments[2], 0.0, 0.0] } else { moments }),
            centroid: (centroid / weight).into(),
            second_or_helicity: if dimensions == 2 { second } else { helicity },
            divergence: flow.divergent.sqrt(),
            viscosities: model
                .bodies
                .is_none()
                .then_some([model.diffusion.viscosity, self.effective_viscosity]),
        }
        .columns();
        columns.extend(model.bodies.iter().flat_map(|bodies| bodies.columns(flow.state.shedding.force)));
        let own = [
            ("multipole_error", flow.induced.error),
            ("multipole_bound", flow.induced.bound),
            ("dropped", flow.state.dropped),
        ];
        columns.extend(own.map(|(name, value)| (name.to_owned(), value)));
        columns
    }

    /// The largest |ω| at a particle, as a picture shows it.
    fn peak(&self) -> f64 {
        let (model, particles) = (&self.model, &self.flow.state.particles);
        if model.blobs {
            let peaks = particles
                .iter()
                .map(|blob| blob.strength.length() * model.kernel.density(2, 0.0) / (PI * blob.core.powi(2)));
            return peaks.fold(0.0, f64::max);
        }
        let mut sizes: Vec<_> =
            (0..particles.len()).map(|n| (self.flow.induced.vorticity(n).length(), n)).collect();
        let last = CANDIDATES.min(sizes.len()) - 1;
        sizes.select_nth_unstable_by(last, |a, b| b.0.total_cmp(&a.0));
        sizes[..=last]
            .iter()
            .map(|&(_, n)| sharpened(&model.lattice, particles, &particles[n]).length())
            .fold(0.0, f64::max)
    }
}
