//! The keys of `[solver]` as the file states them. Solvers read [`crate::case::settings`] instead.

use serde::{Deserialize, Serialize};

use super::{Core, CoreProfile, Source, Spec};
pub(crate) use crate::numerics::grid::lattice::Remeshing;
use crate::numerics::summation::{Criterion, Smoothing, Summation};

/// A case with more sources of filaments than this has a looser default tolerance.
const MANY_FILAMENTS: usize = 16;

#[derive(Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(in crate::case) struct Solver {
    pub method: Option<Method>,

    pub spacing: Option<f64>,
    pub precision: Precision,
    pub remeshing: Remeshing,
    pub interpolation: Option<Remeshing>,
    pub projection_every: u64,
    pub cutoff: Option<f64>,
    pub margin: u64,
    pub poisson: Poisson,
    pub subdomains: u64,
    pub walls: Option<WallMethod>,

    pub diffusion: DiffusionScheme,
    pub wall_formula: WallFormula,
    pub seed: u64,
    pub max_circulation: Option<f64>,

    pub blobs: bool,
    pub overlap: f64,
    pub stretching_form: StretchingForm,
    pub relaxation: Relaxation,
    pub relax_every: u64,
    pub redistribute_every: u64,
    pub drop_budget: Option<f64>,
    pub stretched_lattice: Option<StretchedLattice>,

    pub summation: Summation,
    pub tolerance: Option<f64>,
    pub criterion: Criterion,

    pub nodes: Option<u64>,
    pub equation: Equation,
    pub kernel: Option<Smoothing>,
    pub core: CoreLaw,
    pub stretching: Option<bool>,
    pub derivatives: Option<Derivatives>,
    pub scheme: Scheme,
    pub in_place: bool,
    pub redistribute: bool,
    pub filter: Option<Filter>,
}

