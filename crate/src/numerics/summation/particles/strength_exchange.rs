//! Particle strength exchange (Winckelmans 2005 eq 29 to 32 and 37).

use fearless_simd::{Simd, dispatch, prelude::*};
use glam::DVec3;

use super::{
    AnySources, Image, Smoothing, Sum,
    essential::TreeExchange,
    full_angle,
    pairs::{CorePowers, Record, Targets},
    tree::{Cell, Tree},
};
use crate::numerics::arithmetic::{
    elementary::decay,
    real::{Real, Vector, level, load},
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
        match &self.sources {
            AnySources::Single(sources) => self.exchange_in(&sources.records, exchange),
            AnySources::Double(sources) => self.exchange_in(&sources.records, exchange),
        }
    }

    fn exchange_in<T: Real>(&self, records: &[Record<T>], exchange: &StrengthExchange<'_>) -> Vec<DVec3> {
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
            [a, b, c, velocity.x, velocity.y, velocity.z, eddy].map(T::of)
        };
        let states: Vec<_> = self.tree.points.iter().map(|point| state(point.index)).collect();
        let received = (!self.ranks.is_alone()).then(|| {
            let images: Vec<_> = self
                .tree
                .shifts(REACH, self.root.spreads[1])
                .map(|shift| Image { shift, weight: 1.0 })
                .collect();
            let exchanged = TreeExchange::new(self, &self.tree, &images, &|part, n, image| {
                part.is_within(&self.tree.cells[n], image.shift, REACH)
            });
            (exchanged.received_trees(), exchanged.point_values(records), exchanged.point_values(&states))
        });
        let own = Cloud { tree: &self.tree, records, states: &states };
        let twice = 2.0 * exchange.viscosity / unit;
        let sum = ExchangeSum {
            own,
            sources: received.as_ref().map_or(own, |(tree, records, states)| Cloud { tree, records, states }),
            molecular: if exchange.is_fourth_order {
                [0.5 * dimensions as f64 + 2.0, -1.0]
            } else {
                [1.0, 0.0]
            }
            .map(|part| T::of(part * twice)),
            floor: T::of(-twice),
            has_subgrid_model: !(exchange.eddy_viscosities.is_empty() && exchange.velocities.is_empty()),
        };
        let sums = self.tree.map_points(&|leaf, sums| match dimensions {
            2 => dispatch!(level(), simd => sum.leaf::<_, 2>(simd, leaf, sums)),
            _ => beyond_plane_module!(dispatch!(level(), simd => sum.leaf::<_, 3>(simd, leaf, sums))),
        });
        let scale = Smoothing::Gaussian.density(dimensions, 0.0) / full_angle(dimensions) * value_unit * unit
            / length.powi(2);
        sums.into_iter()
            .take(exchange.values.len())
            .map(|sum| scale * if dimensions == 2 { DVec3::Z * sum.x } else { sum })
            .collect()
    }
}

/// Particles with the data that they exchange.
#[derive(Clone, Copy)]
struct Cloud<'a, T> {
    tree: &'a Tree,
    records: &'a [Record<T>],
    /// Each particle's value, velocity and eddy viscosity.
    states: &'a [[T; 7]],
}

struct ExchangeSum<'a, T> {
    own: Cloud<'a, T>,
    /// This rank's particles, and the other ranks' that are near.
    sources: Cloud<'a, T>,
    /// The coefficients a and b that give 2νη as (a + b ρ²/2) times the Gaussian.
    molecular: [T; 2],
    /// The lower limit of C Δu·Δx.
    floor: T,
    has_subgrid_model: bool,
}

impl<T: Real> ExchangeSum<'_, T> {
    #[inline(always)]
    fn leaf<S: Simd, const D: usize>(&self, simd: S, cell: &Cell, out: &mut [DVec3]) {
        let (tree, zero) = (self.own.tree, Vector::<T, S>::splat(simd, T::zero()));
        let near = self.sources.tree.near(cell, REACH);
        for (n, out) in out.chunks_mut(Vector::<T, S>::LEN).enumerate() {
            let first = cell.points.start + n * Vector::<T, S>::LEN;
            let targets = Targets::<T>::new(tree, first..cell.points.end);
            let (mut own, mut sums) = ([zero; 7], [zero; 3]);
            let spreads: Vector<T, S> = load(simd, &targets.spreads, 0);
            for lane in 0..out.len() {
                own.iter_mut().zip(self.own.states[first + lane]).for_each(|(own, value)| own[lane] = value);
            }
            for &(leaf, shift) in &near {
                let targets = targets.offsets_from::<S, D>(simd, leaf.centre + DVec3::X * shift);
                let largest = cell.spreads[1] + leaf.spreads[1];
                let uniform = (cell.spreads[0] + leaf.spreads[0] == largest)
                    .then_some(CorePowers::<T, S>::new::<D>(zero + T::of(largest)));
                for (source, state) in self.sources.records[leaf.points.clone()]
                    .iter()
                    .zip(&self.sources.states[leaf.points.clone()])
                {
                    let (mut r, mut squared) = ([zero; D], zero);
                    for a in 0..D {
                        r[a] = targets[a] - source[a];
                        squared = r[a].mul_add(r[a], squared);
                    }
                    if !squared.simd_lt(T::of(REACH * largest)).any_true() {
                        continue;
                    }
                    let core = if let Some(core) = uniform {
                        core
                    } else {
                        CorePowers::new::<D>(spreads + source[3])
                    };
                    let x = squared * (core.inverse * T::of(0.5));
                    let mut diffusivity = x.mul_add(self.molecular[1], self.molecular[0]);
                    if self.has_subgrid_model {
                        let mut separation_rate = zero;
                        for a in 0..D {
                            separation_rate = (own[3 + a] - state[3 + a]).mul_add(r[a], separation_rate);
                        }
                        diffusivity += separation_rate.max(self.floor) + own[6] + state[6];
                    }
                    let weight = diffusivity * decay(simd, x) * (core.inverse * core.density * source[7]);
                    // Each pair must be cut off alike from both sides, or the exchange would not conserve the total.
                    let weight = x.simd_lt(T::of(0.5 * REACH * (1.0 - 1e-3))).select(weight, zero);
                    for c in 0..2 * D - 3 {
                        sums[c] -= weight * (own[c] - state[c]);
                    }
                }
            }
            for (lane, out) in out.iter_mut().enumerate() {
                *out = DVec3::new(sums[0][lane].wide(), sums[1][lane].wide(), sums[2][lane].wide());
            }
        }
    }
}
