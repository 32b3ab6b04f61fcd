//! Kudela's own step: particles that are created on the walls, and diffuse by a random walk.
//!
//! Equation numbers are Kudela's.

use glam::DVec2;

use super::{Model, flow::Flow, geometry::Geometry, nodes::bilinear};
use crate::{
    case::spec::Boundary,
    error::MemoryShortage,
    numerics::{arithmetic::random::uniform, parallel::threads, stepping::runge_kutta::RK3},
    solver::{StepError, shared::tracers::Tracers},
};

/// The fewest and the most particles that a node creates in a step: n_v, after eq 18.
const PARTICLES_PER_NODE: [f64; 2] = [2.0, 11.0];

/// -ζ(½)/√(2π). A walk that a wall absorbs acts as if the wall were this many rms steps further off (Siegmund 1979).
const OVERSHOOT: f64 = 0.5826;

/// The number of walkers that a thread moves at a time.
const WALKERS_PER_TASK: usize = 2048;

#[derive(Clone, Copy)]
pub(super) struct Walker {
    pub position: DVec2,
    pub circulation: f64,
}

pub(super) struct RandomWalk {
    pub walkers: Vec<Walker>,
    seed: u64,
    max_circulation: f64,

    /// For each node, a quarter of the area of the adjacent cells that have an interior corner. Only those cells hold
    /// particles.
    areas: Vec<f64>,
}

impl RandomWalk {
    /// The bytes that a step takes with this many walkers.
    pub fn memory_needed(walkers: usize) -> f64 {
        (3 * size_of::<Walker>()) as f64 * walkers as f64
    }

    pub fn new(Geometry { nodes, interior, .. }: &Geometry, seed: u64, max_circulation: f64) -> Self {
        let mut areas = vec![0.0; nodes.count()];
        for n in (0..nodes.count()).filter(|&n| (0..2).all(|a| nodes.indices(n)[a] < nodes.sides[a].cells)) {
            let (corners, _) = nodes.cell(nodes.position(n) + 0.5 * nodes.spacing);
            if corners.iter().any(|&corner| interior[corner] == 1.0) {
                corners.into_iter().for_each(|corner| areas[corner] += 0.25 * nodes.cell_area());
            }
        }
        Self { walkers: Vec::new(), seed, max_circulation, areas }
    }

    /// Eq 7: particles for the vorticity at each interior node that has more than `threshold`.
    pub fn particles_for(&self, geometry: &Geometry, vorticity: &[f64], threshold: f64) -> Vec<Walker> {
        let strong = (0..vorticity.len()).filter(|&n| geometry.interior[n] * vorticity[n].abs() > threshold);
        strong.flat_map(|n| self.split(geometry.nodes.position(n), vorticity[n] * self.areas[n])).collect()
    }

    /// New particles at one position, which together have this circulation.
    fn split(&self, position: DVec2, circulation: f64) -> impl Iterator<Item = Walker> + use<> {
        let count = (circulation.abs() / self.max_circulation)
            .ceil()
            .clamp(PARTICLES_PER_NODE[0], PARTICLES_PER_NODE[1]);
        std::iter::repeat_n(
            Walker { position, circulation: circulation / count },
            if circulation == 0.0 { 0 } else { count as usize },
        )
    }

    /// Eq 9 to 11: each node's circulation, by the cubic B-spline, or by the linear one in a cell on the boundary.
    fn assign(Geometry { nodes, interior, .. }: &Geometry, walkers: &[Walker], circulations: &mut [f64]) {
        circulations.fill(0.0);
        for &Walker { position, circulation } in walkers {
            let (place, fractions) = nodes.locate(position);
            let corners = nodes.corners(place);
            if corners.iter().any(|&n| interior[n] == 0.0) {
                corners
                    .into_iter()
                    .zip(bilinear(fractions))
                    .for_each(|(n, weight)| circulations[n] += weight * circulation);
                continue;
            }
            let (across, is_clear) =
                (cubic(fractions.x), (0..2).all(|a| place[a] > 0 && place[a] + 2 < nodes.size[a]));
            for (j, up) in (-1..).zip(cubic(fractions.y)) {
                if is_clear {
                    let row = &mut circulations
                        [(corners[0] - 1).wrapping_add_signed(j * nodes.size[0] as isize)..][..4];
                    row.iter_mut().zip(across).for_each(|(node, weight)| *node += weight * up * circulation);
                } else {
                    let middle = nodes.shifted(corners[0], 1, j);
                    (-1..).zip(across).for_each(|(i, weight)| {
                        circulations[nodes.shifted(middle, 0, i)] += weight * up * circulation
                    });
                }
            }
        }
    }

    /// Finds the flow of some particles. Eq 13 would not conserve circulation, so each node's is divided by a
    /// cell's area.
    pub fn solve(model: &mut Model, walkers: &[Walker], flow: &mut Flow) {
        let (nodes, vorticity) = (&model.geometry.nodes, &mut flow.vorticity);
        Self::assign(&model.geometry, walkers, vorticity);
        vorticity.iter_mut().for_each(|value| *value /= nodes.cell_area());
        for face in nodes.faces.iter().filter(|face| face.kind == Boundary::Outflow) {
            nodes
                .on_face(face)
                .into_iter()
                .for_each(|n| vorticity[n] = vorticity[nodes.shifted(n, face.axis, 1)]);
        }
        model.solve(flow);
    }

