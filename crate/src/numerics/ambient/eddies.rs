//! A random, solenoidal velocity field with von Kármán's spectrum, which can be evaluated at any point.
//!
//! The spectrum is E(k) = α ε^⅔ k⁴ / (k² + L⁻²)^(17/6). Its denominator is an integral over Gaussians,
//! ∫ t^(17/6) exp(-t/L²) exp(-t k²) d(ln t) / Γ(17/6), which is summed here at even steps of ln t. Each term is the
//! spectrum of a vector potential made of Gaussians exp(-r²/2t), on a lattice and with random heights. So a seed gives
//! the same eddies of each size, whichever sizes a method can resolve.

use std::{array::from_fn, f64::consts::PI};

use glam::DVec3;

use crate::numerics::arithmetic::random::{bits, three_uniform, uniform};

/// Kolmogorov's constant α.
const KOLMOGOROV: f64 = 1.5;

/// Γ(17/6).
const GAMMA: f64 = 1.724_539_6;

/// The ratio of t from one size to the next. The spectrum then ripples by 2%.
const RATIO: f64 = 3.0;

/// The largest t, over L².
const LARGEST: f64 = 9.0;

/// The most sizes, which span a factor of 3e9.
const MAX_LEVELS: u64 = 40;

/// A Gaussian is cut off at this many radii.
const REACH: f64 = 3.0;

/// Smoothing over a radius R leaves about 5% of the strain's variance in the eddies that are smaller than this fraction of R.
const SMALLEST_SMOOTHED: f64 = 0.7;

/// Smoothing widens a Gaussian by at most 1.75, and its sites are at least half a radius apart. So at most this many of
/// them reach a point along an axis.
const MAX_TAPS: usize = 22;

/// The statistics of the turbulence, and the seed of one field that has them.
#[derive(Clone, Copy)]
pub(crate) struct VonKarman {
    pub dissipation_rate: f64,
    pub length_scale: f64,
    pub seed: u64,
}

impl VonKarman {
    /// The velocity gradient of eddies of this size.
    pub fn strain(&self, size: f64) -> f64 {
        libm::cbrt(self.dissipation_rate / (size * size))
    }
}

pub(crate) struct Eddies {
    levels: Vec<Level>,
    /// Whether the sites under z site 0 are the images of those above, in a ground.
    has_ground: bool,
}

/// The eddies of one size.
struct Level {
    seed: u64,
    radius: f64,
    /// The range of the heights.
    amplitude: f64,
    axes: [Sites; 3],
}

/// A lattice along one axis.
#[derive(Clone, Copy)]
struct Sites {
    origin: f64,
    spacing: f64,
    /// The number of sites in a period, if there is one.
    count: Option<i64>,
}

/// The sites that reach a point along one axis: each one's number, its Gaussian there, and the slope of that.
struct Taps {
    taps: [(i64, [f64; 2]); MAX_TAPS],
    len: usize,
}

impl std::ops::Deref for Taps {
    type Target = [(i64, [f64; 2])];

    fn deref(&self) -> &Self::Target {
        &self.taps[..self.len]
    }
}

impl Sites {
    fn taps(&self, radius: f64, x: f64) -> Taps {
        let mut taps = [(0, [0.0; 2]); MAX_TAPS];
        if self.count == Some(1) {
            // The images of a Gaussian that is wider than the period sum to a constant.
            taps[0].1[0] = PI.sqrt() * radius / self.spacing;
            return Taps { taps, len: 1 };
        }
        let (x, step) = ((x - self.origin) / radius, self.spacing / radius);
        let (first, at_reach) = (((x - REACH) / step).ceil() as i64, libm::exp(-REACH * REACH));
        let near =
            (0..MAX_TAPS as i64).map(|n| first.saturating_add(n)).map(|site| (site, x - site as f64 * step));
        let mut len = 0;
        for (tap, (site, r)) in taps.iter_mut().zip(near.take_while(|&(_, r)| r > -REACH)) {
            // Subtracting this small parabola takes both the Gaussian and its slope to zero at the cut.
            let excess = libm::exp(-r * r) - at_reach;
            let weights = [excess - at_reach * (REACH * REACH - r * r), -2.0 * r * excess / radius];
            *tap = (self.count.map_or(site, |count| site.rem_euclid(count)), weights);
            len += 1;
        }
        Taps { taps, len }
    }
}

