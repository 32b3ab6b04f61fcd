//! The Biot-Savart sum over a filament's nodes and all their periodic images (Margerit 2002 eq B11; Winckelmans 2005
//! eq 14).
//!
//! The lanes of a vector are targets, and sources are visited in order. So a target's sum depends neither on the
//! threads nor on the width of the vectors.

use std::f64::consts::PI;

use fearless_simd::{Simd, dispatch, prelude::*};
use glam::{DVec2, DVec3, Vec3Swizzles};
use rayon::prelude::*;

use crate::numerics::{
    images::Images,
    real::{level, load, store},
    smoothing::Smoothing,
};

/// Targets in a block: a multiple of every SIMD width.
const BLOCK: usize = 8;

/// Pairs that are worth a thread's while.
const PAIRS_AT_ONCE: usize = 10_000;

/// The factor g/r³ of the integrand.
#[derive(Clone, Copy, Debug)]
pub(super) enum Kernel {
    Singular,
    /// With σ.
    Smooth(Smoothing, f64),
    /// κ₁ + φ(κ₁ - κ₂) with κ = tanh(r³/σ³) and σ₂ = 2σ₁: eq B5 and B6 as one integral.
    M1 {
        size: f64,
        weight: f64,
    },
}

impl Kernel {
    /// g, one at a time.
    pub fn strength(self, r: f64) -> f64 {
        match self {
            Self::Singular => 1.0,
            Self::Smooth(smoothing, size) => (r / size).powi(3) * smoothing.velocity((r / size).powi(2)),
            Self::M1 { size, weight } => {
                (1.0 + weight) * libm::tanh((r / size).powi(3))
                    - weight * libm::tanh((0.5 * r / size).powi(3))
            }
        }
    }

    /// The σ² that makes the singular kernel into this one, if one does.
    pub fn softening(self) -> f64 {
        if let Self::Smooth(Smoothing::LowOrder, size) = self { size * size } else { 0.0 }
    }

    /// The distance beyond which it is the singular kernel with its softening.
    pub fn reach(self) -> f64 {
        match self {
            Self::Singular | Self::Smooth(Smoothing::LowOrder, _) => 0.0,
            Self::Smooth(Smoothing::HighOrder, size) => 60.0 * size,
            Self::Smooth(Smoothing::Gaussian, size) => 8.5 * size,
            Self::M1 { size, .. } => 5.3 * size,
        }
    }

    #[inline(always)]
    fn factor<S: Simd>(self, simd: S, squared: S::f64s) -> S::f64s {
        let one = S::f64s::splat(simd, 1.0);
        if let Self::Smooth(Smoothing::HighOrder, size) = self {
            let soft = squared + size * size;
            return (squared + 2.5 * size * size) / (soft * soft * soft.sqrt());
        }
        // The floor keeps a node's factor on itself finite; its offset is 0, so it adds nothing.
        let soft = squared + self.softening().max(1e-150);
        let cubed = soft * soft.sqrt();
        if !squared.simd_lt(self.reach() * self.reach()).any_true() {
            return one / cubed;
        }
        match self {
            Self::M1 { size, weight } => {
                // tanh x = (1 - e)/(1 + e) with e = exp(-2x), and κ₁'s e is the eighth power of κ₂'s.
                let wide = decay(simd, cubed * (0.25 / size.powi(3)));
                let narrow = eighth_power::<S>(wide);
                let top =
                    (one - narrow) * (one + wide) * (1.0 + weight) - (one - wide) * (one + narrow) * weight;
                top / ((one + narrow) * (one + wide) * cubed)
            }
            Self::Smooth(smoothing, size) => {
                let mut factors = squared;
                for factor in factors.as_mut_slice() {
                    *factor = smoothing.velocity(*factor / (size * size)) / size.powi(3);
                }
                factors
            }
            Self::Singular => one / cubed,
        }
    }
}

#[inline(always)]
fn eighth_power<S: Simd>(value: S::f64s) -> S::f64s {
    let fourth = (value * value) * (value * value);
    fourth * fourth
}

