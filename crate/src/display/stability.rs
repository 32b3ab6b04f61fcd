//! The linear stability of a case, and of the waves that it starts with.

use glam::DVec2;
use ndarray::Array2;
use serde::Serialize;

use crate::{
    Case, Dispersion, Error, Mode, Stability,
    case::{
        setup::Start,
        spec::{Disturbance, Source, Spec},
    },
    numerics::{arithmetic::ordering::sort_by_value, filament::bending::Wave},
};

/// A part of a wave that has less than this fraction of its mean square is round-off.
const NEGLIGIBLE_PART: f64 = 1e-12;

/// The bending waves of a wake.
#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub(crate) struct StabilityReport {
    /// The period of the vortices' orbit, if they are not steady.
    period: Option<f64>,
    /// The modes by rising wavelength, logarithmically spaced, and then by symmetry.
    spectrum: Vec<Vec<Mode>>,
    /// The peaks of the growth rate, the fastest first.
    peaks: Vec<Mode>,
    /// The fastest mode of each wavelength and symmetry that the case starts with, the fastest first.
    own: Vec<Mode>,
    /// Present if the case starts from noise or from straight vortices, and so may develop any wave that fits.
    domain: Option<DomainWaves>,
}

/// The waves that fit a whole number of times into the period of the domain.
#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
struct DomainWaves {
    length: f64,
    /// The fastest of them, if any grows.
    fastest: Option<Mode>,
}

/// The displacements of the vortices that have one wavelength.
struct InitialWave {
    wavelength: f64,
    /// A row for the y and one for the z of each vortex, and a column for cos kx and one for sin kx.
    displacements: Array2<f64>,
}

impl StabilityReport {
    pub fn new(case: &Case) -> Result<Self, Error> {
        let (stability, setup) = (Stability::new(case, Dispersion::Exact)?, case.setup()?);
        let (analysis, spec) = (&stability.analysis, &setup.spec);
        let length = setup.periods()[0].map(|[min, max]| max - min);
        let initial = match (&setup.start, spec.disturbance) {
            (Start::Filaments(start), Some(Disturbance::Mode { .. })) => start
                .wave
                .iter()
                .map(|(wavelength, crests)| InitialWave::planar(*wavelength, crests))
                .collect(),
            _ => length.map(|length| InitialWave::of_perturbations(spec, length)).unwrap_or_default(),
        };
        let mut own = Vec::new();
        for InitialWave { wavelength, displacements } in &initial {
            let squares = |matrix: &Array2<f64>| (matrix * matrix).sum();
            let is_excited = |wave: &Wave| {
                squares(&analysis.projector(wave.symmetry).dot(displacements))
                    > NEGLIGIBLE_PART * squares(displacements)
            };
            own.extend(analysis.waves(*wavelength).into_iter().filter(is_excited));
        }
        let mut own = stability.modes(&own);
        sort_by_value(&mut own, |mode| -mode.growth_rate);

        let has_noise = matches!(spec.disturbance, Some(Disturbance::Noise { .. }));
        let domain = length.filter(|_| has_noise || own.is_empty()).map(|length| DomainWaves {
            length,
            fastest: stability.modes(Wave::fastest(analysis.waves_in_period(length)).as_slice()).pop(),
        });
        Ok(Self {
            period: stability.period(),
            spectrum: stability.spectrum(),
            peaks: stability.peaks(),
            own,
            domain,
        })
    }
}

impl InitialWave {
    fn planar(wavelength: f64, crests: &[DVec2]) -> Self {
        let displacements = Array2::from_shape_fn([2 * crests.len(), 1], |(row, _)| crests[row / 2][row % 2]);
        Self { wavelength, displacements }
    }

