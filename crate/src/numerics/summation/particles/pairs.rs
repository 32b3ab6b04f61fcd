//! The direct sum: the flow that leaves of particles induce at a leaf of targets (Winckelmans 2005 eq 8, 9 and 27).

use std::ops::Range;

use fearless_simd::{Simd, dispatch, prelude::*};
use glam::DVec3;

use super::{
    Detail, Smoothing,
    tree::{Cell, Tree},
};
use crate::numerics::{
    arithmetic::{
        elementary::ln,
        real::{Real, Vector, lanes, level, load, store},
    },
    grid::LANES,
    summation::smoothing::CorePolynomials,
};

/// The most values that a target gets.
const MAX_WIDTH: usize = 18;

/// A particle's offset from the centre of its leaf, its spread σ²/2, its strength and its volume.
pub(super) type Record<T> = [T; 8];

/// The particles in the order of their tree, and their kernel, in the precision of the sums.
pub(super) struct Sources<T> {
    pub records: Vec<Record<T>>,
    /// The coefficients of the [`CorePolynomials`], two at a time.
    polynomials: [Vec<[T; 2]>; 3],
    reach: f64,
    smoothing: Smoothing,
}

/// A leaf of sources, and the shift along x of its periodic image.
pub(super) type Leaf<'a> = (&'a Cell, f64);

impl<T: Real> Sources<T> {
    /// `inner_potential` is added to G within the kernel's reach.
    pub fn new(
        records: Vec<Record<T>>,
        smoothing: Smoothing,
        core: &CorePolynomials,
        inner_potential: f64,
    ) -> Self {
        let mut polynomials = core.polynomials.clone();
        polynomials[2].iter_mut().rev().take(1).for_each(|constant| *constant += inner_potential);
        let paired = |powers: Vec<f64>| powers.as_chunks().0.iter().map(|pair| pair.map(T::of)).collect();
        Self { records, polynomials: polynomials.map(paired), reach: core.reach, smoothing }
    }

    /// Other particles with the same kernel.
    pub fn with(&self, records: Vec<Record<T>>) -> Self {
        Self { records, polynomials: self.polynomials.clone(), ..*self }
    }

    /// Adds `weight` times the flow that the `leaves` induce to the row of `out` for each target in `cell`.
    pub fn induce(
        &self,
        (dimensions, detail): (usize, Detail),
        (targets, cell): (&Tree, &Cell),
        leaves: &[Leaf<'_>],
        weight: f64,
        out: &mut [f64],
    ) {
        let (width, lanes) = (detail.width(dimensions), lanes::<T>());
        let values = &mut [[T::zero(); LANES]; MAX_WIDTH][..width];
        for (first, out) in cell.points.clone().step_by(lanes).zip(out.chunks_mut(lanes * width)) {
            let targets = Targets::new(targets, first..cell.points.end);
            let sum = LeafSum { sources: self, cell, targets, leaves };
            match (dimensions, detail, self.smoothing.is_algebraic()) {
                (2, Detail::All, false) => sum.run::<2, true, true, false>(values),
                (2, Detail::All, true) => sum.run::<2, true, true, true>(values),
                (2, _, false) => sum.run::<2, false, false, false>(values),
                (2, _, true) => sum.run::<2, false, false, true>(values),
                (_, _, is_algebraic) => beyond_plane_module!(match (detail, is_algebraic) {
                    (Detail::Velocity, false) => sum.run::<3, false, false, false>(values),
                    (Detail::Velocity, true) => sum.run::<3, false, false, true>(values),
                    (Detail::Motion, false) => sum.run::<3, true, false, false>(values),
                    (Detail::Motion, true) => sum.run::<3, true, false, true>(values),
                    (Detail::All, false) => sum.run::<3, true, true, false>(values),
                    (Detail::All, true) => sum.run::<3, true, true, true>(values),
                }),
            }
            for (lane, row) in (0..LANES).zip(out.chunks_exact_mut(width)) {
                row.iter_mut().zip(&*values).for_each(|(sum, value)| *sum += weight * value[lane].wide());
            }
        }
    }
}

/// One SIMD vector of targets. Spare lanes repeat the last target.
pub(super) struct Targets<T> {
    positions: [[f64; LANES]; 3],
    pub spreads: [T; LANES],
}

impl<T: Real> Targets<T> {
    /// Takes the first of these `points` of the tree. It is not inlined, so that the SIMD kernels share one copy.
    #[inline(never)]
    pub fn new(tree: &Tree, points: Range<usize>) -> Self {
        let mut targets = Self { positions: [[0.0; LANES]; 3], spreads: [T::zero(); LANES] };
        for lane in 0..LANES {
            let n = (points.start + lane).min(points.end - 1);
            (0..3).for_each(|a| targets.positions[a][lane] = tree.points[n].position[a]);
            targets.spreads[lane] = T::of(tree.spreads[n]);
        }
        targets
    }

