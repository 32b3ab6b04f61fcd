//! The direct sum over 3-D vortex elements of one core size, with their periodic images along x (Margerit 2002 eq B11;
//! Winckelmans 2005 eq 14).
//!
//! The costly part, the kernel summed over a row of images, is the same in both directions, so each pair of elements is
//! visited once. The work is split by its size alone and added in order, so the result does not depend on the threads.
//!
//! Two filaments of 100 nodes take 10 to 20 times as long through the multipole method of [`Sum`](super::Sum).

use fearless_simd::{Simd, dispatch, f64x4, f64x8, prelude::*};
use glam::{DVec2, DVec3, Vec3Swizzles};
use rustfft::num_complex::Complex64;

use super::{Kernel, images::PointRow};
use crate::numerics::{
    arithmetic::real::{level, load, store},
    parallel::threads,
};

/// The number of elements in a block, which is a multiple of every SIMD width.
pub(super) const BLOCK: usize = 8;

/// The fewest pairs that are given to a thread.
const PAIRS_PER_TASK: usize = 20_000;

/// The most tasks that one sum is split into. Each has its own copy of the result.
const MAX_TASKS: usize = 32;

/// The x, y and z components of a block of vectors.
type Vectors = [[f64; BLOCK]; 3];

/// A position and a strength.
pub(super) type Element = [DVec3; 2];

/// A few elements, laid out for SIMD.
#[derive(Clone, Copy, Default)]
pub(super) struct Block {
    positions: Vectors,
    strengths: Vectors,
}

impl Block {
    pub fn set(&mut self, lane: usize, position: [f64; 3], strength: [f64; 3]) {
        for c in 0..3 {
            (self.positions[c][lane], self.strengths[c][lane]) = (position[c], strength[c]);
        }
    }

    pub fn get(&self, lane: usize) -> Element {
        [vector_in(&self.positions, lane), vector_in(&self.strengths, lane)]
    }

    /// Fills the lanes from `len` on with copies of the first element that have no strength.
    pub fn pad(&mut self, len: usize) {
        let position = vector_in(&self.positions, 0).into();
        (len..BLOCK).for_each(|lane| self.set(lane, position, [0.0; 3]));
    }
}

fn vector_in([x, y, z]: &Vectors, lane: usize) -> DVec3 {
    DVec3::new(x[lane], y[lane], z[lane])
}

/// A set of elements, such as the nodes of one filament with their tangents.
pub(super) struct Elements {
    pub list: Vec<Element>,
    blocks: Vec<Block>,
    /// The corners of their bounding box in (y, z).
    bounds: [DVec2; 2],
}

impl Elements {
    pub fn new(list: Vec<Element>) -> Self {
        let grow = |[min, max]: [DVec2; 2], [node, _]: &Element| [min.min(node.yz()), max.max(node.yz())];
        let bounds = list.iter().fold([DVec2::INFINITY, DVec2::NEG_INFINITY], grow);
        let block = |elements: &[Element]| {
            let mut block = Block::default();
            for (lane, &[position, strength]) in elements.iter().enumerate() {
                block.set(lane, position.into(), strength.into());
            }
            block.pad(elements.len());
            block
        };
        Self { blocks: list.chunks(BLOCK).map(block).collect(), list, bounds }
    }

    /// The way to sum the periodic images between these elements and the points within a bounding box.
    fn row(&self, [other_min, other_max]: [DVec2; 2], kernel: Kernel, period: Option<f64>) -> PointRow {
        let [min, max] = self.bounds;
        let nearest = (min - other_max).max(other_min - max).max(DVec2::ZERO);
        let farthest = (max - other_min).max(other_max - min);
        PointRow::new(period, [nearest, farthest].map(DVec2::length_squared), kernel)
    }

    /// Σ α × r g/r³ over these elements, at one point.
    pub fn induce_at(&self, point: DVec3, kernel: Kernel, period: Option<f64>) -> DVec3 {
        let (row, mut scratch) =
            (self.row([point.yz(); 2], kernel, period), vec![Vectors::default(); self.blocks.len()]);
        induce_at(&self.blocks, &mut scratch, point, kernel, row)
    }

    /// Σ α × r g/r³ over the `other` elements at each of these, and over these at each of the others.
    ///
    /// If `other` is `self`, the two results add up to the action of the set on itself.
    pub fn induce_mutually(&self, other: &Self, kernel: Kernel, period: Option<f64>) -> [Vec<DVec3>; 2] {
        let row = self.row(other.bounds, kernel, period);
        let pairs = PairLoop { blocks: &self.blocks, kernel, row, is_own: std::ptr::eq(self, other) };
        let size = PAIRS_PER_TASK.div_ceil(self.list.len()).max(other.list.len().div_ceil(MAX_TASKS));
        let mut theirs = vec![DVec3::ZERO; other.list.len()];
        let mut tasks: Vec<_> = theirs.chunks_mut(size).map(|theirs| (Vec::new(), theirs)).collect();
        threads::for_each(&mut tasks, 1, &|n, (ours, theirs)| {
            *ours = vec![Vectors::default(); self.blocks.len()];
            pairs.run(n * size, &other.list[n * size..], ours, theirs);
        });
        let ours =
            |n: usize| tasks.iter().map(|(ours, _)| vector_in(&ours[n / BLOCK], n % BLOCK)).sum::<DVec3>();
        [(0..self.list.len()).map(ours).collect(), theirs]
    }

