//! Couples the grid to [`Bodies`], which act on the vorticity at the layer of nodes round their surfaces.

use std::array::from_fn;

use glam::{DVec3, I64Vec3};

use super::{NoSlipWall, NodeTest, erase};
use crate::{
    case::spec::padded,
    formats::container::{CheckpointError, Reader, Writer},
    numerics::{
        arithmetic::real::Real,
        geometry::solid::Load,
        grid::{Field, Grid, IndexBox},
        stepping::runge_kutta::Stage,
        summation::Accuracy,
    },
    solver::{
        Columns, StepError, Wall,
        panels::{Bodies, Shedding},
        vic::{flow::Flow, observe::Sampler, velocity::VelocitySolver},
    },
};

/// Distances from a body, in cells. Differences straddle its wall up to the first, and are clear of it from the second.
const STAIRCASE: [f64; 2] = [2.0, 4.0];

pub(super) struct PanelBodies {
    bodies: Bodies,
    shedding: Shedding,
    /// The vorticity that the bodies have added at each node so far in this step, and its Runge-Kutta registers.
    added: Vec<DVec3>,
    registers: Vec<DVec3>,
    /// The vorticity that cancelled the slip at the end of this step.
    sheet: Vec<DVec3>,
}

fn narrowed<const D: usize>(node: I64Vec3) -> [i64; D] {
    from_fn(|a| node[a])
}

fn widened<const D: usize>(node: [i64; D]) -> I64Vec3 {
    from_fn(|a| node.get(a).copied().unwrap_or(0)).into()
}

impl PanelBodies {
    pub fn new(bodies: Bodies) -> Self {
        let added = vec![DVec3::ZERO; bodies.layer.nodes.len()];
        Self { bodies, shedding: Shedding::default(), registers: added.clone(), added, sheet: Vec::new() }
    }

    /// Adds `values` to the bodies' vorticity. A `sign` of -1 before a change and +1 after it counts that change.
    fn count(&mut self, sign: f64, values: &[DVec3]) {
        self.added.iter_mut().zip(values).for_each(|(added, value)| *added += sign * value);
    }

    /// The values of a vorticity or of its rate at the nodes of the layer. In a plane they lie along z.
    fn read<T: Real, const D: usize>(&self, field: &Field<T, D>) -> Vec<DVec3> {
        let mut cursor = field.cursor();
        let value = |place| {
            let mut value = DVec3::ZERO;
            (0..Grid::<D>::CURL).for_each(|c| value[c + 3 - Grid::<D>::CURL] = field.at(place, c).wide());
            value
        };
        self.bodies.layer.nodes.iter().map(|node| cursor.place(narrowed(node.at))).map(value).collect()
    }

    fn write<T: Real, const D: usize>(&self, field: &mut Field<T, D>, values: &[DVec3]) {
        let mut cursor = field.cursor();
        for (node, value) in self.bodies.layer.nodes.iter().zip(values) {
            let place = cursor.place(narrowed(node.at));
            (0..Grid::<D>::CURL)
                .for_each(|c| *field.at_mut(place, c) = T::of(value[c + 3 - Grid::<D>::CURL]));
        }
    }

    /// Turns (ω·∇)u into ∇·(ωu) next to the walls, where the lattice's steps give ω a divergence.
    ///
    /// The plain form makes vorticity of that divergence, which shows as a force and grows where viscosity is weak.
    fn conserve_stretching<T: Real, const D: usize>(&self, flow: &Flow<T, D>, rates: &mut [DVec3]) {
        let (views, mut cursor) =
            (flow.vorticity.views().zip(flow.velocity.views()), flow.vorticity.cursor());
        let views: Vec<_> = views.collect();
        let nodes = rates.iter_mut().zip(&self.bodies.layer.nodes);
        for (rate, node) in nodes.filter(|(_, node)| node.distance < STAIRCASE[1]) {
            let (patch, at) = cursor.find(narrowed(node.at));
            let (vorticity, velocity) = &views[patch];
            let divergence: f64 = (0..D).map(|a| vorticity.slope_at(at, a, a)).sum();
            let velocity: [f64; D] =
                from_fn(|c| velocity.from(at, c)[0].wide() + flow.boundaries.advection_velocity[c]);
            let weight = ((STAIRCASE[1] - node.distance) / (STAIRCASE[1] - STAIRCASE[0])).min(1.0);
            *rate += weight * divergence * DVec3::from(padded(&velocity));
        }
    }
}

