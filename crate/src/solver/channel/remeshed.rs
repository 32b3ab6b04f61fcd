//! The default step: particles that are remeshed, and diffusion by differences.

use glam::DVec2;

use super::{Model, flow::Flow};
use crate::{
    case::{settings::GridKernel, spec::Boundary},
    numerics::stepping::runge_kutta::RK3,
    solver::{StepError, shared::tracers::Tracers, vic::Carrier},
};

pub(super) struct Remeshed {
    carrier: Carrier,
    rates: Vec<f64>,
    /// The nodes of the bodies that touch no face, each with the number of its circulation.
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
            body_nodes: in_bodies
                .filter_map(|n| Some((n, model.capacitance.slot(&geometry.levels, n)?)))
                .collect(),
        }
    }

    /// Adds the vorticity on each free body's nodes, times an `area`, to its circulation.
    ///
    /// Differences would miss much of what the particles carry past a sharp edge, and the lift with it.
    fn count(&self, vorticity: &[f64], area: f64, circulations: &mut [f64]) {
        self.body_nodes.iter().for_each(|&(n, slot)| circulations[slot] += area * vorticity[n]);
    }

    /// The walls' vorticity is found anew at each stage (E and Liu 1996), so nothing is split from the step.
    pub fn advance(
        &mut self,
        model: &mut Model,
        flow: &mut Flow,
        tracers: &mut Tracers<2>,
        dt: f64,
    ) -> Result<(), StepError> {
        let (mut start, mut registers) = (flow.circulations.clone(), vec![0.0; flow.circulations.len()]);
        let area = model.geometry.nodes.cell_area();
        self.count(&flow.vorticity, -area, &mut start);
        tracers.remember();
        for stage in RK3.stages(0.0, dt) {
            tracers.advance(stage, (&Default::default(), [0.0; 2]), &|point| {
                flow.interpolated(&model.geometry.nodes, DVec2::from(point)).into()
            });
            for (k, rate) in model.circulation_rates(flow).into_iter().enumerate() {
                flow.circulations[k] = start[k] + stage.advance(&mut registers[k], rate);
            }
            model.diffuse(&flow.vorticity, &mut self.rates);
            self.carrier.stage(
                stage,
                [&flow.velocity[0], &flow.velocity[1], &self.rates],
                &mut flow.vorticity,
            )?;
            self.count(&flow.vorticity, area, &mut flow.circulations);
            model.solve(flow);
        }
        Ok(())
    }
}
