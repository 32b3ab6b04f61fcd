//! The public error, and the errors that every layer shares.

use std::fmt::Display;

use serde::{Deserialize, Serialize, de::DeserializeOwned};

use crate::formats::text::byte_size;

/// A failure, with a message for the user that names the place and the cause.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A case, a data file or a checkpoint cannot be used.
    #[error("{0}")]
    Input(String),
    /// The simulation cannot go on. It still holds its last good state.
    #[error("{0}")]
    Run(String),
}

/// What is wrong with one key of a case. The case adds the file and the line.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("{path}{}{cause}", if path.is_empty() { "" } else { ": " })]
pub(crate) struct Fault {
    /// The key's path, such as `vorticity.0.core.radius`.
    pub path: String,
    pub cause: String,
}

impl Fault {
    pub fn new(path: impl Into<String>, cause: impl Display) -> Self {
        Self { path: path.into(), cause: cause.to_string() }
    }

    /// The same fault, seen from the table that holds `key`.
    pub fn under(self, key: impl Display) -> Self {
        let path = if self.path.is_empty() { key.to_string() } else { format!("{key}.{}", self.path) };
        Self { path, ..self }
    }
}

/// More memory than a limit allows. The message follows "needs".
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, thiserror::Error)]
#[error("{} of memory{}, but only {} is available", byte_size(*needed), if *is_per_rank { " on each rank" } else { "" }, byte_size(*available))]
pub struct MemoryShortage {
    pub(crate) needed: f64,
    pub(crate) available: f64,
    pub(crate) is_per_rank: bool,
}

impl MemoryShortage {
    /// Fails unless the `needed` bytes are `available`.
    pub fn check(needed: f64, available: f64) -> Result<(), Self> {
        if needed <= available { Ok(()) } else { Err(Self { needed, available, is_per_rank: false }) }
    }
}

/// An error that one rank can send to the others.
pub trait Failure {
    /// The whole error, as text.
    fn encode(&self) -> String;

    /// Undoes [`Self::encode`].
    fn decode(text: &str) -> Self;
}

/// The encoding is TOML, since JSON has no infinity or NaN.
impl<E: Serialize + DeserializeOwned> Failure for E {
    fn encode(&self) -> String {
        toml::Value::try_from(self).expect("errors are plain data").to_string()
    }

    fn decode(text: &str) -> Self {
        text.parse().and_then(toml::Value::try_into).expect("every rank runs the same program")
    }
}

impl Failure for Fault {
    fn encode(&self) -> String {
        format!("{}\0{}", self.path, self.cause)
    }

    fn decode(text: &str) -> Self {
        let (path, cause) = text.split_once('\0').unwrap_or_default();
        Self::new(path, cause)
    }
}

impl Failure for Error {
    fn encode(&self) -> String {
        format!("{}{self}", if matches!(self, Self::Input(_)) { 'I' } else { 'R' })
    }

    fn decode(text: &str) -> Self {
        let message = text[1..].to_owned();
        if text.starts_with('I') { Self::Input(message) } else { Self::Run(message) }
    }
}

/// Fails at `path` unless the rule `holds`.
pub(crate) fn require<C: Display>(holds: bool, path: &str, cause: impl FnOnce() -> C) -> Result<(), Fault> {
    if holds { Ok(()) } else { Err(Fault::new(path, cause())) }
}

/// Fails at `path` unless the `needed` bytes are available. `subject` ends in its verb, as in "the blobs need".
pub(crate) fn require_memory(path: &str, subject: &str, needed: f64, at_hand: f64) -> Result<(), Fault> {
    MemoryShortage::check(needed, at_hand)
        .map_err(|shortage| Fault::new(path, format!("{subject} {shortage}")))
}

pub(crate) fn positive(path: &str, value: f64) -> Result<(), Fault> {
    require(value > 0.0, path, || format!("must be positive, but is {value}"))
}

/// Advice for a name that is none of `known`.
pub fn suggest(name: &str, known: &[&str]) -> String {
    // A long name is cut, since the comparison's time and memory grow with the product of the two lengths.
    let name = name.chars().take(100).collect::<String>().to_ascii_lowercase();
    let likeness = |other: &str| {
        strsim::normalized_damerau_levenshtein(&name, other).max(strsim::jaro_winkler(&name, other) - 0.3)
    };
    let nearest = known.iter().max_by(|a, b| likeness(a).total_cmp(&likeness(b)));
    match nearest {
        Some(nearest) if likeness(nearest) >= 0.5 => format!("did you mean `{nearest}`?"),
        Some(only) if known.len() == 1 => format!("the only one is `{only}`"),
        Some(nearest) => format!("the nearest is `{nearest}`, of `{}`", known.join("`, `")),
        None => "there are none here".to_owned(),
    }
}
