//! Reads a survey from a plain table: finds its separator, decimal mark, header and rows.

use super::{
    MAX_COLUMNS, MAX_HEADER_LINES, Question, SurveyError, SurveyOptions,
    columns::{Header, Rows},
    names::{self, Name},
    programs::announced_rows,
    roles::Roles,
    units::Unit,
};
use crate::formats::{
    cells::{DecimalMarks, SEPARATORS, cells, is_blank, is_comment, number},
    text::excerpt,
};

/// A line's number and its text.
type Line<'a> = (usize, &'a str);

pub(super) fn read(text: &str, options: &SurveyOptions) -> Result<Rows, SurveyError> {
    let lines = (1..).zip(text.lines()).filter(|(_, line)| !is_blank(line));
    let top: Vec<_> = lines.clone().take(MAX_HEADER_LINES).collect();
    if let Some((line, _)) = top.iter().find(|(_, line)| line.len() > 100 * MAX_COLUMNS) {
        return Err(SurveyError::LineTooLong { line: *line });
    }
    let Some((first, separator)) = (0..top.len()).find_map(|n| Some((n, separator(&top[..=n])?))) else {
        let line = top.last().map_or(1, |(line, _)| *line);
        return Err(SurveyError::NoTable { line });
    };
    let width = cells(top[first].1, separator).len();
    // A first row with one bad cell is damaged data, not a title.
    let is_damaged = |(_, line): &&Line<'_>| {
        let row = cells(line, separator);
        row.len() == width
            && row.iter().filter(|cell| number(cell).is_some_and(f64::is_finite)).count() + 1 >= width
    };
    let start = first - top[..first].iter().rev().take_while(is_damaged).count();
    let header = read_header(&top[..start], &top[first..], separator, options)?;
    let announced = announced_rows(&header.text);

    let (mut rows, mut marks, mut last) = (Rows::new(header, options)?, DecimalMarks::default(), 0);
    let mut lines = lines.skip(start).filter(|(_, text)| !is_comment(text));
    while let Some((line, text)) = lines.next() {
        let row = cells(text, separator);
        if row.len() != width {
            // Notes may follow the table, as in SU2's restart files, and CFD-Post lists its mesh there.
            let is_note = |text: &str| !starts_with_number(text) && cells(text, separator).len() != width;
            let is_section = text.trim() == "[Faces]" || text.trim() == "[Lines]";
            if last > 0 && (is_section || (is_note(text) && lines.all(|(_, text)| is_note(text)))) {
                break;
            }
            return Err(SurveyError::WrongColumnCount {
                line,
                expected: width,
                found: row.len(),
                text: excerpt(text),
            });
        }
        let roles = rows.roles.columns;
        rows.push(line, 0, &mut |column| {
            let value = value(row[column]).ok_or_else(|| SurveyError::BadCell {
                line,
                column: column + 1,
                text: excerpt(row[column]),
            })?;
            if roles.contains(&Some(column)) {
                marks.record(row[column], line)?;
            }
            Ok(value)
        })?;
        last = line;
    }
    marks.finish()?;
    match announced {
        Some(announced) if rows.rows.len() < announced => {
            Err(SurveyError::TooFewVectors { line: last, found: rows.rows.len(), announced })
        }
        _ => Ok(rows),
    }
}

fn starts_with_number(line: &str) -> bool {
    line.trim_start_matches([' ', '"', '-', '+', '−', '.']).starts_with(|c: char| c.is_ascii_digit())
}

/// The value of a cell, which may also be `true` or `false`, as R and pandas write flags.
fn value(cell: &str) -> Option<f64> {
    number(cell)
        .or_else(|| Some(["false", "true"].iter().position(|word| word.eq_ignore_ascii_case(cell))? as f64))
}

