//! The files that a case names.

use std::{
    collections::BTreeMap,
    sync::{Arc, OnceLock},
};

use crate::numerics::geometry::solid::Solid;

/// By their paths in the case. Copies of a case share them.
pub(crate) type Files = BTreeMap<String, Arc<File>>;

#[derive(Debug)]
pub(crate) struct File {
    pub bytes: Box<[u8]>,
    /// If it is a mesh, its solid or its fault. A case is set up several times, and a large mesh is slow to read.
    pub(crate) mesh: OnceLock<Result<Solid, String>>,
}

impl File {
    pub fn new(bytes: &[u8]) -> Arc<Self> {
        Arc::new(Self { bytes: bytes.into(), mesh: OnceLock::new() })
    }
}
