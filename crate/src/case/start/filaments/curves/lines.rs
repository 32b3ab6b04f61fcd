//! Filaments along x: a line with a planar wave, and a helix.

use std::f64::consts::TAU;

use glam::{DVec2, DVec3};

use super::{periodic, sample, waves_in};
use crate::{
    case::{
        spec::{Helix, Perturbation, Vortex},
        start::Context,
    },
    error::{Fault, positive},
    numerics::filament::curve::Curve,
};

impl Perturbation {
    /// The displacement at a crest.
    pub fn crest(&self) -> DVec2 {
        self.amplitude * DVec2::from_angle(self.angle.to_radians())
    }
}

/// A line through `position`, displaced by a function of the phase of its waves.
fn displaced(
    context: &Context<'_>,
    [min, max]: [f64; 2],
    waves: f64,
    position: [f64; 2],
    by: impl Fn(f64) -> DVec2,
) -> Result<Curve, Fault> {
    sample(context, waves.abs(), max - min, |along| {
        let x = min + along * (max - min);
        let across = DVec2::from(position) + by(TAU * waves * x / (max - min));
        DVec3::new(x, across.x, across.y)
    })
}

pub(super) fn wavy(vortex: &Vortex, context: &Context<'_>, period: Option<[f64; 2]>) -> Result<Curve, Fault> {
    let ends = periodic(period)?;
    let Some(wave) = vortex.perturbation else {
        return displaced(context, ends, 0.0, vortex.position, |_| DVec2::ZERO);
    };
    positive("perturbation.wavelength", wave.wavelength)?;
    let waves = waves_in(ends[1] - ends[0], wave.wavelength, "perturbation.wavelength")?;
    displaced(context, ends, waves, vortex.position, |phase| {
        wave.crest() * libm::cos(phase + wave.phase.to_radians())
    })
}

impl Helix {
    pub(super) fn curve(&self, context: &Context<'_>, period: Option<[f64; 2]>) -> Result<Curve, Fault> {
        positive("radius", self.radius)?;
        let ends = periodic(period)?;
        let turns = waves_in(ends[1] - ends[0], self.pitch, "pitch")?;
        displaced(context, ends, turns, self.position, |phase| {
            self.radius * DVec2::from_angle(phase + self.phase.to_radians())
        })
    }
}
