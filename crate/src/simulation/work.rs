//! The time that a whole run takes, from its set-up alone: the number of steps times the cost of one.
//!
//! The costs are fitted to the presets on one core, with AVX2. The result is good to a factor of about three.

use std::f64::consts::{PI, TAU};

use super::Estimate;
use crate::{
    case::{
        settings::{ChannelDiffusion, FilamentSettings, PoissonMethod, Settings},
        setup::{DIFFUSION_NUMBER, Setup, Start},
        spec::{Precision, Scheme},
        start::{Bulk, FilamentStart, GridStart},
    },
    numerics::filament::{dispersion, proximity},
    solver::{MAX_ACCURATE_STRAIN, particles::WAKE_FILLING, strain_for},
};

// The seconds in one step for each node or particle, in f32. A pair is for 2-D, and then for 3-D.
/// For a node of the grid on which the Poisson equation is solved, with its padding.
const PER_NODE: [f64; 2] = [15e-9, 35e-9];
const PER_REMESHED_PARTICLE: [f64; 2] = [50e-9, 500e-9];
const PER_MESH_FREE_PARTICLE: [f64; 2] = [3.5e-6, 13e-6];
/// A channel and filaments are always in f64.
const PER_CHANNEL_NODE: f64 = 200e-9;
const PER_FILAMENT_NODE: f64 = 2.5e-6;
/// For a pair of nodes on filaments: without periodic images, and with them.
const PER_PAIR_OF_NODES: [f64; 2] = [7e-9, 20e-9];
/// For the ambient eddies at a node of a filament.
const PER_NODE_IN_TURBULENCE: f64 = 15e-6;
const PER_TRACER: f64 = 0.5e-6;
const PER_STEP: f64 = 50e-6;

/// The cost in f64, relative to f32.
const DOUBLE_PRECISION: f64 = 1.7;
/// The cost of a step with buoyancy, relative to one without.
const BUOYANCY: f64 = 1.4;
/// The cost of a grid step with boundary values from the tree code, relative to one with padding.
const TREE_BOUNDARIES: f64 = 6.7;
/// A node of a sparse grid costs as much as this many of a padded one.
const SPARSE_PADDING: f64 = 4.0;
/// With a multipole sum, a node of a filament costs as much as this many pairs.
const MULTIPOLE_PAIRS: f64 = 3000.0;
/// Averaged over a run, vorticity in open space has spread over about this multiple of its first volume.
const SPREAD: f64 = 2.0;
/// The same in 3-D where viscosity does not remove the threads that stretching draws out.
const INVISCID_SPREAD: f64 = 4.0;
/// That is so above this value of ωh²/ν.
const INVISCID_CELL_REYNOLDS: f64 = 1000.0;

/// The steps of a run, and the seconds that each takes.
#[derive(Clone, Copy)]
pub(crate) struct Work {
    steps: f64,
    step_seconds: f64,
    /// About the time step that the solver would choose at the start.
    pub stable_dt: f64,
    /// About the longest step that it takes without a warning.
    pub longest_dt: f64,
}

impl Work {
    /// Later stages are taken to keep the pace of this one, and filaments not to stop early.
    pub fn of(setup: &Setup, estimate: &Estimate) -> Self {
        let ([first_rate, mean_rate, least_rate], seconds) = match (&setup.start, &setup.settings) {
            (Start::Filaments(start), Settings::Filaments(settings)) => {
                beyond_plane_module!(of_filaments(setup, settings, start))
            }
            (Start::Plane(start), _) => of_field(setup, start, estimate),
            (Start::Volume(start), _) => beyond_plane_module!(of_field(setup, start, estimate)),
            (Start::Filaments(_), _) => unreachable!("filaments start with their own settings"),
        };
        let tracers: f64 = setup.spec.tracers.iter().map(|tracers| tracers.count() as f64).sum();
        let rate = setup.fixed_dt().map_or(mean_rate, f64::recip).max(setup.row_interval().recip());
        Self {
            steps: setup.spec.time.end * rate,
            step_seconds: PER_STEP + seconds + PER_TRACER * tracers,
            stable_dt: first_rate.recip(),
            longest_dt: least_rate.recip(),
        }
    }

