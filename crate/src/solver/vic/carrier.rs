//! The particles alone, for a solver that finds their velocity and their rates itself.

use std::ops::Range;

use rayon::prelude::*;

use super::{
    mesh::{Mesh, Surroundings},
    migration::Guests,
    packet::Seed,
    particles::{Motion, Particles},
    seeds::Seeds,
};
use crate::{
    case::spec::Remeshing,
    numerics::{
        grid::{Axis, GHOSTS, Grid, LANES, ghosts},
        poisson::rectangle::Side,
        stepping::runge_kutta::Stage,
    },
    solver::StepError,
};

/// Carries the vorticity of a rectangle of nodes through Runge-Kutta steps. Fields go row by row, without ghosts.
///
/// Beyond an end, every field has its value on that end.
pub(crate) struct Carrier {
    size: [usize; 2],
    kernel: Remeshing,
    mesh: Mesh<f64, 2>,
    seeds: Seeds<2>,
    particles: Particles<f64, 2>,
    before: (Grid<2>, Vec<f64>),
}

impl Carrier {
    /// The cells that a particle may cross in a step.
    pub const MAX_SHIFT: f64 = 2.2;

    /// The nodes beyond an open end from which particles reach the rectangle, and those to which they may go.
    const FEED: i64 = 5;
    const RIM: usize = 10;

    /// `carries` says which nodes have a particle, in the rectangle or beyond it.
    pub fn new(sides: [Side; 2], kernel: Remeshing, carries: impl Fn([i64; 2]) -> bool) -> Self {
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
        let (grid, mut seeds) = (Grid { axes }, Seeds::default());
        for j in rows {
            for i in (axes[0].first..columns.end).step_by(LANES) {
                let lanes =
                    (0..LANES as i64).filter(|lane| columns.contains(&(i + lane)) && carries([i + lane, j]));
                let mask = lanes.fold(0, |mask, lane| mask | 1 << lane);
                seeds.list.extend((mask != 0).then_some(Seed { node: [i as i32, j as i32], mask }));
            }
        }
        let field = |width: usize| vec![0.0; grid.layout(width).len];
        let mut mesh = Mesh::new(grid, field(1), Surroundings::default());
        (mesh.stream, mesh.velocity) = (field(1), field(2));
        Self {
            size: sides.map(|side| side.nodes()),
            kernel,
            mesh,
            seeds,
            particles: Particles::default(),
            before: (grid, Vec::new()),
        }
    }

    /// Takes a stage of a step, from the fields that the last one led to, and writes the next vorticity.
    pub fn stage(
        &mut self,
        stage: Stage,
        [u, v, rates]: [&[f64]; 3],
        vorticity: &mut [f64],
    ) -> Result<(), StepError> {
        let Self { size, kernel, mesh, seeds, particles, before } = self;
        let grid = *mesh.grid();
        load(&grid, *size, &[u, v], &mut mesh.velocity);
        load(&grid, *size, &[rates], &mut mesh.stream);
        if stage.is_first {
            load(&grid, *size, &[vorticity], &mut mesh.vorticity);
            particles.launch(seeds);
            mesh.set_aside(before);
        }
        particles.advance(
            mesh,
            before,
            Motion { stage, sweep: [0.0; 2] },
            (!stage.is_first).then_some(*kernel),
        );
        let holds = |(axis, [low, high]): (&Axis, [i64; 2])| {
            axis.periodic || (low >= axis.first && high < axis.first + axis.len as i64)
        };
        if !particles.reach()?.is_none_or(|reach| grid.axes.iter().zip(reach).all(holds)) {
            return Err(StepError::ParticlesLeftDomain);
        }
        particles.scatter(&Guests::default(), mesh, *kernel, None);
        let [left, bottom] = grid.axes.map(|axis| -axis.first as usize);
        for (j, row) in vorticity.chunks_exact_mut(size[0]).enumerate() {
            row.copy_from_slice(&grid.row(&mesh.vorticity, bottom + j)[left..][..size[0]]);
        }
        Ok(())
    }
}

fn load(grid: &Grid<2>, [columns, rows]: [usize; 2], components: &[&[f64]], field: &mut [f64]) {
    let [left, bottom] = grid.axes.map(|axis| -axis.first as usize);
    grid.par_rows_mut(field, components.len()).for_each(|([_, j], stored)| {
        for (stored, component) in stored.chunks_exact_mut(grid.extent(0)).zip(components) {
            let row = &component[j.saturating_sub(bottom).min(rows - 1) * columns..][..columns];
            let (before, rest) = stored.split_at_mut(GHOSTS + left);
            let (own, after) = rest.split_at_mut(columns);
            before.fill(row[0]);
            own.copy_from_slice(row);
            after.fill(row[columns - 1]);
        }
    });
    ghosts::fill(grid, field, components.len());
}
