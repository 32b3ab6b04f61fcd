//! A round vortex.

use serde::Deserialize;

use super::{Bounds, Canvas, GAUSSIAN_REACH, Shape, widened};
use crate::error::{Fault, positive};

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Vortex {
    pub position: [f64; 2],
    pub circulation: f64,
    pub core: Core,
}

#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Core {
    #[serde(default)]
    pub profile: CoreProfile,
    pub radius: f64,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum CoreProfile {
    #[default]
    Gaussian,
    Rankine,
    WitchHat,
    Algebraic,
}

impl CoreProfile {
    /// Where the profile ends, in core radii. The algebraic tail beyond holds 0.06% of the circulation.
    fn reach(self) -> f64 {
        match self {
            Self::Gaussian => GAUSSIAN_REACH,
            Self::Rankine => 1.0,
            Self::WitchHat => 3f64.sqrt(),
            Self::Algebraic => 40.0,
        }
    }

    /// The vorticity `r` core radii out, relative to the centre's.
    fn at(self, r: f64) -> f64 {
        match self {
            _ if r > self.reach() => 0.0,
            Self::Gaussian => libm::exp(-r * r),
            Self::Rankine => 1.0,
            Self::WitchHat => 1.0 - r / self.reach(),
            Self::Algebraic => (1.0 + r * r).powi(-2),
        }
    }
}

impl Vortex {
    pub(super) fn shape(&self) -> Result<Self, Fault> {
        positive("core.radius", self.core.radius)?;
        Ok(self.clone())
    }

    fn relative_vorticity(&self, point: [f64; 2], spacing: [f64; 2]) -> f64 {
        let Core { profile, radius } = self.core;
        let distance = |shift: [f64; 2]| {
            let [x, y] = [0, 1].map(|a| point[a] - self.position[a] + shift[a] * spacing[a]);
            (x * x + y * y).sqrt()
        };
        if profile != CoreProfile::Rankine || (distance([0.0; 2]) - radius).abs() > spacing[0].max(spacing[1])
        {
            return profile.at(distance([0.0; 2]) / radius);
        }
        // A cell on the rim takes its covered fraction; a staircase would shift the centroid and shed filaments.
        const PARTS: u32 = 16;
        let part = |n: u32| [n % PARTS, n / PARTS].map(|k| (f64::from(k) + 0.5) / f64::from(PARTS) - 0.5);
        (0..PARTS * PARTS).map(|n| profile.at(distance(part(n)) / radius)).sum::<f64>()
            / f64::from(PARTS * PARTS)
    }
}

impl Shape for Vortex {
    fn bounds(&self, spacing: f64) -> Bounds {
        widened(self.position.map(|x| [x, x]), self.core.profile.reach() * self.core.radius + spacing)
    }

    fn default_spacing(&self) -> f64 {
        self.core.radius / 6.0
    }

    fn finest_feature(&self) -> Option<(&'static str, f64)> {
        Some(("core.radius", self.core.radius))
    }

    fn circulations(&self) -> [f64; 2] {
        [self.circulation.max(0.0), (-self.circulation).max(0.0)]
    }

    /// Scaled so that the grid carries exactly the stated circulation.
    fn paint(&self, canvas: &mut Canvas) -> Result<(), Fault> {
        let spacing = canvas.grid.axes.map(|axis| axis.spacing);
        let bounds = self.bounds(spacing[0].max(spacing[1]));
        let sum: f64 = canvas.nodes(bounds).map(|(_, point)| self.relative_vorticity(point, spacing)).sum();
        let peak = self.circulation / (sum * canvas.grid.cell_volume());
        canvas
            .nodes(bounds)
            .for_each(|(node, point)| canvas.add(node, peak * self.relative_vorticity(point, spacing)));
        Ok(())
    }
}
