//! Picks one plane from a survey's rows, and turns and scales it as the options say.

use std::collections::HashSet;

use super::{
    Provenance, Question, SurveyOptions,
    columns::{Row, Rows},
    gridding::{Vector, distinct},
    orientation,
    roles::ROLES,
    units::{self, Conversion},
};
use crate::formats::text::{excerpt, rounded};

/// Points lie in a plane if their thickness is at most this fraction of their width.
const FLAT: f64 = 1e-3;

/// A single sheet of points may have this thickness over its width. Such a tilt shortens it by 0.5%.
const TILTED: f64 = 0.1;

/// The most planes that the user is offered.
const MAX_CHOICES: usize = 1000;

/// The vectors of the chosen plane, in its own axes and in consistent units.
pub(super) fn cut(mut table: Rows, options: &SurveyOptions) -> Result<(Vec<Vector>, Provenance), Question> {
    let stated = options.axes.as_deref().map(parse_axes).transpose()?;
    if let Some(plane) = &options.plane {
        select(&mut table, plane)?;
    }
    let normal = normal(&mut table)?;
    let in_plane = [usize::from(normal == 0), 2 - usize::from(normal == 2)];
    let [right, mut up] = stated.unwrap_or(in_plane.map(|axis| (axis, 1.0)));
    up.1 *= if options.flip_y { -1.0 } else { 1.0 };
    let axes = in_plane.map(|axis| ROLES[axis]);
    if [right.0, up.0].contains(&normal) {
        return Err(Question::AxesOutOfPlane { axes });
    }
    if in_plane.iter().any(|axis| table.roles.columns[axis + 3].is_none()) {
        return Err(Question::MissingComponent { axes });
    }
    orientation::check_image_axes(&mut table, options)?;
    // The coordinate across the plane is not used, so its unit does not matter.
    let stated = std::array::from_fn(|role| table.unit(role).filter(|_| role != normal));
    let Conversion { mut factors, units, note } = units::convert(stated, options)?;
    table.origin.units = units;
    table.origin.notes.extend(note);
    factors[3 + up.0] *= if options.negate_v == Some(true) { -1.0 } else { 1.0 };

    let has_axial = table.rows.iter().any(|row| row.is_valid() && row.values[3 + normal].abs() > 0.0);
    let vector = |row: &Row| {
        let pair = |first: usize| {
            [right, up].map(|(a, sign)| sign * factors[first + a] * row.values[first + a] + 0.0)
        };
        let (velocity, axial) = (pair(3), factors[3 + normal] * row.values[3 + normal]);
        Vector {
            line: row.line,
            zone: row.zone,
            position: pair(0),
            velocity: (row.is_valid() && !(velocity[0] + velocity[1]).is_nan()).then_some(velocity),
            axial: (has_axial && !axial.is_nan()).then_some(axial),
        }
    };
    let (mut vectors, mut origin): (Vec<_>, _) = (table.rows.iter().map(vector).collect(), table.origin);
    origin.points = vectors.len();
    origin.valid = vectors.iter().filter(|vector| vector.velocity.is_some()).count();
    origin.axes =
        [right, up].map(|(axis, sign)| format!("{}{}", if sign < 0.0 { "-" } else { "" }, ROLES[axis]));
    if let Some(line) = options.mirror {
        mirror(&mut vectors, line)?;
        origin.notes.push(format!("the half-wake was mirrored in the line at {line}"));
    }
    Ok((vectors, origin))
}

/// Reads the option `axes` as the index and the sign of each axis.
fn parse_axes(text: &str) -> Result<[(usize, f64); 2], Question> {
    let axis = |word: &str| {
        let (name, sign) =
            word.strip_prefix('-').map_or((word.trim_start_matches('+'), 1.0), |name| (name, -1.0));
        Some((ROLES[..3].iter().position(|role| role.eq_ignore_ascii_case(name))?, sign))
    };
    let pair = text.split_once(',').and_then(|(right, up)| Some([axis(right.trim())?, axis(up.trim())?]));
    pair.filter(|[right, up]| right.0 != up.0).ok_or_else(|| Question::BadAxes { text: excerpt(text) })
}

fn extents(rows: &[Row]) -> [f64; 3] {
    [0, 1, 2].map(|a| {
        let ends = |[min, max]: [f64; 2], row: &Row| [min.min(row.values[a]), max.max(row.values[a])];
        let [min, max] = rows.iter().fold([f64::INFINITY, f64::NEG_INFINITY], ends);
        max - min
    })
}

fn levels(rows: &[Row], axis: usize) -> Vec<f64> {
    distinct(rows.iter().map(|row| row.values[axis]))
}

fn plane_choices(rows: &[Row], axis: usize) -> Vec<String> {
    levels(rows, axis).into_iter().take(MAX_CHOICES).map(|level| format!("{}={level}", ROLES[axis])).collect()
}

