//! Builds the solver from a case or from a checkpoint.

use std::ops::Range;

use glam::DVec3;

use super::{
    BYTES_PER_PARTICLE, Ground, Model, Particles, State,
    diffusion::Diffusion,
    flow::Flow,
    redistribution::{Peaks, samples},
};
use crate::{
    case::{
        settings::{Elements, LatticeSettings, ParticleSettings},
        setup::Setup,
        spec::{Boundary, Core, Source, Spec, padded},
        start::{GridStart, Remarks},
    },
    error::{Fault, MemoryShortage, require, require_memory},
    formats::text::rounded,
    numerics::{
        grid::{
            Grid,
            lattice::{Lattice, Remeshing},
        },
        parallel::ranks::{Ranks, share},
        summation::{Particle, Plan, Smoothing},
    },
    solver::{
        Built, Resources, Saved, Solver, Vortex,
        panels::{self, Bodies, STARTING_ROUNDS, Shedding},
        shared::start::{OPEN_LINES, TOO_STRONG, divergence_warning},
        vic::Footprint,
    },
};

/// A stretched lattice's length scale must be at least this many cells, so that its spacing grows slowly.
const MIN_STRETCH_CELLS: f64 = 10.0;

/// Sampling alone puts up to this fraction of the enstrophy into divergence. More than that is projected out.
const SAMPLING_DIVERGENCE: f64 = 1e-3;

/// A start is refused if more than this fraction of the enstrophy is still due to divergence after the projections.
const MAX_DIVERGENCE: f64 = 0.002;

/// The wake of bodies fills at least this fraction of its bounding box with particles.
pub(crate) const WAKE_FILLING: f64 = 0.2;

/// The memory for a blob that is not Gaussian, which has a table of its profile at each end of a step.
const BYTES_PER_PROFILE: f64 = 60_000.0;

/// The bytes needed for the bodies and the grid that samples the sources, and those for a particle at each of its nodes.
pub(crate) fn memory_needed<const D: usize>(setup: &Setup, start: &GridStart<D>) -> [f64; 2] {
    let spec = &setup.spec;
    if setup.settings.has_blobs() {
        let tables = BYTES_PER_PROFILE * spec.shaped_blobs().count() as f64;
        return [0.0, BYTES_PER_PARTICLE * spec.vorticity.len() as f64 + tables];
    }
    let nodes: f64 = start.nodes().iter().product();
    let panels = panels::memory_needed(&start.walls, D, start.spacing[0]);
    [(Grid::<D>::CURL * size_of::<f64>()) as f64 * nodes + panels, BYTES_PER_PARTICLE * nodes]
}

/// The solver at the start of a case, or as `saved`.
pub(crate) fn build<const D: usize>(
    setup: &Setup,
    settings: &ParticleSettings,
    start: &GridStart<D>,
    Resources { memory, ranks }: &Resources,
    saved: Option<Saved<'_>>,
) -> Built {
    let (spec, memory) = (&setup.spec, *memory);
    let [grid_bytes, particle_bytes] = memory_needed(setup, start).map(|bytes| bytes / ranks.count() as f64);
    MemoryShortage::check(grid_bytes, memory).map_err(|shortage| {
        start.spacing_fault(format_args!("sampling the vorticity needs {shortage}; raise the spacing"))
    })?;
    if let Some(nodes) = start.wake_nodes(spec).filter(|_| saved.is_none()) {
        let bytes = WAKE_FILLING * BYTES_PER_PARTICLE * nodes.iter().product::<f64>() / ranks.count() as f64;
        Footprint::uncut(nodes.to_vec(), bytes).require(start, memory)?;
    }
    let model = Model::new(setup, settings, start, ranks)?;
    if let Some(saved) = saved {
        return Ok(Particles::read_state(model, saved, memory)?.boxed(Vec::new()));
    }
    let initial = match &model.sampling {
        Some(sampling) => model.sample(sampling, start, memory)?,
        None => {
            require_memory("vorticity", "the blobs need", particle_bytes, memory)?;
            let particles = model.initial_blobs(spec);
            let buried = ranks.reduce(
                particles.iter().position(|blob| !model.is_in_fluid(blob.position)).unwrap_or(usize::MAX),
                usize::min,
            );
            require(
                buried == usize::MAX,
                &format!("vorticity.{buried}.position"),
                || "lies under the ground",
            )?;
            InitialParticles { particles, dropped: 0.0, warnings: Vec::new() }
        }
    };
    Particles::start(model, spec, initial, memory)
}

