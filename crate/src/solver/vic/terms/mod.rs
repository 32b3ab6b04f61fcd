//! The right-hand side of the vorticity equation (Chatelain 2008 eq 1 and 5):
//!
//! Dω/Dt = (ω·∇)u + ν∇²ω + further terms.
//!
//! A further term is a file with a [`Term`], and a line in [`Terms::new`].

mod ambient;
mod buoyancy;
mod hyperviscosity;
mod multiscale;
mod smagorinsky;
mod stretching;
mod tensor_diffusivity;

use self::{
    ambient::Ambient,
    buoyancy::{Baroclinic, BuoyancyRates},
    hyperviscosity::Hyperviscosity,
    multiscale::Multiscale,
    smagorinsky::Smagorinsky,
    stretching::StretchingAndDiffusion,
    tensor_diffusivity::TensorDiffusivity,
};
use super::{flow::Flow, walls::Walls};
use crate::{
    case::{setup::Setup, spec::Subgrid},
    numerics::{
        arithmetic::real::Real,
        grid::{Field, Grid, differences::View},
        stepping::runge_kutta::Stage,
    },
    scope::in_full_module,
};

/// The flow on one patch, with its ghosts.
struct PatchFlow<'a, T, const D: usize> {
    /// The number of the patch, by which a term finds it in a field of its own.
    patch: usize,
    vorticity: View<'a, T, D>,
    velocity: View<'a, T, D>,
    buoyancy: Option<View<'a, T, D>>,
}

impl<'a, T: Real, const D: usize> PatchFlow<'a, T, D> {
    fn new(flow: &'a Flow<T, D>, patch: usize) -> Self {
        Self {
            patch,
            vorticity: flow.vorticity.patch(patch),
            velocity: flow.velocity.patch(patch),
            buoyancy: flow.buoyancy().map(|buoyancy| buoyancy.patch(patch)),
        }
    }
}

/// The rates of change of the unknowns, along the paths of the particles.
pub(super) struct Rates<'a, T, const D: usize> {
    pub vorticity: Field<T, D>,
    pub buoyancy: Option<&'a Field<T, D>>,
}

/// A part of Dω/Dt. Every term is added to a row while that is in the cache, so a term costs no pass over memory.
trait Term<T, const D: usize>: Send + Sync {
    /// Finds any fields of its own, before the rows of a stage.
    fn prepare(&mut self, _flow: &Flow<T, D>) {}

    /// Adds the term to the stored row of `rates` whose first node is `start`.
    fn add_to_row(&self, flow: &PatchFlow<'_, T, D>, start: [usize; D], rates: &mut [T]);

    /// Adds what a subgrid model does to a scalar on the patch with this number, in the same way.
    fn diffuse_scalar(&self, _patch: usize, _scalar: &View<'_, T, D>, _start: [usize; D], _rates: &mut [T]) {}

    /// A bound on the rate at which the term damps the finest ripple, given one on the norm of the velocity gradient.
    fn damping_rate(&self, strain: f64) -> f64;
}

pub(super) struct Terms<T, const D: usize> {
    first: StretchingAndDiffusion<T, D>,
    further: Vec<Box<dyn Term<T, D>>>,
    buoyancy: Option<BuoyancyRates<T, D>>,
    pub has_subgrid_model: bool,
}

impl<T: Real, const D: usize> Terms<T, D> {
    /// The terms of a case, for any grid with the spacing of this flow's.
    pub fn new(setup: &Setup, flow: &Flow<T, D>) -> Self {
        let (spec, grid) = (&setup.spec, flow.grid());
        let (subgrid, mut further) = (spec.subgrid(), Vec::<Box<dyn Term<T, D>>>::new());
        if subgrid.hyperviscosity > 0.0 {
            further.push(Box::new(Hyperviscosity(subgrid.hyperviscosity)));
        }
        if subgrid.smagorinsky > 0.0 {
            further.push(Box::new(Smagorinsky::new(subgrid.smagorinsky, grid)));
        }
        if subgrid.multiscale > 0.0 {
            beyond_plane_module!();
            further.push(Box::new(Multiscale::new(subgrid.multiscale, grid)));
        }
        if subgrid.tensor_diffusivity > 0.0 {
            beyond_plane_module!();
            further.push(Box::new(TensorDiffusivity::new(subgrid.tensor_diffusivity, setup.viscosity, grid)));
        }
        further.extend(flow.atmosphere().map(|atmosphere| Box::new(Ambient::new(atmosphere)) as _));
        further.extend(flow.buoyancy().map(|_| Box::new(Baroclinic) as _));
        let buoyancy =
            |_| BuoyancyRates::new(spec.buoyancy_frequency(), spec.diffusivity(setup.viscosity), grid);
        Self {
            first: StretchingAndDiffusion::new(setup.viscosity, grid),
            buoyancy: flow.buoyancy().map(buoyancy),
            further,
            has_subgrid_model: subgrid != Subgrid::default(),
        }
    }

    /// The rates at every node. Dω/Dt takes the memory of the stream function, which a stage no longer needs.
    pub fn rates(&mut self, stage: Stage, flow: &mut Flow<T, D>, walls: &mut Walls<T, D>) -> Rates<'_, T, D> {
        let mut rates = Field::in_buffer(flow.stream.release(), &flow.patches, Grid::<D>::CURL);
        flow.with_images(|flow| {
            self.further.iter_mut().for_each(|term| term.prepare(flow));
            rates.for_each_patch(|patch, grid, values| {
                let flow = PatchFlow::new(flow, patch);
                grid.for_each_strip(values, Grid::<D>::CURL, &|start, strip| {
                    self.first.write_strip(&flow, start, strip);
                    for term in &self.further {
                        grid.rows_of(start, strip, Grid::<D>::CURL)
                            .for_each(|(start, row)| term.add_to_row(&flow, start, row));
                    }
                });
            });
            walls.add_rates(stage, flow, &mut rates);
            if let Some(buoyancy) = in_full_module(self.buoyancy.as_mut()) {
                buoyancy.update(flow, &self.further);
            }
        });
        Rates { vorticity: rates, buoyancy: self.buoyancy.as_ref().and_then(|rates| rates.field.as_ref()) }
    }

    /// The sum of every [`Term::damping_rate`], which limits the time step.
    pub fn damping_rate(&self, strain: f64) -> f64 {
        let molecular =
            self.buoyancy.as_ref().map_or(0.0, |rates| rates.damping_rate).max(self.first.damping_rate);
        self.further.iter().fold(molecular, |sum, term| sum + term.damping_rate(strain))
    }
}
