//! The time-stepping schemes (Margerit 2002 section II.B), and the search for a stop within a step.

use super::{Filaments, Flow, Rate, Unknowns, contact::STOP_TOLERANCE, health::Health};
use crate::{case::spec::Scheme, solver::StepError};

/// The outcome of a step that is not yet accepted.
pub(super) struct Trial {
    pub dt: f64,
    pub flow: Flow,
    pub health: Health,
    /// The rates that a one-stage scheme moved by.
    pub rates: Vec<Rate>,
}

impl Filaments {
    /// The unknowns, moved by each of the rates for its time.
    fn moved(&self, by: &[(f64, &[Rate])]) -> Vec<Unknowns> {
        let mut moved = self.flow.unknowns.clone();
        for (p, Unknowns { curve, age }) in moved.iter_mut().enumerate() {
            for (n, node) in curve.nodes.iter_mut().enumerate() {
                *node += by.iter().map(|(dt, rates)| *dt * rates[p].velocities[n]).sum::<glam::DVec3>();
            }
            *age += by.iter().map(|(dt, rates)| dt * rates[p].stretch).sum::<f64>();
        }
        moved
    }

    pub(super) fn attempt(&self, dt: f64) -> Result<Trial, StepError> {
        let mut rates = Vec::new();
        let mut unknowns = match self.model.scheme {
            Scheme::Rk4 => self.runge_kutta(dt),
            Scheme::AdamsBashforth | Scheme::Euler => {
                rates = self.one_stage_rates(dt);
                self.one_stage(dt, &rates)
            }
            Scheme::Implicit => self.backward_euler(dt)?,
            Scheme::Replay => self.recorded(dt),
        };
        self.model.smooth(
            &mut unknowns,
            dt / self.model.step.unwrap_or_else(|| self.health.stable_dt(&self.model)),
        );
        Ok(Trial { rates, ..self.judge(unknowns, dt)? })
    }

    fn runge_kutta(&self, dt: f64) -> Vec<Unknowns> {
        let rates_after = |dt: f64, rates: &[Rate]| self.model.flow(self.moved(&[(dt, rates)])).rates;
        let first = &self.flow.rates[..];
        let second = rates_after(0.5 * dt, first);
        let third = rates_after(0.5 * dt, &second);
        let fourth = rates_after(dt, &third);
        self.moved(&[(dt / 6.0, first), (dt / 3.0, &second), (dt / 3.0, &third), (dt / 6.0, &fourth)])
    }

    /// Adams-Bashforth's step, or else Euler's, which also starts it.
    fn one_stage(&self, dt: f64, rates: &[Rate]) -> Vec<Unknowns> {
        match self.previous.as_ref().filter(|_| self.model.scheme == Scheme::AdamsBashforth) {
            Some((earlier_dt, earlier)) => {
                let slope = 0.5 * dt * dt / earlier_dt;
                self.moved(&[(dt + slope, rates), (-slope, earlier)])
            }
            None => self.moved(&[(dt, rates)]),
        }
    }

    /// In place, each filament sees those before it where they have already moved to.
    fn one_stage_rates(&self, dt: f64) -> Vec<Rate> {
        let mut rates = self.flow.rates.clone();
        for p in (1..rates.len()).filter(|_| self.model.in_place) {
            let mut partly = self.one_stage(dt, &rates);
            partly[p..].clone_from_slice(&self.flow.unknowns[p..]);
            rates[p] = self.model.rates(&partly, &self.flow.shapes).swap_remove(p);
        }
        rates
    }

    /// By fixed-point iteration.
    fn backward_euler(&self, dt: f64) -> Result<Vec<Unknowns>, StepError> {
        const ITERATIONS: usize = 200;
        let speed = |rates: &[Rate]| {
            rates.iter().flat_map(|rate| &rate.velocities).map(|velocity| velocity.length()).sum::<f64>()
        };
        let floor: f64 = self.flow.shapes.iter().map(|shape| 1e-13 * shape.length / dt).sum();
        let mut rates = self.flow.rates.clone();
        for _ in 0..ITERATIONS {
            let next = self.model.flow(self.moved(&[(dt, &rates)])).rates;
            let change: f64 = next
                .iter()
                .zip(&rates)
                .flat_map(|(a, b)| a.velocities.iter().zip(&b.velocities))
                .map(|(a, b)| a.distance(*b))
                .sum();
            if change <= 1e-9 * speed(&next) + floor {
                return Ok(self.moved(&[(dt, &next)]));
            }
            if !change.is_finite() {
                break;
            }
            rates = next;
        }
        Err(StepError::ImplicitStepDiverged { advised: self.health.stable_dt(&self.model) })
    }

    /// The recorded frame that is nearest to the step's end.
    fn recorded(&self, dt: f64) -> Vec<Unknowns> {
        let mut unknowns = self.moved(&[(dt, &self.flow.rates)]);
        if let Some((interval, frames)) = &self.model.recording {
            let frame = &frames[(((self.time + dt) / interval).round() as usize).min(frames.len() - 1)];
            unknowns.iter_mut().zip(frame).for_each(|(unknowns, curve)| {
                unknowns.curve.nodes = curve.refined(unknowns.curve.nodes.len()).nodes
            });
        }
        unknowns
    }

    pub(super) fn judge(&self, unknowns: Vec<Unknowns>, dt: f64) -> Result<Trial, StepError> {
        let flow = self.model.flow(unknowns);
        let health = flow.is_finite().then(|| Health::new(&self.model, &flow));
        self.health.check_stability(&self.model, dt, health.as_ref())?;
        health
            .map(|health| Trial { dt, flow, health, rates: Vec::new() })
            .ok_or(StepError::FilamentsNotFinite)
    }

    /// Shortens a step that has gone past a stop until it ends on it, by the Illinois form of false position.
    pub(super) fn until_stop(&self, mut past: Trial) -> Result<Trial, StepError> {
        let (mut short, mut margins, mut last_was_past) =
            (0.0, [self.health.contact.margin().min(1e3), past.health.contact.margin()], None);
        for _ in 0..40 {
            if past.health.contact.margin() >= -STOP_TOLERANCE || self.model.scheme == Scheme::Replay {
                break;
            }
            let trial = self.attempt(short + (past.dt - short) * margins[0] / (margins[0] - margins[1]))?;
            let is_past = trial.health.contact.stop().is_some();
            margins[usize::from(is_past)] = trial.health.contact.margin();
            if last_was_past.replace(is_past) == Some(is_past) {
                margins[usize::from(!is_past)] *= 0.5;
            }
            if is_past { past = trial } else { short = trial.dt }
        }
        Ok(past)
    }
}

impl Flow {
    pub(super) fn is_finite(&self) -> bool {
        self.shapes.iter().all(|shape| shape.core.radius.is_finite())
            && self
                .rates
                .iter()
                .flat_map(|rate| &rate.velocities)
                .all(|velocity| velocity.length_squared().is_finite())
    }
}
