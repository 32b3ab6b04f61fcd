//! The case for an airfoil or a mesh that is opened by itself.

use std::sync::Arc;

use glam::DVec3;

use super::{ImportError, Origin, document, file_name, files::File};
use crate::{
    case::{
        Case,
        spec::FORMAT,
        start::{is_mesh, read_solids},
    },
    numerics::geometry::solid::{Solid, enclosing, silhouette},
};

/// The nodes that a mesh and its wake may need at the highest Reynolds number, so that a browser can run them.
const MAX_NODES: f64 = 1e6;

/// The cells across a body's mean thickness.
const THICKNESS_CELLS: f64 = 1.5;

/// What differs between the case for an outline and that for a mesh. Lengths are in chords.
struct Recipe {
    /// The Reynolds number at first, and the highest, if the grid allows them.
    reynolds: [f64; 2],
    /// The highest Reynolds number over the lowest.
    range: f64,
    /// The cells along the chord for each √Re, and their least number.
    cells: [f64; 2],
    travel: f64,
    saturation: f64,
    cutoff: f64,
}

const OUTLINE: Recipe = Recipe {
    reynolds: [500.0, 2000.0],
    range: 20.0,
    cells: [3.0, 40.0],
    travel: 12.0,
    saturation: 3.0,
    cutoff: 1e-4,
};
const MESH: Recipe = Recipe {
    reynolds: [100.0, 300.0],
    range: 10.0,
    cells: [1.6, 16.0],
    travel: 6.0,
    saturation: 0.8,
    cutoff: 2e-3,
};

/// A number with so many significant digits.
fn short(value: f64, digits: usize) -> f64 {
    format!("{value:.*e}", digits - 1).parse().unwrap_or(value)
}

/// The text of a case that puts the solids of the file at `path` in a unit stream along x.
fn case_text(path: &str, solids: &[Solid], dimensions: usize) -> String {
    let is_plane = dimensions == 2;
    let Recipe { reynolds, range, cells: [per_root, least_cells], travel, saturation, cutoff } =
        if is_plane { OUTLINE } else { MESH };
    let [min, max] = enclosing(solids.iter().map(|solid| solid.bounds));
    let (centre, extent) = (min.midpoint(max), max - min);
    // The chord is the size of the section that the angle of attack turns, so a wing's span does not count.
    let section = if is_plane { extent } else { extent.with_y(0.0) };
    let chord = short(section.max_element(), 4);
    // However it is turned, the body ends more than its size before the outflow.
    let behind = 0.5 * section.length() + (3.0 * chord).max(1.1 * extent.max_element());

    let (mut coarsest, mut most, mut area) = (chord / least_cells, reynolds[1], chord);
    let thinnest = solids.iter().map(Solid::thickness).fold(f64::MAX, f64::min) / THICKNESS_CELLS;
    if !is_plane {
        let finest = libm::cbrt((chord + behind) * (extent.y + chord) * 2.0 * chord / MAX_NODES);
        coarsest = coarsest.max(finest);
        most = most.min((chord / (per_root * finest.min(thinnest))).powi(2));
        area = silhouette(solids, DVec3::Z).max(silhouette(solids, DVec3::X));
    }
    let [coarsest, most, area] = [short(coarsest.min(thinnest) / chord, 3), short(most, 2), short(area, 4)];
    let (first, least) = (reynolds[0].min(most), short(most / range, 2));

    // Places are given to a thousandth of the chord, however far they are from the origin.
    let place = |x: f64| {
        let digits = libm::log10(1e3 * x.abs() / chord).floor() + 1.0;
        if digits < 1.0 { 0.0 } else { short(x, digits.min(17.0) as usize) }
    };
    let pivot: Vec<_> = centre.to_array()[..dimensions].iter().map(|&x| place(x)).collect();
    let outflow = place(centre.x + behind);
    let [title, path] = [file_name(path), path].map(toml::Value::from);
    let (axes, freestream, turn, area_is) = if is_plane {
        ("y is up", "[1, 0]", "angle = \"-attack\"  # Nose up is clockwise.", "The chord")
    } else {
        (
            "y is along the span, and z is up",
            "[1, 0, 0]",
            "axis = [0, 1, 0]\nangle = \"attack\"",
            "The planform, or the frontal area if that is larger",
        )
    };
    let body = |n: usize| {
        let element = if solids.len() > 1 { format!("element = {n}\n") } else { String::new() };
        format!("[[bodies]]\nshape = \"file\"\npath = {path}\n{element}pivot = {pivot:?}\n{turn}\n\n")
    };
    let bodies: String = (1..=solids.len()).map(body).collect();
    format!(
        r#"# The stream is along x, {axes}. Lengths are in the file's own units.
format = {FORMAT}
title = {title}
description = "The body in a stream of unit speed. The Reynolds number is based on its chord."
dimensions = {dimensions}
viscosity = "chord / reynolds"
freestream = {freestream}

[parameters]
attack = 0  # In degrees, nose up, from the body as the file has it.
reynolds = {first}
chord = {chord:?}

[domain]
x = {{ max = {outflow:?}, high = "outflow" }}

{bodies}[solver]
# The grid resolves both the body's shape and its boundary layer.
spacing = "chord * min({coarsest:?}, 1 / ({per_root} * sqrt(reynolds)))"
precision = "f32"
cutoff = {cutoff:e}

[time]
end = "{travel} * chord"

[output]
reference_area = {area:?}  # {area_is}.

[view]
saturation = {saturation:?}

[[sliders]]
label = "Angle of attack"
path = "parameters.attack"
min = -30
max = 30
step = 1

[[sliders]]
label = "Reynolds number"
path = "parameters.reynolds"
min = {least}
max = {most}
log = true
"#
    )
}

impl Case {
    /// Puts the body in a stream, with sliders for its angle of attack and for Reynolds numbers that a browser can run.
    pub(super) fn for_body(name: &str, file: Arc<File>) -> Result<Self, ImportError> {
        let dimensions = if is_mesh(name) { 3 } else { 2 };
        let text = case_text(name, &read_solids(name, &file, dimensions)?, dimensions);
        let document = document::parse(&text)?;
        Ok(Self { text, origin: Origin::Body, ..Self::with_file(name, file, document) })
    }
}
