//! Buoyancy in a rectangle whose faces are walls or slip faces, in the Boussinesq approximation:
//!
//! Dω/Dt gains ∂b/∂x, and Db/Dt = -N² v + κ∇²b.
//!
//! No buoyancy crosses a face. So particles carry it on a wider rectangle, which holds the flow's mirror images.

use std::array::from_fn;

use super::{flow::Flow, geometry::Geometry, nodes::Nodes};
use crate::{
    case::{settings::GridKernel, start::InitialBuoyancy},
    error::Fault,
    numerics::{parallel::threads, poisson::rectangle::Side, stepping::runge_kutta::Stage},
    solver::{StepError, shared::buoyancy::BuoyancyNorms, vic::Carrier},
};

/// The layers of images beyond each face, and those of them that have particles.
const IMAGES: usize = 8;
const IMAGES_WITH_PARTICLES: i64 = 4;

/// This keeps the buoyancy finite at a node that all particles have left.
const LEAST_DENSITY: f64 = 0.1;

/// The buoyancy at each node at time 0.
pub(super) fn initial_buoyancy(nodes: &Nodes, initial: &InitialBuoyancy<2>) -> Result<Vec<f64>, Fault> {
    let mut stack = Vec::new();
    (0..nodes.count()).map(|n| initial.at(nodes.position(n).into(), &mut stack)).collect()
}

pub(super) fn norms(Geometry { nodes, areas, .. }: &Geometry, buoyancy: &[f64]) -> BuoyancyNorms {
    let row = |j: usize| {
        let (mut norms, height) = (BuoyancyNorms::default(), nodes.position(nodes.index([0, j])).y);
        let (start, above) = (nodes.index([0, j]), nodes.index([0, nodes.sides[1].beside(j, 1)]));
        for (i, (&value, area)) in
            buoyancy[start..].iter().zip(&areas[start..]).take(nodes.size[0]).enumerate()
        {
            let next = [start + (i + 1).min(nodes.size[0] - 1), above + i].map(|n| buoyancy[n] - value);
            let gradient = (glam::DVec2::from(next) / nodes.spacing).length();
            let integrals = [1.0, value, height].map(|factor| area * value * factor);
            norms = norms.combine(BuoyancyNorms { integrals, peak: value.abs(), gradient });
        }
        norms
    };
    threads::reduce(0..nodes.size[1], 32, &row, &BuoyancyNorms::combine)
}

/// One axis of the wider rectangle.
struct WideAxis {
    spacing: f64,
    /// The layers before the flow's own.
    lead: usize,
    /// For each node: the flow's node that it stands for, and the face that it is an image in, if any.
    sources: Vec<(usize, Option<usize>)>,
    /// For each node, the five that its differences read.
    stencils: Vec<[usize; 5]>,
}

impl WideAxis {
    fn new(side: Side) -> (Self, Side) {
        let lead = if side.is_periodic() { 0 } else { IMAGES };
        let wide = Side { cells: side.cells + 2 * lead, ..side };
        let source = |i: usize| {
            let steps = i as isize - lead as isize;
            let face = if steps < 0 { Some(0) } else { (steps > side.cells as isize).then_some(side.cells) };
            (side.beside(0, steps), face)
        };
        let stencils = (0..wide.nodes()).map(|i| from_fn(|k| wide.beside(i, k as isize - 2))).collect();
        (
            Self { spacing: side.spacing, lead, sources: (0..wide.nodes()).map(source).collect(), stencils },
            wide,
        )
    }
}

pub(super) struct Buoyancy {
    /// N² and κ.
    stratification: f64,
    diffusivity: f64,
    axes: [WideAxis; 2],
    /// The particles that carry the buoyancy, and those that carry a 1.
    carriers: [Carrier; 2],
    /// On the wider rectangle: the buoyancy, the density of particles, and the stream function.
    values: Vec<f64>,
    density: Vec<f64>,
    stream: Vec<f64>,
    /// The velocity, Db/Dt, and zeros.
    sources: [Vec<f64>; 4],
}

impl Buoyancy {
    pub fn new(nodes: &Nodes, kernel: GridKernel, frequency: f64, diffusivity: f64) -> Self {
        let [(x, wide_x), (y, wide_y)] = nodes.sides.map(WideAxis::new);
        let (axes, zeros) = ([x, y], || vec![0.0; wide_x.nodes() * wide_y.nodes()]);
        let carries = |place: [i64; 2]| {
            let own = |a: usize| -IMAGES_WITH_PARTICLES..nodes.size[a] as i64 + IMAGES_WITH_PARTICLES;
            (0..2).all(|a| own(a).contains(&(place[a] - axes[a].lead as i64)))
        };
        let carriers = from_fn(|_| Carrier::new([wide_x, wide_y], kernel, carries));
        let stratification = frequency * frequency;
        Self {
            stratification,
            diffusivity,
            axes,
            carriers,
            values: zeros(),
            density: zeros(),
            stream: zeros(),
            sources: from_fn(|_| zeros()),
        }
    }

