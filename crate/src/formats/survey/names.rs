//! Splits each cell of a header into a name and a unit.

use std::collections::BTreeSet;

use super::units::Unit;
use crate::formats::cells::cells;

/// What stands in the place of a unit for a quantity that has none.
const NO_UNIT: [&str; 9] = ["", "-", "--", "/", "1", "a.u.", "nd", "none", "dimensionless"];

/// The label of one column.
#[derive(Clone, Debug, Default)]
pub(super) struct Name {
    /// The label as it is written, without the spaces before and inside its brackets.
    pub text: String,
    /// The name without its unit or punctuation: `X mm`, `x/mm` and `x_px` are all `x`, and `U_x` and `U[i]` are `ux`.
    pub bare: String,
    /// The unit, in lower case. Text in brackets counts even if it is not a known unit.
    pub unit: Option<String>,
}

impl Name {
    pub fn new(cell: &str) -> Self {
        let text = with_units_joined(cell.trim());
        let unquoted = text.strip_prefix('\'').and_then(|rest| rest.strip_suffix('\'')).unwrap_or(&text);
        // µ is the only prefix outside ASCII, so it is known even where a Windows code page has lost it.
        let mut lower = unquoted.to_lowercase().replace("\u{fffd}m", "µm");
        for (index, axis) in "ijkxyz012".chars().zip("xyzxyz012".chars()) {
            lower = lower.replace(&format!("[{index}]"), &format!(":{axis}"));
        }
        let start = lower.rfind('[').or(lower.rfind('(')).unwrap_or(lower.len());
        let (head, brackets) = lower.split_at(start);
        let (head, divisor) = head.split_at(head.find('/').unwrap_or(head.len()));

        // Primes and vertical bars are part of a name: they mark a fluctuation and a magnitude.
        let is_in_word = |c: char| c.is_alphanumeric() || "'′’|\u{fffd}".contains(c);
        let words: Vec<_> = head.split(|c| !is_in_word(c)).filter(|word| !word.is_empty()).collect();
        let (name, unit) = words
            .split_at((1..words.len()).find(|&n| Unit::parse(words[n]).is_some()).unwrap_or(words.len()));
        // Drop the word "in" of `x in mm`, which does not mean inches.
        let unit = unit.strip_prefix(&["in"]).filter(|rest| !rest.is_empty()).unwrap_or(unit);
        let (bare, unbracketed) =
            (name.concat(), (unit.join("/") + divisor).trim_matches(['/', ' ']).to_owned());
        let unit = if let Some(inside) = brackets.get(1..) {
            inside.split(if brackets.starts_with('[') { ']' } else { ')' }).next().map(str::to_owned)
        } else if unit.is_empty() {
            // `x/c` is a ratio.
            Unit::parse(&unbracketed).map(|_| unbracketed)
        } else {
            // `u_m` is a mean, and not in metres.
            let is_suffix = |unit: Unit| !unit.is_speed() && !unit.is_in_pixels() && divisor.is_empty();
            let is_velocity = bare.starts_with(['u', 'v', 'w']);
            (!(is_velocity && Unit::parse(&unbracketed).is_some_and(is_suffix))).then_some(unbracketed)
        };
        Self { text, bare, unit: unit.filter(|unit| !NO_UNIT.contains(&unit.as_str())) }
    }
}

/// The names of these cells. Components that are numbered from 0, as in `U:0`, `U_0` and `U.0`, become x, y and z.
pub(super) fn all<'a>(cells: impl IntoIterator<Item = &'a str>) -> Vec<Name> {
    let mut names: Vec<_> = cells.into_iter().map(Name::new).collect();
    let is_first = |name: &&Name| [":0", "_0", ".0", "[0]"].iter().any(|index| name.text.contains(index));
    let vectors: BTreeSet<String> = names
        .iter()
        .filter(is_first)
        .filter_map(|name| name.bare.strip_suffix('0'))
        .map(str::to_owned)
        .collect();
    for name in &mut names {
        let renamed = "012".chars().zip("xyz".chars()).find_map(|(index, axis)| {
            let vector = name.bare.strip_suffix(index).filter(|vector| vectors.contains(*vector))?;
            Some(format!("{vector}{axis}"))
        });
        name.bare = renamed.unwrap_or(std::mem::take(&mut name.bare));
    }
    names
}

/// The ways to split a line into names, the likeliest first. Where spaces separate the columns, a name may contain
/// spaces too.
pub(super) fn readings(line: &str, separator: char, max_columns: usize) -> Vec<Vec<Name>> {
    let line = with_units_joined(line.trim_start_matches(['#', '%', ' ']));
    let mut with_their_units: Vec<String> = Vec::new();
    for word in line.split_whitespace().take(2 * max_columns + 2) {
        match with_their_units.last_mut() {
            Some(name) if Unit::parse(&word.to_lowercase()).is_some() => *name += &format!(" {word}"),
            _ => with_their_units.push(word.to_owned()),
        }
    }
    let by_separator = [separator, ' ', ',', '\t'].map(|separator| cells(&line, separator));
    let by_bracket = [']', ')'].map(|end| line.split_inclusive(end).collect());
    let by_alignment = line.split("  ").filter(|cell| !cell.trim().is_empty()).collect();
    let cuts = by_separator
        .into_iter()
        .chain([by_alignment])
        .chain(by_bracket)
        .chain([with_their_units.iter().map(String::as_str).collect()]);
    let trimmed = cuts.map(|mut cut: Vec<&str>| {
        while cut.pop_if(|cell| !cell.contains(char::is_alphanumeric)).is_some() {}
        cut
    });
    trimmed.filter(|cut| (4..=max_columns).contains(&cut.len())).map(all).collect()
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
    joined
}
