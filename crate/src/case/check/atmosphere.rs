//! The checks of `[atmosphere]` and `[[buoyancy]]`.

use crate::{
    case::spec::{Atmosphere, Boundary, DiffusionScheme, Method, Spec},
    error::{Fault, require},
    formats::text::rounded,
};

const MAX_WIND_ROWS: usize = 1000;
const MAX_BUOYANCY_SOURCES: usize = 100;

/// The most that N times the length of a roll-up may be. That stage is in neutral air, and then sinks 4% too far.
const MAX_ROLL_UP_PHASE: f64 = 0.7;

pub(super) fn check(spec: &Spec) -> Result<(), Fault> {
    if let Some(air) = spec.atmosphere() {
        let checks = [check_numbers, check_turbulence, check_crosswind];
        checks.iter().try_for_each(|check| check(air, spec)).map_err(|fault| fault.under("atmosphere"))?;
        let roll_up = spec.stages.first().and_then(|stage| stage.start).filter(|_| spec.dimensions() == 2);
        require(
            air.buoyancy_frequency * roll_up.unwrap_or(0.0) <= MAX_ROLL_UP_PHASE,
            "stages.0.start",
            || {
                let latest = rounded(MAX_ROLL_UP_PHASE / air.buoyancy_frequency);
                format!(
                    "must be at most {latest}, since the plane flow before it does not feel the stratification"
                )
            },
        )?;
    }
    if !spec.has_weather() {
        return Ok(());
    }
    let sources = spec.buoyancy_sources().len();
    require(sources <= MAX_BUOYANCY_SOURCES, "buoyancy", || format!("the limit is {MAX_BUOYANCY_SOURCES}"))?;
    require(sources == 0 || spec.stages.is_empty(), "buoyancy", || "cannot be handed from stage to stage")?;
    require(sources == 0 || spec.method() == Method::Vic, "buoyancy", || "needs the method `vic`")?;
    let key = if sources > 0 { "buoyancy" } else { "atmosphere" };
    require(
        spec.method() != Method::Particles,
        key,
        || "mesh-free particles do not feel it; use the method `vic`",
    )?;
    require(spec.bodies.is_empty(), key, || "does not go with `bodies`")?;
    let is_closed = spec.domain.faces().all(|face| matches!(face.kind, Boundary::Wall | Boundary::Slip));
    require(is_closed, key, || "does not go with an `inflow` or an `outflow`")?;
    require(
        spec.solver.diffusion != DiffusionScheme::RandomWalk,
        key,
        || "a random walk carries no buoyancy; remove `solver.diffusion`",
    )
}

fn check_numbers(air: &Atmosphere, _: &Spec) -> Result<(), Fault> {
    let numbers = [
        ("buoyancy_frequency", air.buoyancy_frequency),
        ("diffusivity", air.diffusivity.unwrap_or(0.0)),
        ("dissipation_rate", air.dissipation_rate),
    ];
    for (key, value) in numbers {
        require(value >= 0.0, key, || format!("must not be negative, but is {value}"))?;
        require(value < 1e15, key, || "is too large; choose units that bring it nearer 1")?;
    }
    require(
        air.length_scale.is_none_or(|length| (1e-15..1e15).contains(&length)),
        "length_scale",
        || "must be positive, from 1e-15 to 1e15",
    )
}

fn check_turbulence(air: &Atmosphere, spec: &Spec) -> Result<(), Fault> {
    if air.dissipation_rate == 0.0 {
        return Ok(());
    }
    require(
        spec.dimensions() == 3 || !spec.stages.is_empty(),
        "dissipation_rate",
        || "ambient turbulence is 3-D, so it needs dimensions = 3 or later `[[stages]]`",
    )?;
    require(
        spec.length_scale().is_some(),
        "dissipation_rate",
        || "needs `length_scale`, the size of the largest eddies",
    )
}

fn check_crosswind(air: &Atmosphere, spec: &Spec) -> Result<(), Fault> {
    let (rows, up) = (&air.crosswind, spec.dimensions() - 1);
    let Some(wind) = spec.crosswind() else { return Ok(()) };
    require(rows.len() <= MAX_WIND_ROWS, "crosswind", || format!("the limit is {MAX_WIND_ROWS} rows"))?;
    for (n, row) in rows.iter().enumerate() {
        let (path, below) = (format!("crosswind.{n}"), n.checked_sub(1).map_or(f64::MIN, |n| rows[n][0]));
        require(row.iter().all(|number| number.abs() < 1e15), &path, || "is too large")?;
        require(row[0] > below, &path, || {
            format!("each row is [height, speed] and the heights must rise, but {} follows {below}", row[0])
        })?;
    }
    require(
        !(spec.is_channel() || spec.domain.axes()[up].periodic),
        "crosswind",
        || "needs a domain that is open above",
    )?;
    require(spec.freestream()[up] == 0.0, "crosswind", || "does not go with a vertical `freestream`")?;
    let Some(ground) = spec.ground().filter(|face| face.kind == Boundary::Wall) else { return Ok(()) };
    require(
        spec.driving_speed() == 0.0,
        "crosswind",
        || "over a no-slip ground it is the whole wind; remove the `freestream` and any `low_speed`",
    )?;
    require(wind.speed(ground.at) == 0.0, "crosswind", || {
        format!("must be 0 on a no-slip ground; start it with the row [{}, 0]", ground.at)
    })
}
