//! The rows of a survey, read by what its header and the option `columns` say of each column.

use super::{
    MAX_POINTS, Provenance, Question, SurveyError, SurveyOptions,
    masks::Flag,
    names::Name,
    programs::Program,
    roles::{ROLES, Roles, column_called},
};
use crate::formats::text::excerpt;

/// Exporters mark a missing vector with a number like 9.99e9.
const SENTINEL: f64 = 9e9;

/// The column of each of [`ROLES`] in a table without names: x, y, u and v.
const USUAL_ORDER: [Option<usize>; 6] = [Some(0), Some(1), None, Some(2), Some(3), None];

/// The lines above a table's rows.
pub(super) struct Header {
    /// The number of the line that names the columns, or else of the first row.
    pub line: usize,
    /// The names of the columns; empty if they have none.
    pub names: Vec<Name>,
    /// The number of columns.
    pub width: usize,
    /// The whole header, in lower case.
    pub text: String,
    /// The name of the file's format, if no program is recognised.
    pub layout: &'static str,
}

#[derive(Clone, Copy)]
pub(super) struct Row {
    pub line: usize,
    pub zone: usize,
    /// The position and the velocity, in the order of [`ROLES`]. A value is 0 if the file has no column for it, as for
    /// z in a plane, and NaN if it is marked as missing.
    pub values: [f64; 6],
    pub is_flagged: bool,
}

/// The rows that have been read so far, and how to read the next.
pub(super) struct Rows {
    pub rows: Vec<Row>,
    pub roles: Roles,
    pub flags: Vec<(usize, Flag)>,
    pub program: Program,
    pub header: Header,
    pub origin: Provenance,
    /// The value of each flag on the first row that might be valid.
    first_flags: Vec<Option<f64>>,
}

impl Rows {
    pub fn new(mut header: Header, options: &SurveyOptions) -> Result<Self, SurveyError> {
        let program = Program::of(&header);
        program.complete(&mut header);
        let flag = |(column, name): (usize, &Name)| Some((column, Flag::called(&name.bare, program)?));
        let mut rows = Self {
            rows: Vec::new(),
            roles: Roles::find(&header.names),
            flags: header.names.iter().enumerate().filter_map(flag).collect(),
            origin: Provenance { format: program.name(), ..Provenance::default() },
            first_flags: Vec::new(),
            program,
            header,
        };
        match &options.columns {
            Some(stated) => rows.follow_option(stated)?,
            None => rows.follow_header(options)?,
        }
        rows.first_flags = vec![None; rows.flags.len()];
        Ok(rows)
    }

    /// The stated unit of one of the [`ROLES`].
    pub fn unit(&self, role: usize) -> Option<&str> {
        let is_momentum = role >= 3 && self.roles.density.is_some();
        self.header.names.get(self.roles.columns[role]?)?.unit.as_deref().filter(|_| !is_momentum)
    }

    fn follow_header(&mut self, options: &SurveyOptions) -> Result<(), Question> {
        let (Header { line, names, .. }, roles) = (&self.header, &self.roles);
        if !roles.choices.is_empty() && options.defaults.ask_if_ambiguous {
            return Err(Question::AmbiguousHeader { line: *line, choices: roles.choices.clone() });
        }
        if !roles.span_a_plane() {
            return self.assume_order();
        }
        if names.len() > roles.columns.iter().flatten().count() + self.flags.len() {
            self.origin.notes.push(options.note(&format!("read {}", roles.describe(names)), "columns"));
        }
        Ok(())
    }

    /// Takes the columns as x, y, u and v followed by flags, unless the header hints at anything else.
    fn assume_order(&mut self) -> Result<(), Question> {
        let named = self.roles.columns;
        let misplaced = named.iter().zip(USUAL_ORDER).any(|(role, usual)| role.is_some() && *role != usual);
        if self.header.width < 4 || (misplaced && named.iter().flatten().count() >= 2) {
            return Err(Question::IncompleteHeader { line: self.header.line });
        }
        self.roles = Roles { columns: USUAL_ORDER, ..Roles::default() };
        let further = 4..self.header.width;
        self.flags = match self.program {
            // Derived quantities may follow the vector type.
            Program::Pivlab => further.take(1).map(|n| (n, Flag::UnnamedType)).collect(),
            _ => further.map(|n| (n, Flag::Unnamed)).collect(),
        };
        self.origin.notes.push("no header names the columns, so they were read as x, y, u, v".to_owned());
        Ok(())
    }

