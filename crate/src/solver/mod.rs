//! The solvers, and what a simulation asks of one. They do no I/O.

mod added;
mod bodies;
pub(crate) mod channel;
mod field;
pub(crate) mod filaments;
mod force;
mod health;
mod integrals;
mod overview;
pub(crate) mod particles;
mod periodic;
mod roughness;
mod tracers;
pub(crate) mod vic;
pub(crate) mod volume;
mod wall;

pub use self::{
    added::Vortex,
    field::Field,
    filaments::Filament,
    overview::Overview,
    particles::Particle,
    volume::Volume,
    wall::{Profile, Separation, Wall},
};
pub(crate) use self::{field::Scenery, health::wall_blow_up};
use crate::{
    error::Fault,
    formats::container::{Reader, Writer},
    numerics::{filament::vortex_core::Radial, parallel::ranks::Ranks},
};

/// The value of a diagnostic that does not exist, such as a force at time 0. Files leave its cell empty.
///
/// Arithmetic never makes this NaN from numbers, so a missing value is told from a computation that failed.
pub(crate) const MISSING: f64 = f64::from_bits(0x7ffc_0000_0000_0000);

/// Whether a diagnostic is marked as one that does not exist.
pub fn is_missing(value: f64) -> bool {
    value.abs().to_bits() == MISSING.to_bits()
}

/// What a solver may use.
#[derive(Clone)]
pub(crate) struct Machine {
    /// Bytes, the same on each rank.
    pub memory: f64,
    pub ranks: Ranks,
}

/// A checkpoint, from the solver's part on.
pub(crate) struct Saved<'a> {
    pub reader: Reader<'a>,
    /// If several ranks wrote it, this opens the piece of one of them.
    pub pieces: Option<&'a dyn Fn(usize) -> Result<Reader<'static>, String>>,
}

/// What one rank sends in a step, for one purpose.
#[derive(Clone, Debug)]
pub struct Traffic {
    /// The purpose.
    pub kind: &'static str,
    /// In all.
    pub bytes: f64,
    /// To other ranks.
    pub messages: f64,
}

/// A solver, with the warnings that setting it up gave.
pub(crate) type Built = Result<(Box<dyn Solver>, Vec<String>), Fault>;

/// On several ranks, each calls every method with the others. A field, a volume or a list of particles is its own part.
pub(crate) trait Solver: Send + Sync {
    /// Since it began.
    fn time(&self) -> f64;

    /// The longest step that is accurate and stable now.
    fn natural_step(&self) -> f64;

    /// Advances to `time` in one step, or to an earlier time at which it stops, and returns the time reached.
    ///
    /// On failure it says why and what to do, and the state is unchanged.
    fn step(&mut self, time: f64) -> Result<f64, String>;

    /// Why it is not to go on, if so.
    fn stop_reason(&self) -> Option<&'static str> {
        None
    }

    /// Doubts about a step of `dt` from the present state. Each has a fixed wording, so it is reported once.
    fn doubts(&self, dt: f64) -> Vec<&'static str>;

    /// What setting it up has chosen.
    fn notes(&self) -> Vec<String> {
        Vec::new()
    }

    fn elements(&self) -> usize;

    /// Each with the name of its column.
    fn diagnostics(&self) -> integrals::Columns;

    /// The velocity at any points, freestream included.
    fn probe(&self, points: &[[f64; 3]]) -> Vec<[f64; 3]>;

    /// Appends the state to a checkpoint.
    fn save(&self, checkpoint: &mut Writer<'_>);

    /// Writes what this rank alone holds, which [`Self::save`] leaves out if there are others.
    fn save_piece(&self, _piece: &mut Writer<'_>) {}

    /// Adds to a plane flow. On failure it says why, and the state is unchanged.
    fn add_vortices(&mut self, _vortices: &[Vortex]) -> Result<(), String> {
        Err(added::NOT_PLANE.to_owned())
    }

    /// If its memory can grow: the bytes that it needs now, and the limit that it holds itself to.
    #[cfg(target_arch = "wasm32")]
    fn growing_memory(&mut self) -> Option<(f64, &mut f64)> {
        None
    }

    // Each method has some of the views below.

    fn field(&self) -> Option<Field> {
        None
    }

    fn mean_field(&self) -> Option<Field> {
        None
    }

    fn walls(&self) -> Vec<Wall> {
        Vec::new()
    }

    fn profiles(&self) -> Vec<Profile> {
        Vec::new()
    }

    fn volume(&self) -> Option<Volume<'_>> {
        None
    }

    fn filaments(&self) -> Vec<Filament> {
        Vec::new()
    }

    /// The profiles of vorticity and of axial velocity in each filament, as they are now.
    fn cores(&self) -> Vec<[Radial; 2]> {
        Vec::new()
    }

    /// The least distance between filaments, over the sum of their radii.
    fn gap(&self) -> f64 {
        f64::INFINITY
    }

    fn tracers(&self) -> Vec<[f64; 2]> {
        Vec::new()
    }

    fn free_particles(&self) -> Vec<Particle> {
        Vec::new()
    }

    /// The field, perhaps without its velocity, and the velocity of the centroid of ω².
    #[cfg(target_arch = "wasm32")]
    fn sketch(&self) -> Option<(Field, [f64; 2])> {
        let field = self.field()?;
        let squares = || field.vorticity.iter().map(|omega| omega * omega);
        let weight = squares().sum::<f64>().max(f64::MIN_POSITIVE);
        let drift = [0, 1]
            .map(|a| squares().zip(&field.velocity).map(|(square, u)| square * u[a]).sum::<f64>() / weight);
        Some((field, drift))
    }

    /// With the freestream's.
    #[cfg(target_arch = "wasm32")]
    fn stream_function(&self, _points: &[[f64; 2]], _is_mean: bool) -> Vec<f64> {
        Vec::new()
    }

    /// The position and vorticity of the particles that are stronger than a fraction of the peak.
    #[cfg(target_arch = "wasm32")]
    fn particles(&self, _fraction: f64) -> Vec<[f32; 4]> {
        Vec::new()
    }
}

/// The doubts whose condition holds.
fn holding<const N: usize>(doubts: [(bool, &'static str); N]) -> impl Iterator<Item = &'static str> {
    doubts.into_iter().filter_map(|(holds, doubt)| holds.then_some(doubt))
}
