//! The motion of the straight vortices, which may be steady or periodic.

use std::f64::consts::TAU;

use glam::DVec2;

use super::Wake;
use crate::numerics::stepping::runge_kutta::RK4;

/// The straight vortices never return to their starting arrangement.
#[derive(Clone, Copy, Debug, thiserror::Error)]
#[error("the vortices are neither steady nor on a closed orbit, so they have no modes; run the case instead")]
pub(crate) struct NotPeriodic;

/// Vortices count as steady if they move apart at less than this fraction of their speed. Published steady wakes give
/// their circulations to only one or two digits.
const STEADY_TOLERANCE: f64 = 0.01;

/// An orbit counts as closed if it returns within this fraction of the wake's width.
const ORBIT_TOLERANCE: f64 = 1e-3;

/// The search for a period ends after this many steps, which is about a hundred turns of the closest pair.
const MAX_STEPS: usize = 10_000;

/// Positions or velocities, less their mean.
fn relative(vectors: &[DVec2]) -> Vec<DVec2> {
    let mean = vectors.iter().sum::<DVec2>() / vectors.len() as f64;
    vectors.iter().map(|vector| vector - mean).collect()
}

fn largest(vectors: impl IntoIterator<Item = DVec2>) -> f64 {
    vectors.into_iter().map(DVec2::length).fold(0.0, f64::max)
}

impl Wake {
    /// The positions after one RK4 step.
    pub(super) fn moved(&self, positions: &[DVec2], dt: f64) -> Vec<DVec2> {
        let (mut moved, mut registers) = (positions.to_vec(), vec![DVec2::ZERO; positions.len()]);
        for stage in RK4.stages(0.0, dt) {
            for (n, velocity) in self.velocities(&moved).into_iter().enumerate() {
                moved[n] = positions[n] + stage.advance(&mut registers[n], velocity);
            }
        }
        moved
    }

    /// The largest strain that a vortex feels from the others.
    pub(super) fn strain(&self, positions: &[DVec2]) -> f64 {
        let on = |p| {
            self.neighbours(positions, p)
                .map(|other| other.circulation.abs() / (TAU * other.offset.length_squared()))
                .sum()
        };
        (0..positions.len()).map(on).fold(0.0, f64::max)
    }

    pub(super) fn orbit_step(&self, positions: &[DVec2]) -> f64 {
        0.05 / self.strain(positions)
    }

    /// The greatest distance between two vortices, images included.
    pub(super) fn width(&self) -> f64 {
        let positions = self.positions();
        (0..positions.len())
            .map(|p| largest(self.neighbours(&positions, p).map(|other| other.offset)))
            .fold(0.0, f64::max)
    }

    /// The time after which the vortices have the same arrangement again, apart from a shift. Steady ones have none.
    pub(super) fn period(&self) -> Result<Option<f64>, NotPeriodic> {
        let mut positions = self.positions();
        let velocities = self.velocities(&positions);
        let (start, directions) = (relative(&positions), relative(&velocities));
        let sinking =
            self.ground.map_or(0.0, |_| largest(velocities.iter().map(|velocity| velocity * DVec2::Y)));
        if largest(directions.iter().copied()).max(sinking)
            <= STEADY_TOLERANCE * largest(velocities) + 1e-12 * self.width() * self.strain(&positions)
        {
            return Ok(None);
        }
        let gaps = |positions: &[DVec2]| {
            relative(positions).into_iter().zip(&start).map(|(now, then)| now - then).collect::<Vec<_>>()
        };
        // This turns from negative to positive as the vortices pass their starting arrangement.
        let progress = |positions: &[DVec2]| {
            gaps(positions).iter().zip(&directions).map(|(gap, direction)| gap.dot(*direction)).sum::<f64>()
        };
        let mut time = 0.0;
        for _ in 0..MAX_STEPS {
            let dt = self.orbit_step(&positions);
            let next = self.moved(&positions, dt);
            let (before, after) = (progress(&positions), progress(&next));
            if time > 0.0 && before < 0.0 && after >= 0.0 {
                let part = dt * before / (before - after);
                let back = self.moved(&positions, part);
                let sunk = self.ground.map_or(0.0, |_| (back[0].y - self.lines[0].position.y).abs());
                if largest(gaps(&back)).max(sunk) < ORBIT_TOLERANCE * self.width() {
                    return Ok(Some(time + part));
                }
            }
            (positions, time) = (next, time + dt);
        }
        Err(NotPeriodic)
    }
}