    /// The seconds on one core. It is finite, however absurd the case.
    pub fn seconds(self) -> f64 {
        (self.steps * self.step_seconds).min(f64::MAX)
    }
}

/// The steps in unit time, at the start, on average and at the least, and the seconds in a step.
type Pace = ([f64; 3], f64);

fn of_field<const D: usize>(setup: &Setup, start: &GridStart<D>, estimate: &Estimate) -> Pace {
    let (spec, spacing, cell) = (&setup.spec, start.spacing[0], start.spacing.iter().product::<f64>());
    // The strain in a core is half its vorticity, which falls as 1/(1 + 4νt/a²).
    let (mut strains, mut particles) = ([wall_strain(setup, spacing); 2], 0.0);
    let bulks: Vec<_> = start.bulks(spec.cutoff()).collect();
    let is_inviscid = |bulk: &Bulk| bulk.peak * spacing * spacing > INVISCID_CELL_REYNOLDS * setup.viscosity;
    let spread = if D == 3 && bulks.iter().any(is_inviscid) { INVISCID_SPREAD } else { SPREAD };
    let coarseness = bulks.iter().map(|bulk| spacing / bulk.width).fold(0.0, f64::max);
    for Bulk { peak, volume, width } in bulks {
        let growth = (4.0 * setup.viscosity * spec.time.end / (width * width)).max(1e-6);
        strains = [strains[0].max(0.5 * peak), strains[1].max(0.5 * peak * libm::log1p(growth) / growth)];
        particles += volume / cell * (spread + 0.5 * growth);
    }
    // The waves of a stratification limit the step as a strain does.
    strains = strains.map(|strain| strain.max(spec.buoyancy_frequency()));
    let diffusion = setup.viscosity * D as f64 / (spacing * spacing * DIFFUSION_NUMBER);
    let diffusion = if setup.settings.has_blobs() { 0.0 } else { diffusion };
    let limit =
        if spec.lengthens_step() { strain_for(coarseness, spec.strain_limit()) } else { spec.strain_limit() };
    let [first, mean] = strains;
    let rates =
        [first / limit, mean / limit, first / limit.max(MAX_ACCURATE_STRAIN)].map(|rate| rate.max(diffusion));

    let open_axes = start.periods.iter().filter(|period| period.is_none()).count() as i32;
    let wake = start.final_wake_nodes(spec).map_or(0.0, |nodes| nodes.iter().product());
    let first_grid: f64 = match estimate.patches {
        Some((_, nodes)) => nodes,
        None if estimate.nodes.is_empty() => start.nodes().iter().product(),
        None => estimate.nodes.iter().product(),
    };
    let nodes = if open_axes == 0 { first_grid } else { (spread * first_grid).max(wake).max(particles) };
    // Walls shed vorticity into a part of the grid.
    let shed = if spec.has_no_slip() { WAKE_FILLING * first_grid.max(wake) } else { 0.0 };
    let particles = (particles + shed).min(nodes);
    let precision = if spec.precision() == Precision::F64 { DOUBLE_PRECISION } else { 1.0 };
    let seconds = match &setup.settings {
        Settings::Channel(_) => PER_CHANNEL_NODE * first_grid,
        Settings::VortexInCell(settings) => {
            // Each open axis is padded to twice its length, and so is the vorticity by its image in a ground.
            let padding = 2f64.powi(open_axes + i32::from(spec.ground().is_some()));
            let padding = estimate.patches.map_or(padding, |_| SPARSE_PADDING);
            let has_tree = matches!(settings.poisson, PoissonMethod::Multipole { tree: Some(_), .. });
            let boundaries = if has_tree { TREE_BOUNDARIES } else { 1.0 };
            precision
                * (boundaries * PER_NODE[D - 2] * padding * nodes + PER_REMESHED_PARTICLE[D - 2] * particles)
        }
        _ => {
            let count = if setup.settings.has_blobs() { spec.vorticity.len() as f64 } else { particles };
            precision * PER_MESH_FREE_PARTICLE[D - 2] * count
        }
    };
    (rates, seconds * if spec.carries_buoyancy() { BUOYANCY } else { 1.0 })
}

