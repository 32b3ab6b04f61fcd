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
    last_step: f64,
    usual_step: f64,
    /// The steps taken, counted only up to [`STARTING_STEPS`].
    steps: f64,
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
        let correction = ratio.powi(SHORT_STEP_EXPONENT) * (measured - expected);
        Self {
            mean: expected + correction,
            trend: if self.steps < STARTING_STEPS { DVec3::ZERO } else { self.trend + correction / interval },
            last_step: dt,
            usual_step: dt.max(self.usual_step + USUAL_STEP_RELAXATION * ratio * (dt - self.usual_step)),
            steps: STARTING_STEPS.min(self.steps + 1.0),
        }
    }

    /// The state after a step of a random walk, whose force is mostly noise: a running mean over about a `duration`.
    pub fn after_random_step(&self, measured: DVec3, dt: f64, duration: f64) -> Self {
        Self { mean: self.mean.lerp(measured, (dt / duration).min(1.0)), steps: 1.0, ..Self::default() }
    }

    /// Every number of the state.
    pub fn numbers(&mut self) -> impl Iterator<Item = &mut f64> {
        let vectors = [&mut self.mean, &mut self.trend].into_iter().flat_map(|vector| vector.as_mut());
        vectors.chain([&mut self.last_step, &mut self.usual_step, &mut self.steps])
    }

    /// Writes everything but the mean. Only the bodies' own forces may follow this in a checkpoint.
    pub fn save_trend(&self, checkpoint: &mut Writer<'_>) {
        checkpoint.array(self.trend.to_array().into_iter().chain([
            self.last_step,
            self.usual_step,
            self.steps,
        ]));
    }

    /// Reads what [`Self::save_trend`] wrote. Older checkpoints end before it.
    pub fn restore(mean: DVec3, has_stepped: bool, reader: &mut Reader<'_>) -> Result<Self, CheckpointError> {
        if reader.is_at_end() {
            return Ok(Self { mean, steps: f64::from(has_stepped), ..Self::default() });
        }
        let [x, y, z, last_step, usual_step, steps] = reader.numbers()?;
        Ok(Self { mean, trend: DVec3::new(x, y, z), last_step, usual_step, steps })
    }
}
