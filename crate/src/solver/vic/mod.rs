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
    AddVortexError, Columns, Part, Solver, StepError, Symptom, View, Vortex, Warning,
    bodies::{Bodies, Shedding},
    shared::{
        norms::{Norms, averaging_time},
        stability::StepLimits,
        tracers::Tracers,
    },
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
    fn advance(&mut self, time: f64) -> Result<Shedding, StepError> {
        let (dt, stable_dt, mut guests) = (time - self.time, self.stable_dt(), Guests::default());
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
        let shedding = |bodies: &Bodies| bodies.remember(&self.shedding, &sheet, push, dt, stable_dt);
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
    ) -> Result<(), StepError> {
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
    fn check_stability(&self, limits: &StepLimits, dt: f64, before: &Norms) -> Result<(), StepError> {
        let crossing = DVec3::from(padded(&self.settings.sweep)).length() / self.mesh.grid().axes[0].spacing;
        if D == 3
            && self.settings.bodies.is_some()
            && self.norms.peak > MAX_GROWTH * self.initial.peak.max(crossing)
        {
            return Err(StepError::BlowUpAtWall(Symptom::VorticityGrew));
        }
        limits.check_stability(
            D,
            dt,
            (!self.settings.has_no_slip()).then_some(&self.initial),
            before,
            &self.norms,
        )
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
    fn stable_dt(&self) -> f64 {
        self.limits().stable_dt(self.settings.strain_limit)
    }

    fn step(&mut self, time: f64, memory_limit: f64) -> Result<f64, StepError> {
        self.settings.room.memory = memory_limit;
        let (dt, limits, before) = (time - self.time, self.limits(), self.norms);
        limits.check_dt(dt)?;
        self.tracers.remember();
        let narrow = self.mesh.widen(self.settings.held(self.footing), &self.settings.room)?;
        let outcome = self.advance(time).and_then(|shedding| {
            self.settle();
            self.check_stability(&limits, dt, &before).map(|()| shedding)
        });
        self.shedding = outcome.inspect_err(|_| self.go_back(narrow))?;
        let cycle = if D == 3 { self.settings.projection_every } else { 0 };
        let memory = averaging_time(time, self.stable_dt(), cycle);
        self.effective_viscosity =
            self.norms.effective_viscosity(&before, dt, self.effective_viscosity, memory);
        (self.time, self.steps) = (time, self.steps + 1);
        Ok(time)
    }

    fn warnings(&self, dt: f64) -> Vec<Warning> {
        let mut warnings = self.limits().warnings(dt, self.settings.bodies.is_some());
        warnings.extend(self.flow_warnings());
        warnings
    }

    fn diagnostics(&self) -> Columns {
        self.measure()
    }

    fn velocity_at(&self, points: &[[f64; 3]]) -> Vec<[f64; 3]> {
        self.velocities(points, Accuracy::Probe)
    }

    fn add_vortices(&mut self, vortices: &[Vortex], memory_limit: f64) -> Result<(), AddVortexError> {
        self.settings.room.memory = memory_limit;
        self.paint_vortices(vortices)
    }

    fn save(&self, part: Part, file: &mut Writer<'_>) {
        match part {
            Part::Main => self.write_state(file),
            Part::RankPiece => self.write_piece(file),
        }
    }

    fn view(&self) -> View<'_> {
        View {
            time: self.time,
            elements: self.seeds.count,
            grid: Some(self),
            particles: Some(self),
            plane: (D == 2).then_some(self),
            ..View::default()
        }
    }
}
