//! Particle strength exchange (Winckelmans 2005 eq 29 to 32 and 37).

use fearless_simd::{Simd, dispatch, prelude::*};
use glam::DVec3;

use super::{
    Image, Smoothing, Sum,
    essential::TreeExchange,
    full_angle,
    kernels::{GROUP, Record},
    pairs::{Leaf, PairKernel, Vicinity, origin_for, target_columns, target_vectors},
    tree::{Cell, Tree},
};
use crate::numerics::{
    arithmetic::{
        elementary::decays,
        real::{Real, Vector, level, unrolled},
    },
    parallel::threads,
};

/// The ρ² at which the kernel is cut. That loses under 0.02% of the diffusion, at either order.
const REACH: f64 = 31.0;

/// The inputs of one exchange. A pair's diffusivity, the bracket of eq 32, is max(0, 2ν + C Δu·Δx) + νₚ + ν_q.
pub(crate) struct StrengthExchange<'a> {
    /// The quantity that diffuses, on each particle. In 2-D only its z component is used.
    pub values: &'a [DVec3],
    pub viscosity: f64,
    /// Whether `viscosity` acts through the super-Gaussian's η, not the Gaussian's. The subgrid terms always use the
    /// Gaussian, which is positive.
    pub is_fourth_order: bool,
    /// The eddy viscosity of each particle, or an empty list.
    pub eddy_viscosities: &'a [f64],
    /// The velocity of each particle times the coefficient C, or an empty list.
    pub velocities: &'a [DVec3],
}

impl Sum {
    /// The rate of change of each particle's value. Weighted by the volumes, the rates add up to 0.
    pub(crate) fn exchange(&self, exchange: &StrengthExchange<'_>) -> Vec<DVec3> {
        let (dimensions, length) = (self.plan.options.dimensions, self.units.length);
        // Values and viscosities are scaled to about 1, for f32.
        let largest =
            |values: &[DVec3]| values.iter().map(|value| value.abs().max_element()).fold(0.0, f64::max);
        let eddies = exchange.eddy_viscosities.iter().copied().fold(exchange.viscosity, f64::max);
        let [value_unit, unit] = self
            .ranks
            .max([largest(exchange.values), eddies.max(length * largest(exchange.velocities))])
            .map(|unit| unit.max(1e-300));
        let state = |index: usize| {
            let value = exchange.values.get(index).unwrap_or(&DVec3::ZERO) / value_unit;
            let [a, b, c] = if dimensions == 2 { [value.z; 3] } else { value.to_array() };
            let velocity = exchange.velocities.get(index).unwrap_or(&DVec3::ZERO) * (length / unit);
            let eddy = exchange.eddy_viscosities.get(index).unwrap_or(&0.0) / unit;
            [a, b, c, velocity.x, velocity.y, velocity.z, eddy]
        };
        let states = threads::map(self.sources.len(), 4096, &|n| state(self.tree.points[n].index));
        let received = (!self.ranks.is_alone()).then(|| {
            let images: Vec<_> = self
                .tree
                .shifts(REACH, self.root.spreads[1])
                .map(|shift| Image { shift, weight: 1.0 })
                .collect();
            let exchanged = TreeExchange::new(self, &self.tree, &images, &|part, n, image| {
                part.is_within(&self.tree.cells[n], image.shift, REACH)
            });
            (
                exchanged.received_trees(),
                exchanged.point_values(&self.sources),
                exchanged.point_values(&states),
            )
        });
        let own = Cloud { tree: &self.tree, records: &self.sources, states: &states };
        let twice = 2.0 * exchange.viscosity / unit;
        let sum = ExchangeSum {
            kernel: &self.kernel,
            dimensions,
            own,
            sources: received.as_ref().map_or(own, |(tree, records, states)| Cloud { tree, records, states }),
            molecular: if exchange.is_fourth_order {
                [0.5 * dimensions as f64 + 2.0, -1.0]
            } else {
                [1.0, 0.0]
            }
            .map(|part| part * twice),
            floor: -twice,
            has_one_core: self.root.spreads[0] == self.root.spreads[1],
            has_subgrid_model: !(exchange.eddy_viscosities.is_empty() && exchange.velocities.is_empty()),
        };
        let sums = self.tree.map_points(&|cell, sums| sum.at_leaf(cell, sums));
        let scale = Smoothing::Gaussian.density(dimensions, 0.0) / full_angle(dimensions) * value_unit * unit
            / length.powi(2);
        sums.into_iter()
            .take(exchange.values.len())
            .map(|sum| scale * if dimensions == 2 { DVec3::Z * sum.x } else { sum })
            .collect()
    }
}

/// A particle's value, velocity and eddy viscosity.
type State<T> = [T; 7];

/// Particles with the data that they exchange.
#[derive(Clone, Copy)]
struct Cloud<'a> {
    tree: &'a Tree,
    records: &'a [Record<f64>],
    states: &'a [State<f64>],
}

/// A source that is within the reach of a leaf.
#[derive(Clone, Copy)]
struct Neighbour<T> {
    /// Its position and its spread.
    place: [T; 4],
    volume: T,
    state: State<T>,
}

struct ExchangeSum<'a> {
    kernel: &'a PairKernel,
    dimensions: usize,
    own: Cloud<'a>,
    /// This rank's particles, and the other ranks' that are near.
    sources: Cloud<'a>,
    /// The coefficients a and b that give 2νη as (a + b ρ²/2) times the Gaussian.
    molecular: [f64; 2],
    /// The lower limit of C Δu·Δx.
    floor: f64,
    has_one_core: bool,
    has_subgrid_model: bool,
}

