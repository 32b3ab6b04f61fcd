//! The mass, the springs and the dampers of a body that the flow moves.

use glam::DVec3;
use toml::Value;

use super::motion::{Motion, point};
use crate::{
    case::{
        read::deserializer::deserialize,
        spec::{DynamicsKeys, Freedom, MotionKeys, Spec},
    },
    error::{Fault, positive, require},
    numerics::geometry::rigid::{Inertia, Spatial},
};

#[derive(Clone)]
pub(crate) struct Dynamics {
    pub inertia: Inertia,
    /// The orthonormal directions in which the body is free.
    pub free: Vec<Spatial>,
    /// For each component, about the pivot. Those of an angle are per radian.
    pub stiffness: Spatial,
    pub damping: Spatial,
    /// The outside force on the centre of mass, and the outside moment.
    pub outside: Spatial,
    /// The state at time 0.
    pub displacement: Spatial,
    pub velocity: Spatial,
}

impl Dynamics {
    pub(super) fn new(keys: &DynamicsKeys, motion: &Motion, spec: &Spec) -> Result<Self, Fault> {
        let dimensions = spec.dimensions();
        positive("mass", keys.mass)?;
        let ways = freedoms(keys, motion, dimensions)?;
        let mut inertia = motion.displaced.with_mass(keys.mass);
        inertia.centre =
            point("center_of_mass", keys.center_of_mass.as_ref(), dimensions)?.unwrap_or(inertia.centre);
        if let Some(stated) = keys.inertia {
            positive("inertia", stated)?;
            inertia.tensor *= stated / motion.axis.dot(inertia.tensor * motion.axis);
        }
        let read = |key: &str, value: &Option<Value>, least: f64| {
            by_axis(value.as_ref(), &ways, least, spec).map_err(|fault| fault.under(key))
        };
        let rate = |(linear, angular): (DVec3, f64)| Spatial::new(linear, DVec3::splat(angular));
        let state = |(linear, angle): (DVec3, f64)| Spatial::new(linear, angle.to_radians() * motion.axis);
        let directions = |&way: &Freedom| match way {
            Freedom::Angle => vec![Spatial::new(DVec3::ZERO, motion.axis)],
            Freedom::Rotation => DVec3::AXES.map(|axis| Spatial::new(DVec3::ZERO, axis)).into(),
            along => vec![Spatial::new(DVec3::AXES[along as usize], DVec3::ZERO)],
        };
        let force = point("force", keys.force.as_ref(), dimensions)?.unwrap_or_default();
        Ok(Self {
            inertia,
            free: ways.iter().flat_map(directions).collect(),
            stiffness: rate(read("stiffness", &keys.stiffness, 0.0)?),
            damping: rate(read("damping", &keys.damping, 0.0)?),
            outside: Spatial::new(force, keys.moment * motion.axis),
            displacement: state(read("displacement", &keys.displacement, f64::MIN)?),
            velocity: state(read("velocity", &keys.velocity, f64::MIN)?),
        })
    }

    /// The part of a vector that lies in the free directions.
    pub fn free_part(&self, vector: Spatial) -> Spatial {
        self.free.iter().fold(Spatial::ZERO, |part, &way| part + way * way.dot(vector))
    }

    /// Estimates of the speed that the body reaches without a stream, and of its highest natural frequency.
    pub(super) fn scales(&self, motion: &Motion, size: f64, spec: &Spec) -> [f64; 2] {
        let (arm, face) = (self.inertia.centre - motion.pivot, size.powi(spec.dimensions() as i32 - 1));
        let outside = self.outside + Spatial::new(DVec3::ZERO, arm.cross(self.outside.linear));
        let (mut speed, mut frequency) = (0.0f64, 0.0f64);
        for &way in &self.free {
            let mass = self.inertia.mass * way.at(arm).length_squared()
                + way.angular.dot(self.inertia.tensor * way.angular);
            let (lever, natural) =
                (way.speed_within(motion.radius), (way.scaled(self.stiffness).dot(way) / mass).sqrt());
            let acceleration = lever * way.dot(outside).abs() / mass;
            // A drag coefficient of 1 bounds the speed of a fall, and so do the time and any spring.
            let terminal = (2.0 * way.dot(outside).abs() / (lever * face)).sqrt();
            let driven = terminal.min(acceleration * spec.horizon().min(natural.recip()));
            let released =
                lever * (way.dot(self.velocity).abs() + natural * way.dot(self.displacement).abs());
            (speed, frequency) = (speed.max(driven + released), frequency.max(natural));
        }
        [speed, frequency]
    }
}

/// The ways in which the body is free. By default they are all that no formula prescribes.
fn freedoms(keys: &DynamicsKeys, motion: &Motion, dimensions: usize) -> Result<Vec<Freedom>, Fault> {
    use Freedom::*;
    let coordinate = |way: Freedom| (way as usize).min(3);
    let all: &[_] = if dimensions == 2 { &[X, Y, Angle] } else { &[X, Y, Z, Rotation] };
    let left = all.iter().copied().filter(|&way| !motion.prescribes(coordinate(way)));
    let ways = keys.free.clone().unwrap_or_else(|| left.collect());
    require(!ways.is_empty(), "free", || "needs at least one axis that `motion` does not prescribe")?;
    for (n, &way) in ways.iter().enumerate() {
        let (path, name) = (format!("free.{n}"), MotionKeys::NAMES[coordinate(way)]);
        require(dimensions == 3 || all.contains(&way), &path, || "needs dimensions = 3")?;
        require(!motion.prescribes(coordinate(way)), &path, || format!("is prescribed by `motion.{name}`"))?;
        require(
            ways[..n].iter().all(|&other| coordinate(other) != coordinate(way)),
            &path,
            || "repeats an earlier axis",
        )?;
    }
    Ok(ways)
}

/// The values along x, y and z and for the angle, from one number for every free axis or from a table by axis.
fn by_axis(value: Option<&Value>, ways: &[Freedom], least: f64, spec: &Spec) -> Result<(DVec3, f64), Fault> {
    let free =
        |name: &str| ways.iter().map(|&way| (way as usize).min(3)).find(|&n| MotionKeys::NAMES[n] == name);
    let number = |value: &Value| {
        let number: f64 = deserialize(value, &spec.parameters)?;
        require(number >= least, "", || "must not be negative").map(|()| number)
    };
    let mut values = [0.0; 4];
    match value {
        None => {}
        Some(Value::Table(table)) => {
            for (name, value) in table {
                let n = free(name).ok_or_else(|| Fault::new(name, "is not one of the body's `free` axes"))?;
                values[n] = number(value).map_err(|fault| fault.under(name))?;
            }
        }
        Some(Value::Array(_)) => {
            return Err(Fault::new("", "takes one number, or a table such as `{ y = 1, angle = 2 }`"));
        }
        Some(value) => {
            let number = number(value)?;
            MotionKeys::NAMES.into_iter().filter_map(free).for_each(|n| values[n] = number);
        }
    }
    Ok((DVec3::from_slice(&values), values[3]))
}
