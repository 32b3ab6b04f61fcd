//! Analysis of a flow at one time: linear stability, the fit of a survey, and a wake's sections, tracks and hazard.

pub(crate) mod angular_impulse;
pub(crate) mod fit;
pub(crate) mod hazard;
pub(crate) mod section;
pub(crate) mod stability;
pub(crate) mod tracks;
pub(crate) mod vortices;
