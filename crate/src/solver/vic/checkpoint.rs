//! Saves the solver, and takes it up again on any number of ranks.

use super::{Settings, Vic, state::lay_out};
use crate::{
    error::Fault,
    formats::container::{
        self,
        CheckpointError::{self, Damaged},
        Reader, Writer,
    },
    numerics::{
        arithmetic::real::{MAX_INDEX, Real},
        grid::{Axis, Grid},
        parallel::blocks::Blocks,
    },
    solver::{
        Built, Saved,
        bodies::Shedding,
        shared::{norms::Norms, tracers::Tracers},
    },
};

impl<T: Real, const D: usize> Vic<T, D> {
    /// All else follows from these, bit for bit. Ranks list their blocks in place of the vorticity, which is in their pieces.
    pub(super) fn write_state(&self, checkpoint: &mut Writer<'_>) {
        let grid = &self.mesh.blocks.whole;
        checkpoint.array([self.time, self.steps as f64, self.effective_viscosity]);
        checkpoint.array(self.initial.saved());
        checkpoint.array(
            grid.axes.iter().flat_map(|axis| [axis.origin, axis.spacing, axis.first as f64, axis.len as f64]),
        );
        if self.mesh.ranks().is_alone() {
            self.write_piece(checkpoint);
        } else {
            let Blocks { decomposition, ranks, .. } = &self.mesh.blocks;
            let blocks = (0..ranks.count()).flat_map(|rank| decomposition.block(grid, rank).axes);
            checkpoint.array(blocks.flat_map(|axis| [axis.beyond[0] as f64, axis.len as f64]));
        }
        checkpoint.array(self.tracers.positions().flatten());
        self.settings.bodies.iter().for_each(|_| self.shedding.save(checkpoint));
    }

    pub(super) fn write_piece(&self, piece: &mut Writer<'_>) {
        piece.array(self.mesh.grid().interior(&self.mesh.vorticity, Grid::<D>::CURL).copied());
    }

    pub(super) fn read_state(settings: Settings<D>, mut grid: Grid<D>, mut saved: Saved<'_>) -> Built {
        let mut read = || -> Result<_, Fault> {
            let reader = &mut saved.reader;
            let [time, steps, effective_viscosity] = reader.numbers()?;
            let clock = (time, container::steps(steps)?, effective_viscosity);
            let initial = Norms::restored(reader.numbers()?);
            let axes: [[f64; 4]; D] = reader.array()?.as_chunks().0.try_into().map_err(|_| Damaged)?;
            for (axis, [origin, spacing, first, len]) in grid.axes.iter_mut().zip(axes) {
                if !(spacing > 0.0 && first.abs() < MAX_INDEX as f64 && len >= 8.0 && len < MAX_INDEX as f64)
                {
                    return Err(Damaged.into());
                }
                (axis.origin, axis.spacing, axis.first, axis.len) =
                    (origin, spacing, first as i64, len as usize);
            }
            settings.room.admit::<T, D>(&grid).map_err(|cause| Fault::new("", cause))?;
            if settings.held(None).is_some_and(|held| settings.room.covering(grid, held) != grid) {
                return Err(Damaged.into());
            }
            let own = settings.surroundings.blocks(grid).own;
            let (vorticity, reader) = (read_vorticity(&own, &mut saved)?, &mut saved.reader);
            let tracers = Tracers::new(&reader.array()?);
            let shedding =
                if settings.bodies.is_some() { Shedding::restore(reader)? } else { Shedding::default() };
            Ok((clock, initial, own, vorticity, tracers, shedding))
        };
        let ((time, steps, effective_viscosity), initial, own, vorticity, tracers, shedding) =
            settings.surroundings.ranks.agree(read())?;
        let mesh = settings.mesh(own, vorticity, time);
        let solver = Self::new(settings, mesh, tracers, initial);
        Ok(Self { time, steps, effective_viscosity, shedding, ..solver }.boxed(Vec::new()))
    }
}

/// This rank's block of the vorticity, from the checkpoint itself or from the pieces that overlap it.
fn read_vorticity<T: Real, const D: usize>(
    own: &Grid<D>,
    saved: &mut Saved<'_>,
) -> Result<Vec<T>, CheckpointError> {
    let (whole, width, len) = (own.whole(), Grid::<D>::CURL, own.axes[0].len);
    let (mut field, mut rows) = (vec![T::zero(); own.layout(width).len], 0);
    let mut read = |reader: &mut Reader<'_>, block: Grid<D>| {
        let count = reader.runs(width * len, |[n, count], row: &[T]| {
            if count == block.rows() as u64 {
                rows += usize::from(lay_out((own, &mut field), (&block, n as usize), row, [1, len]));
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
            let block = Grid { axes: std::array::from_fn(part) };
            let overlaps = |(a, b): (&Axis, &Axis)| a.first < b.nodes().end && b.first < a.nodes().end;
            if block.axes.iter().zip(&own.axes).all(overlaps) {
                read(&mut open(n)?, block)?;
            }
        }
    } else {
        read(&mut saved.reader, whole)?;
    }
    if rows == own.rows() { Ok(field) } else { Err(Damaged) }
}