impl ExchangeSum<'_> {
    fn at_leaf(&self, cell: &Cell, out: &mut [DVec3]) {
        let near = self.sources.tree.near(cell, REACH);
        let leaves: Vec<_> = near
            .into_iter()
            .map(|(cell, shift)| Leaf { cell, image: Image { shift, weight: 1.0 }, reach: REACH })
            .collect();
        if self.kernel.is_single(cell, &leaves) {
            self.at_leaf_in::<f32>(cell, &leaves, out);
        } else {
            self.at_leaf_in::<f64>(cell, &leaves, out);
        }
    }

    fn at_leaf_in<T: Real>(&self, cell: &Cell, leaves: &[Leaf<'_>], out: &mut [DVec3]) {
        let (targets, neighbours) = (target_columns::<T>(self.own.tree, cell), self.neighbours(cell, leaves));
        let (states, groups) = (&self.own.states[cell.points.clone()], neighbours.as_chunks().0);
        match self.dimensions {
            2 => dispatch!(level(), simd => self.sum::<T, _, 2>(simd, &targets, states, groups, out)),
            _ => beyond_plane_module!(
                dispatch!(level(), simd => self.sum::<T, _, 3>(simd, &targets, states, groups, out))
            ),
        }
    }

    /// The sources within the reach of a cell, padded to whole groups with ones that have no volume.
    fn neighbours<T: Real>(&self, cell: &Cell, leaves: &[Leaf<'_>]) -> Vec<Neighbour<T>> {
        let (mut neighbours, mut chosen) = (Vec::with_capacity(2048), Vec::new());
        for &Leaf { cell: leaf, image: Image { shift, .. }, reach } in leaves {
            let (vicinity, origin) =
                (Vicinity::new(cell, shift, reach), origin_for::<T>(cell) - DVec3::X * shift);
            // Each index is written, and only some are counted, which needs no branch.
            let mut len = 0;
            chosen.resize(leaf.points.len(), 0);
            for (n, record) in leaf.points.clone().zip(&self.sources.records[leaf.points.clone()]) {
                chosen[len] = n;
                len += usize::from(vicinity.holds(record));
            }
            neighbours.extend(chosen[..len].iter().map(|&n| {
                let [x, y, z, spread, .., volume] = self.sources.records[n];
                let place = [x - origin.x, y - origin.y, z - origin.z, spread].map(T::of);
                Neighbour { place, volume: T::of(volume), state: self.sources.states[n].map(T::of) }
            }));
        }
        let padding = Neighbour { volume: T::zero(), ..neighbours[0] };
        neighbours.resize(neighbours.len().next_multiple_of(GROUP), padding);
        neighbours
    }

    #[inline(always)]
    fn sum<T: Real, S: Simd, const D: usize>(
        &self,
        simd: S,
        columns: &[Vec<T>; 4],
        states: &[State<f64>],
        groups: &[[Neighbour<T>; GROUP]],
        out: &mut [DVec3],
    ) {
        let (zero, lanes) = (Vector::<T, S>::splat(simd, T::zero()), Vector::<T, S>::LEN);
        let ([constant, slope], floor) = (self.molecular.map(T::of), T::of(self.floor));
        for (n, (out, states)) in out.chunks_mut(lanes).zip(states.chunks(lanes)).enumerate() {
            let (targets, mut own, mut sums) = (target_vectors(simd, columns, n), [zero; 7], [zero; 3]);
            for (lane, state) in states.iter().enumerate() {
                own.iter_mut().zip(state).for_each(|(own, value)| own[lane] = T::of(*value));
            }
            let common = core_powers::<T, S, D>(targets[3] + targets[3]);
            for group in groups {
                let (mut x, mut weights) = ([zero; GROUP], [zero; GROUP]);
                unrolled!(n in 0..GROUP, {
                    let (Neighbour { place, volume, state }, mut r, mut squared) = (&group[n], [zero; D], zero);
                    unrolled!(a in 0..D, {
                        r[a] = targets[a] - place[a];
                        squared = r[a].mul_add(r[a], squared);
                    });
                    let [half_inverse, density] =
                        if self.has_one_core { common } else { core_powers::<T, S, D>(targets[3] + place[3]) };
                    x[n] = squared * half_inverse;
                    let mut diffusivity = x[n].mul_add(slope, constant);
                    if self.has_subgrid_model {
                        let mut separation = zero;
                        unrolled!(a in 0..D, { separation = (own[3 + a] - state[3 + a]).mul_add(r[a], separation) });
                        diffusivity += separation.max(floor) + own[6] + state[6];
                    }
                    // Each pair must be cut off alike from both sides, or the exchange would not conserve the total.
                    let is_inside = x[n].simd_lt(T::of(0.5 * REACH * (1.0 - 1e-3)));
                    weights[n] = is_inside.select(diffusivity * (density * *volume), zero);
                });
                let bells = decays(simd, x);
                unrolled!(n in 0..GROUP, {
                    let weight = weights[n] * bells[n];
                    unrolled!(c in 0..2 * D - 3, { sums[c] = weight.mul_add(own[c] - group[n].state[c], sums[c]) });
                });
            }
            for (lane, out) in out.iter_mut().enumerate() {
                *out = -DVec3::new(sums[0][lane].wide(), sums[1][lane].wide(), sums[2][lane].wide());
            }
        }
    }
}

/// The powers σ⁻²/2 and σ⁻ᴰ⁻² of the core size, given σ².
#[inline(always)]
fn core_powers<T: Real, S: Simd, const D: usize>(squared: Vector<T, S>) -> [Vector<T, S>; 2] {
    let inverse = squared.recip();
    let square = inverse * inverse;
    [inverse * T::of(0.5), if D == 2 { square } else { square * inverse.sqrt() }]
}
