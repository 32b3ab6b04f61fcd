//! The Fourier transform of as many lines as a vector has lanes, one in each.
//!
//! A library transforms one contiguous line, so columns would have to be transposed for it, and its vectors shuffled.
//! This is Cooley and Tukey's method in place: it leaves the modes out of order, and takes them back in that order.

use std::f64::consts::{FRAC_1_SQRT_2, TAU};

use fearless_simd::{Simd, dispatch, prelude::*};

use crate::numerics::arithmetic::real::{Real, Vector, level, load, store};

/// The radices, in the order of the passes. The last pass needs no twiddle factors, which leaves it the registers for a radix of 8.
const RADICES: [usize; 6] = [7, 5, 3, 2, 4, 8];

/// A vector of complex numbers: the real parts, and the imaginary ones. A line holds them in this way too.
type Pair<T, S> = [Vector<T, S>; 2];

/// Turns each run of `radix * span` points into `radix` transforms of `span` that are still to be done.
struct Pass<T> {
    radix: usize,
    span: usize,
    /// The powers of exp(-2πi / radix).
    roots: [[T; 2]; 8],
    /// For each butterfly, the factors of its outputs but the first.
    twiddles: Vec<[T; 2]>,
}

pub(super) struct Butterflies<T> {
    passes: Vec<Pass<T>>,
}

impl<T: Real> Butterflies<T> {
    /// Plans for a length whose prime factors are at most 7.
    pub fn new(len: usize) -> Option<Self> {
        let root = |n: usize, of: usize| {
            let (sin, cos) = libm::sincos(-TAU * n as f64 / of as f64);
            [cos, sin].map(T::of)
        };
        let (mut passes, mut run) = (Vec::new(), len);
        while run > 1 {
            let suits = |&radix: &usize| match radix {
                2 => run == 2,
                4 => run.is_multiple_of(4) && run != 8,
                _ => run.is_multiple_of(radix),
            };
            let radix = RADICES.into_iter().find(suits)?;
            let span = run / radix;
            let twiddles = (0..span).flat_map(|j| (1..radix).map(move |q| root(j * q, run))).collect();
            passes.push(Pass { radix, span, roots: std::array::from_fn(|n| root(n, radix)), twiddles });
            run = span;
        }
        Some(Self { passes })
    }

    /// Where a mode is after the forward transform.
    pub fn place(&self, mut mode: usize) -> usize {
        let mut place = 0;
        for pass in &self.passes {
            (place, mode) = (place + mode % pass.radix * pass.span, mode / pass.radix);
        }
        place
    }

    pub fn forward(&self, lines: &mut [T]) {
        self.passes.iter().for_each(|pass| pass.apply::<false>(lines));
    }

    /// Undoes [`Self::forward`], without normalising.
    pub fn inverse(&self, lines: &mut [T]) {
        self.passes.iter().rev().for_each(|pass| pass.apply::<true>(lines));
    }
}

impl<T: Real> Pass<T> {
    fn apply<const BACK: bool>(&self, lines: &mut [T]) {
        dispatch!(level(), simd => match self.radix {
            2 => self.run::<_, 2, BACK>(simd, lines),
            3 => self.run::<_, 3, BACK>(simd, lines),
            4 => self.run::<_, 4, BACK>(simd, lines),
            5 => self.run::<_, 5, BACK>(simd, lines),
            7 => self.run::<_, 7, BACK>(simd, lines),
            _ => self.run::<_, 8, BACK>(simd, lines),
        });
    }

    /// The inverse is the transposed transform, with the real and the imaginary parts exchanged.
    #[inline(always)]
    fn run<S: Simd, const R: usize, const BACK: bool>(&self, simd: S, lines: &mut [T]) {
        let lanes = Vector::<T, S>::LEN;
        let (span, [re, im]) =
            (if R == 2 || R == 8 { 1 } else { self.span }, if BACK { [lanes, 0] } else { [0, lanes] });
        let (part, twiddles) = (2 * lanes * span, &self.twiddles[..span * (R - 1)]);
        for mut run in lines.chunks_exact_mut(R * part) {
            let mut parts: [&mut [T]; R] = std::array::from_fn(|_| Default::default());
            for own in &mut parts {
                (*own, run) = run.split_at_mut(part);
            }
            for (j, twiddles) in twiddles.chunks_exact(R - 1).enumerate() {
                let mut x = [[Vector::<T, S>::splat(simd, T::zero()); 2]; R];
                for q in 0..R {
                    let point = &parts[q][2 * lanes * j..][..2 * lanes];
                    x[q] = [load(simd, point, re), load(simd, point, im)];
                }
                if BACK && span > 1 {
                    twiddle::<T, S>(&mut x[1..], twiddles);
                }
                butterfly::<T, S, R>(&mut x, &self.roots);
                if !BACK && span > 1 {
                    twiddle::<T, S>(&mut x[1..], twiddles);
                }
                for q in 0..R {
                    let point = &mut parts[q][2 * lanes * j..][..2 * lanes];
                    store(x[q][0], point, re);
                    store(x[q][1], point, im);
                }
            }
        }
    }
}

