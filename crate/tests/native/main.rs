//! The native tests, in one binary so that the crate is linked once.

#[path = "../common/mod.rs"]
mod common;
#[path = "../common/flows.rs"]
mod flows;

mod bad_input;
mod checkpoints;
mod command_line;
mod physics;
mod presets;
mod properties;
mod sources;
