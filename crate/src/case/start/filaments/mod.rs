//! The filaments of a case at time 0.

pub(super) mod curves;
mod disturbance;
pub(super) mod linear;
mod node_count;

use glam::DVec2;

use self::{
    curves::{InitialFilament, MAX_NODES, NODES_PER_WAVE},
    disturbance::{fastest_mode, planar_wave},
};
use super::{Context, Remarks, sources::in_source};
use crate::{
    case::spec::{Disturbance, Method, Precision, Scheme, Source, Spec},
    error::{Fault, require},
    formats::text::rounded,
    numerics::filament::curve::Curve,
};

/// The most characters in the curves' formulas times nodes at which they are evaluated. That takes a second or two.
const MAX_FORMULA_WORK: f64 = 1e8;

pub(crate) struct FilamentStart {
    pub filaments: Vec<InitialFilament>,
    /// The index in `[[vorticity]]` of the source of each filament.
    pub sources: Vec<usize>,
    /// The ends of the x axis, if it is periodic.
    pub period: Option<[f64; 2]>,
    /// The ratio of each filament's number of nodes to its default number.
    pub fineness: Vec<f64>,
    /// The nodes that the flow needs on each filament.
    needed_nodes: Vec<f64>,
    /// The wavelength and each vortex's displacement at a crest, if the case is one planar wave on straight vortices.
    pub wave: Option<(f64, Vec<DVec2>)>,
    /// The time between the frames of a replay, and those frames.
    pub recording: Option<(f64, Vec<Vec<Curve>>)>,
}

