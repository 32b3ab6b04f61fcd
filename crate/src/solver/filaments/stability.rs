//! The longest stable step, and the checks that the filaments are still slender and smooth.

use std::f64::consts::PI;

use glam::DVec2;

use super::{Flow, Model, redistribution::MIN_SPACING, separation::Separation, shape::Shape};
use crate::{
    case::spec::{Equation, Scheme},
    solver::{StepError, Warning},
};

/// The measures of the filaments that limit the time step and raise the warnings.
pub(super) struct Stability {
    pub separation: Separation,
    /// The sharpest turn from one chord to the next, in radians.
    turn: f64,
    /// The angular frequency of the fastest wave that the nodes can hold.
    fastest_wave: f64,
    /// The angular frequency of the waves that are actually on the filaments.
    typical_wave: f64,
}

/// The angles in radians through which a scheme may turn a wave in one step.
struct PhaseLimits {
    /// The angle that an automatic step gives the fastest wave, and the angle at which that wave becomes unstable.
    stable: [f64; 2],
    /// The step that is accurate, as a fraction of the fourth-order scheme's.
    accurate: f64,
}

impl Scheme {
    /// The angle through which an automatic step turns the fastest wave.
    pub(crate) fn phase_per_step(self) -> f64 {
        self.phase_limits().stable[0]
    }

    /// Euler and Adams-Bashforth amplify every wave a little, so their steps are cut until that is slow. The implicit
    /// step is limited by its iteration.
    fn phase_limits(self) -> PhaseLimits {
        match self {
            Self::Rk4 | Self::Replay => PhaseLimits { stable: [2.0, 2.8], accurate: 1.0 },
            Self::AdamsBashforth => PhaseLimits { stable: [0.1, 0.5], accurate: 0.1 },
            Self::Euler => PhaseLimits { stable: [0.005, 0.1], accurate: 0.005 },
            Self::Implicit => PhaseLimits { stable: [0.3, 1.0], accurate: 0.005 },
        }
    }
}

impl Stability {
    pub fn new(model: &Model, flow: &Flow) -> Self {
        let (mut turn, mut fastest_wave, mut typical_wave) = (0.0, 0.0, 0.0);
        for (p, (unknowns, shape)) in flow.unknowns.iter().zip(&flow.shapes).enumerate() {
            let [fastest, typical] = model.wave_rates(p, shape);
            // Nodes that slide along the filament see each wave Doppler-shifted.
            let fastest = fastest + PI * flow.rates[p].slide / shape.spacing[0];
            turn = unknowns.curve.sharpest_turn().max(turn);
            (fastest_wave, typical_wave) = (fastest.max(fastest_wave), typical.max(typical_wave));
        }
        Self { separation: Separation::new(model, flow), turn, fastest_wave, typical_wave }
    }

    pub fn stable_dt(&self, model: &Model) -> f64 {
        let PhaseLimits { stable, accurate } = model.settings.scheme.phase_limits();
        let strain = model.atmosphere().map_or(0.0, |air| air.rate).max(self.separation.strain);
        // A wave that only rotates stays accurate at a longer step than a perturbation that the strain amplifies.
        (stable[0] / (self.fastest_wave + self.separation.strain))
            .min(accurate * model.settings.strain_limit / strain.max(self.typical_wave / 3.0))
    }

    fn is_unstable(&self, model: &Model, dt: f64) -> bool {
        model.settings.scheme != Scheme::Replay
            && dt * self.fastest_wave.max(self.separation.strain)
                > model.settings.scheme.phase_limits().stable[1]
    }

    /// Checks the outcome of a step from this state. `after` is `None` if the filaments are no longer finite.
    pub fn check_stability(&self, model: &Model, dt: f64, after: Option<&Self>) -> Result<(), StepError> {
        let turn = after.map_or(PI, |after| after.turn);
        if self.is_unstable(model, dt) && turn > (1.2 * self.turn).max(0.05) {
            Err(StepError::UnstableFilaments { dt, advised: self.stable_dt(model) })
        } else if turn > 0.5 * PI && model.settings.scheme != Scheme::Replay {
            Err(StepError::FilamentKinked)
        } else {
            Ok(())
        }
    }

