//! The dispersion of bending waves on a vortex: the slow m = 1 Kelvin mode of its own profile.
//!
//! A wave of wavenumber k turns against the swirl at the rate Γ k² D / 4π. For long waves D is the logarithmic law
//! (Margerit 2002 eq D5). That law falls through zero near ka = 1, where a real core's rate goes on rising.

use std::sync::{LazyLock, OnceLock};

use glam::DVec2;

use crate::numerics::{
    filament::{
        curve::lagrange_weights,
        vortex_core::{Core, CoreState, Radial, table_integral},
    },
    stepping::runge_kutta::RK4,
};

/// A table has this many entries, at equal steps of ln kδ, where δ is the cut-off length. They end near ka = 7.
const ENTRIES: usize = 21;
const FIRST: f64 = -5.4;
const STEP: f64 = 0.35;

/// The number of tables that span a profile's diffusion into a Gaussian.
const AGES: usize = 8;

/// exp(1 - 2γ).
const LONG_WAVE_CONSTANT: f64 = 0.856_902_333_773_754;

/// The ratio of D to its [`estimate`], which tends to 1 for long waves and to a constant for short ones.
type Table = [f64; ENTRIES];

/// The tables of one profile. Each is computed when it is first needed.
#[derive(Debug, Default)]
pub(super) struct Tables([OnceLock<Table>; AGES]);

/// The dispersion relation D(k) of a core at one time.
#[derive(Clone, Copy, Debug)]
pub(crate) struct BendingLaw {
    table: Table,
    core: CoreState,
    /// Its [`CoreState::swirl_cutoff`].
    cutoff: f64,
}

/// An estimate of D, given kδ, that is within 30% for the usual profiles. It tends to the logarithmic law for long
/// waves, and is always positive.
pub(crate) fn estimate(scaled: f64) -> f64 {
    0.5 * libm::log1p(LONG_WAVE_CONSTANT / (scaled * scaled))
}

impl BendingLaw {
    /// The dispersion relation of a `core` that has diffused and stretched to `state`.
    pub fn new(core: &Core, state: CoreState) -> Self {
        static GAUSSIAN: LazyLock<Table> =
            LazyLock::new(|| tabulate(&Core::new(1.0, Radial::Gaussian, 0.0, &Radial::Gaussian), 0.0));
        if core.profile == Radial::Gaussian {
            return Self { table: *GAUSSIAN, core: state, cutoff: state.swirl_cutoff() };
        }
        // The tables are at equal steps of the ratio of the diffusion length to the whole core's size.
        let area = (core.after(1.0, 1.0, 0.0).swirl_cutoff() / core.radius).powi(2);
        let place = AGES as f64 * (state.growth / (state.growth + area)).sqrt();
        let at = |age: usize| {
            let part = (age as f64 / AGES as f64).powi(2);
            core.dispersion.0.get(age).map_or_else(
                || &*GAUSSIAN,
                |table| table.get_or_init(|| tabulate(core, area * part / (1.0 - part))),
            )
        };
        let (younger, older) = (at(place as usize), at(place.ceil() as usize));
        let table = std::array::from_fn(|n| younger[n] + place.fract() * (older[n] - younger[n]));
        Self { table, core: state, cutoff: state.swirl_cutoff() }
    }

    /// The value D(k). An axial flow adds its long-wave term Cw, which fades out for waves as short as the core is
    /// thick.
    pub fn at(&self, k: f64) -> f64 {
        let scaled = k * self.cutoff;
        let place = ((libm::log(scaled) - FIRST) / STEP).clamp(0.0, ENTRIES as f64);
        let entry = |n: usize| self.table[(place as usize + n).saturating_sub(3).min(ENTRIES - 1)];
        let ratio: f64 = lagrange_weights(place.fract()).iter().enumerate().map(|(n, w)| w * entry(n)).sum();
        ratio * estimate(scaled) + self.core.cw / (1.0 + (k * self.core.radius).powi(2))
    }
}

/// The table of a core once diffusion has added `growth` to its radius².
fn tabulate(core: &Core, growth: f64) -> Table {
    let (profile, state) =
        (core.profile.diffused(growth), core.after(1.0, 1.0, growth * core.radius.powi(2)));
    let cutoff = state.swirl_cutoff() / state.radius;
    // The grid has a node at r = 1, where a Rankine core's swirl has its corner.
    let first = (libm::log(0.02 * cutoff.min(1.0)) / RADIAL_STEP).floor() * RADIAL_STEP;
    let outer = |k: f64| 3.0 * cutoff + 9.0 / k;
    let swirl: Vec<_> = (0..2000)
        .map(|n| libm::exp(first + 0.5 * RADIAL_STEP * f64::from(n)))
        .take_while(|&r| r < outer(libm::exp(FIRST) / cutoff))
        .map(|r| [r, angular_velocity(&profile, r).max(0.0)])
        .collect();
    std::array::from_fn(|n| {
        let scaled = libm::exp(FIRST + STEP * n as f64);
        let k = scaled / cutoff;
        let swirl = &swirl[..swirl.partition_point(|&[r, _]| r < outer(k))];
        let (mut low, mut high) = (0.1, 10.0);
        for _ in 0..24 {
            let ratio = f64::sqrt(low * high);
            let rate = 0.5 * k * k * ratio * estimate(scaled);
            *(if changes_sign(swirl, k, rate) { &mut low } else { &mut high }) = ratio;
        }
        low
    })
}

