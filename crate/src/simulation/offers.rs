//! The methods that the page offers for a case, each with the changes that make it run there in a few minutes.
//!
//! A case that is too slow as it stands first gets looser thresholds and a coarser grid, then thicker cores, and then an
//! earlier end. Each has a limit beyond which the flow would be another, and then the method is not offered.

use serde::Serialize;

use super::{Estimate, Simulation, presentation::CaseSize, work::Work};
use crate::{
    Case, Error,
    case::{
        settings::Settings,
        setup::{Setup, Start},
        spec::{Method, Source, Spec},
    },
    numerics::{filament::proximity, parallel::ranks::Ranks},
    solver::vic::Streamwise,
};

/// The longest run on one native core. One wasm thread takes 2.6 times as long.
const MAX_SECONDS: f64 = 75.0;
/// The memory that even a small device gives the page.
const MAX_BYTES: f64 = 250e6;

/// The fewest cells in a core radius, as in the 3-D presets. Particles have a smoother kernel. A pair is for 2-D and 3-D.
const GRID_CELLS: [f64; 2] = [3.0, 2.2];
const PARTICLE_CELLS: [f64; 2] = [2.0, 1.7];
/// The most by which the spacing grows where the case states no length that it must resolve.
const MAX_COARSENING: f64 = 2.0;

/// The thickest core, as a fraction of the distance to another vortex: a co-rotating pair merges from there on.
const CORE_PER_DISTANCE: f64 = 0.25;
/// The same as a fraction of the radius of curvature, beyond which a core is not slender.
const CORE_PER_BEND: f64 = 0.3;
/// The limit for a vortex that has neither a neighbour nor a bend.
const MAX_THICKENING: f64 = 100.0;
/// The cores of more sources are left as they are.
const MAX_THICKENED: usize = 100;

/// A shortened run keeps at least this fraction of the case's time.
const MIN_DURATION: f64 = 0.15;

/// Numbers to set in a case, each with its path.
type Changes = Vec<(String, f64)>;

/// A method that runs a case in the page.
#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub(crate) struct Offer {
    pub method: Method,
    /// The keys to set besides `solver.method`.
    pub settings: Vec<(String, f64)>,
}

impl Case {
    /// The case's own method, and then the others that can run it or a case near it.
    #[doc(hidden)]
    pub fn offers(&self) -> Result<impl Serialize + use<>, Error> {
        let setup = self.setup()?;
        let (spec, mut offers) =
            (&setup.spec, vec![Offer { method: setup.spec.method(), settings: Vec::new() }]);
        // A plane flow has only the first two.
        let methods = [Method::Vic, Method::Particles, Method::Filaments];
        for method in methods.into_iter().take(spec.dimensions()).filter(|&method| method != spec.method()) {
            let trial =
                (!self.is_staged() && !spec.view.large).then(|| nearest(self, &setup, method)).flatten();
            offers.extend(
                trial.map(|trial| Offer { method, settings: with_slider_ranges(spec, trial.changes) }),
            );
        }
        Ok(offers)
    }
}

/// A valid case with another method and some changes.
struct Trial {
    case: Case,
    changes: Changes,
    setup: Setup,
    work: Work,
    /// Its time or its memory over the limit, whichever is more.
    excess: f64,
}

impl Trial {
    fn new(mut case: Case, changes: Changes) -> Option<Self> {
        changes.iter().try_for_each(|(path, value)| case.set(path, &format!("{value:?}"))).ok()?;
        let setup = case.setup().ok()?;
        let estimate = Estimate::of(&setup);
        let work = Work::of(&setup, &estimate);
        let excess = (work.seconds() / MAX_SECONDS).max(estimate.memory / MAX_BYTES);
        Some(Self { case, changes, setup, work, excess })
    }

    /// The same with one more change.
    fn with(self, path: &str, value: f64) -> Option<Self> {
        let mut next = Self::new(self.case, vec![(path.to_owned(), value)])?;
        next.changes.splice(0..0, self.changes.into_iter().filter(|(earlier, _)| earlier != path));
        Some(next)
    }

    /// The longest time step that the solver takes, or nothing if it would refuse the case.
    fn longest_dt(&self) -> Option<f64> {
        match &self.setup.start {
            // Filaments are quick to build, and only then is it known whether their cores overlap.
            Start::Filaments(_) => beyond_plane_module!(
                Simulation::start(&self.case, MAX_BYTES as u64, &Ranks::default())
                    .ok()
                    .map(|run| run.solver.stable_dt())
            ),
            Start::Volume(start) if self.setup.spec.method() == Method::Vic => {
                beyond_plane_module!(
                    Streamwise::new(&self.setup.spec, start).ok().map(|_| self.work.longest_dt)
                )
            }
            _ => Some(self.work.longest_dt),
        }
    }
}

