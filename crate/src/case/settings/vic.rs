//! The settings of the vortex-in-cell method.

use super::{KeyReader, check_field_method, check_periodic_along_x_only};
use crate::{
    case::spec::{Poisson, Precision, Remeshing, WallMethod},
    error::{Fault, require},
    numerics::summation::{Criterion, Options, Smoothing, Summation},
};

#[derive(Clone, Copy)]
pub(crate) struct VicSettings {
    pub precision: Precision,
    /// The kernel that remeshes the particles at the end of a step.
    pub remeshing: GridKernel,
    /// The kernel of the transfers between particles and grid within a step.
    pub interpolation: GridKernel,
    /// The steps between divergence-free projections. It is 0 for none, as in two dimensions.
    pub projection_every: u64,
    /// Vorticity below this fraction of the peak gets no particle.
    pub cutoff: f64,
    /// The largest ‖∇u‖ Δt of an automatic step.
    pub strain_limit: f64,
    /// Whether a grid that is coarse for its flow may go past that limit.
    pub lengthens_step: bool,
    /// The spare cells at each open edge when the grid is laid out.
    pub margin: usize,
    pub poisson: PoissonMethod,
    pub sparsity: Sparsity,
    /// The relative error of the multilevel sum.
    pub tolerance: f64,
}

/// When a grid stores only the patches that hold vorticity.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Sparsity {
    Never,
    IfCheaper,
    Always,
}

/// An interpolation kernel that a grid can use: M4' or M6*.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum GridKernel {
    M4,
    M6,
}

/// How the Poisson solver of a dense grid treats an open axis.
#[derive(Clone, Copy)]
pub(crate) enum PoissonMethod {
    /// A convolution with the Green's function, on a grid padded with zeros.
    Padding,
    /// Dirichlet problems on a number of subdomains, whose boundary values come from the multilevel sum, or else from a
    /// `tree` code with these options.
    Multipole { subdomains: usize, tree: Option<Options> },
}

impl VicSettings {
    pub(super) fn read(keys: &mut KeyReader<'_>) -> Result<Self, Fault> {
        let (spec, solver) = (keys.spec, &keys.spec.solver);
        check_field_method(spec)?;
        keys.record_spacing();
        if !spec.bodies.is_empty() {
            keys.read(
                "solver.walls",
                if spec.immerses_bodies() { WallMethod::Immersed } else { WallMethod::Panels },
            );
        }
        let precision = keys.read("solver.precision", solver.precision);
        // Transfers are most of the work only in a periodic box, and f32 says that speed comes first.
        let prefers_speed = precision == Precision::F32 && keys.periods().iter().flatten().count() == 3;
        let interpolation =
            solver.interpolation.unwrap_or(if prefers_speed { Remeshing::M4 } else { solver.remeshing });
        Ok(Self {
            precision,
            remeshing: GridKernel::read(keys, "solver.remeshing", solver.remeshing)?,
            interpolation: GridKernel::read(keys, "solver.interpolation", interpolation)?,
            projection_every: match spec.dimensions() {
                3 => keys.read("solver.projection_every", solver.projection_every),
                _ => 0,
            },
            cutoff: keys.cutoff(),
            strain_limit: if spec.lengthens_step() {
                keys.read("time.strain_limit", "automatic");
                spec.strain_limit()
            } else {
                keys.strain_limit()
            },
            lengthens_step: spec.lengthens_step(),
            margin: keys.read("solver.margin", solver.margin) as usize,
            poisson: PoissonMethod::read(keys, precision)?,
            sparsity: Sparsity::read(keys)?,
            tolerance: if solver.poisson == Poisson::Padding {
                spec.tolerance()
            } else {
                keys.read("solver.tolerance", spec.tolerance())
            },
        })
    }
}

impl GridKernel {
    pub(super) fn read(
        keys: &mut KeyReader<'_>,
        path: &'static str,
        kernel: Remeshing,
    ) -> Result<Self, Fault> {
        match keys.read(path, kernel) {
            Remeshing::M4 => Ok(Self::M4),
            Remeshing::M6 => Ok(Self::M6),
            _ => Err(Fault::new(path, "a grid takes `m4` or `m6`; the method `particles` takes the others")),
        }
    }
}

impl Sparsity {
    fn read(keys: &KeyReader<'_>) -> Result<Self, Fault> {
        let (spec, periods) = (keys.spec, keys.periods());
        let is_closed = periods.iter().flatten().count() == spec.dimensions();
        // No sum converges in such a box, so tracers between the patches would need a second solve in every stage.
        match (spec.solver.poisson, is_closed && !spec.tracers.is_empty()) {
            (Poisson::Auto, false) => Ok(Self::IfCheaper),
            (Poisson::Sparse, false) => beyond_plane_module!(Ok(Self::Always)),
            (Poisson::Sparse, true) => Err(Fault::new(
                "solver.poisson",
                "a sparse grid cannot carry tracers in a box that is periodic along every axis; use `auto`",
            )),
            _ => Ok(Self::Never),
        }
    }
}

impl PoissonMethod {
    fn read(keys: &mut KeyReader<'_>, precision: Precision) -> Result<Self, Fault> {
        let spec = keys.spec;
        let subdomains = keys.read("solver.subdomains", spec.solver.subdomains);
        require((1..=64).contains(&subdomains), "solver.subdomains", || "must be from 1 to 64")?;
        match keys.read("solver.poisson", spec.solver.poisson) {
            Poisson::Auto | Poisson::Padding | Poisson::Sparse => {
                require(subdomains == 1, "solver.subdomains", || "need `solver.poisson = \"multipole\"`")?;
                Ok(Self::Padding)
            }
            Poisson::Multipole => {
                check_periodic_along_x_only(
                    spec,
                    "the multipole sum can be periodic along x only; `solver.poisson = \"padding\"` takes any axis",
                )?;
                let options = keys.summation(Smoothing::Singular, precision);
                let asks_for_tree =
                    options.summation != Summation::Auto || options.criterion != Criterion::Adaptive;
                Ok(Self::Multipole {
                    subdomains: subdomains as usize,
                    tree: asks_for_tree.then_some(options),
                })
            }
        }
    }
}
