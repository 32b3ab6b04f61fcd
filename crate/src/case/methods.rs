//! What each method can run, and which can where it cannot.

use super::spec::{AXIS_NAMES, Boundaries, Method, Remeshing, Source, Spec, Subgrid};
use crate::{
    error::{Fault, require},
    numerics::summation::Blob,
};

/// Blobs that are not Gaussian are summed pair by pair.
const MAX_SHAPED_BLOBS: usize = 2000;

pub(super) fn check(spec: &Spec) -> Result<(), Fault> {
    match spec.method() {
        Method::Vic => field(spec).and_then(|()| grid(spec)),
        Method::Particles => field(spec).and_then(|()| particles(spec)),
        Method::Filaments => filaments(spec),
    }
}

fn grid(spec: &Spec) -> Result<(), Fault> {
    let solver = &spec.solver;
    for (path, scheme) in
        [("solver.remeshing", Some(solver.remeshing)), ("solver.interpolation", solver.interpolation)]
    {
        require(
            matches!(scheme, None | Some(Remeshing::M4 | Remeshing::M6)),
            path,
            || "a grid takes `m4` or `m6`; the method `particles` takes the others",
        )?;
    }
    require(
        spec.subgrid().tensor_diffusivity == 0.0,
        "turbulence",
        || "the tensor-diffusivity model needs the method `particles`",
    )?;
    require((1..=64).contains(&solver.subdomains), "solver.subdomains", || "must be from 1 to 64")?;
    if solver.poisson == Boundaries::Multipole {
        return multipole_sum(spec, "`solver.poisson = \"padding\"`");
    }
    require(solver.subdomains == 1, "solver.subdomains", || "need `solver.poisson = \"multipole\"`")
}

fn particles(spec: &Spec) -> Result<(), Fault> {
    let solver = &spec.solver;
    multipole_sum(spec, "the method `vic`")?;
    require((0.7..=4.0).contains(&solver.overlap), "solver.overlap", || "must be from 0.7 to 4")?;
    require(
        solver.drop_budget.is_none_or(|budget| (0.0..=0.1).contains(&budget)),
        "solver.drop_budget",
        || "must be from 0 to 0.1",
    )?;
    if solver.blobs {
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
        if let Some((n, _)) = spec.shaped_blobs().next() {
            let path = format!("vorticity.{n}.core.profile");
            require(
                spec.kernel() == Blob::Gaussian,
                &path,
                || "and `solver.kernel` both give a blob its shape; remove one",
            )?;
            require(spec.vorticity.len() <= MAX_SHAPED_BLOBS, &path, || {
                format!("must be `gaussian` where there are more than {MAX_SHAPED_BLOBS} blobs")
            })?;
        }
    }
    Ok(())
}

/// `other` is what can run any periodic axis.
fn multipole_sum(spec: &Spec, other: &str) -> Result<(), Fault> {
    for (path, axis) in [("domain.y", spec.domain.y), ("domain.z", spec.domain.z)] {
        require(axis.is_none_or(|axis| !axis.periodic), path, || {
            format!("the multipole sum can be periodic along x only; {other} takes any axis")
        })?;
    }
    Ok(())
}

/// What both methods that resolve the vorticity need.
fn field(spec: &Spec) -> Result<(), Fault> {
    require(spec.output.ezvortex.is_none(), "output.ezvortex", || "is for `filaments`, with dimensions = 3")?;
    require(
        spec.disturbance.is_none() || spec.vorticity.iter().any(Source::is_filament),
        "disturbance",
        || "displaces vortices, rings and curves, and there are none; add a source of kind `noise` instead",
    )?;
    let three_dimensional = [
        ("domain.z", spec.domain.z.is_some()),
        ("disturbance", spec.disturbance.is_some()),
        ("time.stop_distance", spec.time.stop_distance.is_some()),
    ];
    three_dimensional.into_iter().try_for_each(|(path, given)| {
        require(!given || spec.dimensions() == 3, path, || "needs dimensions = 3")
    })
}

fn filaments(spec: &Spec) -> Result<(), Fault> {
    let Spec { domain, solver, .. } = spec;
    for (path, axis) in [("domain.y", domain.y), ("domain.z", domain.z)] {
        require(
            axis.is_none_or(|axis| !axis.periodic),
            path,
            || "filaments can be periodic along x only; the method `vic` takes any axis",
        )?;
    }
    for (axis, name) in domain.axes().iter().zip(AXIS_NAMES).filter(|(axis, _)| !axis.periodic) {
        require(
            axis.max.is_none() && axis.min.is_some() == axis.low.is_some(),
            &format!("domain.{name}"),
            || {
                "does not bound filaments, which move in open space. They take only a period, `domain.x = { min, max, periodic = true }`, \
             and a ground, `domain.z = { min, low = \"slip\" }`; remove the rest"
            },
        )?;
    }
    require(
        spec.subgrid() == Subgrid::default(),
        "turbulence",
        || "a subgrid model needs the method `vic` or `particles`",
    )?;
    require(
        solver.kernel != Some(Blob::SuperGaussian),
        "solver.kernel",
        || "`super_gaussian` needs the method `particles`",
    )?;
    let counts = solver.filter.iter().flat_map(|filter| [filter.order, filter.passes, filter.every]);
    require(
        counts.into_iter().all(|count| (1..=10_000).contains(&count)),
        "solver.filter",
        || "its numbers must be from 1 to 10000",
    )
}