/// The case nearest to this one, whose set-up is `own`, that `method` runs within the limits.
fn nearest(case: &Case, own: &Setup, method: Method) -> Option<Trial> {
    let mut case = case.clone();
    case.set("solver.method", &serde_json::to_string(&method).ok()?).ok()?;
    let mut trial = Trial::new(case.clone(), Vec::new())?;
    if trial.excess > 1.0 && method != Method::Filaments && !trial.setup.settings.has_blobs() {
        trial = coarsened(&case, own, &trial)?;
    }
    // The case's own time step was chosen for another method.
    if let Some(step) = trial.setup.spec.time.step.filter(|_| trial.excess * MIN_DURATION <= 1.0) {
        let longest = trial.longest_dt()?;
        if step > longest {
            let stable = two_digits(trial.work.stable_dt.min(0.9 * longest));
            trial = trial.with("time.step", stable)?;
        }
    }
    // The cost is not quite in proportion to the time, since cores spread.
    for _ in 0..3 {
        if trial.excess > 1.0 {
            let end = two_digits(0.9 * trial.setup.spec.time.end / trial.excess);
            trial = (end >= MIN_DURATION * own.spec.time.end).then(|| trial.with("time.end", end))??;
        }
    }
    let is_small = trial.excess <= 1.0 && !CaseSize::of(&trial.setup).is_large(&trial.setup.spec);
    (is_small && trial.longest_dt().is_some()).then_some(trial)
}

/// The finest field that is within the limits, or else the coarsest that is still the same flow.
fn coarsened(case: &Case, own: &Setup, first: &Trial) -> Option<Trial> {
    let (spec, first_spacing) = (&first.setup.spec, first.setup.spacing()[0]);
    let cells = if spec.method() == Method::Vic { GRID_CELLS } else { PARTICLE_CELLS }[spec.dimensions() - 2];
    let (thinnest, thickening) = (thinnest_core(spec), most_thickening(own).clamp(1.0, MAX_THICKENING));
    let limit = (thickening * thinnest / cells).min(other_features_limit(spec, first_spacing, cells));
    // A period needs eight cells.
    let limit =
        first.setup.periods().iter().flatten().fold(limit, |limit, [min, max]| limit.min((max - min) / 8.5));
    let (limit, core_keys) = (limit.max(first_spacing), case.core_keys(spec));

    let at_spacing = |spacing: f64| {
        let (mut changes, factor) = (Changes::new(), (spacing * cells / thinnest).min(thickening));
        if spacing > first_spacing && factor > 1.05 {
            changes.extend(core_keys.iter().map(|(path, value)| (path.clone(), two_digits(value * factor))));
            // The isosurfaces follow the peak vorticity.
            let levels = spec.view.levels.into_iter().flatten().map(|level| level / (factor * factor));
            changes.extend(
                levels.enumerate().map(|(n, level)| (format!("view.levels.{n}"), with_digits(level, 3))),
            );
        }
        changes.extend((spacing > first_spacing).then(|| ("solver.spacing".to_owned(), two_digits(spacing))));
        changes.extend(looser_thresholds(&first.setup));
        let trial = Trial::new(case.clone(), changes)?;
        let stable = two_digits(trial.work.stable_dt);
        if spec.time.step.is_some_and(|step| step < stable) {
            trial.with("time.step", stable)
        } else {
            Some(trial)
        }
    };
    let (mut spacing, mut trial) = (first_spacing, at_spacing(first_spacing)?);
    while trial.excess > 1.0 && spacing < limit && limit.is_finite() {
        // The cost falls at most as this power of the spacing: that of the nodes, and two more for the time step.
        let needed = libm::pow(trial.excess, 1.0 / (spec.dimensions() + 2) as f64);
        spacing = (spacing * needed.max(1.1)).min(limit);
        trial = at_spacing(spacing)?;
    }
    Some(trial)
}

/// The thresholds of the presets that run in the page, where they are looser than the case's.
fn looser_thresholds(setup: &Setup) -> Changes {
    let spec = &setup.spec;
    let (cutoff, strain_limit) = match (spec.method(), spec.dimensions()) {
        (Method::Vic, 2) => (1e-4, 0.2),
        (_, 2) => (1e-3, 0.25),
        (Method::Vic, _) => (1e-3, 0.3),
        _ => (3e-3, 0.35),
    };
    let mut changes = Vec::new();
    // The peak vorticity of a flow with walls is far above that of its vortices.
    changes.extend((spec.cutoff() < cutoff && !spec.has_no_slip()).then_some(("solver.cutoff", cutoff)));
    changes.extend(
        (spec.strain_limit() < strain_limit && !spec.lengthens_step())
            .then_some(("time.strain_limit", strain_limit)),
    );
    changes.extend(match &setup.settings {
        Settings::VortexInCell(settings) => (settings.margin > 0).then_some(("solver.margin", 0.0)),
        Settings::Particles(settings) => {
            (settings.summation.tolerance < 1e-3).then_some(("solver.tolerance", 1e-3))
        }
        Settings::Channel(_) | Settings::Filaments(_) => None,
    });
    changes.into_iter().map(|(path, value)| (path.to_owned(), value)).collect()
}

