//! Passive tracers, which go through the same stages as the particles.

use rayon::prelude::*;

use crate::{
    case::spec::Spec,
    numerics::{parallel::ranks::Ranks, stepping::runge_kutta::Stage},
};

#[derive(Clone)]
struct Tracer<const D: usize> {
    /// In the lattice's frame.
    position: [f64; D],
    register: [f64; D],
    /// The position at the start of the step.
    start: [f64; D],
}

/// With room for their velocities. Every rank has them all.
#[derive(Clone)]
pub(crate) struct Tracers<const D: usize>(Vec<Tracer<D>>, Vec<[f64; D]>);

impl<const D: usize> Tracers<D> {
    /// Where a case starts them.
    pub fn of(spec: &Spec) -> Self {
        Self::new(&spec.tracers.iter().flat_map(|tracers| tracers.positions()).flatten().collect::<Vec<_>>())
    }

    /// From their coordinates, end to end.
    pub fn new(coordinates: &[f64]) -> Self {
        let positions = coordinates.as_chunks().0.iter();
        Self(
            positions.map(|&position| Tracer { position, register: [0.0; D], start: position }).collect(),
            Vec::new(),
        )
    }

    pub fn positions(&self) -> impl Iterator<Item = [f64; D]> + Clone {
        self.0.iter().map(|tracer| tracer.position)
    }

    /// Starts a step.
    pub fn remember(&mut self) {
        self.0.iter_mut().for_each(|tracer| (tracer.start, tracer.register) = (tracer.position, [0.0; D]));
    }

    pub fn go_back(&mut self) {
        self.0.iter_mut().for_each(|tracer| tracer.position = tracer.start);
    }

    /// They move with the `sweep` and with the sum of every rank's `share` of the velocity.
    pub fn advance(
        &mut self,
        stage: Stage,
        (ranks, sweep): (&Ranks, [f64; D]),
        share: &(dyn Fn([f64; D]) -> [f64; D] + Sync),
    ) {
        let Self(tracers, velocities) = self;
        if tracers.is_empty() {
            return;
        }
        tracers
            .par_iter()
            .with_min_len(256)
            .map(|tracer| share(tracer.position))
            .collect_into_vec(velocities);
        ranks.add(velocities.as_flattened_mut());
        for (Tracer { position, register, start }, velocity) in tracers.iter_mut().zip(&*velocities) {
            *position =
                std::array::from_fn(|a| start[a] + stage.advance(&mut register[a], velocity[a] + sweep[a]));
        }
    }
}
