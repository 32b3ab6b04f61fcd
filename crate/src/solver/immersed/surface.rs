//! The pressure and the friction on the bodies' surfaces.
//!
//! A load is the jump of the stress across a wall. Where the wall is thick, the friction inside is zero. The pressure
//! inside comes from the grid, and so does the difference between the two sides of a thin wall.

use glam::DVec3;

use super::{
    ImmersedBodies,
    body::{Body, BodyState},
    kernel::{RANGE, SHEET},
    load::Load,
    path::Kinematics,
    shell::Shell,
    transfer::{PointForce, Sample},
};
use crate::{
    numerics::parallel::threads,
    solver::{
        Surface, Wall,
        shared::wall::{Station, is_buried, stations, stretches},
    },
};

/// A load is averaged over the markers within this many cells that face the same way.
const SMOOTHING: f64 = 1.6;

/// The pressure inside a thick body is sampled this many cells deep.
const DEPTH: f64 = 0.5 * RANGE;

/// Samples a field of the grid at some places.
pub(crate) type Sampler<'a> = dyn Fn(&[DVec3]) -> Vec<Sample> + 'a;

/// A load at a point of a surface, in the body's frame.
#[derive(Clone, Copy, Default)]
struct Jump {
    pressure: f64,
    friction: DVec3,
    thickness: f64,
}

/// A point of a surface, as it is defined, with the load there and on the far side of the wall.
struct Point {
    arm: DVec3,
    normal: DVec3,
    near: Jump,
    far: Jump,
}

/// The loads at these arms and normals.
fn points(shell: &Shell, load: &Load, places: &[[DVec3; 2]], spacing: f64) -> Vec<Point> {
    let (axis, radius) = ((shell.bounds[1] - shell.bounds[0]).max_position(), SMOOTHING * spacing);
    let mut order: Vec<_> = (0..shell.markers.len()).collect();
    crate::numerics::arithmetic::ordering::sort_by_value(&mut order, |&n| shell.markers[n].arm[axis]);
    let average = |arm: DVec3, normal: DVec3| {
        let [from, to] = [-radius, radius]
            .map(|side| order.partition_point(|&n| shell.markers[n].arm[axis] < arm[axis] + side));
        let (mut sum, mut total) = (Jump::default(), f64::MIN_POSITIVE);
        for (n, marker) in order[from..to].iter().map(|&n| (n, &shell.markers[n])) {
            let nearness = (1.0 - marker.arm.distance_squared(arm) / (radius * radius)).max(0.0);
            let weight = marker.area * nearness * nearness * marker.normal.dot(normal).max(0.0).powi(4);
            sum.pressure += weight * load.pressure[marker.panel];
            sum.friction += weight * load.friction[n];
            sum.thickness += weight * marker.thickness;
            total += weight;
        }
        Jump {
            pressure: sum.pressure / total,
            friction: sum.friction / total,
            thickness: sum.thickness / total,
        }
    };
    let both = threads::map(places.len(), 64, &|n| {
        let [arm, normal] = places[n];
        let near = average(arm, normal);
        [
            near,
            if near.thickness < 0.99 * RANGE {
                average(arm - near.thickness * spacing * normal, -normal)
            } else {
                Jump::default()
            },
        ]
    });
    places.iter().zip(both).map(|(&[arm, normal], [near, far])| Point { arm, normal, near, far }).collect()
}

impl ImmersedBodies {
    /// The shear rate at each marker.
    pub fn shear_rates(&self) -> impl Iterator<Item = f64> {
        self.state
            .bodies
            .iter()
            .flat_map(|body| &body.load.friction)
            .map(|friction| friction.length() / self.viscosity)
    }

    /// The forces that the bodies now put on the fluid. There are none before the first step.
    pub fn present_forces(&self) -> Option<Vec<PointForce>> {
        let mut forces = Vec::new();
        self.each()
            .zip(self.placed())
            .for_each(|((body, state), (_, now))| state.load.forces(&body.shell, &now.pose, &mut forces));
        (self.state.time > 0.0).then_some(forces)
    }

    /// The friction of the fluid on the body at each point.
    fn frictions(&self, points: &[Point], now: &Kinematics, vorticity: &Sampler<'_>) -> Vec<DVec3> {
        let samples = vorticity(&Vec::from_iter(points.iter().map(|point| now.pose.place(point.arm))));
        let friction = |(point, sample): (&Point, Sample)| {
            let [normal, near, far] = [point.normal, -point.near.friction, -point.far.friction]
                .map(|vector| now.pose.rotation * vector);
            // The sampled shear is half of this side's, less the part of the far side's that overlaps.
            let overlap = SHEET.overlap.at(point.near.thickness).max(0.0);
            let shear = self.viscosity * (sample.value - 2.0 * now.velocity.angular).cross(normal);
            near.lerp((shear + overlap * (near + far)) / (0.5 + overlap), 2.0 * overlap)
                .reject_from_normalized(normal)
        };
        points.iter().zip(samples).map(friction).collect()
    }

