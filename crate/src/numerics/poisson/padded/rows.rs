//! Real transforms along x, two rows at a time: as the real and the imaginary part of one complex transform.

use fearless_simd::Simd;
use rustfft::{Fft, num_complex::Complex};

use crate::numerics::arithmetic::real::{Real, prefetch};

/// The number of rows of a field that are fetched ahead of the transforms.
const AHEAD: usize = 4;

/// Rows of `len` nodes, which a transform may pad with zeros.
#[derive(Clone, Copy)]
pub(super) struct Rows {
    pub len: usize,
    /// The distance in memory from a row of the field to the next.
    pub stride: usize,
}

/// Working space: one padded row, and the transform's own.
pub(super) type Space<'a, T> = [&'a mut [Complex<T>]; 2];

impl Rows {
    /// Fills each row of `spectrum`, from wavenumber 0 to Nyquist.
    #[inline(always)]
    pub fn forward<T: Real, S: Simd>(
        self,
        simd: S,
        fft: &dyn Fft<T>,
        field: &[T],
        spectrum: &mut [Complex<T>],
        [line, scratch]: Space<'_, T>,
    ) {
        let (modes, half) = (line.len() / 2 + 1, T::of(0.5));
        for (n, pair) in spectrum.chunks_mut(2 * modes).enumerate() {
            self.fetch(simd, field, 2 * n + AHEAD);
            // A last row without a partner is paired with itself.
            let (first, second) = pair.split_at_mut(modes);
            let (a, b) =
                (&field[2 * n * self.stride..], &field[(2 * n + second.len() / modes) * self.stride..]);
            for ((value, &re), &im) in line[..self.len].iter_mut().zip(a).zip(b) {
                *value = Complex { re, im };
            }
            line[self.len..].fill(Complex::default());
            fft.process_with_scratch(line, scratch);

            first[0] = line[0].re.into();
            for ((a, z), w) in first[1..].iter_mut().zip(&line[1..]).zip(line.iter().rev()) {
                *a = Complex::new(z.re + w.re, z.im - w.im).scale(half);
            }
            let Some((mean, second)) = second.split_first_mut() else { break };
            *mean = line[0].im.into();
            for ((b, z), w) in second.iter_mut().zip(&line[1..]).zip(line.iter().rev()) {
                *b = Complex::new(z.im + w.im, w.re - z.re).scale(half);
            }
        }
    }

    /// Undoes [`Self::forward`], without normalising.
    #[inline(always)]
    pub fn inverse<T: Real, S: Simd>(
        self,
        simd: S,
        fft: &dyn Fft<T>,
        spectrum: &[Complex<T>],
        field: &mut [T],
        [line, scratch]: Space<'_, T>,
    ) {
        let modes = line.len() / 2 + 1;
        for (n, pair) in spectrum.chunks(2 * modes).enumerate() {
            self.fetch(simd, field, 2 * n + AHEAD);
            let (first, second) = (&pair[..modes], &pair[pair.len() - modes..]);
            for ((w, a), b) in line.iter_mut().rev().zip(&first[1..]).zip(&second[1..]) {
                *w = Complex::new(a.re + b.im, b.re - a.im);
            }
            for ((z, a), b) in line.iter_mut().zip(first).zip(second) {
                *z = Complex::new(a.re - b.im, a.im + b.re);
            }
            fft.process_with_scratch(line, scratch);

            for (node, value) in field[2 * n * self.stride..][..self.len].iter_mut().zip(&*line) {
                *node = value.re;
            }
            if pair.len() > modes {
                for (node, value) in field[(2 * n + 1) * self.stride..][..self.len].iter_mut().zip(&*line) {
                    *node = value.im;
                }
            }
        }
    }

    #[inline(always)]
    fn fetch<T: Real, S: Simd>(self, simd: S, field: &[T], row: usize) {
        prefetch(simd, field, row * self.stride, self.len + 8);
        prefetch(simd, field, (row + 1) * self.stride, self.len + 8);
    }
}
