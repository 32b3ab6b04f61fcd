//! The kernels that spread a force from a wall to the grid and sample the flow at a wall, and what their width does.
//!
//! Both are the quartic B-spline, sharpened by a second difference. Together they have no second moment, so they leave a
//! smooth flow as it is to fourth order. Lengths here are in cells.

use std::{array::from_fn, f64::consts::PI, sync::LazyLock};

use glam::DVec3;

use crate::numerics::arithmetic::quadrature::gauss_legendre;

pub(crate) fn knob(name: &str, default: f64) -> f64 {
    std::env::var(name).map_or(default, |text| text.parse().unwrap())
}
static SPREAD: LazyLock<f64> = LazyLock::new(|| knob("BS", 0.0));
static SAMPLE: LazyLock<f64> = LazyLock::new(|| knob("BW", VARIANCE - *SPREAD));

/// The nodes that a kernel reaches on each side of the nearest.
pub(crate) const REACH: usize = 3;

/// The weights along one axis, with a spare zero that fills a vector.
pub(crate) type Weights = [f64; 8];

/// The variance of the B-spline.
const VARIANCE: f64 = 5.0 / 12.0;

/// The entries of a table in each cell, and the cells that it covers.
const STEPS: f64 = 32.0;
pub(super) const RANGE: f64 = 6.0;

#[derive(Clone, Copy)]
pub(crate) enum Kernel {
    Spreading,
    Sampling,
}

impl Kernel {
    fn sharpening(self) -> f64 {
        match self {
            Self::Spreading => *SPREAD,
            Self::Sampling => *SAMPLE,
        }
    }

    /// The weights of the nodes round a point that is `t` past the nearest, and their derivatives with respect to `t`.
    pub fn weights(self, t: f64) -> [Weights; 2] {
        let (outer, outer_slope) = (|t: f64| (0.5 + t).powi(4) / 24.0, |t: f64| (0.5 + t).powi(3) / 6.0);
        let inner = |t: f64| (19.0 + t * (44.0 + t * (24.0 - 16.0 * t * (1.0 + t)))) / 96.0;
        let inner_slope = |t: f64| (11.0 + t * (12.0 - t * (12.0 + 16.0 * t))) / 24.0;
        let values = [outer(-t), inner(-t), 115.0 / 192.0 + t * t * (0.25 * t * t - 0.625), inner(t), outer(t)];
        let slopes = [-outer_slope(-t), -inner_slope(-t), t * (t * t - 1.25), inner_slope(t), outer_slope(t)];
        let sharpening = self.sharpening();
        [values, slopes].map(|[a, b, c, d, e]| {
            let line = [0.0, 0.0, a, b, c, d, e, 0.0, 0.0, 0.0];
            from_fn(|n| line[n + 1] + sharpening * (2.0 * line[n + 1] - line[n] - line[n + 2]))
        })
    }

    fn transform(self, k: f64) -> f64 {
        let sine = libm::sin(0.5 * k);
        (2.0 * sine / k).powi(5) * (1.0 + 4.0 * self.sharpening() * sine * sine)
    }
}

/// A function of a distance up to [`RANGE`].
pub(super) struct Table(Vec<f64>);

impl Table {
    fn new(value: &mut dyn FnMut(f64) -> f64) -> Self {
        Self((0..(RANGE * STEPS) as usize + 2).map(|n| value(n as f64 / STEPS)).collect())
    }

    pub fn at(&self, distance: f64) -> f64 {
        let place = distance.min(RANGE) * STEPS;
        let [low, high] = [0, 1].map(|n| self.0[place as usize + n]);
        low + (high - low) * place.fract()
    }
}

/// What is sampled at a distance from a flat sheet of unit force.
pub(super) struct Sheet {
    /// The velocity that a tangential impulse gives at once.
    pub mobility: Table,
    /// The true velocity less the sampled one, times the viscosity, once a tangential force is balanced by the shear. The
    /// true profile has a kink at the sheet, which the kernels round off.
    pub slip: Table,
    /// The fraction of a jump across the sheet that is sampled from its far side.
    pub overlap: Table,
}

