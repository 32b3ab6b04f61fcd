//! Builds the solver from a case or from a checkpoint, and saves it.

use glam::DVec3;

use super::{
    BYTES_PER_NODE, Filaments, Flow, Model, Rate, Tube, Unknowns,
    health::Health,
    upkeep::{UNEVEN, evened},
};
use crate::{
    case::{
        setup::Setup,
        spec::{CoreLaw, Derivatives, Equation, Scheme},
        start::{FilamentStart, MAX_NODES, MIN_NODES, Remarks, Strand},
    },
    error::{Fault, require},
    formats::{
        container::{
            self,
            CheckpointError::{self, Damaged},
            Reader, Writer,
        },
        text::{byte_size, rounded},
    },
    numerics::{
        filament::curve::Curve,
        summation::{FilamentPlan, Smoothing},
    },
    solver::{Built, is_missing, view::Stop},
};

/// The solver at the start of a case, or as `saved`.
pub(crate) fn build(setup: &Setup, start: &FilamentStart, memory: f64, saved: Option<Reader<'_>>) -> Built {
    let needed = BYTES_PER_NODE * start.nodes() as f64;
    require(needed <= memory, "solver.nodes", || {
        format!("need {} of memory, but only {} is at hand", byte_size(needed), byte_size(memory))
    })?;
    let (spec, solver) = (&setup.spec, &setup.spec.solver);
    // A replay keeps the recorded nodes, so it takes the long-wave form of the default equation.
    let is_replayed = solver.equation == Equation::Dispersive && !spec.is_dispersive();
    let equation = if is_replayed { Equation::Desingularized } else { solver.equation };
    let regularized = equation == Equation::Regularized;
    let derivatives = spec.derivatives();
    let redistribute = solver.redistribute && solver.scheme != Scheme::Replay;
    let prepare = |p: usize| {
        prepare(&start.strands[p], start.fineness[p], equation, derivatives, redistribute)
            .map_err(|fault| fault.under(format!("vorticity.{}", start.sources[p])))
    };
    let (tubes, unknowns): (Vec<_>, Vec<_>) =
        (0..start.strands.len()).map(prepare).collect::<Result<_, _>>()?;
    let model = Model {
        tubes,
        equation,
        smoothing: spec.smoothing(),
        plan: FilamentPlan::new(
            setup.summation(if regularized {
                solver.kernel.unwrap_or(Smoothing::LowOrder)
            } else {
                Smoothing::Singular
            }),
            spec.domain.ground(),
            if equation == Equation::Dispersive { 2 } else { 1 },
        ),
        derivatives,
        stretching: spec.stretching(),
        viscosity: if solver.core == CoreLaw::Inviscid { 0.0 } else { setup.viscosity },
        period: start.period.map(|[min, max]| max - min),
        ground: spec.domain.ground(),
        freestream: spec.freestream().into(),
        scheme: solver.scheme,
        in_place: solver.in_place,
        strain_limit: spec.strain_limit(),
        stop_distance: spec.time.stop_distance,
        redistribute,
        refine: solver.nodes.is_none() || equation == Equation::Dispersive,
        filter: solver.filter,
        step: setup.step(),
        modes: spec.output.modes.clone(),
        recording: start.recording.clone(),
    };
    if let Some(reader) = saved {
        return Ok((Box::new(Filaments::read_state(model, unknowns, reader)?), Remarks::default()));
    }
    let flow = model.flow(unknowns);
    let solver = Filaments::new(model, flow);
    solver.check_start(&start.sources)?;
    Ok((Box::new(solver), Remarks::default()))
}

fn prepare(
    Strand { curve, circulation, core }: &Strand,
    fineness: f64,
    equation: Equation,
    derivatives: Derivatives,
    redistribute: bool,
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
    let is_uneven = (redistribute || is_dispersive) && longest > UNEVEN * shortest;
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
    Ok((tube, Unknowns { curve, age: 0.0 }))
}

impl Filaments {
    fn new(model: Model, flow: Flow) -> Self {
        Self { health: Health::new(&model, &flow), model, flow, time: 0.0, steps: 0, previous: None }
    }

    fn check_start(&self, sources: &[usize]) -> Result<(), Fault> {
        let (contact, approach) = (&self.health.contact, self.health.contact.tightest);
        let ([p, q], distance) = (approach.filaments, rounded(approach.distance));
        require(
            approach.gap > 1e-6 && contact.stop() != Some(Stop::Meeting),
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
        require(contact.stop().is_none(), "time.stop_distance", || {
            format!(
                "is reached at the start, where the filaments are {} apart",
                rounded(contact.least_distance)
            )
        })?;
        require(
            self.flow.is_finite()
                && self.measure().iter().all(|&value| value.is_finite() || is_missing(value)),
            "vorticity",
            || "is beyond the range of the arithmetic; choose other units",
        )
    }

    pub(super) fn write_state(&self, checkpoint: &mut Writer<'_>) {
        checkpoint.array([self.time, self.steps as f64, self.previous.as_ref().map_or(0.0, |(dt, _)| *dt)]);
        let mut write = |first: f64, vectors: &[DVec3]| {
            checkpoint.array([first].into_iter().chain(vectors.iter().flat_map(DVec3::to_array)))
        };
        self.flow.unknowns.iter().for_each(|unknowns| write(unknowns.age, &unknowns.curve.nodes));
        self.previous
            .iter()
            .flat_map(|(_, rates)| rates)
            .for_each(|rate| write(rate.stretch, &rate.velocities));
    }

    /// `initial` gives the number of filaments and their periods.
    fn read_state(
        model: Model,
        initial: Vec<Unknowns>,
        mut reader: Reader<'_>,
    ) -> Result<Self, CheckpointError> {
        let [time, steps, earlier_dt]: [f64; 3] = reader.numbers()?;
        let mut read = || {
            let values: Vec<f64> = reader.array()?;
            let (first, rest) = values
                .split_first()
                .filter(|(_, rest)| (3 * MIN_NODES..=3 * MAX_NODES).contains(&(rest.len() as u64)))
                .ok_or(Damaged)?;
            Ok::<_, CheckpointError>((
                *first,
                rest.as_chunks().0.iter().map(|vector| DVec3::from(*vector)).collect::<Vec<_>>(),
            ))
        };
        let unknowns = initial.iter().map(|initial| {
            read().map(|(age, nodes)| Unknowns { curve: Curve { nodes, period: initial.curve.period }, age })
        });
        let flow = model.flow(unknowns.collect::<Result<_, _>>()?);
        if !flow.is_finite() {
            return Err(Damaged);
        }
        let mut solver = Self::new(model, flow);
        (solver.time, solver.steps) = (time, container::steps(steps)?);
        if earlier_dt > 0.0 {
            let rate = |now: &Rate| match read()? {
                (stretch, velocities) if velocities.len() == now.velocities.len() => {
                    Ok(Rate { velocities, stretch, slide: 0.0 })
                }
                _ => Err(Damaged),
            };
            solver.previous =
                Some((earlier_dt, solver.flow.rates.iter().map(rate).collect::<Result<_, _>>()?));
        }
        Ok(solver)
    }
}
