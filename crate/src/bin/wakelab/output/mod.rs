//! The files that the commands write.

pub mod atomic;
pub mod checkpoint;
pub mod convergence_plot;
pub mod folder;
mod history;
pub mod layout;
pub mod picture;
mod replay;
pub mod results;
mod series;
pub mod summary;
mod tables;
