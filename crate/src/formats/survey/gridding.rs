//! Puts the vectors of a plane on a rectangular grid: their own, or else one that is interpolated from them.

use std::collections::HashSet;

use glam::DVec2;

use super::{Provenance, Question, Sample, Survey, SurveyError, error::RepeatedPoint, plane::zone_choices};
use crate::numerics::arithmetic::statistics::percentile;

/// The most nodes of an interpolated grid.
const MAX_NODES: f64 = 2e6;

#[derive(Clone, Copy)]
pub(super) struct Vector {
    pub line: usize,
    pub zone: usize,
    pub position: [f64; 2],
    pub velocity: Option<[f64; 2]>,
    pub axial: Option<f64>,
}

/// The grid lines among `values`. Values that differ by rounding alone are one line, at the lowest of them.
pub(super) fn distinct(values: impl Iterator<Item = f64>) -> Vec<f64> {
    merged(exactly_distinct(values))
}

fn exactly_distinct(values: impl Iterator<Item = f64>) -> Vec<f64> {
    let bits: HashSet<_> = values.map(|value| (value + 0.0).to_bits()).collect();
    let mut values: Vec<_> = bits.into_iter().map(f64::from_bits).collect();
    values.sort_by(f64::total_cmp);
    values
}

fn merged(mut values: Vec<f64>) -> Vec<f64> {
    let widest = gaps(&values).fold(0.0, f64::max);
    values.dedup_by(|next, kept| *next - *kept <= 2e-3 * widest);
    values
}

fn gaps(axis: &[f64]) -> impl Iterator<Item = f64> {
    axis.windows(2).map(|pair| pair[1] - pair[0])
}

/// A percentile of the distances between neighbouring grid lines.
pub(super) fn gap(axis: &[f64], percent: usize) -> f64 {
    percentile(&mut gaps(axis).collect::<Vec<_>>(), percent)
}

/// Puts the vectors on a grid. `is_terminated` says whether the file ends with a line break.
pub(super) fn arrange(
    vectors: Vec<Vector>,
    origin: Provenance,
    is_terminated: bool,
) -> Result<Survey, SurveyError> {
    let mut axes = [0, 1].map(|a| exactly_distinct(vectors.iter().map(|vector| vector.position[a])));
    // Merge nearby lines only if the grid is not full, because a stretched grid may really have lines that close.
    if axes[0].len().saturating_mul(axes[1].len()) > vectors.len() {
        axes = axes.map(merged);
    }
    let ([nx, ny], last) = ([axes[0].len(), axes[1].len()], vectors[vectors.len() - 1].line);
    if nx < 3 || ny < 3 {
        return Err(SurveyError::GridTooSmall { line: last, nx, ny });
    }
    if origin.valid == 0 {
        return Err(SurveyError::NoValidVector);
    }
    // Some programs leave masked rows out, so the grid need not be full. On unevenly spaced lines, however, many absent
    // nodes indicate a locally refined mesh rather than holes in the data.
    let is_even = axes.iter().all(|axis| gap(axis, 98) < 1.5 * gap(axis, 0));
    let is_grid = (nx as f64) * (ny as f64) * if is_even { 0.2 } else { 0.95 } <= vectors.len() as f64;
    let survey = Survey { axes, origin, ..Survey::default() };
    let nodes = if is_grid { nodes(&vectors, &survey.axes)? } else { None };
    let Some(nodes) = nodes else { return interpolated(&vectors, survey) };
    check_end(&vectors, &nodes, nx, is_terminated)?;
    let at_nodes = || nodes.iter().map(|node| node.map(|n| vectors[n as usize]));
    let has_axial = vectors.iter().any(|vector| vector.axial.is_some());
    Ok(Survey {
        velocity: at_nodes().map(|vector| vector?.velocity).collect(),
        axial: at_nodes().filter(|_| has_axial).map(|vector| vector?.axial).collect(),
        ..survey
    })
}

/// The index of the vector at each node, or `None` if two different points fall on one node.
fn nodes(vectors: &[Vector], axes: &[Vec<f64>; 2]) -> Result<Option<Vec<Option<u32>>>, SurveyError> {
    let mut nodes = vec![None; axes[0].len() * axes[1].len()];
    for (n, vector) in (0..).zip(vectors) {
        let [i, j] = [0, 1].map(|a| axes[a].partition_point(|&x| x <= vector.position[a]) - 1);
        let Some(earlier) = nodes[j * axes[0].len() + i].replace(n).map(|n| &vectors[n as usize]) else {
            continue;
        };
        if earlier.position != vector.position {
            return Ok(None);
        }
        // Zones and blocks that tile a plane share their edges.
        if earlier.velocity != vector.velocity {
            return Err(repeated_point(vector, earlier, vectors));
        }
    }
    Ok(Some(nodes))
}

fn repeated_point(vector: &Vector, earlier: &Vector, all: &[Vector]) -> SurveyError {
    let [x, y] = vector.position;
    let point = RepeatedPoint { line: vector.line, earlier_line: earlier.line, x, y };
    if vector.zone == earlier.zone {
        SurveyError::RepeatedPoint(point)
    } else {
        Question::OverlappingZones { point, choices: zone_choices(all[all.len() - 1].zone + 1) }.into()
    }
}

