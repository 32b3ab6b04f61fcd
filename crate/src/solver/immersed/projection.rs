//! Finds the impulses that make the flow at the end of a step meet every body.
//!
//! Each body estimates its own correction, and the grid shows what that leaves: the effect of the other bodies, of a
//! ground and of the lattice. Anderson's method combines the rounds. One round is usually enough, since the step has had
//! the expected load already.

use glam::DVec3;

use super::{
    body::{Body, Plan},
    load::Load,
    transfer::PointForce,
};
use crate::solver::{StepError, Symptom};

/// Gives the fluid some impulses, and returns its velocity at some places.
pub(crate) type Fluid<'a> = dyn FnMut(&[PointForce], &[DVec3]) -> Vec<DVec3> + 'a;

/// The rounds end when the next correction is under this fraction of those before it: in a step, and at a sudden start.
const TOLERANCES: [f64; 2] = [0.25, 1e-3];

/// They also end when it is under this fraction of the expected impulse.
const NEGLIGIBLE: f64 = 0.02;

const MAX_ROUNDS: [usize; 2] = [8, 40];

pub(super) struct Projection {
    /// The whole correction of each body, and the last part of it, which the fluid has not had.
    pub corrections: Vec<Load>,
    pub owed: Vec<Load>,
    /// The slips that were measured last.
    pub slips: Vec<Vec<DVec3>>,
}

fn add(loads: &mut [Load], factor: f64, others: &[Load]) {
    loads.iter_mut().zip(others).for_each(|(load, other)| load.add(factor, other));
}

/// Gives the fluid the `first` impulses, and then corrects the plans.
pub(super) fn project(
    bodies: &[Body],
    plans: &[Plan],
    first: &[PointForce],
    viscosity: f64,
    fluid: &mut Fluid<'_>,
) -> Result<Projection, StepError> {
    let dot = |a: &[Load], b: &[Load]| (0..a.len()).map(|n| a[n].dot(&b[n], &bodies[n].shell)).sum::<f64>();
    let each = || bodies.iter().zip(plans);
    let mut places = Vec::new();
    for (Body { shell, .. }, plan) in each() {
        places.extend(
            shell.markers.iter().flat_map(|marker| shell.arms(marker)).map(|arm| plan.end.pose.place(arm)),
        );
    }
    let (expected, at_start) = (
        each().map(|(body, plan)| plan.impulse.dot(&plan.impulse, &body.shell)).sum::<f64>(),
        usize::from(plans[0].dt == 0.0),
    );
    let mut corrections: Vec<_> = bodies.iter().map(|body| Load::zero(&body.shell)).collect();
    // For each earlier round: the change that it made to the estimate, with a norm of 1, and that change plus its step.
    let mut history: Vec<[Vec<Load>; 2]> = Vec::new();
    let mut last: Option<[Vec<Load>; 2]> = None;
    let mut forces = first.to_vec();
    loop {
        let sampled = fluid(&forces, &places);
        let mut velocities = sampled.iter();
        let (mut estimate, mut slips) = (Vec::new(), Vec::new());
        for ((body, plan), correction) in each().zip(&corrections) {
            let impulse = plan.impulse.plus(1.0, correction);
            slips.push(body.slips(plan, &impulse, &mut velocities));
            estimate.push(body.correction(plan, &impulse, &slips[slips.len() - 1], viscosity));
        }
        let is_first = last.is_none();
        if let Some([before, mut moved]) = last {
            let mut change = estimate.clone();
            add(&mut change, -1.0, &before);
            add(&mut moved, 1.0, &change);
            for [earlier, with_step] in &history {
                let part = dot(&change, earlier);
                add(&mut change, -part, earlier);
                add(&mut moved, -part, with_step);
            }
            let scale = dot(&change, &change).sqrt().max(f64::MIN_POSITIVE).recip();
            history.push([change, moved].map(|loads| loads.iter().map(|load| load.times(scale)).collect()));
        }
        let mut step = estimate.clone();
        history.iter().for_each(|[change, with_step]| add(&mut step, -dot(&estimate, change), with_step));

        let (size, so_far) = (dot(&step, &step), dot(&corrections, &corrections));
        if !size.is_finite() {
            return Err(StepError::BlowUpAtWall(Symptom::NotFinite));
        }
        add(&mut corrections, 1.0, &step);
        let is_small = size <= TOLERANCES[at_start].powi(2) * so_far + NEGLIGIBLE.powi(2) * expected;
        if (is_small && !is_first) || size == 0.0 || history.len() >= MAX_ROUNDS[at_start] {
            return Ok(Projection { corrections, owed: step, slips });
        }
        forces.clear();
        each()
            .zip(&step)
            .for_each(|((body, plan), step)| step.forces(&body.shell, &plan.end.pose, &mut forces));
        last = Some([estimate, step]);
    }
}
