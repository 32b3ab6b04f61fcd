//! The solids that `[[bodies]]` describe.

use glam::{DMat3, DVec3};

use super::files::{self, describe, is_mesh};
use crate::{
    case::{
        spec::{Body, BodyShape, padded},
        start::Context,
    },
    error::{Fault, positive, require},
    formats::outline,
    numerics::geometry::solid::{Facet, Solid, shapes},
};

const CIRCLE_SIDES: usize = 1024;

/// The most triangles of all the spheres together, since they are made before the memory limit is known.
const SPHERE_FACETS: f64 = 1e6;

impl Body {
    /// The solid in its place, and its size before it was rotated. A sphere gets facets that suit the `spacing`.
    pub(super) fn solid(&self, context: &Context<'_>, spacing: f64) -> Result<(Solid, f64), Fault> {
        let (dimensions, scale) = (context.spec.dimensions(), self.scale.unwrap_or(1.0));
        self.check_keys(dimensions)?;
        positive("scale", scale)?;
        let axis =
            self.axis.map_or(DVec3::AXES[if dimensions == 2 { 2 } else { 0 }], DVec3::from).try_normalize();
        let rotation = DMat3::from_axis_angle(
            axis.ok_or_else(|| Fault::new("axis", "must not be zero"))?,
            self.angle.to_radians(),
        );
        let unplaced = self.unplaced_solid(context, spacing / scale)?;
        let pivot = scale * vector(&self.pivot);
        let position = vector(&self.position) + (pivot - rotation * pivot);
        // A large mesh that stays where it is needs no copy.
        let is_moved = self.angle != 0.0 || scale != 1.0 || position != DVec3::ZERO;
        let solid = if is_moved {
            unplaced.moved(|point| rotation * point * scale + position)
        } else {
            unplaced.clone()
        };
        let distance = solid.bounds[0].abs().max(solid.bounds[1].abs()).max_element();
        require(
            (1e-30..1e30).contains(&solid.size()) && distance < 1e9 * solid.size(),
            "",
            || "is too large, too small or too far from the origin; check the units",
        )?;
        Ok((solid, unplaced.size() * scale))
    }

    fn check_keys(&self, dimensions: usize) -> Result<(), Fault> {
        let (needed, shape_dimensions): (&[_], _) = match self.shape {
            BodyShape::Rectangle => (&["min", "max"], dimensions),
            BodyShape::Circle => (&["center", "radius"], 2),
            BodyShape::Sphere => (&["center", "radius"], 3),
            BodyShape::Polygon => (&["points"], 2),
            BodyShape::Naca => (&["digits"], 2),
            BodyShape::File => (&["path"], dimensions),
        };
        require(shape_dimensions == dimensions, "shape", || {
            format!("needs dimensions = {shape_dimensions}")
        })?;
        let vectors = [
            ("min", &self.min),
            ("max", &self.max),
            ("center", &self.center),
            ("position", &self.position),
            ("pivot", &self.pivot),
        ];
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
            self.element.is_none() || (self.shape == BodyShape::File && dimensions == 2),
            "element",
            || "is for an airfoil's file",
        )?;
        require(!self.drawn || dimensions == 2, "drawn", || "needs dimensions = 2")?;
        require(
            self.axis.is_none() || dimensions == 3,
            "axis",
            || "needs dimensions = 3; in a plane `angle` is anticlockwise",
        )
    }

    fn unplaced_solid(&self, context: &Context<'_>, spacing: f64) -> Result<Solid, Fault> {
        let (dimensions, radius) = (context.spec.dimensions(), self.radius.unwrap_or(1.0));
        positive("radius", radius)?;
        let to_radius = |unit: Solid| unit.moved(|point| vector(&self.center) + radius * point);
        let (key, solid) = match self.shape {
            BodyShape::Rectangle => {
                let (min, max) = (vector(&self.min), vector(&self.max));
                require(
                    (0..dimensions).all(|a| min[a] < max[a]),
                    "max",
                    || "must be above min along each axis",
                )?;
                let corner = |unit: DVec3| min * 0.5 * (1.0 - unit) + max * 0.5 * (1.0 + unit);
                let square = [[-1.0, -1.0], [1.0, -1.0], [1.0, 1.0], [-1.0, 1.0]];
                let cube = || Ok(Solid::new(shapes::cube(1).into_iter().map(Facet::Triangle)));
                (
                    "",
                    if dimensions == 2 { shapes::polygon(&square) } else { cube() }
                        .map(|unit| unit.moved(corner)),
                )
            }
            BodyShape::Circle => ("", shapes::polygon(&shapes::circle(CIRCLE_SIDES)).map(to_radius)),
            BodyShape::Sphere => {
                beyond_plane_module!();
                let spheres =
                    context.spec.bodies.iter().filter(|body| body.shape == BodyShape::Sphere).count();
                // A sphere is a rounded cube. Each of its six faces has n × n squares, of four triangles each.
                let most = (SPHERE_FACETS / (24 * spheres) as f64).sqrt().min(90.0);
                ("", Ok(to_radius(shapes::sphere((1.2 * radius / spacing).min(most).max(10.0) as usize))))
            }
            BodyShape::Polygon => {
                let points = self.points.as_deref().unwrap_or_default();
                require((3..=outline::MAX_POINTS).contains(&points.len()), "points", || {
                    format!("takes from 3 to {} points", outline::MAX_POINTS)
                })?;
                ("points", shapes::polygon(points))
            }
            BodyShape::Naca => {
                let name = self.digits.as_deref().unwrap_or_default().to_ascii_lowercase();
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
            BodyShape::File => {
                let path = self.path.as_deref().unwrap_or_default();
                require(dimensions == 3 || !is_mesh(path), "path", || "a mesh needs dimensions = 3")?;
                return files::solid(path, context.attached(path)?, self.element, dimensions);
            }
        };
        solid.map_err(|flaw| Fault::new(key, describe(&flaw)))
    }
}

pub(super) fn vector(key: &Option<Vec<f64>>) -> DVec3 {
    padded(key.as_deref().unwrap_or_default()).into()
}
