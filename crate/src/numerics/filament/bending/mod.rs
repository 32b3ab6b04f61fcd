//! The linear theory of bending waves on parallel vortices (Crow 1970; Margerit 2002 section III).
//!
//! Each vortex is displaced by d cos kx. It turns under its own induction, is strained by the others, and feels
//! their displacements, so that the displacements obey d' = M d. M is constant if the vortices are steady, and
//! periodic if they orbit.

mod induction;
mod modes;
mod orbit;

use std::f64::consts::PI;

use glam::{DMat2, DVec2};
use ndarray::Array2;

pub use self::modes::Symmetry;
pub(crate) use self::modes::{Analysis, Wave};
use crate::numerics::{
    EULER_GAMMA,
    filament::dispersion::BendingLaw,
    summation::{Kernel, Smoothing},
};

/// A straight vortex along x.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Line {
    /// The position (y, z).
    pub position: DVec2,
    pub circulation: f64,
    /// The core's cut-off length, as in [`crate::numerics::filament::vortex_core::CoreState::cutoff`].
    pub cutoff: f64,
    /// The core's own dispersion relation. Without it, waves follow the logarithmic law.
    pub law: Option<BendingLaw>,
}

#[derive(Clone, Debug)]
pub(crate) struct Wake {
    pub lines: Vec<Line>,
    /// The smoothing within and between regularised filaments. Slender filaments have none.
    pub smoothing: Option<Smoothing>,
    /// The height of a slip ground.
    pub ground: Option<f64>,
}

/// A vortex or its image, as another sees it.
struct Neighbour {
    index: usize,
    offset: DVec2,
    circulation: f64,
    /// The map from the vortex's displacement to this neighbour's, which reflects it for an image.
    mirror: DMat2,
}

/// The limit on steps times pairs of vortices. It takes about a second, and four vortices never reach it.
const MAX_WORK: usize = 200_000;

/// A quarter turn, from +y to +z.
const QUARTER_TURN: DMat2 = DMat2::from_cols(DVec2::Y, DVec2::NEG_X);

impl Wake {
    fn positions(&self) -> Vec<DVec2> {
        self.lines.iter().map(|line| line.position).collect()
    }

    fn neighbours<'a>(&'a self, positions: &'a [DVec2], of: usize) -> impl Iterator<Item = Neighbour> + 'a {
        self.lines.iter().zip(positions).enumerate().flat_map(move |(index, (line, &at))| {
            let real = Neighbour {
                index,
                offset: positions[of] - at,
                circulation: line.circulation,
                mirror: DMat2::IDENTITY,
            };
            let image = self.ground.map(|ground| Neighbour {
                index,
                offset: positions[of] - DVec2::new(at.x, 2.0 * ground - at.y),
                circulation: -line.circulation,
                mirror: DMat2::from_diagonal(DVec2::new(1.0, -1.0)),
            });
            (index != of).then_some(real).into_iter().chain(image)
        })
    }

    fn kernel(&self, p: usize, q: usize) -> Kernel {
        self.smoothing.map_or(Kernel::SINGULAR, |smoothing| {
            Kernel::between(smoothing, [p, q].map(|n| smoothing.size(self.lines[n].cutoff)))
        })
    }

    /// The velocities of the straight vortices.
    fn velocities(&self, positions: &[DVec2]) -> Vec<DVec2> {
        let induced = |p: usize, other: Neighbour| {
            other.offset.perp()
                * (other.circulation / (4.0 * PI)
                    * induction::straight(self.kernel(p, other.index), other.offset.length_squared())[0])
        };
        (0..positions.len())
            .map(|p| self.neighbours(positions, p).map(|other| induced(p, other)).sum())
            .collect()
    }

    /// The rate at which a wave on each vortex alone turns, against the vortex's own sense.
    fn rotations(&self, k: f64) -> Vec<f64> {
        let rotation = |(p, line): (usize, &Line)| match (self.smoothing, &line.law) {
            (Some(_), _) => {
                let kernel = self.kernel(p, p);
                let [wavy, _, slope] = induction::wavy(kernel, 0.0, k);
                line.circulation / (4.0 * PI) * (wavy + slope - induction::straight(kernel, 0.0)[0])
            }
            (None, Some(law)) => line.circulation * k * k / (4.0 * PI) * law.at(k),
            // Margerit 2002 eq D5.
            (None, None) => {
                line.circulation * k * k / (4.0 * PI) * (0.5 - EULER_GAMMA - libm::log(k * line.cutoff))
            }
        };
        self.lines.iter().enumerate().map(rotation).collect()
    }

