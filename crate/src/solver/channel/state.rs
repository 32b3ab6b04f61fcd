//! Builds a channel from a case or from a checkpoint, adds to it, and saves it.

use glam::DVec2;

use super::{
    Channel, Mean, Model, Transport,
    capacitance::Capacitance,
    flow::Flow,
    force::Arms,
    geometry::Geometry,
    nodes::Nodes,
    remeshed::Remeshed,
    walk::{Walk, Walker},
};
use crate::{
    case::{
        setup::Setup,
        spec::{DiffusionScheme, Spec},
        start::{GridStart, Remarks, buried},
    },
    error::{Fault, require},
    formats::{
        container::{
            self,
            CheckpointError::{self, Damaged},
            Reader, Writer,
        },
        text::byte_size,
    },
    solver::{
        AddVortexError, Built, Vortex,
        shared::{force::Force, start::TOO_STRONG, tracers::Tracers},
        vic::Footprint,
    },
};

/// The geometry, two flows and their mean, the particles with their grid, and a copy for output.
const BYTES_PER_NODE: f64 = 350.0;

/// A new walker's circulation unless the case says, as a part of the flow's speed times the spacing.
const WALKER_SHARE: f64 = 0.02;

/// Without the capacitance matrix.
pub(crate) fn footprint(spec: &Spec, start: &GridStart<2>) -> Footprint {
    let (spans, axes) = (spec.channel().unwrap_or_default(), spec.domain.axes());
    let nodes = [0, 1]
        .map(|a| ((spans[a][1] - spans[a][0]) / start.spacing[a]).round() + f64::from(!axes[a].periodic));
    Footprint::uncut(nodes.to_vec(), BYTES_PER_NODE * nodes[0] * nodes[1])
}

/// The solver at the start of a case, or as `saved`, with the warnings that setting up gave.
pub(crate) fn build(setup: &Setup, start: &GridStart<2>, memory: f64, saved: Option<Reader<'_>>) -> Built {
    let (spec, model) = (&setup.spec, Model::new(setup, start, memory)?);
    let (vorticity, warnings) = paint(&model.geometry, start)?;
    let Geometry { nodes, levels, areas, .. } = &model.geometry;
    // The walls share the circulation that balances the fluid's. A body starts without any.
    let total: f64 = vorticity.iter().zip(areas).map(|(omega, area)| omega * area).sum();
    let free = model.capacitance.slots.iter().enumerate().filter(|(_, slot)| slot.is_some());
    let circulations = free
        .map(|(group, _)| if group < levels.anchored { -total / levels.anchored as f64 } else { 0.0 })
        .collect();

    let transport = if spec.solver.diffusion == DiffusionScheme::RandomWalk {
        let (spacing, peak) =
            (nodes.spacing.max_element(), vorticity.iter().fold(0.0, |peak, omega| omega.abs().max(peak)));
        let speed = spec.driving_speed().max(4.0 * peak * spacing);
        let mut walk = Walk::new(
            &model.geometry,
            spec.solver.seed,
            spec.solver.max_circulation.unwrap_or(WALKER_SHARE * speed * spacing),
        );
        walk.walkers = walk.seed(&model.geometry, &vorticity, spec.cutoff() * peak);
        Transport::Walk(walk)
    } else {
        Transport::Remeshed(Box::new(Remeshed::new(
            &model,
            if spec.solver.remeshing == crate::case::spec::Remeshing::M4 {
                crate::case::settings::GridKernel::M4
            } else {
                crate::case::settings::GridKernel::M6
            },
        )))
    };

    let mut channel = Channel {
        model,
        transport,
        time: 0.0,
        steps: 0,
        flow: Flow::default(),
        trial: Flow::new(vorticity, circulations),
        speeds: [0.0; 2],
        force: Force::default(),
        mean: None,
        tracers: Tracers::of(spec),
    };
    let warnings = match saved {
        Some(reader) => channel.read_state(reader).map(|()| Vec::new())?,
        None => warnings,
    };
    require(channel.solve_trial(), "vorticity", || TOO_STRONG)?;
    channel.adopt_trial();
    Ok((Box::new(channel), Remarks { notes: Vec::new(), warnings }))
}

/// The case's vorticity in the interior, and the warnings about it.
fn paint(
    geometry @ Geometry { nodes, .. }: &Geometry,
    start: &GridStart<2>,
) -> Result<(Vec<f64>, Vec<String>), Fault> {
    let mut canvas = start.vorticity(&Default::default(), &start.grid())?;
    let [left, bottom] = [0, 1].map(|a| canvas.grid.axes[a].cells(nodes.origin[a]).round() as usize);
    let stated = |n: usize| {
        let [i, j] = nodes.place(n);
        canvas.values[(bottom + j) * canvas.grid.axes[0].len + left + i]
    };
    let vorticity = (0..nodes.count()).map(|n| geometry.interior[n] * stated(n)).collect();
    let kept: f64 = (0..nodes.count()).filter(|&n| geometry.is_fluid(n)).map(|n| stated(n).abs()).sum();
    let whole: f64 = canvas.values.iter().map(|omega| omega.abs()).sum();
    canvas.warnings.extend(buried(whole - kept, whole));
    Ok((vorticity, canvas.warnings))
}

