//! What the solver measures and shows of its flow. Nothing here changes it.

mod buoyancy;
mod diagnostics;
mod gaps;
mod norms;
mod patches;
mod pressure;
mod sampler;
mod streamwise;
mod view;
mod warnings;

pub(crate) use self::streamwise::Streamwise;
pub(super) use self::{gaps::Gaps, sampler::Sampler};
