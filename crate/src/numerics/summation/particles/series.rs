//! The SIMD operations on Taylor series: forming moments, and evaluating local series.

use fearless_simd::{Simd, dispatch, f64x8, prelude::*};

use super::terms::{Monomial, Terms};
use crate::numerics::arithmetic::real::level;

/// The number of particles that are processed together.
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

/// Scratch space for series with these terms.
pub(super) struct SeriesScratch<'a> {
    terms: &'a Terms,
    /// The monomials of a batch.
    factors: Vec<Lanes>,
    sums: Vec<Lanes>,
    coefficients: Vec<Vec<f64>>,
}

impl<'a> SeriesScratch<'a> {
    pub fn new(terms: &'a Terms) -> Self {
        let lanes = |len| vec![Lanes::default(); len];
        Self {
            terms,
            factors: lanes(terms.len()),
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
