//! The errors of the survey reader, and the questions that an option answers.

use super::{MAX_BYTES, MAX_COLUMNS, MAX_POINTS, options::Spelling, tecplot::MAX_VALUES};
use crate::formats::{cells::NotationError, text::byte_size};

/// The most choices that a message lists.
const MAX_LISTED: usize = 20;

/// Why a survey cannot be read. `text` is an excerpt of the line or the cell at fault.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub(crate) enum SurveyError {
    /// The file may be sound, but the user has to set or correct an option.
    #[error("{}", .0.message(Spelling::Key))]
    NeedsOption(#[from] Question),
    #[error("the file is larger than the limit of {}", byte_size(MAX_BYTES as f64))]
    TooLarge,
    #[error("this is a binary file ({format}), but a survey must be a table in text; {advice}")]
    KnownBinary { format: &'static str, advice: &'static str },
    #[error(
        "this is a binary file, such as DaVis's .vc7, or UTF-16 without a byte-order mark; export x, y, u and v as a \
         table in UTF-8 text"
    )]
    UnknownBinary,
    #[error("line {line}: the line is too long; a survey has one vector on each line")]
    LineTooLong { line: usize },
    #[error(
        "there is no row of numbers up to line {line}; a survey is a table with the columns x, y, u and v"
    )]
    NoTable { line: usize },
    #[error("line {line}: no row of numbers follows the header")]
    NoRows { line: usize },
    #[error("line {line}: expected {expected} columns but found {found}: `{text}`")]
    WrongColumnCount { line: usize, expected: usize, found: usize, text: String },
    #[error("line {line}: column {column}: `{text}` is not a number")]
    BadCell { line: usize, column: usize, text: String },
    #[error(transparent)]
    Notation(#[from] NotationError),
    #[error("line {line}: the position is missing or not finite")]
    BadPosition { line: usize },
    #[error("line {line}: the limit is {MAX_POINTS} vectors")]
    TooManyVectors { line: usize },
    #[error("line {line}: the file ends after {found} of the {announced} vectors that its header announces")]
    TooFewVectors { line: usize, found: usize, announced: usize },
    #[error("line {line}: {fault}")]
    Tecplot { line: usize, fault: TecplotFault },
    #[error("line {line}: a survey needs at least 3 by 3 points, but this one has {nx} by {ny}")]
    GridTooSmall { line: usize, nx: usize, ny: usize },
    #[error(
        "line {line}: the file ends {missing} vectors short of a full row of its grid, so it seems cut off"
    )]
    IncompleteRow { line: usize, missing: usize },
    #[error("{0}; a survey must hold one plane at one time")]
    RepeatedPoint(RepeatedPoint),
    #[error("every vector is flagged, masked or not a number")]
    NoValidVector,
    #[error("the points lie along a line, and do not cover a plane")]
    Collinear,
    #[error("the valid points are too far apart to cover a plane")]
    TooSparse,
}

/// What is wrong with a header or a zone of a Tecplot file.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub(crate) enum TecplotFault {
    #[error("VARIABLES must name from 4 to {MAX_COLUMNS} columns")]
    VariableCount,
    #[error("`{key}={value}`: a zone must have from 1 to {MAX_POINTS} points")]
    ZoneSize { key: String, value: String },
    #[error("a BLOCK zone must state its size, of up to {MAX_VALUES} numbers")]
    BlockSize,
    #[error("zones that share or omit variables cannot be read; export each zone in full")]
    SharedVariables,
    #[error("values at the centres of cells cannot be read; export them at the nodes")]
    CellCentred,
    #[error("`{text}` is not a number")]
    NotANumber { text: String },
    #[error("`{text}` repeats a number too often for a file of this size")]
    TooManyRepeats { text: String },
    #[error("the zone has more numbers than its header announces")]
    TooManyNumbers,
    #[error("the zone ends after {found} of its {expected} numbers")]
    TooFewNumbers { found: usize, expected: usize },
}

/// A position that has two different vectors.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("line {line}: the point ({x}, {y}) is also on line {earlier_line}")]
pub(crate) struct RepeatedPoint {
    pub line: usize,
    pub earlier_line: usize,
    pub x: f64,
    pub y: f64,
}

