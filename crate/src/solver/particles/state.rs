//! Builds the solver from a case or from a checkpoint, and saves it.

use std::ops::Range;

use glam::DVec3;

use super::{BYTES_PER_PARTICLE, Model, Particles, State, diffusion::Diffusion, redistribution::samples};
use crate::{
    case::{
        setup::Setup,
        spec::{Core, Relaxation, Source, Spec, padded},
        start::{GridStart, Remarks},
    },
    error::{Fault, require, require_memory},
    formats::{
        container::{self, CheckpointError::Damaged, Reader, Writer},
        text::{byte_size, rounded},
    },
    numerics::{
        grid::{
            Grid,
            lattice::{Lattice, Remeshing},
        },
        parallel::ranks::share,
        summation::{Particle, Plan, Smoothing},
    },
    solver::{
        Built, Resources, Saved, Solver, Vortex,
        bodies::{self, Bodies, Shedding},
        shared::{
            norms::Norms,
            start::{OPEN_LINES, TOO_STRONG, divergence_warning},
        },
        vic::Footprint,
    },
};

/// A lattice's spacing grows by at most one part in this from a cell to the next.
const MIN_STRETCH_CELLS: f64 = 10.0;

/// Parts of the enstrophy that are due to divergence: more than sampling makes, and more than a run can bear.
const SAMPLING_DIVERGENT: f64 = 1e-3;
const MAX_DIVERGENT: f64 = 0.002;

/// The least part of its box that the wake of bodies fills with particles.
const WAKE_FILLING: f64 = 0.2;

/// A blob that is not Gaussian has a table of its profile for each end of a step.
const BYTES_PER_PROFILE: f64 = 60_000.0;

/// The bytes of the grid that the sources are painted on and of the bodies, and those of a particle on each of its nodes.
pub(crate) fn memory_needed<const D: usize>(spec: &Spec, start: &GridStart<D>) -> [f64; 2] {
    if spec.solver.blobs {
        let tables = BYTES_PER_PROFILE * spec.shaped_blobs().count() as f64;
        return [0.0, BYTES_PER_PARTICLE * spec.vorticity.len() as f64 + tables];
    }
    let nodes: f64 = start.nodes().iter().product();
    let panels = bodies::memory_needed(&start.walls, D, start.spacing[0]);
    [(Grid::<D>::CURL * size_of::<f64>()) as f64 * nodes + panels, BYTES_PER_PARTICLE * nodes]
}

/// The solver at the start of a case, or as `saved`, with the warnings that setting up gave.
pub(crate) fn build<const D: usize>(
    setup: &Setup,
    start: &GridStart<D>,
    resources: &Resources,
    saved: Option<Saved<'_>>,
) -> Built {
    let (spec, [painted, held]) = (&setup.spec, memory_needed(&setup.spec, start));
    let (memory, ranks) = (resources.memory, &resources.ranks);
    let painted = painted / ranks.count() as f64;
    require(painted <= memory, "solver.spacing", || {
        format!(
            "sampling the vorticity needs {} of memory, but only {} is at hand; raise the spacing",
            byte_size(painted),
            byte_size(memory)
        )
    })?;
    if let Some(nodes) = start.wake_nodes(spec).filter(|_| saved.is_none()) {
        let bytes = WAKE_FILLING * BYTES_PER_PARTICLE * nodes.iter().product::<f64>() / ranks.count() as f64;
        Footprint::uncut(nodes.to_vec(), bytes).require(start, memory)?;
    }
    let model = Model::new(
        setup,
        lattice(spec, start)?,
        Bodies::new(setup, &start.walls, &start.grid().axes),
        resources,
    );
    if let Some(saved) = saved {
        return Ok(Particles::read_state(model, saved)?.boxed(Vec::new()));
    }
    if spec.solver.blobs {
        require_memory("vorticity", "the blobs need", held / ranks.count() as f64, memory)?;
        let blob = |source: &Source| {
            let Source::Vortex(vortex) = source else { return None };
            Some(model.blob(Vortex::new(vortex.position, vortex.circulation, vortex.core.radius)))
        };
        let particles = spec.vorticity.iter().filter(|_| ranks.is_first()).filter_map(blob).collect();
        return Particles::start(model, spec, (particles, 0.0), Vec::new());
    }
    let mut slab = start.grid();
    let (last, Range { start: low, end: high }) =
        (slab.axes[D - 1], share(slab.axes[D - 1].len, ranks.count(), ranks.rank()));
    slab.axes[D - 1] = last.part(last.first + low as i64..last.first + high as i64);
    let canvas = start.vorticity(ranks, &slab)?;
    let [peak] = ranks.max([samples(&canvas).map(|(_, strength)| strength.length()).fold(0.0, f64::max)
        / canvas.grid.cell_volume()]);
    require(peak.is_finite(), "vorticity", || TOO_STRONG)?;
    // The canvas lies on the nodes of a uniform lattice.
    let scheme = if model.lattice.stretch.is_some() { Remeshing::M6 } else { Remeshing::Lambda0 };
    let particles = model
        .spread(scheme, &mut samples(&canvas), peak, peak)
        .map_err(|cause| Fault::new("solver.spacing", cause))?;
    Particles::start(model, spec, particles, canvas.warnings)
}

