//! The centreline and the core of each kind of source that is a filament.

mod ezvortex;
mod lines;
mod nodes;
mod parametric;
mod ring;

use glam::DVec3;

use crate::{
    case::{
        spec::{Core, CoreLaw, Method, Source, Spec},
        start::Context,
    },
    error::{Fault, require},
    numerics::filament::{
        curve::Curve,
        vortex_core::{self, Radial},
    },
};

pub(crate) const DEFAULT_NODES: f64 = 128.0;

/// The `dispersive` equation is exact for small waves and adds nodes as it needs them, so it starts with fewer.
const DISPERSIVE_NODES: f64 = 96.0;

/// The turn from node to node, in radians, that the default number of nodes aims at.
const DEFAULT_TURN: f64 = 0.08;
/// Sharp bends multiply the default number of nodes by at most this.
const MAX_REFINEMENT: f64 = 4.0;

/// The nodes in a wavelength by default, and the fewest that are accepted.
pub(super) const NODES_PER_WAVE: f64 = 32.0;
pub(super) const MIN_NODES_PER_WAVE: f64 = 6.0;

pub(crate) const MIN_NODES: u64 = 12;
pub(crate) const MAX_NODES: u64 = 100_000;
const MAX_FILAMENTS: usize = 500;

/// A filament at time 0.
#[derive(Clone)]
pub(crate) struct InitialFilament {
    pub curve: Curve,
    pub circulation: f64,
    pub core: vortex_core::Core,
}

/// A source's filaments, in a domain with this period along x.
pub(crate) fn filaments_of(
    source: &Source,
    context: &Context<'_>,
    period: Option<[f64; 2]>,
) -> Result<Vec<InitialFilament>, Fault> {
    let spec = context.spec;
    let filament = |curve: Curve, circulation: f64, core: &Core, axial_flux: f64| {
        Ok(vec![InitialFilament { curve, circulation, core: core_of(spec, circulation, core, axial_flux)? }])
    };
    match source {
        Source::Vortex(vortex) => filament(
            lines::wavy(vortex, context, period)?,
            vortex.circulation,
            &vortex.core,
            vortex.axial_flux,
        ),
        Source::Helix(helix) => {
            filament(helix.curve(context, period)?, helix.circulation, &helix.core, helix.axial_flux)
        }
        Source::Ring(ring) => filament(ring.curve(context)?, ring.circulation, &ring.core, ring.axial_flux),
        Source::Curve(curve) => {
            filament(curve.curve(context, period)?, curve.circulation, &curve.core, curve.axial_flux)
        }
        Source::Nodes(nodes) => {
            filament(nodes.curve(context, period)?, nodes.circulation, &nodes.core, nodes.axial_flux)
        }
        Source::Ezvortex(file) => file.filaments(context, period),
        _ => Err(Fault::new("kind", "is a field, not a filament; the method `vic` runs it")),
    }
}

pub(crate) fn check_limits(filaments: usize, nodes: u64) -> Result<(), Fault> {
    require(filaments <= MAX_FILAMENTS && nodes <= MAX_NODES, "", || {
        format!("the limits are {MAX_FILAMENTS} filaments and {MAX_NODES} nodes in all")
    })
}

/// The core of a vortex line. Only a filament needs it to be slender.
fn core_of(spec: &Spec, circulation: f64, core: &Core, axial_flux: f64) -> Result<vortex_core::Core, Fault> {
    if spec.method() == Method::Filaments {
        return slender_core(spec, circulation, core, axial_flux);
    }
    core.radials().map(|[swirl, jet]| vortex_core::Core::new(core.radius, swirl, axial_flux, &jet))
}

pub(crate) fn slender_core(
    spec: &Spec,
    circulation: f64,
    core: &Core,
    axial_flux: f64,
) -> Result<vortex_core::Core, Fault> {
    require(circulation != 0.0, "circulation", || "must not be 0 for a filament")?;
    let radials = core.radials()?;
    let [swirl, jet] =
        if spec.solver.core == CoreLaw::Similar { [Radial::Gaussian, Radial::Gaussian] } else { radials };
    let slender = vortex_core::Core::new(core.radius, swirl, axial_flux, &jet);
    require(
        slender.after(circulation, 1.0, 0.0).cw > -20.0,
        "axial_flux",
        || "is far too strong for a slender vortex: flux / (circulation × radius) should be about 1 or less",
    )?;
    Ok(slender)
}

/// Samples a curve that makes `waves` waves: with the case's number of nodes, or else with enough for its bends.
fn sample(
    context: &Context<'_>,
    waves: f64,
    period: f64,
    mut point: impl FnMut(f64) -> DVec3,
) -> Result<Curve, Fault> {
    let spec = context.spec;
    let least = if spec.is_dispersive() && !spec.has_noise() { DISPERSIVE_NODES } else { DEFAULT_NODES };
    let nodes = context.nodes.map_or(least.max(NODES_PER_WAVE * waves), |nodes| nodes as f64);
    require(nodes >= MIN_NODES_PER_WAVE * waves && nodes <= MAX_NODES as f64, "", || {
        format!(
            "has {waves} waves, which need from {} to {MAX_NODES} nodes; set solver.nodes",
            MIN_NODES_PER_WAVE * waves
        )
    })?;
    let curve = Curve::sample(nodes as usize, period, &mut point);
    let finer = (curve.sharpest_turn() / DEFAULT_TURN).min(MAX_REFINEMENT);
    let is_coarse = context.nodes.is_none() && finer > 1.0;
    Ok(if is_coarse {
        Curve::sample(((nodes * finer) as usize).next_multiple_of(32), period, point)
    } else {
        curve
    })
}

/// The ends of the period, which a filament along x needs.
pub(crate) fn periodic(period: Option<[f64; 2]>) -> Result<[f64; 2], Fault> {
    period
        .ok_or_else(|| Fault::new("", "runs along x, so it needs `domain.x = { min, max, periodic = true }`"))
}

/// How many times a wavelength fits into the period. A wavelength that fits to a few digits is taken to fit exactly.
pub(crate) fn waves_in(period: f64, wavelength: f64, path: &str) -> Result<f64, Fault> {
    let waves = period / wavelength;
    require((waves / waves.round() - 1.0).abs() < 2e-3, path, || {
        format!("must fit a whole number of times into the period of domain.x, {period}, but is {wavelength}")
    })?;
    Ok(waves.round())
}
