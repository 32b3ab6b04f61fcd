//! The errors of the outline reader.

use super::MAX_POINTS;
use crate::formats::cells::NotationError;

/// Why an outline cannot be read. `text` is an excerpt of the line at fault.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub(crate) enum OutlineError {
    #[error("the outline has more than the limit of {MAX_POINTS} points")]
    TooManyPoints,
    #[error("the file has fewer than three points; an outline is a table of x and y, as in an airfoil file")]
    TooFewPoints,
    #[error("line {line}: expected two numbers, x and y: `{text}`")]
    NotAPoint { line: usize, text: String },
    #[error("line {line}: expected a point of each surface: `{text}`")]
    NotAPairOfPoints { line: usize, text: String },
    #[error(
        "line {line}: `{cell}` is ambiguous, because brackets may mean a minus sign; save the numbers without brackets"
    )]
    Brackets { line: usize, cell: String },
    #[error(transparent)]
    Notation(#[from] NotationError),
    #[error(
        "the outline ends far from where it starts, as if the file were cut short; if you want a straight edge there, \
         repeat the first point at the end"
    )]
    NotClosed,
    #[error("the upper and lower surfaces end far apart, as if the file were cut short")]
    SurfacesEndApart,
    #[error("line {line}: the header announces {upper} and {lower} points, but {found} follow")]
    WrongPointCount { line: usize, upper: f64, lower: f64, found: usize },
    #[error(
        "line {line}: a second outline starts here; put a line of `999 999` between the elements of an airfoil"
    )]
    SecondOutline { line: usize },
}
