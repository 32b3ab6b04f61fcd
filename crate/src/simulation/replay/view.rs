//! How a recording is to be shown.

use std::collections::HashSet;

use serde::{Deserialize, Serialize};

use super::Picture;
use crate::{
    Error,
    case::{
        spec::{Boundary, Layer, Method},
        start::BodyReference,
    },
};

/// Bodies with more triangles, and outlines with more corners, are coarsened.
const MAX_TRIANGLES: usize = 50_000;
const MAX_CORNERS: usize = 4096;

/// The part of a case's presentation that needs no solver. It has types of its own, so that the file format
/// does not change with the page.
#[derive(Clone, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct StageView {
    pub title: String,
    description: String,
    #[serde(default)]
    source: String,
    method: Method,
    end: f64,
    layers: Vec<Layer>,
    plots: Vec<String>,
    theory: Vec<Curve>,
    periods: Vec<Option<[f64; 2]>>,
    ground: Option<f64>,
    solids: Solids,
    freestream: [f64; 3],
    pub saturation: f64,
    pub levels: Option<[f64; 2]>,
    size: Size,
    pub stages: Vec<String>,
    flight_speed: Option<f64>,
    has_aircraft: bool,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    has_weather: bool,
}

#[derive(Clone, Serialize, Deserialize)]
struct Curve {
    column: String,
    label: String,
    times: Vec<f64>,
    values: Vec<f64>,
}

#[derive(Clone, Serialize, Deserialize)]
struct Size {
    nodes: Vec<f64>,
    memory: f64,
}

#[derive(Clone, Serialize, Deserialize)]
struct Solids {
    #[serde(rename = "box")]
    bounds: Option<Corners>,
    faces: Vec<Face>,
    outlines: Vec<Vec<f64>>,
    triangles: Vec<f32>,
    #[serde(default, rename = "triangleCounts")]
    triangle_counts: Vec<usize>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    references: Vec<BodyReference>,
}

#[derive(Clone, Serialize, Deserialize)]
struct Corners {
    min: [f64; 2],
    max: [f64; 2],
}

#[derive(Clone, Serialize, Deserialize)]
struct Face {
    axis: usize,
    high: bool,
    at: f64,
    kind: Boundary,
    speed: f64,
}

impl StageView {
    pub fn new(presentation: &impl Serialize) -> Result<Self, Error> {
        let view = serde_json::to_vec(presentation).and_then(|json| serde_json::from_slice(&json));
        let mut view: Self = view.map_err(|error| {
            Error::Run(format!("cannot record this case: {error}; set output.replay to false"))
        })?;
        let recorded: &[_] = match (view.method, view.periods.len()) {
            (Method::Filaments, _) => &[Layer::Tubes, Layer::Centrelines],
            (_, 2) => &[Layer::Vorticity],
            _ => &[Layer::Surfaces, Layer::Volume],
        };
        view.layers.retain(|layer| recorded.contains(layer) || *layer == Layer::Copies);
        if !view.layers.iter().any(|layer| recorded.contains(layer)) {
            view.layers.push(recorded[0]);
        }
        for outline in &mut view.solids.outlines {
            let stride = (outline.len() / 2).div_ceil(MAX_CORNERS).max(1);
            *outline = outline.chunks_exact(2).step_by(stride).flatten().copied().collect();
        }
        let mut cells = 512.0;
        while view.solids.triangles.len() > 9 * MAX_TRIANGLES {
            let (whole, mut rest) = (std::mem::take(&mut view.solids.triangles), 0);
            for count in &mut view.solids.triangle_counts {
                let body = coarsened(&whole[rest..][..9 * *count], cells);
                (rest, *count) = (rest + 9 * *count, body.len() / 9);
                view.solids.triangles.extend(body);
            }
            cells /= 2.0;
        }
        Ok(view)
    }

    pub fn body_count(&self) -> usize {
        self.solids.outlines.len() + self.solids.triangle_counts.len()
    }

    /// Whether both show the same kind of flow, so that their pictures are interchangeable.
    pub fn is_like(&self, other: &Self) -> bool {
        (self.method, &self.periods) == (other.method, &other.periods)
    }

    /// Unpacks a picture, if it is undamaged and is of this stage's kind of flow.
    pub fn unpack(&self, packed: &[u8]) -> Option<Picture> {
        let periodic: Vec<_> = self.periods.iter().map(Option::is_some).collect();
        Picture::unpack(packed, &periodic)
            .filter(|picture| matches!(picture, Picture::Filaments(_)) == (self.method == Method::Filaments))
    }

