//! The lines of an outline's file, and the numbers on each.

use glam::DVec2;

use super::OutlineError;
use crate::formats::{
    cells::{SEPARATORS, cells, is_blank, is_comment, number},
    text::excerpt,
};

/// A line that is neither blank nor a comment.
pub(super) struct Line<'a> {
    pub number: usize,
    pub text: &'a str,
    /// Whether a blank line or a comment comes before it.
    pub follows_gap: bool,
    pub row: Row<'a>,
}

/// The numbers that a line starts with, if there are at least two.
#[derive(Default)]
pub(super) struct Row<'a> {
    pub cells: Vec<&'a str>,
    /// The cells' values. They are NaN where a printed table has a row of dots or dashes.
    pub values: Vec<f64>,
    /// The number of empty cells before the numbers.
    pub indent: usize,
    /// Whether words follow the numbers.
    pub has_remark: bool,
}

pub(super) fn lines(text: &str) -> impl Iterator<Item = Line<'_>> {
    let mut gap = false;
    (1..).zip(text.lines()).filter_map(move |(number, text)| {
        let follows_gap = std::mem::replace(&mut gap, is_blank(text) || is_comment(text));
        (!gap).then(|| Line { number, text, follows_gap, row: Row::new(text) })
    })
}

/// NACA's tables put the ordinates of a blunt trailing edge in brackets.
fn value(cell: &str) -> Option<f64> {
    if cell.len() > 1 && cell.chars().all(|c| matches!(c, '.' | '-' | '…')) {
        return Some(f64::NAN);
    }
    let bare = cell.strip_prefix('(').and_then(|rest| rest.strip_suffix(')')).unwrap_or(cell);
    number(bare).filter(|value| value.abs() < 1e30)
}

/// In columns of a fixed width, a minus sign may take the place of the space, as in `0.0432-0.0252`.
fn split_at_minus(cell: &str) -> Vec<&str> {
    let is_decimal = |part: &str| part.contains('.') && part.parse::<f64>().is_ok();
    let mut parts = cell.match_indices('-').map(|(at, _)| cell.split_at(at)).take(3);
    parts.find(|(x, y)| is_decimal(x) && is_decimal(y)).map_or(vec![cell], |(x, y)| vec![x, y])
}

impl<'a> Row<'a> {
    fn new(line: &'a str) -> Self {
        SEPARATORS.into_iter().find_map(|separator| Self::split_by(line, separator)).unwrap_or_default()
    }

    fn split_by(line: &'a str, separator: char) -> Option<Self> {
        let mut cells: Vec<_> = cells(line, separator).into_iter().flat_map(split_at_minus).collect();
        let indent = cells.iter().take_while(|cell| cell.is_empty()).count();
        cells.drain(..indent);
        while cells.pop_if(|cell| cell.is_empty()).is_some() {}
        // An empty column may separate two surfaces.
        if let [_, _, "", _, _] = cells[..] {
            cells.remove(2);
        }
        let values: Vec<_> = cells.iter().map_while(|cell| value(cell)).collect();
        let rest = cells.split_off(values.len());
        let is_remark = rest.first().is_none_or(|word| word.starts_with(['#', '!', '%']))
            || !rest.iter().any(|word| word.contains(|c: char| c.is_ascii_digit()) || number(word).is_some());
        (values.len() > 1 && is_remark).then_some(Self {
            cells,
            values,
            indent,
            has_remark: !rest.is_empty(),
        })
    }
}

impl Line<'_> {
    /// The point on this line, if it holds one. A third column of zeros is allowed.
    pub fn point(&self) -> Option<DVec2> {
        match self.row.values[..] {
            [x, y] | [x, y, 0.0] => Some(DVec2::new(x, y)).filter(|point| point.is_finite()),
            _ => None,
        }
    }

    /// Whether the line is a station at which a printed table gives no ordinate.
    pub fn is_placeholder(&self) -> bool {
        matches!(self.row.values[..], [x, y] if x.is_finite() && y.is_nan())
    }

    /// Whether the line is `999 999`, which MSES and ISES put between the elements of an airfoil.
    pub fn separates_elements(&self) -> bool {
        self.row.values == [999.0; 2]
    }

    fn words(&self) -> Vec<&str> {
        self.text.split(SEPARATORS).filter(|word| !word.is_empty()).collect()
    }

    /// Whether the line could name a surface or count its points, rather than being a damaged point.
    pub fn is_heading(&self) -> bool {
        let is_count = |word: &str| word.parse::<u32>().is_ok_and(|count| count >= 3);
        self.words().into_iter().all(|word| is_count(word) || number(word).is_none())
            && self.text.contains(char::is_alphanumeric)
    }

    /// The x of a line that looks like a damaged point: it starts with a number, and has at most three cells, of which
    /// at most one is a word.
    pub fn damaged_x(&self) -> Option<f64> {
        let words = self.words();
        let is_short = words.len() <= 3 && words.iter().filter(|word| number(word).is_none()).count() <= 1;
        number(words.first()?).filter(|_| is_short)
    }

    /// Whether the line looks like a row of a table with this many columns. One cell may be a word.
    pub fn resembles_row(&self, columns: usize) -> bool {
        let (words, has_digit) = (self.words(), |word: &&&str| word.contains(char::is_numeric));
        let numbers = || words.iter().filter(has_digit);
        (columns - 1..=columns + 1).contains(&words.len())
            && numbers().count() + 1 >= words.len()
            && numbers().filter(|word| word.contains('.')).count() >= 2
    }

    /// The error for this line, where a point was expected.
    pub fn not_a_point(&self) -> OutlineError {
        OutlineError::NotAPoint { line: self.number, text: excerpt(self.text.trim()) }
    }
}