impl FilamentStart {
    pub(super) fn new(context: &Context<'_>, remarks: &mut Remarks) -> Result<Self, Fault> {
        let spec = context.spec;
        check_size(context)?;
        let mode = match spec.disturbance {
            Some(Disturbance::Mode { amplitude, wavelength, symmetry }) => {
                Some((amplitude, fastest_mode(spec, wavelength, symmetry)?))
            }
            _ => None,
        };
        let mut period =
            spec.domain.axes()[0].period().or(mode.as_ref().map(|(_, wave)| [0.0, wave.wavelength]));
        for (n, source) in spec.vorticity.iter().enumerate() {
            if let (None, Source::Ezvortex(file)) = (period, source) {
                period = file.period(context).map_err(in_source(n))?;
            }
        }

        let waves = mode
            .as_ref()
            .zip(period)
            .map_or(0.0, |((_, wave), [min, max])| ((max - min) / wave.wavelength).round());
        let mut start = Self::place(context, period, waves)?;
        if context.nodes.is_some() && nodes_follow_flow(spec) {
            // The noise and the refinement are measured against the default nodes.
            let by_default = &Context { nodes: None, ..*context };
            if let Ok(default) = check_size(by_default).and_then(|()| Self::place(by_default, period, waves))
            {
                let count = |filament: &InitialFilament| filament.curve.nodes.len() as f64;
                start.fineness = start
                    .filaments
                    .iter()
                    .zip(&default.filaments)
                    .map(|(own, default)| count(own) / count(default))
                    .collect();
                start.needed_nodes = default.needed_nodes;
            }
        }
        start.wave = planar_wave(spec);
        let is_field = spec.method() != Method::Filaments;
        if spec.resolution.refinement > 1.0 && !is_field && spec.solver.scheme != Scheme::Replay {
            start.refine(spec.resolution.refinement)?;
        }
        if spec.solver.precision == Precision::F32 && !is_field {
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
        if spec.solver.scheme == Scheme::Replay && !is_field {
            start.recording = Some(recording(context)?);
        }
        Ok(start)
    }

    /// The filaments without the disturbance. Unless the case sets their nodes, they have enough for the flow, and for
    /// the `waves` of a mode.
    fn place(context: &Context<'_>, period: Option<[f64; 2]>, waves: f64) -> Result<Self, Fault> {
        let spec = context.spec;
        let (mut filaments, mut sources) = (Vec::new(), Vec::new());
        let is_field = spec.method() != Method::Filaments;
        for (n, source) in
            spec.vorticity.iter().enumerate().filter(|(_, source)| source.is_filament() || !is_field)
        {
            filaments.extend(curves::filaments_of(source, context, period).map_err(in_source(n))?);
            sources.resize(filaments.len(), n);
            curves::check_limits(filaments.len(), count_nodes(&filaments) as u64)
                .map_err(|fault| fault.under("vorticity"))?;
        }
        let (fineness, needed_nodes) = (vec![1.0; filaments.len()], vec![0.0; filaments.len()]);
        let mut start =
            Self { filaments, sources, period, fineness, needed_nodes, wave: None, recording: None };
        if context.nodes.is_none() {
            start.resample_coarse(context, waves)?;
        }
        for p in 1..start.filaments.len() {
            let (earlier, rest) = start.filaments.split_at_mut(p);
            rest[0].core.share_tables(earlier.iter().map(|filament| &filament.core));
        }
        Ok(start)
    }

    /// Samples each source that has too few nodes again, with enough.
    fn resample_coarse(&mut self, context: &Context<'_>, waves: f64) -> Result<(), Fault> {
        let spec = context.spec;
        if nodes_follow_flow(spec) {
            let length = self.period.map(|[min, max]| max - min);
            self.needed_nodes = node_count::needed_nodes(&self.filaments, length, spec.domain.ground());
        }
        // A wave on one open filament moves the others too.
        let is_open = |p: &usize| self.filaments[*p].curve.period != 0.0;
        let open: Vec<_> = (0..self.filaments.len()).filter(is_open).collect();
        let most = open.iter().map(|&p| self.needed_nodes[p]).fold(0.0, f64::max);
        open.iter().for_each(|&p| self.needed_nodes[p] = most);

        let mut wanted = vec![0.0; spec.vorticity.len()];
        for ((filament, &n), needed) in self.filaments.iter().zip(&self.sources).zip(&self.needed_nodes) {
            let count = needed.max(NODES_PER_WAVE * waves);
            if count > filament.curve.nodes.len() as f64 {
                wanted[n] = (32.0 * (count / 32.0).ceil()).max(wanted[n]);
            }
        }
        let counts = self.filaments.iter().zip(&self.sources);
        let total: f64 = counts.map(|(filament, &n)| wanted[n].max(filament.curve.nodes.len() as f64)).sum();
        require(total <= MAX_NODES as f64, "vorticity", || {
            format!(
                "the filaments are so long, for their waves and the distances between them, that they need {} nodes, \
                 and the limit is {MAX_NODES}; shorten them or their period",
                rounded(total)
            )
        })?;
        for (n, &count) in wanted.iter().enumerate().filter(|(_, count)| **count > 0.0) {
            let finer = &Context { nodes: Some(count as u64), ..*context };
            let filaments = curves::filaments_of(&spec.vorticity[n], finer, self.period);
            let first = self.sources.partition_point(|&source| source < n);
            self.filaments[first..]
                .iter_mut()
                .zip(filaments.map_err(in_source(n))?)
                .for_each(|(old, new)| *old = new);
        }
        Ok(())
    }

    /// Multiplies the nodes of each filament, for a convergence study.
    fn refine(&mut self, factor: f64) -> Result<(), Fault> {
        let nodes = (factor * self.nodes() as f64) as u64;
        curves::check_limits(self.filaments.len(), nodes).map_err(|fault| fault.under("vorticity"))?;
        for (InitialFilament { curve, .. }, fineness) in self.filaments.iter_mut().zip(&mut self.fineness) {
            let count = (factor * curve.nodes.len() as f64).round();
            *fineness *= count / curve.nodes.len() as f64;
            *curve = curve.upsampled(count as usize);
        }
        Ok(())
    }

    pub fn nodes(&self) -> usize {
        count_nodes(&self.filaments)
    }
}

fn count_nodes(filaments: &[InitialFilament]) -> usize {
    filaments.iter().map(|filament| filament.curve.nodes.len()).sum()
}

/// Whether the default number of nodes follows the flow's own scales. With the long-wave equations it does so only to
/// resolve noise.
fn nodes_follow_flow(spec: &Spec) -> bool {
    spec.is_dispersive() || spec.has_noise()
}

/// Refuses, before any filament is made, what would take too long to make.
fn check_size(context: &Context<'_>) -> Result<(), Fault> {
    let filaments = context.spec.vorticity.iter().filter(|source| source.is_filament());
    curves::check_limits(filaments.clone().count(), 0).map_err(|fault| fault.under("vorticity"))?;
    let work = filaments
        .map(|source| if let Source::Curve(curve) = source { curve.work(context.nodes) } else { 0.0 });
    require(
        work.sum::<f64>() <= MAX_FORMULA_WORK,
        "vorticity",
        || "the curves' formulas are too long for so many nodes; shorten them, or lower solver.nodes",
    )
}

/// The time between the frames of the history that is replayed, and those frames.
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
