//! The fastest-growing wave, from the propagator over one period (Floquet theory), or over any time for steady
//! vortices.

use std::f64::consts::TAU;

use glam::DVec2;
use ndarray::Array2;
use serde::{Deserialize, Serialize};

use super::{EULER_GAMMA, Wake, orbit::NotPeriodic};
use crate::numerics::parallel::threads;

/// The number of wavenumbers in a scan.
const SAMPLES: usize = 120;

/// A growth rate below this fraction of the strain rate is round-off.
const NEUTRAL_GROWTH: f64 = 1e-5;

/// How a mode relates the two halves of a wake that is its own mirror image.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Symmetry {
    /// The halves are mirror images, as in the Crow instability.
    Symmetric,
    /// One half is the mirror image of the other, half a wavelength on.
    Antisymmetric,
}

#[derive(Clone, Debug)]
pub(crate) struct Wave {
    pub wavelength: f64,
    pub growth_rate: f64,
    pub symmetry: Option<Symmetry>,
    /// The displacement of each vortex at time 0, scaled so that the largest is 1.
    pub displacements: Vec<DVec2>,
}

/// The linear stability analysis of a wake.
pub(crate) struct Analysis {
    pub wake: Wake,
    /// The period of the vortices' orbit. Steady vortices have none.
    pub period: Option<f64>,
    /// The positions in the middle of each step of the propagator, and the step's length.
    path: Vec<(Vec<DVec2>, f64)>,
    /// The index of each vortex's mirror image, if the wake is symmetric.
    mirror_partners: Option<Vec<usize>>,
}

impl Analysis {
    pub fn new(wake: Wake) -> Result<Self, NotPeriodic> {
        let Some(period) = wake.period()? else { return Ok(Self::frozen(wake)) };
        let (mut left, mut positions, mut path) = (period, wake.positions(), Vec::new());
        while left > 0.0 {
            let dt = wake.orbit_step(&positions).min(left);
            let middle = wake.moved(&positions, 0.5 * dt);
            (positions, left) = (wake.moved(&middle, 0.5 * dt), left - dt);
            path.push((middle, dt));
        }
        Ok(Self { mirror_partners: mirror_partners(&wake), wake, period: Some(period), path })
    }

    /// The analysis with the vortices held where they are, which is exact if they are steady.
    pub fn frozen(wake: Wake) -> Self {
        let positions = wake.positions();
        let strain = wake.strain(&positions);
        let path = vec![(positions, if strain > 0.0 { 1.0 / strain } else { 0.0 })];
        Self { mirror_partners: mirror_partners(&wake), wake, period: None, path }
    }

    /// A wave with no displacement, of this wavelength or else of one that suits the wake's size.
    pub fn straight(&self, wavelength: Option<f64>) -> Wave {
        let wavelength = wavelength.unwrap_or((8.0 * self.wake.width()).max(10.0 * self.range()[0]));
        Wave {
            wavelength,
            growth_rate: 0.0,
            symmetry: None,
            displacements: vec![DVec2::ZERO; self.wake.lines.len()],
        }
    }

    /// The cost of one wavelength: the steps of the propagator, times the pairs of vortices plus a dozen for the
    /// matrices.
    pub fn work(&self) -> usize {
        self.path.len() * (self.wake.lines.len().pow(2) + 12)
    }

    /// The shortest and the longest wavelength that are searched.
    ///
    /// With the core's own dispersion the search ends at kδ = 1.5, where the core's other modes come in. Under the
    /// logarithmic law or a kernel, the rotation falls to zero near kδ = 1. Crow's short waves, which grow there, are
    /// an artefact, so that search stops a quarter short of it.
    pub fn range(&self) -> [f64; 2] {
        let shortest = |line: &super::Line| match line.law {
            Some(_) => TAU * line.cutoff / 1.5,
            None => TAU * line.cutoff * libm::exp(EULER_GAMMA - 0.5) / 0.75,
        };
        let shortest = self.wake.lines.iter().map(shortest).fold(0.0, f64::max);
        [shortest.max(self.wake.width() / 200.0), (60.0 * self.wake.width()).max(10.0 * shortest)]
    }

