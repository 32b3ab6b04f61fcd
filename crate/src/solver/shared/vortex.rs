//! Vortices that are added to a running 2-D flow.

use std::f64::consts::PI;

use crate::solver::AddVortexError;

/// A vortex is cut off at this many radii, where its vorticity is 1e-7 of the peak.
const REACH: f64 = 4.0;

/// The largest radius, in cells.
const MAX_CELLS: f64 = 200.0;

/// A vortex with a Gaussian core, for [`crate::Simulation::add_vortices`].
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Vortex {
    /// The position of the centre.
    pub position: [f64; 2],
    /// The circulation, which is positive anticlockwise.
    pub circulation: f64,
    /// The core radius. The vorticity falls as exp(-r²/radius²).
    pub radius: f64,
}

impl Vortex {
    /// A vortex with this centre, circulation and core radius.
    pub fn new(position: [f64; 2], circulation: f64, radius: f64) -> Self {
        Self { position, circulation, radius }
    }

    /// The magnitude of the vorticity at the centre.
    pub(crate) fn peak(&self) -> f64 {
        self.circulation.abs() / (PI * self.radius * self.radius)
    }

    /// The nodes that the vortex covers on a lattice through `origin`, each with its share of the circulation.
    pub(crate) fn on_lattice(
        &self,
        origin: [f64; 2],
        spacing: [f64; 2],
    ) -> Result<impl Iterator<Item = ([i64; 2], f64)> + use<>, AddVortexError> {
        let coarsest = spacing[0].max(spacing[1]);
        if !(1.0..=MAX_CELLS).contains(&(self.radius / coarsest)) {
            return Err(AddVortexError::RadiusOutOfRange { spacing: coarsest, max_cells: MAX_CELLS });
        }
        let centre = [0, 1].map(|a| (self.position[a] - origin[a]) / spacing[a]);
        if centre.iter().any(|cells| cells.abs() > 1e6) {
            return Err(AddVortexError::TooFar);
        }
        let [across, up] = [0, 1].map(|a| {
            let radius = self.radius / spacing[a];
            let nodes =
                (centre[a] - REACH * radius).ceil() as i64..=(centre[a] + REACH * radius).floor() as i64;
            nodes
                .map(|node| (node, libm::exp(-((node as f64 - centre[a]) / radius).powi(2))))
                .collect::<Vec<_>>()
        });
        let sum = |shares: &[(i64, f64)]| shares.iter().map(|share| share.1).sum::<f64>();
        let scale = self.circulation / (sum(&across) * sum(&up));
        Ok(up
            .into_iter()
            .flat_map(move |(j, b)| across.clone().into_iter().map(move |(i, a)| ([i, j], scale * a * b))))
    }
}
