//! The `[disturbance]` of the filaments: an unstable mode, or noise.

use std::f64::consts::TAU;

use glam::{DVec2, DVec3};
use rustfft::num_complex::Complex64;

use super::{
    FilamentStart,
    curves::{DEFAULT_NODES, InitialFilament, MIN_NODES_PER_WAVE, waves_in},
    linear::wake,
};
use crate::{
    case::spec::{Source, Spec},
    error::{Fault, positive, require},
    formats::text::rounded,
    numerics::{
        arithmetic::random::uniform,
        filament::{
            bending::{Analysis, Symmetry, Wave},
            curve::Spectrum,
        },
    },
};

/// The most [`Analysis::work`] for a search over wavelengths, which takes some seconds.
const MAX_SEARCH_WORK: usize = 50_000;

impl FilamentStart {
    pub(super) fn add_mode(&mut self, amplitude: f64, wave: &Wave) -> Result<(), Fault> {
        let crests: Vec<_> = wave.displacements.iter().map(|displacement| amplitude * displacement).collect();
        for (InitialFilament { curve, .. }, crest) in self.filaments.iter_mut().zip(&crests) {
            require(
                curve.nodes.len() as f64 * wave.wavelength >= MIN_NODES_PER_WAVE * curve.period,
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

    /// Adds waves of equal amplitude and random phase, down to a wavelength of four default node spacings. The rms of
    /// each coordinate is `amplitude` / √3.
    pub(super) fn add_noise(&mut self, amplitude: f64, seed: u64) {
        for ((p, filament), needed) in (0..).zip(&mut self.filaments).zip(&self.needed_nodes) {
            let waves = (needed.max(DEFAULT_NODES) / 32.0).ceil() * 8.0 - 1.0;
            let size = amplitude / (3.0 * waves).sqrt();
            let wave = |part: usize, n: isize| {
                let (sin, cos) = libm::sincos(TAU * uniform(seed, &[p, part as u64, n as i64 as u64]));
                size * Complex64::new(cos, sin)
            };
            let noise = Spectrum::of_waves(filament.curve.nodes.len(), waves as usize, &wave)
                .apply(|_| Complex64::ONE);
            filament.curve.nodes.iter_mut().zip(noise).for_each(|(node, noise)| *node += noise);
        }
        self.wave = None;
    }
}

/// The fastest mode that the case allows: at its wavelength, or else among those that fit its period, or else of all.
pub(super) fn fastest_mode(
    spec: &Spec,
    wavelength: Option<f64>,
    symmetry: Option<Symmetry>,
) -> Result<Wave, Fault> {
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
    let wake = wake(spec, spec.follows_core_dispersion() && spec.defaults().mode_uses_core_dispersion)?;
    // The vortices that a later stage inherits need not move steadily or periodically, as near a ground, but the run must
    // go on. They are then analysed as if at rest.
    let analysis = match Analysis::new(wake.clone()) {
        Err(_) if spec.is_later_stage => Analysis::frozen(wake),
        analysis => analysis.map_err(|cause| Fault::new("disturbance", cause))?,
    };
    // A later stage is set up in the middle of a run, where a long search is acceptable.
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
        (None, Some(period)) => analysis.waves_in_period(period),
        (None, None) => analysis.peaks(&analysis.scan()),
    };
    Wave::fastest(waves.into_iter().filter(|wave| symmetry.is_none() || wave.symmetry == symmetry))
        .or_else(|| spec.is_later_stage.then(|| analysis.straight(period.or(wavelength))))
        .ok_or_else(|| {
            Fault::new("disturbance", "no such mode is unstable; `wakelab stability` shows those that are")
        })
}

/// The wavelength and each vortex's displacement at a crest, if the vortices' own perturbations are one planar wave.
pub(super) fn planar_wave(spec: &Spec) -> Option<(f64, Vec<DVec2>)> {
    let perturbation =
        |source: &Source| if let Source::Vortex(vortex) = source { Some(vortex.perturbation) } else { None };
    let waves = spec.vorticity.iter().map(perturbation).collect::<Option<Vec<_>>>()?;
    let first = waves.iter().flatten().next()?;
    let are_alike =
        waves.iter().flatten().all(|wave| wave.wavelength == first.wavelength && wave.phase == first.phase);
    are_alike.then(|| {
        (first.wavelength, waves.iter().map(|wave| wave.map_or(DVec2::ZERO, |wave| wave.crest())).collect())
    })
}