fn lattice<const D: usize>(spec: &Spec, start: &GridStart<D>) -> Result<Lattice, Fault> {
    let (axes, stretched) = (start.grid().axes, spec.solver.stretched_lattice.as_ref());
    let (mut origin, spacing) = (DVec3::from(padded(&axes.map(|axis| axis.origin))), axes[0].spacing);
    if let Some(stretched) = stretched {
        require(stretched.length >= MIN_STRETCH_CELLS * spacing, "solver.stretched_lattice.length", || {
            format!(
                "must be at least {}, or the spacing grows by more than a tenth from a cell to the next",
                rounded(MIN_STRETCH_CELLS * spacing)
            )
        })?;
        for a in (0..D).filter(|&a| !axes[a].periodic) {
            origin[a] += ((stretched.center[a] - origin[a]) / spacing).round() * spacing;
        }
    }
    Ok(Lattice {
        dimensions: D,
        origin,
        spacing,
        period: axes[0].periodic.then_some(axes[0].len as i64),
        stretch: stretched.map(|stretched| stretched.length),
        overlap: spec.solver.overlap,
    })
}

impl Model {
    fn new(setup: &Setup, lattice: Lattice, bodies: Option<Bodies>, resources: &Resources) -> Self {
        let (spec, solver) = (&setup.spec, &setup.spec.solver);
        let kernel = spec.kernel();
        let profile = |(n, core): (usize, &Core)| core.radials().ok().map(|[swirl, _]| (n, swirl));
        Self {
            plan: Plan::new(setup.summation(kernel)),
            kernel,
            lattice,
            blobs: solver.blobs,
            profiles: spec.shaped_blobs().filter_map(profile).collect(),
            diffusion: Diffusion {
                viscosity: setup.viscosity,
                is_fourth_order: kernel == Smoothing::SuperGaussian,
                subgrid: spec.subgrid(),
            },
            freestream: spec.freestream().into(),
            sweep: if bodies.is_some() { spec.freestream().into() } else { DVec3::ZERO },
            stretching: solver.stretching_form,
            relaxation: if lattice.dimensions == 2 { Relaxation::None } else { solver.relaxation },
            relax_every: solver.relax_every,
            redistribute_every: spec.redistribute_every(),
            remeshing: solver.remeshing,
            cutoff: spec.cutoff(),
            drop_budget: solver.drop_budget.unwrap_or(spec.cutoff()),
            strain_limit: spec.strain_limit(),
            bodies,
            memory: resources.memory,
            ranks: resources.ranks.clone(),
        }
    }
}

impl Particles {
    fn start(
        model: Model,
        spec: &Spec,
        (particles, dropped): (Vec<Particle>, f64),
        mut warnings: Vec<String>,
    ) -> Built {
        let tracers =
            spec.tracers.iter().flat_map(|tracers| tracers.positions()).map(|point| padded(&point).into());
        let flow_of = |state| {
            let flow =
                model.flow(state).ok().filter(|flow| flow.norms.is_finite() && flow.strain.is_finite());
            flow.ok_or_else(|| Fault::new("vorticity", TOO_STRONG))
        };
        let mut flow =
            flow_of(State { particles, tracers: tracers.collect(), dropped, shedding: Shedding::default() })?;
        let divergent = flow.divergent;
        // Lines that are closed, or that run along the period, have no net vorticity across it.
        let across =
            DVec3::from(flow.norms.total) * DVec3::ONE.with_x(f64::from(model.lattice.period.is_none()));
        let [magnitude] =
            model.ranks.sum([flow.state.particles.iter().map(|particle| particle.strength.length()).sum()]);
        require(model.lattice.dimensions == 2 || across.length() <= 0.05 * magnitude, "vorticity", || {
            OPEN_LINES
        })?;
        // Each projection takes out only what the kernel resolves, and only where there are particles.
        for _ in 0..4 {
            if flow.divergent <= SAMPLING_DIVERGENT {
                break;
            }
            for (n, particle) in flow.state.particles.iter_mut().enumerate() {
                particle.strength += flow.induced.solenoidal_correction(n) * particle.volume;
            }
            flow = flow_of(flow.state)?;
        }
        require(flow.divergent <= MAX_DIVERGENT, "vorticity", || OPEN_LINES)?;
        warnings.extend(divergence_warning(divergent));
        if model.bodies.is_some() {
            warnings.extend(
                model.admit_to_walls(&mut flow.state.particles).map_err(|cause| Fault::new("", cause))?,
            );
            flow = flow_of(flow.state)?;
        }
        let effective_viscosity = model.diffusion.viscosity;
        Ok(Self { time: 0.0, steps: 0, initial: flow.norms, effective_viscosity, model, flow }
            .boxed(warnings))
    }

