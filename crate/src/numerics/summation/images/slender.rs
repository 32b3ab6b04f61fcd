//! All the periodic images of a 3-D point as one polynomial, for targets that lie near the row's axis.
//!
//! That is so for the nodes of a long wake. The polynomial takes half the operations of the nearest images and a series.

use std::sync::OnceLock;

use fearless_simd::{Simd, prelude::*};

use super::points::{TOLERANCE, zeta_tail};
use crate::numerics::arithmetic::{chebyshev, real::unrolled};

/// There is a fit for the squared distances from the axis up to each of these, in periods squared.
const WIDTHS: [f64; 4] = [1.0 / 1024.0, 1.0 / 256.0, 1.0 / 64.0, 1.0 / 16.0];

/// The number of nodes along each variable, which is more than any fit has terms.
const NODES: usize = 12;

/// The images on each side that the exact sum takes one by one.
const EXACT_IMAGES: i32 = 30;

/// Σ 1/r³ and Σ (x + n)/(x r³) over the images n ≠ 0, for |x| ≤ ½ in periods.
#[derive(Debug)]
pub(super) struct SlenderFit {
    /// The factor that takes the squared distance from the axis onto [0, 2]. Less 1, that is the second variable.
    to_variable: f64,
    /// For each power of the second variable, the two polynomials in 8x² - 1 that multiply it. The highest powers come
    /// first.
    rows: Vec<Vec<[f64; 2]>>,
}

impl SlenderFit {
    /// The fit for the squared distances from the axis up to this one, if there is a fit.
    pub fn covering(across: f64) -> Option<&'static Self> {
        static FITS: [OnceLock<SlenderFit>; WIDTHS.len()] = [const { OnceLock::new() }; WIDTHS.len()];
        let n = WIDTHS.iter().position(|&width| across <= width)?;
        Some(FITS[n].get_or_init(|| Self::new(WIDTHS[n])))
    }

    fn new(width: f64) -> Self {
        let across = |x: f64| chebyshev::nodes(NODES).map(move |r| exact(x, 0.5 * width * (r + 1.0)));
        let lines =
            chebyshev::nodes(NODES).map(|u| across((0.125 * (u + 1.0)).sqrt()).map(|[a, b]| (a, b)).unzip());
        let lines: Vec<(Vec<_>, Vec<_>)> = lines.collect();
        // The terms are chosen in the Chebyshev series of both variables. Their sum is then put into powers.
        let mut rows: Vec<Vec<[f64; 2]>> = Vec::new();
        for degree in 0..NODES {
            let of_line = |(a, b): &(Vec<_>, Vec<_>)| {
                (chebyshev::coefficient(a, degree), chebyshev::coefficient(b, degree))
            };
            let (first, second): (Vec<_>, Vec<_>) = lines.iter().map(of_line).unzip();
            // With the point itself, the first sum is at least 11, and the second is multiplied by at most ½.
            let len = chebyshev::terms_needed(&first, 3.0 * TOLERANCE)
                .max(chebyshev::terms_needed(&second, 3.0 * TOLERANCE));
            if len == 0 {
                break;
            }
            rows.push(vec![[0.0; 2]; len]);
            let along = [first, second].map(|values| chebyshev::powers(&values, len));
            let polynomial: Vec<_> =
                chebyshev::nodes(NODES).map(|r| libm::cos(degree as f64 * libm::acos(r))).collect();
            for (row, factor) in rows.iter_mut().zip(chebyshev::powers(&polynomial, degree + 1)) {
                row.resize(row.len().max(len), [0.0; 2]);
                (0..2 * len).for_each(|n| row[n / 2][n % 2] += factor * along[n % 2][n / 2]);
            }
        }
        rows.iter_mut().for_each(|row| row.reverse());
        rows.reverse();
        Self { to_variable: 2.0 / width, rows }
    }

    /// Σ 1/r³ and Σ (x + nL)/r³ over the images, given x, the squared distance from the axis, and 1/L.
    #[inline(always)]
    pub fn sums<S: Simd, V: SimdFloat<S, Element = f64>, const N: usize>(
        &self,
        simd: S,
        x: [V; N],
        across: [V; N],
        inverse: f64,
    ) -> [[V; N]; 2] {
        let (mut u, mut r) = (x, across);
        unrolled!(n in 0..N, {
            u[n] = (x[n] * x[n]).mul_add(8.0 * inverse * inverse, -1.0);
            r[n] = across[n].mul_add(self.to_variable * inverse * inverse, -1.0);
        });
        let [mut plain, mut shifted] = [[V::splat(simd, 0.0); N]; 2];
        for row in &self.rows {
            let (mut first, mut second) = ([V::splat(simd, row[0][0]); N], [V::splat(simd, row[0][1]); N]);
            for &[a, b] in &row[1..] {
                unrolled!(n in 0..N, { (first[n], second[n]) = (first[n].mul_add(u[n], a), second[n].mul_add(u[n], b)) });
            }
            unrolled!(n in 0..N, { (plain[n], shifted[n]) = (plain[n].mul_add(r[n], first[n]), shifted[n].mul_add(r[n], second[n])) });
        }
        let unit = inverse * inverse * inverse;
        unrolled!(n in 0..N, { (plain[n], shifted[n]) = (plain[n] * unit, shifted[n] * (x[n] * unit)) });
        [plain, shifted]
    }
}

