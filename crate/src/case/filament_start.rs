//! The filaments of a case at time 0.

use std::f64::consts::TAU;

use glam::{DVec2, DVec3};

use super::{
    Files,
    context::{Context, Remarks},
    sources::in_source,
    spec::{CoreLaw, CoreProfile, Disturbance, Equation, Method, Precision, Scheme, Source, Spec},
    strands::{self, Strand, slender_core, waves_in},
};
use crate::{
    error::{Fault, positive, require},
    formats::text::rounded,
    numerics::{
        bending::{Analysis, Line, Symmetry, Wake, Wave},
        curve::Curve,
        random::uniform,
    },
};

/// The characters of the curves' formulas, times the nodes at which they are evaluated: a second or two.
const MAX_FORMULA_WORK: f64 = 1e8;

/// The linear theory's cost grows as the cube of this.
const MAX_LINES: usize = 16;
/// Of [`Analysis::work`], for a search over wavelengths: some seconds.
const MAX_SEARCH_WORK: usize = 50_000;

pub(crate) struct FilamentStart {
    pub strands: Vec<Strand>,
    /// The source of each strand.
    pub sources: Vec<usize>,
    /// The ends of the x axis, if it is periodic.
    pub period: Option<[f64; 2]>,
    /// The wavelength and each vortex's crest, if the case is one planar wave on straight vortices.
    pub wave: Option<(f64, Vec<DVec2>)>,
    /// For a replay: the time between frames, and the frames.
    pub recording: Option<(f64, Vec<Vec<Curve>>)>,
}

impl FilamentStart {
    pub(super) fn new(spec: &Spec, files: &Files, remarks: &mut Remarks) -> Result<Self, Fault> {
        let context = Context { spec, files };
        check_size(spec)?;
        let mode = match spec.disturbance {
            Some(Disturbance::Mode { amplitude, wavelength, symmetry }) => {
                Some((amplitude, mode(spec, wavelength, symmetry)?))
            }
            _ => None,
        };
        let mut period =
            spec.domain.axes()[0].period().or(mode.as_ref().map(|(_, wave)| [0.0, wave.wavelength]));
        for (n, source) in spec.vorticity.iter().enumerate() {
            if let (None, Source::Ezvortex(file)) = (period, source) {
                period = file.period(&context).map_err(in_source(n))?;
            }
        }

        let mut start =
            Self { strands: Vec::new(), sources: Vec::new(), period, wave: None, recording: None };
        let on_grid = spec.method() != Method::Filaments;
        for (n, source) in
            spec.vorticity.iter().enumerate().filter(|(_, source)| source.is_filament() || !on_grid)
        {
            start.strands.extend(strands::of(source, &context, period).map_err(in_source(n))?);
            start.sources.resize(start.strands.len(), n);
            strands::admit(start.strands.len(), start.nodes() as u64)
                .map_err(|fault| fault.under("vorticity"))?;
        }
        start.wave = planar_wave(spec);
        if spec.solver.precision == Precision::F32 && !on_grid {
            remarks.notes.push("filaments run in f64, whatever solver.precision says".to_owned());
        }
        if let Some((amplitude, wave)) = mode {
            let (wavelength, rate) = (rounded(wave.wavelength), rounded(wave.growth_rate));
            remarks.notes.push(format!(
                "starting from the mode of wavelength {wavelength}, which grows at the rate {rate}"
            ));
            start.add_mode(amplitude, &wave)?;
        }
        if let Some(Disturbance::Noise { amplitude, seed }) = spec.disturbance {
            start.add_noise(amplitude, seed);
        }
        if spec.solver.scheme == Scheme::Replay && !on_grid {
            start.recording = Some(recording(&context)?);
        }
        Ok(start)
    }

    pub fn nodes(&self) -> usize {
        self.strands.iter().map(|strand| strand.curve.nodes.len()).sum()
    }

    fn add_mode(&mut self, amplitude: f64, wave: &Wave) -> Result<(), Fault> {
        let crests: Vec<_> = wave.displacements.iter().map(|displacement| amplitude * displacement).collect();
        for (Strand { curve, .. }, crest) in self.strands.iter_mut().zip(&crests) {
            require(
                curve.nodes.len() as f64 * wave.wavelength >= 6.0 * curve.period,
                "solver.nodes",
                || format!("are too few for the mode's wavelength, {}", rounded(wave.wavelength)),
            )?;
            curve.nodes.iter_mut().for_each(|node| {
                *node += DVec3::new(0.0, crest.x, crest.y) * libm::cos(TAU * node.x / wave.wavelength)
            });
        }
        self.wave = Some((wave.wavelength, crests));
        Ok(())
    }

    /// Each coordinate of each node moves at random, by up to `amplitude`.
    fn add_noise(&mut self, amplitude: f64, seed: u64) {
        for (p, strand) in (0..).zip(&mut self.strands) {
            for (n, node) in (0..).zip(&mut strand.curve.nodes) {
                *node += DVec3::from([0, 1, 2].map(|c| amplitude * (2.0 * uniform(seed, &[p, n, c]) - 1.0)));
            }
        }
        self.wave = None;
    }
}

/// Refuses, before any filament is made, what would take too long to make.
fn check_size(spec: &Spec) -> Result<(), Fault> {
    let filaments = spec.vorticity.iter().filter(|source| source.is_filament());
    strands::admit(filaments.clone().count(), 0).map_err(|fault| fault.under("vorticity"))?;
    let work = filaments.map(|source| if let Source::Curve(curve) = source { curve.work(spec) } else { 0.0 });
    require(
        work.sum::<f64>() <= MAX_FORMULA_WORK,
        "vorticity",
        || "the curves' formulas are too long for so many nodes; shorten them, or lower solver.nodes",
    )
}