/// Fails if the grid is complete except for the end of the row in which the file stops.
fn check_end(
    vectors: &[Vector],
    nodes: &[Option<u32>],
    nx: usize,
    is_terminated: bool,
) -> Result<(), SurveyError> {
    let empty: Vec<_> = (0..nodes.len()).filter(|&n| nodes[n].is_none()).collect();
    let last = nodes.iter().position(|&node| node == Some(vectors.len() as u32 - 1)).unwrap_or(0);
    let in_line = |line: &dyn Fn(usize) -> usize| empty.iter().all(|&n| line(n) == line(last));
    let is_one_sided = empty.iter().all(|&n| n > last) || empty.iter().all(|&n| n < last);
    if empty.len() > usize::from(is_terminated)
        && is_one_sided
        && (in_line(&|n| n / nx) || in_line(&|n| n % nx))
    {
        return Err(SurveyError::IncompleteRow {
            line: vectors[vectors.len() - 1].line,
            missing: empty.len(),
        });
    }
    Ok(())
}

/// Interpolates scattered points linearly on their Delaunay triangles. Long triangles that bridge a hole or a concave
/// border are left out.
fn interpolated(vectors: &[Vector], mut survey: Survey) -> Result<Survey, SurveyError> {
    check_repeats(vectors)?;
    // Scale the points to unit size, because the triangulation's tolerances are absolute.
    let [[x0, x1], [y0, y1]] = survey.extent();
    let (corner, size) = (DVec2::new(x0, y0), DVec2::new(x1 - x0, y1 - y0));
    let points: Vec<_> =
        vectors.iter().map(|v| (DVec2::from(v.position) - corner) / size.max_element()).collect();
    let mesh = delaunator::triangulate(
        &points.iter().map(|p| delaunator::Point { x: p.x, y: p.y }).collect::<Vec<_>>(),
    );
    let triangles = mesh.triangles.as_chunks::<3>().0;
    let longest =
        |t: &[usize; 3]| (0..3).map(|k| points[t[k]].distance(points[t[(k + 1) % 3]])).fold(0.0, f64::max);
    let mut local_size = vec![f64::INFINITY; points.len()];
    triangles.iter().for_each(|t| t.iter().for_each(|&n| local_size[n] = local_size[n].min(longest(t))));
    let is_compact =
        |t: &&[usize; 3]| longest(t) <= 5.0 * t.iter().map(|&n| local_size[n]).fold(0.0, f64::max);
    let area = |t: &[usize; 3]| (points[t[1]] - points[t[0]]).perp_dot(points[t[2]] - points[t[0]]);
    let mut areas: Vec<_> = triangles.iter().filter(is_compact).map(|t| area(t).abs()).collect();
    if areas.is_empty() || size.min_element() < 1e-4 * size.max_element() {
        return Err(SurveyError::Collinear);
    }

    // The lines of a refined Cartesian mesh are kept. Other points get a uniform grid, whose spacing is that of the
    // lower quartile of the triangles.
    let max_nodes = MAX_NODES.min(16.0 * points.len() as f64);
    if survey.axes[0].len() as f64 * survey.axes[1].len() as f64 > max_nodes {
        let span = size / size.max_element();
        let finest = (span.element_product() / max_nodes).sqrt();
        let step = percentile(&mut areas, 25).sqrt().max(finest);
        let cells = (span / step).ceil().max(DVec2::splat(2.0));
        survey.axes = [0, 1]
            .map(|a| (0..=cells[a] as u32).map(|n| corner[a] + size[a] * f64::from(n) / cells[a]).collect());
    }
    let [xs, ys] = &survey.axes;
    survey.velocity = vec![None; xs.len() * ys.len()];
    for t in triangles.iter().filter(is_compact) {
        let [Some(a), Some(b), Some(c)] = t.map(|n| vectors[n].velocity.map(DVec2::from)) else { continue };
        let [p, q, r] = t.map(|n| DVec2::from(vectors[n].position));
        let (low, high) = (p.min(q).min(r) - 1e-12 * size, p.max(q).max(r) + 1e-12 * size);
        let within = |axis: &[f64], a: usize| {
            axis.partition_point(|&x| x < low[a])..axis.partition_point(|&x| x <= high[a])
        };
        for (i, j) in within(ys, 1).flat_map(|j| within(xs, 0).map(move |i| (i, j))) {
            let (node, whole) = (DVec2::new(xs[i], ys[j]) - p, (q - p).perp_dot(r - p));
            let (s, t) = (node.perp_dot(r - p) / whole, (q - p).perp_dot(node) / whole);
            if s > -1e-9 && t > -1e-9 && s + t < 1.0 + 1e-9 {
                survey.velocity[j * xs.len() + i] = Some((a + s * (b - a) + t * (c - a)).into());
            }
        }
    }
    if survey.velocity.iter().all(Option::is_none) {
        return Err(SurveyError::TooSparse);
    }
    let sample = |v: &Vector| Some(Sample { position: v.position, velocity: v.velocity?, axial: v.axial });
    survey.scattered = vectors.iter().filter_map(sample).collect();
    Ok(survey)
}

/// Fails if over a third of the points are repeats, as in a time series. A mesh repeats only those on its seams.
fn check_repeats(vectors: &[Vector]) -> Result<(), SurveyError> {
    let mut seen = HashSet::new();
    let repeats: Vec<_> =
        vectors.iter().filter(|vector| !seen.insert(vector.position.map(f64::to_bits))).collect();
    let Some(repeat) = repeats.first().filter(|_| 3 * repeats.len() > vectors.len()) else { return Ok(()) };
    let earlier = vectors.iter().find(|vector| vector.position == repeat.position).unwrap_or(repeat);
    Err(repeated_point(repeat, earlier, vectors))
}