    /// The offsets from the centre of a leaf of sources. They are rounded only after the subtraction, like the leaf's
    /// [`Record`]s, so that f32 stays accurate in a large cloud.
    #[inline(always)]
    pub fn offsets_from<S: Simd, const D: usize>(&self, simd: S, centre: DVec3) -> [Vector<T, S>; D] {
        // Beyond this limit, the square of an offset would overflow.
        let (mut offsets, limit) = ([Vector::<T, S>::splat(simd, T::zero()); D], T::of(1e18));
        for a in 0..D {
            for (offset, position) in offsets[a].as_mut_slice().iter_mut().zip(self.positions[a]) {
                *offset = T::of(position - centre[a]);
            }
            offsets[a] = offsets[a].min(limit).max(-limit);
        }
        offsets
    }
}

/// The sum of some leaves of sources at one vector of the targets in a `cell`.
struct LeafSum<'a, T> {
    sources: &'a Sources<T>,
    cell: &'a Cell,
    targets: Targets<T>,
    leaves: &'a [Leaf<'a>],
}

/// A vector of targets, seen from one leaf of sources.
struct LeafPair<T: Real, S: Simd, const D: usize> {
    targets: [Vector<T, S>; D],
    spreads: Vector<T, S>,
    /// The r² beyond which no pair is within the [`CorePolynomials`].
    reach: T,
    /// The core of all the pairs, if it is the same.
    uniform: Option<CorePowers<T, S>>,
}

impl<T: Real, S: Simd, const D: usize> LeafPair<T, S, D> {
    #[inline(always)]
    fn offset(&self, source: &Record<T>) -> [Vector<T, S>; 3] {
        [self.targets[0] - source[0], self.targets[1] - source[1], self.targets[D - 1] - source[D - 1]]
    }
}

/// The values q = g/rᴰ, s = -(2/D) dq/dr² and G, for a vector of pairs.
struct KernelValues<V> {
    factor: V,
    slope: V,
    potential: V,
}

/// Running sums over sources of strength α at the offset r. In 2-D, only the first component of α is used.
struct Sums<V> {
    /// Σ q α × r.
    velocity: [V; 3],
    /// Σ s r ⊗ (α × r). Its last entry is left out, since the trace is 0.
    shear: [[V; 3]; 3],
    /// Σ q α.
    spin: [V; 3],
    /// Σ G α.
    stream: [V; 3],
    /// Σ s (r·α) r.
    radial: [V; 3],
}

