//! The pictures of 2-D flows and of filaments.

use std::f64::consts::PI;

use glam::{DVec3, Vec3};
use serde::Serialize;

use super::{arrays::F32Array, volume::PackedVolume};
use crate::{
    Simulation,
    output::ScalarField,
    simulation::{Corners, replay},
};

/// The vorticity of a 2-D flow on a grid. Mesh-free particles are spread on one. It is zero beyond an open edge.
#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub(crate) struct Field {
    /// The number of nodes along each axis.
    pub size: [usize; 2],
    /// The position of the first node. Node (i, j) is at `origin + (i, j) * spacing`.
    pub origin: [f64; 2],
    pub spacing: [f64; 2],
    /// The vorticity at each node, x fastest.
    pub values: F32Array,
    /// The departure of the buoyancy from the background at each node, if the flow carries buoyancy.
    buoyancy: Option<F32Array>,
    /// What a camera should frame: a channel, or else the strong vorticity with the bodies and the ground.
    focus: Corners,
    /// The velocity of the vorticity's centroid. It is zero in a flow with walls.
    drift: [f64; 2],
}

/// One vortex filament.
#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "camelCase")]
pub(crate) struct Filament {
    /// The x, y and z of each node. The first is not repeated, and x is not wrapped. Their number may change.
    pub points: F32Array,
    /// The shift along x after which it repeats: 0 if it is closed, and negative if the nodes run against x.
    pub period: f64,
    /// The circulation, right-handed about the direction of the nodes.
    pub circulation: f64,
    /// The circulation of an open filament about +x, as in a 2-D picture of the wake. A closed one has `circulation`.
    signed_circulation: f64,
    /// The core radius.
    pub radius: f64,
}

/// A no-slip wall of a 2-D flow. Once time averaging has begun, its shear is the mean.
#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub(crate) struct Wall {
    /// The x and y of points along it, with the fluid on the left.
    points: F32Array,
    /// The x and y of the wall shear at each point.
    shear: F32Array,
    separations: Vec<Separation>,
}

/// A point at which the flow leaves a wall, or returns to it.
#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
struct Separation {
    position: [f64; 2],
    reattaches: bool,
}

/// The stress along the outline of a body in a 2-D flow. In a stream it is divided by ½U².
#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub(crate) struct Stresses {
    /// The distance of each point along the stream, or else along x. The points run clockwise.
    along: F32Array,
    pressure: F32Array,
    /// The friction along the outline, which is positive downstream.
    friction: F32Array,
}

impl Stresses {
    pub fn all_of(simulation: &Simulation) -> Vec<Self> {
        let stream = DVec3::from(simulation.spec.freestream());
        let (direction, scale) =
            (stream.normalize_or(DVec3::X), simulation.dynamic_pressure().unwrap_or(1.0));
        let of_surface = |surface: crate::Surface| {
            let each = |value: &dyn Fn(usize) -> f64| {
                F32Array((0..surface.points.len()).map(|n| value(n) as f32).collect())
            };
            Self {
                along: each(&|n| direction.dot(surface.points[n].into())),
                pressure: each(&|n| surface.pressure[n] / scale),
                friction: each(&|n| {
                    let friction = DVec3::from(surface.friction[n]);
                    friction.length().copysign(friction.dot(direction)) / scale
                }),
            }
        };
        simulation.surfaces().into_iter().map(of_surface).collect()
    }
}

/// The velocity across a channel at one x. Once time averaging has begun, it is the mean.
#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub(crate) struct Profile {
    x: f64,
    y: F32Array,
    /// The u and v at each y. They are zero in solids.
    velocity: F32Array,
}

/// The Gaussian vortex that a click adds to a 2-D flow. Its circulation is positive.
#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub(crate) struct Brush {
    circulation: f64,
    radius: f64,
}

/// A flow at one time. It has a field, a volume or filaments.
#[derive(Default, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub(crate) struct Picture {
    pub field: Option<Field>,
    pub volume: Option<PackedVolume>,
    pub filaments: Vec<Filament>,
}

impl Field {
    /// The field of a 2-D flow, with at most `longest_side` nodes along an axis.
    pub fn of(simulation: &Simulation, longest_side: usize) -> Option<Self> {
        let view = simulation.solver.view();
        let field = view.vorticity_field()?;
        let drift = if simulation.spec.has_walls() { [0.0; 2] } else { view.centroid_velocity(&field) };
        let field = simulation.framed(field);
        let [min, max] = field.focus();
        let thin =
            |values: &[f64]| thinned(field.size, field.spacing, F32Array::rounded(values), longest_side);
        let ((size, spacing, values), buoyancy) =
            (thin(&field.vorticity), field.buoyancy.as_ref().map(|values| thin(values).2));
        Some(Self {
            size,
            origin: field.origin,
            spacing,
            values,
            buoyancy,
            focus: Corners { min, max },
            drift,
        })
    }
}

