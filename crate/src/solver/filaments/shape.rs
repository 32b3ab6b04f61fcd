//! The geometry of a filament at its nodes (Margerit 2002 section II.A.1).

use glam::DVec3;
use rustfft::num_complex::Complex64;

use super::{Model, Tube, Unknowns};
use crate::{
    case::spec::{Derivatives, Equation},
    numerics::filament::{
        curve::{Curve, Spectrum},
        dispersion::BendingLaw,
        vortex_core::CoreState,
    },
};

pub(super) struct Shape {
    /// The derivative of position by index: each is as long as the spacing there.
    pub tangents: Vec<DVec3>,
    /// The curvature times the binormal.
    pub curvatures: Vec<DVec3>,
    pub length: f64,
    /// The period of an open filament, or the length of a closed one.
    pub scale: f64,
    /// The least and the greatest spacing.
    pub spacing: [f64; 2],
    /// The size and the phase step of its typical wave.
    pub wave: (f64, f64),
    /// The length over the initial length, as far as the core follows it.
    pub stretch: f64,
    pub core: CoreState,
    /// [`CoreState::cutoff`].
    pub cutoff: f64,
    /// Only for the `dispersive` equation.
    pub law: Option<BendingLaw>,
}

impl Derivatives {
    /// What the first derivative over i, and minus the second, multiply a wave of this phase step by.
    ///
    /// On a periodic curve, centred differences and cubic splines are Fourier multipliers too.
    pub(super) fn gains(self, phase: f64) -> [f64; 2] {
        if self == Self::Spectral {
            return [phase, phase * phase];
        }
        let (sin, cos) = libm::sincos(0.5 * phase);
        let second = 4.0 * sin * sin;
        let scale = if self == Self::Spline { 1.0 / (1.0 - second / 6.0) } else { 1.0 };
        [2.0 * sin * cos * scale, second * scale]
    }

    pub(super) fn tangents(self, curve: &Curve) -> Vec<DVec3> {
        self.slopes(curve, &curve.spectrum())
    }

    fn slopes(self, curve: &Curve, spectrum: &Spectrum) -> Vec<DVec3> {
        let slopes = spectrum.apply(|phase| Complex64::new(0.0, self.gains(phase)[0]));
        slopes.into_iter().map(|slope| slope + curve.advance()).collect()
    }
}

impl Shape {
    pub fn new(model: &Model, tube: &Tube, Unknowns { curve, age }: &Unknowns) -> Self {
        let spectrum = curve.spectrum();
        let tangents = model.derivatives.slopes(curve, &spectrum);
        let mut curvatures = spectrum.apply(|phase| (-model.derivatives.gains(phase)[1]).into());
        let (mut length, mut spacing) = (0.0, [f64::INFINITY, 0.0]);
        for (curvature, tangent) in curvatures.iter_mut().zip(&tangents) {
            let step = tangent.length();
            *curvature = tangent.cross(*curvature) / step.powi(3);
            (length, spacing) = (length + step, [step.min(spacing[0]), step.max(spacing[1])]);
        }
        let stretch = if model.stretching { length / tube.initial_length } else { 1.0 };
        let core = tube.core.after(tube.circulation, stretch, 4.0 * model.viscosity * age);
        let scale = if curve.period == 0.0 { length } else { curve.period.abs() };
        Self {
            tangents,
            curvatures,
            length,
            scale,
            spacing,
            wave: spectrum.typical_wave(),
            stretch,
            core,
            cutoff: core.cutoff(),
            law: (model.equation == Equation::Dispersive).then(|| BendingLaw::new(&tube.core, core)),
        }
    }

    pub fn peak_curvature(&self) -> f64 {
        self.curvatures.iter().map(|curvature| curvature.length_squared()).fold(0.0, f64::max).sqrt()
    }
}
