//! Couples the grid to [`ImmersedBodies`], which exchange forces and velocities with it at points.

use std::array::from_fn;

use glam::DVec3;

use super::{NoSlipWall, NodeTest};
use crate::{
    case::spec::padded,
    formats::container::{CheckpointError, Reader, Writer},
    numerics::{
        arithmetic::real::Real,
        grid::{Field, Grid, IndexBox},
        stepping::runge_kutta::Stage,
    },
    solver::{
        Columns, StepError, Wall,
        immersed::{
            ImmersedBodies,
            kernel::REACH,
            transfer::{Derivative, PointForce, sample, spread},
        },
        shared::{roughness::Roughness, wall::is_unresolved},
        vic::{flow::Flow, velocity::VelocitySolver},
    },
};

pub(super) struct Immersed<const D: usize> {
    pub bodies: ImmersedBodies,
    /// Any grid on the run's lattice.
    pub lattice: Grid<D>,
    pub viscosity: f64,
}

impl<const D: usize> Immersed<D> {
    /// The nodes that the kernels reach from within a box, and one more layer.
    fn nodes(&self, corners: [DVec3; 2]) -> IndexBox<D> {
        let axes = &self.lattice.axes;
        let [low, high] = corners.map(|corner| {
            from_fn(|a| ((corner[a] - axes[a].origin) / axes[a].spacing).round().clamp(-1e9, 1e9) as i64)
        });
        IndexBox { low, high }.grown([REACH as i64 + 1; D])
    }

    fn near(&self, cells: f64) -> NodeTest<'_, D> {
        let (axes, reaches) = (&self.lattice.axes, self.bodies.reach(cells * self.lattice.axes[0].spacing));
        Box::new(move |node| reaches(padded(&from_fn::<_, D, _>(|a| axes[a].position(node[a]))).into()))
    }

    fn set_stream<T: Real>(&self, flow: &mut Flow<T, D>) {
        flow.boundaries.advection_velocity = from_fn(|a| self.bodies.stream()[a]);
    }
}

/// Gives the flow some impulses, and returns its velocity at some places.
fn respond<T: Real, const D: usize>(
    flow: &mut Flow<T, D>,
    poisson: &mut VelocitySolver<T, D>,
    impulses: &[PointForce],
    places: &[DVec3],
) -> Vec<DVec3> {
    spread(impulses, Derivative::Curl, &mut flow.vorticity);
    poisson.solve_stream(flow);
    let (stream, wind) = (DVec3::from(padded(&flow.boundaries.advection_velocity)), flow.wind());
    let samples = sample(&flow.stream, places).into_iter().zip(places);
    samples
        .map(|(sample, place)| {
            sample.curl() + stream + wind.map_or(DVec3::ZERO, |wind| wind.deficit(place[D - 1], flow.time))
        })
        .collect()
}

impl<T: Real, const D: usize> NoSlipWall<T, D> for Immersed<D> {
    fn locate(&mut self, flow: &mut Flow<T, D>) {
        self.bodies.abandon_step();
        self.set_stream(flow);
    }

    fn solid_regions(&self) -> Vec<IndexBox<D>> {
        self.bodies.swept_boxes().into_iter().map(|corners| self.nodes(corners)).collect()
    }

    /// The fluid round a body that starts from rest has no vorticity yet.
    fn seeded_regions(&self) -> Vec<IndexBox<D>> {
        self.bodies
            .boxes()
            .into_iter()
            .filter(|&(_, moves)| moves)
            .map(|(corners, _)| self.nodes(corners))
            .collect()
    }

    fn begin_step(&mut self, time: f64) -> Result<(), StepError> {
        self.bodies.begin_step(time)
    }

    fn add_rates(&mut self, _: Stage, flow: &Flow<T, D>, rates: &mut Field<T, D>) {
        spread(&self.bodies.expected_forces(flow.time), Derivative::Curl, rates);
    }

    fn apply_no_slip(
        &mut self,
        dt: f64,
        flow: &mut Flow<T, D>,
        poisson: &mut VelocitySolver<T, D>,
    ) -> Result<(), StepError> {
        let faded = self.bodies.outflow().map(|(outflow, place)| flow.fade(&outflow, dt, place));
        self.bodies.shed(faded);
        self.set_stream(flow);
        self.bodies.finish_flow(&mut |impulses, places| respond(flow, poisson, impulses, places))
    }

    fn start(&mut self, flow: &mut Flow<T, D>, poisson: &mut VelocitySolver<T, D>) -> Result<(), StepError> {
        self.bodies.start(&mut |impulses, places| respond(flow, poisson, impulses, places))
    }

    fn finish_step(&mut self, _: f64, _: f64) {
        self.bodies.finish_step();
    }

    fn immersed(&self) -> Option<&ImmersedBodies> {
        Some(&self.bodies)
    }

    fn immersed_mut(&mut self) -> Option<&mut ImmersedBodies> {
        Some(&mut self.bodies)
    }

    fn inside(&self) -> NodeTest<'_, D> {
        self.near(0.0)
    }

    fn beside(&self) -> NodeTest<'_, D> {
        // The kernel spreads the vorticity of the wall by two cells.
        self.near(Roughness::CLEARANCE as f64 + 2.0)
    }

    fn is_unresolved(&self, _: &Flow<T, D>, steps: u64) -> bool {
        is_unresolved(
            &Default::default(),
            self.bodies.shear_rates(),
            self.lattice.axes[0].spacing,
            self.viscosity,
            steps,
        )
    }

    fn shear(&self, flow: &Flow<T, D>) -> Vec<Wall> {
        self.bodies.walls(&|places| sample(&flow.vorticity, places))
    }

    fn columns(&self) -> Columns {
        self.bodies.columns()
    }

    fn save(&self, checkpoint: &mut Writer<'_>) {
        self.bodies.save(checkpoint);
    }

    fn restore(&mut self, checkpoint: &mut Reader<'_>) -> Result<(), CheckpointError> {
        self.bodies.restore(checkpoint)
    }
}
