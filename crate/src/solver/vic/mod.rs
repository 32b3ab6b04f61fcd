//! The remeshed vortex-in-cell method, in two and three dimensions (Chatelain 2008 section 2; Winckelmans 2005
//! sections 5 and 6).
//!
//! Particles are born on the nodes that have vorticity, carry it through one Runge-Kutta step, and hand it back to
//! the grid. The grid supplies their velocity, their stretching and their diffusion.

mod added;
mod carrier;
mod checkpoint;
mod diagnostics;
mod footprint;
mod formation;
mod gather;
mod ground;
mod growth;
mod health;
mod mesh;
mod migration;
mod norms;
mod observe;
mod over_ground;
mod packet;
mod particles;
mod rates;
mod remesh;
mod sampler;
mod seeds;
mod state;
mod stencils;
mod traffic;
mod walls;
mod wind;

use glam::DVec3;

pub(crate) use self::{carrier::Carrier, footprint::Footprint, state::build, traffic::traffic};
use self::{
    diagnostics::Streamwise,
    footprint::{Reach, Room, union, whole_reach},
    mesh::{Mesh, Surroundings},
    migration::Guests,
    particles::{Motion, Particles},
    rates::Diffusion,
    sampler::{Accuracy, Sampler},
    seeds::Seeds,
};
use super::{
    Field, Solver, Volume, Vortex, Wall,
    bodies::{Bodies, Shedding},
    health::{Limits, Norms, averaging_time},
    integrals::Columns,
    tracers::Tracers,
};
use crate::{
    case::spec::{Remeshing, padded},
    formats::container::Writer,
    numerics::{arithmetic::real::Real, grid::Grid, stepping::runge_kutta::RK3},
};

/// Of the vorticity round 3-D bodies, which is at its largest when they start.
const MAX_GROWTH: f64 = 12.0;

/// What stays the same through a run.
struct Settings<const D: usize> {
    diffusion: Diffusion,
    /// The freestream along open axes. The lattice moves with it, so it costs neither nodes nor accuracy.
    drift: [f64; D],
    /// The freestream along periodic axes or past bodies, which carries the particles over the lattice.
    sweep: [f64; D],
    /// The kernel at the end of a step, whose error adds up, and the one within it.
    remeshing: Remeshing,
    interpolation: Remeshing,
    /// The steps between projections; 0 for none.
    projection_every: u64,
    cutoff: f64,
    strain_limit: f64,
    room: Room,
    surroundings: Surroundings,
    bodies: Option<Bodies>,
    streamwise: Option<Streamwise>,
}

struct Vic<T, const D: usize> {
    settings: Settings<D>,
    time: f64,
    steps: u64,
    mesh: Mesh<T, D>,
    /// Where the next step's particles will start.
    seeds: Seeds<D>,
    particles: Particles<T, D>,
    tracers: Tracers<D>,
    /// The grid and its vorticity at the start of the step: what the stages add to, and what a failure goes back to.
    before: (Grid<D>, Vec<T>),
    initial: Norms,
    norms: Norms,
    effective_viscosity: f64,
    /// Where a no-slip ground acts in the next step.
    footing: Option<Reach<D>>,
    shedding: Shedding,
}