struct InitialParticles {
    particles: Vec<Particle>,
    /// The fraction of Σ|α| that the cutoff dropped.
    dropped: f64,
    warnings: Vec<String>,
}

fn lattice<const D: usize>(
    sampling: Option<&LatticeSettings>,
    start: &GridStart<D>,
) -> Result<Lattice, Fault> {
    let (axes, stretched) = (start.grid().axes, sampling.and_then(|sampling| sampling.stretched.as_ref()));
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
        overlap: sampling.map_or(1.0, |sampling| sampling.overlap),
    })
}

impl Model {
    fn new<const D: usize>(
        setup: &Setup,
        settings: &ParticleSettings,
        start: &GridStart<D>,
        ranks: &Ranks,
    ) -> Result<Self, Fault> {
        let sampling = match &settings.elements {
            Elements::Blobs => None,
            Elements::Lattice(sampling) => Some(sampling.clone()),
        };
        let (spec, lattice) = (&setup.spec, lattice(sampling.as_ref(), start)?);
        let bodies = Bodies::new(setup, &start.walls, &start.grid().axes);
        let profile = |(n, core): (usize, &Core)| core.radials().ok().map(|[swirl, _]| (n, swirl));
        Ok(Self {
            plan: Plan::new(settings.summation),
            smoothing: settings.kernel,
            lattice,
            sampling,
            profiles: spec.shaped_blobs().filter_map(profile).collect(),
            diffusion: Diffusion {
                viscosity: setup.viscosity,
                is_fourth_order: settings.kernel == Smoothing::SuperGaussian,
                subgrid: spec.subgrid(),
            },
            freestream: spec.freestream().into(),
            advection_velocity: if bodies.is_some() { spec.freestream().into() } else { DVec3::ZERO },
            bodies,
            ground: spec.ground().map(|face| Ground {
                axis: face.axis,
                height: face.at,
                is_no_slip: face.kind == Boundary::Wall,
            }),
            strain_limit: settings.strain_limit,
            ranks: ranks.clone(),
        })
    }

    /// One blob for each vortex of the case. They all start on the first rank.
    fn initial_blobs(&self, spec: &Spec) -> Vec<Particle> {
        let blob = |source: &Source| {
            let Source::Vortex(vortex) = source else { return None };
            Some(self.blob(Vortex::new(vortex.position, vortex.circulation, vortex.core.radius)))
        };
        spec.vorticity.iter().filter(|_| self.ranks.is_first()).filter_map(blob).collect()
    }

    /// Samples the case's vorticity on the lattice. Each rank samples one slab along the last axis.
    fn sample<const D: usize>(
        &self,
        sampling: &LatticeSettings,
        start: &GridStart<D>,
        memory_limit: f64,
    ) -> Result<InitialParticles, Fault> {
        let (ranks, mut slab) = (&self.ranks, start.grid());
        let last = slab.axes[D - 1];
        let Range { start: low, end: high } = share(last.len, ranks.count(), ranks.rank());
        slab.axes[D - 1] = last.part(last.first + low as i64..last.first + high as i64);
        let canvas = start.vorticity(ranks, &slab)?;
        let strongest = samples(&canvas).map(|(_, strength)| strength.length()).fold(0.0, f64::max);
        let [peak] = ranks.max([strongest / canvas.grid.cell_volume()]);
        require(peak.is_finite(), "vorticity", || TOO_STRONG)?;
        // The samples are already on the nodes of a lattice that is not stretched.
        let remeshing = if self.lattice.stretch.is_some() { Remeshing::M6 } else { Remeshing::Lambda0 };
        let (sampling, peaks) =
            (LatticeSettings { remeshing, ..sampling.clone() }, Peaks { reference: peak, present: peak });
        let (particles, dropped) = self
            .onto_lattice(&sampling, &mut samples(&canvas), peaks, memory_limit)
            .map_err(|cause| start.spacing_fault(cause))?;
        Ok(InitialParticles { particles, dropped, warnings: canvas.warnings })
    }

