//! The core of a slender vortex, and how it diffuses and stretches (Margerit 2002 appendix B.2).
//!
//! A core enters the motion of its centreline through two numbers: Cv from its swirl and Cw from its axial jet.
//! Here they are those of the core scaled to unit radius; the radius itself is kept apart.

use std::{
    f64::consts::{LN_2, PI},
    sync::Arc,
};

use crate::numerics::{EULER_GAMMA, arithmetic::quadrature::gauss_legendre, filament::dispersion::Tables};

const GAUSSIAN_CV: f64 = 0.5 * (1.0 + EULER_GAMMA - LN_2);

/// The highest order n + m in the Laguerre series.
const ORDER: usize = 160;

/// A radial distribution, with r in core radii.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Radial {
    Gaussian,
    /// (1 + r²)⁻².
    Algebraic,
    /// Pairs of r and value, from r = 0. The profile is linear between them and zero beyond the last.
    Table(Vec<[f64; 2]>),
}

/// The constant Cv or Cw of one profile, as a function of how far it has diffused.
#[derive(Clone, Debug)]
enum CoreConstant {
    Gaussian,
    /// The weights and squared radii of the Gaussians that add up to the algebraic profile, whose Laguerre series
    /// diverges.
    Mixture(Vec<[f64; 2]>),
    /// The coefficients of the paper's series in 1/1ᵥᵖ for p from 1, and the squared radius of the Gaussian that they
    /// correct.
    Series(Vec<f64>, f64),
}

/// A vortex's core at the start of a run.
#[derive(Clone, Debug)]
pub(crate) struct Core {
    pub radius: f64,
    pub axial_flux: f64,
    pub profile: Radial,
    pub jet_profile: Radial,
    swirl: CoreConstant,
    jet: CoreConstant,
    pub(super) dispersion: Arc<Tables>,
}

/// A core at one time.
#[derive(Clone, Copy, Debug)]
pub(crate) struct CoreState {
    pub radius: f64,
    pub axial_flux: f64,
    pub cv: f64,
    pub cw: f64,
    /// The amount that diffusion has added to the squared radius, over its initial value.
    pub growth: f64,
}

impl CoreState {
    /// The cut-off length: the arc on each side of a point that the Biot-Savart integral must leave out to give the
    /// true speed (eq A4).
    pub fn cutoff(&self) -> f64 {
        0.5 * self.radius * libm::exp(1.0 - self.cv - self.cw)
    }

    /// The cut-off length of the core without its axial flow.
    pub fn swirl_cutoff(&self) -> f64 {
        0.5 * self.radius * libm::exp(1.0 - self.cv)
    }
}

impl Core {
    /// Makes a core. A `jet` profile that is not a table is taken as Gaussian.
    pub fn new(radius: f64, profile: Radial, axial_flux: f64, jet: &Radial) -> Self {
        let swirl = match &profile {
            Radial::Gaussian => CoreConstant::Gaussian,
            Radial::Algebraic => CoreConstant::Mixture(algebraic_mixture()),
            Radial::Table(rows) => Table::new(rows).swirl_series(),
        };
        let jet_profile = jet.clone();
        let jet = if let Radial::Table(rows) = jet {
            Table::new(rows).jet_series()
        } else {
            CoreConstant::Gaussian
        };
        Self { radius, axial_flux, profile, jet_profile, swirl, jet, dispersion: Arc::default() }
    }

    /// Shares the tables of dispersion with one of `others` that has the same profile, so they are computed once.
    pub fn share_tables<'a>(&mut self, mut others: impl Iterator<Item = &'a Self>) {
        if let Some(other) = others.find(|other| other.profile == self.profile) {
            self.dispersion = other.dispersion.clone();
        }
    }

    /// The core once its filament is `stretch` times as long, with `diffusion` = 4ν ∫ stretch dt.
    pub fn after(&self, circulation: f64, stretch: f64, diffusion: f64) -> CoreState {
        let growth = diffusion / (self.radius * self.radius);
        // Cv and Cw are found for the initial radius, and then rescaled to the diffused one.
        let cv = match &self.swirl {
            CoreConstant::Gaussian => GAUSSIAN_CV - 0.5 * libm::log1p(growth),
            CoreConstant::Mixture(parts) => mixture_cv(parts, growth) - mixture_cv(parts, 0.0),
            CoreConstant::Series(terms, area) => {
                GAUSSIAN_CV - 0.5 * libm::log(area + growth) + power_series(terms, area / (area + growth))
            }
        };
        let unit_cw = match &self.jet {
            CoreConstant::Series(terms, area) => {
                -2.0 / (area + growth) * (1.0 + power_series(terms, area / (area + growth)))
            }
            _ => -2.0 / (1.0 + growth),
        };
        let (radius, axial_flux) =
            (self.radius * ((1.0 + growth) / stretch).sqrt(), self.axial_flux / (stretch * stretch));
        let cw = unit_cw * (1.0 + growth) * (axial_flux / (circulation * radius)).powi(2);
        CoreState { radius, axial_flux, cv: cv + 0.5 * libm::log1p(growth), cw, growth }
    }
}