impl<T: Real, const D: usize> Vic<T, D> {
    /// Chatelain 2008 eq 3 and 5, with the remeshing of eq 7 as the last stage's transfer to the grid.
    fn advance(&mut self, time: f64) -> Result<Shedding, String> {
        let (dt, natural_step, mut guests) = (time - self.time, self.natural_step(), Guests::default());
        // The impulse that bodies add, and the Runge-Kutta registers of that and of the time.
        let (mut push, mut registers, mut sheet) = (DVec3::ZERO, DVec3::ZERO, Vec::new());
        for stage in RK3.stages(self.time, time) {
            let motion = Motion { stage, sweep: self.settings.sweep };
            self.move_tracers(motion);
            let push_rate = self.settings.find_rates(&mut self.mesh, self.footing, &self.shedding.flux);
            push = stage.advance(&mut registers, push_rate);
            self.move_particles(&mut guests, motion, stage.is_first)?;
            if !stage.is_last {
                self.mesh.time = stage.time;
                self.hand_back(&guests, self.settings.interpolation, None);
            } else {
                self.mesh.time = time;
                push += self.hand_back(&guests, self.settings.remeshing, self.conserved_total());
                if (self.steps + 1).is_multiple_of(self.settings.projection_every) {
                    self.settings.project(&mut self.mesh);
                }
                let shed = self.settings.shed(&mut self.mesh, self.footing, dt)?;
                (push, sheet) = (push + shed.0, shed.1);
            }
            self.mesh.solve();
        }
        let shedding = |bodies: &Bodies| bodies.remember(&self.shedding, &sheet, push, dt, natural_step);
        Ok(self.settings.bodies.as_ref().map(shedding).unwrap_or_default())
    }

    fn move_tracers(&mut self, Motion { stage, sweep }: Motion<D>) {
        let sampler = Sampler::new(&self.mesh);
        self.tracers
            .advance(stage, (self.mesh.ranks(), sweep), &|point| sampler.velocity(point, Accuracy::Picture));
    }

    /// Takes them through a stage. The grid follows them, and each goes to the rank that holds its cell.
    fn move_particles(
        &mut self,
        guests: &mut Guests<T, D>,
        motion: Motion<D>,
        is_first: bool,
    ) -> Result<(), String> {
        let Self { settings, mesh, particles, before, .. } = self;
        if is_first {
            particles.launch(&self.seeds);
            mesh.set_aside(before);
        }
        particles.advance(mesh, before, motion, (!is_first).then_some(settings.interpolation));
        guests.advance(mesh, motion, settings.interpolation);
        let reach = particles.reach().and_then(|reach| Ok(union(reach, guests.particles.reach()?)));
        let reach = whole_reach(mesh.ranks(), mesh.ranks().agree(reach)?);
        mesh.cover(union(reach, settings.held(self.footing)), &settings.room)?;
        guests.migrate(particles, mesh, before);
        Ok(())
    }

    /// Spreads the particles on the grid, and returns the impulse of moving their vorticity out of the bodies.
    fn hand_back(&mut self, guests: &Guests<T, D>, kernel: Remeshing, total: Option<[f64; 3]>) -> DVec3 {
        self.particles.scatter(guests, &mut self.mesh, kernel, total);
        self.settings.evict(&mut self.mesh)
    }

    /// Whether the flow is still sound after a step of `dt`, given the `limits` and the norms `before` it.
    fn review(&self, limits: &Limits, dt: f64, before: &Norms) -> Result<(), String> {
        let crossing = DVec3::from(padded(&self.settings.sweep)).length() / self.mesh.grid().axes[0].spacing;
        if D == 3
            && self.settings.bodies.is_some()
            && self.norms.peak > MAX_GROWTH * self.initial.peak.max(crossing)
        {
            return Err(super::wall_blow_up("its vorticity grows without bound"));
        }
        limits.review(D, dt, (!self.settings.has_no_slip()).then_some(&self.initial), before, &self.norms)
    }

    /// The ∫ω that the particles are to hand back, if they exchange none with a ground or a cut-off wake's ends.
    fn conserved_total(&self) -> Option<[f64; 3]> {
        match (&self.settings.surroundings.ground, &self.settings.bodies) {
            (None, None) => Some(self.initial.total),
            (None, Some(_)) if D == 2 => Some(self.norms.total),
            _ => None,
        }
    }

    /// Measures a new field.
    fn settle(&mut self) {
        self.norms = self.mesh.norms();
        // Stretching raises the peak, but does not make the rest of the flow matter less.
        self.seeds.select(&self.mesh, self.settings.cutoff * self.norms.peak.min(self.initial.peak));
        self.footing = self.mesh.footing();
    }

