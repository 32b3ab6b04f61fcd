//! Recognises the programs that write surveys, and supplies what each leaves out of its column names.

use super::{
    columns::Header,
    names::{self, Name},
};
use crate::formats::cells::SEPARATORS;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Program {
    Dantec,
    Davis,
    Pivlab,
    Pivview,
    /// A program that needs no special rule, with its name.
    Other(&'static str),
}

/// The text in a header that identifies each program, in the order in which they are tried.
const SIGNATURES: [(&str, Program); 13] = [
    ("#davis", Program::Davis),
    ("pivview", Program::Pivview),
    ("pivlab", Program::Pivlab),
    ("vector type [-]", Program::Pivlab),
    ("dsexport", Program::Dantec),
    ("m)[m", Program::Dantec),
    ("(pix)[pix]", Program::Dantec),
    ("pix/dt", Program::Other("OpenPIV for MATLAB")),
    ("\"chc\"", Program::Other("TSI Insight")),
    ("_data ", Program::Other("OpenFOAM raw")),
    ("velocity[i]", Program::Other("STAR-CCM+")),
    ("\"pointid\"", Program::Other("SU2")),
    ("points:0", Program::Other("ParaView")),
];

impl Program {
    pub fn of(header: &Header) -> Self {
        let marked = SIGNATURES.iter().find(|(mark, _)| header.text.contains(mark));
        marked.map_or(Self::Other(header.layout), |mark| mark.1)
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Dantec => "Dantec",
            Self::Davis => "DaVis",
            Self::Pivlab => "PIVlab",
            Self::Pivview => "PIVview",
            Self::Other(name) => name,
        }
    }

    /// Adds the names and the units that the program states elsewhere than in the line of names.
    pub fn complete(self, header: &mut Header) {
        if self == Self::Davis && header.names.is_empty() {
            header.names = davis_names(header);
        }
        let text = names::with_units_joined(&header.text);
        let words = text.split(SEPARATORS).flat_map(str::lines).filter(|word| word.ends_with(']'));
        let in_comments: Vec<_> = words.take(100).map(Name::new).collect();
        // COMSOL states the positions' unit once, and Dantec gives none to its indices.
        let after_label = header.text.split_once("length unit").and_then(|(_, rest)| rest.lines().next());
        let stated =
            after_label.map(|rest| rest.trim_matches(|c| SEPARATORS.contains(&c) || ":=\"".contains(c)));
        let of_positions = stated.or((self == Self::Dantec).then_some("index"));
        for name in header.names.iter_mut().filter(|name| name.unit.is_none()).take(100) {
            name.unit = match self {
                // Each column has a comment, such as `var 1: 'x' - physical coordinate X in [mm]`.
                Self::Pivview => {
                    let comment = header.text.lines().find(|line| line.contains(&format!("'{}'", name.bare)));
                    comment.and_then(|line| Name::new(&line[line.find('[')?..]).unit)
                }
                // PIVlab's Tecplot files repeat the names in a comment, with their units.
                Self::Pivlab => {
                    in_comments.iter().find(|other| other.bare == name.bare).and_then(|n| n.unit.clone())
                }
                _ if ["x", "y", "z"].contains(&name.bare.as_str()) => {
                    Name::new(&format!("[{}]", of_positions.unwrap_or(""))).unit
                }
                _ => None,
            };
        }
    }
}

/// DaVis names no columns, but its first line ends with each quantity and its unit in quotes.
fn davis_names(header: &Header) -> Vec<Name> {
    let line = header.text.lines().find(|line| line.contains("#davis")).unwrap_or_default();
    let quoted: Vec<_> = line.split('"').skip(1).step_by(2).collect();
    let [length, velocity] = [quoted.get(1), quoted.last()].map(|unit| unit.copied().unwrap_or_default());
    let (names, axes) = match header.width {
        4 => ("xyuv", 2),
        6 => ("xyzuvw", 3),
        _ => ("", 0),
    };
    let named = |(n, name)| Name::new(&format!("{name}[{}]", if n < axes { length } else { velocity }));
    names.chars().enumerate().map(named).collect()
}

/// The number of rows that a header announces, as in `#DaVis 8.1.6 2D-vector 32 64 64`, OpenFOAM's `# U POINT_DATA
/// 4096` and Dantec's `GridSize:{Width=8, Height=9}`.
pub(super) fn announced_rows(header: &str) -> Option<usize> {
    let numbers_after = |mark: &str| {
        let line = header.split_once(mark)?.1.lines().next()?.replace("height", "");
        let words =
            line.split(|c| SEPARATORS.contains(&c) || "=}\"".contains(c)).filter(|word| !word.is_empty());
        Some(words.map_while(|word| word.parse::<usize>().ok()).collect::<Vec<_>>())
    };
    match ["d-vector", "gridsize:{width", "_data "].map(numbers_after).each_ref().map(Option::as_deref) {
        [Some(&[_, rows, columns]), ..] | [_, Some(&[rows, columns]), _] => rows.checked_mul(columns),
        [.., Some(&[count])] => Some(count),
        _ => None,
    }
}