pub(super) fn zone_choices(zones: usize) -> Vec<String> {
    (1..=zones.min(MAX_CHOICES)).map(|zone| format!("zone={zone}")).collect()
}

/// Keeps the rows of a plane such as `x=1.5` or `zone=2`.
fn select(table: &mut Rows, plane: &str) -> Result<(), Question> {
    let (lower, rows) = (plane.to_lowercase(), &mut table.rows);
    let (name, value) = lower.split_once('=').unwrap_or_default();
    let value: f64 = value.trim().replace(',', ".").parse().unwrap_or(f64::NAN);
    let (whole, missing) = (rows.len(), |choices| Question::NoSuchPlane { plane: excerpt(plane), choices });
    match ROLES[..3]
        .iter()
        .position(|role| *role == name.trim())
        .filter(|&axis| table.roles.columns[axis].is_some())
    {
        Some(axis) => {
            let levels = levels(rows, axis);
            let nearest = (0..levels.len())
                .min_by(|&a, &b| (levels[a] - value).abs().total_cmp(&(levels[b] - value).abs()));
            // A coordinate may be given to fewer digits than the file has.
            let tolerance = 5e-3 * extents(rows).into_iter().fold(0.0, f64::max);
            let n = nearest.filter(|&n| (levels[n] - value).abs() <= tolerance);
            let n = n.ok_or_else(|| missing(plane_choices(rows, axis)))?;
            rows.retain(|row| {
                (levels[n]..*levels.get(n + 1).unwrap_or(&f64::INFINITY)).contains(&row.values[axis])
            });
        }
        None if name.trim() == "zone" => {
            let zones = rows[whole - 1].zone + 1;
            rows.retain(|row| (row.zone + 1) as f64 == value);
            if rows.is_empty() {
                return Err(missing(zone_choices(zones)));
            }
        }
        None => return Err(Question::BadPlane { plane: excerpt(plane) }),
    }
    table.origin.notes.push(format!("the plane {} holds {} of the {whole} rows", excerpt(plane), rows.len()));
    Ok(())
}

/// The axis across the one plane that the rows lie in.
fn normal(Rows { rows, roles, origin, .. }: &mut Rows) -> Result<usize, Question> {
    if let Some(axis) = (0..3).find(|&axis| roles.columns[axis].is_none()) {
        return Ok(axis);
    }
    let extents = extents(rows);
    let thinnest = (0..3).rev().min_by(|&a, &b| extents[a].total_cmp(&extents[b])).unwrap_or(2);
    if extents[thinnest] <= FLAT * extents.into_iter().fold(0.0, f64::max) {
        return Ok(thinnest);
    }
    // A probe may wobble and a cut may be tilted, but only several planes would repeat the same in-plane positions.
    let [first, second] = [1, 2].map(|step| (thinnest + step) % 3);
    let positions: HashSet<_> =
        rows.iter().map(|row| [row.values[first], row.values[second]].map(f64::to_bits)).collect();
    if extents[thinnest] <= TILTED * extents[first].min(extents[second])
        && 10 * positions.len() > 9 * rows.len()
    {
        let (axis, thickness) = (ROLES[thinnest], rounded(extents[thinnest]));
        origin.notes.push(format!(
            "the points' {axis} varies by {thickness}, and they were taken as one plane across it"
        ));
        return Ok(thinnest);
    }
    let (count, axis) = (0..3).map(|axis| (levels(rows, axis).len(), axis)).min().unwrap_or_default();
    if 9 * count > rows.len() {
        return Err(Question::NotInPlanes);
    }
    Err(Question::SeveralPlanes { points: rows.len(), planes: count, choices: plane_choices(rows, axis) })
}

/// Replaces the narrower side of the vertical line at `line` by the mirror image of the wider side.
fn mirror(vectors: &mut Vec<Vector>, line: f64) -> Result<(), Question> {
    let offsets = || vectors.iter().map(|vector| vector.position[0] - line);
    let (low, high) =
        offsets().fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), x| (low.min(x), high.max(x)));
    if !(0.0..=100.0 * (high - low)).contains(&low.abs()) {
        return Err(Question::MirrorTooFar { position: line });
    }
    let (side, tolerance) = ((high + low).signum(), 1e-6 * (high - low));
    vectors.retain(|vector| side * (vector.position[0] - line) > -tolerance);
    let image = |vector: &Vector| Vector {
        position: [2.0 * line - vector.position[0], vector.position[1]],
        velocity: vector.velocity.map(|[u, v]| [-u, v]),
        ..*vector
    };
    let images: Vec<_> =
        vectors.iter().filter(|vector| (vector.position[0] - line).abs() > tolerance).map(image).collect();
    vectors.extend(images);
    Ok(())
}
