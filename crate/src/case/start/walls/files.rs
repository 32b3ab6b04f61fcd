//! Bodies from files, and the case that such a file gets when it comes alone.

use crate::{
    case::read::files::File,
    error::Fault,
    formats::{obj, outline, stl, text::rounded},
    numerics::geometry::solid::{
        Solid, enclosing, mesh,
        shapes::{Flaw, polygon},
    },
};

fn has_ending(path: &str, ending: &str) -> bool {
    path.to_lowercase().ends_with(ending)
}

pub(crate) fn is_mesh(path: &str) -> bool {
    has_ending(path, ".stl") || has_ending(path, ".obj")
}

/// A mesh's solid, or those of an airfoil's elements.
fn solids(path: &str, file: &File, dimensions: usize) -> Result<Vec<Solid>, String> {
    if dimensions == 2 {
        let outlines = outline::read(&file.bytes).map_err(|error| error.to_string())?;
        return outlines.iter().map(|points| polygon(points).map_err(|flaw| described(&flaw))).collect();
    }
    let read = if has_ending(path, ".obj") { obj::read } else { stl::read };
    let solid = file.mesh.get_or_init(|| {
        mesh(read(&file.bytes).map_err(|error| error.to_string())?).map_err(|flaw| described(&flaw))
    });
    solid.clone().map(|solid| vec![solid])
}

/// The solid that a body's `path` and `element` name.
pub(crate) fn solid(
    path: &str,
    file: &File,
    element: Option<usize>,
    dimensions: usize,
) -> Result<Solid, Fault> {
    let mut solids =
        solids(path, file, dimensions).map_err(|cause| Fault::new("path", format!("{path}: {cause}")))?;
    let count = solids.len();
    match element {
        None if count > 1 => Err(Fault::new(
            "path",
            format!("{path} has {count} elements; give each its own body, with `element` from 1 to {count}"),
        )),
        Some(n) if !(1..=count).contains(&n) => {
            Err(Fault::new("element", format!("must be from 1 to {count}, the number of elements in {path}")))
        }
        _ => Ok(solids.swap_remove(element.unwrap_or(1) - 1)),
    }
}

/// A point's coordinates, for a message.
pub(crate) fn place(point: &[f64]) -> String {
    point.iter().map(|&x| rounded(x)).collect::<Vec<_>>().join(", ")
}

pub(crate) fn described(flaw: &Flaw) -> String {
    match flaw {
        Flaw::Empty => "encloses nothing".to_owned(),
        Flaw::Crossing(at) => format!("the outline crosses itself at ({})", place(at.as_ref())),
        Flaw::Hole(at) => format!(
            "the mesh is open: the edge at ({}) has a triangle on one side only; close its holes, and remove repeated triangles and T-junctions",
            place(at.as_ref())
        ),
        Flaw::Twisted(at) => format!(
            "the triangles on the edge at ({}) face opposite ways; make the mesh's normals consistent",
            place(at.as_ref())
        ),
        Flaw::InsideOut(at) => format!(
            "the part round ({}) is inside out, unlike the part that it is joined to; make the mesh's normals consistent",
            place(at.as_ref())
        ),
    }
}

/// The case for a body's file alone: a unit stream along x, at a Reynolds number that a page can run.
pub(crate) fn default_case(name: &str, file: &File) -> Result<String, String> {
    let dimensions = if is_mesh(name) { 3 } else { 2 };
    let solids = solids(name, file, dimensions)?;
    let [min, max] = enclosing(solids.iter().map(|solid| solid.bounds));
    let (path, size, zeros) =
        (toml::Value::from(name), (max - min).max_element(), ", 0".repeat(dimensions - 1));
    let [reynolds, cells, end, saturation, cutoff] =
        if dimensions == 2 { [500.0, 64.0, 12.0, 3.0, 1e-4] } else { [100.0, 16.0, 6.0, 0.8, 2e-3] };
    let spacing = solids.iter().map(|solid| solid.thickness() / 1.5).fold(size / cells, f64::min);
    let body = |keys: String| format!("{{ shape = 'file', path = {path}, {keys} }},");
    // The elements of an airfoil turn together.
    let (bodies, angle, parameters): (String, _, _) = if solids.len() == 1 {
        (body("angle = 0".to_owned()), "bodies.0.angle", "")
    } else {
        let elements = (1..=solids.len()).map(|n| body(format!("element = {n}, angle = 'angle'")));
        (elements.collect(), "parameters.angle", "parameters.angle = 0")
    };
    Ok(format!(
        "format = 2
         title = {path}
         description = 'The body in a unit stream, at a Reynolds number of {reynolds} on its size.'
         dimensions = {dimensions}
         viscosity = {viscosity:?}
         freestream = [1{zeros}]
         domain.x = {{ max = {outflow:?}, high = 'outflow' }}
         bodies = [{bodies}]
         solver = {{ spacing = {spacing:?}, precision = 'f32', cutoff = {cutoff} }}
         view.saturation = {saturation}
         time.end = {end:?}
         {parameters}
         sliders = [{{ label = 'Angle, anticlockwise', path = '{angle}', min = -30, max = 30, step = 1 }}]",
        viscosity = size / reynolds,
        outflow = max.x + 3.0 * size,
        end = end * size,
    ))
}
