//! What the page shows of a run or a recording: pictures, plots and reports, as plain data.
//!
//! Nothing here knows of the browser, so it is tested natively. The TypeScript types are generated from these.

pub(crate) mod arrays;
pub(crate) mod check;
mod drift;
pub(crate) mod fit;
pub(crate) mod monitor;
pub(crate) mod pictures;
mod plots;
pub(crate) mod presets;
mod scales;
pub(crate) mod stability;
#[cfg(test)]
mod typescript;
pub(crate) mod volume;
