//! The wake beyond the outflow.
//!
//! A wake that just ended would draw fluid towards its end, and would lose the downwash of the vortices that left. At 25
//! diameters that is half a percent of the stream. So what fades from the grid drifts on as a few multipoles, and their
//! velocity at the bodies is added to the freestream.

use std::f64::consts::TAU;

use glam::{DMat3, DVec3};

/// Neighbours are merged when they are closer than this fraction of their distance from the bodies.
const MERGING: f64 = 0.02;

/// Some vorticity, by its integral and its first moments about a place.
#[derive(Clone, Copy)]
pub(crate) struct Multipole {
    pub place: DVec3,
    pub strength: DVec3,
    /// Column a is ∫ (x - place)ₐ ω.
    pub moments: DMat3,
}

impl Multipole {
    pub fn empty(place: DVec3) -> Self {
        Self { place, strength: DVec3::ZERO, moments: DMat3::ZERO }
    }

    pub fn add_vortex(&mut self, place: DVec3, strength: DVec3) {
        let offset = place - self.place;
        self.strength += strength;
        self.moments += DMat3::from_cols(offset.x * strength, offset.y * strength, offset.z * strength);
    }

    pub fn merged(mut self, other: Self) -> Self {
        self.add_vortex(other.place, other.strength);
        self.moments += other.moments;
        self
    }

    /// The Biot-Savart law to first order in the offsets, for a point that is further away than the `core`.
    fn velocity(&self, point: DVec3, dimensions: usize, core: f64) -> DVec3 {
        let offset = point - self.place;
        let square = offset.length_squared().max(core * core);
        let turning: DVec3 = (0..3).map(|a| self.moments.col(a).cross(DVec3::AXES[a])).sum();
        let sum =
            (self.strength + dimensions as f64 / square * (self.moments * offset)).cross(offset) - turning;
        sum / (TAU * square * if dimensions == 2 { 1.0 } else { 2.0 * square.sqrt() })
    }

    pub(super) fn numbers(&mut self) -> impl Iterator<Item = &mut f64> {
        let vectors = [&mut self.place, &mut self.strength].into_iter().flat_map(|vector| vector.as_mut());
        vectors.chain(self.moments.as_mut())
    }
}

/// The oldest part comes first.
#[derive(Clone, Default)]
pub(super) struct FarWake(pub Vec<Multipole>);

impl FarWake {
    /// Carries the wake on by a `drift`, and adds what has just `faded` behind the bodies, which are at `centre`.
    pub fn advance(&mut self, drift: DVec3, faded: Multipole, centre: DVec3) {
        self.0.iter_mut().for_each(|part| part.place += drift);
        self.0.push(faded);
        self.0.dedup_by(|newer, older| {
            let is_close = newer.place.distance(older.place) < MERGING * newer.place.distance(centre);
            if is_close {
                *older = older.merged(*newer);
            }
            is_close
        });
    }

    pub fn velocity(&self, point: DVec3, dimensions: usize, core: f64) -> DVec3 {
        self.0.iter().map(|part| part.velocity(point, dimensions, core)).sum()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_steady_wake_acts_as_a_source_where_it_starts() {
        // Two sheets of strength ±1 at y = ±0.25 have a deficit of 0.5.
        let mut wake = FarWake::default();
        for _ in 0..20_000 {
            let mut faded = Multipole::empty(20.05 * DVec3::X);
            [-1.0, 1.0].into_iter().for_each(|side| {
                faded.add_vortex(DVec3::new(20.05, 0.25 * side, 0.0), -0.1 * side * DVec3::Z)
            });
            wake.advance(0.1 * DVec3::X, faded, DVec3::ZERO);
        }
        let exact = -0.5 / TAU * (1.0 / 20.0 - 1.0 / 2020.0) * DVec3::X;
        assert!(
            wake.velocity(DVec3::ZERO, 2, 0.0).distance(exact) < 2.0 * MERGING * exact.length()
                && wake.0.len() < 500
        );
    }
}
