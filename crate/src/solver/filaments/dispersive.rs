//! The terms that the `dispersive` equation adds to the desingularised one.
//!
//! The curvature term is corrected wave by wave, so that on a straight filament each wave turns at its core's own
//! rate, whatever the spacing of the nodes. That needs nodes at even steps of arc length, so they slide along the
//! filament to stay so, as in the method of Hou, Lowengrub and Shelley.

use std::f64::consts::{PI, TAU};

use glam::DVec3;
use rustfft::num_complex::Complex64;

use super::{Model, Rate, shape::Shape};
use crate::numerics::{
    EULER_GAMMA,
    filament::{
        curve::{Curve, Spectrum, transform},
        dispersion::BendingLaw,
    },
    summation::straight_line_sums,
};

/// The phase step of the shortest resolved wave, which is four nodes long. Shorter waves are made to rotate hardly
/// faster than it does, so that they do not set the time step.
pub(super) const RESOLVED_PHASE: f64 = 0.5 * PI;

/// The range of phase step over which the frequency levels off.
const ROUNDING: f64 = 0.05 * PI;

/// Aliasing feeds the node-to-node ripple, so it is damped at this fraction of the rate at which it rotates.
const DAMPING: f64 = 0.75;

/// The damping goes as this power of the wavenumber, so for the shortest resolved wave it is 65,000 times weaker.
const DAMPING_POWER: i32 = 16;

/// Waves past this kδ, about 1.5 core radii long, are damped in the same way however close the nodes are. They are not
/// bending waves of a slender vortex, and they all turn at one rate, so energy would pile up in them.
const MAX_WAVENUMBER: f64 = 3.5;

impl Shape {
    fn mean_spacing(&self) -> f64 {
        self.length / self.tangents.len() as f64
    }

    /// The angular frequency of a wave of this phase step, divided by Γ/4π.
    pub(super) fn rotation(&self, law: &BendingLaw, phase: f64) -> f64 {
        let excess = (phase - RESOLVED_PHASE).max(0.0);
        let k = (phase - excess + ROUNDING * libm::tanh(excess / ROUNDING)) / self.mean_spacing();
        k * k * law.at(k)
    }
}

/// Applies a Fourier multiplier to the curvature. `gain` takes the number of waves along the filament, from 1, and
/// their phase step.
fn filtered_curvatures(shape: &Shape, gain: &dyn Fn(usize, f64) -> f64) -> Vec<DVec3> {
    let len = shape.curvatures.len();
    let step = TAU / len as f64;
    let gains: Vec<_> = (0..=len / 2).map(|n| if n == 0 { 0.0 } else { gain(n, step * n as f64) }).collect();
    Spectrum::new(&shape.curvatures, DVec3::ZERO)
        .apply(|phase| gains[(phase.abs() / step + 0.5) as usize].into())
}

impl Model {
    /// Adds the correction and the damping to a filament's velocities, and then sets their tangential components.
    pub(super) fn add_dispersion(&self, p: usize, curve: &Curve, shape: &Shape, rate: &mut Rate) {
        let (Some(law), Some(kernel)) = (&shape.law, self.own_kernel(shape)) else { return };
        let (strength, spacing) = (self.tubes[p].circulation / (4.0 * PI), shape.mean_spacing());

        // The correction is each wave's true frequency, less that which the sum and its local term give on a straight
        // filament.
        let mut sums = straight_line_sums(kernel, shape.tangents.len(), spacing);
        transform(&mut sums);
        let local = self.local_term(shape, spacing);
        let corrections = filtered_curvatures(shape, &|n, phase| {
            let [first, second] = self.settings.derivatives.gains(phase);
            // The first sum is even and the second is odd, so one transform holds both.
            let (forward, backward) = (sums[n].re, sums[sums.len() - n].re);
            let summed = 0.5 * (first / spacing * (forward - backward) + forward + backward) - sums[0].re;
            (shape.rotation(law, phase) - spacing * summed) * spacing * spacing / second - local
        });

        let fastest = DAMPING * (strength * shape.rotation(law, PI)).abs();
        let limit = PI.min(MAX_WAVENUMBER * spacing / shape.core.swirl_cutoff());
        let damping = curve
            .spectrum()
            .apply(|phase| (fastest * (phase.abs() / limit).min(1.0).powi(DAMPING_POWER)).into());
        for ((velocity, correction), damping) in rate.velocities.iter_mut().zip(corrections).zip(damping) {
            *velocity += strength * correction - damping;
        }
        slide(shape, rate);
        relax_spacing(curve, shape, rate);
    }