/// The two sums, for x > 0. Those over the distant images are expanded in x and in the squared distance `across`.
fn exact(x: f64, across: f64) -> [f64; 2] {
    let [third, fifth] = [3, 5].map(|power| zeta_tail(power, f64::from(EXACT_IMAGES + 1)));
    let distant = [
        2.0 * third + (12.0 * x * x - 3.0 * across) * fifth,
        -4.0 * third + (12.0 * across - 8.0 * x * x) * fifth,
    ];
    (1..=EXACT_IMAGES).flat_map(|n| [x + f64::from(n), x - f64::from(n)]).fold(
        distant,
        |[plain, shifted], along| {
            let factor = (along * along + across).sqrt().powi(-3);
            [plain + factor, shifted + along / x * factor]
        },
    )
}

#[cfg(test)]
mod tests {
    use fearless_simd::dispatch;

    use super::*;
    use crate::numerics::arithmetic::{random::uniform, real::level};

    #[inline(always)]
    fn first_lanes<S: Simd>(simd: S, x: f64, across: f64, period: f64) -> [f64; 2] {
        let fit = SlenderFit::covering(across / (period * period)).unwrap();
        let [[plain], [shifted]] =
            fit.sums(simd, [S::f64s::splat(simd, x)], [S::f64s::splat(simd, across)], period.recip());
        [plain[0], shifted[0]]
    }

    #[test]
    fn each_fit_matches_a_long_direct_sum() {
        let period = 3.0;
        for (n, width) in (0..60).zip(WIDTHS.into_iter().cycle()) {
            let x = period * if n < 8 { 0.5 } else { uniform(1, &[n]) - 0.5 };
            let across = period * period * width * if n < 4 { 0.999 } else { uniform(2, &[n]) };
            let offsets =
                (1..40_000).rev().flat_map(|n| [x + period * f64::from(n), x - period * f64::from(n)]);
            let terms = offsets.map(|along| (along, (along * along + across).powf(-1.5)));
            let [plain, shifted] =
                terms.fold([0.0; 2], |[a, b], (along, factor)| [a + factor, b + along * factor]);
            let fitted = dispatch!(level(), simd => first_lanes(simd, x, across, period));
            let allowed = TOLERANCE * (plain + (x * x + across).powf(-1.5));
            assert!((fitted[0] - plain).abs() < allowed, "{fitted:?} at {x}, {across}");
            assert!((fitted[1] - shifted).abs() < allowed * 0.5 * period, "{fitted:?} at {x}, {across}");
        }
    }
}