    /// ΣΣ α·α' G/σ over the pairs of one of these elements and one of the `other`, counting each pair twice.
    ///
    /// If `is_symmetric`, the other set is this one or its reflection, and each pair of indices counts once each way.
    pub fn mutual_potential(
        &self,
        other: &Self,
        is_symmetric: bool,
        kernel: Kernel,
        period: Option<f64>,
    ) -> f64 {
        let row = self.row(other.bounds, kernel, period);
        let at_element = |n: usize| {
            let [position, strength] = self.list[n];
            let term = |(m, [other_position, other_strength]): (usize, &Element)| {
                let count = if is_symmetric && m == n { 1.0 } else { 2.0 };
                strength.dot(*other_strength) * row.potential(kernel, position - other_position) * count
            };
            let others = if is_symmetric { &other.list[..=n] } else { &other.list };
            others.iter().enumerate().map(term).sum::<f64>()
        };
        threads::map(self.list.len(), 128, &at_element).iter().sum()
    }
}

/// Σ α × r g/r³ over the blocks, at one point. The `scratch` has an item for each block.
pub(super) fn induce_at(
    blocks: &[Block],
    scratch: &mut [Vectors],
    point: DVec3,
    kernel: Kernel,
    row: PointRow,
) -> DVec3 {
    let mut sum = [DVec3::ZERO];
    PairLoop { blocks, kernel, row, is_own: false }.run(0, &[[point, DVec3::ZERO]], scratch, &mut sum);
    sum[0]
}

/// For each of `count` equally spaced nodes on a periodic straight line, Σ g/r³ + i Σ x g/r³ over its images, as seen
/// from the first node.
pub(crate) fn straight_line_sums(kernel: Kernel, count: usize, spacing: f64) -> Vec<Complex64> {
    let row = PointRow::new(Some(count as f64 * spacing), [0.0; 2], kernel);
    let mut sums = vec![Complex64::ZERO; count];
    for first in (1..=count / 2).step_by(BLOCK) {
        let offsets = std::array::from_fn(|lane| (first + lane) as f64 * spacing);
        let [even, odd] = dispatch!(level(), simd => on_axis(simd, &offsets, kernel, &row));
        for (n, lane) in (first..=count / 2).zip(0..BLOCK) {
            sums[n] = Complex64::new(even[lane], odd[lane]);
            sums[count - n] = sums[n].conj();
        }
    }
    sums
}

#[inline(always)]
fn on_axis<S: Simd>(simd: S, offsets: &[f64; BLOCK], kernel: Kernel, row: &PointRow) -> [[f64; BLOCK]; 2] {
    let (even, odd) =
        row.factors(simd, kernel, f64x8::load_array_ref(simd, offsets), f64x8::splat(simd, 0.0));
    [*even, *odd]
}

/// The loop over the pairs of an element in the `blocks` and another element.
struct PairLoop<'a> {
    blocks: &'a [Block],
    kernel: Kernel,
    row: PointRow,
    /// Whether the other elements are those of the blocks.
    is_own: bool,
}