    fn solve_at_start(&self, state: State) -> Result<Flow, Fault> {
        let flow = self.solve(state).ok().filter(|flow| flow.norms.is_finite() && flow.strain.is_finite());
        flow.ok_or_else(|| Fault::new("vorticity", TOO_STRONG))
    }

    /// Projects the divergence out of the initial vorticity, and refuses vortex lines that end in the fluid.
    fn make_solenoidal(&self, mut flow: Flow) -> Result<Flow, Fault> {
        // Lines that are closed, or that run along the period, have no net vorticity across it.
        let across =
            DVec3::from(flow.norms.total) * DVec3::ONE.with_x(f64::from(self.lattice.period.is_none()));
        let [magnitude] =
            self.ranks.sum([flow.state.particles.iter().map(|particle| particle.strength.length()).sum()]);
        require(
            self.lattice.dimensions == 2 || self.ground.is_some() || across.length() <= 0.05 * magnitude,
            "vorticity",
            || OPEN_LINES,
        )?;
        // One projection takes out only what the kernel resolves, and only where there are particles.
        for _ in 0..4 {
            if flow.divergent <= SAMPLING_DIVERGENCE {
                break;
            }
            for (n, particle) in flow.state.particles.iter_mut().enumerate() {
                particle.strength += flow.induced.solenoidal_correction(n) * particle.volume;
            }
            flow = self.solve_at_start(flow.state)?;
        }
        require(flow.divergent <= MAX_DIVERGENCE, "vorticity", || OPEN_LINES)?;
        Ok(flow)
    }
}

impl Particles {
    fn start(
        model: Model,
        spec: &Spec,
        InitialParticles { particles, dropped, mut warnings }: InitialParticles,
        memory_limit: f64,
    ) -> Built {
        let tracers =
            spec.tracers.iter().flat_map(|tracers| tracers.positions()).map(|point| padded(&point).into());
        let state = State { particles, tracers: tracers.collect(), dropped, shedding: Shedding::default() };
        let sampled = model.solve_at_start(state)?;
        warnings.extend(divergence_warning(sampled.divergent));
        let mut flow = model.make_solenoidal(sampled)?;
        if model.wall().is_some() {
            let peaks = Peaks { reference: flow.norms.peak, present: flow.norms.peak };
            (0..STARTING_ROUNDS)
                .try_for_each(|_| model.stick_to_ground(&mut flow.state, peaks, memory_limit))
                .map_err(|cause| Fault::new("", cause))?;
            flow = model.solve_at_start(flow.state)?;
        }
        if model.bodies.is_some() {
            warnings.extend(
                model
                    .apply_initial_no_slip(&mut flow.state.particles)
                    .map_err(|cause| Fault::new("", cause))?,
            );
            flow = model.solve_at_start(flow.state)?;
        }
        let effective_viscosity = model.diffusion.viscosity;
        Ok(Self { time: 0.0, steps: 0, initial: flow.norms, effective_viscosity, model, flow }
            .boxed(warnings))
    }

    fn boxed(self, warnings: Vec<String>) -> (Box<dyn Solver>, Remarks) {
        let notes = self.model.bodies.iter().flat_map(Bodies::notes).collect();
        (Box::new(self), Remarks { notes, warnings })
    }
}
