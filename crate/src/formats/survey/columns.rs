//! What the columns of a survey mean, and which rows are valid.

use super::{
    MAX_POINTS, Provenance, Refusal, SurveyOptions,
    names::{self, Name, ROLES},
};
use crate::formats::text::excerpt;

/// Exporters mark a missing vector with a number like 9.99e9.
const SENTINEL: f64 = 9e9;

/// What stands above the rows.
pub(super) struct Heading {
    /// The line of the names, or else of the first row.
    pub line: usize,
    /// Empty if the columns have none.
    pub names: Vec<Name>,
    pub width: usize,
    /// All of it, in lower case.
    pub text: String,
    pub format: &'static str,
}

/// How a column marks vectors.
#[derive(Clone, Copy, PartialEq)]
enum Flag {
    /// Valid at 0, as in OpenPIV.
    Invalid,
    /// The same without a header, where it can only be 0 or 1.
    Unnamed,
    /// Valid above 0, as Insight's CHC, PIVlab's vector type and the `isValid` of DaVis.
    Valid,
    /// PIVview's: 3 is the first peak, 4 another and 5 interpolated.
    Pivview,
    /// Programs disagree on it.
    Unknown,
}

#[derive(Clone, Copy)]
pub(super) struct Row {
    pub line: usize,
    pub zone: usize,
    /// By [`ROLES`]; 0 without a column.
    pub values: [f64; 6],
    pub is_valid: bool,
}

/// The rows so far.
pub(super) struct Rows {
    pub rows: Vec<Row>,
    pub roles: [Option<usize>; 6],
    pub origin: Provenance,
    heading: Heading,
    flags: Vec<(usize, Flag)>,
    /// The value of each flag on the first row that might be valid.
    first_flags: Vec<Option<f64>>,
    /// How many were flagged, and how many others have no number.
    masked: [usize; 2],
}

impl Rows {
    pub fn new(mut heading: Heading, options: &SurveyOptions) -> Result<Self, Refusal> {
        let programs = [
            ("#davis", "DaVis"),
            ("pivview", "PIVview"),
            ("pivlab", "PIVlab"),
            ("\"chc\"", "TSI Insight"),
            ("_data ", "OpenFOAM raw"),
        ];
        let program = programs.into_iter().find(|(mark, _)| heading.text.contains(mark));
        heading.format = program.map_or(heading.format, |(_, name)| name);
        if heading.format == "DaVis" && heading.names.is_empty() {
            heading.names = davis_names(&heading);
        }
        let flag = |(column, name): (usize, &Name)| match name.bare.as_str() {
            "flags" | "mask" | "masked" | "invalid" => Some((column, Flag::Invalid)),
            "chc" | "valid" | "isvalid" | "vectortype" | "typevector" => Some((column, Flag::Valid)),
            "flag" if heading.format == "PIVview" => Some((column, Flag::Pivview)),
            "flag" | "status" => Some((column, Flag::Unknown)),
            _ => None,
        };
        let mut rows = Self {
            rows: Vec::new(),
            roles: names::roles(&heading.names),
            origin: Provenance { format: heading.format, ..Provenance::default() },
            flags: heading.names.iter().enumerate().filter_map(flag).collect(),
            first_flags: Vec::new(),
            masked: [0; 2],
            heading,
        };
        match &options.columns {
            Some(stated) => rows.obey(stated).map_err(|cause| Refusal::asking("columns", cause))?,
            None if !names::span_a_plane(&rows.roles) => rows.assume_order()?,
            None => {}
        }
        rows.first_flags = vec![None; rows.flags.len()];
        rows.origin.units = [0, 3].map(|first| (first..first + 3).find_map(|role| rows.unit(role)));
        Ok(rows)
    }

    /// Of one of the [`ROLES`].
    pub fn unit(&self, role: usize) -> Option<String> {
        let name = self.heading.names.get(self.roles[role]?)?;
        // PIVview describes each column in a comment.
        let quoted = format!("'{}'", name.bare);
        let comment = self.heading.text.lines().find(|line| line.contains(&quoted));
        name.unit.clone().or_else(|| Name::new(&comment?[comment?.find('[')?..]).unit)
    }

