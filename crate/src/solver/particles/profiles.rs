//! Blobs whose cores are not Gaussian.
//!
//! The sum treats every blob as a Gaussian. Each other profile adds its difference from that, which has no circulation
//! and so acts only nearby. Two overlapping blobs act as one core whose radius² is the sum of theirs, and whose
//! profile is the mean of theirs, weighted by radius². That is exact for Gaussians, for a probe, and far away.

use std::f64::consts::TAU;

use glam::DVec3;

use crate::numerics::{
    filament::{radial::GAUSSIAN_REACH, vortex_core::Radial},
    summation::Particle,
};

/// The rows of a table up to the end of its profile. They crowd towards the axis.
const ROWS: f64 = 400.0;

/// A profile of unit radius and circulation, less the Gaussian.
struct Difference {
    reach: f64,
    /// The circulation within each radius, the vorticity, and the stream function.
    rows: Vec<DVec3>,
    /// Its own ∫u², ∫ω² and ∫r²ω.
    integrals: DVec3,
    peak: f64,
}

impl Difference {
    fn new(profile: &Radial) -> Self {
        let reach = profile.reach(0.0);
        let radius = |n: f64| reach * (n / ROWS).powi(2);
        let count = (ROWS * (GAUSSIAN_REACH / reach).max(1.0).sqrt()).ceil() as usize;
        // The radius, the width and the profile's value of each ring between two rows.
        let ring = |n: usize| {
            let [inner, outer] = [n as f64, n as f64 + 1.0].map(radius);
            let r = inner.midpoint(outer);
            (r, outer - inner, if r < reach { profile.at(r) } else { 0.0 })
        };
        let whole: f64 = (0..count).map(ring).map(|(r, width, value)| TAU * r * width * value).sum();
        let gaussian = |r: f64| 2.0 * libm::exp(-r * r) / TAU;
        let mut rows = vec![DVec3::new(0.0, profile.at(0.0) / whole - gaussian(0.0), 0.0)];
        let (mut within, mut integrals, mut peak) = (0.0, DVec3::ZERO, 0.0f64);
        for (n, (r, width, value)) in (0..count).map(ring).enumerate() {
            let (omega, area, plain) = (value / whole, TAU * r * width, -libm::expm1(-r * r));
            let middle = within + 0.5 * area * omega;
            within += area * omega;
            let swirls = (middle * middle - plain * plain) / (TAU * r).powi(2);
            integrals +=
                area * DVec3::new(swirls, omega * omega - gaussian(r).powi(2), r * r * (omega - gaussian(r)));
            peak = peak.max(omega.abs());
            let stream = rows[n].z - (middle - plain) * width / (TAU * r);
            rows.push(DVec3::new(
                within + libm::expm1(-(r + 0.5 * width).powi(2)),
                omega - gaussian(r),
                stream,
            ));
        }
        let far = rows[count].z;
        rows.iter_mut().for_each(|row| row.z -= far);
        Self { reach, rows, integrals, peak }
    }

    fn at(&self, r: f64) -> Option<DVec3> {
        let place = ROWS * (r / self.reach).sqrt();
        let pair = self.rows.get(place as usize..)?.first_chunk::<2>()?;
        Some(pair[0].lerp(pair[1], place.fract()))
    }
}

/// What the profiles add to the flow that a blob or a probe sees.
#[derive(Clone, Copy, Default)]
pub(super) struct Addition {
    pub velocity: DVec3,
    pub vorticity: f64,
    pub stream: f64,
}

/// The profiles at one time, each with the number of its blob.
#[derive(Default)]
pub(super) struct Profiles {
    differences: Vec<(usize, Difference)>,
    period: Option<f64>,
}

impl Profiles {
    /// A blob's `volume` is the square of the radius that it started with.
    pub fn new(initial: &[(usize, Radial)], blobs: &[Particle], period: Option<f64>) -> Self {
        let diffused = |(n, profile): &(usize, Radial)| {
            let blob = blobs.get(*n)?;
            Some((*n, Difference::new(&profile.diffused(blob.core * blob.core / blob.volume - 1.0))))
        };
        Self { differences: initial.iter().filter_map(diffused).collect(), period }
    }

    /// What the profile of `owner` adds at an `offset` from a unit vortex, when the other core has this `radius`.
    fn addition(
        &self,
        difference: &Difference,
        owner: &Particle,
        radius: f64,
        mut offset: DVec3,
    ) -> Addition {
        offset.x -= self.period.map_or(0.0, |period| period * (offset.x / period).round());
        let area = owner.core * owner.core + radius * radius;
        let row = difference.at((offset.length_squared() / area).sqrt()).unwrap_or_default();
        let DVec3 { x: within, y: vorticity, z: stream } = row * owner.core * owner.core / area;
        let swirl = within / (TAU * offset.length_squared().max(f64::MIN_POSITIVE));
        Addition { velocity: swirl * DVec3::Z.cross(offset), vorticity: vorticity / area, stream }
    }

    pub fn at_point(&self, blobs: &[Particle], point: DVec3) -> Addition {
        let mut sum = Addition::default();
        for (n, difference) in &self.differences {
            let blob = &blobs[*n];
            sum.add(blob.strength.z, self.addition(difference, blob, 0.0, point - blob.position));
        }
        sum
    }

    /// At each blob, its own share included; empty if all are Gaussian.
    pub fn at_blobs(&self, blobs: &[Particle]) -> Vec<Addition> {
        let mut sums = vec![Addition::default(); if self.differences.is_empty() { 0 } else { blobs.len() }];
        for (n, difference) in &self.differences {
            let (blob, DVec3 { x: stream, y: squares, .. }) = (&blobs[*n], difference.integrals);
            let own = Addition { velocity: DVec3::ZERO, vorticity: squares / blob.core.powi(2), stream };
            sums[*n].add(blob.strength.z, own);
            for (m, other) in blobs.iter().enumerate().filter(|(m, _)| m != n) {
                let pair = self.addition(difference, blob, other.core, other.position - blob.position);
                sums[m].add(blob.strength.z, pair);
                sums[*n].add(other.strength.z, Addition { velocity: -pair.velocity, ..pair });
            }
        }
        sums
    }

    /// What they add to ∫r²ω.
    pub fn spread(&self, blobs: &[Particle]) -> f64 {
        let spread = |blob: &Particle, unit: f64| blob.strength.z * blob.core.powi(2) * unit;
        self.differences.iter().map(|(n, difference)| spread(&blobs[*n], difference.integrals.z)).sum()
    }

    /// The peak vorticity of a blob of unit radius and circulation, if it is not Gaussian.
    pub fn peak(&self, blob: usize) -> Option<f64> {
        self.differences.iter().find(|(n, _)| *n == blob).map(|(_, difference)| difference.peak)
    }

    pub fn is_empty(&self) -> bool {
        self.differences.is_empty()
    }
}

impl Addition {
    fn add(&mut self, circulation: f64, unit: Self) {
        self.velocity += circulation * unit.velocity;
        self.vorticity += circulation * unit.vorticity;
        self.stream += circulation * unit.stream;
    }
}
