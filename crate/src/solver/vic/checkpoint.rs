//! Saves the solver, and restores it on any number of ranks.

use std::{array::from_fn, sync::Arc};

use super::{
    Vic,
    arrangement::Arrangement,
    build::{Builder, History},
    flow::Unknowns,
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
        grid::{Field, Grid, IndexBox, Patches, Tile, cover::Demand},
    },
    scope::in_full_module,
    solver::{
        Saved,
        shared::{norms::Norms, tracers::Tracers},
    },
};

impl<T: Real, const D: usize> Vic<T, D> {
    /// The rest of the state follows from these arrays, bit for bit.
    ///
    /// A sparse grid lists its patches after its axes. Several ranks list the blocks of a dense grid in place of the
    /// unknowns, which each writes to its own piece.
    pub(super) fn write_state(&self, checkpoint: &mut Writer<'_>) {
        let (patches, whole) = (&self.flow.patches, self.flow.grid());
        checkpoint.array([self.flow.time, self.steps as f64, self.effective_viscosity]);
        checkpoint.array(self.initial.saved());
        let axes = whole
            .axes
            .iter()
            .flat_map(|axis| [axis.origin, axis.spacing, axis.first as f64, axis.len as f64]);
        let tiles = patches.tiles.iter().filter(|_| patches.is_sparse());
        let tiles = tiles
            .flat_map(|tile| [tile.rank as i64].into_iter().chain(tile.nodes.low).chain(tile.nodes.high));
        checkpoint.array(axes.chain(tiles.map(|number| number as f64)));
        if patches.ranks().is_alone() {
            self.write_unknowns(checkpoint);
        } else if let Some(blocks) = &patches.blocks {
            let blocks =
                (0..patches.ranks().count()).flat_map(|rank| blocks.decomposition.block(whole, rank).axes);
            checkpoint.array(blocks.flat_map(|axis| [axis.beyond[0] as f64, axis.len as f64]));
        }
        checkpoint.array(self.tracers.positions().flatten());
        self.walls.list.iter().for_each(|wall| wall.save(checkpoint));
        self.flow.atmosphere().into_iter().for_each(|air| air.save(checkpoint));
    }

    /// Writes an array of each unknown for this rank's block of a dense grid, or for each of its patches of a sparse one.
    pub(super) fn write_unknowns(&self, file: &mut Writer<'_>) {
        let (patches, mut write) = (&self.flow.patches, |grid: &Grid<D>| {
            self.flow.carried().for_each(|field| file.array(field.values_in(grid.index_box())))
        });
        if patches.is_sparse() {
            patches.own.iter().for_each(|patch| write(&patch.grid));
        } else {
            write(patches.block());
        }
    }
}

impl<T: Real, const D: usize> Builder<'_, T, D> {
    /// Reads what [`Vic::write_state`] wrote. It calls no other rank, so each may fail alone.
    pub fn read_state(&mut self, mut saved: Saved<'_>) -> Result<(Unknowns<T, D>, History<D>), Fault> {
        let [time, steps, effective_viscosity] = saved.reader.numbers()?;
        let (steps, initial) = (container::steps(steps)?, Norms::restored(saved.reader.numbers()?));
        let Arrangement { whole, tiles } = read_grid(self.start.grid(), &mut saved.reader)?;
        let (boxes, tiles) = match tiles {
            Some(tiles) => beyond_plane_module!((tiles.clone(), Some(self.share(&whole, tiles)?))),
            None if saved.pieces.is_some() => (read_blocks(&whole, &mut saved.reader)?, None),
            None => (vec![Tile { nodes: whole.index_box(), rank: 0 }], None),
        };
        let grid = Arrangement { whole, tiles };
        self.budget.check::<T, D>(&grid, self.memory_limit).map_err(|cause| Fault::new("", cause))?;
        let patches = grid.cut(&self.tiling);
        let mut unknowns = Unknowns {
            vorticity: Field::zeros(&patches, Grid::<D>::CURL),
            buoyancy: self.start.buoyancy().map(|_| Field::zeros(&patches, 1)),
        };
        read_unknowns(&mut unknowns, &patches, &boxes, &mut saved)?;
        let tracers = Tracers::new(&saved.reader.array()?);
        self.walls.list.iter_mut().try_for_each(|wall| wall.restore(&mut saved.reader))?;
        if let Some(air) = in_full_module(self.boundaries.atmosphere.as_mut()) {
            air.restore(&mut saved.reader, &whole)?;
        }
        let is_covered = |solid| self.budget.covering(whole, solid) == whole && patches.cover(solid);
        if self.walls.immersed().is_none() && !self.walls.solid_regions().into_iter().all(is_covered) {
            return Err(Damaged.into());
        }
        Ok((unknowns, History { time, steps, initial, effective_viscosity, tracers }))
    }

    /// The saved patches of a sparse grid, which are shared out anew if they were for another number of ranks.
    fn share(&self, whole: &Grid<D>, tiles: Vec<Tile<D>>) -> Result<Vec<Tile<D>>, CheckpointError> {
        if !self.budget.allows(whole, &tiles) {
            return Err(Damaged);
        }
        let is_same = tiles.last().is_some_and(|tile| tile.rank + 1 == self.budget.ranks);
        Ok(if is_same {
            tiles
        } else {
            self.budget.tiles(whole, tiles.iter().map(|tile| Demand::of(tile.nodes)))
        })
    }
}

