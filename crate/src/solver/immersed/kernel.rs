//! The kernel that spreads a force from a wall to the grid and samples the flow at a wall, and what its width does.
//!
//! It is the quartic B-spline, sharpened by a second difference until it has no second moment. So it leaves a smooth flow
//! as it is, to fourth order. Lengths here are in cells.

use std::{array::from_fn, f64::consts::PI, sync::LazyLock};

use glam::DVec3;

use crate::numerics::arithmetic::quadrature::gauss_legendre;

/// The nodes that a kernel reaches on each side of the nearest.
pub(crate) const REACH: usize = 3;

/// The weights along one axis, with a spare zero that fills a vector.
pub(crate) type Weights = [f64; 8];

/// The variance of the B-spline.
const VARIANCE: f64 = 5.0 / 12.0;

/// That of the Gaussian which, when it is sharpened in the same way, is nearest to two kernels in turn.
const BLOB_VARIANCE: f64 = 0.85;

/// The entries of a table in each cell, and the cells that it covers.
const STEPS: f64 = 32.0;
pub(super) const RANGE: f64 = 6.0;

/// The weights of the nodes round a point that is `t` past the nearest, and their derivatives with respect to `t`.
pub(super) fn weights(t: f64) -> [Weights; 2] {
    let (outer, outer_slope) = (|t: f64| (0.5 + t).powi(4) / 24.0, |t: f64| (0.5 + t).powi(3) / 6.0);
    let inner = |t: f64| (19.0 + t * (44.0 + t * (24.0 - 16.0 * t * (1.0 + t)))) / 96.0;
    let inner_slope = |t: f64| (11.0 + t * (12.0 - t * (12.0 + 16.0 * t))) / 24.0;
    let values = [outer(-t), inner(-t), 115.0 / 192.0 + t * t * (0.25 * t * t - 0.625), inner(t), outer(t)];
    let slopes = [-outer_slope(-t), -inner_slope(-t), t * (t * t - 1.25), inner_slope(t), outer_slope(t)];
    [values, slopes].map(|[a, b, c, d, e]| {
        let line = [0.0, 0.0, a, b, c, d, e, 0.0, 0.0, 0.0];
        from_fn(|n| line[n + 1] + 0.5 * VARIANCE * (2.0 * line[n + 1] - line[n] - line[n + 2]))
    })
}

/// The factor on a wave that is spread and then sampled.
fn both(k: f64) -> f64 {
    let sine = libm::sin(0.5 * k);
    ((2.0 * sine / k).powi(5) * (1.0 + 2.0 * VARIANCE * sine * sine)).powi(2)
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
    let rule: Vec<_> = gauss_legendre(32).into_iter().map(|(x, weight)| (PI * x, weight)).collect();
    let integral = |integrand: &dyn Fn(f64, f64) -> f64| {
        Table::new(&mut |d| rule.iter().map(|&(k, weight)| weight * integrand(k, d)).sum())
    };
    // The grid diffuses by fourth-order differences. It sees the wave 2π - k of a kernel's slope as the wave k.
    let diffusion = |k: f64| (15.0 - 16.0 * libm::cos(k) + libm::cos(2.0 * k)) / 6.0;
    let on_grid = |k: f64, d: f64| {
        [k, 2.0 * PI - k]
            .map(|wave| libm::cos(wave * d) * both(wave) * (wave / k).powi(2))
            .iter()
            .sum::<f64>()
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
        let (d, variance) = (dimensions as f64, BLOB_VARIANCE);
        let blob = |r: f64| {
            let (s, peak) = (0.5 * r * r / variance, libm::pow(2.0 * PI * variance, -0.5 * d));
            peak * libm::exp(-s) * (1.0 + 0.5 * d - s)
        };
        let rule = gauss_legendre(16);
        let mean = &mut |r: f64| {
            rule.iter().map(|&(x, weight)| weight * d * libm::pow(x, d - 1.0) * blob(r * x)).sum()
        };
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
    fn the_kernel_and_its_slope_are_exact_for_a_cubic() {
        for (t, power) in
            [-0.5, -0.13, 0.0, 0.31].into_iter().flat_map(|t| (0..4).map(move |power| (t, power)))
        {
            let moment = |line: Weights| {
                (-3..).zip(line).map(|(node, weight)| weight * (f64::from(node) - t).powi(power)).sum::<f64>()
            };
            let [value, slope] = weights(t).map(moment);
            assert!(
                (value - f64::from(power == 0)).abs() + (slope - f64::from(power == 1)).abs() < 1e-13,
                "{t} {power}"
            );
        }
    }

    #[test]
    fn a_sheet_is_sampled_as_it_is_from_afar() {
        assert!(
            [&SHEET.mobility, &SHEET.slip, &SHEET.overlap].iter().all(|table| table.at(RANGE).abs() < 5e-3)
        );
        assert!((SHEET.overlap.at(0.0) - 0.5).abs() < 1e-14 && SHEET.slip.at(0.0) > 0.0);
    }
}