/// Σ terms[p] xᵖ⁺¹.
fn power_series(terms: &[f64], x: f64) -> f64 {
    terms.iter().rev().fold(0.0, |sum, term| (sum + term) * x)
}

/// The algebraic core is ∫ exp(-u) du of Gaussians of radius² 1/u. Its own Cv is 0.
fn algebraic_mixture() -> Vec<[f64; 2]> {
    const STEP: f64 = 0.7;
    (-20..6).map(|n| libm::exp(STEP * f64::from(n))).map(|u| [STEP * u * libm::exp(-u), 1.0 / u]).collect()
}

/// The Cv of a mixture of Gaussians, up to a constant.
fn mixture_cv(parts: &[[f64; 2]], growth: f64) -> f64 {
    let pairs = parts.iter().flat_map(|a| parts.iter().map(move |b| (a, b)));
    pairs.map(|(a, b)| -0.5 * a[0] * b[0] * libm::log(0.5 * (a[1] + b[1]) + growth)).sum()
}

/// ∫ f 2πr dr of a table from 0 to `reach`.
pub(crate) fn table_integral(rows: &[[f64; 2]], reach: f64) -> f64 {
    let piece = |pair: &[[f64; 2]]| {
        let ([from, low], [to, high]) = (pair[0], pair[1]);
        let end = to.min(reach);
        let value = low + (high - low) * (end - from) / (to - from);
        PI / 3.0 * (end - from) * (low * (2.0 * from + end) + value * (from + 2.0 * end))
    };
    rows.windows(2).filter(|pair| pair[0][0] < pair[1][0].min(reach)).map(piece).sum()
}

/// A table scaled to a unit integral, on quadrature points.
struct Table<'a> {
    rows: &'a [[f64; 2]],
    total: f64,
    reach: f64,
    /// The radius r, the weight dr and the value at each point.
    points: Vec<[f64; 3]>,
}

impl<'a> Table<'a> {
    fn new(rows: &'a [[f64; 2]]) -> Self {
        let reach = rows[rows.len() - 1][0];
        let (total, rule, mut points) = (table_integral(rows, reach), gauss_legendre(8), Vec::new());
        for pair in rows.windows(2) {
            let ([from, low], [to, high]) = (pair[0], pair[1]);
            // Short enough for the highest Laguerre polynomial.
            let parts = (32.0 * (to - from) / reach).ceil();
            for (part, (x, weight)) in
                (0..parts as u32).flat_map(|part| rule.iter().map(move |point| (part, point)))
            {
                let along = (f64::from(part) + x) / parts;
                points.push([
                    from + (to - from) * along,
                    (to - from) * weight / parts,
                    (low + (high - low) * along) / total,
                ]);
            }
        }
        Self { rows, total, reach, points }
    }

    /// The squared radius to expand about. It is the core's own, unless the table reaches so far that the terms would
    /// grow huge.
    fn area(&self) -> f64 {
        (self.reach * self.reach / 3.0).max(1.0)
    }

    /// Σ dₙ dₘ Aₙₘ over n + m = p, for p from 1, where dₙ are the Laguerre coefficients.
    fn products(&self) -> Vec<f64> {
        let mut coefficients = [0.0; ORDER + 1];
        for &[r, dr, value] in &self.points {
            let (x, mut polynomial, mut previous) = (r * r / self.area(), 1.0, 0.0);
            for (n, coefficient) in (0u32..).map(f64::from).zip(&mut coefficients) {
                *coefficient += 2.0 * PI * r * dr * value * polynomial;
                (polynomial, previous) =
                    (((2.0 * n + 1.0 - x) * polynomial - n * previous) / (n + 1.0), polynomial);
            }
        }
        let order = |p: usize| {
            // Aₙₘ = (n + m)! / (n! m! 2ⁿ⁺ᵐ⁺¹).
            let mut weight = 0.5f64.powi(p as i32 + 1);
            let term = |n: usize| {
                let term = weight * coefficients[n] * coefficients[p - n];
                weight *= (p - n) as f64 / (n + 1) as f64;
                term
            };
            (0..=p).map(term).sum()
        };
        (1..=ORDER).map(order).collect()
    }

    /// A sharp profile's series converges slowly until it has diffused. So the terms that are left out become one
    /// more, which makes the undiffused sum `exact` and dies as fast as they would.
    fn with_remainder(&self, mut terms: Vec<f64>, exact: f64) -> CoreConstant {
        terms.push(exact - terms.iter().sum::<f64>());
        CoreConstant::Series(terms, self.area())
    }