impl<T: Real> LeafSum<'_, T> {
    /// The inner loop is compiled for each case. With `ALGEBRAIC` as a run-time flag it spills more registers, and on
    /// AVX2 the 3-D sum of all the quantities takes 1.2 to 1.5 times as long.
    fn run<const D: usize, const GRADIENT: bool, const ALL: bool, const ALGEBRAIC: bool>(
        &self,
        values: &mut [[T; LANES]],
    ) {
        dispatch!(level(), simd => self.sum::<_, D, GRADIENT, ALL, ALGEBRAIC>(simd, values));
    }

    #[inline(always)]
    fn sum<S: Simd, const D: usize, const GRADIENT: bool, const ALL: bool, const ALGEBRAIC: bool>(
        &self,
        simd: S,
        values: &mut [[T; LANES]],
    ) {
        let zero = Vector::<T, S>::splat(simd, T::zero());
        let (zeros, spreads) = ([zero; 3], load(simd, &self.targets.spreads, 0));
        let mut sums = Sums { velocity: zeros, shear: [zeros; 3], spin: zeros, stream: zeros, radial: zeros };
        for &(leaf, shift) in self.leaves {
            let largest = self.cell.spreads[1] + leaf.spreads[1];
            let is_uniform = self.cell.spreads[0] + leaf.spreads[0] == largest;
            let pair = LeafPair::<T, S, D> {
                targets: self.targets.offsets_from::<S, D>(simd, leaf.centre + DVec3::X * shift),
                spreads,
                reach: T::of(self.sources.reach * largest),
                uniform: is_uniform.then_some(CorePowers::new::<D>(zero + T::of(largest))),
            };
            let sources = &self.sources.records[leaf.points.clone()];
            // Without the branch for near pairs, the velocity's sums fit in the registers.
            if const { !GRADIENT && !ALGEBRAIC } && self.cell.is_clear_of(leaf, shift, self.sources.reach) {
                for source in sources {
                    let r = pair.offset(source);
                    let squared = add_squares::<T, S>(r[0] * r[0], &r[1..D]);
                    sums.add::<T, S, D, GRADIENT, ALL>(
                        r,
                        source,
                        singular::<T, S, D, ALL>(simd, squared, squared),
                    );
                }
                continue;
            }
            // Each kernel is computed one iteration before it is used, which hides the latency of its root and division.
            let mut kernel = KernelValues { factor: zero, slope: zero, potential: zero };
            let mut before = &sources[0];
            for source in sources {
                let next = self.kernel::<S, D, ALL, ALGEBRAIC>(simd, &pair, source);
                sums.add::<T, S, D, GRADIENT, ALL>(pair.offset(before), before, kernel);
                (kernel, before) = (next, source);
            }
            sums.add::<T, S, D, GRADIENT, ALL>(pair.offset(before), before, kernel);
        }
        // Holding the results in memory makes the compiler align the stack frame for whole vectors. Otherwise spilled
        // registers straddle cache lines, and on AVX-512 the 3-D sum of all the quantities takes 15 to 40% longer.
        let results = std::hint::black_box(sums.values::<T, S, D>());
        for (result, values) in results.iter().zip(values) {
            store(*result, values, 0);
        }
    }

    #[inline(always)]
    fn kernel<S: Simd, const D: usize, const ALL: bool, const ALGEBRAIC: bool>(
        &self,
        simd: S,
        pair: &LeafPair<T, S, D>,
        source: &Record<T>,
    ) -> KernelValues<Vector<T, S>> {
        let (r, core) = (pair.offset(source), pair.spreads + source[3]);
        if ALGEBRAIC {
            return self.algebraic::<S, D, ALL>(
                simd,
                add_squares::<T, S>(r[0].mul_add(r[0], core), &r[1..D]),
                core,
            );
        }
        let squared = add_squares::<T, S>(r[0] * r[0], &r[1..D]);
        if squared.simd_lt(pair.reach).any_true() {
            let core = if let Some(core) = pair.uniform { core } else { CorePowers::new::<D>(core) };
            self.mixed::<S, D, ALL>(simd, squared, core)
        } else {
            singular::<T, S, D, ALL>(simd, squared, squared)
        }
    }

    /// The low-order kernel is the singular one at r² + σ², and the high-order one adds -σ² ∂/∂σ² of it.
    #[inline(always)]
    fn algebraic<S: Simd, const D: usize, const ALL: bool>(
        &self,
        simd: S,
        soft: Vector<T, S>,
        core: Vector<T, S>,
    ) -> KernelValues<Vector<T, S>> {
        let low = singular::<T, S, D, ALL>(simd, soft, soft);
        if matches!(self.sources.smoothing, Smoothing::LowOrder) {
            return low;
        }
        let part = core * soft.recip();
        KernelValues {
            factor: low.factor * part.mul_add(T::of(0.5 * D as f64), T::one()),
            slope: low.slope * part.mul_add(T::of(0.5 * D as f64 + 1.0), T::one()),
            potential: (part * T::of(0.5)).mul_add(
                if D == 2 { Vector::<T, S>::splat(simd, T::one()) } else { low.potential },
                low.potential,
            ),
        }
    }

    /// The kernel for pairs of which some are within the reach of the [`CorePolynomials`].
    #[inline(always)]
    fn mixed<S: Simd, const D: usize, const ALL: bool>(
        &self,
        simd: S,
        squared: Vector<T, S>,
        core: CorePowers<T, S>,
    ) -> KernelValues<Vector<T, S>> {
        let x = squared.mul_add(core.inverse * T::of(2.0 / self.sources.reach), -T::one());
        let (inside, [factor, slope, potential]) = (x.simd_lt(T::one()), &self.sources.polynomials);
        let (x, mut kernel) =
            (x.min(T::one()), singular::<T, S, D, ALL>(simd, squared, inside.select(core.squared, squared)));
        kernel.factor = inside.select(horner::<T, S>(simd, factor, x) * core.density, kernel.factor);
        if ALL || D == 3 {
            kernel.slope =
                inside.select(horner::<T, S>(simd, slope, x) * (core.density * core.inverse), kernel.slope);
        }
        if ALL {
            let inner = horner::<T, S>(simd, potential, x);
            let inner = if D == 2 { inner + kernel.potential } else { inner * (core.density * core.squared) };
            kernel.potential = inside.select(inner, kernel.potential);
        }
        kernel
    }
}

/// The powers σ², σ⁻² and σ⁻ᴰ of the core size, for a vector of pairs.
#[derive(Clone, Copy)]
pub(super) struct CorePowers<T: Real, S: Simd> {
    squared: Vector<T, S>,
    pub inverse: Vector<T, S>,
    pub density: Vector<T, S>,
}

impl<T: Real, S: Simd> CorePowers<T, S> {
    #[inline(always)]
    pub fn new<const D: usize>(squared: Vector<T, S>) -> Self {
        let inverse = squared.recip();
        Self { squared, inverse, density: if D == 2 { inverse } else { inverse * inverse.sqrt() } }
    }
}

