//! A case's walls, as a picture needs them.

use glam::{DAffine3, DVec3};
use serde::Serialize;

use crate::{
    case::{
        setup::Setup,
        spec::{Boundary, Face, padded},
        start::BodyReference,
    },
    numerics::geometry::solid::enclosing,
    output::Framing,
};

/// The vorticity that a driven flow has in its wake or along its walls, in units of its speed over its length.
const TYPICAL_VORTICITY: f64 = 8.0;

/// The walls and the bodies of a case.
#[derive(Clone, Default, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct Solids {
    /// The corners of the domain, if it is bounded.
    #[serde(rename = "box")]
    pub bounds: Option<Corners>,
    pub(super) faces: Vec<Face>,
    /// The x and y of each plane body's corners, anticlockwise.
    pub outlines: Vec<Vec<f64>>,
    /// Nine numbers for each triangle of the 3-D bodies.
    pub triangles: Vec<f64>,
    /// The number of those triangles that each body has.
    #[serde(rename = "triangleCounts")]
    pub(crate) triangle_counts: Vec<usize>,
    /// The scales of each plane body's own force.
    pub(crate) references: Vec<BodyReference>,
    #[serde(skip)]
    pub(super) framing: Option<Framing>,
    /// The box round each body as it is defined.
    #[serde(skip)]
    pub(super) boxes: Vec<[DVec3; 2]>,
    /// A scale for the vorticity, if a stream, an inflow or a sliding wall drives the flow.
    #[serde(skip)]
    pub(super) typical_vorticity: Option<f64>,
}

/// Two opposite corners of a rectangle.
#[derive(Clone, Copy, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct Corners {
    /// The corner with the lowest x and y.
    pub min: [f64; 2],
    /// The corner with the highest x and y.
    pub max: [f64; 2],
}

impl Solids {
    /// The same with the bodies moved to their places.
    pub(super) fn placed(&self, placements: &[DAffine3]) -> Self {
        let mut placed = self.clone();
        let mut triangles = &mut placed.triangles[..];
        for (n, placement) in placements.iter().enumerate() {
            let (coordinates, dimensions) = match placed.outlines.get_mut(n) {
                Some(outline) => (&mut outline[..], 2),
                None => (triangles.split_off_mut(..9 * self.triangle_counts[n]).unwrap_or_default(), 3),
            };
            for point in coordinates.chunks_mut(dimensions) {
                point.copy_from_slice(
                    &placement.transform_point3(padded(point).into()).as_ref()[..dimensions],
                );
            }
        }
        placed
    }

    /// The framing follows the bodies, and an outflow recedes behind them. A ground stays in the picture.
    pub(super) fn framing_at(&self, placements: &[DAffine3]) -> Option<Framing> {
        let Framing { mut inner, mut outer } = self.framing?;
        let moved = self.boxes.iter().zip(placements).map(|([min, max], placement)| {
            let (middle, half) = (
                placement.transform_point3(min.midpoint(*max)),
                placement.matrix3.abs() * (0.5 * (max - min)),
            );
            [middle - half, middle + half]
        });
        let [before, after] = [enclosing(self.boxes.iter().copied()), enclosing(moved)];
        for (end, a) in (0..6).map(|n| (n / 3, n % 3)).filter(|_| !placements.is_empty()) {
            let (shift, outward) = (after[end][a] - before[end][a], 2.0 * end as f64 - 1.0);
            if inner[end][a] != outer[end][a] {
                inner[end][a] += shift;
                outer[end][a] += outward * (outward * shift).max(0.0);
            }
        }
        Some(Framing { inner, outer })
    }

    pub(super) fn new(setup: &Setup) -> Self {
        let (spec, faces) = (&setup.spec, setup.spec.domain.faces());
        let Some(walls) = setup.walls().filter(|_| spec.has_walls()) else {
            return Self { faces: faces.collect(), ..Self::default() };
        };
        let bounds = spec.channel().map(|[x, y]| Corners { min: [x[0], y[0]], max: [x[1], y[1]] });
        let of_dimension =
            |dimensions: usize| walls.bodies.iter().filter(move |_| spec.dimensions() == dimensions);
        let ([min, max], size) =
            (enclosing(walls.bodies.iter().map(|body| body.bounds)), walls.length(spec).unwrap_or(0.0));
        let (mut inner, mut outer) =
            ([min - 0.75 * size, max + 0.75 * size], [DVec3::NEG_INFINITY, DVec3::INFINITY]);
        for face in faces.chain(walls.outflow) {
            let end = usize::from(face.high);
            outer[end][face.axis] = face.at;
            if face.kind != Boundary::Outflow {
                inner[end][face.axis] = face.at;
            }
        }
        let whole = bounds.map(|Corners { min, max }| [padded(&min), padded(&max)]);
        let [inner, outer] = [inner, outer].map(|corners| whole.unwrap_or(corners.map(DVec3::into)));
        Self {
            bounds,
            faces: spec
                .domain
                .faces()
                .chain(
                    walls.outflow.filter(|_| spec.domain.faces().all(|face| face.kind != Boundary::Outflow)),
                )
                .collect(),
            outlines: of_dimension(2)
                .map(|body| {
                    body.facets.iter().flat_map(|facet| facet.corners()[0].truncate().to_array()).collect()
                })
                .collect(),
            triangles: of_dimension(3)
                .flat_map(|body| body.facets.iter())
                .flat_map(|facet| facet.corners())
                .flat_map(DVec3::to_array)
                .collect(),
            triangle_counts: of_dimension(3).map(|body| body.facets.len()).collect(),
            boxes: walls.bodies.iter().map(|body| body.bounds).collect(),
            references: walls.references.clone(),
            framing: Some(Framing { inner, outer }),
            typical_vorticity: Some(TYPICAL_VORTICITY * walls.driving_speed(spec) / size)
                .filter(|typical| typical.is_normal()),
        }
    }
}
