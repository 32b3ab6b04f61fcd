//! The filaments of a case at time 0.

pub(super) mod curves;

use std::f64::consts::TAU;

use glam::{DVec2, DVec3};
use rustfft::num_complex::Complex64;

use self::curves::{
    DEFAULT_NODES, MAX_NODES, NODES_PER_WAVE, Strand, resolution::needed_nodes, slender_core, waves_in,
};
use super::{Context, Remarks, sources::in_source};
use crate::{
    case::{
        read::files::Files,
        spec::{Disturbance, Equation, Method, Precision, Scheme, Source, Spec},
    },
    error::{Fault, positive, require},
    formats::text::rounded,
    numerics::{
        arithmetic::random::uniform,
        filament::{
            bending::{Analysis, Line, Symmetry, Wake, Wave},
            curve::{Curve, Spectrum},
            dispersion::BendingLaw,
        },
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
    /// Each strand's nodes over its default number.
    pub fineness: Vec<f64>,
    /// The nodes that the flow needs on each strand.
    needed: Vec<f64>,
    /// The wavelength and each vortex's crest, if the case is one planar wave on straight vortices.
    pub wave: Option<(f64, Vec<DVec2>)>,
    /// For a replay: the time between frames, and the frames.
    pub recording: Option<(f64, Vec<Vec<Curve>>)>,
}

impl FilamentStart {
    pub(crate) fn new(spec: &Spec, files: &Files, remarks: &mut Remarks) -> Result<Self, Fault> {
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

        let waves = mode
            .as_ref()
            .zip(period)
            .map_or(0.0, |((_, wave), [min, max])| ((max - min) / wave.wavelength).round());
        let mut start = Self::place(spec, files, period, waves)?;
        if spec.solver.nodes.is_some() && has_needs(spec) {
            // The noise and the refinement are measured against the default nodes.
            let mut plain = spec.clone();
            plain.solver.nodes = None;
            if let Ok(default) = check_size(&plain).and_then(|()| Self::place(&plain, files, period, waves)) {
                let count = |strand: &Strand| strand.curve.nodes.len() as f64;
                start.fineness = start
                    .strands
                    .iter()
                    .zip(&default.strands)
                    .map(|(own, default)| count(own) / count(default))
                    .collect();
                start.needed = default.needed;
            }
        }
        start.wave = planar_wave(spec);
        let on_grid = spec.method() != Method::Filaments;
        if spec.resolution.refinement > 1.0 && !on_grid && spec.solver.scheme != Scheme::Replay {
            start.refine(spec.resolution.refinement)?;
        }
        if spec.solver.precision == Precision::F32 && !on_grid {
            remarks.notes.push("filaments run in f64, whatever solver.precision says".to_owned());
        }
        if let Some((amplitude, wave)) = mode {
            let (wavelength, rate) = (rounded(wave.wavelength), rounded(wave.growth_rate));
            remarks.notes.push(if wave.growth_rate > 0.0 {
                format!("starting from the mode of wavelength {wavelength}, which grows at the rate {rate}")
            } else {
                "no bending mode grows on these vortices, so they start straight".to_owned()
            });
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

    /// The filaments without the disturbance. Unless the case sets their nodes, they have enough for the flow, and for
    /// the `waves` of a mode.
    fn place(spec: &Spec, files: &Files, period: Option<[f64; 2]>, waves: f64) -> Result<Self, Fault> {
        let (mut strands, mut sources) = (Vec::new(), Vec::new());
        let on_grid = spec.method() != Method::Filaments;
        for (n, source) in
            spec.vorticity.iter().enumerate().filter(|(_, source)| source.is_filament() || !on_grid)
        {
            strands.extend(curves::of(source, &Context { spec, files }, period).map_err(in_source(n))?);
            sources.resize(strands.len(), n);
            curves::admit(strands.len(), count_nodes(&strands) as u64)
                .map_err(|fault| fault.under("vorticity"))?;
        }
        let (fineness, needed) = (vec![1.0; strands.len()], vec![0.0; strands.len()]);
        let mut start = Self { strands, sources, period, fineness, needed, wave: None, recording: None };
        if spec.solver.nodes.is_none() {
            start.resolve(spec, files, waves)?;
        }
        for p in 1..start.strands.len() {
            let (earlier, rest) = start.strands.split_at_mut(p);
            rest[0].core.share_tables(earlier.iter().map(|strand| &strand.core));
        }
        Ok(start)
    }

    /// Samples again each source that has too few nodes.
    fn resolve(&mut self, spec: &Spec, files: &Files, waves: f64) -> Result<(), Fault> {
        if has_needs(spec) {
            let length = self.period.map(|[min, max]| max - min);
            self.needed = needed_nodes(&self.strands, length, spec.domain.ground());
        }
        // A wave on one open filament moves the others too.
        let is_open = |p: &usize| self.strands[*p].curve.period != 0.0;
        let open: Vec<_> = (0..self.strands.len()).filter(is_open).collect();
        let most = open.iter().map(|&p| self.needed[p]).fold(0.0, f64::max);
        open.iter().for_each(|&p| self.needed[p] = most);

        let mut wanted = vec![0.0; spec.vorticity.len()];
        for ((strand, &n), needed) in self.strands.iter().zip(&self.sources).zip(&self.needed) {
            let count = needed.max(NODES_PER_WAVE[0] * waves);
            if count > strand.curve.nodes.len() as f64 {
                wanted[n] = (32.0 * (count / 32.0).ceil()).max(wanted[n]);
            }
        }
        let counts = self.strands.iter().zip(&self.sources);
        let total: f64 = counts.map(|(strand, &n)| wanted[n].max(strand.curve.nodes.len() as f64)).sum();
        require(total <= MAX_NODES as f64, "vorticity", || {
            format!(
                "the filaments are so long, for their waves and the distances between them, that they need {} nodes, \
                 and the limit is {MAX_NODES}; shorten them or their period",
                rounded(total)
            )
        })?;
        let mut finer = spec.clone();
        for (n, &count) in wanted.iter().enumerate().filter(|(_, count)| **count > 0.0) {
            finer.solver.nodes = Some(count as u64);
            let strands = curves::of(&spec.vorticity[n], &Context { spec: &finer, files }, self.period);
            let first = self.sources.partition_point(|&source| source < n);
            self.strands[first..]
                .iter_mut()
                .zip(strands.map_err(in_source(n))?)
                .for_each(|(old, new)| *old = new);
        }
        Ok(())
    }

    /// Multiplies the nodes of each filament, for a convergence study.
    fn refine(&mut self, factor: f64) -> Result<(), Fault> {
        let nodes = (factor * self.nodes() as f64) as u64;
        curves::admit(self.strands.len(), nodes).map_err(|fault| fault.under("vorticity"))?;
        for (Strand { curve, .. }, fineness) in self.strands.iter_mut().zip(&mut self.fineness) {
            let count = (factor * curve.nodes.len() as f64).round();
            *fineness *= count / curve.nodes.len() as f64;
            *curve = curve.upsampled(count as usize);
        }
        Ok(())
    }

    pub fn nodes(&self) -> usize {
        count_nodes(&self.strands)
    }

    fn add_mode(&mut self, amplitude: f64, wave: &Wave) -> Result<(), Fault> {
        let crests: Vec<_> = wave.displacements.iter().map(|displacement| amplitude * displacement).collect();
        for (Strand { curve, .. }, crest) in self.strands.iter_mut().zip(&crests) {
            require(
                curve.nodes.len() as f64 * wave.wavelength >= NODES_PER_WAVE[1] * curve.period,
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

    /// Adds waves of one size and of random phases, down to four of the default nodes. Each coordinate's rms is that of
    /// a number drawn evenly between ±`amplitude`.
    fn add_noise(&mut self, amplitude: f64, seed: u64) {
        for ((p, strand), needed) in (0..).zip(&mut self.strands).zip(&self.needed) {
            let waves = (needed.max(DEFAULT_NODES) / 32.0).ceil() * 8.0 - 1.0;
            let size = amplitude / (3.0 * waves).sqrt();
            let wave = |part: usize, n: isize| {
                let (sin, cos) = libm::sincos(TAU * uniform(seed, &[p, part as u64, n as i64 as u64]));
                size * Complex64::new(cos, sin)
            };
            let noise =
                Spectrum::of_waves(strand.curve.nodes.len(), waves as usize, &wave).apply(|_| Complex64::ONE);
            strand.curve.nodes.iter_mut().zip(noise).for_each(|(node, noise)| *node += noise);
        }
        self.wave = None;
    }
}

fn count_nodes(strands: &[Strand]) -> usize {
    strands.iter().map(|strand| strand.curve.nodes.len()).sum()
}

/// Whether the nodes follow the flow's own scales. The papers' equations keep theirs, unless noise has to be resolved.
fn has_needs(spec: &Spec) -> bool {
    spec.is_dispersive() || spec.has_noise()
}

/// Refuses, before any filament is made, what would take too long to make.
fn check_size(spec: &Spec) -> Result<(), Fault> {
    let filaments = spec.vorticity.iter().filter(|source| source.is_filament());
    curves::admit(filaments.clone().count(), 0).map_err(|fault| fault.under("vorticity"))?;
    let work = filaments.map(|source| if let Source::Curve(curve) = source { curve.work(spec) } else { 0.0 });
    require(
        work.sum::<f64>() <= MAX_FORMULA_WORK,
        "vorticity",
        || "the curves' formulas are too long for so many nodes; shorten them, or lower solver.nodes",
    )
}

/// The case's vortices as straight lines. If `exact`, slender ones follow their cores' own dispersion.
pub(crate) fn wake(spec: &Spec, exact: bool) -> Result<Wake, Fault> {
    require(!spec.vorticity.is_empty(), "vorticity", || "the linear theory needs a vortex")?;
    require(spec.vorticity.len() <= MAX_LINES, "vorticity", || {
        format!("the linear theory takes at most {MAX_LINES} vortices")
    })?;
    let ground = spec.domain.ground();
    let smoothing = (spec.solver.equation == Equation::Regularized).then_some(spec.smoothing());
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
            let state = core.after(circulation, 1.0, 0.0);
            let law = (exact && smoothing.is_none()).then(|| BendingLaw::new(&core, state));
            Ok(Line { position, circulation, cutoff: state.cutoff(), law })
        };
        lines.push(line().map_err(in_source(n))?);
    }
    Ok(Wake { lines, smoothing, ground })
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
    // A checkpoint of format 1 has its mode, and so perhaps its period, from the logarithmic law.
    let wake = wake(spec, spec.follows_core_dispersion() && !spec.resolution.has_format_1_defaults())?;
    // Vortices that are handed on may move in any way, as a pair does near the ground, and the run must go on.
    let analysis = match Analysis::new(wake.clone()) {
        Err(_) if spec.is_later_stage => Analysis::frozen(wake),
        analysis => analysis.map_err(|cause| Fault::new("disturbance", cause))?,
    };
    // A later stage is set up within a run, which may take its time.
    require(
        wavelength.is_some() || spec.is_later_stage || analysis.work() <= MAX_SEARCH_WORK,
        "disturbance",
        || "the vortices' orbit is too long to search for its modes here; give the `wavelength` that `wakelab stability` finds",
    )?;
    let period = spec.domain.axes()[0].period().map(|[min, max]| max - min);
    let waves = match (wavelength, period) {
        (Some(wavelength), Some(period)) => {
            analysis.waves(period / waves_in(period, wavelength, "disturbance.wavelength")?)
        }
        (Some(wavelength), None) => analysis.waves(wavelength),
        (None, Some(period)) => {
            let harmonics = (1..=200)
                .map(|n| period / f64::from(n))
                .take_while(|&wavelength| wavelength >= analysis.range()[0]);
            // In a period that holds more waves than those, the fastest lie beside the peaks.
            let is_long = period / 200.0 > analysis.range()[0];
            let peaks = if is_long { analysis.peaks(&analysis.scan()) } else { Vec::new() };
            let counts =
                peaks.iter().flat_map(|peak| [0.0, 1.0].map(|up| (period / peak.wavelength).floor() + up));
            harmonics
                .chain(counts.filter(|&count| count > 200.0).map(|count| period / count))
                .flat_map(|wavelength| analysis.waves(wavelength))
                .collect()
        }
        (None, None) => analysis.peaks(&analysis.scan()),
    };
    Wave::fastest(waves.into_iter().filter(|wave| symmetry.is_none() || wave.symmetry == symmetry))
        .or_else(|| spec.is_later_stage.then(|| analysis.straight(period.or(wavelength))))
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
