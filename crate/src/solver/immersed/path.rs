//! Where a body goes: by its formulas, by its own momentum, and where a user drags it.

use glam::{DQuat, DVec3};

use crate::{
    case::start::Motion,
    numerics::geometry::rigid::{Pose, Spatial},
};

/// The part of a body's motion that no formula gives.
#[derive(Clone, Copy, Default)]
pub(super) struct Coordinates {
    pub displacement: Spatial,
    pub velocity: Spatial,
    pub drag: Option<Drag>,
}

/// A body follows a target along the axes in which it is not free, and along all of them while it is held.
#[derive(Clone, Copy, Default)]
pub(super) struct Drag {
    pub target: DVec3,
    pub top_speed: f64,
    pub is_held: bool,
}

impl Drag {
    /// The position and the velocity after a `time`. The approach is critically damped, and takes about a `distance`.
    fn follow(&self, mut position: DVec3, mut velocity: DVec3, distance: f64, time: f64) -> (DVec3, DVec3) {
        const SUBSTEPS: f64 = 8.0;
        let (rate, dt) = (self.top_speed / distance, time / SUBSTEPS);
        for _ in 0..SUBSTEPS as usize {
            position += 0.5 * dt * velocity;
            let wanted = (rate * (self.target - position)).clamp_length_max(self.top_speed);
            velocity = wanted.lerp(velocity, libm::exp(-4.0 * rate * dt));
            position += 0.5 * dt * velocity;
        }
        (position, velocity)
    }
}

impl Coordinates {
    pub fn at_start(motion: &Motion) -> Self {
        let of = |dynamics: &crate::case::start::Dynamics| Self {
            displacement: dynamics.displacement,
            velocity: dynamics.velocity,
            drag: None,
        };
        motion.dynamics.as_ref().map(of).unwrap_or_default()
    }

    /// The directions in which the flow now moves the body.
    pub fn free(&self, motion: &Motion) -> Vec<Spatial> {
        let is_held = self.drag.is_some_and(|drag| drag.is_held);
        let ways = motion.dynamics.iter().flat_map(|dynamics| &dynamics.free).copied();
        ways.filter(|way| !is_held || way.linear == DVec3::ZERO).collect()
    }

    /// The coordinates a `time` later, if the free ones have this constant `acceleration`.
    pub fn after(&self, motion: &Motion, acceleration: Spatial, time: f64) -> Self {
        let ways = self.free(motion);
        let free_part =
            |vector: Spatial| ways.iter().fold(Spatial::ZERO, |part, &way| part + way * way.dot(vector));
        let velocity = self.velocity + free_part(acceleration) * time;
        let travel = (self.velocity + velocity) * (0.5 * time);
        let mut next = Self { displacement: self.displacement + travel, velocity, ..*self };
        if ways.iter().filter(|way| way.linear == DVec3::ZERO).count() > 1 {
            let [turn, before] = [travel, self.displacement].map(|by| DQuat::from_scaled_axis(by.angular));
            let rotation = turn * before;
            next.displacement.angular = (rotation * rotation.w.signum()).to_scaled_axis();
        }
        if let Some(drag) = self.drag {
            let led = 1.0 - ways.iter().map(|way| way.linear).sum::<DVec3>();
            let target = drag.target * led + self.displacement.linear * (1.0 - led);
            let (position, velocity) = Drag { target, ..drag }.follow(
                self.displacement.linear,
                self.velocity.linear * led,
                motion.radius,
                time,
            );
            next.displacement.linear += (position - next.displacement.linear) * led;
            next.velocity.linear += (velocity - next.velocity.linear) * led;
        }
        next
    }

    /// The body's whole displacement and velocity at the `time` of these coordinates.
    pub fn at(&self, motion: &Motion, time: f64) -> Kinematics {
        let displacement = motion.displacement(time) + self.displacement;
        Kinematics {
            displacement,
            pose: Pose::new(motion.pivot, displacement),
            velocity: motion.velocity(time) + self.velocity,
        }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Kinematics {
    pub displacement: Spatial,
    pub pose: Pose,
    /// That of the pivot, and the spin.
    pub velocity: Spatial,
}
