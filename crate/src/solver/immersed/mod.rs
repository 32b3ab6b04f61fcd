//! Bodies in an open flow, as immersed boundaries that may move.
//!
//! The fluid fills the bodies too. Markers on their surfaces push on it, with the pressure that lets no fluid through
//! and the friction that stops the slip (Colonius and Taira, Comput. Methods Appl. Mech. Eng. 197, 2008). The force on a
//! body is the reaction to that load, less what accelerates the fluid inside.
//!
//! A kernel rounds off the kink that the velocity has at a wall, so a plain immersed boundary acts a third of a cell too
//! far out, and is of first order. Here the sampled velocity is instead held at what the kernel makes of that kink, which
//! is known from the friction. That gives second order, wherever the nodes fall and however thin the body is.
//!
//! Every rank holds all the bodies, and only the [`transfer`]s know of the grid.

mod body;
mod checkpoint;
mod contact;
mod far_wake;
mod forces;
pub(crate) mod kernel;
mod load;
mod path;
mod projection;
mod response;
mod setup;
mod shell;
mod surface;
pub(super) mod transfer;

use glam::DVec3;

use self::{
    body::{Body, BodyState, Plan},
    far_wake::FarWake,
    forces::Forces,
    load::Load,
    path::{Drag, Kinematics},
    projection::{Fluid, project},
    transfer::PointForce,
};
pub(super) use self::{far_wake::Multipole, setup::memory_needed};
use super::{StepError, shared::outflow::Outflow};
use crate::{
    case::{spec::Face, start::Walls},
    numerics::geometry::solid::enclosing,
};

/// The fraction of its largest speed by which a formula may change a body's velocity in a step, and the phase through
/// which a spring may swing.
const MAX_CHANGE: f64 = 0.08;

/// The cells that a body may gain on the fluid round it in a step, by its acceleration or by its speed.
const MAX_GAIN: f64 = 0.3;
const MAX_TRAVEL: f64 = 2.0;

/// A step keeps its length up to this multiple of its limit.
const KEPT_STEP: f64 = 1.05;

/// Without a stream, a body is dragged at up to this U h/ν, which the grid resolves.
const DRAG_REYNOLDS: f64 = 6.0;

pub(super) struct ImmersedBodies {
    bodies: Vec<Body>,
    walls: Walls,
    dimensions: usize,
    spacing: f64,
    viscosity: f64,
    freestream: DVec3,
    ground: Option<Face>,
    /// The outflow at time 0, and how far downstream the bodies then reach.
    outflow: Option<(Outflow, f64)>,
    state: State,
    /// The step that is under way, and the state that it leads to.
    plans: Vec<Plan>,
    end_time: f64,
    next: Option<State>,
}

#[derive(Clone)]
struct State {
    time: f64,
    /// Whether the flow has met the bodies yet.
    is_started: bool,
    bodies: Vec<BodyState>,
    forces: Forces,
    far_wake: FarWake,
    /// The velocity that the far wake induces at the bodies.
    far_velocity: DVec3,
    /// How far the outflow has receded, to stay behind bodies that move downstream.
    recession: f64,
    /// The largest speed so far between a wall and the stream.
    top_speed: f64,
}

impl ImmersedBodies {
    fn each(&self) -> impl Iterator<Item = (&Body, &BodyState)> {
        self.bodies.iter().zip(&self.state.bodies)
    }

    /// Each body as it is at the end of the last step.
    fn placed(&self) -> impl Iterator<Item = (&Body, Kinematics)> {
        self.each().map(|(body, state)| (body, state.coordinates.at(&body.shell.motion, self.state.time)))
    }

    /// The box round each body between steps, with whether the body moves.
    pub fn boxes(&self) -> Vec<([DVec3; 2], bool)> {
        let moves = self.each().map(|(body, state)| body.moves(state));
        self.placed().map(|(body, now)| body.bounds(&now)).zip(moves).collect()
    }

    /// The box that each body sweeps in the step that is under way.
    pub fn swept_boxes(&self) -> Vec<[DVec3; 2]> {
        let swept = |((body, now), plan): ((&Body, Kinematics), &Plan)| {
            enclosing([now, plan.middle, plan.end].map(|at| body.bounds(&at)))
        };
        self.placed().zip(&self.plans).map(swept).collect()
    }

    /// The uniform velocity that the fluid on the grid moves in.
    pub fn stream(&self) -> DVec3 {
        self.freestream + self.next.as_ref().unwrap_or(&self.state).far_velocity
    }

    pub fn top_speed(&self) -> f64 {
        self.next.as_ref().unwrap_or(&self.state).top_speed
    }

    /// The step to take, given the limit `of_flow`.
    ///
    /// A longer step raises the shear a little, and so lowers its own limit. Steps that divide a row would then alternate
    /// between two lengths, which biases the force. So the last length is kept until it is clearly too long.
    pub fn stable_dt(&self, of_flow: f64) -> f64 {
        let (limit, last) = (of_flow.min(self.longest_dt()), self.state.forces.0[0].last_step);
        if last <= KEPT_STEP * limit { limit.max(last) } else { limit }
    }