    /// The fastest-growing wave of each symmetry at one wavelength.
    pub fn waves(&self, wavelength: f64) -> Vec<Wave> {
        let (k, size) = (TAU / wavelength, 2 * self.wake.lines.len());
        let rotations = self.wake.rotations(k);
        let (mut propagator, mut gain) = (Array2::eye(size), 0.0);
        for (positions, dt) in &self.path {
            propagator = exponential(self.wake.matrix(positions, k, &rotations) * *dt).dot(&propagator);
            gain += normalize(&mut propagator);
        }
        let duration: f64 = self.path.iter().map(|(_, dt)| dt).sum();
        let wave = |symmetry: Option<Symmetry>| {
            let (radius, vector) = dominant(&propagator, &self.projector(symmetry));
            let growth_rate = (gain + radius) / duration;
            let grows = growth_rate > NEUTRAL_GROWTH * self.wake.strain(&self.path[0].0);
            let mut displacements: Vec<_> =
                vector.as_chunks().0.iter().map(|d| DVec2::from_array(*d)).collect();
            let largest = displacements.iter().map(|d| d.length()).fold(0.0, f64::max);
            let first = displacements[0];
            let scale = 1f64.copysign(if first.y == 0.0 { first.x } else { first.y }) / largest;
            displacements.iter_mut().for_each(|d| *d *= scale);
            Wave {
                wavelength,
                growth_rate: if grows && duration > 0.0 { growth_rate } else { 0.0 },
                symmetry,
                displacements,
            }
        };
        match self.mirror_partners {
            Some(_) => vec![wave(Some(Symmetry::Symmetric)), wave(Some(Symmetry::Antisymmetric))],
            None => vec![wave(None)],
        }
    }

    /// The [`Self::waves`] that fit a whole number of times into a `period`, as far as they may be the fastest.
    pub fn waves_in_period(&self, period: f64) -> Vec<Wave> {
        let harmonics =
            (1..=200).map(|n| period / f64::from(n)).take_while(|&wavelength| wavelength >= self.range()[0]);
        // In a period that holds more waves than those, the fastest lie beside the peaks.
        let is_long = period / 200.0 > self.range()[0];
        let peaks = if is_long { self.peaks(&self.scan()) } else { Vec::new() };
        let counts =
            peaks.iter().flat_map(|peak| [0.0, 1.0].map(|up| (period / peak.wavelength).floor() + up));
        harmonics
            .chain(counts.filter(|&count| count > 200.0).map(|count| period / count))
            .flat_map(|wavelength| self.waves(wavelength))
            .collect()
    }

    /// The matrix that takes from the displacements their part of one symmetry.
    pub fn projector(&self, symmetry: Option<Symmetry>) -> Array2<f64> {
        let mut projector = Array2::eye(2 * self.wake.lines.len());
        if let (Some(symmetry), Some(mirror_partners)) = (symmetry, &self.mirror_partners) {
            let sign = if symmetry == Symmetry::Symmetric { 1.0 } else { -1.0 };
            for (p, &q) in mirror_partners.iter().enumerate() {
                projector[[2 * p, 2 * q]] -= sign;
                projector[[2 * p + 1, 2 * q + 1]] += sign;
            }
            projector *= 0.5;
        }
        projector
    }

    /// The [`Self::waves`] across the [`Self::range`], at equal steps in the logarithm of the wavelength.
    pub fn scan(&self) -> Vec<Vec<Wave>> {
        let [shortest, longest] = self.range();
        threads::map(SAMPLES, 1, &|n| {
            self.waves(shortest * libm::pow(longest / shortest, n as f64 / (SAMPLES - 1) as f64))
        })
    }

