//! Gaussian vortices in a uniform drift, and their robust least-squares fit.

use std::{
    collections::HashMap,
    f64::consts::{PI, TAU},
};

use glam::DVec2;
use ndarray::Array2;

use crate::{
    formats::survey::Sample,
    numerics::{arithmetic::statistics::median, linear::dense::Lu},
};

/// The settings that trade the accuracy of a fit against its time.
#[derive(Clone, Copy)]
pub(super) struct Accuracy {
    /// The side of a bin is at most its distance from a vortex, or the core radius if that is larger, divided by this.
    fineness: f64,
    iterations: usize,
    /// The iteration ends when a step lowers the cost by less than this fraction.
    min_gain: f64,
}

/// This is accurate enough to decide which peaks are vortices.
pub(super) const ROUGH: Accuracy = Accuracy { fineness: 3.0, iterations: 15, min_gain: 1e-4 };

/// This is for the final fit. Its bins widen a core by under 0.1%.
pub(super) const FINE: Accuracy = Accuracy { fineness: 10.0, iterations: 40, min_gain: 1e-7 };

#[derive(Clone, Copy, Debug)]
pub(crate) struct Gaussian {
    pub centre: DVec2,
    pub circulation: f64,
    pub radius: f64,
    /// The radius of the hole in the data round its centre, as where a core has lost its seeding.
    pub hole_radius: f64,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Model {
    pub drift: DVec2,
    pub vortices: Vec<Gaussian>,
}

/// The mean of `count` neighbouring vectors.
#[derive(Clone, Copy)]
pub(super) struct Bin {
    pub position: DVec2,
    pub velocity: DVec2,
    pub count: f64,
}

impl Gaussian {
    /// The angular velocity divided by Γ/2π, and exp(-r²/a²)/a², at the squared distance r².
    fn shape(&self, square: f64) -> [f64; 2] {
        let area = self.radius * self.radius;
        let x = (square / area).max(1e-9);
        let lost = if x > 36.0 { -1.0 } else { libm::expm1(-x) };
        [-lost / (x * area), (1.0 + lost) / area]
    }

    pub fn velocity(&self, point: DVec2) -> DVec2 {
        let offset = point - self.centre;
        self.circulation / TAU * self.shape(offset.length_squared())[0] * offset.perp()
    }

    pub fn vorticity(&self, point: DVec2) -> f64 {
        self.circulation / PI * self.shape(point.distance_squared(self.centre))[1]
    }

    /// The derivatives of the velocity with respect to the centre's x and y, the circulation and ln a.
    fn derivatives(&self, point: DVec2) -> [DVec2; 4] {
        let (offset, strength) = (point - self.centre, self.circulation / TAU);
        let [rate, bell] = self.shape(offset.length_squared());
        let (turn, fall) =
            (offset.perp(), 2.0 * (bell - rate) / offset.length_squared().max(f64::MIN_POSITIVE));
        [
            -strength * (offset.x * fall * turn + rate * DVec2::Y),
            -strength * (offset.y * fall * turn - rate * DVec2::X),
            rate / TAU * turn,
            -2.0 * strength * bell * turn,
        ]
    }

    /// A distance of `radii` core radii, enlarged to cover a few cells and to extend well past a hole.
    pub fn reach(&self, radii: f64, spacing: f64) -> f64 {
        radii * self.radius.max(1.25 * spacing).max(0.75 * self.hole_radius)
    }

    /// Sets the hole's radius to the distance of the sixth nearest sample, so that a few isolated vectors in it do not
    /// count.
    pub fn measure_hole(&mut self, samples: &[Sample]) {
        let mut nearest = [f64::INFINITY; 6];
        for sample in samples {
            let square = self.centre.distance_squared(sample.position.into());
            if square < nearest[5] {
                nearest[5] = square;
                nearest.sort_by(f64::total_cmp);
            }
        }
        self.hole_radius = nearest[5].sqrt();
    }
}

impl Model {
    pub fn velocity(&self, point: DVec2) -> DVec2 {
        self.vortices.iter().fold(self.drift, |sum, vortex| sum + vortex.velocity(point))
    }

