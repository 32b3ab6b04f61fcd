//! The remeshed vortex-in-cell method (Chatelain 2008 section 2; Winckelmans 2005 sections 5 and 6).
//!
//! Particles are born on the nodes that have vorticity, carry it through one Runge-Kutta step, and hand it back to
//! the grid. The grid supplies their velocity and their diffusion.

mod differences;
mod health;
mod mesh;
mod observe;
mod particles;
mod remesh;
mod sampler;
mod seeds;
mod state;
mod stencils;
mod tracers;

use std::marker::PhantomData;

use self::{
    health::Norms,
    mesh::{Mesh, Room},
    particles::Particles,
    sampler::{Accuracy, Sampler},
    seeds::Seeds,
    tracers::Tracers,
};
pub(crate) use self::{mesh::Footprint, state::build};
use super::{Field, Solver};
use crate::{
    formats::container::Writer,
    numerics::{grid::Grid, kernel::Kernel, real::Real, runge_kutta::RK3},
};

/// What stays the same through a run.
struct Settings {
    viscosity: f64,
    /// The freestream along open axes. The lattice moves with it, so it costs neither nodes nor accuracy.
    drift: [f64; 2],
    /// The freestream along periodic axes, which carries the particles over the lattice.
    sweep: [f64; 2],
    cutoff: f64,
    strain_limit: f64,
    room: Room,
}

struct Vic<T, K> {
    settings: Settings,
    time: f64,
    mesh: Mesh<T>,
    /// Where the next step's particles will start.
    seeds: Seeds,
    particles: Particles<T>,
    tracers: Tracers,
    /// The grid and its vorticity at the start of the step, to go back to on failure.
    before: (Grid<2>, Vec<T>),
    initial: Norms,
    norms: Norms,
    effective_viscosity: f64,
    kernel: PhantomData<fn() -> K>,
}

impl<T: Real, K: Kernel> Vic<T, K> {
    /// Chatelain 2008 eq 3 and 5, with the remeshing of eq 7 as the last stage's transfer to the grid.
    fn advance(&mut self, dt: f64) -> Result<(), String> {
        let Self { settings, mesh, particles, tracers, .. } = self;
        for (n, stage) in RK3.into_iter().enumerate() {
            tracers.advance(&Sampler::new(mesh), stage, dt, settings.sweep);
            particles.advance::<K>(mesh, (n == 0).then_some(&self.seeds), stage, dt, settings.sweep);
            if n == 0 {
                self.before.0 = mesh.grid;
                std::mem::swap(&mut self.before.1, &mut mesh.vorticity);
            }
            mesh.cover(particles.reach()?, &settings.room)?;
            let circulation = (n + 1 == RK3.len()).then_some(self.initial.circulation);
            particles.scatter::<K>(&mesh.grid, &mut mesh.vorticity, circulation);
            mesh.solve(settings.viscosity);
        }
        Ok(())
    }

    /// Measures a new field, and chooses the nodes that will carry particles.
    fn settle(&mut self) {
        self.norms = self.mesh.norms();
        self.seeds.select(&self.mesh, self.settings.cutoff * self.norms.peak);
    }

    fn go_back(&mut self) {
        self.mesh.move_to(self.before.0);
        std::mem::swap(&mut self.before.1, &mut self.mesh.vorticity);
        self.mesh.solve(self.settings.viscosity);
        self.tracers.go_back();
        self.particles = Particles::new();
        self.settle();
    }
}

impl<T: Real, K: Kernel> Solver for Vic<T, K> {
    fn natural_step(&self) -> f64 {
        self.limits().natural_step(self.settings.strain_limit)
    }

    fn step(&mut self, time: f64) -> Result<f64, String> {
        let (dt, limits, before) = (time - self.time, self.limits(), self.norms);
        limits.admit(dt)?;
        self.tracers.remember();
        let outcome = self.advance(dt).and_then(|()| {
            self.settle();
            limits.review(dt, &self.initial, &before, &self.norms)
        });
        if outcome.is_err() {
            self.go_back();
            return outcome.map(|()| time);
        }
        self.effective_viscosity = self.norms.effective_viscosity(&before, dt);
        self.time = time;
        Ok(time)
    }

    fn doubts(&self, dt: f64) -> Vec<&'static str> {
        self.limits().doubts(dt).chain(self.norms.doubts(&self.mesh.grid, self.seeds.roughness)).collect()
    }

    fn elements(&self) -> usize {
        self.seeds.count
    }

    fn columns(&self) -> Vec<String> {
        observe::COLUMNS.map(str::to_owned).to_vec()
    }

    fn diagnostics(&self) -> Vec<f64> {
        self.measure().to_vec()
    }

    fn probe(&self, points: &[[f64; 3]]) -> Vec<[f64; 3]> {
        let points: Vec<_> = points.iter().map(|&[x, y, _]| [x, y]).collect();
        self.flow_at(&points, Accuracy::Probe).into_iter().map(|[u, v, _]| [u, v, 0.0]).collect()
    }

    fn field(&self) -> Option<Field> {
        Some(self.snapshot())
    }

    #[cfg(target_arch = "wasm32")]
    fn stream_function(&self, points: &[[f64; 2]]) -> Vec<f64> {
        self.flow_at(points, Accuracy::Picture).into_iter().map(|[_, _, psi]| psi).collect()
    }

    #[cfg(target_arch = "wasm32")]
    fn particles(&self, fraction: f64) -> Vec<[f32; 3]> {
        self.strong_particles(fraction)
    }

    fn tracers(&self) -> Vec<[f64; 2]> {
        self.tracers.positions().map(|point| self.in_space(point)).collect()
    }

    fn save(&self, checkpoint: &mut Writer) {
        self.write_state(checkpoint);
    }
}
