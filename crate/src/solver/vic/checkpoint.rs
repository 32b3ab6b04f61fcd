//! Saves the solver, and restores it on any number of ranks.

use std::{array::from_fn, sync::Arc};

use super::{
    Vic,
    build::{Builder, History},
};
use crate::{
    error::Fault,
    formats::container::{
        self,
        CheckpointError::{self, Damaged},
        Reader, Writer,
    },
    numerics::{
        arithmetic::real::{MAX_INDEX, Real},
        grid::{Field, Grid, Patches},
        parallel::blocks::Blocks,
    },
    solver::{
        Part, Saved, Solver,
        shared::{norms::Norms, tracers::Tracers},
    },
};

impl<T: Real, const D: usize> Vic<T, D> {
    /// The rest of the state follows from these arrays, bit for bit.
    ///
    /// Several ranks list their blocks in place of the vorticity, which each writes to its own piece.
    pub(super) fn write_state(&self, checkpoint: &mut Writer<'_>) {
        let Blocks { whole, decomposition, ranks, .. } = &self.flow.patches.blocks;
        checkpoint.array([self.flow.time, self.steps as f64, self.effective_viscosity]);
        checkpoint.array(self.initial.saved());
        checkpoint.array(
            whole
                .axes
                .iter()
                .flat_map(|axis| [axis.origin, axis.spacing, axis.first as f64, axis.len as f64]),
        );
        if ranks.is_alone() {
            self.save(Part::RankPiece, checkpoint);
        } else {
            let blocks = (0..ranks.count()).flat_map(|rank| decomposition.block(whole, rank).axes);
            checkpoint.array(blocks.flat_map(|axis| [axis.beyond[0] as f64, axis.len as f64]));
        }
        checkpoint.array(self.tracers.positions().flatten());
        self.walls.list.iter().for_each(|wall| wall.save(checkpoint));
    }
}

impl<T: Real, const D: usize> Builder<'_, T, D> {
    /// Reads what [`Vic::write_state`] wrote. It calls no other rank, so each may fail alone.
    pub fn read_state(&mut self, mut saved: Saved<'_>) -> Result<(Field<T, D>, History<D>), Fault> {
        let [time, steps, effective_viscosity] = saved.reader.numbers()?;
        let (steps, initial) = (container::steps(steps)?, Norms::restored(saved.reader.numbers()?));
        let grid = read_grid(self.start.grid(), &mut saved.reader)?;
        self.budget.check::<T, D>(&grid, self.memory_limit).map_err(|cause| Fault::new("", cause))?;
        if self.budget.covering(grid, self.walls.solid_region()) != grid {
            return Err(Damaged.into());
        }
        let vorticity = read_vorticity(&self.tiling.cut(grid), &mut saved)?;
        let tracers = Tracers::new(&saved.reader.array()?);
        self.walls.list.iter_mut().try_for_each(|wall| wall.restore(&mut saved.reader))?;
        Ok((vorticity, History { time, steps, initial, effective_viscosity, tracers }))
    }
}

/// The saved grid, which is periodic along the same axes as the case's `grid`.
fn read_grid<const D: usize>(mut grid: Grid<D>, reader: &mut Reader<'_>) -> Result<Grid<D>, CheckpointError> {
    let axes: [[f64; 4]; D] = reader.array()?.as_chunks().0.try_into().map_err(|_| Damaged)?;
    for (axis, [origin, spacing, first, len]) in grid.axes.iter_mut().zip(axes) {
        if !(spacing > 0.0 && first.abs() < MAX_INDEX as f64 && len >= 8.0 && len < MAX_INDEX as f64) {
            return Err(Damaged);
        }
        (axis.origin, axis.spacing, axis.first, axis.len) = (origin, spacing, first as i64, len as usize);
    }
    Ok(grid)
}

/// This rank's part of the vorticity, from the checkpoint itself or from the pieces that overlap its block.
fn read_vorticity<T: Real, const D: usize>(
    patches: &Arc<Patches<D>>,
    saved: &mut Saved<'_>,
) -> Result<Field<T, D>, CheckpointError> {
    let (whole, own, width) = (*patches.whole(), patches.blocks.own, Grid::<D>::CURL);
    let (mut field, mut rows) = (Field::zeros(patches, width), 0);
    let mut read = |reader: &mut Reader<'_>, block: Grid<D>| {
        let count = reader.runs(width * whole.axes[0].len, |[n, count], row: &[T]| {
            if count == block.rows() as u64 {
                let first = block.lattice_node(block.row_start(n as usize));
                rows += usize::from(own.index_box().contains(first));
                field.write_row(first, row);
            }
        })?;
        if count == block.rows() as u64 { Ok(()) } else { Err(Damaged) }
    };
    if let Some(open) = saved.pieces {
        for (n, spans) in
            saved.reader.array::<f64>()?.as_chunks::<2>().0.as_chunks::<D>().0.iter().enumerate()
        {
            let part = |a: usize| {
                let [start, len] = spans[a].map(|number| i64::from(number as u32));
                whole.axes[a].part(whole.axes[a].first + start..whole.axes[a].first + start + len)
            };
            let block = Grid { axes: from_fn(part) };
            if !block.index_box().intersection(own.index_box()).is_empty() {
                read(&mut open(n)?, block)?;
            }
        }
    } else {
        read(&mut saved.reader, whole)?;
    }
    if rows == own.rows() { Ok(field) } else { Err(Damaged) }
}
