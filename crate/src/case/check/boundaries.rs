//! The checks of the boundaries. A flow is either a channel, closed all round, or open, with at most a ground and an outflow.

use crate::{
    case::spec::{AXIS_NAMES, Body, Boundary, DiffusionScheme, Extent, Face, Method, Poisson, Spec, Subgrid},
    error::{Fault, positive, require},
};

const MAX_BODIES: usize = 200;
const MAX_PROFILES: usize = 100;

pub(crate) fn check(spec: &Spec) -> Result<(), Fault> {
    for (a, axis) in spec.domain.axes().iter().enumerate() {
        check_ends(axis, spec, a).map_err(|fault| fault.under(format!("domain.{}", AXIS_NAMES[a])))?;
    }
    let has = |kind| spec.domain.faces().any(|face| face.kind == kind);
    require(
        spec.inflow.is_none() || has(Boundary::Inflow),
        "inflow",
        || "needs a face, such as `domain.x.low = \"inflow\"`",
    )?;
    require(spec.bodies.len() <= MAX_BODIES, "bodies", || format!("the limit is {MAX_BODIES}"))?;
    if spec.is_channel() { check_channel(spec) } else { check_open(spec) }?;
    require(
        !spec.has_no_slip() || spec.viscosity > 0.0,
        "viscosity",
        || "must be positive, since the fluid sticks to walls and bodies; only a `slip` face does without",
    )?;
    if let Some(n) = spec.bodies.iter().position(Body::moves).filter(|_| !spec.immerses_bodies()) {
        let key = if spec.bodies[n].dynamics.is_some() { "dynamics" } else { "motion" };
        return Err(Fault::new(format!("bodies.{n}.{key}"), why_bodies_are_fixed(spec)));
    }
    require(
        spec.output.average_from.is_none_or(|time| time >= 0.0),
        "output.average_from",
        || "must not be negative",
    )?;
    require(
        spec.output.average_from.is_none() || spec.is_channel() || !spec.bodies.is_empty(),
        "output.average_from",
        || "needs bodies, or a 2-D domain that is closed all round",
    )?;
    for (n, addition) in spec.additions.iter().enumerate() {
        addition
            .body
            .map_or(Ok(()), |body| check_dragged(spec, body as usize))
            .map_err(|fault| fault.under(format!("additions.{n}.body")))?;
    }
    let is_driven =
        spec.has_walls() && spec.driving_speed() > 0.0 && (spec.is_channel() || spec.has_no_slip());
    require(
        is_driven
            || spec.has_moving_bodies()
            || spec.additions.iter().any(|addition| addition.body.is_some())
            || !(spec.vorticity.is_empty() && spec.buoyancy_sources().is_empty())
            || (spec.ambient_turbulence().is_some() && spec.method() == Method::Vic),
        "vorticity",
        || "a case needs at least one source, or else an inflow, a sliding wall, or a body that moves or is in a `freestream`",
    )?;
    for (n, probe) in spec.probes().iter().enumerate() {
        let is_solid = |face: &Face| spec.is_channel() || face.kind != Boundary::Outflow;
        let beyond = spec
            .domain
            .faces()
            .filter(is_solid)
            .find(|face| (probe[face.axis] - face.at) * face.inward() < -1e-12 * face.at.abs());
        beyond.map_or(Ok(()), |face| {
            Err(Fault::new(format!("output.probes.{n}"), format!("lies beyond `{}`", face.key())))
        })?;
    }
    Ok(())
}

/// Checks that the body with this index can be dragged.
pub(crate) fn check_dragged(spec: &Spec, body: usize) -> Result<(), Fault> {
    require(body < spec.bodies.len(), "", || format!("the case has no `bodies.{body}`"))?;
    require(spec.dimensions() == 2, "", || "a body can be dragged only in a 2-D flow")?;
    require(spec.immerses_bodies(), "", || why_bodies_are_fixed(spec))
}

fn why_bodies_are_fixed(spec: &Spec) -> &'static str {
    match spec.method() {
        _ if spec.is_channel() => {
            "a body cannot move in a channel; use an open domain with a `freestream`, and a ground if need be"
        }
        Method::Vic => "a body that moves needs `solver.walls = \"immersed\"`",
        _ => "a body that moves needs the method `vic`",
    }
}

fn check_ends(axis: &Extent, spec: &Spec, a: usize) -> Result<(), Fault> {
    for (key, kind, place, at, speed) in [
        ("low", axis.low, "min", axis.min, axis.low_speed),
        ("high", axis.high, "max", axis.max, axis.high_speed),
    ] {
        require(kind.is_none() || a < spec.dimensions(), "", || "needs dimensions = 3")?;
        require(kind.is_none() || !axis.periodic, key, || "a periodic axis has no ends")?;
        require(kind.is_none() || at.is_some(), "", || {
            format!("the face `{key}` needs its height, `{place}`")
        })?;
        require(
            speed == 0.0 || (kind == Some(Boundary::Wall) && spec.dimensions() == 2),
            &format!("{key}_speed"),
            || format!("slides a wall, so it needs `{key} = \"wall\"` and dimensions = 2"),
        )?;
    }
    let is_ground = spec.ground().is_some_and(|face| face.axis == a && face.kind == Boundary::Wall);
    let thickness = axis.wind_layer.unwrap_or(0.0);
    require(
        thickness == 0.0 || is_ground,
        "wind_layer",
        || "is for a no-slip ground in a domain that is open above",
    )?;
    require(thickness >= 0.0, "wind_layer", || "must not be negative")
}

