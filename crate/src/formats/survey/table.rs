//! The rows of a survey file: its separator, decimal mark, header and columns.

use crate::formats::{
    cells::{DecimalMarks, SEPARATORS, cells, is_blank, is_comment, number},
    text::excerpt,
};

/// Exporters mark a missing vector with a number like 9.99e9.
const SENTINEL: f64 = 9e9;

/// Header names of x, y, u and v, in lower case and without units.
const NAMES: [&[&str]; 4] = [
    &["x", "posx", "xpos", "positionx"],
    &["y", "posy", "ypos", "positiony"],
    &["u", "vx", "ux", "dx", "velocityx", "velocityu"],
    &["v", "vy", "uy", "dy", "velocityy", "velocityv"],
];

/// OpenPIV's columns, in which anything but 0 marks a vector as invalid.
const FLAG_NAMES: [&str; 2] = ["flags", "mask"];

pub(super) struct Vector {
    pub line: usize,
    pub position: [f64; 2],
    pub velocity: Option<[f64; 2]>,
}

pub(super) struct Table {
    pub vectors: Vec<Vector>,
    pub notes: Vec<String>,
}

struct Columns {
    /// Of x, y, u and v.
    data: [usize; 4],
    flags: Vec<usize>,
    named: bool,
}

pub(super) fn read(text: &str) -> Result<Table, String> {
    let lines: Vec<_> = (1..).zip(text.lines()).filter(|(_, line)| !is_blank(line)).collect();
    let Some((start, separator)) =
        lines.iter().enumerate().find_map(|(n, (_, line))| Some((n, separator(line)?)))
    else {
        return Err("no row of numbers found; a survey is a table with the columns x, y, u and v".to_owned());
    };
    let width = cells(lines[start].1, separator).len();
    // A first row with one bad cell is damaged data, not a title.
    let is_damaged = |(_, line): &&(usize, &str)| {
        let row = cells(line, separator);
        row.len() == width
            && row.iter().filter(|cell| number(cell).is_some_and(f64::is_finite)).count() + 1 >= width
    };
    let (heading, rows) = lines.split_at(start - lines[..start].iter().rev().take_while(is_damaged).count());
    let columns = columns(heading, separator, width)?;
    let mut notes = Vec::new();
    if !columns.named {
        let extra = if columns.flags.is_empty() { "" } else { ", then flags that are 0 for a valid vector" };
        notes.push(format!("no header names the columns, so they were read as x, y, u, v{extra}"));
    }

    let mut marks = DecimalMarks::default();
    let mut vectors = Vec::with_capacity(rows.len());
    for &(line, text) in rows.iter().filter(|(_, text)| !is_comment(text)) {
        let row = cells(text, separator);
        let vector = || -> Result<Vector, String> {
            if row.len() != width {
                return Err(format!("expected {width} columns but found {}: `{}`", row.len(), excerpt(text)));
            }
            let read = |column: usize| {
                number(row[column]).ok_or_else(|| {
                    format!("column {}: `{}` is not a number", column + 1, excerpt(row[column]))
                })
            };
            let [x, y, u, v] = columns.data.map(read);
            let (position, velocity) = ([x?, y?], [u?, v?]);
            if !position.iter().all(|x| x.abs() < 1e30) {
                return Err(format!("the position is missing or not finite: `{}`", excerpt(text)));
            }
            let mut valid = velocity.iter().all(|u| u.abs() < SENTINEL);
            for &column in &columns.flags {
                let flag = read(column)?;
                if !columns.named && flag != 0.0 && flag != 1.0 {
                    return Err(format!(
                        "cannot tell what the {width} columns hold; add a header line that names them, such as `x y u v`"
                    ));
                }
                valid &= flag == 0.0;
            }
            Ok(Vector { line, position, velocity: valid.then_some(velocity) })
        };
        vectors.push(vector().map_err(|cause| format!("line {line}: {cause}"))?);
        columns.data.iter().try_for_each(|&column| marks.see(row[column], line))?;
    }
    let still = vectors.iter().filter(|vector| vector.velocity == Some([0.0; 2])).count();
    if still > 1 && 20 * still > vectors.len() {
        notes.push(format!("{still} vectors are exactly 0 and were taken as fluid at rest; if they are masked, write them as nan"));
    }
    Ok(Table { vectors, notes })
}

/// The separator that makes `line` a row of data, if any does.
fn separator(line: &str) -> Option<char> {
    SEPARATORS.into_iter().find(|&separator| {
        let row = cells(line, separator);
        let numbers = row.iter().filter(|cell| !cell.is_empty() && number(cell).is_some()).count();
        let others = row.iter().filter(|cell| number(cell).is_none()).count();
        // One column of labels is allowed, but not among words: those are a title.
        row.len() >= 4 && numbers >= 2 && (others == 0 || (others == 1 && numbers >= 4 && separator != ' '))
    })
}

/// The columns as the last line that names them does, or else in the order x, y, u, v.
fn columns(heading: &[(usize, &str)], separator: char, width: usize) -> Result<Columns, String> {
    for &(line, text) in heading.iter().rev() {
        let text = without_units(text.trim_start_matches(['#', '%', ' ']));
        for separator in [separator, ' ', ','] {
            let mut names: Vec<String> = cells(&text, separator).into_iter().map(bare_name).collect();
            let find = |known: &[&str]| names.iter().position(|name| known.contains(&name.as_str()));
            let found = NAMES.map(find);
            if let [Some(x), Some(y), Some(u), Some(v)] = found {
                let flags = FLAG_NAMES.iter().filter_map(|name| find(&[name])).collect();
                while names.pop_if(|name| name.is_empty()).is_some() {}
                if names.len() > width {
                    return Err(format!(
                        "line {line}: the header names {} columns, but the first row has {width}",
                        names.len()
                    ));
                }
                return Ok(Columns { data: [x, y, u, v], flags, named: true });
            }
            if names.len() == width
                && found.iter().flatten().count() >= 2
                && found.iter().enumerate().any(|(n, at)| at.is_some_and(|at| at != n))
            {
                return Err(format!(
                    "line {line}: the header must name the columns x, y, u and v: `{}`",
                    excerpt(&text)
                ));
            }
        }
    }
    Ok(Columns { data: [0, 1, 2, 3], flags: (4..width).collect(), named: false })
}

/// Drops whatever stands in brackets.
fn without_units(text: &str) -> String {
    let mut depth = 0;
    let outside = |&c: &char| {
        depth += i32::from(matches!(c, '[' | '('));
        let keep = depth == 0;
        depth -= i32::from(matches!(c, ']' | ')') && depth > 0);
        keep
    };
    text.chars().filter(outside).collect()
}

/// `X mm`, `x/mm` and `x_px` are all `x`; `U_x` is `ux`.
fn bare_name(cell: &str) -> String {
    let lower = cell.to_lowercase();
    let words = lower.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty());
    let is_unit =
        |word: &str| ["m", "mm", "cm", "px", "pixel", "pixels", "s", "ms", "frame", "in"].contains(&word);
    words.enumerate().take_while(|&(n, word)| n == 0 || !is_unit(word)).map(|(_, word)| word).collect()
}
