//! A survey as a plain table: its separator, decimal mark, header and rows.

use super::{
    MAX_COLUMNS, MAX_HEADING_LINES, Refusal, SurveyOptions,
    columns::{Heading, Rows},
    names::{self, Name},
};
use crate::formats::{
    cells::{DecimalMarks, SEPARATORS, cells, is_blank, is_comment, number},
    text::excerpt,
};

pub(super) fn read(text: &str, options: &SurveyOptions) -> Result<Rows, Refusal> {
    let lines = (1..).zip(text.lines()).filter(|(_, line)| !is_blank(line));
    let top: Vec<_> = lines.clone().take(MAX_HEADING_LINES).collect();
    if let Some((line, _)) = top.iter().find(|(_, line)| line.len() > 100 * MAX_COLUMNS) {
        return Err(format!("line {line}: it is too long; a survey has one vector on each line").into());
    }
    let Some((first, separator)) =
        top.iter().enumerate().find_map(|(n, (_, line))| Some((n, separator(line)?)))
    else {
        let line = top.last().map_or(1, |(line, _)| *line);
        return Err(format!(
            "no row of numbers up to line {line}; a survey is a table with the columns x, y, u and v"
        )
        .into());
    };
    let width = cells(top[first].1, separator).len();
    // A first row with one bad cell is damaged data, not a title.
    let is_damaged = |(_, line): &&(usize, &str)| {
        let row = cells(line, separator);
        row.len() == width
            && row.iter().filter(|cell| number(cell).is_some_and(f64::is_finite)).count() + 1 >= width
    };
    let start = first - top[..first].iter().rev().take_while(is_damaged).count();
    let mut heading = heading(&top[..start], top[start].0, separator, width)?;
    // A separator at the end of each row makes no column.
    let filled =
        cells(top[first].1, separator).iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1);
    heading.width = filled.max(heading.names.len()).max(4);
    let promised = promised_rows(&heading.text);

    let (mut rows, mut marks, mut last) = (Rows::new(heading, options)?, DecimalMarks::default(), 0);
    for (line, text) in lines.skip(start).filter(|(_, text)| !is_comment(text)) {
        let row = cells(text, separator);
        if row.len() != width {
            let found = row.len();
            return Err(format!(
                "line {line}: expected {width} columns but found {found}: `{}`",
                excerpt(text)
            )
            .into());
        }
        let roles = rows.roles;
        rows.push(line, 0, |column| {
            let value = number(row[column]).ok_or_else(|| {
                format!("line {line}: column {}: `{}` is not a number", column + 1, excerpt(row[column]))
            })?;
            if roles.contains(&Some(column)) {
                marks.see(row[column], line)?;
            }
            Ok(value)
        })?;
        last = line;
    }
    match promised {
        Some(count) if rows.rows.len() < count => Err(format!(
            "line {last}: the file ends after {} of the {count} vectors that its header promises",
            rows.rows.len()
        )
        .into()),
        _ => Ok(rows),
    }
}

/// The separator that makes `line` a row of data, if any does.
fn separator(line: &str) -> Option<char> {
    SEPARATORS.into_iter().filter(|_| !line.to_lowercase().starts_with("#davis")).find(|&separator| {
        let row = cells(line, separator);
        let numbers = row.iter().filter(|cell| !cell.is_empty() && number(cell).is_some()).count();
        let others = row.iter().filter(|cell| number(cell).is_none()).count();
        // One column of labels is allowed, but not among words: those are a title.
        row.len() >= 4 && numbers >= 2 && (others == 0 || (others == 1 && numbers >= 4 && separator != ' '))
    })
}

/// The names are those of the last line that names a plane's columns, or else of the last that is as wide as a row.
fn heading(
    lines: &[(usize, &str)],
    first_row: usize,
    separator: char,
    width: usize,
) -> Result<Heading, String> {
    let split = |text: &str, separator: char| {
        let text = names::with_units_joined(text.trim_start_matches(['#', '%', ' ']));
        let mut names: Vec<_> = cells(&text, separator).into_iter().map(Name::new).collect();
        while names.pop_if(|name| name.bare.is_empty()).is_some() {}
        names
    };
    let readings = || {
        let lines = lines.iter().enumerate().rev();
        lines.flat_map(|(n, (_, text))| [separator, ' ', ','].map(|separator| (n, split(text, separator))))
    };
    let named = readings()
        .find(|(_, names)| names::span_a_plane(&names::roles(names)))
        .or_else(|| readings().find(|(_, names)| names.len() == width));
    let (line, mut names) = named.clone().map_or((first_row, Vec::new()), |(n, names)| (lines[n].0, names));
    if names.len() > width {
        return Err(format!(
            "line {line}: the header names {} columns, but the first row has {width}",
            names.len()
        ));
    }
    // Units may have a line of their own.
    if let Some((_, below)) = named.and_then(|(n, _)| lines.get(n + 1)) {
        for (name, unit) in names.iter_mut().zip(cells(below.trim_start_matches(['#', '%', ' ']), separator))
        {
            name.unit = name.unit.take().or(Name::new(&format!("[{unit}]")).unit);
        }
    }
    let text = lines.iter().map(|(_, text)| text.to_lowercase() + "\n").collect();
    let is_openpiv = names.iter().any(|name| name.bare == "flags" || name.bare == "mask");
    Ok(Heading { line, names, width, text, format: if is_openpiv { "OpenPIV" } else { "table" } })
}

/// As in `#DaVis 8.1.6 2D-vector 32 64 64` and OpenFOAM's `# U POINT_DATA 4096`.
fn promised_rows(heading: &str) -> Option<usize> {
    let numbers_after = |mark: &str| {
        let words =
            heading.split_once(mark)?.1.lines().next()?.split(SEPARATORS).filter(|word| !word.is_empty());
        Some(words.map_while(|word| word.parse::<usize>().ok()).collect::<Vec<_>>())
    };
    match (numbers_after("d-vector").as_deref(), numbers_after("_data ").as_deref()) {
        (Some(&[_, rows, columns]), _) => rows.checked_mul(columns),
        (_, Some(&[count])) => Some(count),
        _ => None,
    }
}
