//! A ring, with waves round it.

use std::f64::consts::TAU;

use glam::DVec3;
use serde::Deserialize;

use super::sample;
use crate::{
    case::{core::Core, spec::Spec},
    error::{Fault, positive, require},
    numerics::curve::Curve,
};

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Ring {
    #[serde(default)]
    center: [f64; 3],
    axis: [f64; 3],
    radius: f64,
    #[serde(default)]
    modes: Vec<Mode>,
    pub circulation: f64,
    pub core: Core,
    #[serde(default)]
    pub axial_flux: f64,
}

/// Adds radial × cos φ to the radius and axial × sin φ along the axis, where φ = number × azimuth + phase.
#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
struct Mode {
    number: u64,
    #[serde(default)]
    radial: f64,
    #[serde(default)]
    axial: f64,
    #[serde(default)]
    phase: f64,
}

impl Ring {
    pub(super) fn curve(&self, spec: &Spec) -> Result<Curve, Fault> {
        positive("radius", self.radius)?;
        let axis =
            DVec3::from(self.axis).try_normalize().ok_or_else(|| Fault::new("axis", "must not be zero"))?;
        require(self.modes.len() <= 100, "modes", || "the limit is 100")?;
        require(
            self.modes.iter().map(|mode| mode.radial.abs()).sum::<f64>() < self.radius,
            "modes",
            || "the radial amplitudes add up to more than the radius",
        )?;
        // Azimuth 0 is along the coordinate after the one nearest the axis: +y for a ring that travels along x.
        let first = DVec3::AXES[(axis.abs().max_position() + 1) % 3].reject_from(axis).normalize();
        let waves = self.modes.iter().map(|mode| mode.number).max().unwrap_or(0);
        sample(spec, waves as f64, 0.0, |along| {
            let (radius, height) = self.modes.iter().fold((self.radius, 0.0), |(radius, height), mode| {
                let (sin, cos) = libm::sincos(TAU * along * mode.number as f64 + mode.phase.to_radians());
                (radius + mode.radial * cos, height + mode.axial * sin)
            });
            let (sin, cos) = libm::sincos(TAU * along);
            DVec3::from(self.center) + radius * (cos * first + sin * axis.cross(first)) + height * axis
        })
    }
}
