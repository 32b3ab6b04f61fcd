//! Walls (Winckelmans 2005 section 7).
//!
//! A flat ground keeps the flow out by [images](images), which are part of the flow's boundary conditions. A wall that
//! also stops the slip is a file with a [`NoSlipWall`], and a line in [`Walls::new`].

mod fade;
mod ground;
mod images;
mod immersed;
mod panels;

pub(super) use self::images::{Ground, LAYERS_UNDER_GROUND};
use self::{ground::NoSlipGround, immersed::Immersed, panels::PanelBodies};
use super::{
    budget::GridBudget,
    flow::{BoundaryConditions, Flow},
    follow::Limits,
    velocity::VelocitySolver,
};
use crate::{
    case::{
        setup::Setup,
        start::{GridStart, buried_warning},
    },
    error::Fault,
    formats::container::{CheckpointError, Reader, Writer},
    numerics::{
        arithmetic::real::Real,
        grid::{Field, GHOSTS, Grid, IndexBox},
        stepping::runge_kutta::Stage,
    },
    solver::{
        Columns, StepError, Wall,
        immersed::ImmersedBodies,
        panels::{Bodies, STARTING_ROUNDS},
    },
};

pub(super) type NodeTest<'a, const D: usize> = Box<dyn Fn([i64; D]) -> bool + Sync + 'a>;

/// What a wall does in a step, in the order of the calls, and then what it reports.
pub(super) trait NoSlipWall<T, const D: usize>: Send + Sync {
    /// Adjusts to a flow from which a step is to start.
    fn locate(&mut self, _flow: &mut Flow<T, D>) {}

    /// The nodes that need particles in the next step, whether or not they have vorticity.
    fn seeded_regions(&self) -> Vec<IndexBox<D>> {
        Vec::new()
    }

    /// Prepares for a step to this time.
    fn begin_step(&mut self, _time: f64) -> Result<(), StepError> {
        Ok(())
    }

    /// The nodes round the solids, which the grid must cover whatever the flow.
    fn solid_regions(&self) -> Vec<IndexBox<D>> {
        Vec::new()
    }

    /// The nodes that the grid must cover in the step, whether or not they have vorticity.
    fn regions(&self, _grid: &Grid<D>) -> Vec<IndexBox<D>> {
        self.solid_regions()
    }

    /// Adds the wall's part of Dω/Dt to the `rates`.
    fn add_rates(&mut self, stage: Stage, flow: &Flow<T, D>, rates: &mut Field<T, D>);

    /// Gives back to the fluid what a deposit has spread into a solid.
    fn clear_solids(&mut self, _stage: Stage, _flow: &mut Flow<T, D>) {}

    /// Runs a projection, and undoes it wherever the wall itself decides the vorticity.
    fn shield(&self, flow: &mut Flow<T, D>, project: &mut dyn FnMut(&mut Flow<T, D>)) {
        project(flow);
    }

    /// Adds the vorticity that cancels the slip after a step of `dt`. It leaves the stream function up to date, or
    /// releases it.
    fn apply_no_slip(
        &mut self,
        dt: f64,
        flow: &mut Flow<T, D>,
        poisson: &mut VelocitySolver<T, D>,
    ) -> Result<(), StepError>;

    /// Keeps what a step has found, now that the step can no longer fail.
    fn finish_step(&mut self, _dt: f64, _stable_dt: f64) {}

    /// Makes a flow that starts at once, or has new vortices, meet the wall.
    fn start(&mut self, flow: &mut Flow<T, D>, poisson: &mut VelocitySolver<T, D>) -> Result<(), StepError> {
        (0..STARTING_ROUNDS).try_for_each(|_| self.apply_no_slip(0.0, flow, poisson))
    }

    fn immersed(&self) -> Option<&ImmersedBodies> {
        None
    }

    fn immersed_mut(&mut self) -> Option<&mut ImmersedBodies> {
        None
    }

    /// Whether a node is inside a solid.
    fn inside(&self) -> NodeTest<'_, D> {
        Box::new(|_| false)
    }

    /// Whether the vorticity at a node is so near a solid that it ends abruptly in any flow.
    fn beside(&self) -> NodeTest<'_, D> {
        Box::new(|_| false)
    }

    /// Whether the boundary layer is thinner than the grid, after this number of steps.
    fn is_unresolved(&self, flow: &Flow<T, D>, steps: u64) -> bool;

    /// The shear along the wall of a plane flow.
    fn shear(&self, flow: &Flow<T, D>) -> Vec<Wall>;

    /// The wall's columns of the diagnostics.
    fn columns(&self) -> Columns {
        Columns::default()
    }

    fn save(&self, _checkpoint: &mut Writer<'_>) {}

    fn restore(&mut self, _checkpoint: &mut Reader<'_>) -> Result<(), CheckpointError> {
        Ok(())
    }
}

/// The no-slip walls of a flow, which may be none.
pub(super) struct Walls<T, const D: usize> {
    pub list: Vec<Box<dyn NoSlipWall<T, D>>>,
    pub has_bodies: bool,
}

impl<T: Real, const D: usize> Walls<T, D> {
    /// The walls of a case, with notes on how they were set up.
    pub fn new(
        setup: &Setup,
        start: &GridStart<D>,
        boundaries: &BoundaryConditions<D>,
    ) -> Result<(Self, Vec<String>), Fault> {
        let (mut walls, mut notes) =
            (Self { list: Vec::new(), has_bodies: !start.walls.bodies.is_empty() }, Vec::new());
        let ground = boundaries.ground.filter(|ground| ground.is_no_slip);
        walls.list.extend(ground.map(|ground| Box::new(NoSlipGround::new(ground, setup.viscosity)) as _));
        if setup.spec.immerses_bodies() {
            let bodies;
            (bodies, notes) = ImmersedBodies::new(setup, &start.walls, start.spacing[0])?;
            walls.list.push(Box::new(Immersed { bodies, lattice: start.grid(), viscosity: setup.viscosity }));
        } else if let Some(bodies) = Bodies::new(setup, &start.walls, &start.grid().axes) {
            full_module_only!();
            notes.extend(bodies.notes());
            walls.list.insert(0, Box::new(PanelBodies::new(bodies)));
        }
        Ok((walls, notes))
    }

