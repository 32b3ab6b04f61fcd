//! Builds the solver from a case.

use super::{
    Settings, Vic,
    diagnostics::Streamwise,
    footprint::{Footprint, Room},
    ground::Ground,
    mesh::{Mesh, Surroundings},
    particles::Particles,
    rates::Diffusion,
    seeds::Seeds,
};
use crate::{
    case::{
        setup::Setup,
        spec::{Boundaries, Precision, Spec},
        start::{GridStart, Remarks},
    },
    error::{Fault, require},
    numerics::{
        arithmetic::real::Real,
        grid::Grid,
        poisson::dirichlet::Dirichlet,
        summation::{Plan, Smoothing},
    },
    solver::{
        Built, Resources, Saved, Solver,
        bodies::{self, Bodies, Shedding},
        shared::{
            norms::Norms,
            start::{OPEN_LINES, TOO_STRONG, divergence_warning},
            tracers::Tracers,
        },
    },
};

/// Shares of ½∫ψ·ω that are due to divergence: more than sampling makes, and more than a run can bear.
const SAMPLING_DIVERGENT: f64 = 1e-4;
const MAX_DIVERGENT: f64 = 0.005;

impl Room {
    fn new<const D: usize>(spec: &Spec, start: &GridStart<D>, memory: f64, ranks: usize) -> Self {
        Self {
            ranks,
            margin: spec.solver.margin as usize,
            memory,
            eddies: spec.subgrid().smagorinsky > 0.0,
            is_padded: spec.solver.poisson == Boundaries::Padding,
            has_ground: spec.ground().is_some(),
            besides: bodies::memory_needed(&start.walls, D, start.spacing[0]),
        }
    }
}

impl Footprint {
    /// [`Self::check`], for the start of a case.
    pub fn admit(&self, memory: f64) -> Result<(), Fault> {
        let advice = if self.blocks.is_some() {
            "raise the spacing"
        } else {
            "use fewer ranks, or a number with more factors"
        };
        self.check(memory).map_err(|cause| Fault::new("solver.spacing", format!("{cause}; {advice}")))
    }

    /// Of the grid that a case starts on.
    pub fn initial<const D: usize>(spec: &Spec, start: &GridStart<D>, ranks: usize) -> Self {
        Self::of(spec, start, start.nodes(), ranks)
    }

    fn of<const D: usize>(spec: &Spec, start: &GridStart<D>, nodes: [f64; D], ranks: usize) -> Self {
        let (room, periodic) =
            (Room::new(spec, start, f64::INFINITY, ranks), start.periods.map(|period| period.is_some()));
        match spec.solver.precision {
            Precision::F32 => room.around::<f32, D>(nodes, periodic),
            Precision::F64 => room.around::<f64, D>(nodes, periodic),
        }
    }
}

/// The solver at the start of a case, or as `saved`, with the warnings that setting up gave.
pub(crate) fn build<const D: usize>(
    setup: &Setup,
    start: &GridStart<D>,
    resources: &Resources,
    saved: Option<Saved<'_>>,
) -> Built {
    if let Some(nodes) = start.wake_nodes(&setup.spec).filter(|_| saved.is_none()) {
        Footprint::of(&setup.spec, start, nodes, resources.ranks.count()).admit(resources.memory)?;
    }
    Footprint::initial(&setup.spec, start, resources.ranks.count()).admit(resources.memory)?;
    let settings = Settings::new(setup, start, resources)?;
    match (setup.spec.solver.precision, saved) {
        (Precision::F32, None) => Vic::<f32, D>::paint(settings, &setup.spec, start),
        (Precision::F64, None) => Vic::<f64, D>::paint(settings, &setup.spec, start),
        (Precision::F32, Some(reader)) => Vic::<f32, D>::read_state(settings, start.grid(), reader),
        (Precision::F64, Some(reader)) => Vic::<f64, D>::read_state(settings, start.grid(), reader),
    }
}

impl<const D: usize> Settings<D> {
    fn new(
        setup: &Setup,
        start: &GridStart<D>,
        Resources { memory, ranks }: &Resources,
    ) -> Result<Self, Fault> {
        let Setup { spec, viscosity, .. } = setup;
        let along = |is_swept: bool| {
            std::array::from_fn(|a| {
                if (start.periods[a].is_some() || !spec.bodies.is_empty()) == is_swept {
                    spec.freestream()[a]
                } else {
                    0.0
                }
            })
        };
        let streamwise = (D == 3 && start.periods[0].is_some())
            .then(|| Streamwise { modes: spec.output.modes.clone(), planes: spec.output.planes as usize });
        if let Some(Streamwise { modes, planes }) = &streamwise {
            let nodes = start.nodes()[0];
            let too_few = || format!("needs more than the {nodes} nodes along x");
            require(modes.iter().all(|&mode| 2.0 * (mode as f64) < nodes), "output.modes", too_few)?;
            require(*planes as f64 <= nodes, "output.planes", too_few)?;
        }
        let solver = &spec.solver;
        Ok(Self {
            diffusion: Diffusion { viscosity: *viscosity, subgrid: spec.subgrid() },
            drift: along(false),
            sweep: along(true),
            remeshing: solver.remeshing,
            interpolation: setup.interpolation(),
            projection_every: solver.projection_every,
            cutoff: spec.cutoff(),
            strain_limit: spec.strain_limit(),
            room: Room::new(spec, start, *memory, ranks.count()),
            surroundings: Surroundings {
                dirichlet: (solver.poisson == Boundaries::Multipole).then(|| Dirichlet {
                    plan: Plan::new(setup.summation(Smoothing::Singular)),
                    pieces: solver.subdomains as usize,
                }),
                ground: Ground::new(setup),
                ranks: ranks.clone(),
            },
            bodies: Bodies::new(setup, &start.walls, &start.grid().axes),
            streamwise,
        })
    }

