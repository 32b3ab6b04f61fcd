//! The cells of a table in text, as spreadsheets and people write them.

/// In the order they are tried. A space stands for any run of white space.
pub(super) const SEPARATORS: [char; 5] = [';', '|', '\t', ' ', ','];

/// A spreadsheet's error, such as `#REF!`, is not one.
pub(super) fn is_comment(line: &str) -> bool {
    let first = line.trim_start().split(SEPARATORS).next().unwrap_or_default();
    first.starts_with(['#', '%']) && !(first.ends_with(['!', '?']) || first == "#N/A")
}

pub(super) fn cells(line: &str, separator: char) -> Vec<&str> {
    let mut quoted = false;
    let split = line.split(|c: char| {
        quoted ^= c == '"';
        !quoted && if separator == ' ' { c.is_whitespace() } else { c == separator }
    });
    split
        .filter(|cell| separator != ' ' || !cell.is_empty())
        .map(|cell| cell.trim().trim_matches('"').trim())
        .collect()
}

/// A cell's value; NaN if it is marked as missing.
pub(super) fn number(cell: &str) -> Option<f64> {
    if let Ok(value) = cell.parse() {
        return Some(value);
    }
    if ["", "-", "--", "na", "n/a", "#n/a", "null", "none", "-nan(ind)"]
        .iter()
        .any(|gap| gap.eq_ignore_ascii_case(cell))
    {
        return Some(f64::NAN);
    }
    if cell.starts_with(',') || cell.ends_with(',') {
        return None;
    }
    // Decimal commas, typographic minus signs and Fortran exponents.
    cell.replace(',', ".").replace('−', "-").replace(['D', 'd'], "e").parse().ok()
}

/// The first line with a decimal point and with a decimal comma. A file with both may be grouping thousands.
#[derive(Default)]
pub(super) struct DecimalMarks([Option<usize>; 2]);

impl DecimalMarks {
    pub fn see(&mut self, cell: &str, line: usize) -> Result<(), String> {
        for (first, mark) in self.0.iter_mut().zip(['.', ',']) {
            if first.is_none() && cell.contains(mark) {
                *first = Some(line);
            }
        }
        match self.0 {
            [Some(point), Some(comma)] => Err(format!(
                "line {line}: `{cell}` is ambiguous, because line {point} has a decimal point and line {comma} a comma; \
                 save the numbers without thousands separators"
            )),
            _ => Ok(()),
        }
    }
}

pub(super) fn is_blank(line: &str) -> bool {
    line.chars().all(|c| c.is_whitespace() || c == '\0' || c == '"' || c == '-' || SEPARATORS.contains(&c))
}