fn check_channel(spec: &Spec) -> Result<(), Fault> {
    let (faces, axes, output) = (spec.domain.faces().collect::<Vec<_>>(), spec.domain.axes(), &spec.output);
    require(spec.method() == Method::Vic, "solver.method", || "a bounded domain needs the method `vic`")?;
    require(
        spec.subgrid() == Subgrid::default(),
        "turbulence",
        || "a bounded domain takes no subgrid model; at a high Reynolds number use `solver.diffusion = \"random_walk\"`",
    )?;
    require(
        faces.iter().any(|face| face.kind != Boundary::Outflow),
        "domain",
        || "needs a wall, a slip face or an inflow",
    )?;
    if let Some(face) = faces.iter().find(|face| face.kind == Boundary::Inflow) {
        let missing = || {
            Fault::new(
                face.key(),
                "needs its speed: add `inflow = { profile = \"uniform\", mean_speed = 1 }`",
            )
        };
        positive("inflow.mean_speed", spec.inflow.ok_or_else(missing)?.mean_speed)?;
        require(
            !axes[1 - face.axis].periodic,
            &face.key(),
            || "cannot lie along a periodic axis; give that axis `slip` faces",
        )?;
        require(
            faces.iter().any(|face| face.kind == Boundary::Outflow),
            &face.key(),
            || "the channel is blocked: no face is an `outflow`",
        )?;
    }
    let is_flow_rate_imposed =
        |a: usize| axes[a].periodic && faces.iter().all(|face| face.kind != Boundary::Outflow);
    require(
        (0..2).all(|a| spec.freestream()[a] == 0.0 || is_flow_rate_imposed(a)),
        "freestream",
        || "in a bounded domain it is the mean speed along a periodic axis between two walls; otherwise use an `inflow` face",
    )?;
    let [min, max] = axes[0].span().unwrap_or_default();
    require(
        output.profiles.len() <= MAX_PROFILES && output.profiles.iter().all(|x| (min..=max).contains(x)),
        "output.profiles",
        || format!("takes up to {MAX_PROFILES} values of x, from {min} to {max}"),
    )
}

fn check_particles_over(ground: &Face, spec: &Spec) -> Result<(), Fault> {
    require(
        spec.solver.stretched_lattice.is_none(),
        "solver.stretched_lattice",
        || "does not go with a ground",
    )?;
    let is_windless = spec.freestream() == [ground.speed, 0.0, 0.0];
    let obstacles =
        [(!is_windless, "a wind"), (!spec.bodies.is_empty(), "bodies"), (spec.solver.blobs, "blobs")];
    obstacles.into_iter().try_for_each(|(is_given, what)| {
        require(!is_given || ground.kind == Boundary::Slip, "solver.method", || {
            format!("particles take {what} only over a `slip` ground; over a `wall`, use the method `vic`")
        })
    })
}

fn check_open(spec: &Spec) -> Result<(), Fault> {
    let (ground, wind, output) = (spec.ground(), spec.freestream(), &spec.output);
    for face in spec.domain.faces().filter(|face| ground.is_none_or(|ground| ground.key() != face.key())) {
        require(face.kind == Boundary::Outflow, &face.key(), || match spec.dimensions() {
            2 => {
                "needs a domain that is closed all round, with faces at both ends of each axis that is not periodic. An open flow takes a ground, `domain.y.low`, and a `freestream`"
            }
            _ => "a 3-D flow takes only a ground, `domain.z.low`, and an outflow behind bodies",
        })?;
        require(
            !spec.bodies.is_empty() && wind[face.axis] * face.inward() < 0.0,
            &face.key(),
            || "in an open flow an outflow ends the wake of bodies, so it needs some, and a `freestream` towards it",
        )?;
    }
    if let Some(ground) = ground {
        require(wind[ground.axis] == 0.0, "freestream", || "must not blow through the ground")?;
        if spec.method() == Method::Particles {
            check_particles_over(&ground, spec)?;
        }
        require(
            spec.method() != Method::Vic || spec.solver.poisson != Poisson::Multipole,
            "solver.poisson",
            || "a ground needs `auto`, `padding` or `sparse`",
        )?;
    }
    require(
        !spec.has_no_slip() || spec.method() != Method::Filaments,
        "solver.method",
        || "filaments take only a `slip` ground; bodies and a `wall` need the method `vic`",
    )?;
    require(
        spec.bodies.is_empty() || spec.domain.axes().iter().all(|axis| !axis.periodic),
        "bodies",
        || "need every axis open, or else a 2-D domain with walls or slip faces",
    )?;
    require(
        spec.bodies.is_empty()
            || spec.method() == Method::Vic
            || !(spec.solver.blobs || spec.solver.stretched_lattice.is_some()),
        "bodies",
        || "need a uniform lattice: no `solver.blobs` or `solver.stretched_lattice`",
    )?;
    let channel_only = [
        ("solver.diffusion", spec.solver.diffusion == DiffusionScheme::RandomWalk),
        ("output.profiles", !output.profiles.is_empty()),
    ];
    channel_only
        .into_iter()
        .try_for_each(|(path, given)| require(!given, path, || "needs a 2-D domain that is closed all round"))
}
