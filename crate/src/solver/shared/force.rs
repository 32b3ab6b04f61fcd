//! The present force on the bodies, extrapolated from its mean over each step so far.
//!
//! The vorticity next to a wall depends a little on the length of the steps. When that length drops, the vorticity
//! adjusts within a step or two, and the impulse of that adjustment over so short a time would read as a spike. So the
//! force follows its trend through a step that is much shorter than those before it.

use glam::DVec3;

use crate::formats::container::{CheckpointError, Reader, Writer};

/// The weight of a step's measured force is the ratio of its length to the usual one, raised to this power.
const SHORT_STEP_EXPONENT: i32 = 8;

/// The fraction of the way that the usual step moves towards a shorter one, in the time of one usual step.
const USUAL_STEP_RELAXATION: f64 = 0.7;

/// The force is infinite at an impulsive start, so it has no trend until this many steps are over.
const STARTING_STEPS: f64 = 2.0;

#[derive(Clone, Copy, Default)]
pub(crate) struct Force {
    /// The mean force over the last step.
    pub mean: DVec3,
    /// The rate of change of that mean.
    trend: DVec3,
    pub last_step: f64,
    usual_step: f64,
    /// The steps taken, counted only up to [`STARTING_STEPS`].
    steps: f64,
    /// How long the mean has followed its trend unchecked. An error that is then found has grown over all that time.
    unchecked: f64,
}

impl Force {
    /// The force at the end of the last step. There is none before the first step.
    pub fn now(&self) -> Option<DVec3> {
        (self.steps > 0.0).then(|| self.mean + 0.5 * self.last_step * self.trend)
    }

    /// The length of a step as a fraction of the usual one, up to 1.
    pub fn fraction_of_usual(&self, dt: f64) -> f64 {
        (dt / self.usual_step).min(1.0)
    }

    /// The state after a further step, over which the mean force was `measured`.
    pub fn after_step(&self, measured: DVec3, dt: f64) -> Self {
        let (interval, ratio) = (0.5 * (self.last_step + dt), self.fraction_of_usual(dt));
        let expected = self.mean + interval * self.trend;
        let (weight, span) = (ratio.powi(SHORT_STEP_EXPONENT), self.unchecked + interval);
        let correction = weight * (measured - expected);
        Self {
            mean: expected + correction,
            trend: if self.steps < STARTING_STEPS { DVec3::ZERO } else { self.trend + correction / span },
            last_step: dt,
            usual_step: dt.max(self.usual_step + USUAL_STEP_RELAXATION * ratio * (dt - self.usual_step)),
            steps: STARTING_STEPS.min(self.steps + 1.0),
            unchecked: (1.0 - weight) * span,
        }
    }

    /// The state after a step of a random walk, whose force is mostly noise: a running mean over about a `duration`.
    pub fn after_random_step(&self, measured: DVec3, dt: f64, duration: f64) -> Self {
        Self { mean: self.mean.lerp(measured, (dt / duration).min(1.0)), steps: 1.0, ..Self::default() }
    }

    /// Every number of the state.
    pub fn numbers(&mut self) -> impl Iterator<Item = &mut f64> {
        let vectors = [&mut self.mean, &mut self.trend].into_iter().flat_map(|vector| vector.as_mut());
        vectors.chain([&mut self.last_step, &mut self.usual_step, &mut self.steps, &mut self.unchecked])
    }

    /// Writes everything but the mean. Only the bodies' own forces may follow this in a checkpoint.
    pub fn save_trend(&self, checkpoint: &mut Writer<'_>) {
        checkpoint.array(self.trend.to_array().into_iter().chain([
            self.last_step,
            self.usual_step,
            self.steps,
            self.unchecked,
        ]));
    }

    /// Reads what [`Self::save_trend`] wrote. Checkpoints of format 1 end before it, and those of format 2 lack its last number.
    pub fn restore(mean: DVec3, has_stepped: bool, reader: &mut Reader<'_>) -> Result<Self, CheckpointError> {
        if reader.is_at_end() {
            return Ok(Self { mean, steps: f64::from(has_stepped), ..Self::default() });
        }
        let numbers = reader.array::<f64>()?;
        let (&[x, y, z, last_step, usual_step, steps], rest) =
            numbers.split_first_chunk().ok_or(CheckpointError::Damaged)?;
        let unchecked = rest.first().copied().unwrap_or(0.0);
        Ok(Self { mean, trend: DVec3::new(x, y, z), last_step, usual_step, steps, unchecked })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::arithmetic::random::uniform;

    #[test]
    fn noise_is_not_amplified_however_the_steps_alternate() {
        for (short, run) in
            [0.05, 0.5, 0.67, 0.8].into_iter().flat_map(|short| (1..8).map(move |run| (short, run)))
        {
            let mut force = Force::default();
            for n in 0..400 {
                let dt = if n % (run + 1) == 0 { 1.0 } else { short };
                force = force.after_step(DVec3::X * uniform(1, &[n]), dt);
                assert!(force.now().unwrap().x.abs() < 10.0, "{short} {run}");
            }
        }
    }
}
