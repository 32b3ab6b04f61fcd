//! The settings of mesh-free particles.

use super::{KeyReader, check_field_method, check_periodic_along_x_only};
use crate::{
    case::spec::{Relaxation, Remeshing, Source, Spec, StretchedLattice, StretchingForm, Subgrid},
    error::{Fault, require},
    numerics::summation::{Options, Smoothing},
};

/// Blobs that are not Gaussian are summed pair by pair, which limits their number.
const MAX_SHAPED_BLOBS: usize = 2000;

#[derive(Clone)]
pub(crate) struct ParticleSettings {
    pub kernel: Smoothing,
    pub summation: Options,
    /// The largest ‖∇u‖ Δt of an automatic step.
    pub strain_limit: f64,
    pub elements: Elements,
}

/// What the particles stand for.
#[derive(Clone)]
pub(crate) enum Elements {
    /// Each particle is one whole vortex of a plane flow, and is never redistributed.
    Blobs,
    /// The particles sample the vorticity field on a lattice.
    Lattice(LatticeSettings),
}

#[derive(Clone)]
pub(crate) struct LatticeSettings {
    /// A particle's core radius over the lattice's spacing.
    pub overlap: f64,
    pub stretched: Option<StretchedLattice>,
    pub remeshing: Remeshing,
    /// The steps between redistributions, or 0 for none.
    pub redistribute_every: u64,
    /// A redistribution may drop particles below this fraction of the peak vorticity.
    pub cutoff: f64,
    /// The fraction of Σ|α| that one redistribution may drop.
    pub drop_budget: f64,
    pub stretching_form: StretchingForm,
    /// How the divergence is taken out of the strengths. A plane flow has none to take out.
    pub relaxation: Relaxation,
    pub relax_every: u64,
}

impl ParticleSettings {
    pub(super) fn read(keys: &mut KeyReader<'_>) -> Result<Self, Fault> {
        let (spec, solver) = (keys.spec, &keys.spec.solver);
        check_field_method(spec)?;
        require(
            spec.subgrid().multiscale == 0.0,
            "turbulence",
            || "the multiscale model needs the method `vic`",
        )?;
        check_periodic_along_x_only(
            spec,
            "the multipole sum can be periodic along x only; the method `vic` takes any axis",
        )?;
        let default_kernel = if solver.blobs { Smoothing::Gaussian } else { Smoothing::SuperGaussian };
        let kernel = keys.read("solver.kernel", solver.kernel.unwrap_or(default_kernel));
        let elements = if keys.read("solver.blobs", solver.blobs) {
            check_blobs(spec, kernel)?;
            Elements::Blobs
        } else {
            Elements::Lattice(LatticeSettings::read(keys)?)
        };
        let precision = keys.read("solver.precision", solver.precision);
        Ok(Self {
            kernel,
            summation: keys.summation(kernel, precision),
            strain_limit: keys.strain_limit(),
            elements,
        })
    }
}

impl LatticeSettings {
    fn read(keys: &mut KeyReader<'_>) -> Result<Self, Fault> {
        let (spec, solver) = (keys.spec, &keys.spec.solver);
        keys.record_spacing();
        let overlap = keys.read("solver.overlap", solver.overlap);
        require((0.7..=4.0).contains(&overlap), "solver.overlap", || "must be from 0.7 to 4")?;
        let cutoff = keys.cutoff();
        let drop_budget = keys.read("solver.drop_budget", solver.drop_budget.unwrap_or(cutoff));
        require((0.0..=0.1).contains(&drop_budget), "solver.drop_budget", || "must be from 0 to 0.1")?;
        let redistribute_every = match keys.read("solver.redistribute", solver.redistribute) {
            // Walls shed their vorticity onto the lattice at every step.
            _ if spec.has_no_slip() => 1,
            true => solver.redistribute_every,
            false => 0,
        };
        let (stretching_form, relaxation, relax_every) = match spec.dimensions() {
            3 => (
                keys.read("solver.stretching_form", solver.stretching_form),
                keys.read("solver.relaxation", solver.relaxation),
                keys.read("solver.relax_every", solver.relax_every),
            ),
            _ => (StretchingForm::Transposed, Relaxation::None, 0),
        };
        Ok(Self {
            overlap,
            stretched: keys.read("solver.stretched_lattice", solver.stretched_lattice.clone()),
            remeshing: keys.read("solver.remeshing", solver.remeshing),
            redistribute_every: keys.read("solver.redistribute_every", redistribute_every),
            cutoff,
            drop_budget,
            stretching_form,
            relaxation,
            relax_every,
        })
    }
}

fn check_blobs(spec: &Spec, kernel: Smoothing) -> Result<(), Fault> {
    require(
        spec.dimensions() == 2,
        "solver.blobs",
        || "are for dimensions = 2; in 3-D the method `filaments` has one element for each vortex",
    )?;
    require(
        spec.subgrid() == Subgrid::default(),
        "turbulence",
        || "a subgrid model does not go with `solver.blobs`",
    )?;
    for (n, source) in spec.vorticity.iter().enumerate() {
        require(
            matches!(source, Source::Vortex(_)),
            &format!("vorticity.{n}.kind"),
            || "must be `vortex`, since `solver.blobs` makes one particle of each source",
        )?;
    }
    let Some((n, _)) = spec.shaped_blobs().next() else { return Ok(()) };
    let path = format!("vorticity.{n}.core.profile");
    require(
        kernel == Smoothing::Gaussian,
        &path,
        || "and `solver.kernel` both give a blob its shape; remove one",
    )?;
    require(spec.vorticity.len() <= MAX_SHAPED_BLOBS, &path, || {
        format!("must be `gaussian` where there are more than {MAX_SHAPED_BLOBS} blobs")
    })
}