    /// Cv = 1/2 + lim (∫ Γ(r)² dr/r - ln r).
    fn swirl_series(&self) -> CoreConstant {
        // The points are in rising order, so the rows inside each are summed only once.
        let (mut rows, mut behind) = (self.rows, 0.0);
        let inside = self.points.iter().map(|&[r, dr, _]| {
            while rows.len() > 2 && rows[1][0] <= r {
                (behind, rows) = (behind + table_integral(&rows[..2], r), &rows[1..]);
            }
            ((behind + table_integral(&rows[..2], r)) / self.total).powi(2) * dr / r
        });
        let exact = 0.5 + inside.sum::<f64>() - libm::log(self.reach);
        let terms = self.products().into_iter().zip(1u32..).map(|(sum, p)| sum / f64::from(p)).collect();
        self.with_remainder(terms, exact - GAUSSIAN_CV + 0.5 * libm::log(self.area()))
    }

    /// Cw = -8π² ∫ w² r dr / Γ².
    fn jet_series(&self) -> CoreConstant {
        let exact = -8.0 * PI * PI * self.points.iter().map(|&[r, dr, w]| w * w * r * dr).sum::<f64>();
        self.with_remainder(
            self.products().into_iter().map(|sum| 2.0 * sum).collect(),
            -0.5 * exact * self.area() - 1.0,
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn top_hat() -> Radial {
        Radial::Table(vec![[0.0, 1.0], [1.0, 1.0]])
    }

    fn unit(profile: Radial, jet: &Radial, growth: f64) -> CoreState {
        Core::new(1.0, profile, 1.0, jet).after(1.0, 1.0, growth)
    }

    #[test]
    fn undiffused_constants_are_the_published_ones() {
        let hat = Radial::Table(vec![[0.0, 1.0], [3f64.sqrt(), 0.0]]);
        for (profile, cv) in
            [(Radial::Gaussian, 0.442_034), (top_hat(), 0.75), (hat, 0.467_361), (Radial::Algebraic, 0.0)]
        {
            let state = unit(profile, &Radial::Gaussian, 0.0);
            assert!((state.cv - cv).abs() < 1e-6 && state.cw == -2.0, "{state:?}");
        }
        assert!((unit(top_hat(), &top_hat(), 0.0).cw + 4.0).abs() < 1e-12);
    }

    /// Cv and Cw from the Hankel transform f, which diffusion multiplies by exp(-growth q²/4).
    fn by_heat_kernel(transform: impl Fn(f64) -> f64, growth: f64) -> [f64; 2] {
        let (mut cv, mut cw) = (GAUSSIAN_CV, 0.0);
        for (q, dq) in (-12_000..5_000).map(|n| libm::exp(f64::from(n) * 1e-3)).map(|q| (q, q * 1e-3)) {
            let power = transform(q).powi(2) * libm::exp(-0.5 * growth * q * q);
            cv += (power - libm::exp(-0.5 * (1.0 + growth) * q * q)) * dq / q;
            cw -= 2.0 * power * q * dq;
        }
        [cv, cw]
    }

    #[test]
    fn the_series_follows_the_heat_equation() {
        let wide = Radial::Table(vec![[0.0, 1.0], [4.0, 1.0]]);
        for (profile, reach, growth) in
            [(top_hat(), 1.0, 0.05), (top_hat(), 1.0, 0.5), (top_hat(), 1.0, 20.0), (wide, 4.0, 0.5)]
        {
            let [cv, cw] = by_heat_kernel(|q| 2.0 * libm::j1(q * reach) / (q * reach), growth);
            let state = unit(profile.clone(), &profile, growth);
            assert!(
                (state.cv - cv).abs() < 1e-6 && (state.cw - cw).abs() < 1e-4,
                "{state:?} against {cv}, {cw}"
            );
        }
    }

    #[test]
    fn the_algebraic_mixture_follows_the_heat_equation() {
        // q K₁(q), by its integral.
        let transform = |q: f64| {
            (0..400)
                .map(|n| (0.05 * (f64::from(n) + 0.5)).cosh())
                .map(|c| 0.05 * q * c * (-q * c).exp())
                .sum()
        };
        let [cv, _] = by_heat_kernel(transform, 2.0);
        assert!((unit(Radial::Algebraic, &Radial::Gaussian, 2.0).cv - cv).abs() < 1e-4);
    }

    #[test]
    fn stretching_keeps_the_volume_and_weakens_the_jet() {
        let core = Core::new(0.1, top_hat(), 0.02, &top_hat());
        let (before, after) = (core.after(2.0, 1.0, 0.0), core.after(2.0, 4.0, 0.0));
        assert!(
            (after.radius - 0.05).abs() < 1e-15
                && after.cv == before.cv
                && (after.cw * 64.0 - before.cw).abs() < 1e-15
        );
    }
}
