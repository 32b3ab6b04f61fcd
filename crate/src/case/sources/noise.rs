//! Seeded random eddies.
//!
//! The stream function is a lattice of Gaussians of random height. So the noise is smooth, has no net
//! circulation, and is the same flow on any grid that resolves it.

use serde::Deserialize;

use super::{Bounds, Canvas, Context, GAUSSIAN_REACH, Shape, canvas::Profile, longest_side, widened};
use crate::{
    error::{Fault, positive, require},
    numerics::random::uniform,
};

/// The size of an eddy, in cells, when only one of the two is given.
const CELLS_PER_EDDY: f64 = 3.0;

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Noise {
    rms_velocity: f64,
    size: Option<f64>,
    #[serde(default)]
    seed: u64,
    min: Option<[f64; 2]>,
    max: Option<[f64; 2]>,
}

pub(super) struct Eddies {
    rms_velocity: f64,
    size: f64,
    seed: u64,
    region: Bounds,
}

impl Noise {
    pub(super) fn shape(&self, context: &Context<'_>) -> Result<Eddies, Fault> {
        require(self.rms_velocity >= 0.0, "rms_velocity", || "must not be negative")?;
        let region = context.region(self.min, self.max)?;
        let by_grid = context.spec.solver.spacing.map(|spacing| CELLS_PER_EDDY * spacing);
        let size = self.size.or(by_grid).unwrap_or(longest_side(region) / 32.0);
        positive("size", size)?;
        Ok(Eddies { rms_velocity: self.rms_velocity, size, seed: self.seed, region })
    }
}

impl Shape for Eddies {
    fn bounds(&self, _: f64) -> Bounds {
        widened(self.region, GAUSSIAN_REACH * self.size)
    }

    fn default_spacing(&self) -> f64 {
        self.size / CELLS_PER_EDDY
    }

    fn finest_feature(&self) -> Option<(&'static str, f64)> {
        Some(("size", self.size))
    }

    fn paint(&self, canvas: &mut Canvas) -> Result<(), Fault> {
        let grid = canvas.grid;
        // For each eddy along an axis, its Gaussian and minus its second derivative.
        let [columns, rows] = [0, 1].map(|a| {
            let [min, max] = self.region[a];
            let count = ((max - min) / self.size).round().max(1.0);
            let eddy = |n: u64| {
                let centre = min + (n as f64 + 0.5) * (max - min) / count;
                let sample = |factor: &dyn Fn(f64) -> f64| {
                    Profile::sample(&grid.axes[a], [centre; 2], self.size, |x| {
                        let squared = ((x - centre) / self.size).powi(2);
                        factor(squared) * libm::exp(-squared)
                    })
                };
                let (bell, mut curve) =
                    (sample(&|_| 1.0), sample(&|squared| (2.0 - 4.0 * squared) / self.size.powi(2)));
                // Sampling must not leave a net circulation.
                curve.add(&bell, -curve.weights.iter().sum::<f64>() / bell.weights.iter().sum::<f64>());
                (bell, curve)
            };
            (0..count as u64).map(eddy).collect::<Vec<_>>()
        });
        let (mut stream, mut vorticity) = (Canvas::new(grid), Canvas::new(grid));
        for (j, (up, up_curve)) in (0..).zip(&rows) {
            for (i, (across, across_curve)) in (0..).zip(&columns) {
                let height = uniform(self.seed, &[i, j]) - 0.5;
                stream.add_product(across, up, height);
                vorticity.add_product(across_curve, up, height);
                vorticity.add_product(across, up_curve, height);
            }
        }
        // ∫u² = ∫ψω.
        let integral = grid.cell_volume()
            * stream.values.iter().zip(&vorticity.values).map(|(psi, omega)| psi * omega).sum::<f64>();
        require(integral > 0.0, "size", || "is too large for the periodic domain to hold an eddy")?;
        let area: f64 = self.region.iter().map(|[min, max]| max - min).product();
        let scale = self.rms_velocity * (area / integral).sqrt();
        canvas.values.iter_mut().zip(vorticity.values).for_each(|(sum, omega)| *sum += scale * omega);
        Ok(())
    }
}
