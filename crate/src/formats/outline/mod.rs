//! Reads outlines: airfoils in the layouts of the public collections, and plain tables of x and y.

mod error;
mod lines;
mod surfaces;

use glam::DVec2;

pub(crate) use self::error::OutlineError;
use self::{
    lines::{Line, lines},
    surfaces::{SideBySide, is_surface, join_surfaces, split_surfaces},
};
use super::{
    cells::DecimalMarks,
    text::{decode, excerpt},
};

pub(crate) const MAX_POINTS: usize = 20_000;

/// An outline of at most this many points may be a polygon, whose corners can be any distance apart.
const MAX_POLYGON_CORNERS: usize = 10;

/// Reads the outline of each element of an airfoil, with its points in order.
pub(crate) fn read(bytes: &[u8]) -> Result<Vec<Vec<[f64; 2]>>, OutlineError> {
    let text = decode(bytes);
    // Allow twice as many lines as points: Airfoil Tools also lists a camber line, and any file may have notes.
    let lines: Vec<_> = lines(&text).filter(|line| !line.is_placeholder()).take(2 * MAX_POINTS + 1).collect();

    if lines.len() > 2 * MAX_POINTS {
        return Err(OutlineError::TooManyPoints);
    }
    let outlines = if let Some(table) = SideBySide::find(&lines) {
        if let Some(line) = table.damaged_row {
            return Err(OutlineError::NotAPairOfPoints {
                line: line.number,
                text: excerpt(line.text.trim()),
            });
        }
        check_notation(table.lines)?;
        vec![join_surfaces(table.surfaces.each_ref().map(Vec::as_slice))?]
    } else {
        // A file may end with the line that separates elements.
        let parts = (0..).zip(lines.split(Line::separates_elements));
        let filled = parts.filter(|(n, part)| *n == 0 || part.iter().any(|line| line.point().is_some()));
        filled.map(|(_, part)| read_element(part)).collect::<Result<_, _>>()?
    };
    if outlines.iter().map(Vec::len).sum::<usize>() > MAX_POINTS {
        return Err(OutlineError::TooManyPoints);
    }
    Ok(outlines.into_iter().map(|points| points.into_iter().map(Into::into).collect()).collect())
}

/// Whether a table is an outline rather than a survey.
pub(crate) fn is_outline(text: &str) -> bool {
    let lines: Vec<_> = lines(text).take(5000).collect();
    let points = lines.iter().filter(|line| line.point().is_some() && !line.row.has_remark).count();
    let rows = lines.iter().filter(|line| !line.row.values.is_empty()).count();
    // A survey's rows are longer, and notes may outnumber the points of an airfoil.
    2 * points > lines.len().max(4)
        || (points > MAX_POLYGON_CORNERS && 2 * points > rows)
        || SideBySide::find(&lines).is_some()
}

