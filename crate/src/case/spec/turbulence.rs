//! The `turbulence` key.

use serde::Deserialize;

use super::{Source, Spec};
use crate::error::{Fault, positive, require};

/// Lilly's value of the Smagorinsky coefficient for isotropic turbulence.
const SMAGORINSKY: f64 = 0.17;

/// The coefficient of the tensor-diffusivity model, calibrated on the SWIM wakes (Winckelmans 2005 section 4).
const TENSOR_DIFFUSIVITY: f64 = 2.0;

/// Owen's β, calibrated on the SWIM wakes (Winckelmans 2005, after eq 33).
const OWEN_BETA: f64 = 8.0;

/// `Owen` is a uniform effective viscosity (Winckelmans 2005 eq 33), and the others are subgrid models.
#[derive(Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub(crate) enum Turbulence {
    Owen { beta: Option<f64>, circulation: Option<f64> },
    Hyperviscosity { rate: f64 },
    Smagorinsky { coefficient: Option<f64> },
    Mixed { rate: f64, coefficient: Option<f64> },
    TensorDiffusivity { coefficient: Option<f64> },
    Multiscale { coefficient: Option<f64> },
}

/// The coefficients of a large-eddy simulation. That of a model which is not used is 0.
#[derive(Clone, Copy, PartialEq, Default)]
pub(crate) struct Subgrid {
    /// The rate C/t₀ of Winckelmans 2005 eq 41.
    pub hyperviscosity: f64,
    pub smagorinsky: f64,
    /// The C of the clipped model, Winckelmans 2005 eq 32.
    pub tensor_diffusivity: f64,
    /// The Smagorinsky coefficient of an eddy viscosity that acts on the finest scales alone.
    pub multiscale: f64,
}

impl Subgrid {
    /// The number of components in each field that the model keeps on a grid whose vorticity has `components`.
    pub fn grid_fields(&self, components: usize) -> Vec<usize> {
        match (self.smagorinsky > 0.0, self.multiscale > 0.0) {
            (_, true) => vec![1, components],
            (true, _) => vec![1],
            _ => Vec::new(),
        }
    }
}

impl Spec {
    pub fn subgrid(&self) -> Subgrid {
        let none = Subgrid::default();
        match self.turbulence {
            Some(Turbulence::Hyperviscosity { rate }) => Subgrid { hyperviscosity: rate, ..none },
            Some(Turbulence::Smagorinsky { coefficient }) => {
                Subgrid { smagorinsky: coefficient.unwrap_or(SMAGORINSKY), ..none }
            }
            Some(Turbulence::Mixed { rate, coefficient }) => {
                Subgrid { hyperviscosity: rate, smagorinsky: coefficient.unwrap_or(SMAGORINSKY), ..none }
            }
            Some(Turbulence::TensorDiffusivity { coefficient }) => {
                Subgrid { tensor_diffusivity: coefficient.unwrap_or(TENSOR_DIFFUSIVITY), ..none }
            }
            Some(Turbulence::Multiscale { coefficient }) => {
                Subgrid { multiscale: coefficient.unwrap_or(SMAGORINSKY), ..none }
            }
            Some(Turbulence::Owen { .. }) | None => none,
        }
    }

    /// The viscosity that the run has. With Owen's model that is √(Γ₀ν) / β, but never less than the fluid's own.
    pub fn effective_viscosity(&self) -> Result<f64, Fault> {
        let Some(Turbulence::Owen { beta, circulation }) = self.turbulence else { return Ok(self.viscosity) };
        require(
            self.viscosity > 0.0,
            "turbulence",
            || "Owen's model scales the fluid's `viscosity`, so that must be positive",
        )?;
        let beta = beta.unwrap_or(OWEN_BETA);
        positive("turbulence.beta", beta)?;
        let of_sign = |sign: f64| {
            self.vorticity.iter().flat_map(Source::circulations).map(|c| (sign * c).max(0.0)).sum::<f64>()
        };
        let circulation = circulation.map_or(of_sign(1.0).max(of_sign(-1.0)), f64::abs);
        require(
            circulation > 0.0,
            "turbulence.circulation",
            || "is needed, and not 0, when no vortex or wing supplies one",
        )?;
        Ok(((circulation * self.viscosity).sqrt() / beta).max(self.viscosity))
    }
}
