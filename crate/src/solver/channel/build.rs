//! Builds a channel from a case, and adds vortices to it.

use super::{
    Channel, Model, Transport,
    buoyancy::initial_buoyancy,
    capacitance::Capacitance,
    flow::{FastestRates, Flow},
    force::MomentArms,
    geometry::Geometry,
    nodes::Nodes,
    random_walk::RandomWalk,
    remeshed::Remeshed,
};
use crate::{
    case::{
        settings::{ChannelDiffusion, ChannelSettings},
        setup::Setup,
        spec::Spec,
        start::{GridStart, Remarks, buried_warning},
    },
    error::{Fault, MemoryShortage, require},
    formats::{container::Reader, text::byte_size},
    solver::{
        AddVortexError, Built, Vortex,
        shared::{
            force::Force,
            own_forces::{ForceSplit, OwnForces},
            start::TOO_STRONG,
            tracers::Tracers,
        },
        vic::Footprint,
    },
};

/// This counts the geometry, two flows and their mean, the particles with their grid, and a copy for output.
const BYTES_PER_NODE: f64 = 350.0;

/// Buoyancy has particles of its own, with their grid.
const BUOYANCY_BYTES_PER_NODE: f64 = 350.0;

/// The default circulation of a new walker, as a fraction of the flow's speed times the spacing.
const WALKER_CIRCULATION: f64 = 0.02;

/// The size of a channel's grid, without the capacitance matrix.
pub(crate) fn footprint(spec: &Spec, start: &GridStart<2>) -> Footprint {
    let (spans, axes) = (spec.channel().unwrap_or_default(), spec.domain.axes());
    let nodes = [0, 1]
        .map(|a| ((spans[a][1] - spans[a][0]) / start.spacing[a]).round() + f64::from(!axes[a].periodic));
    let bytes = BYTES_PER_NODE + if spec.carries_buoyancy() { BUOYANCY_BYTES_PER_NODE } else { 0.0 };
    Footprint::uncut(nodes.to_vec(), bytes * nodes[0] * nodes[1])
}

/// The solver at the start of a case, or as it was `saved`.
pub(crate) fn build(
    setup: &Setup,
    settings: &ChannelSettings,
    start: &GridStart<2>,
    memory: f64,
    saved: Option<Reader<'_>>,
) -> Built {
    let (spec, model) = (&setup.spec, Model::new(setup, settings, start, memory)?);
    let (vorticity, warnings) = initial_vorticity(&model.geometry, start)?;
    let circulations = model.initial_circulations(&vorticity);
    let mut flow = Flow::new(vorticity, circulations);
    if let Some(initial) = start.buoyancy() {
        flow.buoyancy = initial_buoyancy(&model.geometry.nodes, initial)?;
    }
    let transport = match settings.diffusion {
        ChannelDiffusion::Deterministic { remeshing } => {
            Transport::Remeshed(Box::new(Remeshed::new(&model, remeshing)))
        }
        ChannelDiffusion::RandomWalk { seed, max_circulation, cutoff } => {
            let (spacing, peak) = (model.geometry.nodes.spacing.max_element(), flow.peak_vorticity());
            let speed = spec.driving_speed().max(4.0 * peak * spacing);
            let max_circulation = max_circulation.unwrap_or(WALKER_CIRCULATION * speed * spacing);
            let mut walk = RandomWalk::new(&model.geometry, seed, max_circulation);
            walk.walkers = walk.particles_for(&model.geometry, &flow.vorticity, cutoff * peak);
            Transport::RandomWalk(walk)
        }
    };
    let mut channel = Channel {
        model,
        transport,
        time: 0.0,
        steps: 0,
        flow: Flow::default(),
        trial: flow,
        fastest: FastestRates::default(),
        buoyancy: None,
        force: Force::default(),
        own_forces: OwnForces::default(),
        mean: None,
        tracers: Tracers::of(spec),
    };
    let warnings = match saved {
        Some(reader) => channel.read_state(reader).map(|()| Vec::new())?,
        None => warnings,
    };
    require(channel.solve_trial(), "vorticity", || TOO_STRONG)?;
    channel.accept_trial();
    require(channel.buoyancy.is_none_or(|norms| norms.integrals[1].is_finite()), "buoyancy", || TOO_STRONG)?;
    Ok((Box::new(channel), Remarks { notes: Vec::new(), warnings }))
}

/// The case's vorticity in the interior, and the warnings about it.
fn initial_vorticity(
    geometry @ Geometry { nodes, .. }: &Geometry,
    start: &GridStart<2>,
) -> Result<(Vec<f64>, Vec<String>), Fault> {
    let mut canvas = start.vorticity(&Default::default(), &start.grid())?;
    let [left, bottom] = [0, 1].map(|a| canvas.grid.axes[a].cells(nodes.origin[a]).round() as usize);
    let stated = |n: usize| {
        let [i, j] = nodes.indices(n);
        canvas.values[(bottom + j) * canvas.grid.axes[0].len + left + i]
    };
    let vorticity = (0..nodes.count()).map(|n| geometry.interior[n] * stated(n)).collect();
    let kept: f64 = (0..nodes.count()).filter(|&n| geometry.is_fluid(n)).map(|n| stated(n).abs()).sum();
    let whole: f64 = canvas.values.iter().map(|omega| omega.abs()).sum();
    canvas.warnings.extend(buried_warning(whole - kept, whole));
    Ok((vorticity, canvas.warnings))
}

