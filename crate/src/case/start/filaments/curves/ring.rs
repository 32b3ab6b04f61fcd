//! A ring, with waves round it.

use std::f64::consts::TAU;

use glam::DVec3;

use super::sample;
use crate::{
    case::{spec::Ring, start::Context},
    error::{Fault, positive, require},
    numerics::filament::curve::Curve,
};

impl Ring {
    pub(super) fn curve(&self, context: &Context<'_>) -> Result<Curve, Fault> {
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
        sample(context, waves as f64, 0.0, |along| {
            let (radius, height) = self.modes.iter().fold((self.radius, 0.0), |(radius, height), mode| {
                let (sin, cos) = libm::sincos(TAU * along * mode.number as f64 + mode.phase.to_radians());
                (radius + mode.radial * cos, height + mode.axial * sin)
            });
            let (sin, cos) = libm::sincos(TAU * along);
            DVec3::from(self.center) + radius * (cos * first + sin * axis.cross(first)) + height * axis
        })
    }
}