    /// Solved, for this vorticity on a grid.
    pub(super) fn mesh<T: Real>(&self, grid: Grid<D>, vorticity: Vec<T>, time: f64) -> Mesh<T, D> {
        let mut mesh = Mesh::new(grid, vorticity, self.surroundings.clone());
        mesh.time = time;
        mesh.solve();
        mesh
    }
}

impl<T: Real, const D: usize> Vic<T, D> {
    fn paint(settings: Settings<D>, spec: &Spec, start: &GridStart<D>) -> Built {
        let mut tight = start.grid();
        tight
            .axes
            .iter_mut()
            .zip(start.reach())
            .for_each(|(axis, [low, high])| (axis.first, axis.len) = (low, (high + 1 - low) as usize));
        let whole = settings.room.covering(tight, start.reach());
        settings.room.admit::<T, D>(&whole).map_err(|cause| Fault::new("solver.spacing", cause))?;
        let grid = settings.surroundings.blocks(whole).own;
        let canvas = start.vorticity(&settings.surroundings.ranks, &grid)?;
        let (mut warnings, width) = (canvas.warnings, Grid::<D>::CURL);
        let mut vorticity = vec![T::zero(); grid.layout(width).len];
        for (n, row) in canvas.values.chunks_exact(width * tight.axes[0].len).enumerate() {
            lay_out((&grid, &mut vorticity), (&canvas.grid, n), row, [width, 1]);
        }
        drop(canvas.values);
        let mut mesh = settings.mesh(grid, vorticity, 0.0);
        require(make_solenoidal(&mut mesh, &mut warnings)?.is_finite(), "vorticity", || TOO_STRONG)?;
        warnings.extend(settings.admit(&mut mesh).map_err(|cause| Fault::new("solver.spacing", cause))?);
        let initial = mesh.norms();

        let solver = Self::new(settings, mesh, Tracers::of(spec), initial);
        let in_range = initial.is_finite() && solver.seeds.strain.is_finite();
        require(in_range, "vorticity", || TOO_STRONG)?;
        Ok(solver.boxed(warnings))
    }

    pub(super) fn boxed(self, warnings: Vec<String>) -> (Box<dyn Solver>, Remarks) {
        let notes = self.settings.bodies.iter().flat_map(Bodies::notes).collect();
        (Box::new(self), Remarks { notes, warnings })
    }

    /// From a mesh that is solved.
    pub(super) fn new(settings: Settings<D>, mesh: Mesh<T, D>, tracers: Tracers<D>, initial: Norms) -> Self {
        let mut solver = Self {
            time: 0.0,
            steps: 0,
            before: (*mesh.grid(), Vec::new()),
            seeds: Seeds::default(),
            particles: Particles::default(),
            norms: initial,
            effective_viscosity: settings.diffusion.viscosity,
            footing: None,
            shedding: Shedding::default(),
            initial,
            settings,
            mesh,
            tracers,
        };
        solver.settle();
        solver
    }
}

/// Takes any marked divergence out of a solved mesh, and returns its norms.
fn make_solenoidal<T: Real, const D: usize>(
    mesh: &mut Mesh<T, D>,
    warnings: &mut Vec<String>,
) -> Result<Norms, Fault> {
    let stated = mesh.norms();
    if !stated.is_finite() || stated.divergent <= SAMPLING_DIVERGENT * stated.energy_scale {
        return Ok(stated);
    }
    mesh.project();
    mesh.solve();
    let kept = mesh.norms();
    // In open space the lines that close it reach past any grid.
    require(kept.divergent <= MAX_DIVERGENT * stated.energy_scale, "vorticity", || OPEN_LINES)?;
    warnings.extend(divergence_warning(1.0 - kept.enstrophy / stated.enstrophy));
    Ok(kept)
}

/// Copies the `n`th row of `part` into a field of vorticity, and tells whether the block `grid` has that row.
///
/// Within the row, `strides` lead to the next node and to the next component.
pub(super) fn lay_out<T: Real, const D: usize>(
    (grid, field): (&Grid<D>, &mut [T]),
    (part, n): (&Grid<D>, usize),
    row: &[impl Real],
    strides: [usize; 2],
) -> bool {
    let (layout, start) = (grid.layout(Grid::<D>::CURL), part.row_start(n));
    let node: [usize; D] = std::array::from_fn(|a| grid.axes[a].local(part.axes[a].first + start[a] as i64));
    let is_own = (1..D).all(|a| node[a] < grid.axes[a].len);
    for c in (0..Grid::<D>::CURL).filter(|_| is_own) {
        let values = row[c * strides[1]..].iter().step_by(strides[0]).take(row.len() / Grid::<D>::CURL);
        let nodes = field[layout.index(node) + c * layout.pitch..].iter_mut();
        nodes.zip(values).for_each(|(node, value)| *node = T::of(value.wide()));
    }
    is_own
}
