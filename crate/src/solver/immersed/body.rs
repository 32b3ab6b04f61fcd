//! One rigid body through one step: the load that it is expected to need, and the corrections to that.

use glam::DVec3;
use ndarray::Array2;

use super::{
    load::Load,
    path::{Coordinates, Kinematics},
    response::Response,
    shell::{Marker, Shell},
};
use crate::{
    case::start::{Dynamics, Motion},
    numerics::{
        geometry::rigid::{Inertia, Spatial},
        linear::dense::Lu,
    },
};

pub(super) struct Body {
    pub shell: Shell,
    pub response: Response,
    /// The motion of each of the shell's solids, for its pivot and the fluid that it displaces.
    pub parts: Vec<Motion>,
    /// The markers that lie where one solid joins another.
    pub joints: Vec<usize>,
}

/// What a body keeps from one step to the next.
#[derive(Clone)]
pub(super) struct BodyState {
    pub coordinates: Coordinates,
    /// The mean load over the last step.
    pub load: Load,
    /// The last correction of that step. It is counted in the load, but the grid gets it in the next step.
    pub owed: Load,
}

/// A body's step, as it is expected to go.
pub(super) struct Plan {
    pub dt: f64,
    pub start: Coordinates,
    pub middle: Kinematics,
    pub end: Kinematics,
    /// The load's integral over the step.
    pub impulse: Load,
}

impl Body {
    pub fn kinematics(&self, state: &BodyState, start: f64, time: f64) -> Kinematics {
        let motion = &self.shell.motion;
        state.coordinates.after(motion, state.load.motion, time - start).at(motion, time)
    }

    /// The last step's load goes on, but for the pressure that a change of acceleration needs.
    pub fn plan(&self, state: &BodyState, start: f64, end: f64) -> Plan {
        let [before, middle, after] =
            [start, start.midpoint(end), end].map(|time| self.kinematics(state, start, time));
        let (mut impulse, change) = (state.load.times(end - start), after.velocity - before.velocity);
        self.response.add_mode(
            (change - impulse.motion).rotated(&middle.pose.rotation.transpose()),
            &mut impulse.pressure,
        );
        impulse.motion = change;
        Plan { dt: end - start, start: state.coordinates, middle, end: after, impulse }
    }

    /// The velocity of the fluid relative to each marker, in the body's frame, if the step has this `impulse`.
    ///
    /// `fluid` gives the velocities at the [`Shell::arms`] in turn.
    pub fn slips(&self, plan: &Plan, impulse: &Load, fluid: &mut std::slice::Iter<'_, DVec3>) -> Vec<DVec3> {
        let back = plan.end.pose.rotation.transpose();
        let velocity = (plan.end.velocity + impulse.motion - plan.impulse.motion).rotated(&back);
        let slip = |marker: &Marker| {
            let count = self.shell.arms(marker).len();
            back * fluid.take(count).sum::<DVec3>() / count as f64 - velocity.at(marker.arm)
        };
        self.shell.markers.iter().map(slip).collect()
    }

    /// An estimate of the change to an `impulse` that meets the boundary conditions, given the `slips` that it leaves.
    ///
    /// No fluid may cross a panel. At a marker the sampled slip must be the slip length times the shear rate.
    pub fn correction(&self, plan: &Plan, impulse: &Load, slips: &[DVec3], viscosity: f64) -> Load {
        let (shell, diffusion) = (&self.shell, viscosity * plan.dt);
        let (mut fluxes, mut correction) = (self.response.leak(shell, &impulse.pressure), Load::zero(shell));
        for (n, (marker, &slip)) in shell.markers.iter().zip(slips).enumerate() {
            fluxes[marker.panel] += marker.area * marker.normal.dot(slip);
            let excess = diffusion * slip.reject_from_normalized(marker.normal)
                + marker.slip_length * impulse.friction[n];
            correction.friction[n] = -excess / (marker.slip_length + diffusion * marker.mobility);
        }
        correction.pressure = self.response.solve(&fluxes).iter().map(|impulse| -impulse).collect();
        if let Some(dynamics) = shell.motion.dynamics.as_ref().filter(|_| plan.dt > 0.0) {
            self.balance(plan, dynamics, impulse, &mut correction, diffusion);
        }
        correction
    }