    /// The fastest-growing wave of each symmetry in a scan, refined by golden-section search. A stable symmetry is left
    /// out.
    pub fn peaks(&self, scan: &[Vec<Wave>]) -> Vec<Wave> {
        let peak = |branch: usize| {
            let best = (0..scan.len())
                .max_by(|&a, &b| scan[a][branch].growth_rate.total_cmp(&scan[b][branch].growth_rate))?;
            let at = |wavelength: f64| self.waves(wavelength).swap_remove(branch);
            let [mut low, mut high] =
                [best.saturating_sub(1), (best + 1).min(scan.len() - 1)].map(|n| scan[n][branch].wavelength);
            let mut wave = Some(scan[best][branch].clone()).filter(|wave| wave.growth_rate > 0.0)?;
            for _ in 0..24 {
                let far = if high - wave.wavelength > wave.wavelength - low { high } else { low };
                let mut trial = at(wave.wavelength + 0.381_966 * (far - wave.wavelength));
                if trial.growth_rate > wave.growth_rate {
                    std::mem::swap(&mut trial, &mut wave);
                }
                *(if trial.wavelength < wave.wavelength { &mut low } else { &mut high }) = trial.wavelength;
            }
            Some(wave)
        };
        threads::map(scan[0].len(), 1, &peak).into_iter().flatten().collect()
    }
}

impl Wave {
    /// The fastest of some waves, if any grows.
    pub fn fastest(waves: impl IntoIterator<Item = Self>) -> Option<Self> {
        waves
            .into_iter()
            .filter(|wave| wave.growth_rate > 0.0)
            .max_by(|a, b| a.growth_rate.total_cmp(&b.growth_rate))
    }
}

fn mirror_partners(wake: &Wake) -> Option<Vec<usize>> {
    let middle = wake.lines.iter().map(|line| line.position.x).sum::<f64>() / wake.lines.len() as f64;
    let same = |a: f64, b: f64| (a / b - 1.0).abs() < 1e-9;
    let partner = |line: &super::Line| {
        let mirrored = DVec2::new(2.0 * middle - line.position.x, line.position.y);
        wake.lines.iter().position(|other| {
            other.position.distance(mirrored) <= 1e-9 * wake.width()
                && same(other.circulation, -line.circulation)
                && same(other.cutoff, line.cutoff)
        })
    };
    wake.lines.iter().map(partner).collect()
}

fn norm(matrix: &Array2<f64>) -> f64 {
    matrix.iter().map(|value| value * value).sum::<f64>().sqrt()
}

/// Scales a matrix to unit norm, and returns the logarithm of the norm that it had.
fn normalize(matrix: &mut Array2<f64>) -> f64 {
    let norm = norm(matrix);
    *matrix /= norm;
    libm::log(norm)
}

/// The matrix exponential, by a Taylor series with scaling and squaring.
pub(super) fn exponential(matrix: Array2<f64>) -> Array2<f64> {
    let halvings = (4.0 * norm(&matrix)).log2().ceil().clamp(0.0, 60.0) as i32;
    let (identity, small) = (Array2::<f64>::eye(matrix.nrows()), matrix * 0.5f64.powi(halvings));
    let series = (1..=10).rev().fold(identity.clone(), |sum, n| small.dot(&sum) / f64::from(n) + &identity);
    (0..halvings).fold(series, |power, _| power.dot(&power))
}

/// The logarithm of the spectral radius within a projector's range, and a vector that grows at that rate.
///
/// Only these are needed, and repeated squaring gives them for real and complex eigenvalues alike (Gelfand).
fn dominant(matrix: &Array2<f64>, projector: &Array2<f64>) -> (f64, Vec<f64>) {
    let (mut power, mut radius) = (projector.dot(matrix), 0.0);
    for squarings in 0..36 {
        radius += normalize(&mut power) * 0.5f64.powi(squarings);
        power = projector.dot(&power.dot(&power));
    }
    let weight = |column: &ndarray::ArrayView1<'_, f64>| column.dot(column);
    (
        radius,
        power
            .columns()
            .into_iter()
            .max_by(|a, b| weight(a).total_cmp(&weight(b)))
            .map(|column| column.to_vec())
            .unwrap_or_default(),
    )
}
