//! When steps end, so that rows of diagnostics fall exactly on their times.

/// Times closer than this fraction of an interval count as equal.
const SLACK: f64 = 1e-9;

#[derive(Clone, Copy)]
pub(super) struct Schedule {
    pub end: f64,
    /// The time between rows.
    pub every: f64,
    /// The case's own step, if it fixes one.
    pub step: Option<f64>,
}

/// How many whole intervals have passed by `time`.
pub(super) fn intervals(time: f64, interval: f64) -> f64 {
    (time / interval + SLACK).floor()
}

impl Schedule {
    /// The time of the first row after `time`.
    pub fn next_row(&self, time: f64) -> f64 {
        let multiple = (intervals(time, self.every) + 1.0) * self.every;
        // Rounding to 15 digits makes 3 × 0.1 come out as 0.3, and not as 0.30000000000000004.
        let tidy = format!("{multiple:.14e}").parse().unwrap_or(multiple);
        if tidy < self.end - SLACK * self.every.min(self.end) { tidy } else { self.end }
    }

    /// When the step from `time` towards the next `row` ends. Automatic steps divide the interval evenly, so
    /// none is tiny.
    pub fn step_end(&self, time: f64, row: f64, stable_dt: f64) -> f64 {
        let steps = ((row - time) / self.step.unwrap_or(stable_dt) - 1e-6).ceil();
        if steps <= 1.0 { row } else { time + self.step.unwrap_or((row - time) / steps) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn times(schedule: Schedule, stable_dt: f64) -> Vec<f64> {
        let next = |&time: &f64| {
            (time < schedule.end).then(|| schedule.step_end(time, schedule.next_row(time), stable_dt))
        };
        std::iter::successors(Some(0.0), next).collect()
    }

    #[test]
    fn steps_land_on_every_row_and_on_the_end() {
        assert_eq!(
            times(Schedule { end: 0.45, every: 0.1, step: None }, f64::INFINITY),
            [0.0, 0.1, 0.2, 0.3, 0.4, 0.45]
        );
        assert_eq!(times(Schedule { end: 1.0, every: 1e12, step: None }, 0.3), [0.0, 0.25, 0.5, 0.75, 1.0]);
        assert_eq!(
            times(Schedule { end: 1.0, every: 0.5, step: Some(0.375) }, 0.01),
            [0.0, 0.375, 0.5, 0.875, 1.0]
        );
    }

    #[test]
    fn rounding_adds_no_step() {
        assert_eq!(times(Schedule { end: 7.0, every: 0.7, step: Some(0.001) }, 1.0).len(), 7001);
        assert_eq!(times(Schedule { end: 1.0, every: 1.0 / 3.0, step: None }, 1.0).len(), 4);
    }
}
