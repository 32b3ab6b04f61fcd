//! Stops a step that would take a body into another, into the ground, or to no place at all.

use super::{ImmersedBodies, body::Body};
use crate::{case::start::MIN_HEIGHT, solver::StepError};

/// Bodies are in contact when the gap between them is under this many cells.
const MIN_GAP: f64 = 1.0;

impl ImmersedBodies {
    pub(super) fn check_path(&self) -> Result<(), StepError> {
        let (gap, index) = (MIN_GAP * self.spacing, |body: &Body| body.shell.solids[0].0);
        let moves: Vec<_> = self.each().map(|(body, state)| body.moves(state)).collect();
        if !moves.contains(&true) {
            return Ok(());
        }
        let ends = self.bodies.iter().zip(&self.plans);
        let ends: Vec<_> = ends.map(|(body, plan)| (body, &plan.end, body.bounds(&plan.end))).collect();
        for (n, &(body, end, [min, max])) in ends.iter().enumerate().filter(|&(n, _)| moves[n]) {
            if !(end.displacement + end.velocity).to_array().iter().all(|value| value.is_finite()) {
                return Err(StepError::MotionNotFinite { body: index(body) });
            }
            if self
                .ground
                .is_some_and(|ground| min[ground.axis] - ground.at < (1.0 - 1e-6) * MIN_HEIGHT * self.spacing)
            {
                return Err(StepError::ContactWithGround { body: index(body) });
            }
            for (m, &(other, its_end, [low, high])) in ends.iter().enumerate() {
                let is_near = m != n && (low - max).max(min - high).max_element() < 2.0 * gap;
                // Either may hold the other.
                let touches = [(body, end, other, its_end), (other, its_end, body, end)]
                    .into_iter()
                    .filter(|_| is_near)
                    .any(|(a, at, b, its)| {
                        a.shell.panels.iter().any(|panel| {
                            b.shell.reaches(its.pose.arm(at.pose.place(panel.arm)), (1.0 - 1e-2) * gap)
                        })
                    });
                if touches {
                    let [a, b] = [body, other].map(index);
                    return Err(StepError::Contact { bodies: [a.min(b), a.max(b)] });
                }
            }
        }
        Ok(())
    }
}
