//! Viscosity and the subgrid models, all by particle strength exchange (Winckelmans 2005 section 4).

use glam::DVec3;

use super::flow::strain_rate;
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
    pub fn has_subgrid_model(&self) -> bool {
        self.subgrid != Subgrid::default()
    }

    pub fn is_on(&self) -> bool {
        self.viscosity > 0.0 || self.has_subgrid_model()
    }

    pub fn needs_strain(&self) -> bool {
        self.subgrid.smagorinsky > 0.0
    }

    /// The rate dω/dt of each particle, or `None` if nothing diffuses.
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
        let Subgrid { hyperviscosity, smagorinsky, tensor_diffusivity, .. } = self.subgrid;
        let spacing_squared = |n: usize| {
            if lattice.dimensions == 2 {
                particles[n].volume
            } else {
                libm::cbrt(particles[n].volume).powi(2)
            }
        };
        let all_if = |is_used: bool| 0..if is_used { particles.len() } else { 0 };
        let vorticity: Vec<_> =
            particles.iter().map(|particle| particle.strength / particle.volume).collect();
        let eddy_viscosities: Vec<_> = all_if(smagorinsky > 0.0)
            .map(|n| smagorinsky.powi(2) * spacing_squared(n) * strain_rate(induced, n))
            .collect();
        let velocities: Vec<_> =
            all_if(tensor_diffusivity > 0.0).map(|n| tensor_diffusivity * induced.velocity(n)).collect();
        let mut rates = if self.viscosity > 0.0 || smagorinsky > 0.0 || tensor_diffusivity > 0.0 {
            sum.exchange(&StrengthExchange {
                values: &vorticity,
                viscosity: self.viscosity,
                is_fourth_order: self.is_fourth_order,
                eddy_viscosities: &eddy_viscosities,
                velocities: &velocities,
            })
        } else {
            vec![DVec3::ZERO; particles.len()]
        };
        if hyperviscosity > 0.0 {
            // The hyperviscosity of eq 41 is the exchange applied twice.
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
                .map(|(n, value)| value * spacing_squared(n).powi(2))
                .collect();
            rates.iter_mut().zip(laplacian(&once)).for_each(|(rate, twice)| *rate -= hyperviscosity * twice);
        }
        Some(rates)
    }

    /// A bound on the rate at which the finest ripple decays, on the finest part of a lattice.
    pub fn fastest_decay(&self, lattice: &Lattice, strain: f64) -> f64 {
        let Subgrid { hyperviscosity, smagorinsky, tensor_diffusivity, .. } = self.subgrid;
        // This bounds the eigenvalues of -h²∇², as the Gaussian exchange approximates it.
        let finest = 2.0 / lattice.overlap.powi(2);
        let viscosity = self.viscosity * if self.is_fourth_order { 2.0 } else { 1.0 };
        finest
            * (viscosity / lattice.spacing.powi(2)
                + 2.0 * smagorinsky.powi(2) * strain
                + finest * hyperviscosity)
            + tensor_diffusivity * strain
    }
}
