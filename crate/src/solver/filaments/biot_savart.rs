//! The Biot-Savart sum over a filament's nodes and all their periodic images (Margerit 2002 eq B11; Winckelmans 2005
//! eq 14).
//!
//! The costly part, the kernel summed over a row of images, is the same both ways, so each pair of nodes is visited
//! once. Work is cut into parts by its size alone, and they are added in order, so threads change no bit.

use std::f64::consts::PI;

use fearless_simd::{Simd, dispatch, f64x4, f64x8, prelude::*};
use glam::{DVec2, DVec3, Vec3Swizzles};
use rayon::prelude::*;
use rustfft::num_complex::Complex64;

use super::kernel::Kernel;
use crate::numerics::{
    arithmetic::real::{level, load, store},
    summation::periodic::Images,
};

/// Nodes in a block: a multiple of every SIMD width.
const BLOCK: usize = 8;

/// Pairs that are worth a thread's while.
const PAIRS_AT_ONCE: usize = 20_000;

/// The most parts that one sum is cut into. Each has its own copy of the result.
const MAX_PARTS: usize = 32;

/// x, y and z of a block of vectors.
type Block = [[f64; BLOCK]; 3];

/// The reflection of a vector in the ground.
pub(super) const MIRROR: DVec3 = DVec3::new(1.0, 1.0, -1.0);

/// A filament, or its image in the ground.
pub(super) struct Source {
    /// Of the filament.
    pub index: usize,
    pub is_image: bool,
    pub circulation: f64,
    /// Each node and its tangent.
    pub elements: Vec<[DVec3; 2]>,
    blocks: Vec<[Block; 2]>,
    /// The corners of its box in (y, z).
    bounds: [DVec2; 2],
}

impl Source {
    pub fn new(index: usize, circulation: f64, elements: Vec<[DVec3; 2]>) -> Self {
        let grow = |[min, max]: [DVec2; 2], [node, _]: &[DVec3; 2]| [min.min(node.yz()), max.max(node.yz())];
        let bounds = elements.iter().fold([DVec2::INFINITY, DVec2::NEG_INFINITY], grow);
        // Spare lanes repeat a node, with no tangent.
        let block = |chunk: &[[DVec3; 2]]| {
            let element = |lane: usize| chunk.get(lane).copied().unwrap_or([chunk[0][0], DVec3::ZERO]);
            [0, 1].map(|part| [0, 1, 2].map(|c| std::array::from_fn(|lane| element(lane)[part][c])))
        };
        Self {
            index,
            is_image: false,
            circulation,
            blocks: elements.chunks(BLOCK).map(block).collect(),
            elements,
            bounds,
        }
    }

    /// The filament, and its image if there is a ground.
    pub fn with_image(
        index: usize,
        circulation: f64,
        nodes: &[DVec3],
        tangents: &[DVec3],
        ground: Option<f64>,
    ) -> impl Iterator<Item = Self> + use<> {
        let elements = nodes.iter().zip(tangents);
        let image = ground.map(|ground| {
            let mirrored = elements
                .clone()
                .map(|(node, tangent)| [node * MIRROR + 2.0 * ground * DVec3::Z, tangent * MIRROR]);
            Self { is_image: true, ..Self::new(index, -circulation, mirrored.collect()) }
        });
        std::iter::once(Self::new(
            index,
            circulation,
            elements.map(|(node, tangent)| [*node, *tangent]).collect(),
        ))
        .chain(image)
    }

    /// How to sum the periodic images between this and another.
    pub fn images(&self, other: &Self, period: Option<f64>, kernel: Kernel) -> Images {
        let ([min, max], [other_min, other_max]) = (self.bounds, other.bounds);
        let nearest = (min - other_max).max(other_min - max).max(DVec2::ZERO).length();
        let farthest = (max - other_min).max(other_max - min).length_squared() + kernel.softening();
        Images::new(period, [nearest, farthest.sqrt()], kernel.reach())
    }