/// The saved grid, which is periodic along the same axes as the case's `whole` grid.
fn read_grid<const D: usize>(
    mut whole: Grid<D>,
    reader: &mut Reader<'_>,
) -> Result<Arrangement<D>, CheckpointError> {
    let numbers = reader.array::<f64>()?;
    let (axes, tiles) = numbers.split_at_checked(4 * D).ok_or(Damaged)?;
    for (axis, &[origin, spacing, first, len]) in whole.axes.iter_mut().zip(axes.as_chunks().0) {
        if !(spacing > 0.0 && first.abs() < MAX_INDEX as f64 && len >= 8.0 && len < MAX_INDEX as f64) {
            return Err(Damaged);
        }
        (axis.origin, axis.spacing, axis.first, axis.len) = (origin, spacing, first as i64, len as usize);
    }
    if !tiles.len().is_multiple_of(2 * D + 1) {
        return Err(Damaged);
    }
    let tile = |numbers: &[f64]| {
        let [low, high] = [1, 1 + D].map(|start| from_fn(|a| i64::from(numbers[start + a] as i32)));
        Tile { nodes: IndexBox { low, high }, rank: numbers[0] as u32 as usize }
    };
    Ok(Arrangement { whole, tiles: (!tiles.is_empty()).then(|| tiles.chunks(2 * D + 1).map(tile).collect()) })
}

/// The block of a dense grid that each rank had.
fn read_blocks<const D: usize>(
    whole: &Grid<D>,
    reader: &mut Reader<'_>,
) -> Result<Vec<Tile<D>>, CheckpointError> {
    let block = |(rank, spans): (usize, &[[f64; 2]; D])| {
        let ends = from_fn(|a| {
            let [start, len] = spans[a].map(|number| i64::from(number as u32));
            [start, start + len - 1].map(|node| whole.axes[a].first + node)
        });
        Tile { nodes: IndexBox::from_ends(ends).intersection(whole.index_box()), rank }
    };
    Ok(reader.array::<f64>()?.as_chunks::<2>().0.as_chunks::<D>().0.iter().enumerate().map(block).collect())
}

/// Reads this rank's part of the unknowns, from the checkpoint itself or from the pieces whose `boxes` overlap its patches.
fn read_unknowns<T: Real, const D: usize>(
    Unknowns { vorticity, buoyancy }: &mut Unknowns<T, D>,
    patches: &Arc<Patches<D>>,
    boxes: &[Tile<D>],
    saved: &mut Saved<'_>,
) -> Result<(), CheckpointError> {
    let mut read = |reader: &mut Reader<'_>, tile: &Tile<D>| {
        let block = (!tile.nodes.is_empty()).then(|| patches.whole().part(tile.nodes)).ok_or(Damaged)?;
        [Some(&mut *vorticity), buoyancy.as_mut()].into_iter().flatten().try_for_each(|field| {
            let count = reader.runs(field.width * block.axes[0].len, |[n, count], row: &[T]| {
                if count == block.rows() as u64 {
                    field.write_row(block.lattice_node(block.row_start(n as usize)), row);
                }
            })?;
            if count == block.rows() as u64 { Ok(()) } else { Err(Damaged) }
        })
    };
    let overlap = |boxes: &[Tile<D>]| -> f64 {
        let pairs = boxes.iter().flat_map(|tile| patches.own.iter().map(move |patch| (tile, patch)));
        pairs.map(|(tile, patch)| tile.nodes.intersection(patch.grid.index_box()).volume()).sum()
    };
    if let Some(open) = saved.pieces {
        for boxes in boxes.chunk_by(|a, b| a.rank == b.rank).filter(|boxes| overlap(boxes) > 0.0) {
            let mut piece = open(boxes[0].rank)?;
            boxes.iter().try_for_each(|tile| read(&mut piece, tile))?;
        }
    } else {
        boxes.iter().try_for_each(|tile| read(&mut saved.reader, tile))?;
    }
    let is_complete = patches.is_sparse() || overlap(boxes) == patches.block().index_box().volume();
    if is_complete { Ok(()) } else { Err(Damaged) }
}
