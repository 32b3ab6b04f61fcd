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

/// The number of rows of a table up to the end of its profile. They are closest together near the axis.
const ROWS: f64 = 400.0;

/// The difference between a profile and the Gaussian, both of unit radius and circulation.
struct ProfileTable {
    reach: f64,
    /// At each radius: the circulation within it, the vorticity, and the stream function.
    rows: Vec<DVec3>,
    /// The differences in ∫u², ∫ω² and ∫r²ω.
    integrals: DVec3,
    peak: f64,
}

impl ProfileTable {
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
            let (omega, area, gaussian_within) = (value / whole, TAU * r * width, -libm::expm1(-r * r));
            let middle = within + 0.5 * area * omega;
            within += area * omega;
            let swirls = (middle * middle - gaussian_within * gaussian_within) / (TAU * r).powi(2);
            integrals +=
                area * DVec3::new(swirls, omega * omega - gaussian(r).powi(2), r * r * (omega - gaussian(r)));
            peak = peak.max(omega.abs());
            let stream = rows[n].z - (middle - gaussian_within) * width / (TAU * r);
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

/// The correction that the profiles make to the flow at a blob or a probe.
#[derive(Clone, Copy, Default)]
pub(super) struct ProfileCorrection {
    pub velocity: DVec3,
    pub vorticity: f64,
    pub stream: f64,
}

/// The profiles that are not Gaussian at one time, each with the index of its blob.
#[derive(Default)]
pub(super) struct Profiles {
    tables: Vec<(usize, ProfileTable)>,
    period: Option<f64>,
}

impl Profiles {
    /// Diffuses each initial profile by the growth of its blob's core. A blob's `volume` holds the square of its
    /// initial radius.
    pub fn new(initial: &[(usize, Radial)], blobs: &[Particle], period: Option<f64>) -> Self {
        let diffused = |(n, profile): &(usize, Radial)| {
            let blob = blobs.get(*n)?;
            Some((*n, ProfileTable::new(&profile.diffused(blob.core * blob.core / blob.volume - 1.0))))
        };
        Self { tables: initial.iter().filter_map(diffused).collect(), period }
    }

    /// The correction for the profile of `owner`, per unit circulation, at an `offset` from it where a core has this
    /// `radius`.
    fn correction(
        &self,
        table: &ProfileTable,
        owner: &Particle,
        radius: f64,
        mut offset: DVec3,
    ) -> ProfileCorrection {
        offset.x -= self.period.map_or(0.0, |period| period * (offset.x / period).round());
        let area = owner.core * owner.core + radius * radius;
        let row = table.at((offset.length_squared() / area).sqrt()).unwrap_or_default();
        let DVec3 { x: within, y: vorticity, z: stream } = row * owner.core * owner.core / area;
        let swirl = within / (TAU * offset.length_squared().max(f64::MIN_POSITIVE));
        ProfileCorrection { velocity: swirl * DVec3::Z.cross(offset), vorticity: vorticity / area, stream }
    }

    pub fn at_point(&self, blobs: &[Particle], point: DVec3) -> ProfileCorrection {
        let mut sum = ProfileCorrection::default();
        for (n, table) in &self.tables {
            let blob = &blobs[*n];
            sum.add(blob.strength.z, self.correction(table, blob, 0.0, point - blob.position));
        }
        sum
    }

    /// The correction at each blob, including that for its own profile. The list is empty if all are Gaussian.
    pub fn at_blobs(&self, blobs: &[Particle]) -> Vec<ProfileCorrection> {
        let mut sums =
            vec![ProfileCorrection::default(); if self.tables.is_empty() { 0 } else { blobs.len() }];
        for (n, table) in &self.tables {
            let (blob, DVec3 { x: stream, y: squares, .. }) = (&blobs[*n], table.integrals);
            let own =
                ProfileCorrection { velocity: DVec3::ZERO, vorticity: squares / blob.core.powi(2), stream };
            sums[*n].add(blob.strength.z, own);
            for (m, other) in blobs.iter().enumerate().filter(|(m, _)| m != n) {
                let pair = self.correction(table, blob, other.core, other.position - blob.position);
                sums[m].add(blob.strength.z, pair);
                sums[*n].add(other.strength.z, ProfileCorrection { velocity: -pair.velocity, ..pair });
            }
        }
        sums
    }

    /// The correction to ∫r²ω.
    pub fn second_moment(&self, blobs: &[Particle]) -> f64 {
        let moment = |blob: &Particle, unit: f64| blob.strength.z * blob.core.powi(2) * unit;
        self.tables.iter().map(|(n, table)| moment(&blobs[*n], table.integrals.z)).sum()
    }

    /// The peak vorticity of a blob of unit radius and circulation, if it is not Gaussian.
    pub fn peak(&self, blob: usize) -> Option<f64> {
        self.tables.iter().find(|(n, _)| *n == blob).map(|(_, table)| table.peak)
    }

    pub fn is_empty(&self) -> bool {
        self.tables.is_empty()
    }
}

impl ProfileCorrection {
    fn add(&mut self, circulation: f64, unit: Self) {
        self.velocity += circulation * unit.velocity;
        self.vorticity += circulation * unit.vorticity;
        self.stream += circulation * unit.stream;
    }
}
