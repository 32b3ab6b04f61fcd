//! The real transforms that make a second difference diagonal, two lines at a time by one complex FFT.

use std::{f64::consts::PI, ops::Range, sync::Arc};

use ndarray::{ArrayViewMut, ArrayViewMut1, Axis, Dimension};
use rustfft::{Fft, num_complex::Complex64};

use crate::numerics::linear::fft::Planner;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Waves {
    /// For a line that is odd about both its ends, which are left out.
    Sine,
    /// For a line that is even about both its ends.
    Cosine,
    /// For a periodic line.
    Hartley,
}

/// A transform that is its own inverse, except that it multiplies by its period when done twice.
pub(crate) struct RealTransform {
    waves: Waves,
    fft: Arc<dyn Fft<f64>>,
}

impl RealTransform {
    pub fn new(waves: Waves, cells: usize, planner: &mut Planner<f64>) -> Self {
        Self { waves, fft: planner.plan_fft_forward(if waves == Waves::Hartley { cells } else { 2 * cells }) }
    }

    pub fn period(&self) -> usize {
        self.fft.len()
    }

    /// The nodes of a line, and so its modes.
    pub fn nodes(&self) -> Range<usize> {
        match self.waves {
            Waves::Sine => 1..self.period() / 2,
            Waves::Cosine => 0..self.period() / 2 + 1,
            Waves::Hartley => 0..self.period(),
        }
    }

    /// The eigenvalue of the second difference for each mode.
    pub fn eigenvalues(&self) -> Vec<f64> {
        self.nodes().map(|mode| -4.0 * libm::sin(PI * mode as f64 / self.period() as f64).powi(2)).collect()
    }

    /// Transforms every line of a block along an axis.
    pub fn apply<D: Dimension>(&self, mut block: ArrayViewMut<'_, f64, D>, axis: usize) {
        let [mut wave, mut scratch] =
            [self.period(), self.fft.get_inplace_scratch_len()].map(|len| vec![Complex64::ZERO; len]);
        let (mut lanes, mut spare) = (block.lanes_mut(Axis(axis)).into_iter(), vec![0.0; self.nodes().len()]);
        while let Some(first) = lanes.next() {
            let second = lanes.next().map_or(ArrayViewMut1::from(&mut spare[..]), ArrayViewMut1::reborrow);
            self.pair(first, second, &mut wave, &mut scratch);
        }
    }

    fn pair(
        &self,
        mut a: ArrayViewMut1<'_, f64>,
        mut b: ArrayViewMut1<'_, f64>,
        wave: &mut [Complex64],
        scratch: &mut [Complex64],
    ) {
        let (len, first) = (wave.len(), self.nodes().start);
        (wave[0], wave[len / 2]) = (Complex64::ZERO, Complex64::ZERO);
        (0..a.len()).for_each(|n| wave[first + n] = Complex64::new(a[n], b[n]));
        if self.waves != Waves::Hartley {
            let (own, images) = wave.split_at_mut(len / 2 + 1);
            let sign = if self.waves == Waves::Sine { -1.0 } else { 1.0 };
            images.iter_mut().rev().zip(&own[1..]).for_each(|(image, value)| *image = value * sign);
        }
        self.fft.process_with_scratch(wave, scratch);
        for n in 0..a.len() {
            let z = wave[first + n];
            (a[n], b[n]) = match self.waves {
                Waves::Sine => (-z.im, z.re),
                Waves::Cosine => (z.re, z.im),
                Waves::Hartley => {
                    let w = wave[if n == 0 { 0 } else { len - n }];
                    (0.5 * (z.re + w.re - z.im + w.im), 0.5 * (z.im + w.im + z.re - w.re))
                }
            };
        }
    }
}