/// A problem that one of the [`super::SurveyOptions`] solves. It displays the cause, and [`Self::message`] adds advice.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub(crate) enum Question {
    #[error("line {line}: the header leaves open which columns to read")]
    AmbiguousHeader { line: usize, choices: Vec<String> },
    #[error("line {line}: cannot tell what the {columns} columns hold")]
    UnnamedColumns { line: usize, columns: usize },
    #[error("line {line}: the header must name a position and a velocity along two axes, such as `x y u v`")]
    IncompleteHeader { line: usize },
    #[error("line {line}: the header names {names} columns, but the first row has {cells}")]
    HeaderTooWide { line: usize, names: usize, cells: usize },
    #[error("line {line}: programs disagree on what `{name}` means")]
    AmbiguousFlag { line: usize, name: String },
    #[error("column {column} has no name, and is 1 for most vectors")]
    UnnamedFlag { column: usize },
    #[error("`columns`: no column is called `{name}`; numbers start at 1")]
    NoSuchColumn { name: String },
    #[error("`columns`: the file has only {columns} columns")]
    ColumnOutOfRange { columns: usize },
    #[error("`columns`: `{role}` is none of x, y, z, u, v, w, valid, invalid and skip")]
    NoSuchRole { role: String },
    #[error("`columns`: give a position and a velocity along two axes, such as `x,y,u,v` or `y,z,v,w`")]
    IncompleteColumns,
    #[error("the plane lies along {} and {}, but the columns lack its velocity along one of them", .axes[0], .axes[1])]
    MissingComponent { axes: [&'static str; 2] },
    #[error("the points do not lie in planes of constant x, y or z; let `columns` name two axes only")]
    NotInPlanes,
    #[error("the {points} points lie in {planes} planes")]
    SeveralPlanes { points: usize, planes: usize, choices: Vec<String> },
    #[error("{point}")]
    OverlappingZones { point: RepeatedPoint, choices: Vec<String> },
    #[error("there is no plane `{plane}`")]
    NoSuchPlane { plane: String, choices: Vec<String> },
    #[error(
        "there is no plane `{plane}`; name one by a coordinate that the file has, as in `x=1.5`, or as `zone=2`"
    )]
    BadPlane { plane: String },
    #[error("`axes` is two axes, such as `z,y` or `x,-y`, not `{text}`")]
    BadAxes { text: String },
    #[error("`axes`: the plane's axes are {} and {}", .axes[0], .axes[1])]
    AxesOutOfPlane { axes: [&'static str; 2] },
    #[error("which way does y point? {PIVLAB_Y}")]
    DirectionOfY,
    #[error("v seems to run against y: the flow satisfies continuity far better with the sign of v changed")]
    SignOfV,
    #[error("`mirror`: the line at {position} is far from the survey")]
    MirrorTooFar { position: f64 },
    #[error("`{option}` must be from 1e-15 to 1e15")]
    ScaleOutOfRange { option: &'static str },
    #[error("cannot convert to SI: lengths are in {length} and velocities in {velocity}")]
    NoSiForm { option: &'static str, length: String, velocity: String },
    #[error("cannot read `{unit}` as a unit of {quantity}")]
    UnknownUnit { option: &'static str, quantity: &'static str, unit: String },
}

pub(super) const PIVLAB_Y: &str = "PIVlab's y points down unless it was calibrated otherwise";

impl SurveyError {
    /// The whole message, with options spelt as keys or as flags.
    pub fn message(&self, spelling: Spelling) -> String {
        match self {
            Self::NeedsOption(question) => question.message(spelling),
            _ => self.to_string(),
        }
    }
}

impl Question {
    /// The key of the option to set or correct.
    pub fn option(&self) -> &'static str {
        use Question::*;
        match self {
            AmbiguousHeader { .. }
            | UnnamedColumns { .. }
            | IncompleteHeader { .. }
            | HeaderTooWide { .. }
            | AmbiguousFlag { .. }
            | UnnamedFlag { .. }
            | NoSuchColumn { .. }
            | ColumnOutOfRange { .. }
            | NoSuchRole { .. }
            | IncompleteColumns
            | MissingComponent { .. }
            | NotInPlanes => "columns",
            SeveralPlanes { .. } | OverlappingZones { .. } | NoSuchPlane { .. } | BadPlane { .. } => "plane",
            BadAxes { .. } | AxesOutOfPlane { .. } | DirectionOfY => "axes",
            SignOfV => "negate_v",
            MirrorTooFar { .. } => "mirror",
            ScaleOutOfRange { option } | NoSiForm { option, .. } | UnknownUnit { option, .. } => option,
        }
    }

    /// The values that the option may take, if they can be listed.
    pub fn choices(&self) -> Vec<String> {
        use Question::*;
        let flag_roles =
            |column: &str| ["valid", "invalid", "skip"].map(|role| format!("{role}={column}")).into();
        match self {
            AmbiguousHeader { choices, .. }
            | SeveralPlanes { choices, .. }
            | OverlappingZones { choices, .. }
            | NoSuchPlane { choices, .. } => choices.clone(),
            AmbiguousFlag { name, .. } => flag_roles(name),
            UnnamedFlag { column } => flag_roles(&column.to_string()),
            DirectionOfY => vec!["x,-y".to_owned(), "x,y".to_owned()],
            _ => Vec::new(),
        }
    }

    /// The cause, followed by advice on the option.
    fn message(&self, spelling: Spelling) -> String {
        use Question::*;
        let (option, choices) = (spelling.of(self.option()), self.choices());
        let advice = match self {
            UnnamedColumns { columns, .. } => {
                let example = if *columns < 6 { "x,y,u,v" } else { "x,y,z,u,v,w" };
                format!("add a header line that names them, or give the {option}, such as `{example}`")
            }
            IncompleteHeader { .. } | HeaderTooWide { .. } => format!("correct it, or give the {option}"),
            AmbiguousFlag { .. } | UnnamedFlag { .. } => format!(
                "give the {option} as `{}` if a value above 0 marks a good vector, as `{}` if 0 does, or as `{}`",
                choices[0], choices[1], choices[2]
            ),
            DirectionOfY => format!(
                "give the {option} as `x,y` if it points up, or as `x,-y` if it points down as in the image. For down, \
                 the {} does the same",
                spelling.of("flip_y")
            ),
            SignOfV => format!(
                "give the {option} to negate v, or set it to false if the flow really has a divergence in this plane"
            ),
            NoSiForm { .. } => format!("give the {option}"),
            UnknownUnit { .. } => format!(
                "give the {option} to convert by a factor, or the {} to take the numbers as they stand",
                spelling.of("keep_units")
            ),
            _ if choices.is_empty() => return self.to_string(),
            _ => {
                let more = if choices.len() > MAX_LISTED { ", …" } else { "" };
                format!(
                    "give the {option} as one of `{}`{more}",
                    choices[..choices.len().min(MAX_LISTED)].join("`, `")
                )
            }
        };
        format!("{self}; {advice}")
    }
}