/// The case's vortices as straight lines. With `kelvin`, Rankine cores follow Kelvin's exact relation.
pub(crate) fn wake(spec: &Spec, kelvin: bool) -> Result<Wake, Fault> {
    require(!spec.vorticity.is_empty(), "vorticity", || "the linear theory needs a vortex")?;
    require(spec.vorticity.len() <= MAX_LINES, "vorticity", || {
        format!("the linear theory takes at most {MAX_LINES} vortices")
    })?;
    let ground = spec.domain.ground();
    let mut lines: Vec<Line> = Vec::new();
    for (n, source) in spec.vorticity.iter().enumerate() {
        let line = || {
            let Source::Vortex(vortex) = source else {
                return Err(Fault::new(
                    "kind",
                    "must be `vortex`: the linear theory is that of parallel vortices",
                ));
            };
            let core = slender_core(spec, vortex.circulation, &vortex.core, vortex.axial_flux)?;
            let (position, circulation) = (DVec2::from(vortex.position), vortex.circulation);
            if let Some(other) =
                lines.iter().position(|line| line.position.distance(position) < 0.25 * core.radius)
            {
                return Err(Fault::new("position", format!("puts its core on that of vorticity.{other}")));
            }
            require(
                ground.is_none_or(|ground| position.y > ground),
                "position",
                || "is not above the ground",
            )?;
            let is_rankine = vortex.core.profile == CoreProfile::Rankine
                && vortex.axial_flux == 0.0
                && spec.solver.core != CoreLaw::Similar;
            Ok(Line {
                position,
                circulation,
                cutoff: core.after(circulation, 1.0, 0.0).cutoff(),
                kelvin: (kelvin && is_rankine).then_some(core.radius),
            })
        };
        lines.push(line().map_err(in_source(n))?);
    }
    Ok(Wake {
        lines,
        smoothing: (spec.solver.equation == Equation::Regularized).then_some(spec.smoothing()),
        ground,
    })
}

/// The fastest mode that the case allows: at its wavelength, or else among those that fit its period, or else of all.
fn mode(spec: &Spec, wavelength: Option<f64>, symmetry: Option<Symmetry>) -> Result<Wave, Fault> {
    let perturbed = spec
        .vorticity
        .iter()
        .position(|source| matches!(source, Source::Vortex(vortex) if vortex.perturbation.is_some()));
    if let Some(n) = perturbed {
        return Err(Fault::new(
            format!("vorticity.{n}.perturbation"),
            "cannot be combined with a `mode` disturbance; remove one",
        ));
    }
    wavelength.map_or(Ok(()), |wavelength| positive("disturbance.wavelength", wavelength))?;
    let analysis = Analysis::new(wake(spec, false)?).map_err(|cause| Fault::new("disturbance", cause))?;
    // A later stage is set up within a run, which may take its time.
    require(
        wavelength.is_some() || spec.is_later_stage || analysis.work() <= MAX_SEARCH_WORK,
        "disturbance",
        || "the vortices' orbit is too long to search for its modes here; give the `wavelength` that `wakelab stability` finds",
    )?;
    let waves = match (wavelength, spec.domain.axes()[0].period().map(|[min, max]| max - min)) {
        (Some(wavelength), Some(period)) => {
            analysis.waves(period / waves_in(period, wavelength, "disturbance.wavelength")?)
        }
        (Some(wavelength), None) => analysis.waves(wavelength),
        (None, Some(period)) => {
            let harmonics = (1..=200)
                .map(|n| period / f64::from(n))
                .take_while(|&wavelength| wavelength >= analysis.range()[0]);
            harmonics.flat_map(|wavelength| analysis.waves(wavelength)).collect()
        }
        (None, None) => analysis.peaks(&analysis.scan()),
    };
    Wave::fastest(waves.into_iter().filter(|wave| symmetry.is_none() || wave.symmetry == symmetry))
        .ok_or_else(|| {
            Fault::new("disturbance", "no such mode is unstable; `wakelab stability` shows those that are")
        })
}

fn planar_wave(spec: &Spec) -> Option<(f64, Vec<DVec2>)> {
    let perturbation =
        |source: &Source| if let Source::Vortex(vortex) = source { Some(vortex.perturbation) } else { None };
    let waves = spec.vorticity.iter().map(perturbation).collect::<Option<Vec<_>>>()?;
    let first = waves.iter().flatten().next()?;
    let alike =
        waves.iter().flatten().all(|wave| wave.wavelength == first.wavelength && wave.phase == first.phase);
    alike.then(|| {
        (first.wavelength, waves.iter().map(|wave| wave.map_or(DVec2::ZERO, |wave| wave.crest())).collect())
    })
}

fn recording(context: &Context<'_>) -> Result<(f64, Vec<Vec<Curve>>), Fault> {
    let refusal = || {
        Fault::new(
            "solver.scheme",
            "`replay` needs one source, of the kind `ezvortex`, that is a history.dat",
        )
    };
    let [Source::Ezvortex(source)] = &context.spec.vorticity[..] else { return Err(refusal()) };
    let mut file = source.read(context).map_err(in_source(0))?;
    if file.frame_steps == 0 {
        Err(refusal())
    } else {
        Ok((file.step * file.frame_steps as f64, file.frames.split_off(source.frame as usize)))
    }
}