    /// Applies the option `columns`. A list in order replaces the header, and `role=name` pairs amend it.
    fn follow_option(&mut self, stated: &str) -> Result<(), Question> {
        let items: Vec<_> = stated.split([',', ';']).map(str::trim).collect();
        if items.iter().any(|item| !item.contains('=')) {
            (self.roles, self.flags) = (Roles::default(), Vec::new());
        } else if self.header.names.is_empty() {
            self.roles.columns = USUAL_ORDER;
        }
        for (n, item) in items.iter().enumerate() {
            let (role, name) =
                item.split_once('=').map_or((*item, None), |(role, name)| (role, Some(name.trim())));
            let column = name
                .map_or(Some(n), |name| column_called(&self.header.names, name))
                .ok_or_else(|| Question::NoSuchColumn { name: excerpt(name.unwrap_or_default()) })?;
            if column >= self.header.width {
                return Err(Question::ColumnOutOfRange { columns: self.header.width });
            }
            let role = role.trim().to_lowercase();
            self.assign(column, &role).ok_or_else(|| Question::NoSuchRole { role: excerpt(&role) })?;
        }
        if self.roles.span_a_plane() {
            return Ok(());
        }
        Err(Question::IncompleteColumns)
    }

    /// Gives a column a role. Returns `None` if there is no such role.
    fn assign(&mut self, column: usize, role: &str) -> Option<()> {
        self.flags.retain(|flag| flag.0 != column);
        self.roles.columns.iter_mut().for_each(|other| *other = other.filter(|&other| other != column));
        match role {
            "valid" => self.flags.push((column, Flag::Valid)),
            "invalid" => self.flags.push((column, Flag::Invalid)),
            "" | "-" | "skip" => {}
            _ => {
                let role = ROLES.iter().position(|name| *name == role)?;
                self.roles.columns[role] = Some(column);
                self.roles.density = self.roles.density.filter(|_| role < 3);
            }
        }
        Some(())
    }

    /// Adds a row. `value` reads a column of it, and is called only for the columns that are used.
    pub fn push(
        &mut self,
        line: usize,
        zone: usize,
        value: &mut dyn FnMut(usize) -> Result<f64, SurveyError>,
    ) -> Result<(), SurveyError> {
        if self.rows.len() == MAX_POINTS {
            return Err(SurveyError::TooManyVectors { line });
        }
        let mut row = Row { line, zone, values: [0.0; 6], is_flagged: false };
        for (slot, column) in row.values.iter_mut().zip(self.roles.columns) {
            *slot = column.map_or(Ok(0.0), &mut *value)?;
        }
        if !row.values[..3].iter().all(|x| x.abs() < 1e30) {
            return Err(SurveyError::BadPosition { line });
        }
        let density = self.roles.density.map_or(Ok(1.0), &mut *value)?;
        for u in &mut row.values[3..] {
            *u = Some(*u / density).filter(|u| u.abs() < SENTINEL).unwrap_or(f64::NAN);
        }
        for (n, &(column, kind)) in self.flags.iter().enumerate() {
            let flag = value(column)?;
            row.is_flagged |=
                kind.rejects(flag).ok_or(Question::UnnamedColumns { line, columns: self.header.width })?;
            if kind == Flag::Unknown && row.has_value() && *self.first_flags[n].get_or_insert(flag) != flag {
                return Err(
                    Question::AmbiguousFlag { line, name: self.header.names[column].bare.clone() }.into()
                );
            }
        }
        self.rows.push(row);
        Ok(())
    }

    pub fn finish(mut self, options: &SurveyOptions) -> Result<Self, SurveyError> {
        if self.rows.is_empty() {
            return Err(SurveyError::NoRows { line: self.header.line });
        }
        self.apply_masks(options)?;
        self.origin.rows = self.rows.len();
        Ok(self)
    }
}