impl PairLoop<'_> {
    /// Adds Σ α × r g/r³ to `ours`, at the blocks, and writes it to `theirs`, at the `others`.
    ///
    /// The others are numbered from `first`.
    fn run(&self, first: usize, others: &[Element], ours: &mut [Vectors], theirs: &mut [DVec3]) {
        dispatch!(level(), simd => self.add_at_double_width(simd, first, others, ours, theirs));
    }

    /// The kernel is one long chain of dependent operations, so two native vectors are interleaved.
    #[inline(always)]
    fn add_at_double_width<S: Simd>(
        &self,
        simd: S,
        first: usize,
        others: &[Element],
        ours: &mut [Vectors],
        theirs: &mut [DVec3],
    ) {
        if const { S::f64s::LEN == 2 } {
            self.add::<S, f64x4<S>>(simd, first, others, ours, theirs);
        } else {
            self.add::<S, f64x8<S>>(simd, first, others, ours, theirs);
        }
    }

    #[inline(always)]
    fn add<S: Simd, V: SimdFloat<S, Element = f64>>(
        &self,
        simd: S,
        first: usize,
        others: &[Element],
        ours: &mut [Vectors],
        theirs: &mut [DVec3],
    ) {
        let zero = V::splat(simd, 0.0);
        for (n, ([position, strength], theirs)) in (first..).zip(others.iter().zip(theirs)) {
            // Within one set, an element meets only the blocks up to its own, and acts on its own block one way.
            let last = if self.is_own { n / BLOCK } else { usize::MAX };
            let (mut u, mut v, mut w) = (zero, zero, zero);
            for (index, (block, sums)) in self.blocks.iter().zip(&mut *ours).enumerate() {
                for lane in (0..BLOCK).step_by(V::LEN) {
                    let [x, y, z] = load_vectors::<S, V>(simd, &block.positions, lane);
                    let (x, y, z) = (x - position.x, y - position.y, z - position.z);
                    let (factor, x) = self.row.factors(simd, self.kernel, x, y.mul_add(y, z * z));
                    let (y, z) = (y * factor, z * factor);

                    let [a, b, c] = load_vectors::<S, V>(simd, sums, lane);
                    store(z.mul_add(strength.y, y.mul_add(-strength.z, a)), &mut sums[0], lane);
                    store(x.mul_add(strength.z, z.mul_add(-strength.x, b)), &mut sums[1], lane);
                    store(y.mul_add(strength.x, x.mul_add(-strength.y, c)), &mut sums[2], lane);
                    if index != last {
                        let [a, b, c] = load_vectors::<S, V>(simd, &block.strengths, lane);
                        u += y.mul_sub(c, z * b);
                        v += z.mul_sub(a, x * c);
                        w += x.mul_sub(b, y * a);
                    }
                }
                if index == last {
                    break;
                }
            }
            *theirs = DVec3::new(u.reduce_sum(), v.reduce_sum(), w.reduce_sum());
        }
    }
}

#[inline(always)]
fn load_vectors<S: Simd, V: SimdFloat<S, Element = f64>>(simd: S, vectors: &Vectors, lane: usize) -> [V; 3] {
    [load(simd, &vectors[0], lane), load(simd, &vectors[1], lane), load(simd, &vectors[2], lane)]
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::arithmetic::real::each_level;
    use crate::numerics::{arithmetic::random::uniform, summation::Smoothing};

    #[test]
    fn the_fast_sum_matches_a_plain_one_over_many_images() {
        each_level(1, || {
            let point = |seed: u64, n: u64| DVec3::from([0, 1, 2].map(|c| uniform(seed, &[n, c]) - 0.5));
            let source = Elements::new((0..5).map(|n| [point(1, n), point(2, n)]).collect());
            let smooth = [Smoothing::LowOrder, Smoothing::HighOrder, Smoothing::Gaussian]
                .map(|smoothing| Kernel { smoothing, size: 0.2 });
            let thin_tube = Kernel { smoothing: Smoothing::ThinTube { weight: 2.5 }, size: 0.15 };
            for kernel in smooth.into_iter().chain([Kernel::SINGULAR, thin_tube]) {
                for (period, side) in [(None, 0.0), (Some(9.0), 0.0), (Some(0.7), 1.0), (Some(0.7), 14.0)] {
                    let targets: Vec<_> =
                        (0..11).map(|n| point(3, n) + DVec3::new(0.3 * n as f64, side, 0.0)).collect();
                    let images = if period.is_some() { -20_000..=20_000 } else { 0..=0 };
                    let other = Elements::new(targets.iter().map(|&target| [target, DVec3::ZERO]).collect());
                    let [forward, _] = other.induce_mutually(&source, kernel, period);
                    let [_, backward] = source.induce_mutually(&other, kernel, period);
                    for (target, fast) in
                        targets.iter().zip(forward).step_by(5).chain(targets.iter().zip(backward).take(1))
                    {
                        let term = |([node, tangent], n): (&Element, i32)| {
                            let r = target - node + DVec3::X * (f64::from(n) * period.unwrap_or(0.0));
                            tangent.cross(r) * (kernel.fraction(r.length()) / r.length().powi(3))
                        };
                        let terms = source
                            .list
                            .iter()
                            .flat_map(|element| images.clone().map(move |n| term((element, n))));
                        let plain: DVec3 = terms.sum();
                        assert!(
                            fast.distance(plain) < 1e-6,
                            "{kernel:?}, {period:?}: {fast} against {plain}"
                        );
                    }
                }
            }
        });
    }

    #[test]
    fn a_set_meets_each_of_its_own_elements_once() {
        let vector = |seed: u64, n: u64| DVec3::from([0, 1, 2].map(|c| uniform(seed, &[n, c])));
        let list: Vec<_> = (0..203).map(|n| [vector(1, n), vector(2, n)]).collect();
        let [one, twin] = [list.clone(), list].map(Elements::new);
        let [ours, theirs] = one.induce_mutually(&one, Kernel::SINGULAR, None);
        let [whole, _] = one.induce_mutually(&twin, Kernel::SINGULAR, None);
        assert!((0..203).all(|n| (ours[n] + theirs[n]).distance(whole[n]) < 1e-9));
    }
}
