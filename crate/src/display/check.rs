//! The check of a case while it is being edited.

use serde::Serialize;

use crate::{
    Case, Estimate,
    case::{CaseError, read::document},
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
    /// The cause, after that line's number.
    message: String,
}

impl CaseFault {
    /// What keeps a text from being TOML or JSON, if anything does.
    pub fn in_syntax(text: &str) -> Option<Self> {
        document::parse(text).err().map(|error| Self { line: Some(error.line()), message: error.to_string() })
    }
}

impl CaseCheck {
    pub fn new(case: &Case) -> Self {
        match case.setup() {
            Ok(setup) => {
                let Estimate { nodes, memory, .. } = Estimate::of(&setup);
                Self::Valid(CaseSize { nodes, memory })
            }
            Err(CaseError { line, cause, .. }) => {
                let place = line.map(|line| format!("line {line}: ")).unwrap_or_default();
                Self::Invalid(CaseFault { line, message: place + &cause })
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_fault_of_syntax_or_of_a_key_has_its_line() {
        assert_eq!(CaseFault::in_syntax("a = 1\n\nb = = 2").unwrap().line, Some(3));

        let text = Case::preset("merger").unwrap().to_text() + "\n[[theory]]\n";
        assert!(CaseFault::in_syntax(&text).is_none());
        let check = CaseCheck::new(&Case::parse("case.toml", text.as_bytes()).unwrap());
        assert!(matches!(check, CaseCheck::Invalid(fault) if fault.line == Some(text.lines().count())));
    }
}