    /// Adds the baroclinic production to the `rates` of the vorticity, and takes the buoyancy through a stage.
    pub fn stage(
        &mut self,
        geometry: &Geometry,
        stage: Stage,
        flow: &mut Flow,
        rates: &mut [f64],
    ) -> Result<(), StepError> {
        self.mirror(&geometry.nodes, flow);
        let Self { stratification, diffusivity, axes, values, stream, sources: [u, v, change, _], .. } = self;
        let (axes, values, width) = (&*axes, &*values, axes[0].sources.len());
        // These are the first and the second derivative, to fourth order.
        let derivatives = |field: &[f64], [i, j]: [usize; 2], a: usize| {
            let line = axes[a].stencils[[i, j][a]]
                .map(|k| field[if a == 0 { j * width + k } else { k * width + i }]);
            let (slope, curvature) = (
                8.0 * (line[3] - line[1]) + line[0] - line[4],
                16.0 * (line[1] + line[3]) - line[0] - line[4] - 30.0 * line[2],
            );
            let to_slope = 1.0 / (12.0 * axes[a].spacing);
            [slope * to_slope, curvature * (12.0 * to_slope * to_slope)]
        };
        // The transport's own differences find no divergence in this velocity.
        let mut rows: Vec<_> =
            u.chunks_mut(width).zip(v.chunks_mut(width)).zip(change.chunks_mut(width)).collect();
        threads::for_each(&mut rows, 16, &|j, ((u, v), change)| {
            for i in 0..width {
                (u[i], v[i]) = (derivatives(stream, [i, j], 1)[0], -derivatives(stream, [i, j], 0)[0]);
                let laplacian = derivatives(values, [i, j], 0)[1] + derivatives(values, [i, j], 1)[1];
                // The rate is mirrored as the buoyancy is.
                let rise = if axes[1].sources[j].1.is_some() { -v[i] } else { v[i] };
                change[i] = *diffusivity * laplacian - *stratification * rise;
            }
        });
        let ([left, bottom], len) = (axes.each_ref().map(|axis| axis.lead), geometry.nodes.size[0]);
        threads::for_each_chunk(rates, len, 16, &|j, rates| {
            for (i, (rate, inside)) in rates.iter_mut().zip(&geometry.interior[j * len..]).enumerate() {
                *rate += inside * derivatives(values, [left + i, bottom + j], 0)[0];
            }
        });
        let [u, v, change, zeros] = self.sources.each_ref().map(Vec::as_slice);
        self.density.fill(1.0);
        self.carriers[0].stage(stage, [u, v, change], &mut self.values)?;
        self.carriers[1].stage(stage, [u, v, zeros], &mut self.density)?;
        // Particles crowd where the grid does not resolve the velocity, as in the corners of a sliding lid. Dividing by
        // their density keeps a uniform buoyancy uniform, so that adding a constant to it changes nothing.
        for (j, row) in flow.buoyancy.chunks_exact_mut(len).enumerate() {
            for (n, value) in ((bottom + j) * width + left..).zip(row) {
                *value = self.values[n] / self.density[n].max(LEAST_DENSITY);
            }
        }
        Ok(())
    }

    /// Fills the wider rectangle. The buoyancy is even about a face, and the stream function is odd about its value there.
    fn mirror(&mut self, nodes: &Nodes, flow: &Flow) {
        let [x, y] = &self.axes;
        let reflected = |(source, face): (usize, Option<usize>), at: &dyn Fn(usize) -> f64| {
            face.map_or(at(source), |face| 2.0 * at(face) - at(source))
        };
        let rows =
            self.values.chunks_exact_mut(x.sources.len()).zip(self.stream.chunks_exact_mut(x.sources.len()));
        for ((values, stream), &up) in rows.zip(&y.sources) {
            for ((value, psi), &across) in values.iter_mut().zip(stream).zip(&x.sources) {
                let n = nodes.index([across.0, up.0]);
                *value = flow.buoyancy[n];
                *psi = match across.1.or(up.1) {
                    None => flow.stream[n],
                    Some(_) => reflected(up, &|j| reflected(across, &|i| flow.stream[nodes.index([i, j])])),
                };
            }
        }
    }
}
