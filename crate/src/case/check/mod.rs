//! Turns a document into a valid [`Spec`], or says what is wrong with it.

mod atmosphere;
pub(crate) mod boundaries;
mod hazard;
pub(super) mod unused;

use toml::Value;

use super::{
    read::{deserializer::deserialize, document},
    resolution::Resolution,
    settings::Settings,
    spec::{AXIS_NAMES, Extent, FORMAT, Slider, Spec, Subgrid},
    start::{MAX_NODES, MIN_NODES},
};
use crate::{
    error::{Fault, positive, require},
    numerics::arithmetic::expression::{Constants, Expression, is_built_in},
};

const MAX_ROWS: f64 = 1e6;
const MAX_PROBES: usize = 1000;
const MAX_TRACERS: f64 = 2e6;
/// The most sliders, and the most theory curves.
const MAX_CONTROLS: usize = 50;
/// The most sources that are not filaments. Each is prepared before the memory limit is known, and may be large.
const MAX_FIELDS: usize = 100;

pub(crate) fn read(document: &Value, resolution: Resolution) -> Result<Spec, Fault> {
    let constants = read_parameters(document)?;
    let number_at = |path: &str| {
        document::get(document, path)
            .map(|value| deserialize(value, &constants).map_err(|error| Fault::from(error).under(path)))
    };
    // These decide what the other keys mean, so they are reported first.
    check_supported(
        document,
        number_at("format").transpose()?,
        number_at("dimensions").transpose()?.unwrap_or(2.0),
    )?;

    let mut spec: Spec = deserialize(document, &constants)?;
    check_flow(&spec)?;
    check_numerics(&spec)?;
    spec.set_resolution(resolution);
    atmosphere::check(&spec)?;
    boundaries::check(&spec)?;
    Settings::read(&spec, None)?;
    spec.check_hazard()?;
    require(spec.sliders.len() <= MAX_CONTROLS, "sliders", || format!("the limit is {MAX_CONTROLS}"))?;
    for (n, slider) in spec.sliders.iter_mut().enumerate() {
        let value = number_at(&slider.path).and_then(Result::ok);
        read_slider(slider, value).map_err(|fault| fault.under(format!("sliders.{n}")))?;
    }
    require(spec.theory.len() <= MAX_CONTROLS, "theory", || format!("the limit is {MAX_CONTROLS}"))?;
    for (n, theory) in spec.theory.iter().enumerate() {
        Expression::parse(&theory.formula, &["t"], &constants)
            .map_err(|cause| Fault::new(format!("theory.{n}.formula"), cause))?;
    }
    positive("view.saturation", spec.view.saturation)?;
    require(
        spec.view.levels.is_none_or(|[outer, inner]| 0.0 < outer && outer < inner),
        "view.levels",
        || "must be two positive vorticities, the lower first",
    )?;
    Ok(spec)
}

fn check_supported(document: &Value, format: Option<f64>, dimensions: f64) -> Result<(), Fault> {
    require(format.is_none_or(|format| (1..=FORMAT).any(|known| format == known as f64)), "format", || {
        format!("this wakelab reads formats 1 to {FORMAT}; a later format needs a later wakelab")
    })?;
    require(dimensions == 2.0 || dimensions == 3.0, "dimensions", || "must be 2 or 3")?;
    match document::get(document, "solver.method").and_then(Value::as_str) {
        Some("filaments") if dimensions == 2.0 => Err(Fault::new(
            "solver.method",
            "`filaments` need dimensions = 3; `vic` and `particles` run 2-D cases",
        )),
        _ => Ok(()),
    }
}

fn read_parameters(document: &Value) -> Result<Constants, Fault> {
    let Some(value) = document.get("parameters") else { return Ok(Constants::new()) };
    let constants: Constants =
        deserialize(value, &Constants::new()).map_err(|error| Fault::from(error).under("parameters"))?;
    for name in constants.keys() {
        let path = format!("parameters.{name}");
        let is_word =
            name.starts_with(char::is_alphabetic) && name.chars().all(|c| c.is_alphanumeric() || c == '_');
        require(is_word, &path, || "a name is a letter, then letters, digits or `_`")?;
        require(!is_built_in(name) && !["x", "y", "z", "t"].contains(&name.as_str()), &path, || {
            format!("`{name}` already has a meaning in formulas")
        })?;
    }
    Ok(constants)
}

