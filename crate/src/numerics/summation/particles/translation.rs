//! The translation of moments into a local series, for one SIMD vector of cells at a time.
//!
//! Each translation is scaled to a distance of 1, so that f32 can hold the kernel's derivatives.

use fearless_simd::{Simd, dispatch, prelude::*};

use super::terms::{Derivative, Terms};
use crate::numerics::{
    arithmetic::{
        elementary::ln,
        real::{Real, Vector, level, load, prefetch, transpose_square, unrolled},
    },
    grid::LANES,
};

/// One more than the highest order of a series, and room for the high-order kernel's further derivative.
const MAX_POWERS: usize = 32;

/// The moments of one cell, to be translated into a local series at the centre of another.
pub(super) struct Translation<'a> {
    /// The moments, as [`Terms::fold`] stores them.
    pub moments: &'a [f64],
    /// The unit of length of the moments.
    pub size: f64,
    /// The x, y, z and t at which the kernel is differentiated.
    pub argument: [f64; 4],
    /// The softened distance √(r² + 2t).
    pub distance: f64,
    pub weight: f64,
    pub order: usize,
}

/// What all the translations of one sum share.
pub(super) struct Translator<'a> {
    pub terms: &'a Terms,
    pub is_single: bool,
    pub is_high_order: bool,
    /// Moments above this order are left out.
    pub max_moment: usize,
    /// Whether the stream function itself is needed, and not only its derivatives.
    pub has_constant: bool,
}

