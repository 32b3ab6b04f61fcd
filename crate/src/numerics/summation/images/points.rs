//! A periodic row of 3-D point sources, along x.
//!
//! The nearest images are summed one by one. The rest lie on the x axis far from the target, so their sum is a short
//! series in Legendre or Gegenbauer polynomials, whose coefficients are tails of the zeta function. Seen from far
//! enough to the side, the whole row is a uniform line.

use std::sync::LazyLock;

use fearless_simd::{Simd, prelude::*};
use glam::{DVec3, Vec3Swizzles};

use super::slender::SlenderFit;
use crate::numerics::{EULER_GAMMA, arithmetic::real::unrolled, summation::Kernel};

/// The relative error of the series, and of the line.
pub(super) const TOLERANCE: f64 = 1e-7;

/// The row counts as a line beyond this many periods. At a distance ρ the two differ by exp(-2πρ/L).
const LINE_DISTANCE: f64 = 3.0;

/// The largest ratio of the target's distance to that of the first image in the series.
const MAX_RATIO: f64 = 0.45;

const MAX_TERMS: usize = 24;

/// The most images on each side that are summed one by one.
const MAX_NEAR: usize = 200;

/// The way to sum the images of a point.
#[derive(Clone, Copy, Debug)]
pub(crate) enum PointRow {
    /// The domain is open, so there are no images.
    Single,
    /// The targets are so far from the row that it acts as a uniform line.
    Line { period: f64 },
    /// The nearest images are summed one by one, and the rest by a series.
    Series(Series),
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Series {
    period: f64,
    inverse: f64,
    /// The number of images on each side that are summed one by one.
    near: i32,
    terms: usize,
    /// 2 Σ n⁻ᵖ over n > `near`, for p = 3, 5, 7, ...
    tails: [f64; MAX_TERMS / 2 + 1],
    /// The constant term of the potential.
    offset: f64,
    /// A quicker way to the velocity of all the images, if the targets are near enough to the axis.
    slender: Option<&'static SlenderFit>,
}

/// The [`Series::tails`] and the harmonic number, for each count of near images from 1.
static COEFFICIENTS: LazyLock<Vec<([f64; MAX_TERMS / 2 + 1], f64)>> = LazyLock::new(|| {
    let mut harmonic = 0.0;
    let coefficients = |near: usize| {
        harmonic += 1.0 / near as f64;
        (std::array::from_fn(|k| 2.0 * zeta_tail(2 * k as i32 + 3, near as f64 + 1.0)), harmonic)
    };
    (1..=MAX_NEAR).map(coefficients).collect()
});

impl PointRow {
    /// Chooses the way for targets whose squared distance from the row's axis lies in a range.
    pub fn new(period: Option<f64>, [nearest, farthest]: [f64; 2], kernel: Kernel) -> Self {
        let (Some(period), reach) = (period, kernel.reach()) else { return Self::Single };
        if nearest.sqrt() > (LINE_DISTANCE * period).max(reach) {
            return Self::Line { period };
        }
        let distance = ((farthest + kernel.softening()).sqrt() / period).hypot(0.5);
        let near =
            ((distance / MAX_RATIO - 1.0).max(reach / period - 0.5).ceil() as usize).clamp(1, MAX_NEAR);
        let terms = libm::log(TOLERANCE) / libm::log(distance / (near as f64 + 1.0));
        let (tails, harmonic) = COEFFICIENTS[near - 1];
        Self::Series(Series {
            period,
            inverse: 1.0 / period,
            near: near as i32,
            terms: (terms.clamp(2.0, MAX_TERMS as f64) as usize).next_multiple_of(2),
            tails,
            slender: SlenderFit::covering((farthest + kernel.softening()) / (period * period))
                .filter(|_| reach <= 0.5 * period),
            offset: 2.0 * (EULER_GAMMA - harmonic - libm::log(2.0 * period)),
        })
    }