    pub fn is_empty(&self) -> bool {
        self.list.is_empty()
    }

    pub fn immersed(&self) -> Option<&ImmersedBodies> {
        self.list.last()?.immersed()
    }

    pub fn immersed_mut(&mut self) -> Option<&mut ImmersedBodies> {
        self.list.last_mut()?.immersed_mut()
    }

    /// The largest speed so far between an immersed body and the stream.
    pub fn top_speed(&self) -> f64 {
        self.immersed().map_or(0.0, ImmersedBodies::top_speed)
    }

    pub fn locate(&mut self, flow: &mut Flow<T, D>) {
        self.list.iter_mut().for_each(|wall| wall.locate(flow));
    }

    pub fn seeded_regions(&self) -> Vec<IndexBox<D>> {
        self.list.iter().flat_map(|wall| wall.seeded_regions()).collect()
    }

    pub fn begin_step(&mut self, time: f64) -> Result<(), StepError> {
        self.list.iter_mut().try_for_each(|wall| wall.begin_step(time))
    }

    pub fn solid_regions(&self) -> Vec<IndexBox<D>> {
        self.list.iter().flat_map(|wall| wall.solid_regions()).collect()
    }

    /// The nodes that the grid must cover in a step: those of the walls, and those of any atmosphere.
    pub fn regions(&self, flow: &Flow<T, D>) -> Vec<IndexBox<D>> {
        self.list.iter().flat_map(|wall| wall.regions(flow.grid())).chain(flow.atmosphere_nodes()).collect()
    }

    pub fn add_rates(&mut self, stage: Stage, flow: &Flow<T, D>, rates: &mut Field<T, D>) {
        self.list.iter_mut().for_each(|wall| wall.add_rates(stage, flow, rates));
    }

    pub fn clear_solids(&mut self, stage: Stage, flow: &mut Flow<T, D>) {
        flow.fold_images();
        self.list.iter_mut().for_each(|wall| wall.clear_solids(stage, flow));
    }

    /// [`VelocitySolver::project`], within every wall's [shield](NoSlipWall::shield).
    pub fn project(&self, flow: &mut Flow<T, D>, poisson: &mut VelocitySolver<T, D>) {
        fn within<T: Real, const D: usize>(
            walls: &[Box<dyn NoSlipWall<T, D>>],
            flow: &mut Flow<T, D>,
            poisson: &mut VelocitySolver<T, D>,
        ) {
            match walls {
                [] => poisson.project(flow),
                [wall, others @ ..] => wall.shield(flow, &mut |flow| within(others, flow, poisson)),
            }
        }
        within(&self.list, flow, poisson);
    }

    pub fn apply_no_slip(
        &mut self,
        dt: f64,
        flow: &mut Flow<T, D>,
        poisson: &mut VelocitySolver<T, D>,
    ) -> Result<(), StepError> {
        self.list.iter_mut().try_for_each(|wall| wall.apply_no_slip(dt, flow, poisson))
    }

    pub fn finish_step(&mut self, dt: f64, stable_dt: f64) {
        self.list.iter_mut().for_each(|wall| wall.finish_step(dt, stable_dt));
    }

    /// Deletes the vorticity that a case has put inside the solids. It returns a warning if that was much.
    pub fn erase_solids(&self, flow: &mut Flow<T, D>) -> Option<String> {
        let magnitude = |flow: &Flow<T, D>| {
            flow.ranks().sum([flow.vorticity.values().map(|omega| omega.abs().wide()).sum()])[0]
        };
        let stated = self.has_bodies.then(|| magnitude(flow))?;
        self.list.iter().for_each(|wall| erase(&mut flow.vorticity, &wall.inside()));
        buried_warning(stated - magnitude(flow), stated)
    }

    /// Makes a solved flow with new vorticity meet the walls.
    pub fn start_impulsively(
        &mut self,
        flow: &mut Flow<T, D>,
        poisson: &mut VelocitySolver<T, D>,
        budget: &GridBudget,
        memory_limit: f64,
    ) -> Result<(), StepError> {
        if self.is_empty() {
            return Ok(());
        }
        self.locate(flow);
        flow.widen(&Limits { regions: &self.regions(flow), budget, memory: memory_limit })?;
        // Each wall disturbs the other.
        for _ in 0..self.list.len() {
            self.list.iter_mut().try_for_each(|wall| wall.start(flow, poisson))?;
        }
        poisson.solve(flow);
        Ok(())
    }
}

/// Deletes the vorticity at the nodes that pass a test.
fn erase<T: Real, const D: usize>(vorticity: &mut Field<T, D>, is_erased: &NodeTest<'_, D>) {
    vorticity.for_each_patch(|_, grid, values| {
        grid.for_each_row(values, Grid::<D>::CURL, &|start, row| {
            let (mut node, pitch) = (grid.lattice_node(start), grid.extent(0));
            for at in GHOSTS..GHOSTS + grid.axes[0].len {
                let components = (0..Grid::<D>::CURL).map(|c| at + c * pitch);
                if components.clone().any(|at| !row[at].is_zero()) && is_erased(node) {
                    components.for_each(|at| row[at] = T::zero());
                }
                node[0] += 1;
            }
        });
    });
}
