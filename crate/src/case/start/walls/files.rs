//! Bodies from the files of airfoils and meshes.

use crate::{
    case::read::files::File,
    error::Fault,
    formats::{
        mesh::MeshError,
        obj,
        outline::{self, OutlineError},
        stl,
        text::rounded,
    },
    numerics::geometry::solid::{
        Solid, mesh,
        shapes::{Flaw, polygon},
    },
};

/// Why a file does not describe a body.
#[derive(Clone, Debug, thiserror::Error)]
pub(crate) enum BodyFileError {
    #[error(transparent)]
    Outline(#[from] OutlineError),
    #[error(transparent)]
    Mesh(#[from] MeshError),
    #[error("{}", describe(.0))]
    Flawed(Flaw),
}

fn has_ending(path: &str, ending: &str) -> bool {
    path.to_ascii_lowercase().ends_with(ending)
}

pub(crate) fn is_mesh(path: &str) -> bool {
    has_ending(path, ".stl") || has_ending(path, ".obj")
}

/// The solid of a mesh in 3-D, or those of an airfoil's elements in 2-D.
pub(crate) fn read_solids(path: &str, file: &File, dimensions: usize) -> Result<Vec<Solid>, BodyFileError> {
    full_module_only!();
    if dimensions == 2 {
        let outlines = outline::read(&file.bytes)?;
        return outlines.iter().map(|points| polygon(points).map_err(BodyFileError::Flawed)).collect();
    }
    let read = if has_ending(path, ".obj") { obj::read } else { stl::read };
    let solid = file.mesh.get_or_init(|| mesh(read(&file.bytes)?).map_err(BodyFileError::Flawed));
    solid.clone().map(|solid| vec![solid])
}

/// The solid that a body's `path` and `element` name.
pub(super) fn solid(
    path: &str,
    file: &File,
    element: Option<usize>,
    dimensions: usize,
) -> Result<Solid, Fault> {
    let mut solids = read_solids(path, file, dimensions)
        .map_err(|cause| Fault::new("path", format!("{path}: {cause}")))?;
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
pub(super) fn coordinates(point: &[f64]) -> String {
    point.iter().map(|&x| rounded(x)).collect::<Vec<_>>().join(", ")
}

pub(super) fn describe(flaw: &Flaw) -> String {
    match flaw {
        Flaw::Empty => "encloses nothing".to_owned(),
        Flaw::Crossing(at) => format!("the outline crosses itself at ({})", coordinates(at.as_ref())),
        Flaw::Hole(at) => format!(
            "the mesh is open: the edge at ({}) has a triangle on one side only; close its holes, and remove repeated triangles and T-junctions",
            coordinates(at.as_ref())
        ),
        Flaw::Twisted(at) => format!(
            "the triangles on the edge at ({}) face opposite ways; make the mesh's normals consistent",
            coordinates(at.as_ref())
        ),
        Flaw::InsideOut(at) => format!(
            "the part round ({}) is inside out, unlike the part that it is joined to; make the mesh's normals consistent",
            coordinates(at.as_ref())
        ),
    }
}
