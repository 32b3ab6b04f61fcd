//! The linear stability of a case, and the wave that its filaments start with.

use std::f64::consts::TAU;

use glam::{DVec2, DVec3, Vec3Swizzles};
use serde::Serialize;

use super::pictures::Filament;
use crate::{Case, Dispersion, Error, Mode, Stability};

/// Waves are sought up to this many in a period.
const MOST_WAVES: usize = 64;

/// A wave dominates if it holds this fraction of the mean square displacement.
const DOMINANT: f64 = 0.9;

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
}

impl StabilityReport {
    pub fn new(case: &Case) -> Result<Self, Error> {
        let stability = Stability::new(case, Dispersion::Exact)?;
        Ok(Self { period: stability.period(), spectrum: stability.spectrum(), peaks: stability.peaks() })
    }
}

/// The wavelength of the wave on open filaments, if one wave holds nearly all of their displacement.
pub(crate) fn dominant_wavelength(filaments: &[Filament]) -> Option<f64> {
    let (mut powers, mut total) = ([0.0; MOST_WAVES], 0.0);
    for filament in filaments.iter().filter(|filament| filament.period != 0.0) {
        let count = filament.nodes().len();
        let centre = filament.nodes().sum::<DVec3>() / count as f64;
        let displacements = filament.nodes().map(|node| (node.x, (node - centre).yz()));
        total += displacements.clone().map(|(_, offset)| offset.length_squared()).sum::<f64>() / count as f64;
        for (waves, power) in powers.iter_mut().enumerate().take(count.div_ceil(2)).skip(1) {
            // The nodes need not be evenly spaced along x, so an FFT does not apply.
            let mut coefficients = [DVec2::ZERO; 2];
            for (x, offset) in displacements.clone() {
                let phase = DVec2::from_angle(TAU * waves as f64 * x / filament.period) / count as f64;
                coefficients = [coefficients[0] + phase.x * offset, coefficients[1] + phase.y * offset];
            }
            *power += 2.0 * (coefficients[0].length_squared() + coefficients[1].length_squared());
        }
    }
    let waves = (1..MOST_WAVES).max_by(|&a, &b| powers[a].total_cmp(&powers[b]))?;
    (powers[waves] > DOMINANT * total).then(|| filaments[0].period.abs() / waves as f64)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::display::arrays::F32Array;

    /// A line of period 12, with 3 waves along y and 5 along z.
    fn wavy(amplitudes: [f64; 2]) -> Option<f64> {
        let node = |n: i32| {
            let phase = TAU * f64::from(n) / 48.0;
            [
                0.25 * f64::from(n),
                1.0 + amplitudes[0] * (3.0 * phase + 1.0).sin(),
                amplitudes[1] * (5.0 * phase).cos(),
            ]
        };
        let points = F32Array::rounded(&(0..48).flat_map(node).collect::<Vec<_>>());
        dominant_wavelength(&[Filament::new(points, 12.0, 1.0, 0.1)])
    }

    #[test]
    fn a_wavelength_is_found_only_if_one_wave_dominates() {
        assert_eq!([wavy([0.1, 0.02]), wavy([0.02, 0.1])], [Some(4.0), Some(2.4)]);
        assert_eq!([wavy([0.1, 0.05]), wavy([0.0, 0.0])], [None, None]);
    }
}
