//! Walls (Winckelmans 2005 section 7).
//!
//! A flat ground keeps the flow out by [images](images), which are part of the flow's boundary conditions. A wall that
//! also stops the slip is a file with a [`NoSlipWall`], and a line in [`Walls::new`].

mod bodies;
mod ground;
mod images;
mod wind;

use self::{bodies::ImmersedBodies, ground::NoSlipGround};
pub(super) use self::{
    images::{Ground, LAYERS_UNDER_GROUND},
    wind::Wind,
};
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
    formats::container::{CheckpointError, Reader, Writer},
    numerics::{
        arithmetic::real::Real,
        grid::{Field, Grid, IndexBox},
        stepping::runge_kutta::Stage,
    },
    solver::{
        Columns, StepError, Wall,
        bodies::{Bodies, STARTING_ROUNDS},
    },
};

/// What a wall does in a step, in the order of the calls, and then what it reports.
pub(super) trait NoSlipWall<T, const D: usize>: Send + Sync {
    /// Adjusts to a flow from which a step is to start.
    fn locate(&mut self, _flow: &Flow<T, D>) {}

    /// The nodes round a solid, which the grid must cover whatever the flow.
    fn solid_region(&self) -> IndexBox<D> {
        IndexBox::EMPTY
    }

    /// The nodes that the grid must cover in the next step, whether or not they have vorticity.
    fn region(&self, _grid: &Grid<D>) -> IndexBox<D> {
        self.solid_region()
    }

    /// Adds the wall's part of Dω/Dt to the `rates`.
    fn add_rates(&mut self, stage: Stage, flow: &Flow<T, D>, rates: &mut Field<T, D>);

    /// Gives back to the fluid what a deposit has spread into a solid.
    fn clear_solids(&mut self, _stage: Stage, _flow: &mut Flow<T, D>) {}

    /// Runs a projection, and undoes it wherever the wall itself decides the vorticity.
    fn shield(&self, flow: &mut Flow<T, D>, project: &mut dyn FnMut(&mut Flow<T, D>)) {
        project(flow);
    }

    /// Adds the vorticity that cancels the slip after a step of `dt`. The flow must then be solved again.
    fn apply_no_slip(
        &mut self,
        dt: f64,
        flow: &mut Flow<T, D>,
        poisson: &mut VelocitySolver<T, D>,
    ) -> Result<(), StepError>;

    /// Keeps what a step has found, now that the step can no longer fail.
    fn finish_step(&mut self, _dt: f64, _stable_dt: f64) {}

    /// Deletes any vorticity that a case or a user has put inside a solid.
    fn erase_solids(&self, _flow: &mut Flow<T, D>) {}

    /// Whether the vorticity at a node is so near a solid that it ends abruptly in any flow.
    fn is_beside(&self, _node: [i64; D]) -> bool {
        false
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
    ) -> (Self, Vec<String>) {
        let bodies = Bodies::new(setup, &start.walls, &start.grid().axes);
        let notes = bodies.iter().flat_map(Bodies::notes).collect();
        let mut walls = Self { list: Vec::new(), has_bodies: bodies.is_some() };
        if let Some(bodies) = bodies {
            walls.list.push(Box::new(ImmersedBodies::new(bodies)));
        }
        if let Some(ground) = boundaries.ground.filter(|ground| ground.is_no_slip) {
            walls.list.push(Box::new(NoSlipGround::new(ground, setup.viscosity)));
        }
        (walls, notes)
    }

    pub fn is_empty(&self) -> bool {
        self.list.is_empty()
    }

    pub fn locate(&mut self, flow: &Flow<T, D>) {
        self.list.iter_mut().for_each(|wall| wall.locate(flow));
    }

    pub fn solid_region(&self) -> IndexBox<D> {
        self.list.iter().fold(IndexBox::EMPTY, |region, wall| region.union(wall.solid_region()))
    }

    /// The [region](NoSlipWall::region) of each wall.
    pub fn regions(&self, flow: &Flow<T, D>) -> Vec<IndexBox<D>> {
        self.list.iter().map(|wall| wall.region(flow.grid())).collect()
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

    /// Makes a solved flow with new vorticity meet the walls. It returns a warning if much of that was in a solid.
    pub fn start_impulsively(
        &mut self,
        flow: &mut Flow<T, D>,
        poisson: &mut VelocitySolver<T, D>,
        budget: &GridBudget,
        memory_limit: f64,
    ) -> Result<Option<String>, StepError> {
        if self.is_empty() {
            return Ok(None);
        }
        self.locate(flow);
        flow.widen(&Limits { regions: &self.regions(flow), budget, memory: memory_limit })?;
        let magnitude = |flow: &Flow<T, D>| {
            flow.ranks().sum([flow.vorticity.values().map(|omega| omega.abs().wide()).sum()])[0]
        };
        let stated = magnitude(flow);
        self.list.iter().for_each(|wall| wall.erase_solids(flow));
        let warning = buried_warning(stated - magnitude(flow), stated);
        for _ in 0..STARTING_ROUNDS {
            self.apply_no_slip(0.0, flow, poisson)?;
        }
        poisson.solve(flow);
        Ok(warning)
    }
}
