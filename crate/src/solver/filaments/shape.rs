//! The geometry of a filament at its nodes (Margerit 2002 section II.A.1).

use glam::DVec3;
use rustfft::num_complex::Complex64;

use super::{Model, Tube, Unknowns};
use crate::{
    case::spec::{Derivatives, Equation},
    numerics::{
        filament::{
            curve::{Curve, Spectrum},
            dispersion::BendingLaw,
            vortex_core::CoreState,
        },
        summation::Smoothing,
    },
};

pub(super) struct Shape {
    /// The derivative of the position with respect to the node's index. Its length is the local spacing.
    pub tangents: Vec<DVec3>,
    /// The curvature times the binormal.
    pub curvatures: Vec<DVec3>,
    pub length: f64,
    /// The period of an open filament, or the length of a closed one.
    pub scale: f64,
    /// The least and the greatest spacing between nodes.
    pub spacing: [f64; 2],
    /// The amplitude of the typical wave, and its phase step from one node to the next.
    pub wave: (f64, f64),
    /// The length over the initial length, or 1 if the core does not stretch.
    pub stretch: f64,
    pub core: CoreState,
    /// The core's cut-off length, [`CoreState::cutoff`].
    pub cutoff: f64,
    /// The σ of the low-order kernel for the core without its axial flow. A strong axial flow would make σ far wider than
    /// the core.
    pub swirl_size: f64,
    /// The core's dispersion relation, which only the `dispersive` equation uses.
    pub law: Option<BendingLaw>,
}

impl Derivatives {
    /// The Fourier multipliers of -i times the first derivative and of minus the second, for a wave of this phase step.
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
    pub fn new(model: &Model, tube: &Tube, Unknowns { curve, age, .. }: &Unknowns) -> Self {
        let spectrum = curve.spectrum();
        let tangents = model.settings.derivatives.slopes(curve, &spectrum);
        let mut curvatures = spectrum.apply(|phase| (-model.settings.derivatives.gains(phase)[1]).into());
        let (mut length, mut spacing) = (0.0, [f64::INFINITY, 0.0]);
        for (curvature, tangent) in curvatures.iter_mut().zip(&tangents) {
            let step = tangent.length();
            *curvature = tangent.cross(*curvature) / step.powi(3);
            (length, spacing) = (length + step, [step.min(spacing[0]), step.max(spacing[1])]);
        }
        let stretch = if model.settings.stretching { length / tube.initial_length } else { 1.0 };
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
            swirl_size: Smoothing::LowOrder.size(core.swirl_cutoff()),
            law: (model.settings.equation == Equation::Dispersive).then(|| BendingLaw::new(&tube.core, core)),
        }
    }

    pub fn peak_curvature(&self) -> f64 {
        self.curvatures.iter().map(|curvature| curvature.length_squared()).fold(0.0, f64::max).sqrt()
    }
}