    fn unknown_columns(&self, line: usize) -> Refusal {
        let width = self.heading.width;
        let example = if width < 6 { "x,y,u,v" } else { "x,y,z,u,v,w" };
        let message = format!(
            "line {line}: cannot tell what the {width} columns hold; add a header line that names them, or give the \
             option `columns`, such as `{example}`"
        );
        Refusal::asking("columns", message)
    }

    /// x, y, u and v, then flags, unless the header hints at anything else.
    fn assume_order(&mut self) -> Result<(), Refusal> {
        let order = [Some(0), Some(1), None, Some(2), Some(3), None];
        let misplaced = self.roles.iter().zip(order).any(|(role, usual)| role.is_some() && *role != usual);
        if self.heading.width < 4 || (misplaced && self.roles.iter().flatten().count() >= 2) {
            let message = format!(
                "line {}: the header must name a position and a velocity along two axes, such as `x y u v`; or give the \
                 option `columns`",
                self.heading.line
            );
            return Err(Refusal::asking("columns", message));
        }
        (self.roles, self.flags) = (order, (4..self.heading.width).map(|n| (n, Flag::Unnamed)).collect());
        let extra = if self.flags.is_empty() { "" } else { ", then flags that are 0 for a valid vector" };
        self.origin
            .notes
            .push(format!("no header names the columns, so they were read as x, y, u, v{extra}"));
        Ok(())
    }

    /// Takes the option `columns`. A list in order replaces the header, and pairs amend it.
    fn obey(&mut self, stated: &str) -> Result<(), String> {
        let items: Vec<_> = stated.split([',', ';']).map(|item| item.trim().to_lowercase()).collect();
        if items.iter().any(|item| !item.contains('=')) {
            (self.roles, self.flags) = ([None; 6], Vec::new());
        }
        for (n, item) in items.iter().enumerate() {
            let (role, column) = match item.split_once('=') {
                Some((role, name)) => (role.trim(), self.column_called(name.trim())?),
                None => (item.as_str(), n),
            };
            if column >= self.heading.width {
                return Err(format!("`columns`: the file has only {} columns", self.heading.width));
            }
            self.flags.retain(|flag| flag.0 != column);
            self.roles.iter_mut().for_each(|other| *other = other.filter(|&other| other != column));
            match (ROLES.iter().position(|name| *name == role), role) {
                (Some(role), _) => self.roles[role] = Some(column),
                (_, "valid") => self.flags.push((column, Flag::Valid)),
                (_, "invalid") => self.flags.push((column, Flag::Invalid)),
                (_, "" | "-" | "skip") => {}
                _ => {
                    return Err(format!(
                        "`columns`: `{}` is none of x, y, z, u, v, w, valid, invalid and skip",
                        excerpt(role)
                    ));
                }
            }
        }
        if names::span_a_plane(&self.roles) {
            Ok(())
        } else {
            Err("`columns` must give a position and a velocity along two axes, such as `x,y,u,v` or `y,z,v,w`".into())
        }
    }

    /// By its number from 1, or by its name.
    fn column_called(&self, name: &str) -> Result<usize, String> {
        let (bare, numbered) =
            (Name::new(name).bare, name.parse::<usize>().ok().and_then(|n| n.checked_sub(1)));
        numbered
            .or_else(|| self.heading.names.iter().position(|name| name.bare == bare))
            .ok_or_else(|| format!("`columns`: no column is called `{}`; numbers start at 1", excerpt(name)))
    }