    /// Σ g/r³ and Σ x g/r³ over a point and its images, given x and the squared distance `across` the row.
    ///
    /// Up to four vectors are taken side by side, which hides the latency of each and shares the branches.
    #[inline(always)]
    pub fn factors<S: Simd, V: SimdFloat<S, Element = f64>, const N: usize>(
        &self,
        simd: S,
        kernel: Kernel,
        mut x: [V; N],
        across: [V; N],
    ) -> [[V; N]; 2] {
        let ([mut sums, mut along], mut soft) = ([[V::splat(simd, 0.0); N]; 2], across);
        unrolled!(n in 0..N, { soft[n] += kernel.softening() });
        let (mut near, mut period) = (0, 0.0);
        match self {
            Self::Single => {}
            Self::Line { period } => {
                unrolled!(n in 0..N, { sums[n] = V::splat(simd, 2.0 / period) / soft[n] });
                return [sums, along];
            }
            Self::Series(series) => {
                unrolled!(n in 0..N, { x[n] = (x[n] * series.inverse).round_ties_even().mul_add(-series.period, x[n]) });
                if let Some(fit) = series.slender {
                    [sums, along] = fit.sums(simd, x, soft, series.inverse);
                } else {
                    ([sums, along], near, period) =
                        (series.gradient(simd, x, soft), series.near, series.period);
                }
            }
        }
        for image in -near..near + 1 {
            let (mut x, mut squares) = (x, across);
            unrolled!(n in 0..N, {
                x[n] += f64::from(image) * period;
                squares[n] = x[n].mul_add(x[n], across[n]);
            });
            let factors = kernel.factors(simd, squares);
            unrolled!(n in 0..N, { (sums[n], along[n]) = (sums[n] + factors[n], x[n].mul_add(factors[n], along[n])) });
        }
        [sums, along]
    }

    /// Σ G/σ over a point and its images. A point at no distance is left out.
    pub fn potential(&self, kernel: Kernel, offset: DVec3) -> f64 {
        let across = offset.yz().length_squared();
        let single = |x: f64| match x * x + across {
            0.0 => 0.0,
            squared => kernel.potential(squared),
        };
        match self {
            Self::Single => single(offset.x),
            Self::Line { period } => -libm::log(across + kernel.softening()) / period,
            Self::Series(series) => {
                let x = offset.x - series.period * (offset.x / series.period + 0.5).floor();
                let near = (-series.near..series.near + 1).map(|n| single(x + f64::from(n) * series.period));
                near.sum::<f64>() + series.potential(x, x * x + across + kernel.softening())
            }
        }
    }
}

/// Σ n⁻ᵖ from `first` on, by the Euler-Maclaurin formula.
pub(super) fn zeta_tail(power: i32, first: f64) -> f64 {
    const DIRECT: u32 = 12;
    let (p, end) = (f64::from(power), first + f64::from(DIRECT));
    let rest = end / (p - 1.0) + 0.5 + p / (12.0 * end) * (1.0 - (p + 1.0) * (p + 2.0) / (60.0 * end * end));
    (0..DIRECT).map(|n| (first + f64::from(n)).powi(-power)).sum::<f64>() + rest * end.powi(-power)
}

impl Series {
    /// Σ 1/R³ and Σ (x + nL)/R³ over the far images, given x within half a period and the squared distance
    /// from the axis.
    #[inline(always)]
    fn gradient<S: Simd, V: SimdFloat<S, Element = f64>, const N: usize>(
        &self,
        simd: S,
        mut x: [V; N],
        across: [V; N],
    ) -> [[V; N]; 2] {
        let (inverse, mut squares) = (self.inverse, across);
        unrolled!(n in 0..N, { (x[n], squares[n]) = (x[n] * inverse, x[n].mul_add(x[n], across[n]) * (inverse * inverse)) });
        // These are rˡ Cₗ(x/r), for the Gegenbauer polynomials of order 3/2. The even ones give the first sum.
        let (mut even, mut odd) = ([V::splat(simd, 1.0); N], x);
        let (mut plain, mut shifted) = ([V::splat(simd, self.tails[0]); N], x);
        unrolled!(n in 0..N, { (odd[n], shifted[n]) = (x[n] * 3.0, x[n] * (3.0 * self.tails[0])) });
        for (tail, &[a, b, c, d]) in self.tails[1..self.terms / 2 + 1].iter().zip(&GEGENBAUER[1..]) {
            unrolled!(n in 0..N, {
                even[n] = (x[n] * a).mul_add(odd[n], squares[n] * b * even[n]);
                odd[n] = (x[n] * c).mul_add(even[n], squares[n] * d * odd[n]);
                plain[n] = even[n].mul_add(*tail, plain[n]);
                shifted[n] = odd[n].mul_add(*tail, shifted[n]);
            });
        }
        unrolled!(n in 0..N, {
            shifted[n] = x[n].mul_sub(plain[n], shifted[n]) * (inverse * inverse);
            plain[n] *= inverse * inverse * inverse;
        });
        [plain, shifted]
    }

