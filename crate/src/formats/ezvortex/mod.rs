//! The files of EZ-Vortex (Margerit 2002 appendix C).
//!
//! EZ-Vortex scales its cores by a small parameter ε: the radius is ε δ̄, the axial flux ε m, and the viscosity ε² ν̄.

mod error;
mod snapshots;
mod task;
#[cfg(test)]
mod tests;

use self::error::LineFault;
pub(crate) use self::{
    error::EzVortexError,
    snapshots::{Snapshots, Strength},
    task::Task,
};
use super::text::excerpt;

const MAX_POINTS: f64 = 100_001.0;
const MAX_FILAMENTS: f64 = 1000.0;

/// The most nodes in all the frames of a history that is written. As text they fill the largest file that is read.
pub(crate) const MAX_HISTORY_NODES: f64 = 3.5e6;

/// The line by which a file is known as wakelab's own.
pub(crate) const SIGNATURE: &str = "File written: by wakelab";

/// The kinds of file, told apart by their contents.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Kind {
    Task,
    /// `ic.dat`, `fc.dat` or `history.dat`.
    Snapshots,
}

pub(crate) fn recognize(name: &str, bytes: &[u8]) -> Option<Kind> {
    let start = super::text::decode(&bytes[..bytes.len().min(4096)]).to_ascii_lowercase();
    let name = name.to_ascii_lowercase();
    let is_named = |known: &str| name.rsplit(['/', '\\']).next() == Some(known);
    if start.contains("gamma_param[") || ["ic.dat", "fc.dat", "history.dat"].into_iter().any(is_named) {
        Some(Kind::Snapshots)
    } else {
        (start.contains("parameter nu_bar") || is_named("task.dat")).then_some(Kind::Task)
    }
}

/// A line's number and its text.
#[derive(Clone, Copy)]
struct Line<'a>(usize, &'a str);

impl Line<'_> {
    fn fault(self, fault: LineFault) -> EzVortexError {
        EzVortexError::BadLine { line: self.0, text: excerpt(self.1.trim()), fault }
    }

    /// The numbers that start the line, or that follow its `=`. What comes after them is comment.
    fn numbers<const N: usize>(self, what: &'static str) -> Result<[f64; N], EzVortexError> {
        let starts_with_number =
            self.1.trim_start().starts_with(|c: char| c.is_ascii_digit() || "+-.".contains(c));
        let text = if starts_with_number {
            self.1
        } else {
            self.1.split_once('=').map_or(self.1, |(_, values)| values)
        };
        // A lone number can only have a comma for its decimal mark.
        let is_separator = |c: char| c.is_whitespace() || c == ';' || (c == ',' && N > 1);
        let words = text.split(is_separator).filter(|word| !word.is_empty());
        let values: Vec<f64> = words
            .map_while(|word| word.replace(',', ".").parse().ok().filter(|x: &f64| x.is_finite()))
            .collect();
        let expected = || self.fault(LineFault::Expected(what));
        if N == 1 {
            values.first().map(|&value| [value; N]).ok_or_else(expected)
        } else {
            values.try_into().map_err(|_| expected())
        }
    }

    fn positive(self, value: f64, name: &'static str) -> Result<f64, EzVortexError> {
        if value > 0.0 { Ok(value) } else { Err(self.fault(LineFault::NotPositive(name))) }
    }

    fn whole(
        self,
        value: f64,
        name: &'static str,
        range: std::ops::RangeInclusive<f64>,
    ) -> Result<usize, EzVortexError> {
        let fits = value.fract() == 0.0 && range.contains(&value);
        if fits {
            Ok(value as usize)
        } else {
            Err(self.fault(LineFault::OutOfRange { name, min: *range.start(), max: *range.end() }))
        }
    }

    /// Checks np and nf, the numbers of points and of filaments.
    fn sizes(self, points: f64, filaments: f64) -> Result<[usize; 2], EzVortexError> {
        Ok([self.whole(points, "np", 5.0..=MAX_POINTS)?, self.whole(filaments, "nf", 1.0..=MAX_FILAMENTS)?])
    }
}
