//! Seeded random eddies.
//!
//! Each component of the stream function is a lattice of Gaussians of random height. So the noise is smooth and
//! solenoidal, has no net circulation, and is the same flow on any grid that resolves it.

use super::{Bounds, Bulk, Canvas, GAUSSIAN_REACH, Shape, canvas::Profile, longest_side, volume_of, widened};
use crate::{
    case::{spec::Noise, start::Context},
    error::{Fault, positive, require},
    numerics::{
        arithmetic::random::uniform,
        grid::{Axis, Grid},
    },
};

/// The size of an eddy, in cells, when only the spacing is given.
const CELLS_PER_EDDY: f64 = 3.0;

/// The cells in an eddy's radius that give its velocity to 1%: in 2-D, and in 3-D.
const RESOLVING_CELLS: [f64; 2] = [6.0, 4.5];

pub(super) struct Eddies<const D: usize> {
    rms_velocity: f64,
    size: f64,
    seed: u64,
    region: Bounds<D>,
}

impl Noise {
    pub(super) fn shape<const D: usize>(&self, context: &Context<'_>) -> Result<Eddies<D>, Fault> {
        require(self.rms_velocity >= 0.0, "rms_velocity", || "must not be negative")?;
        let region = context.region([&self.min, &self.max], false)?;
        let by_grid = context.spec.solver.spacing.map(|spacing| CELLS_PER_EDDY * spacing);
        let size = self.size.or(by_grid).unwrap_or(longest_side(region) / if D == 2 { 32.0 } else { 16.0 });
        positive("size", size)?;
        Ok(Eddies { rms_velocity: self.rms_velocity, size, seed: self.seed, region })
    }
}

impl<const D: usize> Shape<D> for Eddies<D> {
    fn bounds(&self, _: f64) -> Bounds<D> {
        widened(self.region, GAUSSIAN_REACH * self.size)
    }

    fn bulk(&self, _: f64) -> Bulk {
        // The rms vorticity is about 2u/size, and the peak four times that.
        Bulk { peak: 8.0 * self.rms_velocity / self.size, volume: volume_of(self.region), width: self.size }
    }

    fn default_spacing(&self) -> f64 {
        self.size / RESOLVING_CELLS[D - 2]
    }

    fn finest_feature(&self) -> Option<(&'static str, f64)> {
        Some(("size", self.size))
    }

    fn paint(&self, canvas: &mut Canvas<D>) -> Result<(), Fault> {
        let grid = canvas.grid;
        let psi = StreamFunction {
            seed: self.seed,
            grid,
            gaussians: std::array::from_fn(|a| self.gaussians(&grid.axes[a], self.region[a])),
        };
        let (mut components, mut integral) = (Vec::new(), 0.0);
        for c in 0..Grid::<D>::CURL {
            // ω = ∇(∇·ψ) - ∇²ψ.
            let stream = psi.derivative(c, &[]);
            let mut omega = vec![0.0; stream.len()];
            let mut add = |sign: f64, term: Vec<f64>| {
                omega.iter_mut().zip(term).for_each(|(sum, term)| *sum += sign * term)
            };
            for a in (0..D).filter(|&a| D == 2 || a != c) {
                add(-1.0, psi.derivative(c, &[a, a]));
                if D == 3 {
                    add(1.0, psi.derivative(a, &[a, c]));
                }
            }
            // ∫u² = ∫ψ·ω.
            integral += grid.cell_volume()
                * stream.iter().zip(&omega).map(|(stream, omega)| stream * omega).sum::<f64>();
            components.push(omega);
        }
        let [integral] = canvas.ranks.sum([integral]);
        require(integral > 0.0, "size", || "is too large for the periodic domain to hold an eddy")?;
        let scale = self.rms_velocity * (volume_of(self.region) / integral).sqrt();
        for (c, component) in components.iter().enumerate() {
            let sums = canvas.values.iter_mut().skip(c).step_by(Grid::<D>::CURL);
            sums.zip(component).for_each(|(sum, omega)| *sum += scale * omega);
        }
        Ok(())
    }
}

impl<const D: usize> Eddies<D> {
    /// The index of each eddy that reaches this rank's part of an axis, with its Gaussian and that Gaussian's first two
    /// derivatives.
    fn gaussians(&self, axis: &Axis, [min, max]: [f64; 2]) -> Vec<(u64, [Profile; 3])> {
        let count = ((max - min) / self.size).round().max(1.0);
        let eddy = |n: u64| {
            let centre = min + (n as f64 + 0.5) * (max - min) / count;
            let [gaussian, mut slope, mut curvature] = [0, 1, 2].map(|order| {
                Profile::sample(axis, [centre; 2], self.size, |x| {
                    let r = (x - centre) / self.size;
                    [1.0, -2.0 * r, 4.0 * r * r - 2.0][order] * libm::exp(-r * r)
                        / self.size.powi(order as i32)
                })
            });
            // Sampling must not leave a net circulation.
            for derivative in [&mut slope, &mut curvature] {
                derivative.add(
                    &gaussian,
                    -derivative.weights.iter().sum::<f64>() / gaussian.weights.iter().sum::<f64>(),
                );
            }
            (n, [gaussian, slope, curvature])
        };
        let reaches = |Profile { first, weights }: &Profile| {
            (*first..).take(weights.len()).any(|node| axis.local(node) < axis.len)
        };
        (0..count as u64).map(eddy).filter(|(_, [gaussian, ..])| reaches(gaussian)).collect()
    }
}

/// The random stream function on a grid.
struct StreamFunction<const D: usize> {
    seed: u64,
    grid: Grid<D>,
    gaussians: [Vec<(u64, [Profile; 3])>; D],
}

impl<const D: usize> StreamFunction<D> {
    /// One component at every node, differentiated once along each of `axes`.
    /// A Gaussian is separable, so the sum is taken one axis at a time.
    fn derivative(&self, component: usize, axes: &[usize]) -> Vec<f64> {
        let counts = self.gaussians.each_ref().map(Vec::len);
        if counts.contains(&0) {
            return vec![0.0; self.grid.shape().iter().product()];
        }
        let height = |n: usize| {
            let number =
                |a: usize| self.gaussians[a][n / counts[..a].iter().product::<usize>() % counts[a]].0;
            let counters = [number(0), number(1), number(D - 1), component as u64];
            uniform(self.seed, &counters[..2 * D - 2]) - 0.5
        };
        let (mut values, mut inner): (Vec<_>, _) = ((0..counts.iter().product()).map(height).collect(), 1);
        for (a, (axis, gaussians)) in self.grid.axes.iter().zip(&self.gaussians).enumerate() {
            let order = axes.iter().filter(|&&along| along == a).count();
            let mut spread = vec![0.0; values.len() / gaussians.len() * axis.len];
            for (out, eddies) in
                spread.chunks_exact_mut(inner * axis.len).zip(values.chunks_exact(inner * gaussians.len()))
            {
                for (Profile { first, weights }, heights) in
                    gaussians.iter().map(|(_, gaussian)| &gaussian[order]).zip(eddies.chunks_exact(inner))
                {
                    for (node, weight) in
                        (*first..).zip(weights).filter(|(node, _)| axis.local(*node) < axis.len)
                    {
                        out[axis.local(node) * inner..]
                            .iter_mut()
                            .zip(heights)
                            .for_each(|(sum, height)| *sum += weight * height);
                    }
                }
            }
            (values, inner) = (spread, inner * axis.len);
        }
        values
    }
}
