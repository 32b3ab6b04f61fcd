//! The lattice that particles are redistributed on (Winckelmans 2005 section 5).

mod nodes;

use glam::{DVec3, I64Vec3};
use serde::{Deserialize, Serialize};

pub(crate) use self::nodes::{Nodes, Thinning};

use crate::numerics::{
    grid::kernel::{Kernel, M4, M6, MAX_WIDTH},
    summation::Particle,
};

/// The number of nodes in a block of [`Nodes`].
const BLOCK_NODES: usize = 64;

/// How a particle's strength is shared among the nodes round it.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Remeshing {
    Lambda0,
    Lambda1,
    Lambda2,
    Lambda3,
    M4,
    M6,
}

impl Remeshing {
    /// The nodes that a particle reaches along one axis, with their weights. `place` is its coordinate in cells.
    ///
    /// Λ₀ to Λ₃ (eq 34 and 35) are Lagrange polynomials on the nearest one to four nodes. Choosing the nodes by
    /// rounding makes the weights add up to 1 even midway between two.
    fn stencil(self, place: f64) -> impl Iterator<Item = (i64, f64)> {
        let width = [1, 2, 3, 4, M4::WIDTH, M6::WIDTH][self as usize];
        let first = (place + 1.0 - 0.5 * width as f64).floor();
        let piece = |powers: &[[f64; 8]], k: usize| {
            let fraction = place - first - (width / 2 - 1) as f64;
            powers.iter().fold(0.0, |sum, power| sum * fraction + power[k])
        };
        let factor = |k: usize, other: usize| (place - first - other as f64) / (k as f64 - other as f64);
        let weights: [f64; MAX_WIDTH] = std::array::from_fn(|k| match self {
            Self::M4 => piece(M4::POLYNOMIALS, k),
            Self::M6 => piece(M6::POLYNOMIALS, k),
            _ => (0..width).filter(|&other| other != k).map(|other| factor(k, other)).product(),
        });
        (first as i64..).zip(weights).take(width).filter(|&(_, weight)| weight != 0.0)
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Lattice {
    pub dimensions: usize,
    /// The position of a node. On a stretched lattice, the spacing is least there.
    pub origin: DVec3,
    pub spacing: f64,
    /// The number of nodes in a period along x.
    pub period: Option<i64>,
    /// The length L of a stretched lattice. Along each open axis, the spacing grows as √(1 + d²/L²) with the distance d
    /// from the origin.
    pub stretch: Option<f64>,
    /// The ratio of a particle's core size σ to the spacing.
    pub overlap: f64,
}

impl Lattice {
    /// The length of the period.
    pub fn length(&self) -> Option<f64> {
        self.period.map(|nodes| nodes as f64 * self.spacing)
    }

    fn stretch_along(&self, axis: usize) -> Option<f64> {
        self.stretch.filter(|_| axis > 0 || self.period.is_none())
    }

    /// A point's coordinate along an axis, in cells.
    fn place(&self, point: DVec3, axis: usize) -> f64 {
        let distance = point[axis] - self.origin[axis];
        let place =
            self.stretch_along(axis).map_or(distance, |length| length * libm::asinh(distance / length))
                / self.spacing;
        // A particle that has not left its node stays on it, despite rounding.
        if (place - place.round()).abs() < 1e-13 * (1.0 + place.abs()) { place.round() } else { place }
            .clamp(-1e15, 1e15)
    }

    fn position(&self, node: I64Vec3) -> DVec3 {
        let distance = |axis: usize| {
            let even = node[axis] as f64 * self.spacing;
            self.stretch_along(axis).map_or(even, |length| length * libm::sinh(even / length))
        };
        self.origin + DVec3::from([0, 1, 2].map(distance))
    }

    /// The particle that the lattice would put at a point.
    pub fn particle(&self, position: DVec3, strength: DVec3) -> Particle {
        let side = |axis: usize| {
            let ratio =
                self.stretch_along(axis).map_or(0.0, |length| (position[axis] - self.origin[axis]) / length);
            self.spacing * (1.0 + ratio * ratio).sqrt()
        };
        let sides = (0..self.dimensions).map(side);
        Particle {
            position,
            strength,
            core: self.overlap * sides.clone().fold(0.0, f64::max),
            volume: sides.product(),
        }
    }

    fn wrapped(&self, axis: usize, node: i64) -> i64 {
        self.period.filter(|_| axis == 0).map_or(node, |period| node.rem_euclid(period))
    }

    /// The base-2 logarithm of the number of nodes along a side of a block.
    fn block_bits(&self) -> u32 {
        BLOCK_NODES.ilog2() / self.dimensions as u32
    }
}

#[cfg(all(test, not(target_arch = "wasm32")))]
mod tests;
