//! The check of a case while it is being edited.

use serde::Serialize;

use crate::{
    Case,
    case::{CaseError, read::document},
    column::Column,
    error::require,
    simulation::presentation::CaseSize,
};

/// The size of a valid case, or what is wrong with another.
#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(untagged)]
pub(crate) enum CaseCheck {
    Valid(CaseSize),
    Invalid(CaseFault),
}

#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub(crate) struct CaseFault {
    /// The line at fault, from 1, if there is one.
    line: Option<usize>,
    /// The line's number, the key and the cause.
    message: String,
    /// The cause alone, for a user who has not seen the case's text.
    cause: String,
}

impl CaseFault {
    /// What keeps a text from being TOML or JSON, if anything does.
    pub fn in_syntax(text: &str) -> Option<Self> {
        let error = document::parse(text).err()?;
        Some(Self { line: Some(error.line()), message: error.to_string(), cause: error.to_string() })
    }
}

impl CaseCheck {
    /// Some faults show only when a solver is built, so this calls `start`, unless the page would not start the case.
    pub fn new(case: &Case, memory_limit: f64, start: &dyn Fn() -> Result<(), CaseError>) -> Self {
        let check = || {
            let setup = case.setup()?;
            let size = CaseSize::of(&setup);
            if size.memory <= memory_limit && !size.is_large(&setup.spec) {
                drop(setup);
                start()?;
            } else {
                for (path, name) in setup.spec.named_columns() {
                    require(Column::parse(name).is_some(), &path, || format!("there is no column `{name}`"))
                        .map_err(|fault| case.error_of(&fault))?;
                }
            }
            Ok(size)
        };
        match check() {
            Ok(size) => Self::Valid(size),
            Err(CaseError { line, fault, .. }) => {
                let place = line.map(|line| format!("line {line}: ")).unwrap_or_default();
                Self::Invalid(CaseFault { line, message: format!("{place}{fault}"), cause: fault.cause })
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Simulation, numerics::parallel::ranks::Ranks};

    fn line_at_fault(text: &str, memory_limit: f64) -> Option<usize> {
        let case = Case::parse("case.toml", text.as_bytes()).unwrap();
        let start = || Simulation::start(&case, 1 << 30, &Ranks::default()).map(drop);
        match CaseCheck::new(&case, memory_limit, &start) {
            CaseCheck::Valid(_) => None,
            CaseCheck::Invalid(fault) => fault.line,
        }
    }

    #[test]
    fn a_fault_of_syntax_or_of_a_key_has_its_line() {
        assert_eq!(CaseFault::in_syntax("a = 1\n\nb = = 2").unwrap().line, Some(3));

        let text = Case::preset("merger").unwrap().to_text() + "\n[[theory]]\n";
        assert!(CaseFault::in_syntax(&text).is_none());
        assert_eq!(line_at_fault(&text, 1e9), Some(text.lines().count()));
    }

    #[test]
    fn a_column_that_the_run_would_refuse_is_a_fault() {
        let preset = Case::preset("merger").unwrap().to_text();
        let with = |column| format!("{preset}\n[[theory]]\nlabel = ''\nformula = 't'\ncolumn = '{column}'\n");
        let last = Some(with("").lines().count());
        assert_eq!(line_at_fault(&with("energy"), 1e9), None);
        assert_eq!(line_at_fault(&with("drag_coefficient"), 1e9), last);
        assert_eq!([1e9, 1.0].map(|limit| line_at_fault(&with("enrgy"), limit)), [last; 2]);
    }
}