    /// The pressure of the fluid at each point. `total` samples p + ½u², less its value far away.
    fn pressures(&self, points: &[Point], now: &Kinematics, load: &Load, total: &Sampler<'_>) -> Vec<f64> {
        let depth = |point: &Point| DEPTH.min(0.5 * point.near.thickness);
        let inside =
            |point: &Point| now.pose.rotation * (point.arm - depth(point) * self.spacing * point.normal);
        let samples = total(&Vec::from_iter(points.iter().map(|point| now.pose.pivot + inside(point))));
        let pressure = |(point, sample): (&Point, Sample)| {
            let (arm, spin, cells) = (inside(point), now.velocity.angular, depth(point));
            let sampled = sample.value[3 - (2 * self.dimensions - 3)]
                + 0.5 * (self.stream().length_squared() - now.velocity.at(arm).length_squared());
            let acceleration = load.motion.linear + spin.cross(spin.cross(arm));
            sampled - acceleration.dot(now.pose.rotation * point.normal) * cells * self.spacing
                + point.near.pressure * (1.0 - SHEET.overlap.at(cells))
                - point.far.pressure * SHEET.overlap.at(point.near.thickness - cells)
        };
        points.iter().zip(samples).map(pressure).collect()
    }

    /// A value for each solid in the case's order, given its body and its number among that body's solids.
    fn of_solids<V>(&self, of: &dyn Fn(&Body, &BodyState, &Kinematics, usize) -> V) -> Vec<V> {
        let mut all: Vec<Option<V>> = self.walls.bodies.iter().map(|_| None).collect();
        for ((body, state), (_, now)) in self.each().zip(self.placed()) {
            body.shell
                .solids
                .iter()
                .enumerate()
                .for_each(|(solid, &(index, _))| all[index] = Some(of(body, state, &now, solid)));
        }
        all.into_iter().flatten().collect()
    }

    /// Stations round a plane solid as it is defined, each with whether the fluid wets it.
    fn outline(&self, shell: &Shell, solid: usize) -> Vec<(Station, bool)> {
        let solids: Vec<_> = shell.solids.iter().map(|(_, solid)| solid.clone()).collect();
        let is_wet = |(point, tangent): Station| {
            !is_buried(&solids, solid, point + 0.01 * self.spacing * tangent.perp())
        };
        stations(&solids[solid], self.spacing).into_iter().map(|station| (station, is_wet(station))).collect()
    }

    /// The shear along the bodies of a plane flow.
    pub fn walls(&self, vorticity: &Sampler<'_>) -> Vec<Wall> {
        let of_solid = |Body { shell, .. }: &Body, state: &BodyState, now: &Kinematics, solid: usize| {
            let outline = self.outline(shell, solid);
            let places: Vec<_> = outline.iter().map(|&(station, _)| arm_and_normal(shell, station)).collect();
            let frictions =
                self.frictions(&points(shell, &state.load, &places, self.spacing), now, vorticity);
            let samples =
                places.iter().zip(frictions).zip(outline).map(|((&[arm, normal], friction), (_, is_wet))| {
                    let tangent = (now.pose.rotation * normal).cross(DVec3::Z);
                    (
                        (now.pose.place(arm).truncate(), tangent.truncate()),
                        is_wet.then(|| -friction.dot(tangent) / self.viscosity),
                    )
                });
            let oncoming = (self.freestream - now.velocity.linear).truncate().normalize_or_zero();
            stretches(&format!("bodies.{}", shell.solids[solid].0), self.viscosity, oncoming, samples)
        };
        self.of_solids(&of_solid).concat()
    }

    pub fn surfaces(&self, vorticity: &Sampler<'_>, total_pressure: &Sampler<'_>) -> Vec<Surface> {
        self.of_solids(&|Body { shell, .. }, state, now, solid| {
            let (mut places, mut areas, mut corners) = (Vec::new(), Vec::new(), Vec::new());
            if self.dimensions == 2 {
                // The first station is repeated at the end.
                let outline = self.outline(shell, solid);
                let length = shell.solids[solid].1.area() / (outline.len() - 1) as f64;
                for &(station, _) in outline[..outline.len() - 1].iter().filter(|(_, is_wet)| *is_wet) {
                    let [arm, normal] = arm_and_normal(shell, station);
                    corners.extend([-0.5, 0.5].map(|side| arm + side * length * normal.cross(DVec3::Z)));
                    places.push([arm, normal]);
                    areas.push(length);
                }
            } else {
                beyond_plane_module!();
                for (_, facet) in shell.facets.iter().filter(|(own, _)| *own == solid) {
                    let (normal, area) = facet.vector_area().normalize_and_length();
                    corners.extend(facet.corners().iter().map(|corner| corner - shell.motion.pivot));
                    places.push([facet.centre() - shell.motion.pivot, normal]);
                    areas.push(area);
                }
            }
            let points = points(shell, &state.load, &places, self.spacing);
            Surface {
                name: format!("bodies.{}", shell.solids[solid].0),
                points: points.iter().map(|point| now.pose.place(point.arm).into()).collect(),
                normals: points.iter().map(|point| (now.pose.rotation * point.normal).into()).collect(),
                areas,
                corners: corners.into_iter().map(|arm| now.pose.place(arm).into()).collect(),
                pressure: self.pressures(&points, now, &state.load, total_pressure),
                friction: self.frictions(&points, now, vorticity).into_iter().map(Into::into).collect(),
            }
        })
    }

    /// Where each body of the case now is.
    pub fn placements(&self) -> Vec<glam::DAffine3> {
        self.of_solids(&|body, _, now, _| {
            glam::DAffine3::from_mat3_translation(now.pose.rotation, now.pose.place(-body.shell.motion.pivot))
        })
    }

    /// Whether any body has moved, or is going to.
    pub fn has_motion(&self) -> bool {
        self.each().any(|(body, state)| body.moves(state))
    }
}

fn arm_and_normal(shell: &Shell, (point, tangent): Station) -> [DVec3; 2] {
    [point.extend(0.0) - shell.motion.pivot, tangent.perp().extend(0.0)]
}
