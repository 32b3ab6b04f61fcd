//! The processes that share a run, and how the work is divided among them.

pub(crate) mod blocks;
pub(crate) mod ranks;
pub(crate) mod space_curve;
pub(crate) mod threads;