#[inline(always)]
fn twiddle<T: Real, S: Simd>(x: &mut [Pair<T, S>], factors: &[[T; 2]]) {
    for q in 0..x.len() {
        let ([re, im], [cos, sin]) = (x[q], factors[q]);
        x[q] = [re.mul_sub(cos, im * sin), re.mul_add(sin, im * cos)];
    }
}

/// a + b and a - b.
#[inline(always)]
fn sum_and_difference<T: Real, S: Simd>(a: Pair<T, S>, b: Pair<T, S>) -> [Pair<T, S>; 2] {
    [[a[0] + b[0], a[1] + b[1]], [a[0] - b[0], a[1] - b[1]]]
}

/// a - ib and a + ib.
#[inline(always)]
fn sum_and_difference_rotated<T: Real, S: Simd>(a: Pair<T, S>, b: Pair<T, S>) -> [Pair<T, S>; 2] {
    [[a[0] + b[1], a[1] - b[0]], [a[0] - b[1], a[1] + b[0]]]
}

#[inline(always)]
fn radix_four<T: Real, S: Simd>([a, b, c, d]: [Pair<T, S>; 4]) -> [Pair<T, S>; 4] {
    let ([even_sum, even], [odd_sum, odd]) =
        (sum_and_difference::<T, S>(a, c), sum_and_difference::<T, S>(b, d));
    let ([y0, y2], [y1, y3]) =
        (sum_and_difference::<T, S>(even_sum, odd_sum), sum_and_difference_rotated::<T, S>(even, odd));
    [y0, y1, y2, y3]
}

/// The transform of `R` points.
#[inline(always)]
fn butterfly<T: Real, S: Simd, const R: usize>(all: &mut [Pair<T, S>; R], roots: &[[T; 2]; 8]) {
    let (given, x) = (*all, &mut all[..]);
    match R {
        2 => [x[0], x[1]] = sum_and_difference::<T, S>(x[0], x[1]),
        4 => [x[0], x[1], x[2], x[3]] = radix_four::<T, S>([x[0], x[1], x[2], x[3]]),
        8 => {
            let (even, odd) =
                (radix_four::<T, S>([x[0], x[2], x[4], x[6]]), radix_four::<T, S>([x[1], x[3], x[5], x[7]]));
            let root = T::of(FRAC_1_SQRT_2);
            let [first, third] = [odd[1], odd[3]];
            [x[0], x[4]] = sum_and_difference::<T, S>(even[0], odd[0]);
            [x[1], x[5]] = sum_and_difference::<T, S>(
                even[1],
                [(first[0] + first[1]) * root, (first[1] - first[0]) * root],
            );
            [x[2], x[6]] = sum_and_difference_rotated::<T, S>(even[2], odd[2]);
            [x[3], x[7]] = sum_and_difference_rotated::<T, S>(
                even[3],
                [(third[0] + third[1]) * root, (third[1] - third[0]) * root],
            );
        }
        // In an odd radix, opposite points share a cosine, and opposite modes a sum.
        _ => {
            let mut folded = [[given[0]; 2]; R];
            for r in 1..R.div_ceil(2) {
                folded[r] = sum_and_difference::<T, S>(given[r], given[R - r]);
                x[0] = sum_and_difference::<T, S>(x[0], folded[r][0])[0];
            }
            for q in 1..R.div_ceil(2) {
                let (mut even, mut odd) = (given[0], given[0]);
                for r in 1..R.div_ceil(2) {
                    let ([cos, sin], [sum, difference]) = (roots[q * r % R], folded[r]);
                    for c in 0..2 {
                        even[c] = sum[c].mul_add(cos, even[c]);
                        odd[c] =
                            if r == 1 { difference[c] * sin } else { difference[c].mul_add(sin, odd[c]) };
                    }
                }
                [x[R - q], x[q]] = sum_and_difference_rotated::<T, S>(even, odd);
            }
        }
    }
}
