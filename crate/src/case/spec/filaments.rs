//! The keys of the sources that can be filaments, and of their cores.

use serde::Deserialize;

use super::{Equation, Method, Scheme, Spec};
use crate::numerics::filament::bending::Symmetry;

impl Spec {
    /// Whether bending waves follow the dispersion relation of the cores themselves, and not a long-wave approximation.
    pub fn follows_core_dispersion(&self) -> bool {
        self.method() != Method::Filaments || self.solver.equation == Equation::Dispersive
    }

    /// Whether filaments induce a velocity on each other, as they do not by the local induction approximation.
    pub fn filaments_interact(&self) -> bool {
        self.solver.equation != Equation::LocalInduction
    }

    pub(in crate::case) fn has_noise(&self) -> bool {
        matches!(self.disturbance, Some(Disturbance::Noise { .. }))
    }

    /// Whether it runs filaments by the `dispersive` equation, which manages its own nodes.
    pub(in crate::case) fn is_dispersive(&self) -> bool {
        self.method() == Method::Filaments
            && self.solver.equation == Equation::Dispersive
            && self.solver.scheme != Scheme::Replay
    }
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Vortex {
    pub position: [f64; 2],
    pub circulation: f64,
    pub core: Core,
    #[serde(default)]
    pub axial_flux: f64,
    pub perturbation: Option<Perturbation>,
}

/// A displacement of amplitude × cos(2πx / wavelength + phase), in the plane at `angle`.
#[derive(Clone, Copy, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Perturbation {
    pub wavelength: f64,
    pub amplitude: f64,
    #[serde(default)]
    pub angle: f64,
    #[serde(default)]
    pub phase: f64,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Ring {
    #[serde(default)]
    pub center: [f64; 3],
    pub axis: [f64; 3],
    pub radius: f64,
    #[serde(default)]
    pub modes: Vec<Mode>,
    pub circulation: f64,
    pub core: Core,
    #[serde(default)]
    pub axial_flux: f64,
}

/// Adds radial × cos φ to the radius and axial × sin φ along the axis, where φ = number × azimuth + phase.
#[derive(Clone, Copy, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Mode {
    pub number: u64,
    #[serde(default)]
    pub radial: f64,
    #[serde(default)]
    pub axial: f64,
    #[serde(default)]
    pub phase: f64,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Helix {
    pub position: [f64; 2],
    pub radius: f64,
    /// The advance along x in one turn. It is negative for a left-handed helix.
    pub pitch: f64,
    #[serde(default)]
    pub phase: f64,
    pub circulation: f64,
    pub core: Core,
    #[serde(default)]
    pub axial_flux: f64,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Parametric {
    pub x: String,
    pub y: String,
    pub z: String,
    pub circulation: f64,
    pub core: Core,
    #[serde(default)]
    pub axial_flux: f64,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Nodes {
    pub points: Vec<[f64; 3]>,
    #[serde(default)]
    pub closed: bool,
    pub circulation: f64,
    pub core: Core,
    #[serde(default)]
    pub axial_flux: f64,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct EzVortex {
    pub path: String,
    #[serde(default)]
    pub frame: u64,
    #[serde(default)]
    pub profile: CoreProfile,
    /// The core scale ε, which overrides that of the file, as `task.dat` does in EZ-Vortex.
    pub epsilon: Option<f64>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Core {
    #[serde(default)]
    pub profile: CoreProfile,
    pub radius: f64,
    /// A tabulated profile: pairs of r, in core radii, and the vorticity in any scale.
    pub vorticity: Option<Vec<[f64; 2]>>,
    /// A tabulated profile of the axial velocity, in the same form.
    pub jet: Option<Vec<[f64; 2]>>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum CoreProfile {
    #[default]
    Gaussian,
    Rankine,
    WitchHat,
    Algebraic,
    Table,
}

/// A displacement of all the filaments.
#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub(crate) enum Disturbance {
    Mode {
        amplitude: f64,
        wavelength: Option<f64>,
        symmetry: Option<Symmetry>,
    },
    Noise {
        amplitude: f64,
        #[serde(default)]
        seed: u64,
    },
}