    /// Eq 18: the particles that bring each wall node up to its vorticity.
    fn generate(&self, model: &Model, flow: &Flow, dt: f64) -> Vec<Walker> {
        let (nodes, mut present) = (&model.geometry.nodes, vec![0.0; flow.vorticity.len()]);
        Self::assign(&model.geometry, &self.walkers, &mut present);
        let boundary = model.geometry.boundary.iter().filter(|border| !border.slips);
        boundary
            .flat_map(|border| {
                // New particles start on the wall, where some are lost at once, so the wall's nodes must create
                // that much more.
                let drift = 0.25 * dt * border.velocity.dot(border.normal);
                let depth = drift + libm::hypot(OVERSHOOT * (2.0 * model.viscosity * dt).sqrt(), drift);
                let area = self.areas[border.node]
                    + depth * border.face_fraction * nodes.spacing[1 - border.links[0].axis];
                self.split(
                    nodes.position(border.node),
                    flow.vorticity[border.node] * area - present[border.node],
                )
            })
            .collect()
    }

    /// Takes a solved `flow` and the tracers through step number `step`. After an error the walkers are unchanged.
    pub fn step(
        &mut self,
        model: &mut Model,
        flow: &mut Flow,
        tracers: &mut Tracers<2>,
        dt: f64,
        step: u64,
        memory_limit: f64,
    ) -> Result<(), StepError> {
        let created = self.generate(model, flow, dt); // eq 18
        MemoryShortage::check(Self::memory_needed(self.walkers.len() + created.len()), memory_limit)
            .map_err(StepError::TooManyWalkers)?;
        let mut walkers = [&self.walkers[..], &created].concat();
        self.advect_and_diffuse(&mut walkers, model, flow, dt, step); // eq 6
        RK3.stages(0.0, dt).for_each(|stage| flow.move_tracers(&model.geometry.nodes, stage, tracers));
        let rates = model.circulation_rates(flow);
        flow.circulations.iter_mut().zip(rates).for_each(|(circulation, rate)| *circulation += dt * rate);
        Self::solve(model, &walkers, flow); // eq 9 to 17
        flow.check_finite()?;
        self.walkers = walkers;
        Ok(())
    }

    /// Eq 6, with the noise as the errata correct it. Particles that leave the fluid are dropped.
    fn advect_and_diffuse(&self, walkers: &mut Vec<Walker>, model: &Model, flow: &Flow, dt: f64, step: u64) {
        let Geometry { nodes, interior, .. } = &model.geometry;
        let (seed, deviation) = (uniform(self.seed, &[step]).to_bits(), (2.0 * model.viscosity * dt).sqrt());
        let moved = |n: usize, walker: &mut Walker| {
            let Walker { position, circulation } = *walker;
            let noise = deviation * normal_pair(seed, n as u64);
            let first = flow.interpolated(nodes, position);
            let second = flow.interpolated(nodes, position + dt * first + noise);
            let position = nodes.wrap(position + 0.5 * dt * (first + second) + noise);
            let is_within = position.clamp(nodes.origin, nodes.origin + nodes.extent()) == position;
            let is_in_fluid = is_within && nodes.cell(position).0.iter().any(|&n| interior[n] == 1.0);
            *walker = Walker { position, circulation: if is_in_fluid { circulation } else { 0.0 } };
        };
        threads::for_each_chunk(walkers, WALKERS_PER_TASK, 1, &|task, chunk| {
            (task * WALKERS_PER_TASK..).zip(chunk).for_each(|(n, walker)| moved(n, walker));
        });
        walkers.retain(|walker| walker.circulation != 0.0);
    }
}

/// Eq 11: the weights of the four nodes round a point that is this far across a cell.
fn cubic(t: f64) -> [f64; 4] {
    let (s, inner) = (1.0 - t, |t: f64| t * t * (0.5 * t - 1.0) + 2.0 / 3.0);
    [s * s * s * (1.0 / 6.0), inner(t), inner(s), t * t * t * (1.0 / 6.0)]
}

/// Two independent normal numbers, by Marsaglia's form of the Box-Muller transform.
fn normal_pair(seed: u64, counter: u64) -> DVec2 {
    let draw = |attempt: u64| {
        2.0 * DVec2::new(
            uniform(seed, &[counter << 8 | attempt << 1]),
            uniform(seed, &[counter << 8 | attempt << 1 | 1]),
        ) - 1.0
    };
    let point = (0..128)
        .map(draw)
        .find(|point| (f64::MIN_POSITIVE..1.0).contains(&point.length_squared()))
        .unwrap_or(DVec2::X);
    point * (-2.0 * libm::log(point.length_squared()) / point.length_squared()).sqrt()
}