impl Eddies {
    /// The eddies whose radius is at least `smallest`. Each axis may have a period, and no flow crosses a `ground`.
    pub fn new(
        spectrum: VonKarman,
        smallest: f64,
        periods: [Option<[f64; 2]>; 3],
        ground: Option<f64>,
    ) -> Self {
        let level = |n: u64| {
            let share = LARGEST / RATIO.powi(n as i32);
            let (radius, seed) = (spectrum.length_scale * (2.0 * share).sqrt(), bits(spectrum.seed, &[n]));
            let axes = from_fn(|a| {
                let length = periods[a].map(|[min, max]| max - min);
                let count = length.map(|length| (length / radius).ceil());
                let spacing = length.zip(count).map_or(radius, |(length, count)| length / count);
                // Each lattice has a random origin, so that no place is special.
                let origin = match ground {
                    Some(height) if a == 2 => height + 0.5 * spacing,
                    _ => spacing * uniform(seed, &[a as u64]),
                };
                Sites { origin, spacing, count: count.map(|count| count as i64) }
            });
            // Heights of variance v, one in each volume V, give E(k) = π v s⁶ k⁴ exp(-t k²) / 2V for the radius s.
            let filling: f64 = axes.iter().map(|sites: &Sites| sites.spacing / radius).product();
            let weight = libm::exp(-share) * libm::log(RATIO) / (GAMMA * libm::pow(2.0, 17.0 / 6.0));
            let variance = 2.0 / PI * KOLMOGOROV * weight * filling;
            let amplitude = (12.0 * variance).sqrt() * spectrum.strain(radius) * radius * radius;
            Level { seed, radius, amplitude, axes }
        };
        let levels = (0..MAX_LEVELS).map(level).take_while(|level| level.radius >= smallest);
        Self { levels: levels.collect(), has_ground: ground.is_some() }
    }

    /// The same field, with each wave reduced by exp(-k²R²/4). For long waves that is its mean on a circle of this `radius`.
    pub fn smoothed(
        spectrum: VonKarman,
        radius: f64,
        periods: [Option<[f64; 2]>; 3],
        ground: Option<f64>,
    ) -> Self {
        let mut eddies = Self::new(spectrum, SMALLEST_SMOOTHED * radius, periods, ground);
        for level in &mut eddies.levels {
            let wider = level.radius.hypot(radius);
            (level.amplitude, level.radius) = (level.amplitude * (level.radius / wider).powi(3), wider);
        }
        eddies
    }

    /// The heights of the sites in a row along x, as a function of a site's number.
    fn row(&self, level: &Level, j: i64, k: i64) -> impl Fn(i64) -> DVec3 + use<> {
        let (k, sign) = if self.has_ground && k < 0 { (-1 - k, -1.0) } else { (k, 1.0) };
        let (seed, scale) =
            (bits(level.seed, &[j as u64, k as u64]), DVec3::new(sign, sign, 1.0) * level.amplitude);
        move |i| (DVec3::from(three_uniform(seed, i as u64)) - 0.5) * scale
    }

    /// The vector potential ψ, and its derivative along each axis.
    pub fn potential(&self, point: DVec3) -> (DVec3, [DVec3; 3]) {
        let (mut value, mut slopes) = (DVec3::ZERO, [DVec3::ZERO; 3]);
        for level in &self.levels {
            let [xs, ys, zs] = from_fn(|a| level.axes[a].taps(level.radius, point[a]));
            for (&(k, z), &(j, y)) in zs.iter().flat_map(|z| ys.iter().map(move |y| (z, y))) {
                let (heights, mut sum, mut slope) = (self.row(level, j, k), DVec3::ZERO, DVec3::ZERO);
                for &(i, x) in xs.iter() {
                    let height = heights(i);
                    (sum, slope) = (sum + height * x[0], slope + height * x[1]);
                }
                value += sum * (y[0] * z[0]);
                slopes[0] += slope * (y[0] * z[0]);
                slopes[1] += sum * (y[1] * z[0]);
                slopes[2] += sum * (y[0] * z[1]);
            }
        }
        (value, slopes)
    }

    pub fn velocity(&self, point: DVec3) -> DVec3 {
        let (_, slopes) = self.potential(point);
        (0..3).map(|a| DVec3::AXES[a].cross(slopes[a])).sum()
    }