/// exp(-x) for x ≥ 0, to 1e-14 of 1.
#[inline(always)]
fn decay<S: Simd>(simd: S, x: S::f64s) -> S::f64s {
    let (small, mut sum) = (x.min(40.0) * (-1.0 / 64.0), S::f64s::splat(simd, 1.0 / 40320.0));
    for factorial in [5040.0, 720.0, 120.0, 24.0, 6.0, 2.0, 1.0, 1.0] {
        sum = sum.mul_add(small, 1.0 / factorial);
    }
    eighth_power::<S>(eighth_power::<S>(sum))
}

/// A filament, or its image in the ground.
pub(super) struct Source {
    /// Of the filament.
    pub index: usize,
    pub is_image: bool,
    pub circulation: f64,
    /// Each node and its tangent.
    pub elements: Vec<[DVec3; 2]>,
    bounds: [DVec2; 2],
}

/// The corners of a box in (y, z).
pub(super) fn bounds(points: impl Iterator<Item = DVec3>) -> [DVec2; 2] {
    points.fold([DVec2::INFINITY, DVec2::NEG_INFINITY], |[min, max], point| {
        [min.min(point.yz()), max.max(point.yz())]
    })
}

impl Source {
    /// The filament, and its image if there is a ground.
    pub fn with_image(
        index: usize,
        circulation: f64,
        nodes: &[DVec3],
        tangents: &[DVec3],
        ground: Option<f64>,
    ) -> impl Iterator<Item = Self> + use<> {
        let source = |is_image: bool, flip: DVec3, shift: DVec3| {
            let elements: Vec<_> = nodes
                .iter()
                .zip(tangents)
                .map(|(node, tangent)| [node * flip + shift, tangent * flip])
                .collect();
            Self {
                index,
                is_image,
                circulation: circulation * flip.z,
                bounds: bounds(elements.iter().map(|element| element[0])),
                elements,
            }
        };
        let image = ground.map(|ground| source(true, DVec3::new(1.0, 1.0, -1.0), 2.0 * ground * DVec3::Z));
        std::iter::once(source(false, DVec3::ONE, DVec3::ZERO)).chain(image)
    }

    /// How to sum its periodic images for targets within a box.
    pub fn images(&self, period: Option<f64>, [min, max]: [DVec2; 2], kernel: Kernel) -> Images {
        let nearest = (min - self.bounds[1]).max(self.bounds[0] - max).max(DVec2::ZERO).length();
        let farthest = (max - self.bounds[0]).max(self.bounds[1] - min).length_squared() + kernel.softening();
        Images::new(period, [nearest, farthest.sqrt()], kernel.reach())
    }
}

/// The velocity that the sources induce at each target, each through its own kernel.
pub(super) fn induced<'a>(
    targets: &[DVec3],
    sources: impl Iterator<Item = (&'a Source, Kernel)>,
    period: Option<f64>,
) -> Vec<DVec3> {
    let bounds = bounds(targets.iter().copied());
    let plans: Vec<_> =
        sources.map(|(source, kernel)| (source, kernel, source.images(period, bounds, kernel))).collect();
    let pairs = BLOCK * plans.iter().map(|(source, ..)| source.elements.len()).sum::<usize>();
    let mut velocities = vec![DVec3::ZERO; targets.len()];
    let blocks = velocities.par_chunks_mut(BLOCK).zip(targets.par_chunks(BLOCK));
    blocks.with_min_len(PAIRS_AT_ONCE.div_ceil(pairs.max(1))).for_each(|(velocities, targets)| {
        let points = [0, 1, 2].map(|c| std::array::from_fn(|lane| targets[lane.min(targets.len() - 1)][c]));
        for &(source, kernel, ref images) in &plans {
            let sums = dispatch!(level(), simd => block(simd, &points, &source.elements, kernel, images));
            for (lane, velocity) in velocities.iter_mut().enumerate() {
                *velocity += DVec3::from(sums.map(|sum| sum[lane])) * (source.circulation / (4.0 * PI));
            }
        }
    });
    velocities
}

