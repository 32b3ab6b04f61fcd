//! Interpolation from the grid to the particles (Chatelain 2008 eq 10).

use fearless_simd::{Simd, prelude::*};

use super::{
    formation::Formation,
    packet::{Packet, Sample, Seed, gathered},
    stencils::{Locator, Stencils},
};
use crate::numerics::{
    arithmetic::real::{Real, Vector, load, store},
    grid::{
        Grid, LANES,
        differences::View,
        kernel::{Kernel, Table},
    },
};

/// The fields of a [`Sample`] on one patch, which are the velocity and Dω/Dt, or else a scalar's rate alone.
pub(super) struct Sources<'a, T, const D: usize> {
    pub fields: [&'a [T]; 2],
    pub grid: Grid<D>,
    pub locator: Locator<T, D>,
}

impl<'a, T: Real, const D: usize> Sources<'a, T, D> {
    pub fn new([velocity, rates]: [View<'a, T, D>; 2]) -> Self {
        Self {
            fields: [velocity.field, rates.field],
            grid: velocity.grid,
            locator: Locator::new(&velocity.grid),
        }
    }
}

/// Working space for one thread.
pub(super) struct Gatherer<T, const D: usize, const IS_SCALAR: bool = false> {
    table: Table<T>,
    stencils: Stencils<T, D>,
    formation: Formation<T, D>,
    /// Four terms for each value of a sample, so that the last sums take whole vectors.
    terms: [[[T; 4 * LANES]; 3]; 2],
}

impl<T: Real, const D: usize, const IS_SCALAR: bool> Gatherer<T, D, IS_SCALAR> {
    /// The number of fields, and of the components of each.
    const FIELDS: usize = gathered::<D, IS_SCALAR>().0;
    pub const WIDTHS: [usize; 2] = gathered::<D, IS_SCALAR>().1;

    #[inline(always)]
    pub fn new<K: Kernel>() -> Self {
        Self {
            table: Table::new::<K>(),
            stencils: Stencils::new(),
            formation: Formation::new(),
            terms: [[[T::zero(); 4 * LANES]; 3]; 2],
        }
    }

    /// Interpolates the fields at the particles of a packet. Lanes without a particle get arbitrary values.
    #[inline(always)]
    pub fn gather<K: Kernel, S: Simd>(
        &mut self,
        simd: S,
        sources: &Sources<'_, T, D>,
        seed: &Seed<D>,
        packet: &Packet<T, D>,
        sample: &mut Sample<T>,
    ) {
        if self.formation.place::<K, S>(simd, &self.table, seed, packet, &sources.locator) {
            for f in 0..Self::FIELDS {
                let corner = self.formation.corner(&sources.locator, Self::WIDTHS[f]);
                Stencils::fetch_ahead::<K, S>(
                    simd,
                    sources.fields[f],
                    corner,
                    &sources.locator,
                    Self::WIDTHS[f],
                );
            }
            return self.formation.gather::<K, S, IS_SCALAR>(simd, sources.fields, &sources.locator, sample);
        }
        self.stencils.place::<K, S>(simd, &self.table, seed, packet, &sources.locator);
        for f in 0..Self::FIELDS {
            let corner = self.stencils.corner(seed.leader(), Self::WIDTHS[f]);
            Stencils::fetch_ahead::<K, S>(simd, sources.fields[f], corner, &sources.locator, Self::WIDTHS[f]);
        }
        let mut lane = 0;
        while lane < LANES {
            if K::WIDTH > 4 && lane % 2 == 0 && self.stencils.share::<K, 2>(seed, lane, &sources.locator) {
                self.interpolate::<K, S, T::X8<S>, 2>(simd, sources, lane);
                lane += 1;
            } else if seed.has(lane) {
                self.interpolate::<K, S, K::Row<T, S>, 1>(simd, sources, lane);
            }
            lane += 1;
        }
        let lanes = Vector::<T, S>::LEN;
        for ((terms, sample), width) in self.terms.iter().zip(sample).zip(Self::WIDTHS) {
            for (terms, values) in terms.iter().zip(sample).take(width) {
                for lane in (0..LANES).step_by(lanes) {
                    let at = 4 * lane;
                    let low = pair_sums::<T, S>(load(simd, terms, at), load(simd, terms, at + lanes));
                    let high = pair_sums::<T, S>(
                        load(simd, terms, at + 2 * lanes),
                        load(simd, terms, at + 3 * lanes),
                    );
                    store(pair_sums::<T, S>(low, high), values, lane);
                }
            }
        }
    }

    /// Sums the stencil of `N` particles across x, where its rows are whole vectors, and weighs the result along x.
    #[inline(always)]
    fn interpolate<K: Kernel, S: Simd, V: SimdFloat<S, Element = T>, const N: usize>(
        &mut self,
        simd: S,
        sources: &Sources<'_, T, D>,
        first: usize,
    ) {
        let (Sources { fields, locator, .. }, stencils) = (sources, &self.stencils);
        let mut sums = [[[V::splat(simd, T::zero()); 3]; 2]; N];
        let mut corners = [stencils.corner(first, Self::WIDTHS[0]), stencils.corner(first, Self::WIDTHS[1])];
        for layer in 0..K::WIDTH {
            for f in 0..Self::FIELDS {
                let width = Self::WIDTHS[f];
                let nodes = &fields[f][corners[f]..][..locator.span::<K>(width, V::LEN)];
                corners[f] += locator.layer(width);
                for row in 0..Locator::<T, D>::rows::<K>() {
                    for (lane, sums) in (first..).zip(&mut sums) {
                        let weight = stencils.across::<K>(lane, layer, row);
                        for (c, sum) in sums[f][..width].iter_mut().enumerate() {
                            *sum = load::<S, V>(simd, nodes, (row * width + c) * locator.pitch())
                                .mul_add(weight, *sum);
                        }
                    }
                }
            }
        }
        for (lane, sums) in (first..).zip(&sums) {
            let along: V = stencils.along::<K, S, _>(simd, &self.table, lane, first);
            for (f, sums) in sums.iter().enumerate() {
                for (c, sum) in sums[..Self::WIDTHS[f]].iter().enumerate() {
                    let terms = *sum * along;
                    let mut four: T::X4<S> = load(simd, terms.as_slice(), 0);
                    if V::LEN > 4 {
                        four += load::<S, T::X4<S>>(simd, terms.as_slice(), 4);
                    }
                    store(four, &mut self.terms[f][c], 4 * lane);
                }
            }
        }
    }
}

/// The sums of neighbouring lanes, through both vectors.
#[inline(always)]
fn pair_sums<T: Real, S: Simd>(low: Vector<T, S>, high: Vector<T, S>) -> Vector<T, S> {
    let (even, odd) = low.deinterleave(high);
    even + odd
}