    /// To the start of the step, and to the `narrow` grid if walls have widened that since.
    fn go_back(&mut self, narrow: Option<(Grid<D>, Vec<T>)>) {
        narrow.into_iter().for_each(|narrow| self.before = narrow);
        self.particles = Particles::default();
        self.mesh = self.settings.mesh(self.before.0, std::mem::take(&mut self.before.1), self.time);
        self.tracers.go_back();
        self.settle();
    }
}

impl<T: Real, const D: usize> Solver for Vic<T, D> {
    fn time(&self) -> f64 {
        self.time
    }

    fn natural_step(&self) -> f64 {
        self.limits().natural_step(self.settings.strain_limit)
    }

    fn step(&mut self, time: f64) -> Result<f64, String> {
        let (dt, limits, before) = (time - self.time, self.limits(), self.norms);
        limits.admit(dt)?;
        self.tracers.remember();
        let narrow = self.mesh.widen(self.settings.held(self.footing), &self.settings.room)?;
        let outcome = self.advance(time).and_then(|shedding| {
            self.settle();
            self.review(&limits, dt, &before).map(|()| shedding)
        });
        self.shedding = outcome.inspect_err(|_| self.go_back(narrow))?;
        let cycle = if D == 3 { self.settings.projection_every } else { 0 };
        let memory = averaging_time(time, self.natural_step(), cycle);
        self.effective_viscosity =
            self.norms.effective_viscosity(&before, dt, self.effective_viscosity, memory);
        (self.time, self.steps) = (time, self.steps + 1);
        Ok(time)
    }

    fn doubts(&self, dt: f64) -> Vec<&'static str> {
        self.limits().doubts(dt, self.settings.bodies.is_some()).chain(self.flow_doubts()).collect()
    }

    fn notes(&self) -> Vec<String> {
        self.settings.bodies.iter().flat_map(Bodies::notes).collect()
    }

    #[cfg(target_arch = "wasm32")]
    fn growing_memory(&mut self) -> Option<(f64, &mut f64)> {
        let room = &mut self.settings.room;
        Some((room.of_grid::<T, D>(&self.mesh.blocks.whole).bytes, &mut room.memory))
    }

    fn elements(&self) -> usize {
        self.seeds.count
    }

    fn diagnostics(&self) -> Columns {
        self.measure()
    }

    fn probe(&self, points: &[[f64; 3]]) -> Vec<[f64; 3]> {
        self.velocities(points, Accuracy::Probe)
    }

    fn add_vortices(&mut self, vortices: &[Vortex]) -> Result<(), String> {
        self.paint_vortices(vortices)
    }

    fn field(&self) -> Option<Field> {
        (D == 2).then(|| self.as_field())
    }

    fn volume(&self) -> Option<Volume<'_>> {
        (D == 3).then(|| self.as_volume())
    }

    fn walls(&self) -> Vec<Wall> {
        if D == 2 { self.plane_walls() } else { Vec::new() }
    }

    #[cfg(target_arch = "wasm32")]
    fn stream_function(&self, points: &[[f64; 2]], _: bool) -> Vec<f64> {
        if D == 2 { self.stream_at(points) } else { Vec::new() }
    }

    #[cfg(target_arch = "wasm32")]
    fn particles(&self, fraction: f64) -> Vec<[f32; 4]> {
        self.strong_particles(fraction)
    }

    fn tracers(&self) -> Vec<[f64; 2]> {
        self.tracers.positions().map(|point| self.in_space(point)).map(|point| [point[0], point[1]]).collect()
    }

    fn save(&self, checkpoint: &mut Writer<'_>) {
        self.write_state(checkpoint);
    }

    fn save_piece(&self, piece: &mut Writer<'_>) {
        piece.array(self.mesh.grid().interior(&self.mesh.vorticity, Grid::<D>::CURL).copied());
    }
}
