//! How long a step may be, and whether the flow is still sound after it.

use fearless_simd::dispatch;

use super::{Vic, differences::LAPLACIAN_BOUND, mesh::Mesh};
use crate::{
    formats::text::rounded,
    numerics::{
        grid::Grid,
        real::{Real, level},
        runge_kutta::{RK3_DECAY_LIMIT, RK3_ROTATION_LIMIT},
    },
    solver::holding,
};

/// The part of the diffusive stability limit that a natural step uses.
const DIFFUSION_SAFETY: f64 = 0.8;

/// Integrals of a field.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Norms {
    pub circulation: f64,
    /// ½∫ψω, which is ½∫u² whenever that is finite.
    pub energy: f64,
    pub enstrophy: f64,
    pub peak: f64,
}

impl<T: Real> Mesh<T> {
    pub fn norms(&self) -> Norms {
        let row = |j| dispatch!(level(), _ => row_sums(self.grid.row(&self.vorticity, j), self.grid.row(&self.stream, j)));
        let [sum, product, square, peak] = fixed_order_sums(0, self.grid.axes[1].len, &row);
        let volume = self.grid.cell_volume();
        Norms {
            circulation: sum * volume,
            energy: 0.5 * product * volume,
            enstrophy: 0.5 * square * volume,
            peak,
        }
    }
}

/// Combines rows pairwise, in a tree that does not depend on the threads.
fn fixed_order_sums(start: usize, end: usize, row: &(impl Fn(usize) -> [f64; 4] + Sync)) -> [f64; 4] {
    let combine = |a: [f64; 4], b: [f64; 4]| [a[0] + b[0], a[1] + b[1], a[2] + b[2], a[3].max(b[3])];
    if end - start <= 32 {
        return (start..end).map(row).fold([0.0; 4], combine);
    }
    let middle = start.midpoint(end);
    let (low, high) =
        rayon::join(|| fixed_order_sums(start, middle, row), || fixed_order_sums(middle, end, row));
    combine(low, high)
}

/// Σω, Σψω, Σω² and the largest |ω|, in lanes that the compiler turns into vectors.
#[inline(always)]
fn row_sums<T: Real>(vorticity: &[T], stream: &[T]) -> [f64; 4] {
    const WIDTH: usize = 8;
    let mut sums = [[0.0; WIDTH]; 4];
    let ((omegas, omega_rest), (psis, psi_rest)) =
        (vorticity.as_chunks::<WIDTH>(), stream.as_chunks::<WIDTH>());
    let (mut last_omega, mut last_psi) = ([T::zero(); WIDTH], [T::zero(); WIDTH]);
    last_omega[..omega_rest.len()].copy_from_slice(omega_rest);
    last_psi[..psi_rest.len()].copy_from_slice(psi_rest);
    for n in 0..omegas.len() + 1 {
        let (omegas, psis) = (omegas.get(n).unwrap_or(&last_omega), psis.get(n).unwrap_or(&last_psi));
        for lane in 0..WIDTH {
            let (omega, psi) = (omegas[lane].wide(), psis[lane].wide());
            sums[0][lane] += omega;
            sums[1][lane] += omega * psi;
            sums[2][lane] += omega * omega;
            sums[3][lane] = if omega.abs() > sums[3][lane] { omega.abs() } else { sums[3][lane] };
        }
    }
    [
        sums[0].iter().sum(),
        sums[1].iter().sum(),
        sums[2].iter().sum(),
        sums[3].into_iter().fold(0.0, f64::max),
    ]
}

impl Norms {
    pub fn is_finite(&self) -> bool {
        (self.energy + self.enstrophy).is_finite()
    }

    /// -(dE/dt) / ∫ω² over a step (Chatelain 2008 figure 2).
    pub fn effective_viscosity(&self, before: &Self, dt: f64) -> f64 {
        (before.energy - self.energy) / dt / (before.enstrophy + self.enstrophy).max(f64::MIN_POSITIVE)
    }

    pub fn doubts(&self, grid: &Grid<2>, roughness: f64) -> impl Iterator<Item = &'static str> {
        let area: f64 = grid.axes.iter().map(|axis| axis.length()).product();
        let unbalanced = self.circulation.abs() > 1e-4 * (2.0 * self.enstrophy * area).sqrt();
        let doubts = [
            (self.peak == 0.0, "the vorticity is zero everywhere"),
            (
                roughness > 0.05 * self.peak,
                "the vorticity has detail as fine as the grid, which is not resolved; lower solver.spacing or raise viscosity",
            ),
            (
                unbalanced && grid.axes.iter().all(|axis| axis.periodic),
                "a doubly periodic box cannot hold a net circulation, so the mean vorticity induces no flow",
            ),
        ];
        holding(doubts)
    }
}

/// The two rates that limit the step (Chatelain 2008 eq 13 and 14). The speed of the flow is not one of them.
#[derive(Clone, Copy)]
pub(super) struct Limits {
    strain: f64,
    /// At which diffusion damps the finest ripple.
    decay: f64,
}

impl<T: Real, K> Vic<T, K> {
    pub(super) fn limits(&self) -> Limits {
        let curvature: f64 =
            self.mesh.grid.axes.iter().map(|axis| LAPLACIAN_BOUND / axis.spacing.powi(2)).sum();
        Limits { strain: self.seeds.strain, decay: self.settings.viscosity * curvature }
    }
}

impl Limits {
    pub fn natural_step(&self, strain_limit: f64) -> f64 {
        (strain_limit / self.strain).min(DIFFUSION_SAFETY * RK3_DECAY_LIMIT / self.decay)
    }

    fn blow_up(&self, cause: &str) -> String {
        format!(
            "the flow blew up: {cause}. Leave time.step out, or set it below {}",
            rounded(self.natural_step(0.2))
        )
    }

    pub fn doubts(&self, dt: f64) -> impl Iterator<Item = &'static str> + use<> {
        let strained = "the time step is long for this flow's strain, so cores will be inaccurate; lower it";
        let unstable = "time.step is past the stability limit of diffusion; lower it, or leave it out";
        [
            (dt * self.strain > 0.35).then_some(strained),
            (dt * self.decay > RK3_DECAY_LIMIT).then_some(unstable),
        ]
        .into_iter()
        .flatten()
    }

    /// Refuses a step that would throw the particles out of their vortices.
    pub fn admit(&self, dt: f64) -> Result<(), String> {
        if dt * self.strain <= RK3_ROTATION_LIMIT {
            return Ok(());
        }
        Err(self.blow_up(&format!(
            "a time step of {} is unstable at this strain, and makes particle paths cross",
            rounded(dt)
        )))
    }

    /// In two dimensions neither enstrophy nor the peak can grow, so growth is the first sign of an instability.
    pub fn review(&self, dt: f64, initial: &Norms, before: &Norms, after: &Norms) -> Result<(), String> {
        let sound = after.is_finite() && after.enstrophy <= 4.0 * initial.enstrophy;
        if dt * self.decay > RK3_DECAY_LIMIT
            && !(sound && after.enstrophy <= before.enstrophy && after.peak <= before.peak)
        {
            Err(self.blow_up(&format!(
                "a time step of {} is unstable at this viscosity and spacing",
                rounded(dt)
            )))
        } else if sound {
            Ok(())
        } else {
            Err("the flow blew up: its enstrophy has grown fourfold. Lower solver.spacing or the time step, or raise viscosity".to_owned())
        }
    }
}
