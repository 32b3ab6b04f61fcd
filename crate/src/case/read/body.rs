//! The case for an airfoil or a mesh that is opened by itself.

use std::sync::Arc;

use super::{ImportError, document, files::File};
use crate::{
    case::{
        Case,
        start::{is_mesh, read_solids},
    },
    numerics::geometry::solid::enclosing,
};

impl Case {
    /// Puts the body in a unit stream along x, at a Reynolds number that a browser can run.
    pub(super) fn for_body(name: &str, file: Arc<File>) -> Result<Self, ImportError> {
        let dimensions = if is_mesh(name) { 3 } else { 2 };
        let solids = read_solids(name, &file, dimensions)?;
        let [min, max] = enclosing(solids.iter().map(|solid| solid.bounds));
        let (path, size, zeros) =
            (toml::Value::from(name), (max - min).max_element(), ", 0".repeat(dimensions - 1));
        let [reynolds, cells, end, saturation, cutoff] =
            if dimensions == 2 { [500.0, 64.0, 12.0, 3.0, 1e-4] } else { [100.0, 16.0, 6.0, 0.8, 2e-3] };
        let spacing = solids.iter().map(|solid| solid.thickness() / 1.5).fold(size / cells, f64::min);
        let body = |keys: String| format!("{{ shape = 'file', path = {path}, {keys} }},");
        // The elements of an airfoil rotate together.
        let (bodies, angle, parameters): (String, _, _) = if solids.len() == 1 {
            (body("angle = 0".to_owned()), "bodies.0.angle", "")
        } else {
            let elements = (1..=solids.len()).map(|n| body(format!("element = {n}, angle = 'angle'")));
            (elements.collect(), "parameters.angle", "parameters.angle = 0")
        };
        let text = format!(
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
        );
        Ok(Self::with_file(name, file, document::parse(&text)?))
    }
}
