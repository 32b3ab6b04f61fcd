//! The direct sum over 3-D vortex elements of one core size, with their periodic images along x (Margerit 2002 eq B11;
//! Winckelmans 2005 eq 14).
//!
//! The costly part, the kernel summed over a row of images, is the same in both directions, so each pair of elements is
//! visited once. The work is split by its size alone and added in order, so the result does not depend on the threads.
//!
//! Two filaments of 100 nodes take 10 to 20 times as long through the multipole method of [`Sum`](super::Sum).

use fearless_simd::{Simd, dispatch, f64x8, prelude::*};
use glam::{DVec2, DVec3, Vec3Swizzles};
use rustfft::num_complex::Complex64;

use super::{Kernel, images::PointRow};
use crate::numerics::{
    arithmetic::real::{level, load, store, unrolled},
    parallel::threads,
};

/// The number of elements in a block, which is a multiple of every SIMD width.
pub(super) const BLOCK: usize = 8;

/// The number of other elements that meet a block at once. It divides [`BLOCK`].
const GROUP: usize = 4;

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
        let size = PAIRS_PER_TASK
            .div_ceil(self.list.len())
            .max(other.list.len().div_ceil(MAX_TASKS))
            .next_multiple_of(GROUP);
        let mut theirs = vec![DVec3::ZERO; other.list.len()];
        let mut tasks: Vec<_> = theirs.chunks_mut(size).map(|theirs| (Vec::new(), theirs)).collect();
        threads::for_each(&mut tasks, 1, &|n, (ours, theirs)| {
            *ours = vec![Vectors::default(); self.blocks.len()];
            dispatch!(level(), simd => pairs.add_groups(simd, n * size, &other.list[n * size..], ours, theirs));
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
    let pairs = PairLoop { blocks, kernel, row, is_own: false };
    let [sum] = dispatch!(level(), simd => pairs.add::<_, f64x8<_>, 1>(simd, usize::MAX, [[point, DVec3::ZERO]], scratch));
    sum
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
    let [[even], [odd]] =
        row.factors(simd, kernel, [f64x8::load_array_ref(simd, offsets)], [f64x8::splat(simd, 0.0)]);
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
    #[inline(always)]
    fn add_groups<S: Simd>(
        &self,
        simd: S,
        first: usize,
        others: &[Element],
        ours: &mut [Vectors],
        theirs: &mut [DVec3],
    ) {
        for (n, theirs) in (0..).step_by(GROUP).zip(theirs.chunks_mut(GROUP)) {
            let mut group = [[others[n][0], DVec3::ZERO]; GROUP];
            group[..theirs.len()].copy_from_slice(&others[n..n + theirs.len()]);
            // Within one set, an element meets only the blocks up to its own, and acts on its own block one way.
            let last = if self.is_own { (first + n) / BLOCK } else { usize::MAX };
            theirs.copy_from_slice(&self.add::<S, S::f64s, GROUP>(simd, last, group, ours)[..theirs.len()]);
        }
    }

    /// Adds the action of the `others` to `ours` up to the block `last`, and returns that of the earlier blocks on them.
    #[inline(always)]
    fn add<S: Simd, V: SimdFloat<S, Element = f64>, const N: usize>(
        &self,
        simd: S,
        last: usize,
        others: [Element; N],
        ours: &mut [Vectors],
    ) -> [DVec3; N] {
        let zeros = [V::splat(simd, 0.0); N];
        let [mut u, mut v, mut w] = [zeros; 3];
        for (index, (block, sums)) in self.blocks.iter().zip(ours).take(last.saturating_add(1)).enumerate() {
            let strengths = if index == last { &[[0.0; BLOCK]; 3] } else { &block.strengths };
            for lane in (0..BLOCK).step_by(V::LEN) {
                let positions = load_vectors::<S, V>(simd, &block.positions, lane);
                let [mut x, mut across] = [zeros; 2];
                unrolled!(n in 0..N, {
                    let (y, z) = (positions[1] - others[n][0].y, positions[2] - others[n][0].z);
                    (x[n], across[n]) = (positions[0] - others[n][0].x, y.mul_add(y, z * z));
                });
                let [factors, x] = self.row.factors(simd, self.kernel, x, across);

                let (mut own, [a, b, c]) =
                    (load_vectors::<S, V>(simd, sums, lane), load_vectors::<S, V>(simd, strengths, lane));
                unrolled!(n in 0..N, {
                    let [position, strength] = others[n];
                    let (x, y, z) = (x[n], (positions[1] - position.y) * factors[n], (positions[2] - position.z) * factors[n]);
                    own[0] = z.mul_add(strength.y, (-y).mul_add(strength.z, own[0]));
                    own[1] = x.mul_add(strength.z, (-z).mul_add(strength.x, own[1]));
                    own[2] = y.mul_add(strength.x, (-x).mul_add(strength.y, own[2]));
                    u[n] = y.mul_add(c, (-z).mul_add(b, u[n]));
                    v[n] = z.mul_add(a, (-x).mul_add(c, v[n]));
                    w[n] = x.mul_add(b, (-y).mul_add(a, w[n]));
                });
                unrolled!(c in 0..3, { store(own[c], &mut sums[c], lane) });
            }
        }
        let mut theirs = [DVec3::ZERO; N];
        unrolled!(n in 0..N, { theirs[n] = DVec3::new(u[n].reduce_sum(), v[n].reduce_sum(), w[n].reduce_sum()) });
        theirs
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