    /// The energy that the correction adds to that of the logarithmic law, to second order in the waves' slopes.
    pub(super) fn dispersion_energy(&self, p: usize, shape: &Shape) -> f64 {
        let Some(law) = &shape.law else { return 0.0 };
        let spacing = shape.mean_spacing();
        let excess = filtered_curvatures(shape, &|_, phase| {
            let k = phase / spacing;
            (law.at(k) - 0.5 + EULER_GAMMA + libm::log(k * shape.cutoff)) / (k * k)
        });
        let sum: f64 = excess.iter().zip(&shape.curvatures).map(|(excess, own)| excess.dot(*own)).sum();
        self.tubes[p].circulation.powi(2) / (8.0 * PI) * spacing * sum
    }
}

/// Replaces the velocity along the filament by the one that stretches all its parts alike, with the same mean.
fn slide(shape: &Shape, rate: &mut Rate) {
    let len = rate.velocities.len() as f64;
    let drift = rate.velocities.iter().sum::<DVec3>() / len;
    let (mut shrinking, mut mean) = (Vec::new(), 0.0);
    for ((velocity, tangent), curvature) in rate.velocities.iter().zip(&shape.tangents).zip(&shape.curvatures)
    {
        shrinking.push(DVec3::X * (velocity - drift).dot(curvature.cross(*tangent)));
        mean += (velocity - drift).dot(tangent.normalize()) / len;
    }
    let integral = |phase: f64| Complex64::new(0.0, if phase == 0.0 { 0.0 } else { -1.0 / phase });
    let wanted = Spectrum::new(&shrinking, DVec3::ZERO).apply(integral);
    for ((velocity, tangent), wanted) in rate.velocities.iter_mut().zip(&shape.tangents).zip(wanted) {
        let along = tangent.normalize();
        let change = wanted.x + mean - (*velocity - drift).dot(along);
        *velocity += change * along;
        rate.slide = rate.slide.max(change.abs());
    }
}

/// Damps a ripple in the spacing, by moving each node towards the middle of its neighbours along the filament.
///
/// Aliasing tilts the tangents of such a ripple. Where the filament moves across itself at a speed V, sliding then
/// makes it grow at a rate of up to πV over the spacing.
fn relax_spacing(curve: &Curve, shape: &Shape, rate: &mut Rate) {
    const MARGIN: f64 = 1.25;
    let drift = rate.velocities.iter().sum::<DVec3>() / rate.velocities.len() as f64;
    let across = |(velocity, tangent): (&DVec3, &DVec3)| (velocity - drift).reject_from(*tangent).length();
    let speed = rate.velocities.iter().zip(&shape.tangents).map(across).fold(0.0, f64::max);
    let decay = MARGIN * PI * speed / shape.mean_spacing();
    let chord = |n: isize| curve.node(n).distance(curve.node(n + 1));
    for ((n, velocity), tangent) in (0..).zip(&mut rate.velocities).zip(&shape.tangents) {
        *velocity += 0.25 * decay * (chord(n) - chord(n - 1)) * tangent.normalize();
    }
    // The time step must be stable for this decay, and for the aliasing where that adds to it.
    rate.slide = rate.slide.max(2.0 * speed);
}
