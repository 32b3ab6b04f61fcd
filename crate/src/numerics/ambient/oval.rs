//! A model of a vortex pair in stratified air.
//!
//! The pair carries an oval of air down with it, which becomes lighter than its surroundings. That buoyancy makes a
//! vortex sheet round the oval. The sheet lifts the whole oval at a uniform speed, and leaves the cores as they are.

use std::{
    f64::consts::TAU,
    ops::{Add, Mul},
};

use glam::{DVec2, DVec3};
use serde::{Deserialize, Serialize};

/// The half-width and the half-height of the oval round two point vortices, over their spacing.
const SEMI_AXES: DVec2 = DVec2::new(1.045, 0.865);

/// The acceleration of an elliptic cylinder of these proportions, with its added mass, over its buoyancy.
///
/// So the pair oscillates at 0.67 N, and sinks by at most 1.49 times its first speed over N, as in the fit of Schumann
/// (Geosci. Model Dev. 5, 2012).
pub(crate) const STIFFNESS: f64 = SEMI_AXES.y / (SEMI_AXES.x + SEMI_AXES.y);

/// Γ(5/4), the area under exp(-ρ⁸) over that of the unit disc.
const SMOOTHED_AREA: f64 = 0.906_402_477;

/// The radius ρ beyond which exp(-ρ⁸) is negligible.
const REACH: f64 = 1.45;

/// What has become of the air round a wake since the wake was made, or the rate of change of that.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Air {
    /// The time since then.
    pub age: f64,
    /// How far the wind has carried the ambient eddies.
    pub drift: [f64; 3],
    /// How far the oval has sunk through the air.
    pub descent: f64,
    /// The upward speed that its buoyancy has given it.
    pub rise: f64,
}

impl Air {
    pub fn to_array(self) -> [f64; 6] {
        let Self { age, drift: [x, y, z], descent, rise } = self;
        [age, x, y, z, descent, rise]
    }

    pub fn from_array([age, x, y, z, descent, rise]: [f64; 6]) -> Self {
        Self { age, drift: [x, y, z], descent, rise }
    }

    /// Where a point lies among the ambient eddies.
    pub fn among_eddies(&self, point: DVec3) -> DVec3 {
        point - DVec3::from(self.drift)
    }
}

impl Add for Air {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self::from_array(std::array::from_fn(|n| self.to_array()[n] + other.to_array()[n]))
    }
}

impl Mul<f64> for Air {
    type Output = Self;

    fn mul(self, factor: f64) -> Self {
        Self::from_array(self.to_array().map(|value| value * factor))
    }
}

/// The air that a pair carries, in the cross-section of its wake.
#[derive(Clone, Copy)]
pub(crate) struct Oval {
    pub centre: DVec2,
    /// The spacing of the pair that has the wake's impulse, and the circulation of each of its sides.
    pub spacing: f64,
    /// The pair's own downward speed.
    pub speed: f64,
}

impl Oval {
    /// The oval of vortices with these positions and circulations, if they have no marked net circulation.
    pub fn of(vortices: &[(DVec2, f64)]) -> Option<Self> {
        let strength: f64 = vortices.iter().map(|(_, circulation)| circulation.abs()).sum();
        let centre =
            vortices.iter().map(|&(position, circulation)| position * circulation.abs()).sum::<DVec2>()
                / strength;
        let moment: DVec2 =
            vortices.iter().map(|&(position, circulation)| (position - centre) * circulation).sum();
        let side = |sign: f64| -> f64 {
            let own = vortices.iter().filter(|(position, _)| sign * (position - centre).dot(moment) > 0.0);
            own.map(|(_, circulation)| sign * circulation).sum()
        };
        let circulation = side(1.0).midpoint(side(-1.0));
        let spacing = moment.length() / circulation;
        ((side(1.0) - side(-1.0)).abs() < 0.1 * circulation).then(|| Self {
            centre,
            spacing,
            speed: moment.x / (TAU * spacing * spacing),
        })
    }

    /// The radius of the circle that has its area.
    pub fn radius(&self) -> f64 {
        self.spacing * SEMI_AXES.element_product().sqrt()
    }

    fn semi_axes(&self) -> DVec2 {
        SEMI_AXES * self.spacing / SMOOTHED_AREA.sqrt()
    }

    /// The ends of the box round it, across and up.
    pub fn bounds(&self) -> [[f64; 2]; 2] {
        [0, 1].map(|a| [-REACH, REACH].map(|end| self.centre[a] + end * self.semi_axes()[a]))
    }

    /// A smooth function that is 1 inside the oval and 0 outside, and its derivative across the wake.
    pub fn interior(&self, point: DVec2) -> [f64; 2] {
        let offset = (point - self.centre) / self.semi_axes();
        let square = offset.length_squared();
        let inside = if square < REACH * REACH { libm::exp(-square.powi(4)) } else { 0.0 };
        [inside, -8.0 * square.powi(3) * offset.x / self.semi_axes().x * inside]
    }
}