/// The least width of a core's peak, or infinity if no source has a core.
fn thinnest_core(spec: &Spec) -> f64 {
    let width = |source: &Source| {
        let core = source.core()?.1;
        core.radials().ok().map(|[swirl, _]| core.radius * swirl.thickness())
    };
    spec.vorticity.iter().filter_map(width).fold(f64::INFINITY, f64::min)
}

/// The coarsest spacing for all but the sources' cores, with this many `cells` in each length that the case states.
fn other_features_limit(spec: &Spec, spacing: f64, cells: f64) -> f64 {
    let of_source = |source: &Source| match source {
        Source::Wing(wing) => wing.thickness / cells,
        _ if source.core().is_some() => f64::INFINITY,
        _ => MAX_COARSENING * spacing,
    };
    let added =
        spec.additions.iter().flat_map(|addition| &addition.vortices).map(|[.., radius]| radius / cells);
    let of_walls = spec.has_no_slip().then_some(MAX_COARSENING * spacing);
    spec.vorticity.iter().map(of_source).chain(added).chain(of_walls).fold(f64::INFINITY, f64::min)
}

/// The largest factor on all core radii that leaves the vortices slender, and clear of each other and of a ground.
fn most_thickening(setup: &Setup) -> f64 {
    let spec = &setup.spec;
    let has_cores_only = spec.vorticity.iter().all(|source| source.core().is_some());
    if !has_cores_only || spec.vorticity.len() > MAX_THICKENED || spec.has_no_slip() {
        return 1.0;
    }
    let (mut factor, ground) = (f64::INFINITY, spec.ground().map(|face| face.at));
    let mut keep_apart =
        |distance: f64, a: f64, b: f64| factor = factor.min(CORE_PER_DISTANCE * distance / a.midpoint(b));
    if spec.dimensions() == 2 {
        let vortices = || {
            spec.vorticity
                .iter()
                .filter_map(|source| if let Source::Vortex(vortex) = source { Some(vortex) } else { None })
        };
        for (p, vortex) in vortices().enumerate() {
            let ([x, y], radius) = (vortex.position, vortex.core.radius);
            for other in vortices().take(p) {
                keep_apart((x - other.position[0]).hypot(y - other.position[1]), radius, other.core.radius);
            }
            ground.into_iter().for_each(|ground| keep_apart(2.0 * (y - ground), radius, radius));
        }
        return factor;
    }
    beyond_plane_module!();
    let (filaments, period) = (setup.start.centrelines(), setup.periods()[0].map(|[min, max]| max - min));
    for (p, filament) in filaments.iter().enumerate() {
        let (curve, radius) = (&filament.curve, filament.core.radius);
        for other in &filaments[..p] {
            keep_apart(proximity::between(curve, &other.curve, period), radius, other.core.radius);
        }
        let chords: Vec<_> =
            (0..curve.nodes.len() as isize).map(|n| curve.node(n + 1) - curve.node(n)).collect();
        keep_apart(proximity::within(curve, &chords, period), radius, radius);
        ground.into_iter().for_each(|ground| keep_apart(proximity::to_image(curve, ground), radius, radius));
        let turns = chords.windows(2).map(|pair| pair[0].length() / pair[0].angle_between(pair[1]));
        keep_apart(CORE_PER_BEND / CORE_PER_DISTANCE * turns.fold(f64::INFINITY, f64::min), radius, radius);
    }
    factor
}

/// Adds a new range for each slider whose number is changed. It leads only away from the case, where runs are no slower.
fn with_slider_ranges(spec: &Spec, mut changes: Changes) -> Changes {
    for (n, slider) in spec.sliders.iter().enumerate() {
        let Some(&(_, value)) = changes.iter().find(|(path, value)| *path == slider.path && *value > 0.0)
        else {
            continue;
        };
        let far = value * if value > slider.value { 1.5 } else { 0.5 };
        let range = [("min", value.min(far)), ("max", value.max(far)), ("step", value / 20.0)];
        changes.extend(range.map(|(key, number)| (format!("sliders.{n}.{key}"), with_digits(number, 6))));
    }
    changes
}

fn two_digits(value: f64) -> f64 {
    with_digits(value, 2)
}

fn with_digits(value: f64, digits: usize) -> f64 {
    format!("{value:.*e}", digits - 1).parse().unwrap_or(value)
}
