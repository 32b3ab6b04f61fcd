//! Passive tracers, which go through the same stages as the particles.

use rayon::prelude::*;

use crate::numerics::runge_kutta::Stage;

#[derive(Clone)]
struct Tracer<const D: usize> {
    /// In the lattice's frame.
    position: [f64; D],
    register: [f64; D],
    /// The position at the start of the step.
    start: [f64; D],
}

#[derive(Clone)]
pub(super) struct Tracers<const D: usize>(Vec<Tracer<D>>);

impl<const D: usize> Tracers<D> {
    /// From their coordinates, end to end.
    pub fn new(coordinates: &[f64]) -> Self {
        let positions = coordinates.as_chunks().0.iter();
        Self(positions.map(|&position| Tracer { position, register: [0.0; D], start: position }).collect())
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

    pub fn advance(&mut self, stage: Stage, dt: f64, velocity: &(dyn Fn([f64; D]) -> [f64; D] + Sync)) {
        self.0.par_iter_mut().with_min_len(256).for_each(|Tracer { position, register, start }| {
            let velocity = velocity(*position);
            *position = std::array::from_fn(|a| start[a] + stage.apply(&mut register[a], dt * velocity[a]));
        });
    }
}
