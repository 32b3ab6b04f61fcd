//! The SIMD operations on Taylor series: forming moments, translating them, and evaluating local series.

use fearless_simd::{Simd, dispatch, f64x2, f64x8, prelude::*};

use super::{
    Smoothing,
    terms::{Derivative, Monomial, Terms},
};
use crate::numerics::arithmetic::{
    elementary::ln,
    real::{level, load, prefetch, store},
};

/// The number of particles or translations that are processed together.
pub(super) const BATCH: usize = 8;

/// One value for each member of a batch.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
pub(super) struct Lanes(pub [f64; BATCH]);

impl Lanes {
    #[inline(always)]
    fn get<S: Simd>(&self, simd: S) -> f64x8<S> {
        f64x8::load_array_ref(simd, &self.0)
    }
}

/// The moments of one cell, to be translated into a local series at the centre of another.
pub(super) struct Translation<'a> {
    /// The moments, as [`Terms::fold`] stores them.
    pub moments: &'a [f64],
    /// The x, y, z and t at which the kernel is differentiated.
    pub argument: [f64; 4],
    pub weight: f64,
    pub order: usize,
}

/// Scratch space for series with these terms.
pub(super) struct SeriesScratch<'a> {
    terms: &'a Terms,
    /// Holds monomials in [`Self::moments`] and [`Self::evaluate`], and the kernel's derivatives in
    /// [`Self::translate`].
    factors: Vec<Lanes>,
    moments: Vec<Lanes>,
    sums: Vec<Lanes>,
    coefficients: Vec<Vec<f64>>,
}

impl<'a> SeriesScratch<'a> {
    pub fn new(terms: &'a Terms) -> Self {
        let lanes = |len| vec![Lanes::default(); len];
        Self {
            terms,
            factors: lanes(terms.len().max(terms.derivatives.len())),
            moments: lanes(terms.components * terms.basis.len()),
            sums: lanes(terms.components * terms.len()),
            coefficients: vec![Vec::new(); terms.outputs.len()],
        }
    }

    /// The moments Σ α xⁿ/n!, given each particle's four variables and its strength.
    pub fn moments(&mut self, len: usize, particle: &dyn Fn(usize) -> [f64; 7]) -> Vec<f64> {
        self.sums.fill(Lanes::default());
        for first in (0..len).step_by(BATCH) {
            let batch = transposed(first, len, particle);
            dispatch!(level(), simd => self.add_moments(simd, &batch));
        }
        self.sums.iter().map(total).collect()
    }

    #[inline(always)]
    fn add_moments<S: Simd>(&mut self, simd: S, batch: &[Lanes; 7]) {
        self.find_monomials(simd, &batch[..4], self.terms.len());
        for (sums, strength) in self.sums.chunks_exact_mut(self.terms.len()).zip(&batch[4..]) {
            for (sum, monomial) in sums.iter_mut().zip(&self.factors) {
                sum.0 = *monomial.get(simd).mul_add(strength.get(simd), sum.get(simd));
            }
        }
    }

    #[inline(always)]
    fn find_monomials<S: Simd>(&mut self, simd: S, variables: &[Lanes], len: usize) {
        let factors = &mut self.factors[..len];
        factors[0] = Lanes([1.0; BATCH]);
        for (n, &Monomial { parent, axis, factor }) in self.terms.monomials[..len - 1].iter().enumerate() {
            factors[n + 1].0 = *(factors[parent].get(simd) * (variables[axis].get(simd) * factor));
        }
    }

