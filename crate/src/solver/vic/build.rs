//! Builds the solver from a case.

use std::array::from_fn;

use glam::DVec3;

use super::{
    Vic,
    atmosphere::Atmosphere,
    budget::GridBudget,
    flow::{BoundaryConditions, Flow, Unknowns},
    footprint::Footprint,
    observe::Streamwise,
    paint::{paint, paint_buoyancy},
    terms::Terms,
    transport::{Seeds, Transport},
    velocity::VelocitySolver,
    walls::{Ground, LAYERS_UNDER_GROUND, Walls},
    wind::Wind,
};
use crate::{
    case::{
        settings::{PoissonMethod, VicSettings},
        setup::Setup,
        spec::{Precision, Source, Spec},
        start::{GridStart, Remarks},
    },
    error::{Fault, require},
    numerics::{
        arithmetic::real::Real,
        grid::Tiling,
        poisson::{
            dirichlet::{Dirichlet, FaceSum},
            padded::ZeroPadding,
        },
        summation::Plan,
    },
    solver::{
        Built, Resources, Saved,
        shared::{
            norms::Norms,
            start::{OPEN_LINES, TOO_STRONG, divergence_warning},
            tracers::Tracers,
        },
    },
};

/// An initial vorticity is projected if more than this fraction of its ½∫ψ·ω is due to divergence. Sampling makes less.
const SAMPLING_DIVERGENCE: f64 = 1e-4;

/// It is refused if more than this fraction remains after the projection.
const MAX_DIVERGENCE: f64 = 0.005;

/// The solver at the start of a case, or as it was `saved`.
pub(crate) fn build<const D: usize>(
    setup: &Setup,
    settings: &VicSettings,
    start: &GridStart<D>,
    resources: &Resources,
    saved: Option<Saved<'_>>,
) -> Built {
    let (spec, ranks) = (&setup.spec, resources.ranks.count());
    if let Some(nodes) = start.wake_nodes(spec).filter(|_| saved.is_none()) {
        Footprint::around(spec, settings, start, nodes, ranks).require(start, resources.memory)?;
    }
    Footprint::initial(spec, settings, start, ranks).require(start, resources.memory)?;
    match settings.precision {
        Precision::F32 => Builder::<f32, D>::new(setup, settings, start, resources)?.build(saved),
        Precision::F64 => Builder::<f64, D>::new(setup, settings, start, resources)?.build(saved),
    }
}

/// The parts of a solver that exist before its flow does.
pub(super) struct Builder<'a, T, const D: usize> {
    setup: &'a Setup,
    settings: VicSettings,
    pub start: &'a GridStart<D>,
    pub memory_limit: f64,
    pub budget: GridBudget,
    pub tiling: Tiling<D>,
    pub boundaries: BoundaryConditions<D>,
    pub walls: Walls<T, D>,
    poisson: VelocitySolver<T, D>,
    streamwise: Option<Streamwise>,
    remarks: Remarks,
}

impl<'a, T: Real, const D: usize> Builder<'a, T, D> {
    pub fn new(
        setup: &'a Setup,
        settings: &VicSettings,
        start: &'a GridStart<D>,
        resources: &Resources,
    ) -> Result<Self, Fault> {
        let streamwise = Streamwise::new(&setup.spec, start)?;
        let budget = GridBudget::new(&setup.spec, settings, start, resources.ranks.count());
        let boundaries = boundary_conditions(setup, settings, start);
        let (walls, notes) = Walls::new(setup, start, &boundaries)?;
        let poisson = VelocitySolver::new(match settings.poisson {
            PoissonMethod::Padding => {
                Box::new(ZeroPadding::new(boundaries.ground.map(|_| LAYERS_UNDER_GROUND)))
            }
            PoissonMethod::Multipole { subdomains, tree } => {
                beyond_plane_module!();
                let sum = tree.map_or(FaceSum::Lattice(boundaries.multilevel()), |options| {
                    FaceSum::Tree(Plan::new(options))
                });
                Box::new(Dirichlet::new(sum, subdomains))
            }
        });
        Ok(Self {
            setup,
            settings: *settings,
            start,
            memory_limit: resources.memory,
            tiling: Tiling::dense(&resources.ranks, budget.base()),
            budget,
            boundaries,
            walls,
            poisson,
            streamwise,
            remarks: Remarks { notes, warnings: Vec::new() },
        })
    }

