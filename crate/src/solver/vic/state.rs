//! Builds the solver from a case or from a checkpoint, and saves it.

use std::marker::PhantomData;

use super::{
    Settings, Vic,
    health::Norms,
    mesh::{Footprint, Mesh, Room, covering},
    particles::Particles,
    seeds::Seeds,
    tracers::Tracers,
};
use crate::{
    case::{
        grid_start::GridStart,
        setup::Setup,
        spec::{Precision, Remeshing},
    },
    error::{Fault, require},
    formats::container::{Reader, Writer, damaged},
    numerics::{
        grid::Grid,
        kernel::{Kernel, M4, M6},
        real::{MAX_INDEX, Real},
    },
    solver::Solver,
};

impl Footprint {
    /// Of the grid that a case starts on.
    pub fn initial(setup: &Setup, start: &GridStart) -> Self {
        let (periodic, margin) =
            (start.periods.map(|period| period.is_some()), setup.spec.solver.margin as usize);
        match setup.spec.solver.precision {
            Precision::F32 => Self::around::<f32>(start.nodes(), periodic, margin),
            Precision::F64 => Self::around::<f64>(start.nodes(), periodic, margin),
        }
    }
}

/// The solver at the start of a case, or as `saved`, with the warnings that setting up gave.
pub(crate) fn build(
    setup: &Setup,
    start: &GridStart,
    memory: f64,
    saved: Option<Reader<'_>>,
) -> Result<(Box<dyn Solver>, Vec<String>), Fault> {
    Footprint::initial(setup, start).check(memory).map_err(too_large)?;
    match (setup.spec.solver.precision, setup.spec.solver.remeshing) {
        (Precision::F32, Remeshing::M4) => Vic::<f32, M4>::build(setup, start, memory, saved),
        (Precision::F32, Remeshing::M6) => Vic::<f32, M6>::build(setup, start, memory, saved),
        (Precision::F64, Remeshing::M4) => Vic::<f64, M4>::build(setup, start, memory, saved),
        (Precision::F64, Remeshing::M6) => Vic::<f64, M6>::build(setup, start, memory, saved),
    }
}

fn too_large(cause: String) -> Fault {
    Fault::new("solver.spacing", format!("{cause}; raise the spacing"))
}

impl<T: Real, K: Kernel> Vic<T, K> {
    fn build(
        setup: &Setup,
        start: &GridStart,
        memory: f64,
        saved: Option<Reader<'_>>,
    ) -> Result<(Box<dyn Solver>, Vec<String>), Fault> {
        let spec = &setup.spec;
        let along = |periodic: bool| {
            [0, 1].map(|a| if start.periods[a].is_some() == periodic { spec.freestream()[a] } else { 0.0 })
        };
        let settings = Settings {
            viscosity: setup.viscosity,
            drift: along(false),
            sweep: along(true),
            cutoff: spec.solver.cutoff,
            strain_limit: spec.time.strain_limit,
            room: Room { margin: spec.solver.margin as usize, memory },
        };
        if let Some(reader) = saved {
            let solver =
                Self::read_state(settings, start.grid(), reader).map_err(|cause| Fault::new("", cause))?;
            return Ok((Box::new(solver), Vec::new()));
        }

        let canvas = start.vorticity()?;
        let reach = canvas.grid.axes.map(|axis| [axis.first, axis.first + axis.len as i64 - 1]);
        let grid = covering(canvas.grid, reach, settings.room.margin);
        let corner = [0, 1].map(|a| grid.axes[a].local(reach[a][0]));
        let vorticity = lay_out(&grid, corner, canvas.grid.axes[0].len, &canvas.values);
        drop(canvas.values);
        let tracers = Tracers::new(spec.tracers.iter().flat_map(|tracers| tracers.positions()));
        let mut solver = Self::new(settings, Mesh::new(grid, vorticity), tracers);
        solver.initial = solver.norms;
        let in_range = solver.norms.is_finite() && solver.seeds.strain.is_finite();
        require(in_range, "vorticity", || "is too strong for the solver's precision; choose other units")?;
        Ok((Box::new(solver), canvas.warnings))
    }

    fn new(settings: Settings, mut mesh: Mesh<T>, tracers: Tracers) -> Self {
        mesh.solve(settings.viscosity);
        let mut solver = Self {
            time: 0.0,
            before: (mesh.grid, Vec::new()),
            seeds: Seeds::default(),
            particles: Particles::new(),
            initial: Norms::default(),
            norms: Norms::default(),
            effective_viscosity: settings.viscosity,
            kernel: PhantomData,
            settings,
            mesh,
            tracers,
        };
        solver.settle();
        solver
    }

    /// All else follows from these, bit for bit.
    pub(super) fn write_state(&self, checkpoint: &mut Writer) {
        let grid = &self.mesh.grid;
        checkpoint.array([
            self.time,
            self.initial.circulation,
            self.initial.enstrophy,
            self.effective_viscosity,
        ]);
        checkpoint.array(
            grid.axes.iter().flat_map(|axis| [axis.origin, axis.spacing, axis.first as f64, axis.len as f64]),
        );
        checkpoint.array(grid.interior(&self.mesh.vorticity).copied());
        checkpoint.array(self.tracers.positions().flatten());
    }

    fn read_state(settings: Settings, mut grid: Grid<2>, mut reader: Reader<'_>) -> Result<Self, String> {
        let [time, circulation, enstrophy, effective_viscosity] =
            reader.array()?.try_into().map_err(|_| damaged())?;
        let axes: [f64; 8] = reader.array()?.try_into().map_err(|_| damaged())?;
        for (axis, &[origin, spacing, first, len]) in grid.axes.iter_mut().zip(axes.as_chunks().0) {
            if !(spacing > 0.0 && first.abs() < MAX_INDEX as f64 && len >= 8.0 && len < MAX_INDEX as f64) {
                return Err(damaged());
            }
            (axis.origin, axis.spacing, axis.first, axis.len) = (origin, spacing, first as i64, len as usize);
        }
        Footprint::of::<T>(&grid).check(settings.room.memory)?;
        let (values, tracers): (Vec<T>, Vec<f64>) = (reader.array()?, reader.array()?);
        if values.len() != grid.shape().iter().product::<usize>() {
            return Err(damaged());
        }
        let mesh = Mesh::new(grid, lay_out(&grid, [0, 0], grid.axes[0].len, &values));
        let mut solver = Self::new(settings, mesh, Tracers::new(tracers.as_chunks().0.iter().copied()));
        (solver.time, solver.effective_viscosity) = (time, effective_viscosity);
        solver.initial = Norms { circulation, enstrophy, ..solver.norms };
        Ok(solver)
    }
}

/// A field on `grid` with the rows of `values`, each `width` long, from the node `corner` on.
fn lay_out<T: Real>(grid: &Grid<2>, corner: [usize; 2], width: usize, values: &[impl Real]) -> Vec<T> {
    let mut field = vec![T::zero(); grid.stored()];
    for (j, row) in values.chunks_exact(width).enumerate() {
        let nodes = &mut field[grid.index([corner[0], corner[1] + j])..];
        nodes.iter_mut().zip(row).for_each(|(node, value)| *node = T::of(value.wide()));
    }
    field
}
