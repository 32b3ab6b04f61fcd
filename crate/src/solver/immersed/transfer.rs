//! Transfers between points and the grid.
//!
//! A force is spread as its curl, and a velocity is sampled as the curl of the stream function. So no flow leaks through
//! a wall between its points, and a uniform pressure makes no vorticity (Bao et al., J. Comput. Phys. 347, 2017).

use std::array::from_fn;

use glam::{DMat3, DVec3};

use super::kernel::{REACH, Weights, weights};
use crate::numerics::{
    arithmetic::real::Real,
    grid::{Field, GHOSTS, Grid},
    parallel::threads,
};

const WIDTH: usize = 2 * REACH + 1;

/// A force or an impulse at a point.
#[derive(Clone, Copy)]
pub(crate) struct PointForce {
    pub place: DVec3,
    pub force: DVec3,
}

/// A field at a point. A field with one component has it along z.
#[derive(Clone, Copy, Default)]
pub(crate) struct Sample {
    pub value: DVec3,
    /// The derivatives of the value along x, y and z.
    pub slopes: [DVec3; 3],
}

impl Sample {
    pub fn curl(&self) -> DVec3 {
        DVec3::AXES.iter().zip(self.slopes).map(|(axis, slope)| axis.cross(slope)).sum()
    }
}

/// The derivative of a force that is spread.
#[derive(Clone, Copy)]
pub(crate) enum Derivative {
    Curl,
    /// It goes to the first component.
    Divergence,
}

/// A kernel's weights and their slopes along each axis. A plane has the one weight 1 along z.
struct Stencil {
    nearest: [i64; 3],
    weights: [[Weights; 2]; 3],
}

fn nearest<const D: usize>(grid: &Grid<D>, place: DVec3, a: usize) -> (i64, f64) {
    let cells = (place[a] - grid.axes[a].origin) / grid.axes[a].spacing;
    ((cells + 0.5).floor() as i64, cells - (cells + 0.5).floor())
}

impl Stencil {
    fn new<const D: usize>(grid: &Grid<D>, place: DVec3) -> Self {
        let flat = [from_fn(|n| f64::from(n == REACH)), [0.0; 8]];
        let mut stencil = Self { nearest: [0; 3], weights: [flat; 3] };
        for a in 0..D {
            let (node, past) = nearest(grid, place, a);
            let [values, slopes] = weights(past);
            (stencil.nearest[a], stencil.weights[a]) =
                (node, [values, slopes.map(|slope| slope / grid.axes[a].spacing)]);
        }
        stencil
    }

    /// Visits each row along x that has any weight. It gets the row's middle node, and the factor of the weights along x
    /// followed by that factor's slopes along y and z.
    #[inline(always)]
    fn for_each_row(&self, mut visit: impl FnMut([i64; 3], [f64; 3])) {
        let [_, [y, y_slopes], [z, z_slopes]] = &self.weights;
        for k in (0..WIDTH).filter(|&k| z[k] != 0.0) {
            for j in (0..WIDTH).filter(|&j| y[j] != 0.0) {
                let node = from_fn(|a| self.nearest[a] + [REACH, j, k][a] as i64 - REACH as i64);
                visit(node, [y[j] * z[k], y_slopes[j] * z[k], y[j] * z_slopes[k]]);
            }
        }
    }
}

/// Adds a derivative of the forces to this rank's nodes. Each node gets the forces in their order, on any threads.
pub(crate) fn spread<T: Real, const D: usize>(
    forces: &[PointForce],
    derivative: Derivative,
    field: &mut Field<T, D>,
) {
    let width = field.width;
    field.for_each_patch(|_, grid, values| {
        let (layout, own) = (grid.layout(width), grid.index_box());
        let reached = own.grown([REACH as i64; D]);
        let near = forces.iter().map(|force| (from_fn(|a| nearest(grid, force.place, a).0), force));
        let near: Vec<([i64; D], _)> = near.filter(|&(node, _)| reached.contains(node)).collect();
        let layers = near.iter().map(|(node, _)| node[D - 1]);
        let Some((low, high)) = layers.clone().min().zip(layers.max()) else { return };
        let [low, high] =
            [(low - REACH as i64).max(own.low[D - 1]), (high + REACH as i64).min(own.high[D - 1])];
        let (count, stride) = ((high - low + 1) as usize, layout.strides[D - 1]);
        let (band, start) =
            (count.div_ceil(rayon::current_num_threads()), (low - own.low[D - 1]) as usize + GHOSTS);
        threads::for_each_chunk(
            &mut values[start * stride..][..count * stride],
            band * stride,
            1,
            &|n, values| {
                let first = low + (n * band) as i64;
                let nodes = own.spanning(D - 1, [first, first + (values.len() / stride) as i64 - 1]);
                for (_, force) in
                    near.iter().filter(|(node, _)| nodes.grown([REACH as i64; D]).contains(*node))
                {
                    let stencil = Stencil::new(grid, force.place);
                    // The vector of weights stays within the stored row, and is zero beyond the patch.
                    let from = stencil.nearest[0] - REACH as i64;
                    let x = from.clamp(own.low[0], own.low[0] + (layout.pitch - GHOSTS - 8) as i64);
                    let [weights, slopes] = stencil.weights[0].map(|line| -> [T; 8] {
                        let weight =
                            |node: i64| line.get((node - from) as usize).filter(|_| node <= own.high[0]);
                        from_fn(|lane| T::of(weight(x + lane as i64).copied().unwrap_or(0.0)))
                    });
                    // A node's slope is the opposite of the point's.
                    let density = -force.force / grid.cell_volume();
                    let per_slope = DMat3::from_cols_array_2d(&DVec3::AXES.map(|axis| match derivative {
                        Derivative::Curl if D == 2 => [axis.cross(density).z, 0.0, 0.0],
                        Derivative::Curl => axis.cross(density).into(),
                        Derivative::Divergence => [axis.dot(density), 0.0, 0.0],
                    }));
                    stencil.for_each_row(|row, [factor, along_y, along_z]| {
                        let node = from_fn(|a| if a == 0 { x } else { row[a] });
                        if !nodes.contains(node) {
                            return;
                        }
                        let at = grid.index_of(&layout, node) - (start + n * band) * stride;
                        let parts = [
                            per_slope.y_axis * along_y + per_slope.z_axis * along_z,
                            per_slope.x_axis * factor,
                        ];
                        for c in 0..Grid::<D>::CURL {
                            let [of_weights, of_slopes] = parts.map(|part| T::of(part[c]));
                            let lanes = &mut values[at + c * layout.pitch..][..8];
                            (0..8).for_each(|lane| {
                                lanes[lane] += of_weights * weights[lane] + of_slopes * slopes[lane]
                            });
                        }
                    });
                }
            },
        );
    });
}

