//! The motion that a case prescribes for a body.

use glam::DVec3;

use super::{bodies::vector, dynamics::Dynamics};
use crate::{
    case::spec::{Body, MotionKeys, Spec},
    error::{Fault, require},
    formats::text::rounded,
    numerics::{
        arithmetic::expression::Expression,
        geometry::{
            rigid::{Inertia, Pose, Spatial},
            solid::Solid,
        },
    },
};

/// The most operations of a formula, which is evaluated many times before a run starts.
const MAX_OPERATIONS: usize = 500;

/// The number of times at which the formulas are sampled. Many bodies get fewer, but no fewer than a tenth.
const SAMPLES: usize = 4000;

/// The step of the differences that give the velocity, as a fraction of the run.
const DIFFERENCE_STEP: f64 = 1e-7;

/// A formula jumps if it bends by this fraction of the body's radius, or of a radian, within an interval between
/// samples that is halved this many times.
const JUMP: f64 = 1e-6;
const HALVINGS: u32 = 24;

/// How one body moves. A fixed body has no formulas and no dynamics, but has a pivot for its moment.
#[derive(Clone)]
pub(crate) struct Motion {
    pub pivot: DVec3,
    /// The axis of the angle.
    pub axis: DVec3,
    /// The fluid that the body displaces.
    pub displaced: Inertia,
    /// The largest distance of the body from its pivot.
    pub radius: f64,
    formulas: [Option<Expression>; 4],
    difference_step: f64,
    pub dynamics: Option<Dynamics>,
    /// The largest speed that the body is expected to have, and the same relative to the freestream.
    pub speed: f64,
    pub relative_speed: f64,
    /// The angular frequency of an oscillation that changes its velocity as much, or 0.
    pub frequency: f64,
}

impl Motion {
    pub(super) fn new(body: &Body, solid: &Solid, spec: &Spec) -> Result<Self, Fault> {
        let (none, dimensions, displaced) = (MotionKeys::default(), spec.dimensions(), Inertia::of(solid));
        let keys = body.motion.as_ref().unwrap_or(&none);
        let in_dynamics = body.dynamics.as_ref().and_then(|dynamics| dynamics.pivot.as_ref());
        require(
            keys.pivot.is_none() || in_dynamics.is_none(),
            "dynamics.pivot",
            || "repeats `motion.pivot`; remove one",
        )?;
        let pivot = point("motion.pivot", keys.pivot.as_ref(), dimensions)?
            .or(point("dynamics.pivot", in_dynamics, dimensions)?)
            .unwrap_or(displaced.centre);
        for (path, is_given) in [("motion.z", keys.z.is_some()), ("motion.axis", keys.axis.is_some())] {
            require(!is_given || dimensions == 3, path, || "needs dimensions = 3")?;
        }
        let axis =
            keys.axis.or(body.axis).map_or(if dimensions == 2 { DVec3::Z } else { DVec3::X }, DVec3::from);
        let corners = solid.facets.iter().flat_map(|facet| facet.corners());
        let mut motion = Self {
            pivot,
            axis: axis.try_normalize().ok_or_else(|| Fault::new("motion.axis", "must not be zero"))?,
            displaced,
            radius: corners.map(|corner| corner.distance(pivot)).fold(0.0, f64::max),
            formulas: Default::default(),
            difference_step: DIFFERENCE_STEP * spec.horizon(),
            dynamics: None,
            speed: 0.0,
            relative_speed: DVec3::from(spec.freestream()).length(),
            frequency: 0.0,
        };
        let samples = SAMPLES / spec.bodies.len().div_ceil(4).min(10);
        for (n, text) in keys.formulas().into_iter().enumerate() {
            let scale = if n < 3 { motion.radius } else { 1f64.to_degrees() };
            let formula = text.map(|text| read_formula(text, spec, samples, JUMP * scale)).transpose();
            motion.formulas[n] =
                formula.map_err(|fault| fault.under(MotionKeys::NAMES[n]).under("motion"))?;
        }
        if motion.is_prescribed() {
            motion.survey(spec, samples);
        }
        if let Some(keys) = &body.dynamics {
            let dynamics = Dynamics::new(keys, &motion, spec).map_err(|fault| fault.under("dynamics"))?;
            let [speed, frequency] = dynamics.scales(&motion, solid.size(), spec);
            motion.speed += speed;
            motion.relative_speed += speed;
            (motion.frequency, motion.dynamics) = (motion.frequency.max(frequency), Some(dynamics));
        }
        Ok(motion)
    }

