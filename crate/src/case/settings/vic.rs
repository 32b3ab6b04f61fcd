//! The settings of the vortex-in-cell method.

use super::{KeyReader, check_field_method, check_periodic_along_x_only};
use crate::{
    case::spec::{Poisson, Precision, Remeshing},
    error::{Fault, require},
    numerics::summation::{Options, Smoothing},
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
    /// The spare cells at each open edge when the grid is laid out.
    pub margin: usize,
    pub poisson: PoissonMethod,
}

/// An interpolation kernel that a grid can use: M4' or M6*.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum GridKernel {
    M4,
    M6,
}

/// How the Poisson solver treats an open axis.
#[derive(Clone, Copy)]
pub(crate) enum PoissonMethod {
    /// A convolution with the Green's function, on a grid padded with zeros.
    Padding,
    /// Dirichlet problems on a number of subdomains, whose boundary values come from a multipole sum.
    Multipole { subdomains: usize, summation: Options },
}

impl VicSettings {
    pub(super) fn read(keys: &mut KeyReader<'_>) -> Result<Self, Fault> {
        let (spec, solver) = (keys.spec, &keys.spec.solver);
        check_field_method(spec)?;
        require(
            spec.subgrid().tensor_diffusivity == 0.0,
            "turbulence",
            || "the tensor-diffusivity model needs the method `particles`",
        )?;
        keys.record_spacing();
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
            strain_limit: keys.strain_limit(),
            margin: keys.read("solver.margin", solver.margin) as usize,
            poisson: PoissonMethod::read(keys, precision)?,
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

impl PoissonMethod {
    fn read(keys: &mut KeyReader<'_>, precision: Precision) -> Result<Self, Fault> {
        let spec = keys.spec;
        let subdomains = keys.read("solver.subdomains", spec.solver.subdomains);
        require((1..=64).contains(&subdomains), "solver.subdomains", || "must be from 1 to 64")?;
        match keys.read("solver.poisson", spec.solver.poisson) {
            Poisson::Padding => {
                require(subdomains == 1, "solver.subdomains", || "need `solver.poisson = \"multipole\"`")?;
                Ok(Self::Padding)
            }
            Poisson::Multipole => {
                check_periodic_along_x_only(
                    spec,
                    "the multipole sum can be periodic along x only; `solver.poisson = \"padding\"` takes any axis",
                )?;
                let summation = keys.summation(Smoothing::Singular, precision);
                Ok(Self::Multipole { subdomains: subdomains as usize, summation })
            }
        }
    }
}
