//! The end of a wake. An abrupt end would rock the whole flow each time that a vortex left, so the wake fades.

use std::f64::consts::FRAC_PI_2;

use glam::DVec3;

use crate::case::{spec::Face, start::Walls};

/// The fraction of the way from the bodies to the outflow over which the wake fades.
const FADE: f64 = 0.3;

#[derive(Clone, Copy)]
pub(crate) struct Outflow {
    pub face: Face,
    /// The length over which the wake fades.
    pub length: f64,
}

impl Outflow {
    pub fn of(walls: &Walls) -> Option<Self> {
        walls.outflow.map(|face| Self {
            face,
            length: FADE * (face.at - walls.bounds()[usize::from(face.high)][face.axis]).abs(),
        })
    }

    /// The fraction of the vorticity that is kept at a place along the face's axis, as the stream goes `travel` further.
    pub fn kept(&self, x: f64, travel: DVec3) -> f64 {
        let left = |ahead: f64| {
            if ahead >= self.length { 1.0 } else { libm::sin(FRAC_PI_2 * ahead / self.length).powi(2) }
        };
        let ahead = (x - self.face.at) * self.face.inward();
        if ahead > 0.0 { left(ahead) / left(ahead + travel[self.face.axis].abs()) } else { 0.0 }
    }
}
