//! The particles alone, for a solver that finds their velocity and their rates itself.

use std::ops::Range;

use super::{Particles, Seeds, packet::Seed};
use crate::{
    case::settings::GridKernel,
    numerics::{
        grid::{Axis, Field, GHOSTS, Grid, LANES, Tiling, field::resized},
        poisson::rectangle::Side,
        stepping::runge_kutta::Stage,
    },
    solver::{StepError, vic::flow::Flow},
};

/// Carries the vorticity of a rectangle of nodes through Runge-Kutta steps. Fields go row by row, without ghosts.
///
/// Beyond an end, every field has its value on that end.
pub(crate) struct Carrier {
    size: [usize; 2],
    flow: Flow<f64, 2>,
    seeds: Seeds<2>,
    particles: Particles<f64, 2>,
}

impl Carrier {
    /// The number of cells that a particle may cross in a step.
    pub const MAX_SHIFT: f64 = 2.2;

    /// The layers beyond an open end from which particles can reach the rectangle.
    const FEED: i64 = 5;

    /// The layers beyond an open end that particles can reach.
    const RIM: usize = 10;

    /// `carries` says which nodes have a particle, in the rectangle or beyond it.
    pub fn new(sides: [Side; 2], kernel: GridKernel, carries: impl Fn([i64; 2]) -> bool) -> Self {
        let axes = sides.map(|side| {
            let rim = if side.is_periodic() { 0 } else { Self::RIM };
            Axis {
                origin: 0.0,
                spacing: side.spacing,
                first: -(rim as i64),
                len: side.nodes() + 2 * rim,
                periodic: side.is_periodic(),
                beyond: [0; 2],
            }
        });
        let [columns, rows]: [Range<i64>; 2] = sides.map(|side| {
            let feed = if side.is_periodic() { 0 } else { Self::FEED };
            -feed..side.nodes() as i64 + feed
        });
        let mut list = Vec::new();
        for j in rows {
            for i in (axes[0].first..columns.end).step_by(LANES) {
                let lanes =
                    (0..LANES as i64).filter(|lane| columns.contains(&(i + lane)) && carries([i + lane, j]));
                let mask = lanes.fold(0, |mask, lane| mask | 1 << lane);
                list.extend((mask != 0).then_some(Seed { node: [i as i32, j as i32], mask }));
            }
        }
        let (patches, mut seeds) =
            (Tiling::dense(&Default::default(), 0).cut(Grid { axes }), Seeds::default());
        seeds.lists.push(list);
        let mut flow = Flow::new(Field::zeros(&patches, 1), Default::default(), 0.0);
        flow.velocity = Field::zeros(&patches, 2);
        Self { size: sides.map(|side| side.nodes()), flow, seeds, particles: Particles::new(kernel, kernel) }
    }

    /// Takes a stage, given the velocity and Dω/Dt that the last one led to, and writes the next vorticity.
    pub fn stage(
        &mut self,
        stage: Stage,
        [u, v, rates]: [&[f64]; 3],
        vorticity: &mut [f64],
    ) -> Result<(), StepError> {
        let Self { size, flow, seeds, particles } = self;
        let (grid, mut padded_rates) = (*flow.grid(), flow.scratch.take_field(&flow.patches));
        load(*size, &[u, v], &mut flow.velocity);
        load(*size, &[rates], &mut padded_rates);
        if stage.is_first {
            // A step that failed has left no vorticity.
            flow.vorticity =
                Field::in_buffer(resized(flow.vorticity.release(), flow.patches.stored(1)), &flow.patches, 1);
            load(*size, &[vorticity], &mut flow.vorticity);
            particles.seed(seeds);
        }
        let (cells, nodes) = (particles.advance(stage, flow, padded_rates)?, grid.index_box());
        if (0..2)
            .any(|a| !grid.axes[a].periodic && (cells.low[a] < nodes.low[a] || cells.high[a] > nodes.high[a]))
        {
            return Err(StepError::ParticlesLeftDomain);
        }
        particles.deposit(stage, flow, None);
        let deposited = flow.vorticity.patch(0);
        let [left, bottom] = grid.axes.map(|axis| -axis.first as usize);
        for (j, row) in vorticity.chunks_exact_mut(size[0]).enumerate() {
            row.copy_from_slice(&deposited.from([left, bottom + j], 0)[..size[0]]);
        }
        Ok(())
    }
}

/// Copies the components into a field, and continues their values on the ends beyond those ends.
fn load([columns, rows]: [usize; 2], components: &[&[f64]], field: &mut Field<f64, 2>) {
    field.for_each_patch(|_, grid, values| {
        let [left, bottom] = grid.axes.map(|axis| -axis.first as usize);
        grid.for_each_row(values, components.len(), &|[_, j], stored| {
            for (stored, component) in stored.chunks_exact_mut(grid.extent(0)).zip(components) {
                let row = &component[j.saturating_sub(bottom).min(rows - 1) * columns..][..columns];
                let (before, rest) = stored.split_at_mut(GHOSTS + left);
                let (own, after) = rest.split_at_mut(columns);
                before.fill(row[0]);
                own.copy_from_slice(row);
                after.fill(row[columns - 1]);
            }
        });
    });
    field.fill_ghosts();
}