    /// The velocities that `other` induces at this one's nodes, and that this one induces at the other's.
    ///
    /// If the two are one, its own induction is the sum of both.
    pub fn exchange(&self, other: &Self, kernel: Kernel, period: Option<f64>) -> [Vec<DVec3>; 2] {
        let sum = Sum {
            blocks: &self.blocks,
            kernel,
            images: self.images(other, period, kernel),
            is_own: std::ptr::eq(self, other),
        };
        let size = PAIRS_AT_ONCE.div_ceil(self.elements.len()).max(other.elements.len().div_ceil(MAX_PARTS));
        let mut theirs = vec![DVec3::ZERO; other.elements.len()];
        let part = |(n, (elements, theirs)): (usize, (&[[DVec3; 2]], &mut [DVec3]))| {
            let mut ours = vec![Block::default(); self.blocks.len()];
            dispatch!(level(), simd => sum.add_widely(simd, n * size, elements, &mut ours, theirs));
            ours
        };
        let parts: Vec<_> =
            other.elements.par_chunks(size).zip(theirs.par_chunks_mut(size)).enumerate().map(part).collect();
        let ours = |n: usize| {
            parts.iter().map(|part| DVec3::from(part[n / BLOCK].map(|lanes| lanes[n % BLOCK]))).sum::<DVec3>()
        };
        theirs.iter_mut().for_each(|velocity| *velocity *= self.circulation / (4.0 * PI));
        [(0..self.elements.len()).map(|n| ours(n) * (other.circulation / (4.0 * PI))).collect(), theirs]
    }
}

/// Σ g/r³ + i Σ x g/r³ over the images of each of `count` even nodes on a periodic straight line, as the first sees them.
pub(super) fn row_sums(kernel: Kernel, count: usize, spacing: f64) -> Vec<Complex64> {
    let images = Images::new(Some(count as f64 * spacing), [0.0, kernel.softening().sqrt()], kernel.reach());
    let mut sums = vec![Complex64::ZERO; count];
    for first in (1..=count / 2).step_by(BLOCK) {
        let offsets = std::array::from_fn(|lane| (first + lane) as f64 * spacing);
        let [even, odd] = dispatch!(level(), simd => on_axis(simd, &offsets, kernel, &images));
        for (n, lane) in (first..=count / 2).zip(0..BLOCK) {
            sums[n] = Complex64::new(even[lane], odd[lane]);
            sums[count - n] = sums[n].conj();
        }
    }
    sums
}

#[inline(always)]
fn on_axis<S: Simd>(simd: S, offsets: &[f64; BLOCK], kernel: Kernel, images: &Images) -> [[f64; BLOCK]; 2] {
    let mut sums = [[0.0; BLOCK]; 2];
    for lane in (0..BLOCK).step_by(S::f64s::LEN) {
        let x: S::f64s = load(simd, offsets, lane);
        let (even, odd) = row(simd, x, S::f64s::splat(simd, 0.0), kernel, images);
        store(even, &mut sums[0], lane);
        store(odd, &mut sums[1], lane);
    }
    sums
}

struct Sum<'a> {
    /// Nodes and tangents.
    blocks: &'a [[Block; 2]],
    kernel: Kernel,
    images: Images,
    is_own: bool,
}