    /// Σ 1/R over the far images, with the constant that makes the whole row's potential tend to -2 ln(ρ)/L.
    fn potential(&self, x: f64, squared: f64) -> f64 {
        let (along, squared) = (x / self.period, squared / (self.period * self.period));
        let (mut even, mut odd, mut sum) = (1.0, along, self.offset);
        for (tail, [a, b, c, d]) in self.tails.iter().zip(&LEGENDRE[1..]).take(self.terms / 2) {
            even = a * along * odd + b * squared * even;
            odd = c * along * even + d * squared * odd;
            sum += tail * even;
        }
        sum / self.period
    }
}

const GEGENBAUER: [[f64; 4]; MAX_TERMS / 2 + 1] = recurrence(1.5);
const LEGENDRE: [[f64; 4]; MAX_TERMS / 2 + 1] = recurrence(0.5);

/// The factors that give the Gegenbauer polynomials of degree 2k and 2k + 1 from the two before each.
const fn recurrence(order: f64) -> [[f64; 4]; MAX_TERMS / 2 + 1] {
    let mut table = [[0.0; 4]; MAX_TERMS / 2 + 1];
    let mut degree = 2;
    while degree < MAX_TERMS + 2 {
        let l = degree as f64;
        table[degree / 2][2 * (degree % 2)] = 2.0 * (l + order - 1.0) / l;
        table[degree / 2][2 * (degree % 2) + 1] = -(l + 2.0 * order - 2.0) / l;
        degree += 1;
    }
    table
}

#[cfg(test)]
mod tests {
    use fearless_simd::dispatch;

    use super::*;
    use crate::numerics::arithmetic::real::level;

    #[test]
    fn the_series_matches_a_long_direct_sum() {
        const FAR: i32 = 20_000;
        for (x, rho) in [(0.0, 0.0), (1.0, 0.2), (-0.7, 1.5), (0.9, 5.9)] {
            let PointRow::Series(series) = PointRow::new(Some(2.0), [0.0, rho * rho], Kernel::SINGULAR)
            else {
                panic!("near the axis")
            };
            let offsets =
                (series.near + 1..=FAR).flat_map(|n| [x + 2.0 * f64::from(n), x - 2.0 * f64::from(n)]);
            let sum =
                |term: &dyn Fn(f64, f64) -> f64| offsets.clone().map(|s| term(s, s.hypot(rho))).sum::<f64>();
            let squared = x * x + rho * rho;
            let (plain, shifted) = dispatch!(level(), simd => first_lanes(simd, &series, x, rho * rho));
            assert!((plain - sum(&|_, r| r.powi(-3))).abs() < 2e-8, "at {x}, {rho}");
            assert!((shifted - sum(&|s, r| s * r.powi(-3))).abs() < 2e-8, "at {x}, {rho}");
            let divergence = (4.0 * (f64::from(FAR) + 0.5)).ln();
            assert!(
                (series.potential(x, squared) - sum(&|_, r| 1.0 / r) + divergence).abs() < 2e-8,
                "at {x}, {rho}"
            );
        }
    }

    #[inline(always)]
    fn first_lanes<S: Simd>(simd: S, series: &Series, x: f64, across: f64) -> (f64, f64) {
        let [[plain], [shifted]] =
            series.gradient(simd, [S::f64s::splat(simd, x)], [S::f64s::splat(simd, across)]);
        (plain[0], shifted[0])
    }
}
