//! Builds the solver from a case or from a checkpoint.

use super::{
    BYTES_PER_NODE, Filaments, Flow, Model, Tube, Unknowns,
    atmosphere::Atmosphere,
    redistribution::{MAX_SPACING_RATIO, evened},
    stability::Stability,
};
use crate::{
    case::{
        settings::FilamentSettings,
        setup::Setup,
        spec::{CoreLaw, Equation},
        start::{FilamentStart, InitialFilament, Remarks},
    },
    error::{Fault, require, require_memory},
    formats::{container::Reader, text::rounded},
    numerics::{ambient::Air, summation::FilamentPlan},
    solver::{Built, is_missing, view::Stop},
};

/// The solver at the start of a case, or as `saved`.
pub(crate) fn build(
    setup: &Setup,
    settings: &FilamentSettings,
    start: &FilamentStart,
    memory: f64,
    saved: Option<Reader<'_>>,
) -> Built {
    require_memory("solver.nodes", "need", BYTES_PER_NODE * start.nodes() as f64, memory)?;
    let initial = |p: usize| {
        initial_filament(&start.filaments[p], start.fineness[p], setup.spec.air, settings)
            .map_err(|fault| fault.under(format!("vorticity.{}", start.sources[p])))
    };
    let (tubes, unknowns): (Vec<_>, Vec<_>) =
        (0..start.filaments.len()).map(initial).collect::<Result<_, _>>()?;
    let (spec, ground) = (&setup.spec, setup.spec.domain.ground());
    // By multipoles, the smooth kernel of the `dispersive` equation takes further sums over each filament.
    let multipole_cost = if settings.equation == Equation::Dispersive { 2 } else { 1 };
    let model = Model {
        settings: *settings,
        tubes,
        plan: FilamentPlan::new(settings.summation, ground, multipole_cost),
        viscosity: if settings.core_law == CoreLaw::Inviscid { 0.0 } else { setup.viscosity },
        period: start.period.map(|[min, max]| max - min),
        ground,
        freestream: spec.freestream().into(),
        atmosphere: Atmosphere::new(spec, start)?,
        stop_distance: spec.time.stop_distance,
        fixed_dt: setup.fixed_dt(),
        modes: spec.output.modes.clone(),
        recording: start.recording.clone(),
    };
    if let Some(reader) = saved {
        return Ok((Box::new(Filaments::read_state(model, unknowns, reader)?), Remarks::default()));
    }
    let flow = model.solve(unknowns);
    let solver = Filaments::new(model, flow);
    solver.check_start(&start.sources)?;
    Ok((Box::new(solver), Remarks::default()))
}

/// Checks the nodes that the case gives a filament, and spaces them evenly if the settings call for that.
fn initial_filament(
    InitialFilament { curve, circulation, core }: &InitialFilament,
    fineness: f64,
    air: Air,
    &FilamentSettings { equation, derivatives, redistribute, .. }: &FilamentSettings,
) -> Result<(Tube, Unknowns), Fault> {
    let count = curve.nodes.len();
    let chords: Vec<_> = (0..count as isize).map(|n| curve.node(n).distance(curve.node(n + 1))).collect();
    let (shortest, longest) =
        chords.iter().fold((f64::INFINITY, 0.0), |(min, max), chord| (chord.min(min), chord.max(max)));
    let extent = curve.nodes.iter().map(|node| node.abs().max_element()).fold(0.0, f64::max);
    require(
        (1e-30..1e30).contains(&longest) && longest > 1e-9 * extent,
        "",
        || "has no length, or is too small for its distance from the origin; check its size and the units",
    )?;
    require(
        redistribute || shortest > 1e-3 * longest,
        "",
        || "has two nodes in one place; allow solver.redistribute",
    )?;
    let is_dispersive = equation == Equation::Dispersive;
    let is_uneven = (redistribute || is_dispersive) && longest > MAX_SPACING_RATIO * shortest;
    let mut curve = if is_uneven { curve.evened(count) } else { curve.clone() };
    if is_dispersive && longest > 1.0001 * shortest {
        curve = evened(&curve, count, equation);
    }
    let initial_length: f64 = derivatives.tangents(&curve).iter().map(|tangent| tangent.length()).sum();
    let tube = Tube {
        circulation: *circulation,
        core: core.clone(),
        initial_length,
        initial_spacing: initial_length / count as f64,
        fineness,
    };
    Ok((tube, Unknowns { curve, age: 0.0, air }))
}

impl Filaments {
    pub(super) fn new(model: Model, flow: Flow) -> Self {
        Self { stability: Stability::new(&model, &flow), model, flow, time: 0.0, steps: 0, previous: None }
    }

    /// Refuses filaments that already touch, or that overflow. `sources` gives the index in the case of each.
    fn check_start(&self, sources: &[usize]) -> Result<(), Fault> {
        let (separation, approach) = (&self.stability.separation, self.stability.separation.tightest);
        let ([p, q], distance) = (approach.filaments, rounded(approach.distance));
        require(
            approach.gap > 1e-6 && separation.stop() != Some(Stop::Meeting),
            &format!("vorticity.{}", sources[q]),
            || match (approach.with_ground, p == q) {
                (true, _) => format!("filament {q} is in or under the ground"),
                (_, true) => format!(
                    "filament {q} crosses itself, or is too thick for its size: two parts are {distance} apart"
                ),
                _ => format!(
                    "filaments {p} and {q} coincide or cross: their centrelines are {distance} apart, well within their cores"
                ),
            },
        )?;
        require(separation.stop().is_none(), "time.stop_distance", || {
            format!(
                "is reached at the start, where the filaments are {} apart",
                rounded(separation.least_distance)
            )
        })?;
        require(
            self.flow.is_finite()
                && self.column_values().iter().all(|&value| value.is_finite() || is_missing(value)),
            "vorticity",
            || "is beyond the range of the arithmetic; choose other units",
        )
    }
}
