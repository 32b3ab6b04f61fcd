//! The time-stepping schemes (Margerit 2002 section II.B), and the search for a stop within a step.

use glam::DVec3;

use super::{Filaments, Flow, Rate, Unknowns, separation::STOP_TOLERANCE, stability::Stability};
use crate::{
    case::spec::Scheme,
    numerics::{ambient::Air, stepping::runge_kutta::RK4},
    solver::StepError,
};

/// The outcome of a step that is not yet accepted.
pub(super) struct Trial {
    pub dt: f64,
    pub flow: Flow,
    pub stability: Stability,
    /// The rates that a one-stage scheme used. Other schemes leave it empty.
    pub rates: Vec<Rate>,
}

impl Filaments {
    /// The unknowns, advanced by each set of rates times its interval of time.
    fn moved(&self, by: &[(f64, &[Rate])]) -> Vec<Unknowns> {
        let mut moved = self.flow.unknowns.clone();
        for (p, Unknowns { curve, age, air }) in moved.iter_mut().enumerate() {
            for (n, node) in curve.nodes.iter_mut().enumerate() {
                *node += by.iter().map(|(dt, rates)| *dt * rates[p].velocities[n]).sum::<DVec3>();
            }
            *age += by.iter().map(|(dt, rates)| dt * rates[p].stretch).sum::<f64>();
            if self.model.atmosphere().is_some() {
                *air = by.iter().fold(*air, |air, (dt, rates)| air + rates[p].air * *dt);
            }
        }
        moved
    }

    /// Takes a step of `dt` by the chosen scheme, and applies the filter.
    pub(super) fn try_step(&self, dt: f64) -> Result<Trial, StepError> {
        let mut rates = Vec::new();
        let mut unknowns = match self.model.settings.scheme {
            Scheme::Rk4 => self.runge_kutta(dt),
            Scheme::AdamsBashforth | Scheme::Euler => {
                rates = self.one_stage_rates(dt);
                self.one_stage(dt, &rates)
            }
            Scheme::Implicit => self.backward_euler(dt)?,
            Scheme::Replay => self.recorded(dt),
        };
        self.model.apply_filter(
            &mut unknowns,
            dt / self.model.fixed_dt.unwrap_or_else(|| self.stability.stable_dt(&self.model)),
        );
        Ok(Trial { rates, ..self.solve_and_check(unknowns, dt)? })
    }

    fn runge_kutta(&self, dt: f64) -> Vec<Unknowns> {
        let start = &self.flow.unknowns;
        let mut registers: Vec<_> =
            start.iter().map(|start| (vec![DVec3::ZERO; start.curve.nodes.len()], 0.0)).collect();
        let (mut unknowns, mut air_register) = (start.clone(), Air::default());
        for stage in RK4.stages(0.0, dt) {
            let new_rates = (!stage.is_first).then(|| self.model.solve(unknowns.clone()).rates);
            let rates = new_rates.as_ref().unwrap_or(&self.flow.rates);
            if self.model.atmosphere().is_some() {
                let air = start[0].air + stage.advance(&mut air_register, rates[0].air);
                unknowns.iter_mut().for_each(|unknowns| unknowns.air = air);
            }
            for (p, rate) in rates.iter().enumerate() {
                let (node_registers, age_register) = &mut registers[p];
                for (n, node) in unknowns[p].curve.nodes.iter_mut().enumerate() {
                    *node =
                        start[p].curve.nodes[n] + stage.advance(&mut node_registers[n], rate.velocities[n]);
                }
                unknowns[p].age = start[p].age + stage.advance(age_register, rate.stretch);
            }
        }
        unknowns
    }

    /// A step of Adams-Bashforth, or else of Euler, which also starts Adams-Bashforth.
    fn one_stage(&self, dt: f64, rates: &[Rate]) -> Vec<Unknowns> {
        match self.previous.as_ref().filter(|_| self.model.settings.scheme == Scheme::AdamsBashforth) {
            Some((earlier_dt, earlier)) => {
                let slope = 0.5 * dt * dt / earlier_dt;
                self.moved(&[(dt + slope, rates), (-slope, earlier)])
            }
            None => self.moved(&[(dt, rates)]),
        }
    }

    /// The rates for a one-stage step. With `in_place`, each filament sees the earlier ones at their new positions.
    fn one_stage_rates(&self, dt: f64) -> Vec<Rate> {
        let mut rates = self.flow.rates.clone();
        for p in (1..rates.len()).filter(|_| self.model.settings.in_place) {
            let mut partly = self.one_stage(dt, &rates);
            partly[p..].clone_from_slice(&self.flow.unknowns[p..]);
            rates[p] = self.model.rates(&partly, &self.flow.shapes).swap_remove(p);
        }
        rates
    }

    /// A backward Euler step, by fixed-point iteration.
    fn backward_euler(&self, dt: f64) -> Result<Vec<Unknowns>, StepError> {
        const ITERATIONS: usize = 200;
        let speed = |rates: &[Rate]| {
            rates.iter().flat_map(|rate| &rate.velocities).map(|velocity| velocity.length()).sum::<f64>()
        };
        let floor: f64 = self.flow.shapes.iter().map(|shape| 1e-13 * shape.length / dt).sum();
        let mut rates = self.flow.rates.clone();
        for _ in 0..ITERATIONS {
            let next = self.model.solve(self.moved(&[(dt, &rates)])).rates;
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
        Err(StepError::ImplicitStepDiverged { advised: self.stability.stable_dt(&self.model) })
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

    /// Finds the flow at the end of a step of `dt`, and fails if the step has blown up.
    pub(super) fn solve_and_check(&self, unknowns: Vec<Unknowns>, dt: f64) -> Result<Trial, StepError> {
        let flow = self.model.solve(unknowns);
        let stability = flow.is_finite().then(|| Stability::new(&self.model, &flow));
        self.stability.check_stability(&self.model, dt, stability.as_ref())?;
        stability
            .map(|stability| Trial { dt, flow, stability, rates: Vec::new() })
            .ok_or(StepError::FilamentsNotFinite)
    }

    /// Shortens a step that has gone past a stop until it ends on it, by the Illinois form of false position.
    pub(super) fn shorten_to_stop(&self, mut past: Trial) -> Result<Trial, StepError> {
        let (mut short, mut margins, mut last_was_past) =
            (0.0, [self.stability.separation.margin().min(1e3), past.stability.separation.margin()], None);
        for _ in 0..40 {
            if past.stability.separation.margin() >= -STOP_TOLERANCE
                || self.model.settings.scheme == Scheme::Replay
            {
                break;
            }
            let trial = self.try_step(short + (past.dt - short) * margins[0] / (margins[0] - margins[1]))?;
            let is_past = trial.stability.separation.stop().is_some();
            margins[usize::from(is_past)] = trial.stability.separation.margin();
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
