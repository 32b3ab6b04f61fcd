//! Passive tracers, which go through the same stages as the particles.

use rayon::prelude::*;

use super::sampler::{Accuracy, Sampler};
use crate::numerics::{real::Real, runge_kutta::Stage};

struct Tracer {
    /// In the lattice's frame.
    position: [f64; 2],
    register: [f64; 2],
    remembered: [f64; 2],
}

pub(super) struct Tracers(Vec<Tracer>);

impl Tracers {
    pub fn new(positions: impl Iterator<Item = [f64; 2]>) -> Self {
        Self(
            positions.map(|position| Tracer { position, register: [0.0; 2], remembered: position }).collect(),
        )
    }

    pub fn positions(&self) -> impl Iterator<Item = [f64; 2]> {
        self.0.iter().map(|tracer| tracer.position)
    }

    /// Starts a step.
    pub fn remember(&mut self) {
        self.0
            .iter_mut()
            .for_each(|tracer| (tracer.remembered, tracer.register) = (tracer.position, [0.0; 2]));
    }

    pub fn go_back(&mut self) {
        self.0.iter_mut().for_each(|tracer| tracer.position = tracer.remembered);
    }

    pub fn advance<T: Real>(&mut self, flow: &Sampler<'_, T>, stage: Stage, dt: f64, sweep: [f64; 2]) {
        self.0.par_iter_mut().with_min_len(256).for_each(|tracer| {
            let velocity = flow.at(tracer.position, Accuracy::Picture);
            for a in 0..2 {
                stage.apply(&mut tracer.position[a], &mut tracer.register[a], dt * (velocity[a] + sweep[a]));
            }
        });
    }
}
