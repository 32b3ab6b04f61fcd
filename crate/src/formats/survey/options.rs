//! The options of the survey reader.

use serde::{Deserialize, Serialize};

/// How to read a survey. These are also the keys of a `measured` source and the flags of the command line.
///
/// ```
/// let mut options = wakelab::SurveyOptions::default();
/// options.columns = Some("x,y,z,u,v,w".to_owned());
/// options.plane = Some("x=32.3".to_owned());
/// ```
#[derive(Clone, Debug, Default, PartialEq, Deserialize, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(deny_unknown_fields, default)]
#[non_exhaustive]
pub struct SurveyOptions {
    /// What the columns hold, in order, such as `x,y,-,u,v,valid`; or by name or number, such as `u=Vx,valid=7`.
    pub columns: Option<String>,
    /// The plane to read from a file that has several, such as `x=32.3` or `zone=2`.
    pub plane: Option<String>,
    /// The file's axes that are to point right and up, such as `z,y` or `x,-y`.
    pub axes: Option<String>,
    /// Whether to reverse the second axis, as image coordinates need.
    pub flip_y: bool,
    /// Whether to negate the upward velocity alone. By default the reader asks if it seems to run against its axis.
    pub negate_v: Option<bool>,
    /// Whether to convert to metres and seconds by the units in the header. Inconsistent units are converted anyway.
    pub si: bool,
    /// Whether to take the numbers as they stand, whatever units the header states.
    pub keep_units: bool,
    /// A factor for all lengths.
    pub length_scale: Option<f64>,
    /// A factor for all velocities.
    pub velocity_scale: Option<f64>,
    /// Whether a vector of exactly 0 is masked. By default it is if there are many, and the file has no other mask.
    pub mask_zeros: Option<bool>,
    /// The position of a vertical line in which half of a wake is mirrored to complete it.
    pub mirror: Option<f64>,
    /// Whether to keep the vectors that seem to be outliers.
    pub keep_outliers: bool,
    #[serde(skip)]
    pub(crate) defaults: Defaults,
    /// How messages and notes name an option.
    #[doc(hidden)]
    #[serde(skip)]
    pub spelling: Spelling,
}

/// What the reader does where no option decides.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Defaults {
    /// Whether to ask for an option if a file can be read in two ways. Otherwise the first way is taken.
    pub ask_if_ambiguous: bool,
    /// Whether a few vectors of exactly 0 are masked if they fill a cell.
    pub mask_zero_cells: bool,
    /// Whether inconsistent units are converted to SI.
    pub convert_mixed_units: bool,
}

impl Default for Defaults {
    fn default() -> Self {
        Self { ask_if_ambiguous: true, mask_zero_cells: true, convert_mixed_units: true }
    }
}

/// How messages name an option.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Spelling {
    /// As the key of a case, such as `flip_y`.
    #[default]
    Key,
    /// As a flag of the command line, such as `--flip-y`.
    Flag,
}

impl Spelling {
    pub(super) fn of(self, key: &str) -> String {
        match self {
            Self::Key => format!("option `{key}`"),
            Self::Flag => format!("option --{}", key.replace('_', "-")),
        }
    }
}

impl SurveyOptions {
    /// The same options with the defaults of a case of this `format`. Format 1 takes a file as it stands.
    pub(crate) fn for_format(self, format: u64) -> Self {
        let format_1 =
            Defaults { ask_if_ambiguous: false, mask_zero_cells: false, convert_mixed_units: false };
        Self { defaults: if format == 1 { format_1 } else { Defaults::default() }, ..self }
    }

    /// A note on something that the reader assumed, which names the option that changes it.
    pub(super) fn note(&self, assumption: &str, key: &str) -> String {
        format!("{assumption} ({})", self.spelling.of(key))
    }
}
