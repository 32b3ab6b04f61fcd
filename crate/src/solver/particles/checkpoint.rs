//! The solver's part of a checkpoint.

use glam::DVec3;

use super::{BYTES_PER_PARTICLE, Model, Particles, State};
use crate::{
    error::Fault,
    formats::container::{self, CheckpointError::Damaged, Reader, Writer},
    numerics::{parallel::ranks::share, summation::Particle},
    solver::{Saved, panels::Shedding, shared::norms::Norms},
};

impl Particles {
    pub(super) fn write_piece(&self, piece: &mut Writer<'_>) {
        piece.array(self.flow.state.particles.iter().flat_map(Particle::numbers));
    }

    /// Writes the unknowns, from which everything else follows bit for bit. With several ranks, the particles are in
    /// the ranks' pieces and only their counts are here.
    pub(super) fn write_state(&self, checkpoint: &mut Writer<'_>) {
        let State { tracers, dropped, shedding, .. } = &self.flow.state;
        checkpoint.array([self.time, self.steps as f64, self.effective_viscosity, *dropped]);
        checkpoint.array(self.initial.saved());
        if self.model.ranks.is_alone() {
            self.write_piece(checkpoint);
        } else {
            checkpoint.array(self.flow.counts.iter().map(|&count| count as f64));
        }
        checkpoint.array(tracers.iter().flat_map(DVec3::to_array));
        self.model.bodies.iter().for_each(|_| shedding.save(checkpoint));
    }

    pub(super) fn read_state(model: Model, mut saved: Saved<'_>, memory_limit: f64) -> Result<Self, Fault> {
        let mut read = || {
            let [time, steps, effective_viscosity, dropped] = saved.reader.numbers()?;
            let initial = Norms::restored(saved.reader.numbers()?);
            let (particles, reader) = (read_particles(&model, &mut saved, memory_limit)?, &mut saved.reader);
            let tracers =
                reader.array()?.as_chunks().0.iter().map(|&tracer| DVec3::from_array(tracer)).collect();
            let shedding =
                if model.bodies.is_some() { Shedding::restore(reader)? } else { Shedding::default() };
            Ok::<_, Fault>((
                [time, steps, effective_viscosity],
                initial,
                State { particles, tracers, dropped, shedding },
            ))
        };
        let ([time, steps, effective_viscosity], initial, state) = model.ranks.agree(read())?;
        if !model.ranks.any(!state.particles.is_empty()) {
            return Err(Damaged.into());
        }
        let flow = model.solve(state).map_err(|_| Damaged)?;
        Ok(Self { model, time, steps: container::steps(steps)?, flow, initial, effective_viscosity })
    }
}

/// This rank's share of the particles, from the checkpoint itself or from the pieces that hold it.
fn read_particles(model: &Model, saved: &mut Saved<'_>, memory_limit: f64) -> Result<Vec<Particle>, Fault> {
    let (own, mut particles) =
        (|total: usize| share(total, model.ranks.count(), model.ranks.rank()), Vec::new());
    // `before` counts the particles in the earlier pieces, and `total` those in all the pieces, if there are several.
    let mut read = |reader: &mut Reader<'_>, before: usize, total: Option<usize>| {
        reader.runs(8, |[n, count], numbers: &[f64]| {
            if own(total.unwrap_or(count as usize)).contains(&(before + n as usize)) {
                particles.extend(numbers.first_chunk().map(Particle::from_numbers));
            }
        })
    };
    if let Some(open) = saved.pieces {
        let counts: Vec<_> =
            saved.reader.array::<f64>()?.into_iter().map(|count| count as u32 as usize).collect();
        let (total, mut before) = (counts.iter().sum(), 0);
        for (n, count) in counts.into_iter().enumerate() {
            let overlaps = before < own(total).end && own(total).start < before + count;
            if overlaps && read(&mut open(n)?, before, Some(total))? != count as u64 {
                return Err(Damaged.into());
            }
            before += count;
        }
    } else {
        read(&mut saved.reader, 0, None)?;
    }
    model
        .check_memory(BYTES_PER_PARTICLE * particles.len() as f64, memory_limit)
        .map_err(|cause| Fault::new("", cause))?;
    let is_valid = |particle: &Particle| particle.core.is_normal() && particle.volume > 0.0;
    if particles.iter().all(is_valid) { Ok(particles) } else { Err(Damaged.into()) }
}