impl Model {
    fn new(
        Setup { spec, viscosity, .. }: &Setup,
        settings: &ChannelSettings,
        start: &GridStart<2>,
        memory: f64,
    ) -> Result<Self, Fault> {
        let mut size = footprint(spec, start);
        let check_size = |size: &Footprint| {
            size.check(memory).map_err(|cause| start.spacing_fault(format!("{cause}; raise the spacing")))
        };
        check_size(&size)?;
        // The sources are sampled whole, to tell how much of them is lost beyond the walls.
        let sampled = size_of::<f64>() as f64 * start.nodes().iter().product::<f64>();
        MemoryShortage::check(sampled, memory).map_err(|shortage| {
            let cause = format!("reaches so far beyond the walls that sampling it needs {shortage}; check its position and size");
            Fault::new("vorticity", cause)
        })?;
        let geometry = Geometry::new(
            spec,
            Nodes::new(spec, spec.channel().unwrap_or_default(), start.spacing),
            &start.walls.bodies,
        )?;
        let unknowns = Capacitance::unknowns(&geometry);
        size.bytes += (size_of::<f64>() * unknowns * unknowns) as f64;
        if unknowns > Capacitance::MAX_UNKNOWNS {
            let cause = format!(
                "the outlines pass {unknowns} nodes, which need {} of memory, and the limit is {}; raise the spacing",
                byte_size(size.bytes),
                Capacitance::MAX_UNKNOWNS
            );
            return Err(if start.has_default_spacing {
                start.spacing_fault(cause)
            } else {
                Fault::new("bodies", cause)
            });
        }
        check_size(&size)?;
        let arms = MomentArms::new(&geometry);
        let split = ForceSplit::new(&start.walls, &mut arms.places(&geometry));
        Ok(Self {
            capacitance: Capacitance::new(&geometry).ok_or_else(|| {
                Fault::new("bodies", "leave gaps that the grid cannot resolve; lower solver.spacing")
            })?,
            arms,
            split,
            obstacle_nodes: geometry.obstacle_nodes(),
            fluid_nodes: geometry.areas.iter().filter(|&&area| area > 0.0).count(),
            scratch: vec![0.0; geometry.nodes.count()],
            geometry,
            is_smooth: matches!(settings.diffusion, ChannelDiffusion::Deterministic { .. }),
            viscosity: *viscosity,
            stratification: spec
                .carries_buoyancy()
                .then(|| [spec.buoyancy_frequency(), spec.diffusivity(*viscosity)]),
            formula: settings.wall_formula,
            strain_limit: settings.strain_limit,
            average_from: spec.output.average_from.unwrap_or(f64::INFINITY),
            profiles: spec.output.profiles.clone(),
            body_count: start.walls.bodies.len(),
            reference: start.walls.reference,
            stream_direction: start.walls.stream(),
        })
    }

    /// The walls of the rectangle share the circulation that balances the fluid's. A free body starts without any.
    fn initial_circulations(&self, vorticity: &[f64]) -> Vec<f64> {
        let Geometry { boundary_stream, areas, .. } = &self.geometry;
        let total: f64 = vorticity.iter().zip(areas).map(|(omega, area)| omega * area).sum();
        let free =
            self.capacitance.circulation_indices.iter().enumerate().filter(|(_, index)| index.is_some());
        free.map(|(group, _)| {
            if group < boundary_stream.groups_on_faces {
                -total / boundary_stream.groups_on_faces as f64
            } else {
                0.0
            }
        })
        .collect()
    }
}

impl Channel {
    /// Completes the trial flow from its vorticity, or from the walkers, and says whether it is finite.
    fn solve_trial(&mut self) -> bool {
        match &self.transport {
            Transport::RandomWalk(walk) => RandomWalk::solve(&mut self.model, &walk.walkers, &mut self.trial),
            Transport::Remeshed(_) => self.model.solve(&mut self.trial),
        }
        self.trial
            .vorticity
            .iter()
            .chain(&self.trial.stream)
            .map(|value| value * value)
            .sum::<f64>()
            .is_finite()
    }

    pub(super) fn superpose(&mut self, vortices: &[Vortex]) -> Result<(), AddVortexError> {
        let (geometry, nodes) = (&self.model.geometry, &self.model.geometry.nodes);
        let mut added = vec![0.0; nodes.count()];
        for vortex in vortices {
            for (node, circulation) in vortex.on_lattice(nodes.origin.into(), nodes.spacing.into())? {
                let wrapped = |a: usize| {
                    if nodes.sides[a].is_periodic() {
                        node[a].rem_euclid(nodes.size[a] as i64)
                    } else {
                        node[a]
                    }
                };
                // A negative index becomes too large, and is left out with those beyond the far end.
                let [i, j] = [0, 1].map(|a| wrapped(a) as usize);
                if i < nodes.size[0] && j < nodes.size[1] {
                    added[nodes.index([i, j])] += circulation / nodes.cell_area();
                }
            }
        }
        self.trial.copy_from(&self.flow);
        self.trial.vorticity.iter_mut().zip(&added).for_each(|(omega, added)| *omega += added);
        if let Transport::RandomWalk(walk) = &mut self.transport {
            let created = walk.particles_for(
                geometry,
                &added,
                1e-3 * vortices.iter().map(Vortex::peak).fold(0.0, f64::max),
            );
            walk.walkers.extend(created);
        }
        // The limits on a vortex's numbers keep the flow finite.
        self.solve_trial();
        self.accept_trial();
        Ok(())
    }
}
