//! The default step: particles that are remeshed at each stage, and diffusion by finite differences.

use super::{Model, buoyancy::Buoyancy, flow::Flow};
use crate::{
    case::{settings::GridKernel, spec::Boundary},
    numerics::stepping::runge_kutta::RK3,
    scope::in_full_module,
    solver::{StepError, shared::tracers::Tracers, vic::Carrier},
};

pub(super) struct Remeshed {
    carrier: Carrier,
    rates: Vec<f64>,
    buoyancy: Option<Buoyancy>,
    /// The nodes of the bodies that touch no face, each with the index of its body's circulation.
    body_nodes: Vec<(usize, usize)>,
}

impl Remeshed {
    pub fn new(model: &Model, kernel: GridKernel) -> Self {
        let (geometry, nodes) = (&model.geometry, &model.geometry.nodes);
        // Beyond an inflow or an outflow, particles stand for the fluid that is there.
        let carries = |place: [i64; 2]| {
            let within = [0, 1].map(|a| place[a].clamp(0, nodes.size[a] as i64 - 1));
            let n = nodes.index(within.map(|i| i as usize));
            let is_open = |a: usize| {
                let face = nodes.faces.iter().find(|face| face.axis == a && nodes.is_on(face, n));
                face.is_some_and(|face| matches!(face.kind, Boundary::Inflow | Boundary::Outflow))
            };
            geometry.is_fluid(n) && (0..2).all(|a| place[a] == within[a] || is_open(a))
        };
        let in_bodies = (0..nodes.count()).filter(|&n| model.is_in_free_body(n));
        Self {
            carrier: Carrier::new(nodes.sides, kernel, carries),
            rates: vec![0.0; nodes.count()],
            buoyancy: model
                .stratification()
                .map(|[frequency, diffusivity]| Buoyancy::new(nodes, kernel, frequency, diffusivity)),
            body_nodes: in_bodies
                .filter_map(|n| Some((n, model.capacitance.circulation_index(&geometry.boundary_stream, n)?)))
                .collect(),
        }
    }

    /// Adds the vorticity on each free body's nodes, times an `area`, to its circulation.
    ///
    /// Finite differences would miss much of what the particles carry past a sharp edge, and the lift with it.
    fn add_body_vorticity(&self, vorticity: &[f64], area: f64, circulations: &mut [f64]) {
        self.body_nodes.iter().for_each(|&(n, index)| circulations[index] += area * vorticity[n]);
    }

    /// Takes a solved `flow` and the tracers through a step.
    ///
    /// The vorticity on the walls is found anew at each stage (E and Liu 1996), so there is no splitting error.
    pub fn step(
        &mut self,
        model: &mut Model,
        flow: &mut Flow,
        tracers: &mut Tracers<2>,
        dt: f64,
    ) -> Result<(), StepError> {
        let (mut start, mut registers) = (flow.circulations.clone(), vec![0.0; flow.circulations.len()]);
        let area = model.geometry.nodes.cell_area();
        self.add_body_vorticity(&flow.vorticity, -area, &mut start);
        for stage in RK3.stages(0.0, dt) {
            flow.move_tracers(&model.geometry.nodes, stage, tracers);
            for (k, rate) in model.circulation_rates(flow).into_iter().enumerate() {
                flow.circulations[k] = start[k] + stage.advance(&mut registers[k], rate);
            }
            model.diffuse(&flow.vorticity, &mut self.rates);
            if let Some(buoyancy) = in_full_module(self.buoyancy.as_mut()) {
                buoyancy.stage(&model.geometry, stage, flow, &mut self.rates)?;
            }
            self.carrier.stage(
                stage,
                [&flow.velocity[0], &flow.velocity[1], &self.rates],
                &mut flow.vorticity,
            )?;
            self.add_body_vorticity(&flow.vorticity, area, &mut flow.circulations);
            model.solve(flow);
        }
        Ok(())
    }
}
