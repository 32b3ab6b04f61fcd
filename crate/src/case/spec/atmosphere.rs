//! The keys of `[atmosphere]` and `[[buoyancy]]`.

use serde::{Deserialize, Deserializer};
use toml::Value;

use super::{Method, Spec};
use crate::{
    numerics::ambient::{Crosswind, VonKarman},
    scope::in_full_module,
};

/// The default length scale of the turbulence round an `aircraft`, in metres.
const LENGTH_SCALE: f64 = 90.0;

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(crate) struct Atmosphere {
    pub buoyancy_frequency: f64,
    pub diffusivity: Option<f64>,
    pub dissipation_rate: f64,
    pub length_scale: Option<f64>,
    pub seed: u64,
    /// Rows of a height and a speed.
    pub crosswind: Vec<[f64; 2]>,
}

/// A part of the departure of the buoyancy from the background, at time 0.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct BuoyancySource {
    pub formula: Value,
    pub min: Option<Vec<f64>>,
    pub max: Option<Vec<f64>>,
}

/// Reads a key that the smaller wasm modules leave to the full one.
pub(crate) fn read_in_full_module<'de, D: Deserializer<'de>, T: Deserialize<'de>>(
    value: D,
) -> Result<T, D::Error> {
    full_module_only!();
    T::deserialize(value)
}

impl Spec {
    pub fn atmosphere(&self) -> Option<&Atmosphere> {
        in_full_module(self.atmosphere.as_ref())
    }

    pub fn buoyancy_sources(&self) -> &[BuoyancySource] {
        in_full_module(self.buoyancy.as_deref()).unwrap_or_default()
    }

    /// The atmosphere, except in the short roll-up before other stages, which feels only the wind.
    fn felt_atmosphere(&self) -> Option<&Atmosphere> {
        self.atmosphere().filter(|_| self.dimensions() == 3 || self.stages.is_empty())
    }

    /// The Brunt-Väisälä frequency N, which is 0 in neutral air.
    pub fn buoyancy_frequency(&self) -> f64 {
        self.felt_atmosphere().map_or(0.0, |air| air.buoyancy_frequency)
    }

    /// Whether the flow has a field of buoyancy. Filaments have only a model of its effect.
    pub fn carries_buoyancy(&self) -> bool {
        (self.buoyancy_frequency() > 0.0 || !self.buoyancy_sources().is_empty())
            && self.method() != Method::Filaments
    }

    /// The diffusivity of the buoyancy in a fluid of this viscosity.
    pub fn diffusivity(&self, viscosity: f64) -> f64 {
        self.atmosphere().and_then(|air| air.diffusivity).unwrap_or(viscosity)
    }

    /// The length scale of the ambient turbulence, if the case states one or is in metres.
    pub fn length_scale(&self) -> Option<f64> {
        self.atmosphere()?.length_scale.or(self.aircraft_speed().map(|_| LENGTH_SCALE))
    }

    pub fn ambient_turbulence(&self) -> Option<VonKarman> {
        let &Atmosphere { dissipation_rate, seed, .. } = self.felt_atmosphere()?;
        (dissipation_rate > 0.0).then_some(VonKarman {
            dissipation_rate,
            length_scale: self.length_scale()?,
            seed,
        })
    }

    /// The wind across a wake: along x in 2-D, and along y in 3-D.
    pub fn crosswind(&self) -> Option<Crosswind> {
        Crosswind::new(&self.atmosphere()?.crosswind)
    }

    /// Whether buoyancy, turbulence or a wind's shear acts on the flow, which then keeps neither its energy nor its impulse.
    pub fn has_weather(&self) -> bool {
        self.buoyancy_frequency() > 0.0
            || !self.buoyancy_sources().is_empty()
            || self.ambient_turbulence().is_some()
            || self.crosswind().is_some()
    }
}