    /// Adds the potential to a `layer` of points at the height `z`, with these coordinates and x fastest.
    ///
    /// A Gaussian is separable, so the sum is taken one axis at a time.
    pub fn add_potential(&self, [xs, ys]: [&[f64]; 2], z: f64, layer: &mut [DVec3]) {
        for level in &self.levels {
            let taps = |a: usize, places: &[f64]| -> Vec<_> {
                places.iter().map(|&x| level.axes[a].taps(level.radius, x)).collect()
            };
            let (along, across, up) = (taps(0, xs), taps(1, ys), level.axes[2].taps(level.radius, z));
            let ends = |taps: &[Taps]| {
                let sites = || taps.iter().flat_map(|taps| taps.iter().map(|tap| tap.0));
                (sites().min().unwrap_or(0), sites().max().unwrap_or(0))
            };
            let ((left, right), (front, back)) = (ends(&along), ends(&across));
            let width = (right - left + 1) as usize;
            let mut plane = vec![DVec3::ZERO; width * (back - front + 1) as usize];
            for (j, sums) in (front..).zip(plane.chunks_exact_mut(width)) {
                for &(k, [weight, _]) in up.iter() {
                    let heights = self.row(level, j, k);
                    (left..).zip(&mut *sums).for_each(|(i, sum)| *sum += heights(i) * weight);
                }
            }
            let mut line = vec![DVec3::ZERO; width];
            for (row, taps) in layer.chunks_exact_mut(xs.len()).zip(&across) {
                line.fill(DVec3::ZERO);
                for &(j, [weight, _]) in taps.iter() {
                    let sums = &plane[(j - front) as usize * width..];
                    line.iter_mut().zip(sums).for_each(|(value, sum)| *value += sum * weight);
                }
                for (value, taps) in row.iter_mut().zip(&along) {
                    *value += taps
                        .iter()
                        .map(|&(i, [weight, _])| line[(i - left) as usize] * weight)
                        .sum::<DVec3>();
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn spectrum(seed: u64) -> VonKarman {
        VonKarman { dissipation_rate: 0.3, length_scale: 2.0, seed }
    }

    /// The mean of a quantity over seeds. For a squared velocity its standard error is √(2/6000), or 1.8%.
    fn mean(quantity: impl Fn(&Eddies) -> f64) -> f64 {
        (0..6000).map(|seed| quantity(&Eddies::new(spectrum(seed), 1e-5, [None; 3], None))).sum::<f64>()
            / 6000.0
    }

    #[test]
    fn the_energy_and_the_inertial_range_are_von_karmans() {
        // ∫E dk is ½B(5/2, 1/3) α (εL)^⅔.
        let energy = mean(|eddies| 0.5 * eddies.velocity(DVec3::ONE).length_squared());
        assert!((energy / (1.0325 * 1.5 * 0.6f64.powf(2.0 / 3.0)) - 1.0).abs() < 0.04, "{energy}");
        // Kolmogorov's two-thirds law: the longitudinal structure function is 1.315 α (εr)^⅔.
        let jump = mean(|eddies| (eddies.velocity(0.03 * DVec3::Y) - eddies.velocity(DVec3::ZERO)).y.powi(2));
        assert!((jump / (1.315 * 1.5 * 0.009f64.powf(2.0 / 3.0)) - 1.0).abs() < 0.07, "{jump}");
    }

    #[test]
    fn the_field_repeats_along_a_period_and_does_not_cross_the_ground() {
        let eddies = Eddies::new(spectrum(4), 0.1, [Some([1.0, 4.3]), None, None], Some(-0.7));
        let point = DVec3::new(0.2, 5.0, -0.7);
        let velocity = eddies.velocity(point);
        assert!(velocity.z.abs() < 1e-12 && velocity.length() > 0.1, "{velocity}");
        assert!(velocity.distance(eddies.velocity(point + 6.6 * DVec3::X)) < 1e-10);
    }

    #[test]
    fn smoothing_is_a_mean_under_a_gaussian() {
        let (periods, point) = ([Some([0.0, 5.0]), None, None], DVec3::new(1.0, 2.0, -0.5));
        let (plain, smoothed) =
            (Eddies::new(spectrum(3), 0.7, periods, None), Eddies::smoothed(spectrum(3), 1.0, periods, None));
        let offsets = (0..15 * 15 * 15)
            .map(|n| 0.45 * (DVec3::from([n % 15, n / 15 % 15, n / 225].map(f64::from)) - 7.0));
        let weight = |offset: DVec3| (0.45 / PI.sqrt()).powi(3) * (-offset.length_squared()).exp();
        let mean: DVec3 = offsets.map(|offset| weight(offset) * plain.velocity(point + offset)).sum();
        // Each is cut off at 1e-3 of its Gaussians.
        assert!(mean.distance(smoothed.velocity(point)) < 0.01 * mean.length(), "{mean}");
    }

    #[test]
    fn a_layer_has_the_potential_of_its_points() {
        let eddies = Eddies::new(spectrum(9), 0.2, [Some([0.0, 3.0]), None, None], Some(0.0));
        let (xs, ys, mut layer) = ([-0.4, 0.1, 2.9, 3.3], [-2.0, 0.3, 1.0], [DVec3::ZERO; 12]);
        eddies.add_potential([&xs, &ys], 0.6, &mut layer);
        for (n, value) in layer.into_iter().enumerate() {
            assert!(value.distance(eddies.potential(DVec3::new(xs[n % 4], ys[n / 4], 0.6)).0) < 1e-12);
        }
    }
}