/// The separator that makes the last of `lines` a row of data, if any does.
fn separator(lines: &[Line<'_>]) -> Option<char> {
    let ((_, line), above) = lines.split_last()?;
    SEPARATORS.into_iter().filter(|_| !line.to_lowercase().starts_with("#davis")).find(|&separator| {
        let row = cells(line, separator);
        let numbers = row.iter().filter(|cell| !cell.is_empty() && value(cell).is_some()).count();
        let labels = row.iter().filter(|cell| value(cell).is_none()).count();
        // Words among numbers are a title, unless they stand in the columns of a header.
        let is_under_header = || {
            let readings = above.last().map(|(_, text)| names::readings(text, separator, row.len()));
            readings.iter().flatten().any(|names| names.len() + 1 >= row.len() && is_header(names))
        };
        row.len() >= 4
            && numbers >= 2
            && (labels == 0 || (numbers >= 4 && ((labels == 1 && separator != ' ') || is_under_header())))
    })
}

fn is_header(names: &[Name]) -> bool {
    let roles = Roles::find(names);
    roles.span_a_plane() || !roles.choices.is_empty()
}

/// Reads the lines above the rows. The names come from the last line that names a position and a velocity, or else from
/// the last that is as wide as a row.
fn read_header(
    lines: &[Line<'_>],
    rows: &[Line<'_>],
    separator: char,
    options: &SurveyOptions,
) -> Result<Header, Question> {
    let first_row = cells(rows[0].1, separator);
    let readings = || {
        let lines = lines.iter().enumerate().rev();
        lines.flat_map(|(n, (_, text))| {
            names::readings(text, separator, MAX_COLUMNS).into_iter().map(move |names| (n, names))
        })
    };
    let mut headers = readings().filter(|(_, names)| is_header(names)).peekable();
    let nearest = headers.peek().map(|(n, names)| (*n, names.len()));
    let named = match nearest {
        Some((n, count)) => {
            let fitting =
                headers.take_while(|(m, _)| *m == n).find(|(_, names)| names.len() <= first_row.len());
            if fitting.is_none() && options.columns.is_none() {
                return Err(Question::HeaderTooWide {
                    line: lines[n].0,
                    names: count,
                    cells: first_row.len(),
                });
            }
            fitting
        }
        None => readings().find(|(_, names)| names.len() == first_row.len()),
    };
    let (line, mut names) = (named.as_ref().map_or(rows[0].0, |(n, _)| lines[*n].0), Vec::new());
    if let Some((n, found)) = named {
        names = found;
        lines.get(n + 1).into_iter().for_each(|(_, below)| add_units(&mut names, below, separator));
    }
    // A separator at the end of each row makes no column.
    let filled = first_row.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1);
    if !names.is_empty() && names.len() + 1 == filled && has_row_names(rows, separator) {
        names.insert(0, Name::default());
    }
    let text = lines.iter().map(|(_, text)| text.to_lowercase() + "\n").collect();
    let is_openpiv = names.iter().any(|name| name.bare == "flags" || name.bare == "mask");
    let (width, layout) = (filled.max(names.len()).max(4), if is_openpiv { "OpenPIV" } else { "table" });
    Ok(Header { line, names, width, text, layout })
}

/// Takes the units from the line under the names, if it holds units.
fn add_units(names: &mut [Name], line: &str, separator: char) {
    let cells = cells(line.trim_start_matches(['#', '%', ' ']), separator);
    let unit = |cell: &&str| Name::new(&format!("[{}]", cell.trim_matches(['[', ']', '(', ')']))).unit;
    let units: Vec<_> = cells.iter().map(unit).collect();
    if units.iter().flatten().filter(|unit| Unit::parse(unit).is_some()).count() >= 2 {
        names.iter_mut().zip(units).for_each(|(name, unit)| name.unit = name.unit.take().or(unit));
    }
}

/// Whether the first column names or counts the rows. R and pandas give that column no name.
fn has_row_names(rows: &[Line<'_>], separator: char) -> bool {
    let first = |(_, text): &Line<'_>| cells(text, separator).first().and_then(|cell| number(cell));
    let text = rows[0].1.trim();
    let counts_up = rows.windows(2).all(|pair| first(&pair[0]).map(|n| n + 1.0) == first(&pair[1]));
    (text.starts_with('"') && text.matches('"').count() < 2 * cells(text, separator).len())
        || first(&rows[0]).is_none()
        || counts_up
}