    /// Finds the speeds and the frequency of the prescribed motion.
    fn survey(&mut self, spec: &Spec, samples: usize) {
        let (stream, interval) =
            (Spatial::new(spec.freestream().into(), DVec3::ZERO), spec.horizon() / samples as f64);
        let (mut travel, mut change) = (0.0, 0.0);
        self.relative_speed = 0.0;
        for n in (0..samples).map(|n| n as f64) {
            // Uneven times keep the samples out of step with an oscillation.
            let time = (n + 0.9 * (0.618_033_988_749_895 * n).fract()) * interval;
            let [velocity, later] = [time, time + 0.02 * interval].map(|time| self.velocity(time));
            self.speed = self.speed.max(velocity.speed_within(self.radius));
            self.relative_speed = self.relative_speed.max((velocity - stream).speed_within(self.radius));
            travel += velocity.speed_within(self.radius);
            change += (later - velocity).speed_within(self.radius) / (0.02 * interval);
        }
        self.frequency = if travel > 0.0 { change / travel } else { 0.0 };
        // With three digits, the default spacing seldom depends on the length of the run.
        for scale in [&mut self.speed, &mut self.relative_speed, &mut self.frequency] {
            *scale = format!("{scale:.2e}").parse().unwrap_or(*scale);
        }
    }

    pub fn is_prescribed(&self) -> bool {
        self.formulas.iter().any(Option::is_some)
    }

    /// Whether a formula gives this one of x, y, z and the angle.
    pub fn prescribes(&self, coordinate: usize) -> bool {
        self.formulas[coordinate].is_some()
    }

    pub fn moves(&self) -> bool {
        self.is_prescribed() || self.dynamics.is_some()
    }

    pub fn turns(&self) -> bool {
        self.prescribes(3)
            || self.dynamics.iter().flat_map(|own| &own.free).any(|way| way.angular != DVec3::ZERO)
    }

    /// The prescribed displacement.
    pub fn displacement(&self, time: f64) -> Spatial {
        let stack = &mut Vec::new();
        let [x, y, z, angle] = self
            .formulas
            .each_ref()
            .map(|formula| formula.as_ref().map_or(0.0, |of| of.evaluate(&[time], stack)));
        Spatial::new(DVec3::new(x, y, z), angle.to_radians() * self.axis)
    }

    /// The prescribed velocity. Where that jumps, it is the velocity with which the body arrives.
    pub fn velocity(&self, time: f64) -> Spatial {
        let step =
            if time < 2.0 * self.difference_step { self.difference_step } else { -self.difference_step };
        let [here, next, last] = [0.0, 1.0, 2.0].map(|n| self.displacement(time + n * step));
        ((next - here) * 2.0 - (last - here) * 0.5) * step.recip()
    }

    /// The place at time 0 of a point of the body.
    pub fn at_start(&self) -> impl Fn(DVec3) -> DVec3 {
        let free = self.dynamics.as_ref().map_or(Spatial::ZERO, |dynamics| dynamics.displacement);
        let pose = Pose::new(self.pivot, self.displacement(0.0) + free);
        move |point| pose.place(point - self.pivot)
    }
}

/// A point or a vector that a key may give.
pub(super) fn point(path: &str, key: Option<&Vec<f64>>, dimensions: usize) -> Result<Option<DVec3>, Fault> {
    let len = key.map_or(dimensions, Vec::len);
    require(len == dimensions, path, || {
        format!("expected a list of {dimensions} numbers, but found a list of {len}")
    })?;
    Ok(key.map(|_| vector(&key.cloned())))
}

/// Parses a formula, and searches the run for a time at which it is not finite or jumps by more than a `tolerance`.
fn read_formula(text: &str, spec: &Spec, samples: usize, tolerance: f64) -> Result<Expression, Fault> {
    let formula = Expression::parse(text, &["t"], &spec.parameters).map_err(|cause| Fault::new("", cause))?;
    require(formula.len() <= MAX_OPERATIONS, "", || {
        format!("the limit is {MAX_OPERATIONS} numbers and operations")
    })?;
    let stack = &mut Vec::new();
    let mut sample = |time: f64| {
        let value = formula.evaluate(&[time], stack);
        require(value.abs() < 1e30, "", || format!("is not finite at time {}", rounded(time)))
            .map(|()| (time, value))
    };
    let bend = |[a, b, c]: [(f64, f64); 3]| (a.1 - 2.0 * b.1 + c.1).abs() - 1e-12 * b.1.abs();
    for n in 0..samples {
        let mut at = |part: f64| sample((n as f64 + part) / samples as f64 * spec.time.end);
        let (mut points, mut halvings) = ([at(0.0)?, at(0.5)?, at(1.0)?], 0);
        while bend(points) > tolerance {
            let [a, b, c] = points;
            require(halvings < HALVINGS, "", || {
                let time = rounded(if a.0 == 0.0 { 0.0 } else { b.0 });
                format!(
                    "jumps at time {time}, where the body would have an infinite speed; a ramp such as `tanh` joins the two sides"
                )
            })?;
            let [low, high] = [[a, sample(a.0.midpoint(b.0))?, b], [b, sample(b.0.midpoint(c.0))?, c]];
            (points, halvings) = (if bend(low) > bend(high) { low } else { high }, halvings + 1);
        }
    }
    Ok(formula)
}
