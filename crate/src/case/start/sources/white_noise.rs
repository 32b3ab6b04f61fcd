//! White noise in the vorticity (Chatelain 2008 section 3.3): an independent random vector at each node.
//!
//! Its spectral density is that of a grid with the spacing `size`, so its long waves are equally strong on any grid.

use super::{Bounds, Bulk, Canvas, Shape, volume_of};
use crate::{
    case::{spec::WhiteNoise, start::Context},
    error::{Fault, positive, require},
    numerics::arithmetic::random::uniform,
};

/// The mean square velocity of noise with unit variance on a grid of unit spacing. Two of its three components induce
/// a flow, so it is 2/(2π)³ times the integral of 1/k² over the cube of side 2π, which is 15.348 π.
const SQUARED_VELOCITY: f64 = 0.38878;

pub(super) struct RandomNodes {
    /// The variance of a component at a node, times the volume of a cell.
    density: f64,
    size: f64,
    seed: u64,
    region: Bounds<3>,
}

impl WhiteNoise {
    pub(super) fn shape(&self, context: &Context<'_>) -> Result<RandomNodes, Fault> {
        require(
            context.spec.domain.axes().iter().all(|axis| axis.periodic),
            "kind",
            || "fills a box that is periodic along every axis; along an open one, use `noise`",
        )?;
        require(self.rms_velocity >= 0.0, "rms_velocity", || "must not be negative")?;
        let size = self.size.or(context.spec.solver.spacing);
        let size =
            size.ok_or_else(|| Fault::new("size", "is needed unless the case gives solver.spacing"))?;
        positive("size", size)?;
        let (density, region) =
            (self.rms_velocity.powi(2) * size / SQUARED_VELOCITY, context.region([&None; 2], true)?);
        Ok(RandomNodes { density, size, seed: self.seed, region })
    }
}

impl Shape<3> for RandomNodes {
    fn bounds(&self, _: f64) -> Bounds<3> {
        self.region
    }

    fn bulk(&self, _: f64) -> Bulk {
        let peak = 3.0 * (self.density / self.size.powi(3)).sqrt();
        Bulk { peak, volume: volume_of(self.region), width: f64::INFINITY }
    }

    fn default_spacing(&self) -> f64 {
        self.size
    }

    fn paint(&self, canvas: &mut Canvas<3>) -> Result<(), Fault> {
        let (grid, len) = (canvas.grid, canvas.grid.axes[0].len);
        let draws = |n: usize| {
            let [i, j, k] = grid.lattice_node(grid.row_start(n / len)).map(|node| node as u64);
            [0, 1, 2].map(|c| uniform(self.seed, &[i.wrapping_add((n % len) as u64), j, k, c]))
        };
        let nodes = canvas.values.as_chunks_mut::<3>().0;
        let add = |[x, y, z, count]: [f64; 4], [a, b, c]: [f64; 3]| [x + a, y + b, z + c, count + 1.0];
        // A periodic box cannot hold a net vorticity.
        let [sums @ .., count] = canvas.ranks.sum((0..nodes.len()).map(draws).fold([0.0; 4], add));
        // A uniform number has a variance of 1/12.
        let scale = (12.0 * self.density / grid.cell_volume()).sqrt();
        for (n, node) in nodes.iter_mut().enumerate() {
            for ((omega, draw), sum) in node.iter_mut().zip(draws(n)).zip(sums) {
                *omega += scale * (draw - sum / count);
            }
        }
        Ok(())
    }
}