    /// The matrix M. Its unknowns are the y and z displacements of each vortex in turn.
    fn matrix(&self, positions: &[DVec2], k: f64, rotations: &[f64]) -> Array2<f64> {
        let mut matrix = Array2::zeros([2 * positions.len(); 2]);
        let mut add = |p: usize, q: usize, block: DMat2| {
            (0..4).for_each(|n| matrix[[2 * p + n % 2, 2 * q + n / 2]] += block.col(n / 2)[n % 2]);
        };
        for (p, rotation) in rotations.iter().enumerate() {
            add(p, p, QUARTER_TURN * -rotation);
            for other in self.neighbours(positions, p) {
                let (kernel, squared) = (self.kernel(p, other.index), other.offset.length_squared());
                let (along, strength) = (other.offset.normalize(), other.circulation / (4.0 * PI));
                let shear = DMat2::from_cols(along.perp() * along.x, along.perp() * along.y);
                let ([straight, straight_slope], [wavy, wavy_slope, tilt]) =
                    (induction::straight(kernel, squared), induction::wavy(kernel, squared, k));
                add(p, p, (QUARTER_TURN * straight + shear * straight_slope) * strength);
                add(
                    p,
                    other.index,
                    (QUARTER_TURN * (wavy + tilt) + shear * wavy_slope) * other.mirror * -strength,
                );
            }
        }
        matrix
    }

    /// The size of each displacement at equally spaced times from 0 to `end`, for any motion of the vortices. It stops
    /// early once a displacement passes `limit`, or after [`MAX_WORK`].
    pub fn amplitudes(
        &self,
        k: f64,
        displacements: &[DVec2],
        end: f64,
        intervals: usize,
        limit: f64,
    ) -> Vec<Vec<f64>> {
        let (rotations, mut positions) = (self.rotations(k), self.positions());
        let mut state = ndarray::Array1::from_iter(displacements.iter().flat_map(|d| d.to_array()));
        let sizes = |state: &ndarray::Array1<f64>| {
            (0..displacements.len()).map(|p| state[2 * p].hypot(state[2 * p + 1])).collect::<Vec<_>>()
        };
        let (mut history, mut work) = (vec![sizes(&state)], 0);
        while history.len() <= intervals
            && work < MAX_WORK
            && history[history.len() - 1].iter().all(|&size| size < limit)
        {
            let parts = (end / intervals as f64 / self.orbit_step(&positions)).ceil().clamp(1.0, 50.0);
            let dt = end / intervals as f64 / parts;
            for _ in 0..parts as usize {
                let middle = self.moved(&positions, 0.5 * dt);
                state = modes::exponential(self.matrix(&middle, k, &rotations) * dt).dot(&state);
                positions = self.moved(&middle, 0.5 * dt);
            }
            history.push(sizes(&state));
            work += parts as usize * self.lines.len().pow(2);
        }
        history
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Winckelmans 2005, after eq 20.
    #[test]
    fn each_kernel_has_its_published_dispersion() {
        let rotation = |smoothing: Smoothing, k: f64| {
            let line = Line {
                position: DVec2::ZERO,
                circulation: 4.0 * PI,
                cutoff: 1.0 / smoothing.size(1.0),
                law: None,
            };
            Wake { lines: vec![line], smoothing: Some(smoothing), ground: None }.rotations(k)[0]
        };
        for (smoothing, constant) in
            [(Smoothing::LowOrder, 1.0), (Smoothing::HighOrder, 0.5), (Smoothing::Gaussian, 1.057_97)]
        {
            let measured = -rotation(smoothing, 1e-3) / 1e-6 - libm::log(5e-4) - EULER_GAMMA + 0.5;
            assert!((measured - constant).abs() < 1e-4, "{smoothing:?}: {measured}");
        }
        assert!(rotation(Smoothing::LowOrder, 1.114) > 0.0 && rotation(Smoothing::LowOrder, 1.115) < 0.0);
    }
}