    fn boxed(self, warnings: Vec<String>) -> (Box<dyn Solver>, Remarks) {
        let notes = self.model.bodies.iter().flat_map(Bodies::notes).collect();
        (Box::new(self), Remarks { notes, warnings })
    }

    pub(super) fn write_piece(&self, piece: &mut Writer<'_>) {
        piece.array(self.flow.state.particles.iter().flat_map(Particle::numbers));
    }

    /// All else follows from these, bit for bit. Ranks give their counts in place of the particles, which are in their pieces.
    pub(super) fn write_state(&self, checkpoint: &mut Writer<'_>) {
        let State { tracers, dropped, shedding, .. } = &self.flow.state;
        checkpoint.array([self.time, self.steps as f64, self.effective_viscosity, *dropped]);
        checkpoint.array(self.initial.saved());
        if self.model.ranks.is_alone() {
            self.write_piece(checkpoint);
        } else {
            checkpoint.array(self.flow.counts.iter().map(|&count| count as f64));
        }
        checkpoint.array(tracers.iter().flat_map(DVec3::to_array));
        self.model.bodies.iter().for_each(|_| shedding.save(checkpoint));
    }

    fn read_state(model: Model, mut saved: Saved<'_>) -> Result<Self, Fault> {
        let mut read = || {
            let [time, steps, effective_viscosity, dropped] = saved.reader.numbers()?;
            let initial = Norms::restored(saved.reader.numbers()?);
            let (particles, reader) = (read_particles(&model, &mut saved)?, &mut saved.reader);
            let tracers =
                reader.array()?.as_chunks().0.iter().map(|&tracer| DVec3::from_array(tracer)).collect();
            let shedding =
                if model.bodies.is_some() { Shedding::restore(reader)? } else { Shedding::default() };
            Ok::<_, Fault>((
                [time, steps, effective_viscosity],
                initial,
                State { particles, tracers, dropped, shedding },
            ))
        };
        let ([time, steps, effective_viscosity], initial, state) = model.ranks.agree(read())?;
        if !model.ranks.any(!state.particles.is_empty()) {
            return Err(Damaged.into());
        }
        let flow = model.flow(state).map_err(|_| Damaged)?;
        Ok(Self { model, time, steps: container::steps(steps)?, flow, initial, effective_viscosity })
    }
}

/// This rank's share of the particles, from the checkpoint itself or from the pieces that hold it.
fn read_particles(model: &Model, saved: &mut Saved<'_>) -> Result<Vec<Particle>, Fault> {
    let (own, mut particles) =
        (|total: usize| share(total, model.ranks.count(), model.ranks.rank()), Vec::new());
    // Given the particles in the earlier pieces, and in all of them if there are several.
    let mut read = |reader: &mut Reader<'_>, before: usize, total: Option<usize>| {
        reader.runs(8, |[n, count], numbers: &[f64]| {
            if own(total.unwrap_or(count as usize)).contains(&(before + n as usize)) {
                particles.extend(numbers.first_chunk().map(Particle::from_numbers));
            }
        })
    };
    if let Some(open) = saved.pieces {
        let counts: Vec<_> =
            saved.reader.array::<f64>()?.into_iter().map(|count| count as u32 as usize).collect();
        let (total, mut before) = (counts.iter().sum(), 0);
        for (n, count) in counts.into_iter().enumerate() {
            let overlaps = before < own(total).end && own(total).start < before + count;
            if overlaps && read(&mut open(n)?, before, Some(total))? != count as u64 {
                return Err(Damaged.into());
            }
            before += count;
        }
    } else {
        read(&mut saved.reader, 0, None)?;
    }
    model.admit(BYTES_PER_PARTICLE * particles.len() as f64).map_err(|cause| Fault::new("", cause))?;
    let is_sound = |particle: &Particle| particle.core.is_normal() && particle.volume > 0.0;
    if particles.iter().all(is_sound) { Ok(particles) } else { Err(Damaged.into()) }
}
