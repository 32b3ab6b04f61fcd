//! What can be said of a flow without stepping it.

pub(crate) mod fit;
pub(crate) mod hazard;
pub(crate) mod section;
pub(crate) mod stability;
pub(crate) mod tracks;
