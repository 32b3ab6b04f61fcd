//! An airfoil as two surfaces that run the same way, from the nose or from the tail.

use glam::DVec2;

use super::{OutlineError, lines::Line};

/// How far a surface may run backwards, in chords. A cambered airfoil does so at its nose.
const MAX_OVERHANG: f64 = 0.02;

/// How far apart two surfaces may start, in chords. A blunt trailing edge needs this much.
const MAX_START_GAP: f64 = 0.25;

/// The signed distance along x from the first point to the last.
fn chord(points: &[DVec2]) -> f64 {
    points.last().map_or(0.0, |last| last.x - points[0].x)
}

/// Whether the points run one way along x.
pub(super) fn is_surface(points: &[DVec2]) -> bool {
    let chord = chord(points);
    let backwards: f64 = points.windows(2).map(|ends| ((ends[0].x - ends[1].x) / chord).max(0.0)).sum();
    points.len() >= 3 && chord != 0.0 && backwards <= MAX_OVERHANG
}

fn start_together(first: &[DVec2], second: &[DVec2]) -> bool {
    is_surface(first)
        && is_surface(second)
        && chord(first) * chord(second) > 0.0
        && first[0].distance(second[0]) <= MAX_START_GAP * chord(first).abs()
}

/// Whether two surfaces end within one step of each other. One of them may leave out the point at which they meet.
fn end_together(first: &[DVec2], second: &[DVec2]) -> bool {
    let steps = first.windows(2).chain(second.windows(2)).map(|ends| (ends[1].x - ends[0].x).abs());
    (first[first.len() - 1].x - second[second.len() - 1].x).abs() <= 1.001 * steps.fold(0.0, f64::max)
}

/// The two surfaces, if the points jump back along the chord to start a second one.
pub(super) fn split_surfaces(points: &[DVec2]) -> Option<[&[DVec2]; 2]> {
    let jump = |n: &usize| (points[n - 1].x - points[*n].x) * chord(points).signum();
    let (first, second) = points.split_at((1..points.len()).max_by(|m, n| jump(m).total_cmp(&jump(n)))?);
    start_together(first, second).then_some([first, second])
}

/// Joins two surfaces into one list of points that goes round the outline.
pub(super) fn join_surfaces([first, second]: [&[DVec2]; 2]) -> Result<Vec<DVec2>, OutlineError> {
    if !end_together(first, second) {
        return Err(OutlineError::SurfacesEndApart);
    }
    // The outline starts at the trailing edge, where the two sides of a cusp may share points.
    Ok(if chord(first) > 0.0 {
        first.iter().rev().chain(second).copied().collect()
    } else {
        first.iter().chain(second.iter().rev()).copied().collect()
    })
}

/// Two surfaces in neighbouring columns: x and y of each, or one x and both y.
pub(super) struct SideBySide<'a> {
    pub surfaces: [Vec<DVec2>; 2],
    /// The lines from the table's first row to its last.
    pub lines: &'a [Line<'a>],
    /// A line within or next to the table that should be one of its rows, but cannot be read as one.
    pub damaged_row: Option<&'a Line<'a>>,
}

impl<'a> SideBySide<'a> {
    /// Finds such a table. A survey may have as many columns, so the points must also have the shape of an airfoil.
    pub fn find(lines: &'a [Line<'a>]) -> Option<Self> {
        [4, 3].into_iter().map(|columns| Self::read(lines, columns)).find(Self::is_airfoil)
    }

    fn read(lines: &'a [Line<'a>], columns: usize) -> Self {
        let is_full = |line: &Line<'_>| line.row.values.len() == columns;
        let (before, lines) = lines.split_at(lines.iter().position(is_full).unwrap_or(lines.len()));
        let (mut table, mut skipped) =
            (Self { surfaces: Default::default(), lines: &[], damaged_row: None }, None);
        for (n, line) in lines.iter().enumerate() {
            let is_apart = skipped.is_some() || !is_full(line) || line.follows_gap || line.row.has_remark;
            let pairs = match line.row.values[..] {
                [x, y, other_x, other_y] if columns == 4 => [[x, y], [other_x, other_y]],
                [x, y, other_y] if columns == 3 => [[x, y], [x, other_y]],
                // The surface with more points goes on alone.
                [x, y] if columns == 4 && !lines.get(n + 1).is_some_and(is_full) => {
                    let mut pairs = [[f64::NAN; 2]; 2];
                    let [first, second] = table.surfaces.each_ref().map(|points| chord(points).abs());
                    pairs[usize::from(second < first)] = [x, y];
                    pairs
                }
                _ => {
                    skipped = skipped.or(Some(line));
                    continue;
                }
            };
            let sides = || table.surfaces.iter().zip(pairs).filter(|(_, [x, _])| x.is_finite());
            let goes_on = sides().all(|(points, [x, _])| {
                let step = points.last().map_or(0.0, |last| x - last.x) / chord(points);
                points.len() < 6 || (-MAX_OVERHANG..0.5).contains(&step)
            });
            // Notes with numbers in them may follow.
            if is_apart && !goes_on {
                break;
            }
            for (points, pair) in table.surfaces.iter_mut().zip(pairs) {
                points.extend(Some(DVec2::from(pair)).filter(|point| point.is_finite()));
            }
            (table.lines, table.damaged_row) = (&lines[..=n], table.damaged_row.or(skipped.take()));
        }
        // A damaged first or last row would pass for a title or a note.
        let is_closed = table.surfaces[0].last() == table.surfaces[1].last();
        let after = lines.get(table.lines.len()).filter(|line| !line.follows_gap && !is_closed);
        let damaged = before.last().into_iter().chain(after).find(|line| line.resembles_row(columns));
        Self { damaged_row: table.damaged_row.or(damaged), ..table }
    }

    /// Whether each surface has a new x in most rows, and one lies above the other by less than the chord.
    fn is_airfoil(&self) -> bool {
        let [first, second] = &self.surfaces;
        if !start_together(first, second) {
            return false;
        }
        let advances = |points: &[DVec2]| {
            2 * points.windows(2).filter(|ends| ends[0].x != ends[1].x).count() > points.len()
        };
        let (length, way) = (chord(first).abs(), chord(first).signum());
        let thickness = |point: &DVec2| {
            let next = second.partition_point(|other| other.x * way < point.x * way);
            let (a, b) = (*second.get(next.checked_sub(1)?)?, *second.get(next)?);
            Some(point.y - a.lerp(b, (point.x - a.x) / (b.x - a.x)).y)
        };
        let [above, below] = first
            .iter()
            .filter_map(thickness)
            .fold([0.0f64; 2], |[above, below], thickness| [above.max(thickness), below.max(-thickness)]);
        advances(first)
            && advances(second)
            && (0.5..2.0).contains(&(chord(second) / chord(first)))
            && above.min(below) < 0.1 * above.max(below)
            && above.max(below) < 1.01 * length
    }
}
