//! The columns of the diagnostics.

use std::f64::consts::PI;

use glam::{DMat3, DVec3, IVec3};

use super::{Particles, resampling::resampled_vorticity};
use crate::{
    column::Column,
    numerics::{
        grid::{lattice::Lattice, peak::summit},
        summation::Particle,
    },
    solver::Solver,
    solver::shared::{
        integrals::{Columns, Integrals},
        norms::Norms,
        periodic::{Period, Slice},
    },
};

/// The peak vorticity is sought at this many of the strongest particles.
const CANDIDATES: usize = 4;

impl Particles {
    pub(super) fn columns(&self) -> Columns {
        let (model, flow, dimensions) = (&self.model, &self.flow, self.model.lattice.dimensions);
        let (mut first, mut centroid, mut weight) = (DMat3::ZERO, DVec3::ZERO, f64::MIN_POSITIVE);
        let (mut second, mut helicity) = (flow.profiles.second_moment(&flow.state.particles), 0.0);
        let mut slices = Vec::new();
        for (n, particle) in flow.state.particles.iter().enumerate() {
            let (x, strength) = (self.in_lab_frame(particle.position), particle.strength);
            let square = model.squared_vorticity(particle, flow.induced.vorticity(n));
            if model.lattice.period.is_some() {
                let total = if dimensions == 2 { [strength.z, 0.0, 0.0] } else { strength.into() };
                slices.push(Slice { position: x.x, square, total });
            }
            first += DMat3::from_cols(x.x * strength, x.y * strength, x.z * strength);
            (centroid, weight) = (centroid + square * x, weight + square);
            // A blob's own second moment counts, as it does on a grid.
            second += strength.z
                * (x.length_squared()
                    + if model.has_blobs() {
                        particle.core.powi(2) / model.smoothing.density(2, 0.0)
                    } else {
                        0.0
                    });
            helicity += strength.dot(flow.induced.velocity(n));
        }
        let first = DMat3::from_cols_array(&model.ranks.sum(first.to_cols_array()));
        let (centroid, [weight, second, helicity]) =
            (DVec3::from(model.ranks.sum(centroid.into())), model.ranks.sum([weight, second, helicity]));
        let mut integrals = Integrals {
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
        };
        if let Some(length) = model.lattice.length() {
            let Lattice { origin, spacing, .. } = model.lattice;
            integrals.centre(Period { axis: 0, start: origin.x, length, spacing }, &slices, &model.ranks);
        }
        let mut columns = integrals.columns();
        columns.extend(self.body_columns());
        columns.extend([
            (Column::MultipoleError, flow.induced.error),
            (Column::MultipoleBound, flow.induced.bound),
            (Column::Dropped, flow.state.dropped),
        ]);
        columns
    }

    /// The largest |ω| of the filtered vorticity, as a picture shows it.
    fn peak(&self) -> f64 {
        let (model, particles) = (&self.model, &self.flow.state.particles);
        if model.has_blobs() {
            let unit = |n: usize| self.flow.profiles.peak(n).unwrap_or(model.smoothing.density(2, 0.0) / PI);
            let peaks = particles
                .iter()
                .enumerate()
                .map(|(n, blob)| blob.strength.length() * unit(n) / blob.core.powi(2));
            return model.ranks.max([peaks.fold(0.0, f64::max)])[0];
        }
        let candidate = |(n, &Particle { position: DVec3 { x, y, z }, core, .. }): (usize, &Particle)| {
            [self.flow.induced.vorticity(n).length(), x, y, z, core]
        };
        let own = strongest(particles.iter().enumerate().map(candidate).collect());
        let magnitude_at = |position: DVec3, core: f64| {
            let at = Particle { position, core, ..Particle::default() };
            DVec3::from(model.ranks.sum(resampled_vorticity(&model.lattice, particles, &at).into())).length()
        };
        let filtered =
            |[_, x, y, z, core]: [f64; 5]| (magnitude_at([x, y, z].into(), core), DVec3::new(x, y, z), core);
        let candidates = strongest(model.ranks.concatenate(own)).into_iter().map(filtered);
        let Some((peak, position, core)) = candidates.max_by(|a, b| a.0.total_cmp(&b.0)) else { return 0.0 };
        let near =
            |node: IVec3| magnitude_at(position + node.as_dvec3() * core / model.lattice.overlap, core);
        // Vorticity ends abruptly at a wall, so with bodies the peak is not interpolated between the nodes.
        if model.bodies.is_some() { peak } else { summit(model.lattice.dimensions, &near) }
    }
}

/// The [`CANDIDATES`] with the largest vorticity. Each is its |ω|, its position and its core size.
fn strongest(mut all: Vec<[f64; 5]>) -> Vec<[f64; 5]> {
    if all.len() > CANDIDATES {
        all.select_nth_unstable_by(CANDIDATES - 1, |a, b| b[0].total_cmp(&a[0]));
        all.truncate(CANDIDATES);
    }
    all
}