impl<T: Real, const D: usize> NoSlipWall<T, D> for PanelBodies {
    fn solid_regions(&self) -> Vec<IndexBox<D>> {
        let [low, high] = self.bodies.layer.corners().map(narrowed);
        vec![IndexBox { low, high }]
    }

    fn add_rates(&mut self, stage: Stage, flow: &Flow<T, D>, rates: &mut Field<T, D>) {
        let changes = self.bodies.diffusion(&self.read(&flow.vorticity), &self.shedding.flux);
        let mut values = self.read(rates);
        values.iter_mut().zip(&changes).for_each(|(rate, change)| *rate += change);
        if D == 3 {
            self.conserve_stretching(flow, &mut values);
        }
        self.write(rates, &values);
        if stage.is_first {
            self.registers.fill(DVec3::ZERO);
        }
        for ((added, register), change) in self.added.iter_mut().zip(&mut self.registers).zip(changes) {
            *added = stage.advance(register, change);
        }
    }

    fn clear_solids(&mut self, _: Stage, flow: &mut Flow<T, D>) {
        let mut values = self.read(&flow.vorticity);
        self.count(-1.0, &values);
        self.bodies.return_to_fluid(&mut values);
        // An earlier stage's deposit is not kept, and neither is this sum: the next stage starts it afresh.
        self.count(1.0, &values);
        self.write(&mut flow.vorticity, &values);
    }

    /// The sheet closes the vortex lines in the layer, and would take a change there for a force.
    fn shield(&self, flow: &mut Flow<T, D>, project: &mut dyn FnMut(&mut Flow<T, D>)) {
        let before = self.read(&flow.vorticity);
        project(flow);
        erase(&mut flow.vorticity, &NoSlipWall::<T, D>::inside(self));
        self.write(&mut flow.vorticity, &before);
    }

    fn apply_no_slip(
        &mut self,
        dt: f64,
        flow: &mut Flow<T, D>,
        poisson: &mut VelocitySolver<T, D>,
    ) -> Result<(), StepError> {
        if let Some(outflow) = &self.bodies.outflow {
            flow.fade(outflow, dt, DVec3::ZERO);
        }
        let mut values = self.read(&flow.vorticity);
        self.count(-1.0, &values);
        self.bodies.regularize(&mut values, dt);

        // The grid gives the panels the velocity of the far vorticity, and the bodies add that of the near.
        self.write(&mut flow.vorticity, &self.bodies.far_part(&values));
        poisson.solve(flow);
        let advection = DVec3::from(padded(&flow.boundaries.advection_velocity));
        let centres: Vec<[f64; D]> =
            self.bodies.panel_centres().iter().map(|centre| from_fn(|a| centre[a])).collect();
        let far = Sampler::velocities(flow, &centres, Accuracy::Probe);
        let far = far.iter().map(|velocity| DVec3::from(padded(velocity)) + advection).collect();

        self.sheet = self.bodies.cancel_slip(&mut values, far)?;
        self.count(1.0, &values);
        self.write(&mut flow.vorticity, &values);
        flow.release_stream();
        Ok(())
    }

    fn finish_step(&mut self, dt: f64, stable_dt: f64) {
        let sheet = std::mem::take(&mut self.sheet);
        let Self { bodies, added, .. } = &*self;
        let load = |n: usize| Load { circulation: added[n].z * bodies.cell_volume() / dt, ..Load::default() };
        self.shedding =
            bodies.after_step(&self.shedding, &sheet, bodies.impulse(added), &load, dt, stable_dt);
    }

    fn inside(&self) -> NodeTest<'_, D> {
        Box::new(|node| self.bodies.layer.is_solid(widened(node)))
    }

    fn beside(&self) -> NodeTest<'_, D> {
        Box::new(|node| self.bodies.layer.slot(widened(node)).is_some())
    }

    fn is_unresolved(&self, flow: &Flow<T, D>, steps: u64) -> bool {
        self.bodies.is_unresolved(&self.read(&flow.vorticity), steps)
    }

    fn shear(&self, flow: &Flow<T, D>) -> Vec<Wall> {
        self.bodies.walls(&self.read(&flow.vorticity))
    }

    fn columns(&self) -> Columns {
        self.bodies.columns(&self.shedding)
    }

    fn save(&self, checkpoint: &mut Writer<'_>) {
        self.shedding.save(checkpoint);
    }

    fn restore(&mut self, checkpoint: &mut Reader<'_>) -> Result<(), CheckpointError> {
        self.shedding = Shedding::restore(checkpoint)?;
        Ok(())
    }
}