fn check_notation(lines: &[Line<'_>]) -> Result<(), OutlineError> {
    let mut marks = DecimalMarks::default();
    let mut cells = lines.iter().flat_map(|line| {
        let given = line.row.cells.iter().zip(&line.row.values).filter(|(_, value)| value.is_finite());
        given.map(|(cell, _)| (cell, line.number))
    });
    // A trailing edge has two ordinates. More brackets than that may be a spreadsheet's minus signs.
    if let Some((cell, line)) = cells.clone().filter(|(cell, _)| cell.starts_with('(')).nth(2) {
        return Err(OutlineError::Brackets { line, cell: (*cell).to_owned() });
    }
    Ok(cells.try_for_each(|(cell, line)| marks.record(cell, line))?)
}

fn read_element(lines: &[Line<'_>]) -> Result<Vec<DVec2>, OutlineError> {
    if let Some(outline) = read_lednicer(lines)? {
        return Ok(outline);
    }
    let points = after_numeric_title(lines).map_or_else(|| Polyline::new(lines), Ok)?.points;
    match split_surfaces(&points) {
        Some(surfaces) => join_surfaces(surfaces),
        None if is_cut_short(&points) => Err(OutlineError::NotClosed),
        None => Ok(points),
    }
}

/// The outline without its first row, if that row is really a title. It is one if it lies far from the next point, and
/// either counts the other points or has a blank line after it.
fn after_numeric_title(lines: &[Line<'_>]) -> Option<Polyline> {
    let (n, first) = lines.iter().enumerate().find_map(|(n, line)| Some((n, line.point()?)))?;
    let rest = Polyline::new(&lines[n + 1..]).ok().filter(|rest| rest.points.len() > MAX_POLYGON_CORNERS)?;
    let is_title = first.x == rest.points.len() as f64 || lines[n + 1].follows_gap;
    (is_title && first.distance(rest.points[0]) > rest.max_step()).then_some(rest)
}

/// Reads Lednicer's layout, in which the first row counts the points of two surfaces that each start at the leading
/// edge. Returns `None` for any other layout.
fn read_lednicer(lines: &[Line<'_>]) -> Result<Option<Vec<DVec2>>, OutlineError> {
    let first = lines.iter().enumerate().find_map(|(n, line)| Some((n, line.point()?)));
    let Some((n, DVec2 { x: upper, y: lower })) =
        first.filter(|(_, counts)| counts.min_element() >= 3.0 && counts.round() == *counts)
    else {
        return Ok(None);
    };
    let Ok(Polyline { points, .. }) = Polyline::new(&lines[n + 1..]) else { return Ok(None) };
    if upper + lower == points.len() as f64 {
        let (upper, lower) = points.split_at(upper as usize);
        let are_from_nose = [upper, lower].iter().all(|side| side[0].x < side[side.len() - 1].x);
        return Ok(are_from_nose.then(|| upper.iter().rev().chain(lower).copied().collect()));
    }
    // If the first row lies far from the airfoil, it holds wrong counts rather than a point.
    let extent = points.iter().fold(DVec2::ZERO, |extent, point| extent.max(point.abs()));
    let is_far_off = extent.max_element() < 1.1
        || split_surfaces(&points).is_some_and(|[first, second]| first[0] == second[0]);
    if points.len() > MAX_POLYGON_CORNERS && is_far_off {
        let (line, found) = (lines[n].number, points.len());
        return Err(OutlineError::WrongPointCount { line, upper, lower, found });
    }
    Ok(None)
}

/// The points of one outline in the file's order, without the title before them and the notes after them.
#[derive(Default)]
struct Polyline {
    points: Vec<DVec2>,
    /// The two longest steps between successive points. The longest may be the jump from one surface to the other.
    steps: [f64; 2],
}

impl Polyline {
    fn new(lines: &[Line<'_>]) -> Result<Self, OutlineError> {
        let first = first_point(lines).ok_or(OutlineError::TooFewPoints)?;
        let (mut polyline, mut end, mut heading) = (Self::default(), first, None);
        for (n, line) in lines.iter().enumerate().skip(first) {
            let Some(point) = line.point() else { continue };
            let words = &lines[end..n];
            if let Some(word) = words.first() {
                if heading.is_none() && is_surface(&polyline.points) && words.iter().all(Line::is_heading) {
                    heading = Some((word, polyline.points.len()));
                } else if polyline.ends_before(point, words) {
                    break;
                } else {
                    return Err(word.not_a_point());
                }
            } else if (line.follows_gap || line.row.has_remark) && polyline.is_note(point) {
                break;
            }
            if line.row.indent != lines[first].row.indent {
                return Err(line.not_a_point());
            }
            polyline.push(point);
            end = n + 1;
        }
        if polyline.points.len() < 3 {
            return Err(lines.get(end).map_or(OutlineError::TooFewPoints, Line::not_a_point));
        }
        if let Some((word, _)) = heading.filter(|&(_, at)| !is_surface(&polyline.points[at..])) {
            return Err(word.not_a_point());
        }
        check_notation(&lines[first..end])?;
        polyline.check_neighbours(&lines[..first], &lines[end..])?;
        Ok(polyline)
    }

    fn push(&mut self, point: DVec2) {
        let step = self.points.last().map_or(0.0, |last| last.distance(point));
        self.steps = [self.steps[0].max(step), self.steps[1].max(step.min(self.steps[0]))];
        self.points.push(point);
    }

    /// The largest plausible distance to the next point.
    fn max_step(&self) -> f64 {
        3.0 * self.steps[usize::from(self.points.len() > MAX_POLYGON_CORNERS)]
    }

    fn is_near(&self, point: DVec2) -> bool {
        self.points.last().is_none_or(|last| last.distance(point) <= self.max_step())
    }

    /// Whether the outline has come back to its first point, or its two surfaces have met.
    fn is_closed(&self) -> bool {
        let start = split_surfaces(&self.points).map_or(self.points[0], |[first, _]| first[first.len() - 1]);
        self.points.len() > 3 && self.points.last() == Some(&start)
    }

    /// Whether a pair of numbers is a note: it lies far from an outline that is complete without it.
    fn is_note(&self, point: DVec2) -> bool {
        let points = &self.points;
        points.len() > MAX_POLYGON_CORNERS
            && !self.is_near(point)
            && (end_gap(points) < 0.03 * size(points)
                || split_surfaces(points).is_some_and(|surfaces| join_surfaces(surfaces).is_ok()))
    }

    /// Whether the outline ends before `words`, given the next pair of numbers after them.
    fn ends_before(&self, point: DVec2, words: &[Line<'_>]) -> bool {
        let is_whole = self.points.len() >= 3 && !is_surface(&self.points) && !is_cut_short(&self.points);
        let names_line = words.iter().any(|line| line.text.to_ascii_lowercase().contains("camber"));
        is_whole && (names_line || self.is_closed() || !self.is_near(point))
    }

    /// Fails if what seems to be a title or a note is a damaged first or last point, or a second outline.
    fn check_neighbours(&self, before: &[Line<'_>], after: &[Line<'_>]) -> Result<(), OutlineError> {
        let last = after.first().filter(|line| !line.follows_gap && !self.is_closed());
        // A title may be a number, such as `0012`.
        let first = before.last().filter(|line| line.text.contains('.'));
        for (line, point) in [(first, self.points[0]), (last, self.points[self.points.len() - 1])] {
            let is_damaged =
                |line: &&Line<'_>| line.damaged_x().is_some_and(|x| (x - point.x).abs() <= self.max_step());
            if let Some(line) = line.filter(is_damaged) {
                return Err(line.not_a_point());
            }
        }
        for run in after.split(|line| line.point().is_none()).filter(|run| run.len() > MAX_POLYGON_CORNERS) {
            let points: Vec<_> = run.iter().filter_map(Line::point).collect();
            if !is_cut_short(&points) && !is_surface(&points) {
                return Err(OutlineError::SecondOutline { line: run[0].number });
            }
        }
        Ok(())
    }
}

/// The index of the first point. A title may start with two numbers, so a line with a remark counts only if its point
/// is near the next.
fn first_point(lines: &[Line<'_>]) -> Option<usize> {
    (0..lines.len()).find(|&n| {
        let point = |ahead: usize| lines.get(n + ahead)?.point();
        let leads = || Some(point(0)?.distance(point(1)?) <= 3.0 * point(1)?.distance(point(2)?));
        point(0).is_some() && (!lines[n].row.has_remark || leads() == Some(true))
    })
}

/// The distance from the last point to the first.
fn end_gap(points: &[DVec2]) -> f64 {
    points[0].distance(points[points.len() - 1])
}

fn size(points: &[DVec2]) -> f64 {
    points.iter().map(|point| point.distance(points[0])).fold(0.0, f64::max)
}

fn is_cut_short(points: &[DVec2]) -> bool {
    let longest = points.windows(2).map(|ends| ends[0].distance(ends[1])).fold(0.0, f64::max);
    // A flatback airfoil leaves its base open, with one end straight above the other.
    let is_base = (points[0].x - points[points.len() - 1].x).abs() < 0.05 * end_gap(points);
    points.len() > MAX_POLYGON_CORNERS
        && end_gap(points) > (3.0 * longest).max(size(points) * if is_base { 0.4 } else { 0.15 })
}
