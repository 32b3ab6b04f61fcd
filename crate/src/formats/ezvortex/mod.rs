//! The files of EZ-Vortex (Margerit 2002 appendix C).
//!
//! Its cores are stretched by a small parameter ε: the radius is ε δ̄, the axial flux ε m, and the viscosity ε² ν̄.

mod snapshots;
mod task;
#[cfg(test)]
mod tests;

pub(crate) use self::{
    snapshots::{Snapshots, Strength},
    task::Task,
};
use super::text::excerpt;

const MAX_POINTS: f64 = 100_001.0;
const MAX_FILAMENTS: f64 = 1000.0;

/// The kinds of file, told apart by their contents.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Kind {
    Task,
    /// `ic.dat`, `fc.dat` or `history.dat`.
    Snapshots,
}

pub(crate) fn recognize(name: &str, bytes: &[u8]) -> Option<Kind> {
    let start = super::text::decode(&bytes[..bytes.len().min(4096)]).to_lowercase();
    let name = name.to_lowercase();
    let is_named = |known: &str| name.rsplit(['/', '\\']).next() == Some(known);
    if start.contains("gamma_param[") || ["ic.dat", "fc.dat", "history.dat"].into_iter().any(is_named) {
        Some(Kind::Snapshots)
    } else {
        (start.contains("parameter nu_bar") || is_named("task.dat")).then_some(Kind::Task)
    }
}

/// A line with its number.
#[derive(Clone, Copy)]
struct Line<'a>(usize, &'a str);

impl Line<'_> {
    fn fault(self, cause: &str) -> String {
        format!("line {}: {cause}, in `{}`", self.0, excerpt(self.1.trim()))
    }

    /// The numbers that start the line, or that follow its `=`. What comes after them is comment.
    fn numbers<const N: usize>(self, what: &str) -> Result<[f64; N], String> {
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
        let expected = || self.fault(&format!("expected {what}"));
        if N == 1 {
            values.first().map(|&value| [value; N]).ok_or_else(expected)
        } else {
            values.try_into().map_err(|_| expected())
        }
    }

    fn positive(self, value: f64, name: &str) -> Result<f64, String> {
        if value > 0.0 { Ok(value) } else { Err(self.fault(&format!("{name} must be positive"))) }
    }

    fn whole(self, value: f64, name: &str, range: std::ops::RangeInclusive<f64>) -> Result<usize, String> {
        let fits = value.fract() == 0.0 && range.contains(&value);
        if fits {
            Ok(value as usize)
        } else {
            Err(self.fault(&format!(
                "{name} must be a whole number from {} to {}",
                range.start(),
                range.end()
            )))
        }
    }

    /// np and nf.
    fn sizes(self, points: f64, filaments: f64) -> Result<[usize; 2], String> {
        Ok([self.whole(points, "np", 5.0..=MAX_POINTS)?, self.whole(filaments, "nf", 1.0..=MAX_FILAMENTS)?])
    }
}