/// Σ t × r g/r³ at a block of points.
#[inline(always)]
fn block<S: Simd>(
    simd: S,
    points: &[[f64; BLOCK]; 3],
    elements: &[[DVec3; 2]],
    kernel: Kernel,
    images: &Images,
) -> [[f64; BLOCK]; 3] {
    let (zero, mut sums) = (S::f64s::splat(simd, 0.0), [[0.0; BLOCK]; 3]);
    for lane in (0..BLOCK).step_by(S::f64s::LEN) {
        let at: [S::f64s; 3] =
            [load(simd, &points[0], lane), load(simd, &points[1], lane), load(simd, &points[2], lane)];
        let (mut u, mut v, mut w) = (zero, zero, zero);
        for [node, tangent] in elements {
            let (x, y, z) = (at[0] - node.x, at[1] - node.y, at[2] - node.z);
            let (factor, along) = row(simd, x, y.mul_add(y, z * z), kernel, images);
            let (y, z) = (y * factor, z * factor);
            u = z.mul_add(tangent.y, y.mul_add(-tangent.z, u));
            v = along.mul_add(tangent.z, z.mul_add(-tangent.x, v));
            w = y.mul_add(tangent.x, along.mul_add(-tangent.y, w));
        }
        store(u, &mut sums[0], lane);
        store(v, &mut sums[1], lane);
        store(w, &mut sums[2], lane);
    }
    sums
}

/// Σ g/r³ and Σ x g/r³ over a node and its images, given x and the squared distance across.
#[inline(always)]
fn row<S: Simd>(simd: S, x: S::f64s, across: S::f64s, kernel: Kernel, images: &Images) -> (S::f64s, S::f64s) {
    let series = match images {
        Images::None => {
            let factor = kernel.factor(simd, x.mul_add(x, across));
            return (factor, x * factor);
        }
        Images::Line { period } => {
            return (
                S::f64s::splat(simd, 2.0 / period) / (across + kernel.softening()),
                S::f64s::splat(simd, 0.0),
            );
        }
        Images::Series(series) => series,
    };
    let x = (x * (1.0 / series.period)).round_ties_even().mul_add(-series.period, x);
    let (mut sum, mut along) = series.gradient(simd, x, x.mul_add(x, across + kernel.softening()));
    for n in -series.near..series.near + 1 {
        let x = x + f64::from(n) * series.period;
        let factor = kernel.factor(simd, x.mul_add(x, across));
        sum += factor;
        along = x.mul_add(factor, along);
    }
    (sum, along)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::random::uniform;

    #[test]
    fn the_fast_sum_matches_a_plain_one_over_many_images() {
        let point = |seed: u64, n: u64| DVec3::from([0, 1, 2].map(|c| uniform(seed, &[n, c]) - 0.5));
        let (nodes, tangents): (Vec<_>, Vec<_>) = (0..5).map(|n| (point(1, n), point(2, n))).unzip();
        let source = Source::with_image(0, 4.0 * PI, &nodes, &tangents, None).next().unwrap();
        let smooth = [Smoothing::LowOrder, Smoothing::HighOrder, Smoothing::Gaussian]
            .map(|smoothing| Kernel::Smooth(smoothing, 0.2));
        for kernel in smooth.into_iter().chain([Kernel::Singular, Kernel::M1 { size: 0.15, weight: 2.5 }]) {
            for (period, side) in [(None, 0.0), (Some(9.0), 0.0), (Some(0.7), 1.0), (Some(0.7), 14.0)] {
                let targets: Vec<_> =
                    (0..11).map(|n| point(3, n) + DVec3::new(0.3 * n as f64, side, 0.0)).collect();
                let images = if period.is_some() { -20_000..=20_000 } else { 0..=0 };
                for (target, fast) in
                    targets.iter().zip(induced(&targets, [(&source, kernel)].into_iter(), period)).step_by(5)
                {
                    let term = |([node, tangent], n): (&[DVec3; 2], i32)| {
                        let r = target - node + DVec3::X * (f64::from(n) * period.unwrap_or(0.0));
                        tangent.cross(r) * (kernel.strength(r.length()) / r.length().powi(3))
                    };
                    let plain: DVec3 = source
                        .elements
                        .iter()
                        .flat_map(|element| images.clone().map(move |n| term((element, n))))
                        .sum();
                    assert!(fast.distance(plain) < 1e-6, "{kernel:?}, {period:?}: {fast} against {plain}");
                }
            }
        }
    }
}
