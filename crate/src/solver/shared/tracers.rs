//! Passive tracers, which go through the same stages as the particles.

use crate::{
    case::spec::Spec,
    numerics::{
        parallel::{ranks::Ranks, threads::for_each_chunk},
        stepping::runge_kutta::Stage,
    },
};

#[derive(Clone)]
struct Tracer<const D: usize> {
    /// The position in the lattice's frame.
    position: [f64; D],
    register: [f64; D],
    /// The position at the start of the step.
    start: [f64; D],
}

/// Every rank holds all the tracers.
#[derive(Clone)]
pub(crate) struct Tracers<const D: usize> {
    list: Vec<Tracer<D>>,
    /// Working space for a stage, so that a step does not allocate.
    velocities: Vec<[f64; D]>,
}

impl<const D: usize> Tracers<D> {
    /// A case's tracers at time 0.
    pub fn of(spec: &Spec) -> Self {
        Self::new(&spec.tracers.iter().flat_map(|tracers| tracers.positions()).flatten().collect::<Vec<_>>())
    }

    /// Takes the coordinates of one tracer after another.
    pub fn new(coordinates: &[f64]) -> Self {
        let positions = coordinates.as_chunks().0.iter();
        let list =
            positions.map(|&position| Tracer { position, register: [0.0; D], start: position }).collect();
        Self { list, velocities: Vec::new() }
    }

    pub fn positions(&self) -> impl Iterator<Item = [f64; D]> + Clone {
        self.list.iter().map(|tracer| tracer.position)
    }

    /// Puts the tracers back where they were at the first stage of the last step.
    pub fn go_back(&mut self) {
        self.list.iter_mut().for_each(|tracer| tracer.position = tracer.start);
    }

    /// Takes a stage. The velocity is the uniform `advection_velocity`, plus the sum of every rank's `share`.
    pub fn advance(
        &mut self,
        stage: Stage,
        (ranks, advection_velocity): (&Ranks, [f64; D]),
        share: &(dyn Fn([f64; D]) -> [f64; D] + Sync),
    ) {
        let Self { list, velocities } = self;
        if list.is_empty() {
            return;
        }
        velocities.resize(list.len(), [0.0; D]);
        for_each_chunk(velocities.as_flattened_mut(), D, 256, &|n, velocity| {
            velocity.copy_from_slice(&share(list[n].position));
        });
        ranks.add(velocities.as_flattened_mut());
        for (Tracer { position, register, start }, velocity) in list.iter_mut().zip(&*velocities) {
            if stage.is_first {
                (*start, *register) = (*position, [0.0; D]);
            }
            *position = std::array::from_fn(|a| {
                start[a] + stage.advance(&mut register[a], velocity[a] + advection_velocity[a])
            });
        }
    }
}