#[inline(always)]
fn add_squares<T: Real, S: Simd>(mut sum: Vector<T, S>, values: &[Vector<T, S>]) -> Vector<T, S> {
    for value in values {
        sum = value.mul_add(*value, sum);
    }
    sum
}

/// The singular kernel. In 2-D, G is evaluated at `for_log`, which spares [`LeafSum::mixed`] a second logarithm.
#[inline(always)]
fn singular<T: Real, S: Simd, const D: usize, const ALL: bool>(
    simd: S,
    squared: Vector<T, S>,
    for_log: Vector<T, S>,
) -> KernelValues<Vector<T, S>> {
    let inverse = squared.recip();
    // In this form the root does not wait for the division.
    let root = if D == 3 { inverse * squared.sqrt() } else { inverse };
    let factor = if D == 3 { inverse * root } else { inverse };
    let potential = if D == 2 && ALL { ln(simd, for_log) * T::of(-0.5) } else { root };
    KernelValues { factor, slope: factor * inverse, potential }
}

/// Evaluates a polynomial. Its odd and even powers are summed separately, which halves the latency.
#[inline(always)]
fn horner<T: Real, S: Simd>(simd: S, pairs: &[[T; 2]], x: Vector<T, S>) -> Vector<T, S> {
    let (mut odd, mut even) =
        (Vector::<T, S>::splat(simd, pairs[0][0]), Vector::<T, S>::splat(simd, pairs[0][1]));
    for pair in &pairs[1..] {
        (odd, even) = (odd.mul_add(x * x, pair[0]), even.mul_add(x * x, pair[1]));
    }
    odd.mul_add(x, even)
}

impl<V> Sums<V> {
    #[inline(always)]
    fn add<T: Real, S: Simd, const D: usize, const GRADIENT: bool, const ALL: bool>(
        &mut self,
        r: [V; 3],
        source: &Record<T>,
        kernel: KernelValues<V>,
    ) where
        V: SimdFloat<S, Element = T>,
    {
        let [.., x, y, z, _] = *source;
        let (strength, components) = ([x, y, z], 2 * D - 3);
        // In 2-D the strength multiplies the kernel, and the cross product is left to `values`.
        let (crossed, factor, slope) = if D == 2 {
            (r, kernel.factor * x, kernel.slope * x)
        } else {
            (
                [r[2].mul_sub(y, r[1] * z), r[0].mul_sub(z, r[2] * x), r[1].mul_sub(x, r[0] * y)],
                kernel.factor,
                kernel.slope,
            )
        };
        for a in 0..D {
            self.velocity[a] = factor.mul_add(crossed[a], self.velocity[a]);
            let needed = if GRADIENT { D - usize::from(a == 2) } else { 0 };
            for (shear, crossed) in self.shear[a][..needed].iter_mut().zip(crossed) {
                *shear = (slope * r[a]).mul_add(crossed, *shear);
            }
        }
        for c in 0..components {
            if GRADIENT {
                self.spin[c] = kernel.factor.mul_add(strength[c], self.spin[c]);
            }
            if ALL {
                self.stream[c] = kernel.potential.mul_add(strength[c], self.stream[c]);
            }
            if ALL && D == 3 {
                self.radial[c] =
                    (slope * r[c]).mul_add(r[0].mul_add(x, r[1].mul_add(y, r[2] * z)), self.radial[c]);
            }
        }
    }

    /// The results, in the order of an [`super::Induced`].
    #[inline(always)]
    fn values<T: Real, S: Simd, const D: usize>(&self) -> [V; MAX_WIDTH]
    where
        V: SimdFloat<S, Element = T>,
    {
        let Self { velocity: [u, v, w], shear: [x, y, z], spin: [a, b, c], stream, radial } = *self;
        let (mut values, mut slopes) = ([u; MAX_WIDTH], [x, y, z, radial]);
        for sum in slopes.as_flattened_mut() {
            *sum *= T::of(-(D as f64));
        }
        let [x, y, z, radial] = slopes;
        if D == 2 {
            values[..7].copy_from_slice(&[-v, u, -x[1], x[0] + a, -y[1] - a, x[1], stream[0]]);
            return values;
        }
        values[..12].copy_from_slice(&[
            u,
            v,
            w,
            x[0],
            x[1] + c,
            x[2] - b,
            y[0] - c,
            y[1],
            y[2] + a,
            z[0] + b,
            z[1] - a,
            -x[0] - y[1],
        ]);
        values[12..15].copy_from_slice(&stream);
        values[15..].copy_from_slice(&[-a - radial[0], -b - radial[1], -c - radial[2]]);
        values
    }
}