/// The angular velocity of the fluid at r core radii, in units of Γ/2πa².
fn angular_velocity(profile: &Radial, r: f64) -> f64 {
    let circulation = match profile {
        Radial::Gaussian => -libm::expm1(-r * r),
        Radial::Algebraic => r * r / (1.0 + r * r),
        Radial::Table(rows) => table_integral(rows, r) / table_integral(rows, f64::INFINITY),
    };
    circulation / (r * r)
}

/// The step in ln r of the integration from the axis outwards.
const RADIAL_STEP: f64 = 0.04;

/// Whether the radial displacement ξ of a wave that turns at `rate` changes sign, going out from the axis. It does if
/// the bending mode turns faster than that. `swirl` holds r and Ω(r) at half steps.
///
/// These are the linearised Euler equations for m = 1, with σ = Ω + rate. The second unknown, r(p + r(Ω² - rate²)ξ),
/// is zero for a vortex that is only shifted, so long waves lose no digits and Ω needs no derivative.
fn changes_sign(swirl: &[[f64; 2]], k: f64, rate: f64) -> bool {
    let slope = |[r, omega]: [f64; 2], state: DVec2| {
        let (kr, inverse, slip) = ((k * r).powi(2), 1.0 / (r * (omega + rate)), r * (omega - rate));
        DVec2::new(
            ((1.0 + kr) * inverse * state.y - kr * slip * state.x) * inverse,
            kr * slip * (inverse * state.y - slip * state.x),
        )
    };
    let mut state = DVec2::X;
    swirl.windows(3).step_by(2).any(|points| {
        let (start, mut register) = (state, DVec2::ZERO);
        for (stage, point) in RK4.stages(0.0, RADIAL_STEP).zip([0, 1, 1, 2]) {
            state = start + stage.advance(&mut register, slope(points[point], state));
        }
        state.x < 0.0
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::EULER_GAMMA;

    /// A wave's angular frequency against ka, in units of Γ/2πa². The radius a is that after diffusion has added
    /// `growth` to its square.
    fn rotation(profile: Radial, growth: f64) -> impl Fn(f64) -> f64 {
        let core = Core::new(1.0, profile, 0.0, &Radial::Gaussian);
        let state = core.after(1.0, 1.0, growth);
        let law = BendingLaw::new(&core, state);
        move |ka| 0.5 * ka * ka * law.at(ka / state.radius)
    }

    fn rankine() -> Radial {
        Radial::Table(vec![[0.0, 1.0], [1.0, 1.0]])
    }

    /// 2ka/√(β² + k²a²) - 1, where β is the first root of Kelvin's relation.
    fn kelvin(ka: f64) -> f64 {
        let bessel_k = |order: f64| {
            let points = (0..400).map(|n| 0.05 * (f64::from(n) + 0.5));
            points.map(|t| (-ka * t.cosh()).exp() * (order * t).cosh()).sum::<f64>()
        };
        let outside = -(ka * bessel_k(0.0) / bessel_k(1.0) + 1.0) / (ka * ka);
        let residual = |beta: f64| {
            (libm::j0(beta) / libm::j1(beta) - 1.0 / beta) / beta
                + outside
                + beta.hypot(ka) / (ka * beta * beta)
        };
        // The root lies below the first zero of J₁.
        let (mut low, mut high) = (0.0, 3.831_705_970_207_512);
        for _ in 0..70 {
            let middle = 0.5 * (low + high);
            *(if residual(middle) > 0.0 { &mut low } else { &mut high }) = middle;
        }
        2.0 * ka / low.hypot(ka) - 1.0
    }

    #[test]
    fn a_rankine_core_follows_kelvins_relation() {
        let rotation = rotation(rankine(), 0.0);
        for ka in [0.01, 0.1, 0.52, 1.05, 1.5, 3.0] {
            assert!((rotation(ka) / kelvin(ka) - 1.0).abs() < 1e-4, "{ka}: {}, {}", rotation(ka), kelvin(ka));
        }
    }

    #[test]
    fn long_waves_follow_the_logarithmic_law() {
        let hat = Radial::Table(vec![[0.0, 1.0], [3f64.sqrt(), 0.0]]);
        for (profile, cv) in [(Radial::Gaussian, 0.442_034), (hat, 0.467_361), (Radial::Algebraic, 0.0)] {
            let rotation = rotation(profile, 0.0);
            for ka in [1e-6, 0.01] {
                let law = 0.5 * ka * ka * (f64::ln(2.0 / ka) - EULER_GAMMA - 0.5 + cv);
                // The law leaves out terms of order (ka ln ka)², which the algebraic core's long tail makes the largest.
                let allowed = (ka * ka.ln()).powi(2).max(1e-3);
                assert!((rotation(ka) / law - 1.0).abs() < allowed, "{cv}, {ka}: {}", rotation(ka) / law);
            }
        }
    }

    #[test]
    fn a_diffusing_core_has_the_waves_of_the_profile_that_it_has_come_to() {
        for growth in [0.01, 0.2, 1.0, 50.0] {
            let (aged, fresh) = (rotation(rankine(), growth), rotation(rankine().diffused(growth), 0.0));
            for ka in [0.3, 1.5] {
                assert!(
                    (aged(ka) / fresh(ka) - 1.0).abs() < 5e-3,
                    "{growth}, {ka}: {}",
                    aged(ka) / fresh(ka)
                );
            }
        }
    }
}