fn check_flow(spec: &Spec) -> Result<(), Fault> {
    require(spec.viscosity >= 0.0, "viscosity", || {
        format!("must not be negative, but is {}", spec.viscosity)
    })?;
    require(
        spec.additions.is_empty() || spec.dimensions() == 2,
        "additions",
        || "vortices can be added only to a 2-D flow",
    )?;
    for (n, addition) in spec.additions.iter().enumerate() {
        require(addition.time >= 0.0, &format!("additions.{n}.time"), || "must not be negative")?;
        require(
            addition.vortices.is_empty() == addition.body.is_some(),
            &format!("additions.{n}.vortices"),
            || {
                if addition.body.is_some() {
                    "do not go with `body`; give each its own addition"
                } else {
                    "must not be empty"
                }
            },
        )?;
        require(
            addition.to.is_none() || addition.body.is_some(),
            &format!("additions.{n}.to"),
            || "needs a `body` to drag",
        )?;
        require(
            addition.to.iter().flatten().all(|x| x.abs() < 1e30),
            &format!("additions.{n}.to"),
            || "is too far",
        )?;
    }
    let probes =
        spec.output.probes.iter().enumerate().map(|(n, probe)| (format!("output.probes.{n}"), probe));
    let center = spec.solver.stretched_lattice.as_ref().map(|lattice| &lattice.center);
    let vectors = [("freestream", spec.freestream.as_ref()), ("solver.stretched_lattice.center", center)];
    for (path, vector) in
        vectors.into_iter().filter_map(|(path, vector)| Some((path.to_owned(), vector?))).chain(probes)
    {
        require(vector.len() == spec.dimensions(), &path, || {
            format!("expected a list of {} numbers, but found a list of {}", spec.dimensions(), vector.len())
        })?;
    }
    for (axis, name) in spec.domain.axes().iter().zip(AXIS_NAMES) {
        check_extent(axis).map_err(|fault| fault.under(format!("domain.{name}")))?;
    }
    let fields = spec.vorticity.iter().filter(|source| !source.is_filament()).count();
    require(fields <= MAX_FIELDS, "vorticity", || {
        format!("the limit is {MAX_FIELDS} wings, formulas, noises and surveys")
    })?;
    require(spec.tracers.is_empty() || spec.dimensions() == 2, "tracers", || "need dimensions = 2")?;
    let Subgrid { hyperviscosity, smagorinsky, tensor_diffusivity, multiscale } = spec.subgrid();
    require(hyperviscosity >= 0.0, "turbulence.rate", || "must not be negative")?;
    for coefficient in [smagorinsky, multiscale] {
        require((0.0..=2.0).contains(&coefficient), "turbulence.coefficient", || "must be from 0 to 2")?;
    }
    require((0.0..=10.0).contains(&tensor_diffusivity), "turbulence.coefficient", || "must be from 0 to 10")?;
    for (n, tracers) in spec.tracers.iter().enumerate() {
        tracers.check().map_err(|fault| fault.under(format!("tracers.{n}")))?;
    }
    let tracers: f64 = spec.tracers.iter().map(|tracers| tracers.count() as f64).sum();
    require(tracers <= MAX_TRACERS, "tracers", || {
        format!("there are {tracers}, and the limit is {MAX_TRACERS}")
    })
}

fn check_extent(axis: &Extent) -> Result<(), Fault> {
    match (axis.min, axis.max) {
        (Some(min), Some(max)) => {
            require(min < max, "max", || format!("must be above min ({min}), but is {max}"))
        }
        _ => require(!axis.periodic, "", || "a periodic axis needs both `min` and `max`"),
    }
}

fn check_numerics(spec: &Spec) -> Result<(), Fault> {
    let Spec { solver, time, output, .. } = spec;
    let must_be_positive = [
        ("solver.spacing", solver.spacing),
        ("time.end", Some(time.end)),
        ("time.step", time.step),
        ("time.stop_distance", time.stop_distance),
        ("output.ezvortex.epsilon", output.ezvortex.map(|file| file.epsilon)),
        ("time.strain_limit", time.strain_limit),
        ("output.every", output.every),
        ("output.fields_every", output.fields_every),
        ("output.reference_area", output.reference_area),
        ("solver.max_circulation", solver.max_circulation),
    ];
    must_be_positive
        .into_iter()
        .try_for_each(|(path, value)| value.map_or(Ok(()), |value| positive(path, value)))?;
    require(
        spec.strain_limit() <= 0.5,
        "time.strain_limit",
        || "must be at most 0.5, or remeshing breaks the cores up",
    )?;
    require((1e-15..=0.01).contains(&spec.cutoff()), "solver.cutoff", || "must be from 1e-15 to 0.01")?;
    require((1e-10..=0.1).contains(&spec.tolerance()), "solver.tolerance", || "must be from 1e-10 to 0.1")?;
    require(solver.margin <= 10_000, "solver.margin", || "must be at most 10000 cells")?;
    require(output.every.is_none_or(|every| time.end / every <= MAX_ROWS), "output.every", || {
        format!("gives more than the limit of {MAX_ROWS} rows before time.end")
    })?;
    if let Some(nodes) = solver.nodes {
        require(nodes >= MIN_NODES, "solver.nodes", || {
            format!("{nodes} are too few: a filament needs at least {MIN_NODES}")
        })?;
        require(nodes <= MAX_NODES, "solver.nodes", || format!("the limit is {MAX_NODES}"))?;
    }
    let is_rising = output.modes.is_sorted_by(|a, b| a < b);
    require(
        is_rising && output.modes.len() <= 100 && !output.modes.contains(&0),
        "output.modes",
        || "takes up to 100 rising numbers, from 1",
    )?;
    require(output.planes <= 100, "output.planes", || "the limit is 100")?;
    require(output.probes.len() <= MAX_PROBES, "output.probes", || format!("the limit is {MAX_PROBES}"))
}

/// Checks a slider, and stores the `value` that the case holds at its path.
fn read_slider(slider: &mut Slider, value: Option<f64>) -> Result<(), Fault> {
    slider.value =
        value.ok_or_else(|| Fault::new("path", format!("the case has no number at `{}`", slider.path)))?;
    require(slider.min < slider.max, "max", || "must be above min")?;
    require(!slider.log || slider.min > 0.0, "min", || "must be positive on a logarithmic slider")?;
    slider.step.map_or(Ok(()), |step| positive("step", step))
}