    /// The longest step that follows the bodies' motion.
    fn longest_dt(&self) -> f64 {
        let of_body = |(body, state): (&Body, &BodyState)| {
            let (motion, time) = (&body.shell.motion, self.state.time);
            let speed = state.coordinates.velocity.speed_within(motion.radius)
                + state.coordinates.drag.map_or(0.0, |drag| drag.top_speed);
            let free = motion.dynamics.as_ref().map_or(0.0, |dynamics| {
                let pushed =
                    dynamics.outside.linear.length() / (dynamics.inertia.mass + motion.displaced.mass);
                dynamics.free_part(state.load.motion).speed_within(motion.radius).max(pushed)
            });
            let mut dt = (MAX_TRAVEL * self.spacing / (motion.speed + speed))
                .min((MAX_GAIN * self.spacing / free).sqrt())
                .min(MAX_CHANGE / motion.frequency);
            // The limit on the halving lets a step cross a kink.
            let change =
                |dt: f64| (motion.velocity(time + dt) - motion.velocity(time)).speed_within(motion.radius);
            while motion.is_prescribed()
                && dt.is_finite()
                && dt * motion.speed > 0.1 * self.spacing
                && change(dt).max(change(0.5 * dt)) > MAX_CHANGE * motion.speed
            {
                dt *= 0.8;
            }
            dt
        };
        self.each().map(of_body).fold(f64::INFINITY, f64::min)
    }

    /// Plans a step to this time.
    pub fn begin_step(&mut self, time: f64) -> Result<(), StepError> {
        self.plans = self.each().map(|(body, state)| body.plan(state, self.state.time, time)).collect();
        (self.end_time, self.next) = (time, None);
        self.check_path()
    }

    /// Forgets a step that was not finished.
    pub fn abandon_step(&mut self) {
        self.next = None;
    }

    /// The forces on the fluid at a time within the step.
    pub fn expected_forces(&self, time: f64) -> Vec<PointForce> {
        let mut forces = Vec::new();
        for ((body, state), plan) in self.each().zip(&self.plans) {
            let pose = body.kinematics(state, self.state.time, time).pose;
            plan.impulse.plus(1.0, &state.owed).times(plan.dt.recip()).forces(
                &body.shell,
                &pose,
                &mut forces,
            );
        }
        forces
    }

    /// The outflow where it now is, and a place in the middle of the wake that fades before it.
    pub fn outflow(&self) -> Option<(Outflow, DVec3)> {
        let ((mut outflow, _), centre) = (self.outflow?, self.centre());
        let Face { axis, .. } = outflow.face;
        outflow.face.at -= outflow.face.inward() * self.state.recession;
        let middle = outflow.face.at + 0.5 * outflow.face.inward() * outflow.length;
        Some((outflow, centre + self.freestream * ((middle - centre[axis]) / self.freestream[axis])))
    }

    fn centre(&self) -> DVec3 {
        let [min, max] = enclosing(self.boxes().into_iter().map(|(corners, _)| corners));
        min.midpoint(max)
    }

    /// Starts the next state, in which the far wake has what has just `faded` from the grid.
    pub fn shed(&mut self, faded: Option<Multipole>) {
        let mut next = self.state.clone();
        // The layer on a no-slip ground fades too, and is no part of the bodies' wake.
        if let Some(faded) = faded.filter(|_| self.keeps_far_wake()) {
            next.far_wake.advance(self.freestream * (self.end_time - next.time), faded, self.centre());
            next.far_velocity = self.induced_by(&next.far_wake, self.centre());
            if let Some(ground) = self.ground {
                next.far_velocity[ground.axis] = 0.0;
            }
        }
        self.next = Some(next);
    }

    fn keeps_far_wake(&self) -> bool {
        self.ground.is_none_or(|ground| ground.kind == crate::case::spec::Boundary::Slip)
    }

    /// The velocity of a far wake, with that of its image in any ground.
    fn induced_by(&self, wake: &FarWake, point: DVec3) -> DVec3 {
        let core = self.outflow.map_or(0.0, |(outflow, _)| 2.0 * outflow.length);
        let image = self.ground.map_or(DVec3::ZERO, |Face { axis, at, .. }| {
            let flip = 1.0 - 2.0 * DVec3::AXES[axis];
            flip * wake.velocity(flip * point + 2.0 * at * DVec3::AXES[axis], self.dimensions, core)
        });
        wake.velocity(point, self.dimensions, core) + image
    }