/// The shear that a stream puts on no-slip walls: that of a boundary layer, or the most that the grid can hold.
fn wall_strain(setup: &Setup, spacing: f64) -> f64 {
    let (spec, speed) = (&setup.spec, setup.walls().map_or(0.0, |walls| walls.driving_speed(&setup.spec)));
    let Some(length) = setup.walls().and_then(|walls| walls.length(spec)).filter(|_| spec.has_no_slip())
    else {
        return 0.0;
    };
    // A channel's step heeds only the strain away from its walls, unless its particles walk at random.
    let is_smooth_channel = matches!(&setup.settings, Settings::Channel(settings)
        if matches!(settings.diffusion, ChannelDiffusion::Deterministic { .. }));
    let shear = speed * spacing.recip().min(3.0 * (speed / (setup.viscosity * length)).sqrt());
    shear * if is_smooth_channel { 0.25 } else { 1.0 }
}

fn of_filaments(setup: &Setup, settings: &FilamentSettings, start: &FilamentStart) -> Pace {
    let (period, mut rate) = (start.period.map(|[min, max]| max - min), 0.0f64);
    for (p, filament) in start.filaments.iter().enumerate() {
        // The fastest wave is four nodes long, and rotates at Γk²D/4π. The 0.4 makes that tend to the swirl on the axis.
        let k = 0.5 * PI * filament.curve.nodes.len() as f64 / filament.curve.length();
        let rotation = k * k * dispersion::estimate(0.4 * k * filament.core.radius) / (2.0 * TAU);
        // Only the neighbour in the list is measured, which keeps this cheap for hundreds of filaments.
        let distance =
            (p > 0).then(|| proximity::between(&start.filaments[p - 1].curve, &filament.curve, period));
        let strain =
            distance.map_or(0.0, |distance| (TAU * distance.max(filament.core.radius).powi(2)).recip());
        rate = rate.max(
            filament.circulation.abs()
                * (rotation / settings.scheme.phase_per_step()).max(strain / settings.strain_limit),
        );
    }
    let nodes = start.nodes() as f64;
    let images = if setup.spec.ground().is_some() { 2.0 } else { 1.0 };
    let pairs = PER_PAIR_OF_NODES[usize::from(period.is_some())] * images * nodes.min(MULTIPOLE_PAIRS);
    // The costs are those of the four stages of Runge-Kutta.
    let stages = match settings.scheme {
        Scheme::Rk4 | Scheme::Implicit => 1.0,
        Scheme::AdamsBashforth | Scheme::Euler | Scheme::Replay => 0.25,
    };
    let rate = start.recording.as_ref().map_or(rate, |(interval, _)| interval.recip());
    let eddies = setup.spec.ambient_turbulence().map_or(0.0, |_| PER_NODE_IN_TURBULENCE);
    ([rate; 3], stages * nodes * (PER_FILAMENT_NODE + pairs + eddies))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Case, Simulation, presets};

    fn work(case: &Case) -> Work {
        let setup = case.setup().unwrap();
        Work::of(&setup, &Estimate::of(&setup))
    }

    #[test]
    fn the_time_step_is_foreseen_to_a_factor_of_three() {
        for name in [
            "merger",
            "wing-rollup",
            "elliptical-vortex",
            "vortex-street",
            "few-vortices",
            "crow",
            "rings-leapfrog",
        ] {
            let case = Case::preset(name).unwrap();
            let ratio = work(&case).stable_dt / Simulation::new(&case).unwrap().solver.stable_dt();
            assert!((1.0 / 3.0..3.0).contains(&ratio), "{name}: {ratio}");
        }
    }

    #[test]
    fn the_presets_for_the_page_are_quick_and_the_others_are_slow() {
        for preset in presets() {
            let case = Case::preset(preset.name).unwrap();
            let seconds = work(&case).seconds();
            assert_eq!(seconds > 300.0, case.spec().unwrap().view.large, "{}: {seconds}", preset.name);
        }
    }
}