impl Default for Solver {
    fn default() -> Self {
        Self {
            method: None,
            spacing: None,
            precision: Precision::F64,
            remeshing: Remeshing::M6,
            interpolation: None,
            projection_every: 5,
            cutoff: None,
            margin: 4,
            poisson: Poisson::Auto,
            subdomains: 1,
            walls: None,
            diffusion: DiffusionScheme::Deterministic,
            wall_formula: WallFormula::Woods,
            seed: 0,
            max_circulation: None,
            blobs: false,
            overlap: 1.0,
            stretching_form: StretchingForm::Transposed,
            relaxation: Relaxation::Projection,
            relax_every: 5,
            redistribute_every: 5,
            drop_budget: None,
            stretched_lattice: None,
            summation: Summation::Auto,
            tolerance: None,
            criterion: Criterion::Adaptive,
            nodes: None,
            equation: Equation::Dispersive,
            kernel: None,
            core: CoreLaw::NonSimilar,
            stretching: None,
            derivatives: None,
            scheme: Scheme::Rk4,
            in_place: false,
            redistribute: true,
            filter: None,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "snake_case")]
pub(crate) enum Method {
    Vic,
    Particles,
    Filaments,
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize)]
#[serde(rename_all = "snake_case")]
pub(in crate::case) enum DiffusionScheme {
    Deterministic,
    RandomWalk,
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum WallFormula {
    Thom,
    Woods,
}

/// How bodies in an open flow stop the fluid.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize)]
#[serde(rename_all = "snake_case")]
pub(in crate::case) enum WallMethod {
    Immersed,
    Panels,
}

/// How a grid is stored, and how its Poisson equation is solved.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize)]
#[serde(rename_all = "snake_case")]
pub(in crate::case) enum Poisson {
    Auto,
    Padding,
    Sparse,
    Multipole,
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum StretchingForm {
    Classical,
    Transposed,
    Mixed,
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Relaxation {
    None,
    Reset,
    Projection,
}

#[derive(Clone, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct StretchedLattice {
    pub center: Vec<f64>,
    pub length: f64,
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Equation {
    Dispersive,
    M1,
    CallegariTing,
    LocalInduction,
    Desingularized,
    Cutoff,
    Regularized,
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum CoreLaw {
    NonSimilar,
    Similar,
    Inviscid,
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Derivatives {
    Spectral,
    FiniteDifference,
    Spline,
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Scheme {
    Rk4,
    AdamsBashforth,
    Euler,
    Implicit,
    Replay,
}

/// The low-pass filter of a filament's nodes (Winckelmans 2005 eq 21-24). The defaults are those of its figure 2.
#[derive(Clone, Copy, Deserialize, Serialize)]
#[serde(deny_unknown_fields, default)]
pub(crate) struct Filter {
    pub order: u64,
    pub passes: u64,
    pub every: u64,
}

impl Default for Filter {
    fn default() -> Self {
        Self { order: 2, passes: 32, every: 2 }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Precision {
    F32,
    F64,
}

impl Spec {
    /// The method that the case names, or else the one that suits its flow.
    pub fn method(&self) -> Method {
        // Filaments have a model of buoyancy only for a wake.
        let suits = |source: &Source| {
            matches!(source, Source::Vortex(_)) || (source.is_filament() && self.buoyancy_frequency() == 0.0)
        };
        let is_slender = self.dimensions() == 3
            && !(self.has_no_slip() || self.vorticity.is_empty())
            && self.buoyancy_sources().is_empty()
            && self.vorticity.iter().all(suits);
        self.solver.method.unwrap_or(if is_slender { Method::Filaments } else { Method::Vic })
    }

    /// Whether it resolves a 3-D vorticity field. Such a run is costly, so some of its defaults are looser.
    pub fn is_volume(&self) -> bool {
        self.dimensions() == 3 && self.method() != Method::Filaments
    }

    /// Whether the case has bodies, and they are immersed boundaries. Only such bodies can move.
    pub fn immerses_bodies(&self) -> bool {
        let is_chosen =
            self.solver.walls.map_or(self.defaults().immerses_bodies, |walls| walls == WallMethod::Immersed);
        is_chosen && !self.bodies.is_empty() && self.method() == Method::Vic && !self.is_channel()
    }

    pub fn precision(&self) -> Precision {
        self.solver.precision
    }

    /// The fraction of the peak vorticity below which vorticity is dropped.
    pub fn cutoff(&self) -> f64 {
        // The peak vorticity is at the wall of a body, and is far above that of its wake.
        let default = if self.bodies.is_empty() { [1e-7, 1e-5] } else { [1e-5, 5e-4] };
        self.solver.cutoff.unwrap_or(default[usize::from(self.is_volume())])
    }

    /// The largest ‖∇u‖ Δt of an automatic step.
    pub fn strain_limit(&self) -> f64 {
        // The largest gradient is the shear at a body, which does not rotate the lattice, so the step may be longer.
        let is_sheared = !self.is_channel() && !self.bodies.is_empty();
        // In 2-D, 0.3 would add 0.02 to the drag coefficient of a started cylinder at Re 9500. That error is of third order.
        self.time.strain_limit.unwrap_or(if is_sheared && (self.is_volume() || !self.immerses_bodies()) {
            0.3
        } else if is_sheared || self.is_volume() || self.is_channel() {
            0.2
        } else {
            0.1
        })
    }

    /// Whether the step may be longer than [`Self::strain_limit`] where the grid is too coarse to gain from that limit.
    pub fn lengthens_step(&self) -> bool {
        self.defaults().lengthens_steps
            && self.time.strain_limit.is_none()
            && self.is_volume()
            && self.method() == Method::Vic
            && !self.has_no_slip()
    }

    /// The relative error that a multipole sum may have.
    pub(in crate::case) fn tolerance(&self) -> f64 {
        self.solver.tolerance.unwrap_or(match (self.method(), self.solver.precision) {
            // A few filaments may carry waves that start near round-off. Among many, the time step errs far more.
            (Method::Filaments, _) if self.vorticity.len() > MANY_FILAMENTS => 1e-5,
            (Method::Filaments, _) => 1e-8,
            // At 1e-3 the error would tilt a ring by a hundredth of a radian in ten diameters.
            (Method::Particles, _) if self.dimensions() == 3 => 1e-4,
            (Method::Particles, Precision::F32) => 1e-3,
            (_, Precision::F32) => 1e-4,
            (_, Precision::F64) => 1e-6,
        })
    }

    /// The index and the core of each vortex that is a blob with a profile other than the Gaussian.
    pub fn shaped_blobs(&self) -> impl Iterator<Item = (usize, &Core)> {
        let has_blobs =
            self.method() == Method::Particles && self.solver.blobs && self.defaults().blobs_keep_profiles;
        self.vorticity.iter().enumerate().filter_map(move |(n, source)| match source {
            Source::Vortex(vortex) if has_blobs && vortex.core.profile != CoreProfile::Gaussian => {
                Some((n, &vortex.core))
            }
            _ => None,
        })
    }

    /// The kernel of regularised filaments.
    pub(in crate::case) fn smoothing(&self) -> Smoothing {
        self.solver.kernel.unwrap_or(Smoothing::LowOrder)
    }
}