    pub fn build(mut self, saved: Option<Saved<'_>>) -> Built {
        let is_resumed = saved.is_some();
        let (flow, history) = match saved {
            Some(saved) => {
                let (unknowns, history) = self.tiling.ranks.clone().agree(self.read_state(saved))?;
                (self.solved(unknowns, history.time), history)
            }
            None => {
                let flow = self.initial_flow()?;
                let (tracers, effective_viscosity) = (Tracers::of(&self.setup.spec), self.setup.viscosity);
                let history =
                    History { time: 0.0, steps: 0, initial: flow.norms(), effective_viscosity, tracers };
                (flow, history)
            }
        };
        let mut solver = Box::new(Vic {
            terms: Terms::new(self.setup, &flow),
            flow,
            transport: Transport::new(&self.settings),
            walls: self.walls,
            poisson: self.poisson,
            tracers: history.tracers,
            settings: self.settings,
            budget: self.budget,
            viscosity: self.setup.viscosity,
            streamwise: self.streamwise,
            steps: history.steps,
            seeds: Seeds::default(),
            norms: history.initial,
            initial: history.initial,
            buoyancy: None,
            buoyancy_scales: self
                .start
                .buoyancy()
                .map_or([0.0; 2], |start| [start.peak, start.vorticity_scale]),
            effective_viscosity: history.effective_viscosity,
        });
        solver.analyse_flow();
        // The simulation reports a checkpoint whose numbers overflow as damaged.
        let is_in_range = solver.initial.is_finite() && solver.seeds.strain.is_finite();
        require(is_resumed || is_in_range, "vorticity", || TOO_STRONG)?;
        let is_in_range =
            solver.buoyancy.is_none_or(|norms| (norms.integrals[1] + norms.gradient).is_finite());
        require(is_resumed || is_in_range, "buoyancy", || TOO_STRONG)?;
        Ok((solver, self.remarks))
    }

    fn solved(&mut self, unknowns: Unknowns<T, D>, time: f64) -> Flow<T, D> {
        let mut flow = Flow::new(unknowns, self.boundaries.clone(), time);
        self.poisson.solve(&mut flow);
        flow
    }

    /// The case's vorticity, made solenoidal and made to meet the walls.
    fn initial_flow(&mut self) -> Result<Flow<T, D>, Fault> {
        let unknowns = self.paint()?;
        let mut flow = self.solved(unknowns, 0.0);
        require(self.make_solenoidal(&mut flow)?.is_finite(), "vorticity", || TOO_STRONG)?;
        self.remarks.warnings.extend(self.walls.erase_solids(&mut flow));
        let started =
            self.walls.start_impulsively(&mut flow, &mut self.poisson, &self.budget, self.memory_limit);
        started.map_err(|cause| self.start.spacing_fault(cause))?;
        Ok(flow)
    }

    /// The sum of the case's sources, on a grid with room round them.
    fn paint(&mut self) -> Result<Unknowns<T, D>, Fault> {
        let first = self.budget.first(self.start);
        self.budget
            .check::<T, D>(&first, self.memory_limit)
            .map_err(|cause| self.start.spacing_fault(cause))?;
        let (vorticity, warnings) = paint(self.start, &first.cut(&self.tiling))?;
        self.remarks.warnings.extend(warnings);
        Ok(Unknowns { buoyancy: paint_buoyancy(self.start, &vorticity.patches)?, vorticity })
    }

    /// Takes any marked divergence out of a solved flow, and returns its norms.
    fn make_solenoidal(&mut self, flow: &mut Flow<T, D>) -> Result<Norms, Fault> {
        let stated = flow.norms();
        // White noise is painted with its divergence, which is no fault of the case.
        let has_white_noise =
            self.setup.spec.vorticity.iter().any(|source| matches!(source, Source::WhiteNoise(_)));
        let is_solenoidal = !has_white_noise && stated.divergent <= SAMPLING_DIVERGENCE * stated.energy_scale;
        if !stated.is_finite() || is_solenoidal {
            return Ok(stated);
        }
        self.poisson.project(flow);
        self.poisson.solve(flow);
        let kept = flow.norms();
        if has_white_noise {
            return Ok(kept);
        }
        // In open space, the vortex lines that would close it reach past any grid.
        require(kept.divergent <= MAX_DIVERGENCE * stated.energy_scale, "vorticity", || OPEN_LINES)?;
        self.remarks.warnings.extend(divergence_warning(1.0 - kept.enstrophy / stated.enstrophy));
        Ok(kept)
    }
}

/// The part of the state that does not follow from the unknowns.
pub(super) struct History<const D: usize> {
    pub time: f64,
    pub steps: u64,
    pub initial: Norms,
    pub effective_viscosity: f64,
    pub tracers: Tracers<D>,
}

fn boundary_conditions<const D: usize>(
    setup: &Setup,
    settings: &VicSettings,
    start: &GridStart<D>,
) -> BoundaryConditions<D> {
    let spec: &Spec = &setup.spec;
    // The lattice cannot move along a period, or away from bodies.
    let is_fixed = |a: usize| start.periods[a].is_some() || !spec.bodies.is_empty();
    let stream = DVec3::from(spec.freestream()) + start.eddy_stream + start.wind_speed * DVec3::AXES[D - 2];
    BoundaryConditions {
        lattice_velocity: from_fn(|a| if is_fixed(a) { 0.0 } else { stream[a] }),
        advection_velocity: from_fn(|a| if is_fixed(a) { stream[a] } else { 0.0 }),
        ground: Ground::new(setup),
        wind: Wind::new(setup, start),
        atmosphere: Atmosphere::new(spec, start),
        tolerance: settings.tolerance,
    }
}