    /// Adds a row, of which `value` reads only the columns that matter.
    pub fn push(
        &mut self,
        line: usize,
        zone: usize,
        mut value: impl FnMut(usize) -> Result<f64, String>,
    ) -> Result<(), Refusal> {
        if self.rows.len() == MAX_POINTS {
            return Err(format!("line {line}: the limit is {MAX_POINTS} vectors").into());
        }
        let mut values = [0.0; 6];
        for (slot, column) in values.iter_mut().zip(self.roles) {
            *slot = column.map_or(Ok(0.0), &mut value)?;
        }
        if !values[..3].iter().all(|x| x.abs() < 1e30) {
            return Err(format!("line {line}: the position is missing or not finite").into());
        }
        // A plane without its normal component is still a plane.
        let mut missing = 0;
        for component in values[3..].iter_mut().filter(|u| u.abs() >= SENTINEL || u.is_nan()) {
            (*component, missing) = (f64::NAN, missing + 1);
        }
        let mut is_flagged = false;
        for (n, &(column, kind)) in self.flags.iter().enumerate() {
            let flag = value(column)?;
            is_flagged |= match kind {
                Flag::Unnamed if flag != 0.0 && flag != 1.0 => return Err(self.unknown_columns(line)),
                Flag::Invalid | Flag::Unnamed => flag != 0.0,
                Flag::Valid => flag <= 0.0 || flag.is_nan(),
                Flag::Pivview => !(3.0..=5.0).contains(&flag),
                Flag::Unknown if missing < 2 && *self.first_flags[n].get_or_insert(flag) != flag => {
                    return Err(self.unknown_flag(line, column));
                }
                Flag::Unknown => false,
            };
        }
        self.masked[0] += usize::from(is_flagged);
        self.masked[1] += usize::from(!is_flagged && missing >= 2);
        self.rows.push(Row { line, zone, values, is_valid: !is_flagged && missing < 2 });
        Ok(())
    }

    fn unknown_flag(&self, line: usize, column: usize) -> Refusal {
        let name = &self.heading.names[column].bare;
        let choices = ["valid", "invalid", "skip"].map(|role| format!("{role}={name}"));
        let [valid, invalid, skip] = &choices;
        let message = format!(
            "line {line}: programs disagree on what `{name}` means; give the option `columns` as `{valid}` if a vector is \
             good where it is above 0, `{invalid}` if good where it is 0, or `{skip}`"
        );
        Refusal { choices: choices.into(), ..Refusal::asking("columns", message) }
    }

    /// Masks zeros, if they are masks, and notes what was masked.
    pub fn finish(mut self, options: &SurveyOptions) -> Result<Self, Refusal> {
        if self.rows.is_empty() {
            return Err(format!("line {}: no row of numbers follows the header", self.heading.line).into());
        }
        let is_still = |row: &Row| row.is_valid && row.values[3..] == [0.0; 3];
        let still = self.rows.iter().filter(|row| is_still(row)).count();
        let are_many = still > 1 && 20 * still > self.rows.len();
        let by_default = self.masked == [0; 2] && (are_many || self.heading.format == "DaVis");
        let notes = &mut self.origin.notes;
        for (count, why) in self.masked.into_iter().zip(["are flagged as invalid", "have no value"]) {
            notes.extend((count > 0).then(|| format!("{count} vectors {why}")));
        }
        if options.mask_zeros.unwrap_or(by_default) && still > 0 {
            self.rows.iter_mut().for_each(|row| row.is_valid &= !is_still(row));
            notes.push(format!(
                "{still} vectors are exactly 0 and were taken as masked (option `mask_zeros`)"
            ));
        } else if are_many {
            notes.push(format!(
                "{still} vectors are exactly 0 and were taken as fluid at rest (option `mask_zeros`)"
            ));
        }
        if self.heading.format == "PIVlab" && options.axes.is_none() && !options.flip_y {
            notes.push(
                "PIVlab's y points down unless it was calibrated otherwise (option `flip_y`)".to_owned(),
            );
        }
        self.origin.rows = self.rows.len();
        Ok(self)
    }
}

/// DaVis names no columns, but its first line ends with each quantity and its unit in quotes.
fn davis_names(heading: &Heading) -> Vec<Name> {
    let line = heading.text.lines().find(|line| line.contains("#davis")).unwrap_or_default();
    let quoted: Vec<_> = line.split('"').skip(1).step_by(2).collect();
    let [length, velocity] = [quoted.get(1), quoted.last()].map(|unit| unit.copied().unwrap_or_default());
    let named = |names: &[&str]| {
        let unit = |n: usize| if 2 * n < names.len() { length } else { velocity };
        names.iter().enumerate().map(|(n, name)| Name::new(&format!("{name}[{}]", unit(n)))).collect()
    };
    match heading.width {
        4 => named(&["x", "y", "u", "v"]),
        6 => named(&ROLES),
        _ => Vec::new(),
    }
}
