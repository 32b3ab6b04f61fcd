//! A vortex-method flow simulator, for the browser and the command line.
//!
//! A [`Case`] describes a flow; a [`Simulation`] runs it.
//!
//! ```
//! use wakelab::{Case, Simulation};
//!
//! let mut case = Case::preset("vortex-pair")?;
//! case.set("time.end", "0.05")?;
//! let mut simulation = Simulation::new(&case)?;
//! while !simulation.is_finished() {
//!     simulation.step()?;
//! }
//! assert!(simulation.diagnostic("centroid_y").unwrap() < 0.0, "the pair sinks");
//! # Ok::<(), wakelab::Error>(())
//! ```

// It comes first, so that every module has its macro.
#[macro_use]
mod scope;

mod analysis;
mod case;
mod column;
#[cfg(any(target_arch = "wasm32", test))]
#[cfg_attr(test, allow(dead_code, reason = "the wasm shell is its user"))]
mod display;
mod error;
mod formats;
mod numerics;
mod output;
mod simulation;
mod solver;
#[cfg(target_arch = "wasm32")]
mod wasm;

pub use self::{
    analysis::{
        fit::{Annulus, Fit, FittedVortex},
        hazard::HazardMap,
        stability::{Dispersion, Mode, Stability},
    },
    case::{Case, Preset, presets},
    error::Error,
    formats::survey::SurveyOptions,
    numerics::filament::bending::Symmetry,
    output::{Field, Volume},
    simulation::{ColumnError, Convergence, Estimate, HandOver, Invariants, Simulation},
    solver::{Filament, Particle, Profile, Separation, Surface, Vortex, Wall},
};

/// Shared with the `wakelab` binary; not part of the API.
#[doc(hidden)]
pub mod internal {
    pub use crate::{
        analysis::hazard::CAVEAT,
        case::read::document::has_survey,
        error::{MemoryShortage, suggest},
        formats::{
            csv,
            survey::Spelling,
            text::{byte_size, resolved, rounded},
        },
        numerics::{
            arithmetic::random::uniform,
            parallel::ranks::{Ranks, Transport},
            summation,
        },
        output::{Overview, Patchwork, Pieces, Reduction, ScalarField},
        simulation::{
            Corners, FilamentHistory, NamedLayers, OutputOptions, Sharing, Solids, Sweep,
            replay::{Flow, Picture, Recorder, Recording},
        },
        solver::{Traffic, is_missing},
    };
}
