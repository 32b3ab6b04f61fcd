//! Clouds of particles, and the multipole method's error on them.

#![allow(dead_code, reason = "each user takes a part")]

use std::f64::consts::TAU;

use glam::DVec3;
use wakelab::internal::{summation::*, uniform};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Cloud {
    /// Random places and strengths in a unit box.
    Uniform,
    /// Random places, with cores of all sizes and strengths mostly of one sign.
    Mixed,
    Sheet,
    Ring,
    /// Particles that all lie on 37 points.
    Coincident,
    /// The same, with cores so wide that they overlap.
    Crowded,
    /// A Gaussian vortex along x, on a lattice.
    Vortex,
}

pub const CLOUDS: [Cloud; 6] =
    [Cloud::Uniform, Cloud::Mixed, Cloud::Sheet, Cloud::Ring, Cloud::Coincident, Cloud::Vortex];

impl Cloud {
    pub fn particles(self, dimensions: usize, len: usize) -> Vec<Particle> {
        let spacing = |dimensions: usize| (len as f64).powf(-1.0 / dimensions as f64);
        let (h, flat) = (spacing(dimensions), DVec3::new(1.0, 1.0, (dimensions - 2) as f64));
        let random = |n: usize, part: u64| DVec3::from([0, 1, 2].map(|c| uniform(7, &[n as u64, part, c])));
        let particle = |n: usize| {
            let (x, strength) = (random(n, 0), random(n, 1) - 0.5);
            let (position, strength, core) = match self {
                Self::Uniform => (x, strength, h),
                Self::Mixed => (x, strength + 0.3, h * (0.2 + random(n, 2).x)),
                Self::Sheet => {
                    (x.with_y(0.05 * (TAU * x.x).sin()), DVec3::Z * (x.x - 0.3), spacing(dimensions - 1))
                }
                Self::Ring => {
                    let (sin, cos) = (TAU * n as f64 / len as f64).sin_cos();
                    let tangent = if dimensions == 2 { DVec3::Z } else { DVec3::new(-sin, cos, 0.0) };
                    (0.3 * DVec3::new(cos, sin, 0.0), tangent, 2.0 * spacing(1))
                }
                Self::Coincident => (random(n % 37, 0), strength + 0.3, 0.01),
                Self::Crowded => (random(n % 37, 0), strength + 0.3, 0.08),
                Self::Vortex => {
                    let side = h.recip().ceil() as usize;
                    let node =
                        h * DVec3::from([n % side, n / side % side, n / side / side].map(|i| i as f64));
                    let axis = if dimensions == 2 { DVec3::Z } else { DVec3::X };
                    (node, axis * (-36.0 * (node - 0.5).reject_from(axis).length_squared()).exp(), h)
                }
            };
            let strength = if dimensions == 2 { DVec3::Z * strength.z } else { strength };
            Particle { position: position * flat, strength, core, volume: 0.0 }
        };
        (0..len).map(particle).collect()
    }
}

pub fn options(dimensions: usize, smoothing: Smoothing, tolerance: f64) -> Options {
    let (summation, criterion) = (Summation::Multipole, Criterion::Adaptive);
    Options { dimensions, smoothing, is_single: false, period: None, tolerance, summation, criterion }
}

/// The direct sum in f64, at some of the particles.
pub struct Reference {
    numbers: Vec<usize>,
    exact: Induced,
}

impl Reference {
    pub fn new(options: Options, particles: &[Particle]) -> Self {
        let numbers: Vec<_> =
            (0..256).map(|n| (uniform(3, &[n]) * particles.len() as f64) as usize).collect();
        let plan = Plan::new(Options {
            is_single: false,
            tolerance: 1e-10,
            summation: Summation::Direct,
            ..options
        });
        let targets: Vec<_> = numbers.iter().map(|&n| particles[n]).collect();
        Self { exact: Sum::new(&plan, particles).at(&targets, Detail::All), numbers }
    }

    fn error<const N: usize>(&self, fast: &Induced, value: impl Fn(&Induced, usize) -> [f64; N]) -> f64 {
        let pairs = self
            .numbers
            .iter()
            .enumerate()
            .flat_map(|(k, &n)| value(&self.exact, k).into_iter().zip(value(fast, n)));
        let (error, size) =
            pairs.fold((0.0, 0.0), |(error, size), (a, b)| (error + (a - b).powi(2), size + a * a));
        (error / size).sqrt()
    }

    /// The relative rms error in the velocity.
    pub fn velocity_error(&self, fast: &Induced) -> f64 {
        self.error(fast, |flow, n| flow.velocity(n).to_array())
    }

    pub fn gradient_error(&self, fast: &Induced) -> f64 {
        self.error(fast, |flow, n| flow.gradient(n).to_cols_array())
    }
}

/// The largest error in the velocity or its gradient over the tolerance, among these tolerances.
pub fn error_over_tolerance(cloud: Cloud, len: usize, options: Options, tolerances: &[f64]) -> f64 {
    let particles = cloud.particles(options.dimensions, len);
    let reference = Reference::new(options, &particles);
    let ratio = |&tolerance: &f64| {
        let sum = Sum::new(&Plan::new(Options { tolerance, ..options }), &particles);
        let fast = sum.at_particles(Detail::All);
        let mut errors = vec![reference.velocity_error(&fast), reference.gradient_error(&fast)];
        // Without the gradient's bound, more cells act by their series. The first tolerance stands for the rest.
        if tolerance == tolerances[0] {
            errors.push(reference.velocity_error(&sum.at_particles(Detail::Velocity)));
        }
        assert!(errors.iter().all(|error| error.is_finite()), "{cloud:?}, {options:?}");
        errors.into_iter().fold(0.0, f64::max) / tolerance
    };
    tolerances.iter().map(ratio).fold(0.0, f64::max)
}
