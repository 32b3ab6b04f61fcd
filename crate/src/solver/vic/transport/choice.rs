//! Chooses, for each step, how the vorticity is carried.

use super::{
    Particles, Seeds,
    directional::{self, Directional},
};
use crate::{
    case::settings::VicSettings,
    numerics::{arithmetic::real::Real, stepping::runge_kutta::Stage},
    solver::{
        StepError,
        vic::{
            flow::{Flow, Unknowns},
            follow::Limits,
            terms::Rates,
        },
    },
};

/// Remeshing by direction works on every node, and is the faster way once this fraction of them have a particle.
const MIN_FILLING: f64 = 0.25;

/// A rotation by a right angle cannot be factored by direction, and one by more than this angle loses accuracy.
const MAX_STRAIN: f64 = 0.55;

/// What a step's transport needs besides the flow.
pub(crate) struct Conditions<'a, const D: usize> {
    pub limits: Limits<'a, D>,
    /// The ∫ω that the step must conserve, if any, and the scale of the vorticity.
    pub total: Option<[f64; 3]>,
    pub peak: f64,
    /// Whether to lay the grid out for the particles even if they fit it, as a run does once at its start.
    pub must_review: bool,
}

pub(crate) struct Transport<T, const D: usize> {
    particles: Particles<T, D>,
    /// While this exists it carries the steps, and `particles` is empty.
    directional: Option<Directional<T, D>>,
}

impl<T: Real, const D: usize> Transport<T, D> {
    pub fn new(settings: &VicSettings) -> Self {
        Self { particles: Particles::new(settings.interpolation, settings.remeshing), directional: None }
    }

    /// Makes the particles for a step of `dt`. A flow with walls keeps each particle whole, since it ends abruptly at them.
    pub fn seed(&mut self, seeds: &Seeds<D>, flow: &Flow<T, D>, dt: f64, has_walls: bool) {
        let (grid, Particles { interpolation, remeshing, .. }) = (flow.grid(), &self.particles);
        let kernels = (*interpolation, *remeshing);
        let is_directional = directional::suits(
            grid.shape().map(|len| len as f64),
            grid.axes.map(|axis| axis.periodic),
            flow.ranks().count(),
        ) && !(has_walls || flow.patches.is_sparse() || flow.buoyancy().is_some())
            && seeds.count as f64 >= MIN_FILLING * grid.index_box().volume()
            && seeds.strain * dt <= MAX_STRAIN;
        if D == 3 && is_directional {
            self.particles.clear();
            self.directional.get_or_insert_with(|| Directional::new(kernels.0, kernels.1, flow));
        } else {
            self.directional = None;
            self.particles.seed(seeds);
        }
    }

    /// Takes a stage of dx/dt = u and of the `rates`, and gives the flow the unknowns that it leads to (Chatelain 2008
    /// eq 3, 7, 8 and 10). The grid follows the particles.
    pub(in crate::solver::vic) fn carry(
        &mut self,
        stage: Stage,
        flow: &mut Flow<T, D>,
        rates: Rates<'_, T, D>,
        conditions: &Conditions<'_, D>,
    ) -> Result<(), StepError> {
        if D == 3
            && let Some(directional) = &mut self.directional
        {
            directional.carry(stage, flow, rates.vorticity, conditions.peak);
            return Ok(());
        }
        if let Some((buoyancy, rates)) = flow.buoyancy_mut().zip(rates.buoyancy) {
            self.particles.advance_scalar(stage, buoyancy, rates);
        }
        let cells = self.particles.advance(stage, flow, rates.vorticity)?;
        flow.follow(&self.particles, cells, &conditions.limits, conditions.must_review && stage.is_first)?;
        self.particles.migrate(&flow.patches);
        self.particles.deposit(stage, flow, conditions.total);
        Ok(())
    }

    /// Forgets the particles, and returns the unknowns from which their step started, if they have taken a stage.
    pub fn clear(&mut self) -> Option<Unknowns<T, D>> {
        self.directional
            .take()
            .and_then(Directional::into_start)
            .map(Unknowns::from)
            .or(self.particles.clear())
    }

    /// See [`Particles::for_each`].
    pub fn for_each(&self, seeds: &Seeds<D>, flow: &Flow<T, D>, visit: impl FnMut([f64; D], [f64; 3])) {
        match &self.directional {
            Some(directional) if D == 3 => directional.for_each(visit),
            _ => self.particles.for_each(seeds, flow, visit),
        }
    }
}
