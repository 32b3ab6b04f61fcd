//! The linear stability of a wake of parallel vortices.

use std::sync::OnceLock;

use serde::Serialize;

use crate::{
    Case, Error,
    case::start::wake,
    error::Fault,
    numerics::{
        arithmetic::ordering::sort_by_value,
        filament::bending::{Analysis, Symmetry, Wave},
    },
};

/// The law for the rate at which a bending wave on a slender vortex rotates by self-induction.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Dispersion {
    /// Each core's own slow bending mode, as in the default filament equation. For a Rankine core it is Kelvin's.
    #[default]
    Exact,
    /// The logarithmic law of long waves, which the papers' slender equations converge to.
    Logarithmic,
}

/// A bending wave of fixed shape.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[non_exhaustive]
pub struct Mode {
    /// The wavelength along the vortices.
    pub wavelength: f64,
    /// The exponential growth rate of the amplitude, per unit time; 0 if the wave only oscillates.
    pub growth_rate: f64,
    /// The symmetry of the mode, or `None` if the wake is not its own mirror image.
    pub symmetry: Option<Symmetry>,
    /// The plane of each vortex's displacement at time 0, in degrees from +y towards +z, from 0 to 180.
    pub angles: Vec<f64>,
    /// The size of each vortex's displacement, relative to that of the strongest vortex.
    pub amplitudes: Vec<f64>,
}

/// The bending modes of a case's vortices, taken as straight and inviscid.
///
/// ```
/// use wakelab::{Case, Dispersion, Stability};
///
/// let stability = Stability::new(&Case::preset("crow")?, Dispersion::Exact)?;
/// assert!((stability.most_unstable().unwrap().wavelength - 10.2).abs() < 0.02);
/// # Ok::<(), wakelab::Error>(())
/// ```
pub struct Stability {
    pub(crate) analysis: Analysis,
    scan: OnceLock<Vec<Vec<Wave>>>,
}

impl Stability {
    /// Prepares the analysis. It fails unless every source is a `vortex`, and the vortices are steady or on a closed
    /// orbit.
    pub fn new(case: &Case, dispersion: Dispersion) -> Result<Self, Error> {
        // The theory needs no `[time]`, so a case written for it may leave that out.
        let mut timed = case.clone();
        timed.set("time.end", "1e-30")?;
        let wake = wake(&timed.spec()?, dispersion == Dispersion::Exact);
        let analysis =
            wake.and_then(|wake| Analysis::new(wake).map_err(|cause| Fault::new("vorticity", cause)));
        Ok(Self { analysis: analysis.map_err(|fault| case.locate(&fault))?, scan: OnceLock::new() })
    }

    /// The period of the vortices' orbit, over which growth rates are averages. Steady vortices have none.
    pub fn period(&self) -> Option<f64> {
        self.analysis.period
    }

    /// The fastest mode of each symmetry at one wavelength, which must be positive.
    pub fn modes_at(&self, wavelength: f64) -> Result<Vec<Mode>, Error> {
        let [shortest, longest] = self.analysis.range();
        if !(1e-3 * shortest..=1e3 * longest).contains(&wavelength) {
            return Err(Error::Input(format!(
                "the wavelength must be from {:.3e} to {:.3e} for this wake",
                1e-3 * shortest,
                1e3 * longest
            )));
        }
        Ok(self.modes(&self.analysis.waves(wavelength)))
    }

    /// The result of [`Stability::modes_at`] for increasing wavelengths, over the range where the theory holds.
    pub fn spectrum(&self) -> Vec<Vec<Mode>> {
        self.scan().iter().map(|waves| self.modes(waves)).collect()
    }

    /// The most unstable mode of each symmetry that has one, the fastest first.
    pub fn peaks(&self) -> Vec<Mode> {
        let mut peaks = self.modes(&self.analysis.peaks(self.scan()));
        sort_by_value(&mut peaks, |peak| -peak.growth_rate);
        peaks
    }

    /// The most unstable mode of all, unless the wake is stable.
    pub fn most_unstable(&self) -> Option<Mode> {
        self.peaks().into_iter().next()
    }

    fn scan(&self) -> &[Vec<Wave>] {
        self.scan.get_or_init(|| self.analysis.scan())
    }

    pub(crate) fn modes(&self, waves: &[Wave]) -> Vec<Mode> {
        let lines = &self.analysis.wake.lines;
        let strongest = (0..lines.len())
            .rev()
            .max_by(|&a, &b| lines[a].circulation.abs().total_cmp(&lines[b].circulation.abs()));
        let mode = |wave: &Wave| {
            let unit = wave.displacements[strongest.unwrap_or(0)].length().max(1e-15);
            Mode {
                wavelength: wave.wavelength,
                growth_rate: wave.growth_rate,
                symmetry: wave.symmetry,
                angles: wave
                    .displacements
                    .iter()
                    .map(|d| d.to_angle().to_degrees().rem_euclid(180.0))
                    .collect(),
                amplitudes: wave.displacements.iter().map(|d| d.length() / unit).collect(),
            }
        };
        waves.iter().map(mode).collect()
    }
}