    /// Adds to a `correction` the change of the free velocities that meets the body's equations of motion.
    ///
    /// Each change comes with the load that it needs. So the added mass is implicit, and a light body is stable.
    fn balance(
        &self,
        plan: &Plan,
        dynamics: &Dynamics,
        impulse: &Load,
        correction: &mut Load,
        diffusion: f64,
    ) {
        let (shell, ways) = (&self.shell, plan.start.free(&self.shell.motion));
        let mode = |&way: &Spatial| {
            let (mut mode, own) = (
                Load { motion: way, ..Load::zero(shell) },
                way.rotated(&plan.middle.pose.rotation.transpose()),
            );
            self.response.add_mode(own, &mut mode.pressure);
            for (friction, marker) in mode.friction.iter_mut().zip(&shell.markers) {
                *friction = own.at(marker.arm).reject_from_normalized(marker.normal) * diffusion
                    / (marker.slip_length + diffusion * marker.mobility);
            }
            mode
        };
        let modes: Vec<_> = ways.iter().map(mode).collect();
        let imbalance = |impulse: &Load| self.imbalance(plan, dynamics, impulse);
        let (at_rest, left) = (imbalance(&Load::zero(shell)), imbalance(&impulse.plus(1.0, correction)));
        let columns: Vec<_> = modes.iter().map(|mode| imbalance(mode) - at_rest).collect();
        let matrix = Array2::from_shape_fn((ways.len(), ways.len()), |(i, j)| ways[i].dot(columns[j]));
        let mut changes: Vec<_> = ways.iter().map(|way| -way.dot(left)).collect();
        match Lu::new(matrix) {
            Some(factors) => factors.solve(&mut changes),
            None => changes.fill(f64::NAN),
        }
        modes.iter().zip(changes).for_each(|(mode, change)| correction.add(change, mode));
    }

    /// The body's gain of momentum less all the impulses on it. Springs and dampers follow the trapezoidal rule.
    fn imbalance(&self, plan: &Plan, dynamics: &Dynamics, impulse: &Load) -> Spatial {
        let (Plan { dt, start, middle, .. }, change) = (plan, impulse.motion);
        let velocity = start.velocity + change * 0.5;
        let displacement = start.displacement + velocity * (0.5 * dt);
        let arm = middle.pose.rotation * (dynamics.inertia.centre - self.shell.motion.pivot);
        let outside = dynamics.outside + Spatial::new(DVec3::ZERO, arm.cross(dynamics.outside.linear));
        let of_fluid = self
            .fluid_impulses(plan, impulse)
            .into_iter()
            .flatten()
            .fold(Spatial::ZERO, |sum, part| sum + part);
        self.momentum_gain(plan, &dynamics.inertia, change, change.angular) - of_fluid
            + (displacement.scaled(dynamics.stiffness) + velocity.scaled(dynamics.damping) - outside) * *dt
    }

    /// The impulse about the pivot that gives a mass this `change` of velocity, and its own tensor this `spin_change`.
    fn momentum_gain(&self, plan: &Plan, inertia: &Inertia, change: Spatial, spin_change: DVec3) -> Spatial {
        let (rotation, spin) = (plan.middle.pose.rotation, plan.middle.velocity.angular);
        let (arm, tensor) = (
            rotation * (inertia.centre - self.shell.motion.pivot),
            rotation * inertia.tensor * rotation.transpose(),
        );
        let of_centre = inertia.mass * (change.at(arm) + plan.dt * spin.cross(spin.cross(arm)));
        Spatial::of_force(of_centre, arm)
            + Spatial::new(DVec3::ZERO, tensor * spin_change + plan.dt * spin.cross(tensor * spin))
    }

    /// For each solid, the impulses of the outside pressure and friction about the shell's pivot.
    ///
    /// A part of the load only carries the fluid inside along. The change of its spin has a force of its own.
    pub fn fluid_impulses(&self, plan: &Plan, impulse: &Load) -> Vec<[Spatial; 2]> {
        let of_solid = |(reactions, part): ([Spatial; 2], &Motion)| {
            let [pressure, friction] = reactions.map(|reaction| reaction.rotated(&plan.middle.pose.rotation));
            [pressure + self.momentum_gain(plan, &part.displaced, impulse.motion, DVec3::ZERO), friction]
        };
        impulse.reactions(&self.shell).into_iter().zip(&self.parts).map(of_solid).collect()
    }
}
