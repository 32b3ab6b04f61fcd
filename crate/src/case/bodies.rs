//! The solids that `[[bodies]]` describe.

use glam::{DMat3, DVec3};

use super::{
    context::Context,
    spec::{Body, Form, padded},
};
use crate::{
    error::{Fault, positive, require},
    formats::{outline, stl, text::rounded},
    numerics::solid::{
        Facet, Solid,
        shapes::{self, Flaw},
    },
};

const CIRCLE_SIDES: usize = 1024;

/// The triangles of all the spheres together, which are made before the memory limit is known.
const SPHERE_FACETS: f64 = 1e6;

impl Body {
    /// In its place, and its size before it was turned. A sphere's facets suit the `spacing`.
    pub(super) fn solid(&self, context: &Context<'_>, spacing: f64) -> Result<(Solid, f64), Fault> {
        let (dimensions, scale) = (context.spec.dimensions(), self.scale.unwrap_or(1.0));
        self.check_keys(dimensions)?;
        positive("scale", scale)?;
        let axis =
            self.axis.map_or(DVec3::AXES[if dimensions == 2 { 2 } else { 0 }], DVec3::from).try_normalize();
        let turn = DMat3::from_axis_angle(
            axis.ok_or_else(|| Fault::new("axis", "must not be zero"))?,
            self.angle.to_radians(),
        );
        let own = self.own_solid(context, spacing / scale)?;
        let solid = moved(&own, |point| turn * point * scale + vector(&self.position));
        let reach = solid.bounds[0].abs().max(solid.bounds[1].abs()).max_element();
        require(
            (1e-30..1e30).contains(&solid.size()) && reach < 1e9 * solid.size(),
            "",
            || "is too large, too small or too far from the origin; check the units",
        )?;
        Ok((solid, own.size() * scale))
    }

    fn check_keys(&self, dimensions: usize) -> Result<(), Fault> {
        let (needed, only): (&[_], _) = match self.shape {
            Form::Rectangle => (&["min", "max"], dimensions),
            Form::Circle => (&["center", "radius"], 2),
            Form::Sphere => (&["center", "radius"], 3),
            Form::Polygon => (&["points"], 2),
            Form::Naca => (&["digits"], 2),
            Form::File => (&["path"], dimensions),
        };
        require(only == dimensions, "shape", || format!("needs dimensions = {only}"))?;
        let vectors =
            [("min", &self.min), ("max", &self.max), ("center", &self.center), ("position", &self.position)];
        let others = [
            ("radius", self.radius.is_some()),
            ("points", self.points.is_some()),
            ("digits", self.digits.is_some()),
            ("path", self.path.is_some()),
        ];
        for (key, is_given) in vectors[..3].iter().map(|(key, vector)| (*key, vector.is_some())).chain(others)
        {
            require(is_given || !needed.contains(&key), "", || format!("the key `{key}` is missing"))?;
            require(!is_given || needed.contains(&key), key, || {
                format!("is not for this shape, which takes `{}`", needed.join("` and `"))
            })?;
        }
        for (key, len) in vectors.map(|(key, vector)| (key, vector.as_ref().map_or(dimensions, Vec::len))) {
            require(len == dimensions, key, || {
                format!("expected a list of {dimensions} numbers, but found a list of {len}")
            })?;
        }
        require(
            self.axis.is_none() || dimensions == 3,
            "axis",
            || "needs dimensions = 3; in a plane `angle` is anticlockwise",
        )
    }