    /// The samples within `radii` core radii of a vortex, averaged in bins where the flow is smooth. The cost of a fit
    /// then does not depend on the density of the survey.
    pub fn bins(&self, samples: &[Sample], radii: f64, spacing: f64, accuracy: Accuracy) -> Vec<Bin> {
        let (mut bins, mut places) = (Vec::new(), HashMap::new());
        for sample in samples {
            let (position, velocity) = (DVec2::from(sample.position), DVec2::from(sample.velocity));
            let (mut scale, mut is_near) = (f64::INFINITY, false);
            for vortex in &self.vortices {
                let square = position.distance_squared(vortex.centre);
                scale = scale.min(square.max(vortex.radius * vortex.radius));
                is_near |= square < vortex.reach(radii, spacing).powi(2);
            }
            if !is_near {
                continue;
            }
            // The side is a power of two, so that the squares of each size tile the plane.
            let (_, level) = libm::frexp(0.5 * scale.sqrt() / accuracy.fineness);
            let cell = ((position - self.vortices[0].centre) / libm::ldexp(1.0, level)).floor().as_i64vec2();
            let place = *places.entry((level, cell)).or_insert(bins.len());
            bins.resize(
                bins.len().max(place + 1),
                Bin { position: DVec2::ZERO, velocity: DVec2::ZERO, count: 0.0 },
            );
            let bin: &mut Bin = &mut bins[place];
            bin.count += 1.0;
            bin.position += (position - bin.position) / bin.count;
            bin.velocity += (velocity - bin.velocity) / bin.count;
        }
        bins
    }

    fn residuals<'a>(&'a self, bins: &'a [Bin]) -> impl Iterator<Item = DVec2> + 'a {
        bins.iter().map(|bin| bin.velocity - self.velocity(bin.position))
    }

    /// The residual beyond which the loss grows linearly rather than quadratically.
    pub fn tolerance(&self, bins: &[Bin], noise: f64) -> f64 {
        let mut sizes: Vec<_> = self.residuals(bins).map(DVec2::length).collect();
        let typical = if sizes.is_empty() { 0.0 } else { median(&mut sizes) };
        (2.5 * typical).max(3.0 * noise).max(1e-150)
    }

    /// The soft-L1 loss, which is the sum of squares for small residuals.
    pub fn cost(&self, bins: &[Bin], tolerance: f64) -> f64 {
        let loss = |square: f64| 2.0 * square / (1.0 + (1.0 + square / (tolerance * tolerance)).sqrt());
        self.residuals(bins)
            .zip(bins)
            .map(|(residual, bin)| bin.count * loss(residual.length_squared()))
            .sum()
    }

    /// Drops up to four bins whose residual is over twice the tolerance, because they may hold outliers.
    pub fn without_worst(&self, mut bins: Vec<Bin>, noise: f64) -> Vec<Bin> {
        let limit = 2.0 * self.tolerance(&bins, noise);
        for _ in 0..(bins.len() / 8).min(4) {
            let gross = self
                .residuals(&bins)
                .map(DVec2::length)
                .enumerate()
                .filter(|(_, residual)| *residual > limit);
            let Some((worst, _)) = gross.max_by(|a, b| a.1.total_cmp(&b.1)) else { break };
            bins.swap_remove(worst);
        }
        bins
    }

    /// The cost that corresponds to one unit of χ².
    pub fn variance(&self, bins: &[Bin], tolerance: f64) -> f64 {
        self.cost(bins, tolerance) / (2 * bins.len()) as f64
    }

    /// The samples with the model's velocity subtracted.
    pub fn subtracted(&self, samples: impl Iterator<Item = Sample>) -> Vec<Sample> {
        let rest = |sample: Sample| DVec2::from(sample.velocity) - self.velocity(sample.position.into());
        samples.map(|sample| Sample { velocity: rest(sample).into(), ..sample }).collect()
    }

