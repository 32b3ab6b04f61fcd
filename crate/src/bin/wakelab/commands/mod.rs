//! The subcommands, each with its arguments and its printed report.

pub mod arguments;
pub mod cases;
pub mod check;
pub mod converge;
pub mod fit;
pub mod run;
pub mod shrink;
pub mod stability;
mod survey_flags;
pub mod sweep;