    /// Whether the page can rely on this as it does on the presentation of a valid case.
    pub fn is_valid(&self) -> bool {
        let (Solids { bounds, faces, outlines, triangles, .. }, dimensions) =
            (&self.solids, self.periods.len());
        (dimensions == 3 || dimensions == 2 && self.method != Method::Filaments)
            && [self.end, self.saturation]
                .iter()
                .chain(self.levels.iter().flatten())
                .all(|&value| value > 0.0)
            && self.periods.iter().flatten().all(|[min, max]| min < max)
            && self.theory.iter().all(|curve| curve.times.len() == curve.values.len())
            && bounds.iter().all(|Corners { min, max }| min[0] < max[0] && min[1] < max[1])
            && faces.iter().all(|face| face.axis < dimensions)
            && outlines
                .iter()
                .all(|outline| (4..=2 * MAX_CORNERS).contains(&outline.len()) && outline.len() % 2 == 0)
            && triangles.len() <= 9 * MAX_TRIANGLES
            && triangles.len() % 9 == 0
            && self.solids.triangle_counts.iter().map(|&count| count as f64).sum::<f64>()
                <= (triangles.len() / 9) as f64
            && triangles.iter().all(|x| x.is_finite())
    }
}

#[cfg(any(target_arch = "wasm32", test))]
impl StageView {
    /// The stage as the page describes a case. A recording has no solver, so it offers nothing to change.
    pub fn case_info(&self) -> super::super::presentation::CaseInfo {
        use crate::{
            case::spec,
            simulation::{
                self,
                presentation::{CaseInfo, CaseSize, FlowKind, TheoryCurve},
            },
        };
        let view = self.clone();
        let face = |Face { axis, high, at, kind, speed }| spec::Face { axis, high, at, kind, speed };
        let curve = |Curve { column, label, times, values }| TheoryCurve { column, label, times, values };
        let solids = simulation::Solids {
            bounds: view.solids.bounds.map(|Corners { min, max }| simulation::Corners { min, max }),
            faces: view.solids.faces.into_iter().map(face).collect(),
            outlines: view.solids.outlines,
            triangles: view.solids.triangles.into_iter().map(f64::from).collect(),
            triangle_counts: view.solids.triangle_counts,
            references: view.solids.references,
            ..Default::default()
        };
        CaseInfo {
            title: view.title,
            description: view.description,
            source: view.source,
            method: view.method,
            kind: FlowKind::new(view.method, view.periods.len()),
            end: view.end,
            layers: view.layers,
            plots: view.plots,
            sliders: Vec::new(),
            theory: view.theory.into_iter().map(curve).collect(),
            periods: view.periods,
            ground: view.ground,
            has_walls: solids.act_on(view.method),
            has_weather: view.has_weather,
            solids,
            can_draw: false,
            can_drag: false,
            average_from: None,
            freestream: view.freestream,
            saturation: view.saturation,
            levels: view.levels,
            has_stability: false,
            size: CaseSize { nodes: view.size.nodes, memory: view.size.memory, seconds: 0.0 },
            large: false,
            stages: view.stages,
            flight_speed: view.flight_speed,
            follower: None,
            has_aircraft: view.has_aircraft,
            survey: None,
            recording: None,
        }
    }
}

/// Moves each corner to a lattice that is this many `cells` across, and drops the triangles that collapse or coincide.
fn coarsened(triangles: &[f32], cells: f32) -> Vec<f32> {
    let along = |a: usize| triangles.iter().skip(a).step_by(3).copied();
    let min = [0, 1, 2].map(|a| along(a).fold(f32::INFINITY, f32::min));
    let cell = (0..3).flat_map(|a| along(a).map(move |x| x - min[a])).fold(0.0, f32::max) / cells;
    let node = |point: &[f32]| [0, 1, 2].map(|a| ((point[a] - min[a]) / cell).round() as u16);
    let mut seen = HashSet::new();
    triangles
        .chunks_exact(9)
        .map(|corners| [0, 3, 6].map(|first| node(&corners[first..])))
        .filter(|&[a, b, c]| a != b && b != c && c != a && seen.insert([a, b, c]))
        .flatten()
        .flat_map(|node| [0, 1, 2].map(|a| min[a] + cell * f32::from(node[a])))
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_coarsened_mesh_keeps_its_area_and_its_facing() {
        let square = |n: u16| {
            let (x, y) = (f32::from(n % 100), f32::from(n / 100));
            [[x, y], [x + 1.0, y], [x, y + 1.0], [x + 1.0, y], [x + 1.0, y + 1.0], [x, y + 1.0]]
        };
        let fine: Vec<_> = (0..10_000).flat_map(square).flat_map(|[x, y]| [x, y, 3.0]).collect();
        let coarse = coarsened(&fine, 10.0);
        let area = |t: &[f32]| ((t[3] - t[0]) * (t[7] - t[1]) - (t[4] - t[1]) * (t[6] - t[0])) / 2.0;
        assert_eq!((coarse.len() / 9, coarse.chunks(9).map(area).sum::<f32>()), (200, 1e4));
    }
}
