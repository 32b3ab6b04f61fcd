//! Splits a line of a text table into cells, and reads numbers in the notations that spreadsheets and people use.

/// The column separators, in the order in which they are tried. A space stands for any run of white space.
pub(super) const SEPARATORS: [char; 5] = [';', '|', '\t', ' ', ','];

/// Whether a line is a comment. A spreadsheet's error value, such as `#REF!`, is not a comment.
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

/// The value of a cell: NaN if it is marked as missing, and `None` if it is not a number.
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
    // Accept decimal commas, typographic minus signs and Fortran exponents.
    cell.replace(',', ".").replace('−', "-").replace(['D', 'd'], "e").parse().ok()
}

/// A table in which a comma might be either a decimal mark or a thousands separator.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub(crate) enum NotationError {
    #[error(
        "line {line}: the commas are ambiguous, because each has three digits after it and other numbers are whole; \
         save the numbers without thousands separators, or with decimal points"
    )]
    ThreeDigitsAfterCommas { line: usize },
    #[error(
        "line {line}: `{cell}` is ambiguous, because line {point_line} has a decimal point and line {comma_line} a \
         comma; save the numbers without thousands separators"
    )]
    MixedMarks { line: usize, cell: String, point_line: usize, comma_line: usize },
}

/// Watches the cells of a table for commas that may be thousands separators.
#[derive(Default)]
pub(super) struct DecimalMarks {
    /// The first line that has a decimal point, and the first that has a comma.
    first_lines: [Option<usize>; 2],
    /// Whether some comma cannot be a thousands separator.
    has_decimal_comma: bool,
    /// Whether some number is an integer of three digits, as is likely in a table that separates thousands.
    has_large_integer: bool,
}

impl DecimalMarks {
    /// Fails if every comma has three digits after it and the table also has such integers.
    pub fn finish(&self) -> Result<(), NotationError> {
        match self.first_lines[1].filter(|_| self.has_large_integer && !self.has_decimal_comma) {
            Some(line) => Err(NotationError::ThreeDigitsAfterCommas { line }),
            None => Ok(()),
        }
    }

    /// Records a cell, and fails if the table now has both decimal points and commas.
    pub fn record(&mut self, cell: &str, line: usize) -> Result<(), NotationError> {
        let digits = cell.trim_start_matches(['-', '+', '−']);
        match digits.split_once(',') {
            Some((whole, rest)) => {
                self.has_decimal_comma |= rest.len() != 3 || whole.len() > 3 || whole.starts_with('0')
            }
            None => {
                self.has_large_integer |=
                    digits.len() == 3 && digits.bytes().all(|byte| byte.is_ascii_digit())
            }
        }
        for (first, mark) in self.first_lines.iter_mut().zip(['.', ',']) {
            if first.is_none() && cell.contains(mark) {
                *first = Some(line);
            }
        }
        match self.first_lines {
            [Some(point_line), Some(comma_line)] => {
                Err(NotationError::MixedMarks { line, cell: cell.to_owned(), point_line, comma_line })
            }
            _ => Ok(()),
        }
    }
}

pub(super) fn is_blank(line: &str) -> bool {
    line.chars().all(|c| c.is_whitespace() || c == '\0' || c == '"' || c == '-' || SEPARATORS.contains(&c))
}
