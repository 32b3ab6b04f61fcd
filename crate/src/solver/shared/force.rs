//! The force on the bodies now, from its means over the steps so far.
//!
//! The vorticity next to a wall depends a little on the length of the steps. When that length drops, the vorticity
//! adjusts within a step or two, and the impulse of that adjustment over so short a time would read as a spike. So the
//! force follows its trend through a step that is much shorter than those before it.

use glam::DVec3;

use crate::formats::container::{CheckpointError, Reader, Writer};

/// A step's mean counts by its length over the usual one, to this power.
const DISTRUST: i32 = 8;

/// The part of the way by which the usual step moves towards a shorter one, in the time of a usual step.
const ADJUSTMENT: f64 = 0.7;

/// The force is infinite at an impulsive start, so it has no trend until so many steps are over.
const STARTING_STEPS: f64 = 2.0;

#[derive(Clone, Copy, Default)]
pub(crate) struct Force {
    /// Over the last step.
    pub mean: DVec3,
    /// Its rate of change.
    trend: DVec3,
    last_step: f64,
    usual_step: f64,
    /// Counted only up to the end of the start.
    steps: f64,
}

impl Force {
    /// At the end of the last step. Before the first there is none.
    pub fn now(&self) -> Option<DVec3> {
        (self.steps > 0.0).then(|| self.mean + 0.5 * self.last_step * self.trend)
    }

    /// Given the `measured` mean over a further step.
    pub fn after_step(&self, measured: DVec3, dt: f64) -> Self {
        let (interval, part) = (0.5 * (self.last_step + dt), (dt / self.usual_step).min(1.0));
        let expected = self.mean + interval * self.trend;
        let correction = part.powi(DISTRUST) * (measured - expected);
        Self {
            mean: expected + correction,
            trend: if self.steps < STARTING_STEPS { DVec3::ZERO } else { self.trend + correction / interval },
            last_step: dt,
            usual_step: dt.max(self.usual_step + ADJUSTMENT * part * (dt - self.usual_step)),
            steps: STARTING_STEPS.min(self.steps + 1.0),
        }
    }

    /// The same for a random walk, whose steps are mostly noise: a running mean over about a `duration`.
    pub fn after_random_step(&self, measured: DVec3, dt: f64, duration: f64) -> Self {
        Self { mean: self.mean.lerp(measured, (dt / duration).min(1.0)), steps: 1.0, ..Self::default() }
    }

    /// All but the mean, as the last array of a checkpoint.
    pub fn save_trend(&self, checkpoint: &mut Writer<'_>) {
        checkpoint.array(self.trend.to_array().into_iter().chain([
            self.last_step,
            self.usual_step,
            self.steps,
        ]));
    }

    /// A checkpoint need not have the trend.
    pub fn restore(mean: DVec3, has_stepped: bool, reader: &mut Reader<'_>) -> Result<Self, CheckpointError> {
        if reader.is_at_end() {
            return Ok(Self { mean, steps: f64::from(has_stepped), ..Self::default() });
        }
        let [x, y, z, last_step, usual_step, steps] = reader.numbers()?;
        Ok(Self { mean, trend: DVec3::new(x, y, z), last_step, usual_step, steps })
    }
}
