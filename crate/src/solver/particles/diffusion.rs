//! Viscosity and the subgrid models, all by particle strength exchange (Winckelmans 2005 section 4).

use glam::DVec3;

use super::{
    Model,
    flow::{Flow, strain_rate},
};
use crate::{
    case::spec::Subgrid,
    numerics::{
        grid::lattice::Lattice,
        summation::{Induced, Particle, StrengthExchange, Sum},
    },
};

pub(super) struct Diffusion {
    pub viscosity: f64,
    pub is_fourth_order: bool,
    pub subgrid: Subgrid,
}

impl Diffusion {
    pub fn is_modelled(&self) -> bool {
        self.subgrid != Subgrid::default()
    }

    pub fn is_on(&self) -> bool {
        self.viscosity > 0.0 || self.is_modelled()
    }

    pub fn needs_strain(&self) -> bool {
        self.subgrid.smagorinsky > 0.0
    }

    /// dω/dt of each particle, unless nothing diffuses.
    pub fn rates(
        &self,
        lattice: &Lattice,
        particles: &[Particle],
        sum: &Sum,
        induced: &Induced,
    ) -> Option<Vec<DVec3>> {
        if !self.is_on() {
            return None;
        }
        let Subgrid { hyperviscosity, smagorinsky, tensor_diffusivity } = self.subgrid;
        let area = |n: usize| {
            if lattice.dimensions == 2 {
                particles[n].volume
            } else {
                libm::cbrt(particles[n].volume).powi(2)
            }
        };
        let all_if = |is_used: bool| 0..if is_used { particles.len() } else { 0 };
        let vorticity: Vec<_> =
            particles.iter().map(|particle| particle.strength / particle.volume).collect();
        let eddies: Vec<_> = all_if(smagorinsky > 0.0)
            .map(|n| smagorinsky.powi(2) * area(n) * strain_rate(induced, n))
            .collect();
        let velocities: Vec<_> =
            all_if(tensor_diffusivity > 0.0).map(|n| tensor_diffusivity * induced.velocity(n)).collect();
        let mut rates = if self.viscosity > 0.0 || smagorinsky > 0.0 || tensor_diffusivity > 0.0 {
            sum.exchange(&StrengthExchange {
                values: &vorticity,
                viscosity: self.viscosity,
                is_fourth_order: self.is_fourth_order,
                eddy_viscosities: &eddies,
                velocities: &velocities,
            })
        } else {
            vec![DVec3::ZERO; particles.len()]
        };
        if hyperviscosity > 0.0 {
            // Eq 41, by the exchange applied twice.
            let laplacian = |values: &[DVec3]| {
                sum.exchange(&StrengthExchange {
                    values,
                    viscosity: 1.0,
                    is_fourth_order: false,
                    eddy_viscosities: &[],
                    velocities: &[],
                })
            };
            let once: Vec<_> = laplacian(&vorticity)
                .into_iter()
                .enumerate()
                .map(|(n, value)| value * area(n).powi(2))
                .collect();
            rates.iter_mut().zip(laplacian(&once)).for_each(|(rate, twice)| *rate -= hyperviscosity * twice);
        }
        Some(rates)
    }

    /// A bound on the rate at which the finest ripple decays, on the finest part of a lattice.
    pub fn decay(&self, lattice: &Lattice, strain: f64) -> f64 {
        let Subgrid { hyperviscosity, smagorinsky, tensor_diffusivity } = self.subgrid;
        // Of h²∇², by the Gaussian.
        let finest = 2.0 / lattice.overlap.powi(2);
        let viscosity = self.viscosity * if self.is_fourth_order { 2.0 } else { 1.0 };
        finest
            * (viscosity / lattice.spacing.powi(2)
                + 2.0 * smagorinsky.powi(2) * strain
                + finest * hyperviscosity)
            + tensor_diffusivity * strain
    }
}

impl Model {
    pub(super) fn decay(&self, flow: &Flow) -> f64 {
        if self.blobs { 0.0 } else { self.diffusion.decay(&self.lattice, flow.strain) }
    }
}