impl Model {
    fn new(Setup { spec, viscosity, .. }: &Setup, start: &GridStart<2>, memory: f64) -> Result<Self, Fault> {
        let mut size = footprint(spec, start);
        let admit = |size: &Footprint| {
            size.check(memory)
                .map_err(|cause| Fault::new("solver.spacing", format!("{cause}; raise the spacing")))
        };
        admit(&size)?;
        // The sources are painted whole, to tell how much of them is lost beyond the walls.
        let painted = size_of::<f64>() as f64 * start.nodes().iter().product::<f64>();
        require(painted <= memory, "vorticity", || {
            format!(
                "reaches so far beyond the walls that sampling it needs {} of memory; check its position and size",
                byte_size(painted)
            )
        })?;
        let geometry = Geometry::new(
            spec,
            Nodes::new(spec, spec.channel().unwrap_or_default(), start.spacing),
            &start.walls.bodies,
        )?;
        let unknowns = Capacitance::unknowns(&geometry);
        size.bytes += (size_of::<f64>() * unknowns * unknowns) as f64;
        let path = if spec.solver.spacing.is_some() { "bodies" } else { "solver.spacing" };
        require(unknowns <= Capacitance::MAX_UNKNOWNS, path, || {
            format!(
                "the outlines pass {unknowns} nodes, which need {} of memory, and the limit is {}; raise the spacing",
                byte_size(size.bytes),
                Capacitance::MAX_UNKNOWNS
            )
        })?;
        admit(&size)?;
        Ok(Self {
            capacitance: Capacitance::new(&geometry).ok_or_else(|| {
                Fault::new("bodies", "leave gaps that the grid cannot resolve; lower solver.spacing")
            })?,
            arms: Arms::new(&geometry),
            obstacle_nodes: geometry.obstacle_nodes(),
            fluid_nodes: geometry.areas.iter().filter(|&&area| area > 0.0).count(),
            bends: vec![0.0; geometry.nodes.count()],
            geometry,
            is_smooth: spec.solver.diffusion == DiffusionScheme::Deterministic,
            viscosity: *viscosity,
            formula: spec.solver.wall_formula,
            strain_limit: spec.strain_limit(),
            average_from: spec.output.average_from.unwrap_or(f64::INFINITY),
            profiles: spec.output.profiles.clone(),
            bodies: start.walls.bodies.len(),
            reference: start.walls.reference,
        })
    }
}

impl Channel {
    /// Completes the trial flow from its vorticity, or from the walkers, and says whether it is finite.
    fn solve_trial(&mut self) -> bool {
        match &self.transport {
            Transport::Walk(walk) => walk.solve(&mut self.model, &walk.walkers, &mut self.trial),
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

    pub(super) fn paint_vortices(&mut self, vortices: &[Vortex]) -> Result<(), AddVortexError> {
        let (geometry, nodes) = (&self.model.geometry, &self.model.geometry.nodes);
        let mut added = vec![0.0; nodes.count()];
        for vortex in vortices {
            for (node, share) in vortex.on_lattice(nodes.origin.into(), nodes.spacing.into())? {
                let [i, j] = [0, 1].map(|a| if nodes.sides[a].is_periodic() { node[a].rem_euclid(nodes.size[a] as i64) } else { node[a] } as usize);
                if i < nodes.size[0] && j < nodes.size[1] {
                    added[nodes.index([i, j])] += share / nodes.cell_area();
                }
            }
        }
        self.trial.copy(&self.flow);
        self.trial.vorticity.iter_mut().zip(&added).for_each(|(omega, added)| *omega += added);
        if let Transport::Walk(walk) = &mut self.transport {
            let born =
                walk.seed(geometry, &added, 1e-3 * vortices.iter().map(Vortex::peak).fold(0.0, f64::max));
            walk.walkers.extend(born);
        }
        // The limits on a vortex keep it finite.
        self.solve_trial();
        self.adopt_trial();
        Ok(())
    }

    /// All else follows from these, bit for bit.
    pub(super) fn write_state(&self, checkpoint: &mut Writer<'_>) {
        let duration = self.mean.as_ref().map_or(0.0, |mean| mean.duration);
        checkpoint.array([self.time, self.steps as f64, self.force.mean.x, self.force.mean.y, duration]);
        checkpoint.array(self.flow.circulations.iter().copied());
        match &self.transport {
            Transport::Walk(walk) => checkpoint.array(
                walk.walkers
                    .iter()
                    .flat_map(|walker| [walker.position.x, walker.position.y, walker.circulation]),
            ),
            Transport::Remeshed(_) => checkpoint.array(self.flow.vorticity.iter().copied()),
        }
        checkpoint.array(self.tracers.positions().flatten());
        self.mean
            .iter()
            .flat_map(|mean| mean.flow.fields())
            .for_each(|field| checkpoint.array(field.iter().copied()));
        self.force.save_trend(checkpoint);
    }

    /// Into the trial flow.
    fn read_state(&mut self, mut reader: Reader<'_>) -> Result<(), CheckpointError> {
        let [time, steps, x, y, duration] = reader.numbers()?;
        (self.time, self.steps) = (time, container::steps(steps)?);
        let of_length =
            |values: Vec<f64>, len: usize| if values.len() == len { Ok(values) } else { Err(Damaged) };
        let count = self.model.geometry.nodes.count();
        self.trial.circulations = of_length(reader.array()?, self.model.capacitance.circulations())?;
        let walker = |&[x, y, circulation]: &[f64; 3]| Walker { position: DVec2::new(x, y), circulation };
        match &mut self.transport {
            Transport::Walk(walk) => {
                walk.walkers = reader.array()?.as_chunks().0.iter().map(walker).collect()
            }
            Transport::Remeshed(_) => self.trial.vorticity = of_length(reader.array()?, count)?,
        }
        self.tracers = Tracers::new(&reader.array()?);
        if duration > 0.0 {
            let mut flow = self.trial.clone();
            for field in flow.fields_mut() {
                *field = of_length(reader.array()?, field.len())?;
            }
            self.mean = Some(Mean { duration, flow });
        }
        self.force = Force::restore(DVec2::new(x, y).extend(0.0), self.steps > 0, &mut reader)?;
        Ok(())
    }
}
