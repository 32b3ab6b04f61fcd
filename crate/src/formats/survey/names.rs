//! The names and units in a header.

/// Of x, y, z, u, v and w, in lower case and without units. `@` stands for the axis and `&` for its component.
const POSITION: [&str; 8] =
    ["@", "pos@", "@pos", "position@", "@position", "@coordinate", "coordinate@", "points@"];
const VELOCITY: [&str; 11] =
    ["&", "v@", "u@", "velocity@", "velocity&", "@velocity", "&velocity", "&mean", "umean@", "mean&", "d@"];

pub(super) const ROLES: [&str; 6] = ["x", "y", "z", "u", "v", "w"];

const METRES: [(&str, f64); 7] =
    [("m", 1.0), ("cm", 1e-2), ("mm", 1e-3), ("um", 1e-6), ("µm", 1e-6), ("in", 0.0254), ("ft", 0.3048)];
const OTHER_UNITS: [&str; 6] = ["px", "pixel", "pixels", "s", "ms", "frame"];

/// A column's heading.
#[derive(Clone, Debug, Default)]
pub(super) struct Name {
    /// `X mm`, `x/mm` and `x_px` are all `x`; `U_x` and `U:0` are `ux`.
    pub bare: String,
    pub unit: Option<String>,
}

impl Name {
    pub fn new(cell: &str) -> Self {
        let lower = cell.to_lowercase().replace(":0", "x").replace(":1", "y").replace(":2", "z");
        let is_unit =
            |word: &str| OTHER_UNITS.contains(&word) || METRES.iter().any(|(unit, _)| *unit == word);
        let (head, tail) = lower.split_at(lower.find(['[', '(', '/']).unwrap_or(lower.len()));
        let words: Vec<_> =
            head.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).collect();
        let (name, unit) =
            words.split_at((1..words.len()).find(|&n| is_unit(words[n])).unwrap_or(words.len()));
        let unit = unit.join("/") + tail;
        let unit = unit.trim_matches(['[', ']', '(', ')', '/', ' ']);
        Self {
            bare: name.concat(),
            unit: unit.split(['/', ' ']).next().is_some_and(is_unit).then(|| unit.to_owned()),
        }
    }
}

/// The column of each of [`ROLES`].
pub(super) fn roles(names: &[Name]) -> [Option<usize>; 6] {
    std::array::from_fn(|role| {
        let patterns: &[&str] = if role < 3 { &POSITION } else { &VELOCITY };
        patterns.iter().find_map(|pattern| {
            let wanted = pattern.replace('@', ROLES[role % 3]).replace('&', ROLES[3 + role % 3]);
            names.iter().position(|name| name.bare == wanted)
        })
    })
}

/// Whether these give a position and a velocity along two axes.
pub(super) fn span_a_plane(roles: &[Option<usize>; 6]) -> bool {
    (0..3).filter(|&a| roles[a].and(roles[a + 3]).is_some()).count() >= 2
}

/// A unit of length in metres, or of velocity in metres a second.
pub(super) fn in_si(unit: &str, is_velocity: bool) -> Option<f64> {
    let per_second = ["/s", "/sec", " s-1", " s^-1"].iter().find_map(|ending| unit.strip_suffix(ending));
    let length = if is_velocity { per_second? } else { unit };
    METRES.iter().find(|(name, _)| *name == length).map(|(_, metres)| *metres)
}

/// Joins each bracket to the word before it, and keeps separators in it from splitting the cell.
pub(super) fn with_units_joined(text: &str) -> String {
    let (mut joined, mut depth) = (String::new(), 0);
    for c in text.chars() {
        if matches!(c, '[' | '(') {
            joined.truncate(joined.trim_end_matches(' ').len());
            depth += 1;
        }
        joined.extend((depth == 0 || !(c.is_whitespace() || matches!(c, ',' | ';'))).then_some(c));
        depth -= i32::from(matches!(c, ']' | ')') && depth > 0);
    }
    joined.replace("ms-1]", "m/s]").replace("ms^-1]", "m/s]")
}
