//! Readers and writers of file formats. They convert between bytes and plain data, and open no files.

pub(crate) mod cells;
pub(crate) mod container;
pub mod csv;
pub(crate) mod ezvortex;
pub(crate) mod mesh;
pub(crate) mod obj;
pub(crate) mod outline;
pub(crate) mod quantised;
pub(crate) mod replay;
pub(crate) mod stl;
pub(crate) mod survey;
pub(crate) mod text;
pub(crate) mod vtk;