/// The size, spacing and values of a grid that is cut down to `longest_side` by sampling its nearest nodes.
pub(super) fn thinned(
    size: [usize; 2],
    spacing: [f64; 2],
    values: F32Array,
    longest_side: usize,
) -> ([usize; 2], [f64; 2], F32Array) {
    let kept = size.map(|len| len.min(longest_side));
    if kept == size {
        return (size, spacing, values);
    }
    let strides = [0, 1].map(|a| size[a] as f64 / kept[a] as f64);
    let nearest = |a: usize, node: usize| (node as f64 * strides[a]).round() as usize;
    let sample = |n: usize| values.0[nearest(1, n / kept[0]) * size[0] + nearest(0, n % kept[0])];
    (kept, [0, 1].map(|a| spacing[a] * strides[a]), F32Array((0..kept[0] * kept[1]).map(sample).collect()))
}

impl Filament {
    pub(super) fn new(points: F32Array, period: f64, circulation: f64, radius: f64) -> Self {
        let signed_circulation = if period < 0.0 { -circulation } else { circulation };
        Self { points, period, circulation, signed_circulation, radius }
    }

    pub fn all_of(simulation: &Simulation) -> Vec<Self> {
        let shown = |crate::Filament { points, period, circulation, core_radius, .. }| {
            Self::new(F32Array::rounded(points.as_flattened()), period, circulation, core_radius)
        };
        simulation.filaments().into_iter().map(shown).collect()
    }

    pub(super) fn nodes(&self) -> impl ExactSizeIterator<Item = DVec3> + Clone {
        self.points.0.as_chunks().0.iter().map(|&point| Vec3::from(point).as_dvec3())
    }
}

impl From<crate::Wall> for Wall {
    fn from(crate::Wall { points, shear, separations, .. }: crate::Wall) -> Self {
        let separation = |crate::Separation { position, reattaches }| Separation { position, reattaches };
        Self {
            points: F32Array::rounded(points.as_flattened()),
            shear: F32Array::rounded(shear.as_flattened()),
            separations: separations.into_iter().map(separation).collect(),
        }
    }
}

impl From<crate::Profile> for Profile {
    fn from(crate::Profile { x, y, velocity }: crate::Profile) -> Self {
        Self { x, y: F32Array::rounded(&y), velocity: F32Array::rounded(velocity.as_flattened()) }
    }
}

impl Brush {
    /// A vortex that is well resolved, somewhat smaller than those of a 2-D flow, and nearly as intense.
    pub fn of(simulation: &Simulation) -> Option<Self> {
        let field = simulation.solver.view().vorticity_field()?;
        let spacing = field.spacing[0].max(field.spacing[1]);
        let magnitudes = || field.vorticity.iter().map(|omega| omega.abs());
        let peak = magnitudes().fold(0.0, f64::max);
        let (total, peak) = if peak > 0.0 { (magnitudes().sum::<f64>(), peak) } else { (0.0, 1.0) };
        let peak = if simulation.spec.has_no_slip() { simulation.typical_peak() } else { peak };
        let radius = spacing * (0.5 * (total / (PI * peak)).sqrt()).clamp(3.0, 8.0);
        Some(Self { circulation: 0.8 * PI * peak * radius * radius, radius })
    }
}

impl From<replay::Picture> for Picture {
    fn from(recorded: replay::Picture) -> Self {
        fn in_plane<T>([x, y, _]: [T; 3]) -> [T; 2] {
            [x, y]
        }
        let mut picture = Self::default();
        match recorded {
            replay::Picture::Grid(field) if field.dimensions() == 3 => {
                picture.volume = Some(PackedVolume::new(&field))
            }
            replay::Picture::Grid(ScalarField { grid, values, focus: [min, max], .. }) => {
                picture.field = Some(Field {
                    size: in_plane(grid.size),
                    origin: in_plane(grid.origin),
                    spacing: in_plane(grid.spacing),
                    values: F32Array(values),
                    buoyancy: None,
                    focus: Corners { min: in_plane(min), max: in_plane(max) },
                    drift: [0.0; 2],
                });
            }
            replay::Picture::Filaments(filaments) => {
                for (each, points) in filaments {
                    picture.filaments.push(Filament::new(
                        F32Array(points),
                        each.period,
                        each.circulation,
                        each.radius,
                    ));
                }
            }
        }
        picture
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_thinned_grid_keeps_each_value_at_its_position() {
        let values = F32Array((0..16).map(|n| (n % 8 + 100 * (n / 8)) as f32).collect());
        let (size, spacing, values) = thinned([8, 2], [1.0, 1.0], values, 4);
        assert_eq!((size, spacing), ([4, 2], [2.0, 1.0]));
        assert_eq!(values.0, [0.0, 2.0, 4.0, 6.0, 100.0, 102.0, 104.0, 106.0]);
    }
}