impl Translator<'_> {
    /// Adds translations, sorted by falling order, to the basis of a local series.
    pub fn add(&self, translations: &[Translation<'_>], local: &mut [f64]) {
        if self.is_single {
            self.add_in::<f32>(translations, local);
        } else {
            self.add_in::<f64>(translations, local);
        }
    }

    #[inline(never)]
    fn add_in<T: Real>(&self, translations: &[Translation<'_>], local: &mut [f64]) {
        dispatch!(level(), simd => self.add_with::<T, _>(simd, translations, local));
    }

    #[inline(always)]
    fn add_with<T: Real, S: Simd>(&self, simd: S, translations: &[Translation<'_>], local: &mut [f64]) {
        let Terms { components, basis, basis_ends, derivative_ends, degrees, .. } = self.terms;
        let (zero, highest) = (Vector::<T, S>::splat(simd, T::zero()), translations[0].order);
        let len = components * basis_ends[highest];
        let mut scratch = vec![zero; 2 * len + LANES + derivative_ends[highest]];
        let (sums, rest) = scratch.split_at_mut(len);
        let (moments, derivatives) = rest.split_at_mut(len + LANES);
        // The sums take the nearest cell's distance for their unit of length.
        let unit = translations.iter().fold(f64::INFINITY, |least, next| least.min(next.distance));
        let mut batches = translations.chunks(Vector::<T, S>::LEN).peekable();
        while let Some(batch) = batches.next() {
            let (order, columns) = (batch[0].order, self.columns::<T>(batch, unit));
            let mut arguments = [zero; 8];
            for (argument, column) in arguments.iter_mut().zip(&columns) {
                *argument = load(simd, column, 0);
            }
            let [x, y, z, t, distance, weight, size, nearness] = arguments;
            self.load_moments::<T, S>(simd, batch, [weight, size], moments);
            for next in batches.peek().copied().unwrap_or_default() {
                let len = components * basis_ends[next.order.min(self.max_moment)];
                prefetch(simd, bytemuck::cast_slice::<_, T>(next.moments), 0, len);
            }
            self.differentiate::<T, S>(
                simd,
                [x, y, z, t],
                distance,
                &mut derivatives[..derivative_ends[order]],
            );
            if *components == 1 {
                self.contract::<T, S, 1>(order, nearness, moments, derivatives, sums);
            } else {
                beyond_plane_module!(self.contract::<T, S, 3>(order, nearness, moments, derivatives, sums));
            }
        }
        let scales = powers_of(unit.recip());
        for (n, (sum, &degree)) in sums.iter().zip(degrees).enumerate() {
            local[n % components * self.terms.len() + basis[n / components]] +=
                sum.reduce_sum().wide() * scales[usize::from(degree) + usize::from(*components == 3)];
        }
    }

    /// The scaled x, y, z and t, the distance, the factor on all the moments, and the cell's size and the `unit` over
    /// the distance. Spare lanes have no weight.
    #[inline(never)]
    fn columns<T: Real>(&self, batch: &[Translation<'_>], unit: f64) -> [[T; LANES]; 8] {
        let mut columns = [[T::zero(); LANES]; 8];
        for (lane, &Translation { argument: [x, y, z, t], distance, weight, size, .. }) in
            (0..LANES).zip(batch)
        {
            let inverse = distance.recip();
            let nearness = unit * inverse;
            let weight = if self.terms.components == 3 { weight * nearness } else { weight };
            let values = [
                x * inverse,
                y * inverse,
                z * inverse,
                t * inverse * inverse,
                distance,
                weight,
                size * inverse,
                nearness,
            ];
            columns.iter_mut().zip(values).for_each(|(column, value)| column[lane] = T::of(value));
        }
        columns[4][batch.len()..].fill(T::one());
        columns
    }

    /// Gives each cell's moments one lane, and multiplies those of degree n by `weight` times `size` to the nth power.
    #[inline(always)]
    fn load_moments<T: Real, S: Simd>(
        &self,
        simd: S,
        batch: &[Translation<'_>],
        [weight, size]: [Vector<T, S>; 2],
        moments: &mut [Vector<T, S>],
    ) {
        let (order, lanes) = (batch[0].order.min(self.max_moment), Vector::<T, S>::LEN);
        let len = (self.terms.components * self.terms.basis_ends[order]).next_multiple_of(lanes);
        let mut scales = [weight; MAX_POWERS];
        for n in 0..order {
            scales[n + 1] = scales[n] * size;
        }
        let mut rows: [&[T]; LANES] = [&[]; LANES];
        for (lane, row) in rows[..lanes].iter_mut().enumerate() {
            *row = &bytemuck::cast_slice(batch[lane.min(batch.len() - 1)].moments)[..len];
        }
        let blocks = moments[..len].chunks_exact_mut(lanes).zip(self.terms.degrees.chunks_exact(lanes));
        for (n, (moments, degrees)) in blocks.enumerate() {
            let mut block = [weight; LANES];
            for lane in 0..lanes {
                block[lane] = load(simd, rows[lane], n * lanes);
            }
            transpose_square(&mut block);
            for row in 0..lanes {
                moments[row] = block[row] * scales[usize::from(degrees[row]) % MAX_POWERS];
            }
        }
    }

    /// Computes the kernel's derivatives at a softened distance of 1.
    ///
    /// With w = r² + 2t, the low-order kernel is F = w^-½ or -½ ln w, and the high-order one F - t ∂F/∂t.
    #[inline(always)]
    fn differentiate<T: Real, S: Simd>(
        &self,
        simd: S,
        variables: [Vector<T, S>; 4],
        distance: Vector<T, S>,
        slots: &mut [Vector<T, S>],
    ) {
        let (radial, is_2d) = (&self.terms.radial, self.terms.components == 1);
        for (n, derivative) in self.terms.derivatives[..slots.len()].iter().enumerate() {
            slots[n] = match *derivative {
                Derivative::Step { axis, once, twice, factor } => {
                    let lower = slots[usize::from(twice)] * T::of(f64::from(factor));
                    variables[usize::from(axis) % 4].mul_add(slots[usize::from(once)], lower)
                }
                Derivative::Radial { k, j } => {
                    let n = usize::from(k + j);
                    let low_order = if is_2d && n == 0 {
                        -ln(simd, distance)
                    } else {
                        Vector::<T, S>::splat(simd, T::of(radial[n]))
                    };
                    if self.is_high_order {
                        low_order * T::of(1.0 - f64::from(j)) - variables[3] * T::of(radial[n + 1])
                    } else {
                        low_order
                    }
                }
            };
        }
    }

    /// Adds Σ Mₙ ∂ᵐ⁺ⁿG times `nearness` to the mth power to each local coefficient Lₘ, for m + n up to the order.
    #[inline(always)]
    fn contract<T: Real, S: Simd, const C: usize>(
        &self,
        order: usize,
        nearness: Vector<T, S>,
        moments: &[Vector<T, S>],
        derivatives: &[Vector<T, S>],
        sums: &mut [Vector<T, S>],
    ) {
        let (Terms { links, basis_ends, .. }, sums) = (self.terms, sums.as_chunks_mut::<C>().0);
        let (mut first, mut scale) = (0, Vector::<T, S>::splat(nearness.token(), T::one()));
        for (degree, &end) in basis_ends[..order + 1].iter().enumerate() {
            let moments = &moments.as_chunks::<C>().0[..basis_ends[self.max_moment.min(order - degree)]];
            let terms = if degree > 0 || self.has_constant { first..end } else { 0..0 };
            // Three terms share each load of a moment, and their sums just fit in 16 registers.
            for (sums, links) in sums[terms.clone()].chunks_mut(3).zip(links[terms].chunks(3)) {
                match sums.len() {
                    1 => add_products::<T, S, C, 1>(moments, links, derivatives, scale, sums),
                    2 => add_products::<T, S, C, 2>(moments, links, derivatives, scale, sums),
                    _ => add_products::<T, S, C, 3>(moments, links, derivatives, scale, sums),
                }
            }
            (first, scale) = (end, scale * nearness);
        }
    }
}

/// Adds the moments times their derivatives and a `scale` to `N` terms, each of which has its own `links`.
#[inline(always)]
fn add_products<T: Real, S: Simd, const C: usize, const N: usize>(
    moments: &[[Vector<T, S>; C]],
    links: &[Vec<u16>],
    derivatives: &[Vector<T, S>],
    scale: Vector<T, S>,
    sums: &mut [[Vector<T, S>; C]],
) {
    let mut added = [[Vector::<T, S>::splat(scale.token(), T::zero()); C]; N];
    let links = [&links[0][..moments.len()], &links[1 % N][..moments.len()], &links[N - 1][..moments.len()]];
    for (n, moment) in moments.iter().enumerate() {
        unrolled!(term in 0..N, {
            let derivative = derivatives[usize::from(links[term][n])];
            unrolled!(c in 0..C, { added[term][c] = moment[c].mul_add(derivative, added[term][c]) });
        });
    }
    unrolled!(term in 0..N, {
        unrolled!(c in 0..C, { sums[term][c] = added[term][c].mul_add(scale, sums[term][c]) });
    });
}

/// The powers of a `ratio`, from the 0th.
pub(super) fn powers_of(ratio: f64) -> [f64; MAX_POWERS] {
    let mut powers = [1.0; MAX_POWERS];
    (1..MAX_POWERS).for_each(|n| powers[n] = powers[n - 1] * ratio);
    powers
}
