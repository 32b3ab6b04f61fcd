//! The shear on the no-slip walls of a 2-D flow, its separation points, and whether the grid resolves it.

use glam::DVec2;

use crate::numerics::{geometry::solid::Solid, parallel::ranks::Ranks};

/// A change of sign in shear below this fraction of a wall's largest is round-off, or fluid at rest.
const NEGLIGIBLE_SHEAR: f64 = 1e-6;

/// The largest ω h²/ν at a wall that the grid resolves. That number is the square of the spacing in wall units.
pub(crate) const MAX_RESOLVED_VORTICITY: f64 = 25.0;

/// The larger limit that holds for the [`STARTING_STEPS`], since an impulsive start makes a very thin layer.
const MAX_STARTING_VORTICITY: f64 = 150.0;

/// The steps for which the effects of an impulsive start are tolerated.
pub(crate) const STARTING_STEPS: u64 = 50;

/// A ground stops the slip under the nodes whose vorticity times height is at least this fraction of the largest.
pub(crate) const STRONG_OVER_GROUND: f64 = 0.1;

/// This many nodes may pass the limit, since the vorticity at a corner is infinite.
const CORNER_NODES: usize = 8;

/// An unbroken stretch of no-slip wall in a plane flow.
///
/// ```
/// let mut simulation = wakelab::Simulation::new(&wakelab::Case::preset("step")?)?;
/// while simulation.time() < 2.0 {
///     simulation.step()?;
/// }
/// let walls = simulation.walls();
/// let floor = walls.iter().find(|wall| wall.name == "domain.y.low").unwrap();
/// assert!(floor.separations.iter().any(|separation| separation.reattaches));
/// # Ok::<(), wakelab::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Wall {
    /// The wall's key in the case, such as `domain.y.low` or `bodies.0`.
    pub name: String,
    /// Points along the wall, about a cell apart, with the fluid on the left.
    pub points: Vec<[f64; 2]>,
    /// The viscous force per unit length of wall, at each point.
    pub shear: Vec<[f64; 2]>,
    /// The places where the shear changes sign, in order. The front stagnation point is left out.
    pub separations: Vec<Separation>,
}

/// A point where the flow leaves a wall, or returns to it.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Separation {
    /// The point on the wall.
    pub position: [f64; 2],
    /// Whether the flow returns to the wall there.
    pub reattaches: bool,
}

/// The stress of the fluid on one body, at points about a cell apart. Each point is the middle of a flat piece.
///
/// ```
/// let mut simulation = wakelab::Simulation::new(&wakelab::Case::preset("vortex-street")?)?;
/// while simulation.time() < 1.0 {
///     simulation.step()?;
/// }
/// let cylinder = &simulation.surfaces()[0];
/// let stagnation = cylinder.pressure.iter().copied().fold(0.0, f64::max);
/// assert!((0.5..0.6).contains(&stagnation));
/// # Ok::<(), wakelab::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Surface {
    /// The body's key in the case, such as `bodies.0`.
    pub name: String,
    /// The points. In a 2-D flow they run clockwise, and z is 0.
    pub points: Vec<[f64; 3]>,
    /// The unit normal at each point, which points into the fluid.
    pub normals: Vec<[f64; 3]>,
    /// The area of each piece, or in 2-D its length.
    pub areas: Vec<f64>,
    /// The three corners of each piece, or in 2-D its two ends.
    pub corners: Vec<[f64; 3]>,
    /// The pressure at each point. It is 0 far away.
    pub pressure: Vec<f64>,
    /// The viscous force on a unit of area at each point.
    pub friction: Vec<[f64; 3]>,
}

/// The velocity across a channel.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Profile {
    /// The x of the cross-section.
    pub x: f64,
    /// The y of each row of nodes.
    pub y: Vec<f64>,
    /// The velocity at each y. It is zero inside a body.
    pub velocity: Vec<[f64; 2]>,
}

/// A point of a wall, and the unit tangent that has the fluid on its left.
pub(crate) type Station = (DVec2, DVec2);