    /// Makes the flow at the end of the step meet the bodies, and finds their state then.
    pub fn finish_flow(&mut self, fluid: &mut Fluid<'_>) -> Result<(), StepError> {
        let projection = project(&self.bodies, &self.plans, &[], self.viscosity, fluid)?;
        let mut next = self.next.take().unwrap_or_else(|| self.state.clone());
        let dt = self.end_time - next.time;
        // The correction of a very short step is mostly an adjustment to its length, which the next step must not repeat.
        let weight = next.forces.fraction_of_usual(dt).powi(2);
        let mut impulses = Vec::new();
        for (n, (body, plan)) in self.bodies.iter().zip(&self.plans).enumerate() {
            let (correction, motion) = (&projection.corrections[n], &body.shell.motion);
            let impulse = plan.impulse.plus(1.0, correction);
            next.bodies[n] = BodyState {
                coordinates: plan.start.after(motion, impulse.motion * dt.recip(), dt),
                load: plan.impulse.plus(weight, correction).times(dt.recip()),
                owed: projection.owed[n].clone(),
            };
            let end = next.bodies[n].coordinates.at(motion, self.end_time);
            next.top_speed = next.top_speed.max(self.relative_speed(body, &end));
            if let Some((Outflow { face, .. }, rear)) = self.outflow {
                let reached = body.bounds(&plan.end)[usize::from(face.high)][face.axis];
                next.recession = next.recession.max((rear - reached) * face.inward());
            }
            impulses.push(impulse);
        }
        next.forces.record(&self.bodies, &self.plans, &impulses);
        self.next = Some(State { time: self.end_time, ..next });
        Ok(())
    }

    fn relative_speed(&self, body: &Body, at: &Kinematics) -> f64 {
        (at.velocity.linear - self.freestream).length()
            + at.velocity.angular.length() * body.shell.motion.radius
    }

    /// Keeps the step, now that it can no longer fail.
    pub fn finish_step(&mut self) {
        if let Some(next) = self.next.take() {
            self.state = next;
        }
    }

    /// Makes a flow that starts at once, or that has new vortices, go round the bodies. That takes no time and no force.
    pub fn start(&mut self, fluid: &mut Fluid<'_>) -> Result<(), StepError> {
        self.begin_step(self.state.time)?;
        let mut spins = Vec::new();
        for (body, now) in self.placed().filter(|_| !self.state.is_started) {
            Load { motion: now.velocity, ..Load::zero(&body.shell) }.forces(
                &body.shell,
                &now.pose,
                &mut spins,
            );
        }
        let projection = project(&self.bodies, &self.plans, &spins, self.viscosity, fluid)?;
        if !self.state.is_started {
            self.state.top_speed =
                self.placed().map(|(body, now)| self.relative_speed(body, &now)).fold(0.0, f64::max);
            for ((body, state), slips) in self.bodies.iter().zip(&mut self.state.bodies).zip(projection.slips)
            {
                for ((friction, marker), slip) in
                    state.load.friction.iter_mut().zip(&body.shell.markers).zip(slips)
                {
                    *friction =
                        -self.viscosity / marker.slip_length * slip.reject_from_normalized(marker.normal);
                }
            }
        }
        self.state.is_started = true;
        Ok(())
    }

    /// Has the body with this index in the case go to a displacement, or lets go of it.
    pub fn drag(&mut self, index: usize, displacement: Option<DVec3>) {
        let top_speed = self.freestream.length().max(DRAG_REYNOLDS * self.viscosity / self.spacing);
        for (body, state) in self.bodies.iter().zip(&mut self.state.bodies) {
            if body.shell.solids.iter().any(|&(own, _)| own == index) {
                let prescribed = body.shell.motion.displacement(self.state.time).linear;
                let released = state.coordinates.drag.map(|drag| Drag { is_held: false, ..drag });
                state.coordinates.drag = displacement
                    .map(|to| Drag { target: to - prescribed, top_speed, is_held: true })
                    .or(released);
            }
        }
    }

    /// The velocity of the body that holds a point, if one does.
    pub fn velocity_inside(&self, point: DVec3) -> Option<DVec3> {
        let holder = self.placed().find(|(body, now)| body.shell.reaches(now.pose.arm(point), 0.0));
        holder.map(|(_, now)| now.velocity.at(point - now.pose.pivot))
    }

    /// What the far wake adds at a point, beyond what the [`Self::stream`] has of it.
    pub fn far_velocity_at(&self, point: DVec3) -> DVec3 {
        self.induced_by(&self.state.far_wake, point) - self.state.far_velocity
    }

    /// A test of whether a point is in a body, or within a `margin` of one.
    pub fn reach(&self, margin: f64) -> impl Fn(DVec3) -> bool + Sync {
        let placed: Vec<_> = self.placed().collect();
        move |point| placed.iter().any(|(body, now)| body.shell.reaches(now.pose.arm(point), margin))
    }
}

impl Body {
    fn moves(&self, state: &BodyState) -> bool {
        self.shell.motion.moves() || state.coordinates.drag.is_some()
    }

    /// A box round the body.
    fn bounds(&self, at: &Kinematics) -> [DVec3; 2] {
        if self.shell.motion.turns() {
            return enclosing(self.shell.panels.iter().map(|panel| [at.pose.place(panel.arm); 2]));
        }
        self.shell.bounds.map(|corner| at.pose.place(corner))
    }
}