    pub fn warnings(&self, model: &Model, flow: &Flow, dt: f64) -> Vec<Warning> {
        let any = |holds: fn(&Shape) -> bool| flow.shapes.iter().any(holds);
        let (sharpest, is_sparse) = match model.settings.equation {
            Equation::M1 => (0.25, false),
            // More nodes cannot help once they are closer than the core is thick.
            Equation::Dispersive if any(|shape| shape.spacing[1] > MIN_SPACING * shape.core.radius) => {
                (0.35, true)
            }
            Equation::Dispersive => (PI, false),
            _ => (0.5, false),
        };
        Warning::those_that_apply([
            (any(|shape| shape.core.radius * shape.peak_curvature() > 0.3), Warning::CoreNotSlender),
            (
                self.separation.tightest.gap < 1.25 && model.settings.equation != Equation::Regularized,
                Warning::CoresTouching,
            ),
            (self.separation.clearance < 0.5, Warning::FilamentsCloserThanNodes),
            (is_sparse && (0.5..1.25).contains(&self.separation.clearance), Warning::NodesTooSparseForStrain),
            (self.turn > sharpest, Warning::BendTooSharp),
            (self.is_unstable(model, dt), Warning::StepPastSchemeLimit),
        ])
    }
}

impl Model {
    /// The angular frequencies of the fastest and of the typical wave, by this equation's own sum on a straight
    /// filament.
    fn wave_rates(&self, p: usize, shape: &Shape) -> [f64; 2] {
        if let Some(law) = &shape.law {
            // The margin is for the damping, which adds to the fastest wave's rate.
            let rate =
                |phase: f64| (self.tubes[p].circulation * shape.rotation(law, phase)).abs() / (4.0 * PI);
            let [fastest, typical] = fastest_and_typical(shape, &rate);
            return [1.1 * fastest, typical];
        }
        let (spacing, kernel) = (shape.spacing[0], self.own_kernel(shape));
        let terms = (8.0 * shape.cutoff.max(3.0 * shape.spacing[1]) / spacing).clamp(64.0, 4000.0) as usize;
        let strength = |n: usize| kernel.map_or(0.0, |kernel| kernel.fraction(n as f64 * spacing));
        let mut strengths: Vec<_> = (1..=terms).map(strength).collect();
        self.nodes_within_cutoff(shape, spacing)
            .take(terms)
            .for_each(|(n, part)| strengths[n as usize - 1] -= part);
        let local = self.local_term(shape, spacing);
        let rate = |phase: f64| {
            let ([first, second], turn) = (self.settings.derivatives.gains(phase), DVec2::from_angle(phase));
            let (mut wave, mut sum) = (DVec2::X, local * second);
            for (n, strength) in (1u32..).map(f64::from).zip(&strengths) {
                wave = wave.rotate(turn);
                sum += 2.0 * strength * (first * n * wave.y - 1.0 + wave.x) / (n * n * n);
            }
            (self.tubes[p].circulation * sum).abs() / (4.0 * PI * spacing * spacing)
        };
        fastest_and_typical(shape, &rate)
    }
}

/// The frequencies of the fastest and of the typical wave, given the frequency as a function of the phase step.
fn fastest_and_typical(shape: &Shape, rate: &dyn Fn(f64) -> f64) -> [f64; 2] {
    // Below this size the waves are round-off.
    let (size, phase) = shape.wave;
    [
        (0..16).map(|n| rate(0.999 * PI * 0.75f64.powi(n))).fold(0.0, f64::max),
        if size > 1e-11 * shape.length { rate(phase) } else { 0.0 },
    ]
}
