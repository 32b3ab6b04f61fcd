//! The solvers, and what a simulation asks of one. They do no I/O.

mod field;
pub(crate) mod vic;

pub use self::field::Field;
use crate::formats::container::Writer;

pub(crate) trait Solver: Send + Sync {
    /// The longest step that is accurate and stable now.
    fn natural_step(&self) -> f64;

    /// Advances to `time` in one step. On failure it says why and what to do, and the state is unchanged.
    fn step(&mut self, time: f64) -> Result<(), String>;

    /// Doubts about a step of `dt` from the present state. Each has a fixed wording, so it is reported once.
    fn doubts(&self, dt: f64) -> Vec<&'static str>;

    fn elements(&self) -> usize;

    /// The names of [`Self::diagnostics`].
    fn columns(&self) -> Vec<&'static str>;

    fn diagnostics(&self) -> Vec<f64>;

    /// The velocity and the stream function (u, v, ψ) at any points, freestream included.
    fn sample(&self, points: &[[f64; 2]], accuracy: Accuracy) -> Vec<[f64; 3]>;

    fn field(&self) -> Field;

    /// The position and vorticity of the particles that are stronger than `fraction` of the peak.
    #[cfg(target_arch = "wasm32")]
    fn particles(&self, fraction: f64) -> Vec<[f32; 3]>;

    fn tracers(&self) -> Vec<[f64; 2]>;

    /// Appends the state to a checkpoint.
    fn save(&self, checkpoint: &mut Writer);
}

/// How closely to sum the flow at points off the grid.
#[derive(Clone, Copy)]
pub(crate) enum Accuracy {
    /// About 1e-9 of the velocity.
    Probe,
    /// About 1e-5.
    Picture,
}
