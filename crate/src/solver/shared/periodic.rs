//! Moments of the vorticity along a periodic axis, which must not depend on where the period begins.

use std::f64::consts::TAU;

use super::integrals::Integrals;
use crate::{numerics::parallel::ranks::Ranks, solver::MISSING};

/// A flow has no centroid if the first Fourier mode of ω² along the axis is below this fraction of its mean.
const UNIFORM: f64 = 1e-3;

/// A particle, or a layer of nodes across the axis.
#[derive(Clone, Copy, Default)]
pub(crate) struct Slice {
    pub position: f64,
    /// ∫ω² over the slice.
    pub square: f64,
    /// ∫ω over the slice.
    pub total: [f64; 3],
}

/// A periodic axis, with the spacing of the nodes along it.
pub(crate) struct Period {
    pub axis: usize,
    pub start: f64,
    pub length: f64,
    pub spacing: f64,
}

impl Integrals<'_> {
    /// Recomputes the moments along a periodic axis, over the period that is centred on the flow, from this rank's
    /// `slices`.
    ///
    /// A flow that is the same all along the axis, or repeats within the period, has no such moments.
    pub fn centre(
        &mut self,
        Period { axis, start, length, spacing }: Period,
        slices: &[Slice],
        ranks: &Ranks,
    ) {
        let sum = |terms: &dyn Fn(&Slice) -> [f64; 5]| {
            ranks.sum(slices.iter().map(terms).fold([0.0; 5], |a, b| std::array::from_fn(|n| a[n] + b[n])))
        };
        let [cosine, sine, weight, ..] = sum(&|slice| {
            let (sine, cosine) = libm::sincos(TAU * (slice.position - start) / length);
            [cosine, sine, 1.0, 0.0, 0.0].map(|term| term * slice.square)
        });
        if libm::hypot(cosine, sine) <= UNIFORM * weight {
            (self.centroid[axis], self.first[axis]) = (MISSING, [MISSING; 3]);
            if self.periodic.len() == 2 {
                self.second_or_helicity = MISSING;
            }
            return;
        }
        let middle = start + length * libm::atan2(sine, cosine) / TAU;
        let offset = |slice: &Slice| {
            let offset = slice.position - middle - length * ((slice.position - middle) / length).round();
            // A slice on the far end of the period is shared between both ends.
            [offset * ((length - 2.0 * offset.abs()) / spacing).min(1.0), offset]
        };
        let shift = sum(&|slice| [offset(slice)[0] * slice.square, 0.0, 0.0, 0.0, 0.0])[0] / weight;
        // A flow that is centred on the start of the period must not flicker to its end through round-off.
        let lowest = start - 0.01 * spacing;
        self.centroid[axis] = lowest + (middle + shift - lowest).rem_euclid(length);
        let middle = self.centroid[axis] - shift;
        let [x, y, z, second_change, _] = sum(&|slice| {
            let ([mean, plain], [x, y, z]) = (offset(slice), slice.total);
            let square = middle * (middle + 2.0 * mean) + plain * plain;
            let position = middle + mean;
            [position * x, position * y, position * z, (square - slice.position.powi(2)) * x, 0.0]
        });
        self.first[axis] = [x, y, z];
        if self.periodic.len() == 2 && !self.second_or_helicity.is_nan() {
            self.second_or_helicity += second_change;
        }
    }
}