/// Samples a field whose ghosts are filled. Every rank must ask for the same places, and gets all the samples.
pub(crate) fn sample<T: Real, const D: usize>(field: &Field<T, D>, places: &[DVec3]) -> Vec<Sample> {
    let (patches, mut numbers) = (&field.patches, vec![0.0; 12 * places.len()]);
    threads::for_each_chunk(&mut numbers, 12, 64, &|n, numbers| {
        let stencil = Stencil::new(patches.whole(), places[n]);
        let owner = patches.owner(from_fn(|a| stencil.nearest[a]));
        let Some((_, patch)) = owner.filter(|&(rank, _)| rank == patches.ranks().rank()) else { return };
        let (grid, (values, layout)) = (&patches.own[patch].grid, field.stored(patch));
        let mut sums = [[[T::zero(); 8]; 3]; 3];
        stencil.for_each_row(|row, factors| {
            let (at, factors) = (grid.index_of(&layout, from_fn(|a| row[a])) - REACH, factors.map(T::of));
            for (c, sums) in sums[..Grid::<D>::CURL].iter_mut().enumerate() {
                let mut lanes = [T::zero(); 8];
                lanes[..WIDTH].copy_from_slice(&values[at + c * layout.pitch..][..WIDTH]);
                for (sum, factor) in sums.iter_mut().zip(factors).take(D) {
                    (0..8).for_each(|lane| sum[lane] += factor * lanes[lane]);
                }
            }
        });
        let [weights, slopes] = &stencil.weights[0];
        let dot = |sum: &[T; 8], weights: &Weights| {
            sum.iter().zip(weights).map(|(sum, weight)| sum.wide() * weight).sum()
        };
        for ([plain, along_y, along_z], c) in sums.iter().zip(3 - Grid::<D>::CURL..3) {
            for (n, (sum, weights)) in
                [(plain, weights), (plain, slopes), (along_y, weights), (along_z, weights)]
                    .into_iter()
                    .enumerate()
            {
                numbers[3 * n + c] = dot(sum, weights);
            }
        }
    });
    patches.ranks().add(&mut numbers);
    let sample = |numbers: &[f64]| Sample {
        value: DVec3::from_slice(numbers),
        slopes: from_fn(|a| DVec3::from_slice(&numbers[3 + 3 * a..])),
    };
    numbers.chunks(12).map(sample).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::{arithmetic::random::uniform, grid::Tiling};

    #[test]
    fn a_spread_force_has_its_impulse_on_any_patches_and_a_linear_field_is_sampled_exactly() {
        let grid = Grid::of([(37, 0.5, false), (19, 0.5, false), (18, 0.5, false)]);
        for (seed, pieces) in (0..).zip([[1, 1, 1], [2, 1, 1], [3, 2, 2], [5, 3, 3]]) {
            let random = |n: u64| DVec3::from([0, 1, 2].map(|a| uniform(seed, &[n, a])));
            let place = |n| 2.0 + random(n) * DVec3::new(14.0, 5.0, 4.5);
            let forces: Vec<_> =
                (0..40).map(|n| PointForce { place: place(n), force: random(n + 40) }).collect();
            let patches = Tiling { pieces, ..Tiling::dense(&Default::default(), 0) }.cut(grid);
            let mut field = Field::<f64, 3>::zeros(&patches, 3);
            spread(&forces, Derivative::Curl, &mut field);

            let (mut cursor, mut impulse) = (field.cursor(), DVec3::ZERO);
            for node in grid.nodes() {
                let (at, position) =
                    (cursor.place(grid.lattice_node(node)), 0.5 * DVec3::from(node.map(|n| n as f64)));
                impulse +=
                    0.5 * grid.cell_volume() * position.cross(DVec3::from(from_fn(|c| field.at(at, c))));
                (0..3).for_each(|c| *field.at_mut(at, c) = random(80).cross(position)[c]);
            }
            assert!(impulse.distance(forces.iter().map(|force| force.force).sum()) < 1e-11);

            field.fill_ghosts();
            for (sample, n) in sample(&field, &Vec::from_iter((0..40).map(place))).iter().zip(0..) {
                assert!(
                    sample.value.distance(random(80).cross(place(n)))
                        + sample.curl().distance(2.0 * random(80))
                        < 1e-12
                );
            }
        }
    }
}