    fn own_solid(&self, context: &Context<'_>, spacing: f64) -> Result<Solid, Fault> {
        let (dimensions, radius) = (context.spec.dimensions(), self.radius.unwrap_or(1.0));
        positive("radius", radius)?;
        let round = |unit: Solid| moved(&unit, |point| vector(&self.center) + radius * point);
        let (key, solid) = match self.shape {
            Form::Rectangle => {
                let (min, max) = (vector(&self.min), vector(&self.max));
                require(
                    (0..dimensions).all(|a| min[a] < max[a]),
                    "max",
                    || "must be above min along each axis",
                )?;
                let corner = |unit: DVec3| min * 0.5 * (1.0 - unit) + max * 0.5 * (1.0 + unit);
                let square = [[-1.0, -1.0], [1.0, -1.0], [1.0, 1.0], [-1.0, 1.0]];
                (
                    "",
                    if dimensions == 2 { shapes::polygon(&square) } else { shapes::mesh(shapes::cube(1)) }
                        .map(|unit| moved(&unit, corner)),
                )
            }
            Form::Circle => ("", shapes::polygon(&shapes::circle(CIRCLE_SIDES)).map(round)),
            Form::Sphere => {
                let spheres = context.spec.bodies.iter().filter(|body| body.shape == Form::Sphere).count();
                // Each of six faces has so many squares a side, of four triangles each.
                let most = (SPHERE_FACETS / (24 * spheres) as f64).sqrt().min(90.0);
                ("", Ok(round(shapes::sphere((1.2 * radius / spacing).min(most).max(10.0) as usize))))
            }
            Form::Polygon => {
                let points = self.points.as_deref().unwrap_or_default();
                require((3..=outline::MAX_POINTS).contains(&points.len()), "points", || {
                    format!("takes from 3 to {} points", outline::MAX_POINTS)
                })?;
                ("points", shapes::polygon(points))
            }
            Form::Naca => {
                let name = self.digits.as_deref().unwrap_or_default().to_lowercase();
                let digits: Option<Vec<_>> = name
                    .trim_start_matches("naca")
                    .trim()
                    .chars()
                    .map(|c| Some(c.to_digit(10)? as u8))
                    .collect();
                let unknown = || {
                    Fault::new(
                        "digits",
                        "must be a four-digit section such as \"0012\", or a five-digit one such as \"23012\"",
                    )
                };
                (
                    "digits",
                    shapes::polygon(&digits.and_then(|digits| shapes::naca(&digits)).ok_or_else(unknown)?),
                )
            }
            Form::File => {
                let path = self.path.as_deref().unwrap_or_default();
                require(dimensions == 3 || !is_mesh(path), "path", || "an STL mesh needs dimensions = 3")?;
                return from_file(context.file(path)?, dimensions)
                    .map_err(|cause| Fault::new("path", format!("{path}: {cause}")));
            }
        };
        solid.map_err(|flaw| Fault::new(key, described(&flaw)))
    }
}

fn vector(key: &Option<Vec<f64>>) -> DVec3 {
    padded(key.as_deref().unwrap_or_default()).into()
}

fn moved(solid: &Solid, change: impl Fn(DVec3) -> DVec3) -> Solid {
    Solid::new(solid.facets.iter().map(|facet| Facet::map(*facet, &change)))
}

pub(super) fn is_mesh(path: &str) -> bool {
    path.to_lowercase().ends_with(".stl")
}

fn from_file(bytes: &[u8], dimensions: usize) -> Result<Solid, String> {
    if dimensions == 2 { shapes::polygon(&outline::read(bytes)?) } else { shapes::mesh(stl::read(bytes)?) }
        .map_err(|flaw| described(&flaw))
}

fn described(flaw: &Flaw) -> String {
    let place = |point: &[f64]| point.iter().map(|&x| rounded(x)).collect::<Vec<_>>().join(", ");
    match flaw {
        Flaw::Empty => "encloses nothing".to_owned(),
        Flaw::Crossing(at) => format!("the outline crosses itself at ({})", place(at.as_ref())),
        Flaw::Hole(at) => format!(
            "the mesh is open: the edge at ({}) has a triangle on one side only; close its holes",
            place(at.as_ref())
        ),
        Flaw::Twisted(at) => format!(
            "the triangles on the edge at ({}) face opposite ways; make the mesh's normals consistent",
            place(at.as_ref())
        ),
    }
}

/// The case for a body's file alone: a unit stream along x, at a Reynolds number that a page can run.
pub(super) fn default_case(name: &str, bytes: &[u8]) -> Result<String, String> {
    let dimensions = if is_mesh(name) { 3 } else { 2 };
    let solid = from_file(bytes, dimensions)?;
    let (path, size, zeros) = (toml::Value::from(name), solid.size(), ", 0".repeat(dimensions - 1));
    let [reynolds, cells, end, saturation, cutoff] =
        if dimensions == 2 { [500.0, 64.0, 12.0, 3.0, 1e-4] } else { [100.0, 16.0, 6.0, 0.8, 2e-3] };
    let spacing = (size / cells).min(solid.thickness() / 1.5);
    let slider = "sliders = [{ label = 'Angle, anticlockwise', path = 'bodies.0.angle', min = -30, max = 30, step = 1 }]";
    Ok(format!(
        "format = 1
         title = {path}
         description = 'The body in a unit stream, at a Reynolds number of {reynolds} on its size.'
         dimensions = {dimensions}
         viscosity = {viscosity:?}
         freestream = [1{zeros}]
         domain.x = {{ max = {outflow:?}, high = 'outflow' }}
         bodies = [{{ shape = 'file', path = {path}, angle = 0 }}]
         solver = {{ spacing = {spacing:?}, precision = 'f32', cutoff = {cutoff} }}
         view.saturation = {saturation}
         time.end = {end:?}
         {slider}",
        viscosity = size / reynolds,
        outflow = solid.bounds[1].x + 3.0 * size,
        end = end * size,
    ))
}