    /// Fits the model by Levenberg-Marquardt steps, with new robust weights at each. No core becomes thinner than
    /// `min_radius`.
    pub fn refine(&mut self, bins: &[Bin], noise: f64, min_radius: f64, accuracy: Accuracy) {
        let mut damping = 1e-3;
        for _ in 0..accuracy.iterations {
            let tolerance = self.tolerance(bins, noise);
            let (cost, system) = (self.cost(bins, tolerance), self.linearised(bins, tolerance));
            let gain = loop {
                let trial = system.solve(damping).map(|step| self.moved(&step, min_radius));
                match trial.map(|trial| (cost - trial.cost(bins, tolerance), trial)) {
                    Some((gain, trial)) if gain > 0.0 => {
                        (*self, damping) = (trial, (0.1 * damping).max(1e-9));
                        break gain;
                    }
                    _ if damping > 1e6 => return,
                    _ => damping *= 10.0,
                }
            };
            if gain < accuracy.min_gain * cost {
                return;
            }
        }
    }

    fn linearised(&self, bins: &[Bin], tolerance: f64) -> LeastSquares {
        let (mut system, mut derivatives) = (LeastSquares::new(2 + 4 * self.vortices.len()), Vec::new());
        for (residual, bin) in self.residuals(bins).zip(bins) {
            derivatives.clear();
            derivatives.extend(
                DVec2::AXES.into_iter().chain(self.vortices.iter().flat_map(|v| v.derivatives(bin.position))),
            );
            system.add(
                &derivatives,
                residual,
                bin.count / (1.0 + residual.length_squared() / (tolerance * tolerance)).sqrt(),
            );
        }
        system
    }

    fn moved(&self, step: &[f64], min_radius: f64) -> Self {
        let moved = |(vortex, &[x, y, circulation, growth]): (&Gaussian, &[f64; 4])| Gaussian {
            centre: vortex.centre + DVec2::new(x, y),
            circulation: vortex.circulation + circulation,
            radius: (vortex.radius * libm::exp(growth.clamp(-1.0, 1.0))).max(min_radius),
            ..*vortex
        };
        let vortices = self.vortices.iter().zip(step[2..].as_chunks().0).map(moved).collect();
        Self { drift: self.drift + DVec2::from_slice(step), vortices }
    }
}

/// The normal equations of a linear fit to vectors.
pub(super) struct LeastSquares {
    /// Only the lower triangle is filled.
    matrix: Array2<f64>,
    right: Vec<f64>,
}

impl LeastSquares {
    pub fn new(unknowns: usize) -> Self {
        Self { matrix: Array2::zeros((unknowns, unknowns)), right: vec![0.0; unknowns] }
    }

    pub fn add(&mut self, derivatives: &[DVec2], value: DVec2, weight: f64) {
        for (i, mut row) in self.matrix.outer_iter_mut().enumerate() {
            let slope = weight * derivatives[i];
            self.right[i] += slope.dot(value);
            row.iter_mut().zip(&derivatives[..=i]).for_each(|(sum, other)| *sum += slope.dot(*other));
        }
    }

    /// Solves the equations with the diagonal multiplied by `1 + damping`.
    pub fn solve(&self, damping: f64) -> Option<Vec<f64>> {
        let scales: Vec<_> =
            self.matrix.diag().iter().map(|&d| if d > 0.0 { d.sqrt().recip() } else { 0.0 }).collect();
        let entry = |(i, j): (usize, usize)| {
            if i == j { 1.0 + damping } else { self.matrix[[i.max(j), i.min(j)]] * scales[i] * scales[j] }
        };
        let mut step: Vec<_> = self.right.iter().zip(&scales).map(|(value, scale)| value * scale).collect();
        Lu::new(Array2::from_shape_fn(self.matrix.dim(), entry))?.solve(&mut step);
        step.iter_mut().zip(&scales).for_each(|(value, scale)| *value *= scale);
        step.iter().all(|value| value.is_finite()).then_some(step)
    }
}