    /// Gathers the vortices' perturbations by wavelength. Each is adjusted, as in the run, to fit the domain's `length`.
    fn of_perturbations(spec: &Spec, length: f64) -> Vec<Self> {
        let mut waves: Vec<Self> = Vec::new();
        for (n, source) in spec.vorticity.iter().enumerate() {
            let Source::Vortex(vortex) = source else { continue };
            let Some(perturbation) = vortex.perturbation else { continue };
            let wavelength = length / (length / perturbation.wavelength).round();
            let index = waves.iter().position(|wave| wave.wavelength == wavelength).unwrap_or_else(|| {
                waves.push(Self { wavelength, displacements: Array2::zeros([2 * spec.vorticity.len(), 2]) });
                waves.len() - 1
            });
            let (crest, phase) = (perturbation.crest(), DVec2::from_angle(-perturbation.phase.to_radians()));
            for (axis, part) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
                waves[index].displacements[[2 * n + axis, part]] = crest[axis] * phase[part];
            }
        }
        waves
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Simulation, Symmetry};

    /// A pair of unit spacing in a period of 7, which is well short of its fastest wave, 9.06.
    fn pair([right, left]: [&str; 2], disturbance: &str) -> Case {
        let text = format!(
            r#"format = 2
dimensions = 3
domain.x = {{ min = 0, max = 7, periodic = true }}
vorticity = [
  {{ kind = "vortex", position = [0.5, 0], circulation = 1, core.radius = 0.05 {right} }},
  {{ kind = "vortex", position = [-0.5, 0], circulation = -1, core.radius = 0.05 {left} }},
]
solver = {{ method = "filaments", nodes = 32 }}
time.end = 5
output.every = 5
{disturbance}"#
        );
        Case::parse("pair.toml", text.as_bytes()).unwrap()
    }

    /// The wavelength and the symmetry of each own mode, and whether it grows.
    fn own_modes(right: &str, left: &str) -> Vec<(f64, Symmetry, bool)> {
        let [right, left] =
            [right, left].map(|keys| format!(", perturbation = {{ amplitude = 0.01, {keys} }}"));
        let report = StabilityReport::new(&pair([&right, &left], "")).unwrap();
        assert!(report.domain.is_none());
        report
            .own
            .iter()
            .map(|mode| (mode.wavelength, mode.symmetry.unwrap(), mode.growth_rate > 0.0))
            .collect()
    }

    #[test]
    fn the_own_wave_grows_in_a_run_at_the_reported_rate() {
        let case = pair(["", ""], r#"disturbance = { kind = "mode", amplitude = 1e-3 }"#);
        let report = StabilityReport::new(&case).unwrap();
        let mut simulation = Simulation::new(&case).unwrap();
        while !simulation.is_finished() {
            simulation.step().unwrap();
        }
        let column = simulation.columns().iter().position(|name| name == "filament0_amplitude").unwrap();
        let measured = (simulation.diagnostics()[column] / simulation.history()[0][column]).ln() / 5.0;
        // The theory neglects terms of the order of the square of core radius over spacing, 0.25%.
        let [own] = &report.own[..] else { panic!("{:?}", report.own) };
        assert!((measured / own.growth_rate - 1.0).abs() < 0.005, "{measured} against {own:?}");
        assert!(own.wavelength == 7.0 && own.growth_rate < 0.95 * report.peaks[0].growth_rate);
    }

    #[test]
    fn only_the_wavelengths_and_symmetries_that_the_case_starts_with_are_its_own() {
        use Symmetry::*;
        let right = "wavelength = 7.005, angle = 45";
        assert_eq!(own_modes(right, "wavelength = 7, angle = 135"), [(7.0, Symmetric, true)]);
        assert_eq!(
            own_modes(right, "wavelength = 7, angle = 135, phase = 180"),
            [(7.0, Antisymmetric, false)]
        );
        assert_eq!(
            own_modes("wavelength = 3.5", right),
            [
                (7.0, Symmetric, true),
                (3.5, Symmetric, false),
                (3.5, Antisymmetric, false),
                (7.0, Antisymmetric, false)
            ]
        );
    }

    #[test]
    fn noise_has_the_fastest_wave_that_fits_the_domain() {
        let mut case = pair(["", ""], r#"disturbance = { kind = "noise", amplitude = 1e-3 }"#);
        for (length, fastest) in [("20", Some(10.0)), ("3", None)] {
            case.set("domain.x.max", length).unwrap();
            let report = StabilityReport::new(&case).unwrap();
            assert!(report.own.is_empty());
            assert_eq!(report.domain.unwrap().fastest.map(|mode| mode.wavelength), fastest);
        }
    }
}
