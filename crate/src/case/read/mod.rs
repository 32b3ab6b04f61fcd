//! Reading a case, or a data file that a case is made for.

pub(super) mod deserializer;
pub(crate) mod document;
pub(super) mod ezvortex;
pub(super) mod files;
mod memory;
pub(crate) mod survey;