/// Splits a wall into the stretches over which its vorticity is known, and finds the shear on each.
///
/// `stream` is the direction of the oncoming flow, or zero if there is none.
pub(crate) fn stretches(
    name: &str,
    viscosity: f64,
    stream: DVec2,
    samples: impl Iterator<Item = (Station, Option<f64>)>,
) -> Vec<Wall> {
    let samples: Vec<_> =
        samples.map(|(station, omega)| omega.map(|omega| (station, -viscosity * omega))).collect();
    let wall = |run: &[Option<(Station, f64)>]| {
        let run = || run.iter().flatten();
        let negligible = NEGLIGIBLE_SHEAR * run().map(|(_, shear)| shear.abs()).fold(0.0, f64::max);
        let clear = || run().filter(|(_, shear)| shear.abs() > negligible);
        let changes = clear().zip(clear().skip(1)).filter(|(before, after)| before.1 * after.1 < 0.0);
        // Of the points where the flow meets the wall, the one that faces the stream most is the front stagnation point.
        let (mut separations, mut front, mut most) = (Vec::new(), None, 1e-6);
        for (&((from, first), before), &((to, second), after)) in changes {
            let facing = -(first + second).normalize_or_zero().perp().dot(stream);
            if after > 0.0 && facing > most {
                (front, most) = (Some(separations.len()), facing);
            }
            let position = from.lerp(to, before / (before - after)).into();
            separations.push(Separation { position, reattaches: after > 0.0 });
        }
        if let Some(front) = front {
            separations.remove(front);
        }
        Wall {
            name: name.to_owned(),
            points: run().map(|((point, _), _)| point.to_array()).collect(),
            shear: run().map(|((_, tangent), shear)| (tangent * shear).into()).collect(),
            separations,
        }
    };
    samples.split(Option::is_none).filter(|run| run.len() > 1).map(wall).collect()
}

/// The [`stretches`] of each body's outline. `vorticity` takes a body's number and a station on it.
pub(crate) fn body_walls(
    bodies: &[Solid],
    spacing: f64,
    viscosity: f64,
    stream: DVec2,
    vorticity: &dyn Fn(usize, Station) -> Option<f64>,
) -> Vec<Wall> {
    let of_body = |(n, body)| {
        let samples = stations(body, spacing).into_iter().map(|station| (station, vorticity(n, station)));
        stretches(&format!("bodies.{n}"), viscosity, stream, samples)
    };
    bodies.iter().enumerate().flat_map(of_body).collect()
}

/// Points about `spacing` apart round the outline of a 2-D solid. The first is repeated at the end.
pub(crate) fn stations(solid: &Solid, spacing: f64) -> Vec<Station> {
    let apart = solid.area() / (solid.area() / spacing - 1e-9).ceil().clamp(8.0, 1e5);
    let (mut stations, mut along) = (Vec::new(), 0.5 * apart);
    for facet in solid.facets.iter().rev() {
        let [to, from] = [0, 1].map(|end| facet.corners()[end].truncate());
        let (tangent, length) = (to - from).normalize_and_length();
        while along < length {
            stations.push((from + along * tangent, tangent));
            along += apart;
        }
        along -= length;
    }
    stations.extend(stations.first().copied());
    stations
}

/// Whether a point just outside the solid numbered `own` is inside another.
pub(crate) fn is_buried(solids: &[Solid], own: usize, point: DVec2) -> bool {
    solids.iter().enumerate().any(|(n, solid)| n != own && solid.contains(point.extend(0.0)))
}

/// Whether a boundary layer is thinner than the grid, given |ω| at the nodes along the no-slip walls.
pub(crate) fn is_unresolved(
    ranks: &Ranks,
    vorticities: impl Iterator<Item = f64>,
    spacing: f64,
    viscosity: f64,
    steps: u64,
) -> bool {
    let in_wall_units = if steps < STARTING_STEPS { MAX_STARTING_VORTICITY } else { MAX_RESOLVED_VORTICITY };
    let limit = in_wall_units * viscosity / (spacing * spacing);
    ranks.reduce(vorticities.filter(|&omega| omega > limit).count(), |a, b| a + b) > CORNER_NODES
}