    /// Adds translations, sorted by falling order, to the basis of a local series. Moments above `max_moment` are left
    /// out.
    pub fn translate(
        &mut self,
        smoothing: Smoothing,
        translations: &[Translation<'_>],
        max_moment: usize,
        local: &mut [f64],
    ) {
        let Terms { components, basis, basis_ends, .. } = self.terms;
        let reached = basis_ends[translations[0].order];
        self.sums[..components * reached].fill(Lanes::default());
        for (n, batch) in translations.chunks(BATCH).enumerate() {
            let order = batch[0].order;
            let len = components * basis_ends[order.min(max_moment)];
            // Spare lanes repeat the last moments, with no weight.
            let rows: [&[f64]; BATCH] =
                std::array::from_fn(|lane| &batch[lane.min(batch.len() - 1)].moments[..len]);
            let mut arguments = [Lanes([1.0; BATCH]); 5];
            arguments[4] = Lanes::default();
            for (lane, translation) in (0..BATCH).zip(batch) {
                (0..4).for_each(|a| arguments[a].0[lane] = translation.argument[a]);
                arguments[4].0[lane] = translation.weight;
            }
            dispatch!(level(), simd => {
                transpose(simd, rows, &mut self.moments[..len]);
                for next in translations.iter().skip((n + 1) * BATCH).take(BATCH) {
                    prefetch(simd, next.moments, 0, components * basis_ends[next.order.min(max_moment)]);
                }
                self.differentiate(simd, smoothing == Smoothing::HighOrder, &arguments, order);
                if *components == 1 { self.contract::<_, 1>(simd, order, max_moment) } else { self.contract::<_, 3>(simd, order, max_moment) }
            });
        }
        for (term, sums) in basis[..reached].iter().zip(self.sums.chunks_exact(*components)) {
            sums.iter().enumerate().for_each(|(c, sum)| local[c * self.terms.len() + term] += total(sum));
        }
    }

    /// Computes the kernel's derivatives, times the weight.
    ///
    /// With w = r² + 2t, the low-order kernel is F = w^-½ or -½ ln w, and the high-order one F - t ∂F/∂t.
    #[inline(always)]
    fn differentiate<S: Simd>(&mut self, simd: S, is_high_order: bool, arguments: &[Lanes; 5], order: usize) {
        let [x, y, z, t, weight] = arguments;
        let (x, y, z, t, weight) = (x.get(simd), y.get(simd), z.get(simd), t.get(simd), weight.get(simd));
        let squared = x.mul_add(x, y.mul_add(y, z.mul_add(z, t + t)));
        let (inverse, is_2d) = (1.0 / squared, self.terms.components == 1);
        let mut radial = [Lanes::default(); 32];
        let mut next = if is_2d { weight } else { weight * inverse.sqrt() };
        radial[0].0 = if is_2d { *(weight * ln(simd, squared) * -0.5) } else { *next };
        for (k, radial) in radial[1..order + 2].iter_mut().enumerate() {
            next *= inverse * -((2 * k + usize::from(!is_2d)).max(1) as f64);
            radial.0 = *next;
        }
        let len = self.terms.derivative_ends[order];
        let slots = &mut self.factors[..len];
        for (n, derivative) in self.terms.derivatives[..len].iter().enumerate() {
            slots[n].0 = *match *derivative {
                Derivative::Step { axis, once, twice, factor } => {
                    let lower = slots[usize::from(twice)].get(simd) * factor;
                    arguments[usize::from(axis)].get(simd).mul_add(slots[usize::from(once)].get(simd), lower)
                }
                Derivative::Radial { k, j } if is_high_order => {
                    let n = usize::from(k + j);
                    radial[n].get(simd) * (1.0 - f64::from(j)) - t * radial[n + 1].get(simd)
                }
                Derivative::Radial { k, j } => radial[usize::from(k + j)].get(simd),
            };
        }
    }

    /// Adds Σ Mₙ ∂ᵐ⁺ⁿG to each local coefficient Lₘ, for m + n up to the order.
    #[inline(always)]
    fn contract<S: Simd, const C: usize>(&mut self, simd: S, order: usize, max_moment: usize) {
        let (Terms { links, basis_ends, .. }, moments) = (self.terms, self.moments.as_chunks::<C>().0);
        let (sums, derivatives, mut first) = (self.sums.as_chunks_mut::<C>().0, &self.factors[..], 0);
        for (degree, &end) in basis_ends[..order + 1].iter().enumerate() {
            let moments = &moments[..basis_ends[max_moment.min(order - degree)]];
            for (sums, links) in sums[first..end].iter_mut().zip(&links[first..end]) {
                let mut added = [f64x8::splat(simd, 0.0); C];
                for (moment, &link) in moments.iter().zip(links) {
                    let derivative = derivatives[usize::from(link)].get(simd);
                    for c in 0..C {
                        added[c] = moment[c].get(simd).mul_add(derivative, added[c]);
                    }
                }
                for c in 0..C {
                    sums[c].0 = *(sums[c].get(simd) + added[c]);
                }
            }
            first = end;
        }
    }

    /// Adds the first `width` values of a local series to each row of `out`, given each target's four variables.
    pub fn evaluate(
        &mut self,
        local: &[f64],
        target: &dyn Fn(usize) -> [f64; 4],
        width: usize,
        out: &mut [f64],
    ) {
        for (coefficients, parts) in self.coefficients[..width].iter_mut().zip(&self.terms.outputs) {
            coefficients.clear();
            coefficients.resize(parts[0].1.len(), 0.0);
            for (sign, places) in parts {
                coefficients.iter_mut().zip(places).for_each(|(sum, &place)| *sum += sign * local[place]);
            }
        }
        let len = out.len() / width;
        for (n, out) in out.chunks_mut(BATCH * width).enumerate() {
            let batch = transposed(n * BATCH, len, target);
            dispatch!(level(), simd => self.add_values(simd, &batch, width, out));
        }
    }

    #[inline(always)]
    fn add_values<S: Simd>(&mut self, simd: S, batch: &[Lanes; 4], width: usize, out: &mut [f64]) {
        let longest = self.coefficients[..width].iter().map(Vec::len).max().unwrap_or(1);
        self.find_monomials(simd, batch, longest);
        for (value, coefficients) in self.coefficients[..width].iter().enumerate() {
            // Three sums take turns, so that no addition waits for the one before.
            let mut sums = [f64x8::splat(simd, 0.0); 3];
            for (coefficient, monomial) in coefficients.iter().zip(&self.factors) {
                sums = [sums[1], sums[2], monomial.get(simd).mul_add(*coefficient, sums[0])];
            }
            for (row, sum) in out.chunks_exact_mut(width).zip(*(sums[0] + sums[1] + sums[2])) {
                row[value] += sum;
            }
        }
    }
}

/// Transposes the rows so that each has one lane, two values at a time.
#[inline(always)]
fn transpose<S: Simd>(simd: S, rows: [&[f64]; BATCH], columns: &mut [Lanes]) {
    let (len, (pairs, last)) = (columns.len(), columns.as_chunks_mut::<2>());
    for (n, [even, odd]) in pairs.iter_mut().enumerate() {
        for lane in (0..BATCH).step_by(2) {
            let (a, b): (f64x2<S>, _) =
                (load(simd, rows[lane], 2 * n), load::<S, f64x2<S>>(simd, rows[lane + 1], 2 * n));
            store(a.zip_low(b), &mut even.0, lane);
            store(a.zip_high(b), &mut odd.0, lane);
        }
    }
    if let [last] = last {
        last.0 = rows.map(|row| row[len - 1]);
    }
}

/// The rows from `first` on, one in each lane. Rows from `len` on are zero.
fn transposed<const N: usize>(first: usize, len: usize, row: &dyn Fn(usize) -> [f64; N]) -> [Lanes; N] {
    let mut columns = [Lanes::default(); N];
    for (lane, n) in (0..BATCH).zip(first..len) {
        columns.iter_mut().zip(row(n)).for_each(|(column, value)| column.0[lane] = value);
    }
    columns
}

fn total(Lanes([a, b, c, d, e, f, g, h]): &Lanes) -> f64 {
    ((a + c) + (e + g)) + ((b + d) + (f + h))
}
