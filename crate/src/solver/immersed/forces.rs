//! The force and the moment on each body, and their columns.

use glam::DVec3;

use super::{
    ImmersedBodies,
    body::{Body, Plan},
    load::Load,
};
use crate::{
    column::{Quantity, Stress},
    numerics::geometry::rigid::Spatial,
    solver::{
        Columns, MISSING,
        shared::{force::Force, integrals::forces},
    },
};

/// A marker is at a joint if it is within this many cells of another solid.
const JOINT: f64 = 1.5;

/// The forces of the pressure and of the friction on all the bodies together. Then, for each body in the case's order,
/// those two forces and their two moments about its pivot.
#[derive(Clone)]
pub(super) struct Forces(pub Vec<Force>);

impl Forces {
    pub fn new(bodies: usize) -> Self {
        Self(vec![Force::default(); 2 + 4 * bodies])
    }

    pub fn fraction_of_usual(&self, dt: f64) -> f64 {
        self.0[0].fraction_of_usual(dt)
    }

    /// Takes in a step in which the bodies gave these `impulses`.
    pub fn record(&mut self, bodies: &[Body], plans: &[Plan], impulses: &[Load]) {
        let (mut measured, dt) = (vec![DVec3::ZERO; self.0.len()], plans[0].dt);
        for ((body, plan), impulse) in bodies.iter().zip(plans).zip(impulses) {
            for (solid, [mut pressure, friction]) in
                body.fluid_impulses(plan, impulse).into_iter().enumerate()
            {
                measured[0] += pressure.linear;
                measured[1] += friction.linear;
                pressure += body.joint_impulse(solid, impulse).rotated(&plan.middle.pose.rotation);
                let arm = plan.middle.pose.rotation * (body.parts[solid].pivot - body.shell.motion.pivot);
                let [moment, of_friction] =
                    [pressure, friction].map(|part| part.angular - arm.cross(part.linear));
                measured[2 + 4 * body.shell.solids[solid].0..][..4].copy_from_slice(&[
                    pressure.linear,
                    friction.linear,
                    moment,
                    of_friction,
                ]);
            }
        }
        self.0
            .iter_mut()
            .zip(measured)
            .for_each(|(force, impulse)| *force = force.after_step(impulse / dt, dt));
    }
}

impl Body {
    /// The markers of each solid that lie where it joins another.
    pub(super) fn joints(shell: &super::shell::Shell, spacing: f64) -> Vec<usize> {
        let is_joint = |&n: &usize| {
            let (marker, solids) = (&shell.markers[n], shell.solids.iter().enumerate());
            solids
                .filter(|&(solid, _)| solid != marker.solid)
                .any(|(_, (_, other))| other.reaches(shell.motion.pivot + marker.arm, JOINT * spacing))
        };
        (0..shell.markers.len()).filter(is_joint).collect()
    }

    /// What a solid that is joined to others gains when its pressure is taken relative to the mean at its joints.
    fn joint_impulse(&self, solid: usize, impulse: &Load) -> Spatial {
        let markers =
            self.joints.iter().map(|&n| &self.shell.markers[n]).filter(|marker| marker.solid == solid);
        let (sum, area) = markers.fold((0.0, 0.0), |(sum, area), marker| {
            (sum + marker.area * impulse.pressure[marker.panel], area + marker.area)
        });
        let own = self.shell.markers.iter().filter(|marker| area > 0.0 && marker.solid == solid);
        own.fold(Spatial::ZERO, |total, marker| {
            total + Spatial::of_force(sum / area * marker.area * marker.normal, marker.arm)
        })
    }
}

impl ImmersedBodies {
    pub fn columns(&self) -> Columns {
        let (dimensions, values) = (self.dimensions, &self.state.forces.0);
        // A rotation in a plane is about z, which the names leave out.
        let rotations =
            || (3 - (2 * dimensions - 3)..3).map(|axis| (axis, (dimensions == 3).then_some(axis)));
        // Each is the whole, the pressure's part and the friction's.
        let parts = |first: usize, is_wet: bool| {
            let pair = values[first].now().zip(values[first + 1].now()).filter(|_| is_wet);
            pair.map(|(pressure, friction)| [pressure + friction, pressure, friction])
        };
        let value = |parts: Option<[DVec3; 3]>, stress: Stress, axis: usize| {
            parts.map_or(MISSING, |parts| parts[stress as usize][axis])
        };
        let of_force = |body: Option<usize>, parts: Option<[DVec3; 3]>, reference| {
            let mut columns = forces(body, dimensions, parts.map(|[whole, ..]| whole), reference);
            for stress in [Stress::Pressure, Stress::Friction] {
                columns.extend(
                    (0..dimensions)
                        .map(|axis| (Quantity::Force { stress, axis }.of(body), value(parts, stress, axis))),
                );
            }
            columns
        };
        let mut each = vec![Columns::new(); self.walls.bodies.len()];
        for (body, now) in self.placed() {
            for (solid, (&(index, _), part)) in body.shell.solids.iter().zip(&body.parts).enumerate() {
                // A body that others cover has no force.
                let (own, is_wet) =
                    (Some(index), body.shell.markers.iter().any(|marker| marker.solid == solid));
                let reference = self
                    .walls
                    .reference
                    .zip(self.walls.references.get(index))
                    .map(|((drag, _), scales)| (drag, scales.force()));
                let (columns, moments) = (&mut each[index], parts(4 + 4 * index, is_wet));
                *columns = of_force(own, parts(2 + 4 * index, is_wet), reference);
                for stress in Stress::ALL {
                    columns.extend(rotations().map(|(n, axis)| {
                        (Quantity::Moment { stress, axis }.of(own), value(moments, stress, n))
                    }));
                }
                let shift = now.displacement.linear
                    + (now.pose.rotation - glam::DMat3::IDENTITY) * (part.pivot - body.shell.motion.pivot);
                columns.extend(
                    (0..dimensions).map(|axis| (Quantity::Displacement { axis }.of(own), shift[axis])),
                );
                columns.extend(rotations().map(|(n, axis)| {
                    (Quantity::Angle { axis }.of(own), now.displacement.angular[n].to_degrees())
                }));
            }
        }
        [of_force(None, parts(0, true), self.walls.reference), each.concat()].concat()
    }
}