impl Sum<'_> {
    /// The kernel is one long chain of operations, so a second vector is summed while the first waits.
    #[inline(always)]
    fn add_widely<S: Simd>(
        &self,
        simd: S,
        first: usize,
        elements: &[[DVec3; 2]],
        ours: &mut [Block],
        theirs: &mut [DVec3],
    ) {
        if S::f64s::LEN == 2 {
            self.add::<S, f64x4<S>>(simd, first, elements, ours, theirs);
        } else {
            self.add::<S, f64x8<S>>(simd, first, elements, ours, theirs);
        }
    }

    /// Adds Σ t × r g/r³ both ways, between the blocks and the `elements` that are numbered from `first`.
    #[inline(always)]
    fn add<S: Simd, V: SimdFloat<S, Element = f64>>(
        &self,
        simd: S,
        first: usize,
        elements: &[[DVec3; 2]],
        ours: &mut [Block],
        theirs: &mut [DVec3],
    ) {
        let zero = V::splat(simd, 0.0);
        for (n, ([node, tangent], theirs)) in (first..).zip(elements.iter().zip(theirs)) {
            // Within one filament, later blocks will come back to this node, and its own block acts one way only.
            let last = if self.is_own { n / BLOCK } else { usize::MAX };
            let (mut u, mut v, mut w) = (zero, zero, zero);
            for (block, ([points, tangents], sums)) in self.blocks.iter().zip(&mut *ours).enumerate() {
                for lane in (0..BLOCK).step_by(V::LEN) {
                    let [x, y, z] = vectors::<S, V>(simd, points, lane);
                    let (x, y, z) = (x - node.x, y - node.y, z - node.z);
                    let (factor, x) = row(simd, x, y.mul_add(y, z * z), self.kernel, &self.images);
                    let (y, z) = (y * factor, z * factor);

                    let [a, b, c] = vectors::<S, V>(simd, sums, lane);
                    store(z.mul_add(tangent.y, y.mul_add(-tangent.z, a)), &mut sums[0], lane);
                    store(x.mul_add(tangent.z, z.mul_add(-tangent.x, b)), &mut sums[1], lane);
                    store(y.mul_add(tangent.x, x.mul_add(-tangent.y, c)), &mut sums[2], lane);
                    if block != last {
                        let [a, b, c] = vectors::<S, V>(simd, tangents, lane);
                        u += y.mul_sub(c, z * b);
                        v += z.mul_sub(a, x * c);
                        w += x.mul_sub(b, y * a);
                    }
                }
                if block == last {
                    break;
                }
            }
            *theirs = DVec3::new(u.reduce_sum(), v.reduce_sum(), w.reduce_sum());
        }
    }
}

#[inline(always)]
fn vectors<S: Simd, V: SimdFloat<S, Element = f64>>(simd: S, block: &Block, lane: usize) -> [V; 3] {
    [load(simd, &block[0], lane), load(simd, &block[1], lane), load(simd, &block[2], lane)]
}

/// Σ g/r³ and Σ x g/r³ over a node and its images, given x and the squared distance across.
#[inline(always)]
fn row<S: Simd, V: SimdFloat<S, Element = f64>>(
    simd: S,
    x: V,
    across: V,
    kernel: Kernel,
    images: &Images,
) -> (V, V) {
    let series = match images {
        Images::None => {
            let factor = kernel.factor(simd, x.mul_add(x, across));
            return (factor, x * factor);
        }
        Images::Line { period } => {
            return (V::splat(simd, 2.0 / period) / (across + kernel.softening()), V::splat(simd, 0.0));
        }
        Images::Series(series) => series,
    };
    let x = (x * series.inverse).round_ties_even().mul_add(-series.period, x);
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
    use crate::numerics::{arithmetic::random::uniform, summation::smoothing::Smoothing};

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
                let other =
                    Source::new(1, 1.0, targets.iter().map(|&target| [target, DVec3::ZERO]).collect());
                let ([forward, _], [_, backward]) =
                    (other.exchange(&source, kernel, period), source.exchange(&other, kernel, period));
                for (target, fast) in
                    targets.iter().zip(forward).step_by(5).chain(targets.iter().zip(backward).take(1))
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

    #[test]
    fn a_filament_meets_each_of_its_own_nodes_once() {
        let vector = |seed: u64, n: u64| DVec3::from([0, 1, 2].map(|c| uniform(seed, &[n, c])));
        let elements: Vec<_> = (0..203).map(|n| [vector(1, n), vector(2, n)]).collect();
        let [one, twin] = [0, 1].map(|index| Source::new(index, 1.0, elements.clone()));
        let ([ours, theirs], [whole, _]) =
            (one.exchange(&one, Kernel::Singular, None), one.exchange(&twin, Kernel::Singular, None));
        assert!((0..203).all(|n| (ours[n] + theirs[n]).distance(whole[n]) < 1e-10));
    }
}
