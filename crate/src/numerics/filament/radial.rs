//! A core's profile, as a grid samples it and as it diffuses. Distances are in core radii.

use crate::numerics::{arithmetic::quadrature::gauss_legendre, filament::vortex_core::Radial};

/// A Gaussian has fallen to 1e-9 at this many core radii.
pub(crate) const GAUSSIAN_REACH: f64 = 4.55;

/// The algebraic profile is cut at this many core radii. Its tail beyond holds 0.06% of the circulation.
const ALGEBRAIC_REACH: f64 = 40.0;

impl Radial {
    /// The radius at which the profile ends, or has fallen to about `cutoff` times its peak.
    pub fn reach(&self, cutoff: f64) -> f64 {
        match self {
            Self::Gaussian => libm::log(10.0 / cutoff).sqrt().min(GAUSSIAN_REACH),
            Self::Algebraic => (1.0 / cutoff.sqrt() - 1.0).sqrt().min(ALGEBRAIC_REACH),
            Self::Table(rows) => rows[rows.len() - 1][0],
        }
    }

    /// The value at the radius `r`, in the profile's own scale. A table's last value continues past its end.
    pub fn at(&self, r: f64) -> f64 {
        match self {
            Self::Gaussian => libm::exp(-r * r),
            Self::Algebraic => (1.0 + r * r).powi(-2),
            Self::Table(rows) => piecewise_linear(rows, r.abs().min(self.reach(0.0))),
        }
    }

    /// The width of the profile's peak in core radii, up to 1. It is less for a table that describes a thin ring or a
    /// spike.
    pub fn thickness(&self) -> f64 {
        // ∫ω² dr over the peak's square is 0.63 for a Gaussian, and 0.58 for a witch's hat.
        const CORE: f64 = 0.55;
        let Self::Table(rows) = self else { return 1.0 };
        let peak = rows.iter().map(|row| row[1].abs()).fold(0.0, f64::max);
        let piece =
            |([from, a], [to, b]): (&[f64; 2], &[f64; 2])| (to - from) * (a * a + a * b + b * b) / 3.0;
        (rows.iter().zip(&rows[1..]).map(piece).sum::<f64>() / (peak * peak * CORE)).min(1.0)
    }

    /// Whether it ends in a jump, as a Rankine core does.
    pub fn has_cliff(&self) -> bool {
        matches!(self, Self::Table(rows) if rows[rows.len() - 1][1] != 0.0)
    }

    /// The profile once diffusion has added `growth` = 4νt to the squared radius. Its distances are in units of the new
    /// radius.
    pub fn diffused(&self, growth: f64) -> Self {
        const ROWS: u32 = 96;
        if *self == Self::Gaussian || growth < 1e-8 {
            return self.clone();
        }
        let (end, blur, unit, rule) =
            (self.reach(1e-5), 3.5 * growth.sqrt(), (1.0 + growth).sqrt(), gauss_legendre(32));
        // The heat kernel, averaged round the circle of radius s.
        let at = |r: f64| {
            let (from, to) = ((r - blur).max(0.0), (r + blur).min(end));
            let ring = |s: f64| {
                libm::exp(-(r - s).powi(2) / growth) * scaled_bessel(2.0 * r * s / growth) * s * self.at(s)
            };
            rule.iter().map(|(x, weight)| weight * ring(from + x * (to - from))).sum::<f64>()
                * 2.0
                * (to - from)
                / growth
        };
        let reach = ((end + blur) / unit).min(ALGEBRAIC_REACH);
        let radii = (0..=ROWS).map(|n| reach * libm::pow(f64::from(n) / f64::from(ROWS), 1.5));
        Self::Table(radii.map(|r| [r, if r < reach { at(r * unit) } else { 0.0 }]).collect())
    }
}

/// I₀(x) exp(-x), to 1e-6.
fn scaled_bessel(x: f64) -> f64 {
    if x > 20.0 {
        return (1.0 + (0.125 + (9.0 / 128.0 + 75.0 / 1024.0 / x) / x) / x)
            / (std::f64::consts::TAU * x).sqrt();
    }
    libm::exp(-x) * (1..=32).rev().fold(1.0, |sum, k| 1.0 + sum * 0.25 * x * x / f64::from(k * k))
}

/// The linear interpolation at `x` between rows of x and value.
pub(crate) fn piecewise_linear(rows: &[[f64; 2]], x: f64) -> f64 {
    let next = rows.partition_point(|row| row[0] <= x).clamp(1, rows.len() - 1);
    let ([from, low], [to, high]) = (rows[next - 1], rows[next]);
    low + (high - low) * (x - from) / (to - from)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_tabulated_gaussian_diffuses_into_itself() {
        let table =
            Radial::Table((0..=500).map(|n| 0.01 * f64::from(n)).map(|r| [r, (-r * r).exp()]).collect());
        for growth in [1e-4, 0.3, 30.0] {
            let diffused = table.diffused(growth);
            for r in [0.0, 0.5, 1.0, 2.0] {
                assert!((diffused.at(r) * (1.0 + growth) - (-r * r).exp()).abs() < 1e-3, "{growth}, {r}");
            }
        }
    }
}