pub(super) static SHEET: LazyLock<Sheet> = LazyLock::new(|| {
    let both = |k: f64| Kernel::Spreading.transform(k) * Kernel::Sampling.transform(k);
    let rule: Vec<_> = gauss_legendre(32).into_iter().map(|(x, weight)| (PI * x, weight)).collect();
    let integral = |integrand: &dyn Fn(f64, f64) -> f64| {
        Table::new(&mut |d| rule.iter().map(|&(k, weight)| weight * integrand(k, d)).sum())
    };
    // The grid diffuses by fourth-order differences. It sees the wave 2π - k of a kernel's slope as the wave k.
    let diffusion = |k: f64| (15.0 - 16.0 * libm::cos(k) + libm::cos(2.0 * k)) / 6.0;
    let on_grid = |k: f64, d: f64| {
        [k, 2.0 * PI - k].map(|wave| libm::cos(wave * d) * both(wave) * (wave / k).powi(2)).iter().sum::<f64>()
    };
    Sheet {
        mobility: integral(&on_grid),
        slip: integral(&|k, d| (k * k).recip() - on_grid(k, d) / diffusion(k) + (PI * PI).recip() - 0.5 * d),
        overlap: integral(&|k, d| 0.5 - libm::sin(k * d) * both(k) / k),
    }
});

/// The velocity that is sampled near a point impulse, for an isotropic kernel of about the same width.
///
/// A blob ζ with the mean ζ̄ inside the radius r gives (ζ - ζ̄/D) I + (ζ̄ - ζ) r̂r̂.
pub(super) struct Dipole {
    dimensions: f64,
    blob: Table,
    mean: Table,
}

impl Dipole {
    pub fn new(dimensions: usize) -> Self {
        let (d, variance) = (dimensions as f64, 2.0 * knob("VAR", 1.1) * VARIANCE);
        let blob = |r: f64| {
            let (s, peak) = (0.5 * r * r / variance, libm::pow(2.0 * PI * variance, -0.5 * d));
            peak * libm::exp(-s) * (1.0 + 0.5 * d - s)
        };
        let rule = gauss_legendre(16);
        let mean = &mut |r: f64| rule.iter().map(|&(x, weight)| weight * d * libm::pow(x, d - 1.0) * blob(r * x)).sum();
        Self { dimensions: d, mean: Table::new(mean), blob: Table::new(&mut |r| blob(r)) }
    }

    pub fn velocity(&self, offset: DVec3, impulse: DVec3) -> DVec3 {
        let square = offset.length_squared().max(f64::MIN_POSITIVE);
        let (blob, mean) = match square.sqrt() {
            r if r < RANGE => (self.blob.at(r), self.mean.at(r)),
            _ if self.dimensions == 2.0 => (0.0, (PI * square).recip()),
            r => (0.0, 0.75 / (PI * square * r)),
        };
        (blob - mean / self.dimensions) * impulse + (mean - blob) * offset.dot(impulse) / square * offset
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_kernels_are_exact_for_a_line_and_together_for_a_parabola() {
        for t in [-0.5, -0.13, 0.0, 0.31] {
            let moment = |weights: &Weights, power| {
                (-3..).zip(weights).map(|(node, weight)| weight * (f64::from(node) - t).powi(power)).sum::<f64>()
            };
            let [spreading, sampling] = [Kernel::Spreading, Kernel::Sampling].map(|kernel| kernel.weights(t));
            for [values, slopes] in [spreading, sampling] {
                let errors = [moment(&values, 0) - 1.0, moment(&values, 1), moment(&slopes, 0), moment(&slopes, 1) - 1.0];
                assert!(errors.iter().all(|error| error.abs() < 1e-14), "{errors:?}");
            }
            assert!((moment(&spreading[0], 2) + moment(&sampling[0], 2)).abs() < 1e-14);
        }
    }

    #[test]
    fn a_sheet_is_sampled_as_it_is_from_afar() {
        assert!([&SHEET.mobility, &SHEET.slip, &SHEET.overlap].iter().all(|table| table.at(RANGE).abs() < 5e-3));
        assert!((SHEET.overlap.at(0.0) - 0.5).abs() < 1e-14 && SHEET.slip.at(0.0) > 0.0);
    }
}
