//! Outlines: airfoils in Selig's and Lednicer's layouts, and plain tables of x and y.

use super::{
    cells::{DecimalMarks, SEPARATORS, cells, is_blank, is_comment, number},
    text::{decode, excerpt},
};

pub(crate) const MAX_POINTS: usize = 20_000;

/// The points, in their order round the outline.
pub(crate) fn read(bytes: &[u8]) -> Result<Vec<[f64; 2]>, String> {
    let (text, mut marks) = (decode(bytes), DecimalMarks::default());
    let (mut points, mut first_line, mut words) = (Vec::new(), 0, None);
    for (line, text) in (1..).zip(text.lines()).filter(|(_, text)| !is_blank(text) && !is_comment(text)) {
        let not_a_point =
            |line, text| format!("line {line}: expected two numbers, x and y: `{}`", excerpt(text));
        match (row(text), words) {
            (Some(_), Some((line, text))) => return Err(not_a_point(line, text)),
            (Some(_), _) if points.len() == MAX_POINTS => {
                return Err(format!("has more than the limit of {MAX_POINTS} points"));
            }
            (Some((cells, point)), _) => {
                cells.into_iter().try_for_each(|cell| marks.see(cell, line))?;
                first_line = if points.is_empty() { line } else { first_line };
                points.push(point);
            }
            // Notes may follow the points, and a title such as `0012` may come first.
            (None, None) if is_damaged(text) && (!points.is_empty() || text.contains('.')) => {
                return Err(not_a_point(line, text));
            }
            (None, None) if !points.is_empty() => words = Some((line, text)),
            (None, _) => {}
        }
    }
    if points.len() < 3 {
        return Err(
            "has fewer than three points; an outline is a table of x and y, as in an airfoil file".to_owned()
        );
    }
    match surfaces(&points).map_err(|cause| format!("line {first_line}: {cause}"))? {
        Some([upper, lower]) => Ok(upper.iter().rev().chain(lower).copied().collect()),
        None if is_cut_short(&points) => {
            Err("ends far from where it starts, as if it were cut short; if that edge is meant, repeat the first point at the end".to_owned())
        }
        None => Ok(points),
    }
}

/// Whether a table is an outline and no survey: most of its lines are points.
pub(crate) fn is_one(text: &str) -> bool {
    let lines = || text.lines().filter(|line| !is_blank(line) && !is_comment(line)).take(100);
    2 * lines().filter(|line| row(line).is_some()).count() > lines().count().max(4)
}

/// A third column of zeros is allowed.
fn row(line: &str) -> Option<([&str; 2], [f64; 2])> {
    SEPARATORS.into_iter().find_map(|separator| {
        let mut row = cells(line, separator);
        while row.pop_if(|cell| cell.is_empty()).is_some() {}
        match row
            .iter()
            .map(|cell| number(cell).filter(|value| value.abs() < 1e30))
            .collect::<Option<Vec<_>>>()?[..]
        {
            [x, y] | [x, y, 0.0] => Some(([row[0], row[1]], [x, y])),
            _ => None,
        }
    })
}

/// Whether a line that is no point has a number and at most one word.
fn is_damaged(line: &str) -> bool {
    let cells: Vec<_> = line.split(SEPARATORS).filter(|cell| !cell.is_empty()).collect();
    cells.first().is_some_and(|cell| number(cell).is_some())
        && cells.iter().filter(|cell| number(cell).is_none()).count() <= 1
}

/// Lednicer's two surfaces, each from the leading edge, if the first row counts their points.
fn surfaces(points: &[[f64; 2]]) -> Result<Option<[&[[f64; 2]]; 2]>, String> {
    let ([upper, lower], rest) = (points[0], &points[1..]);
    if ![upper, lower].iter().all(|count| *count >= 3.0 && count.fract() == 0.0) {
        return Ok(None);
    }
    if upper + lower == rest.len() as f64 {
        let (upper, lower) = rest.split_at(upper as usize);
        return Ok([upper, lower]
            .iter()
            .all(|side| side[0][0] < side[side.len() - 1][0])
            .then_some([upper, lower]));
    }
    if rest.len() > 10 && rest.as_flattened().iter().all(|value| value.abs() < 1.1) {
        return Err(format!("announces {upper} and {lower} points, but {} follow", rest.len()));
    }
    Ok(None)
}

fn is_cut_short(points: &[[f64; 2]]) -> bool {
    let distance = |a: [f64; 2], b: [f64; 2]| libm::hypot(a[0] - b[0], a[1] - b[1]);
    let longest = points.windows(2).map(|ends| distance(ends[0], ends[1])).fold(0.0, f64::max);
    let size = points.iter().map(|&point| distance(point, points[0])).fold(0.0, f64::max);
    points.len() > 10 && distance(points[0], points[points.len() - 1]) > (3.0 * longest).max(0.15 * size)
}
