//! The direct sum: what particles induce at a leaf of targets (Winckelmans 2005 eq 8, 9 and 27).

use fearless_simd::{Simd, dispatch, prelude::*};
use glam::DVec3;

use super::{
    Blob, Detail,
    blob::Profile,
    tree::{Cell, Point, Tree},
};
use crate::numerics::{
    arithmetic::{
        elementary::ln,
        real::{Real, Vector, level},
    },
    grid::LANES,
};

/// A particle's offset from the centre of its leaf, its size, its strength and its volume.
pub(super) type Record<T> = [T; 8];

/// The particles of a tree in its order, and the kernel, in the precision of the sums.
pub(super) struct Sources<T> {
    pub records: Vec<Record<T>>,
    /// Of the [`Profile`], two coefficients at a time.
    polynomials: [Vec<[T; 2]>; 3],
    reach: f64,
    blob: Blob,
}

/// A leaf of sources, or an image of it this far along x.
pub(super) type Leaf<'a> = (&'a Cell, f64);

impl<T: Real> Sources<T> {
    /// `inner_potential` is added to G within the kernel's reach.
    pub fn new(records: Vec<Record<T>>, blob: Blob, profile: &Profile, inner_potential: f64) -> Self {
        let mut polynomials = profile.polynomials.clone();
        polynomials[2].iter_mut().rev().take(1).for_each(|constant| *constant += inner_potential);
        let paired = |powers: Vec<f64>| powers.as_chunks().0.iter().map(|pair| pair.map(T::of)).collect();
        Self { records, polynomials: polynomials.map(paired), reach: profile.reach, blob }
    }

    /// Other particles, with the same kernel.
    pub fn with(&self, records: Vec<Record<T>>) -> Self {
        Self { records, polynomials: self.polynomials.clone(), ..*self }
    }

    /// Adds `weight` times what the `leaves` induce to a row of `out` for each target in `cell`.
    pub fn induce(
        &self,
        (dimensions, detail): (usize, Detail),
        (targets, cell): (&Tree, &Cell),
        leaves: &[Leaf<'_>],
        weight: f64,
        out: &mut [f64],
    ) {
        let (points, sizes) = (&targets.points[cell.points.clone()], &targets.sizes[cell.points.clone()]);
        let job = Job { sources: self, cell, points, sizes, leaves, weight, width: detail.width(dimensions) };
        match (dimensions, detail, self.blob.is_algebraic()) {
            (2, Detail::All, false) => job.run::<2, true, true, false>(out),
            (2, Detail::All, true) => job.run::<2, true, true, true>(out),
            (2, _, false) => job.run::<2, false, false, false>(out),
            (2, _, true) => job.run::<2, false, false, true>(out),
            (_, Detail::Velocity, false) => job.run::<3, false, false, false>(out),
            (_, Detail::Velocity, true) => job.run::<3, false, false, true>(out),
            (_, Detail::Motion, false) => job.run::<3, true, false, false>(out),
            (_, Detail::Motion, true) => job.run::<3, true, false, true>(out),
            (_, Detail::All, false) => job.run::<3, true, true, false>(out),
            (_, Detail::All, true) => job.run::<3, true, true, true>(out),
        }
    }
}

/// The positions of a vector of targets. Spare lanes repeat the last.
pub(super) struct Targets([[f64; LANES]; 3]);

impl Targets {
    pub fn new(points: &[Point]) -> Self {
        Self([0, 1, 2].map(|a| std::array::from_fn(|lane| points[lane.min(points.len() - 1)].position[a])))
    }

    /// Rounded as the [`Record`]s of a leaf with this centre are, so that f32 loses nothing in a large cloud.
    #[inline(always)]
    pub fn from<T: Real, S: Simd, const D: usize>(&self, simd: S, centre: DVec3) -> [Vector<T, S>; D] {
        // Farther than this, a square would overflow.
        let (mut offsets, limit) = ([Vector::<T, S>::splat(simd, T::zero()); D], T::of(1e18));
        for a in 0..D {
            for (offset, position) in offsets[a].as_mut_slice().iter_mut().zip(self.0[a]) {
                *offset = T::of(position - centre[a]);
            }
            offsets[a] = offsets[a].min(limit).max(-limit);
        }
        offsets
    }
}

struct Job<'a, T> {
    sources: &'a Sources<T>,
    cell: &'a Cell,
    points: &'a [Point],
    sizes: &'a [f64],
    leaves: &'a [Leaf<'a>],
    weight: f64,
    width: usize,
}

/// A vector of targets, seen from one leaf of sources.
struct Pairing<T: Real, S: Simd, const D: usize> {
    targets: [Vector<T, S>; D],
    sizes: Vector<T, S>,
    /// The r² beyond which no pair is within the [`Profile`].
    reach: T,
    /// If all the pairs have the same.
    uniform: Option<Core<T, S>>,
}

impl<T: Real, S: Simd, const D: usize> Pairing<T, S, D> {
    #[inline(always)]
    fn offset(&self, source: &Record<T>) -> [Vector<T, S>; 3] {
        [self.targets[0] - source[0], self.targets[1] - source[1], self.targets[D - 1] - source[D - 1]]
    }
}

/// q = g/rᴰ, s = -(2/D) dq/dr² and G, for a vector of pairs.
struct Kernel<V> {
    factor: V,
    slope: V,
    potential: V,
}

/// Sums over sources of strength α at the offset r. A plane uses the first of each α.
struct Sums<V> {
    /// q α × r.
    velocity: [V; 3],
    /// s r ⊗ (α × r), but for its last entry, since it has no trace.
    shear: [[V; 3]; 3],
    /// q α.
    spin: [V; 3],
    /// G α.
    stream: [V; 3],
    /// s (r·α) r.
    radial: [V; 3],
}

impl<T: Real> Job<'_, T> {
    fn run<const D: usize, const GRADIENT: bool, const ALL: bool, const ALGEBRAIC: bool>(
        &self,
        out: &mut [f64],
    ) {
        dispatch!(level(), simd => self.add::<_, D, GRADIENT, ALL, ALGEBRAIC>(simd, out));
    }

    #[inline(always)]
    fn add<S: Simd, const D: usize, const GRADIENT: bool, const ALL: bool, const ALGEBRAIC: bool>(
        &self,
        simd: S,
        out: &mut [f64],
    ) {
        let (zero, lanes) = (Vector::<T, S>::splat(simd, T::zero()), Vector::<T, S>::LEN);
        for (n, out) in out.chunks_mut(lanes * self.width).enumerate() {
            let (targets, mut sizes) =
                (Targets::new(&self.points[n * lanes..]), zero + T::of(self.cell.sizes[1]));
            sizes
                .as_mut_slice()
                .iter_mut()
                .zip(&self.sizes[n * lanes..])
                .for_each(|(lane, size)| *lane = T::of(*size));
            let zeros = [zero; 3];
            let mut sums =
                Sums { velocity: zeros, shear: [zeros; 3], spin: zeros, stream: zeros, radial: zeros };
            for &(leaf, shift) in self.leaves {
                let largest = self.cell.sizes[1] + leaf.sizes[1];
                let is_uniform = self.cell.sizes[0] + leaf.sizes[0] == largest;
                let pairing = Pairing::<T, S, D> {
                    targets: targets.from::<T, S, D>(simd, leaf.centre + DVec3::X * shift),
                    sizes,
                    reach: T::of(self.sources.reach * largest),
                    uniform: is_uniform.then_some(Core::new::<D>(zero + T::of(largest))),
                };
                let sources = &self.sources.records[leaf.points.clone()];
                // Without the branch for near pairs, the velocity's sums fit the registers.
                if !GRADIENT && !ALGEBRAIC && self.cell.is_clear_of(leaf, shift, self.sources.reach) {
                    for source in sources {
                        let r = pairing.offset(source);
                        let squared = add_squares::<T, S>(r[0] * r[0], &r[1..D]);
                        sums.add::<T, S, D, GRADIENT, ALL>(
                            r,
                            source,
                            singular::<T, S, D, ALL>(simd, squared, squared),
                        );
                    }
                    continue;
                }
                // Each kernel is begun a turn before it is used, which hides the wait for its root and division.
                let mut kernel = Kernel { factor: zero, slope: zero, potential: zero };
                let mut before = &sources[0];
                for source in sources {
                    let next = self.kernel::<S, D, ALL, ALGEBRAIC>(simd, &pairing, source);
                    sums.add::<T, S, D, GRADIENT, ALL>(pairing.offset(before), before, kernel);
                    (kernel, before) = (next, source);
                }
                sums.add::<T, S, D, GRADIENT, ALL>(pairing.offset(before), before, kernel);
            }
            let values = sums.values::<T, S, D>();
            for (lane, row) in out.chunks_exact_mut(self.width).enumerate() {
                row.iter_mut().zip(&values).for_each(|(sum, value)| *sum += self.weight * value[lane].wide());
            }
        }
    }

    #[inline(always)]
    fn kernel<S: Simd, const D: usize, const ALL: bool, const ALGEBRAIC: bool>(
        &self,
        simd: S,
        pairing: &Pairing<T, S, D>,
        source: &Record<T>,
    ) -> Kernel<Vector<T, S>> {
        let (r, core) = (pairing.offset(source), pairing.sizes + source[3]);
        let squared =
            add_squares::<T, S>(if ALGEBRAIC { r[0].mul_add(r[0], core) } else { r[0] * r[0] }, &r[1..D]);
        if ALGEBRAIC {
            self.algebraic::<S, D, ALL>(simd, squared, core)
        } else if squared.simd_lt(pairing.reach).any_true() {
            self.mixed::<S, D, ALL>(
                simd,
                squared,
                if let Some(core) = pairing.uniform { core } else { Core::new::<D>(core) },
            )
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
    ) -> Kernel<Vector<T, S>> {
        let low = singular::<T, S, D, ALL>(simd, soft, soft);
        if self.sources.blob == Blob::LowOrder {
            return low;
        }
        let part = core * soft.recip();
        Kernel {
            factor: low.factor * part.mul_add(T::of(0.5 * D as f64), T::one()),
            slope: low.slope * part.mul_add(T::of(0.5 * D as f64 + 1.0), T::one()),
            potential: (part * T::of(0.5)).mul_add(
                if D == 2 { Vector::<T, S>::splat(simd, T::one()) } else { low.potential },
                low.potential,
            ),
        }
    }

    /// For pairs of which some are within the reach of the [`Profile`].
    #[inline(always)]
    fn mixed<S: Simd, const D: usize, const ALL: bool>(
        &self,
        simd: S,
        squared: Vector<T, S>,
        core: Core<T, S>,
    ) -> Kernel<Vector<T, S>> {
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

/// σ², σ⁻² and σ⁻ᴰ of a vector of pairs.
#[derive(Clone, Copy)]
pub(super) struct Core<T: Real, S: Simd> {
    squared: Vector<T, S>,
    pub inverse: Vector<T, S>,
    pub density: Vector<T, S>,
}

impl<T: Real, S: Simd> Core<T, S> {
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

/// In a plane, G is taken at `for_log`, which spares [`Job::mixed`] a second logarithm.
#[inline(always)]
fn singular<T: Real, S: Simd, const D: usize, const ALL: bool>(
    simd: S,
    squared: Vector<T, S>,
    for_log: Vector<T, S>,
) -> Kernel<Vector<T, S>> {
    let inverse = squared.recip();
    // The root does not wait for the division.
    let root = if D == 3 { inverse * squared.sqrt() } else { inverse };
    let factor = if D == 3 { inverse * root } else { inverse };
    let potential = if D == 2 && ALL { ln(simd, for_log) * T::of(-0.5) } else { root };
    Kernel { factor, slope: factor * inverse, potential }
}

/// The odd and the even powers are summed apart, which halves the wait.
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
        kernel: Kernel<V>,
    ) where
        V: SimdFloat<S, Element = T>,
    {
        let [.., x, y, z, _] = *source;
        let (strength, components) = ([x, y, z], 2 * D - 3);
        // In a plane the strength goes into the kernel, and the cross product into `values`.
        let (turned, factor, slope) = if D == 2 {
            (r, kernel.factor * x, kernel.slope * x)
        } else {
            (
                [r[2].mul_sub(y, r[1] * z), r[0].mul_sub(z, r[2] * x), r[1].mul_sub(x, r[0] * y)],
                kernel.factor,
                kernel.slope,
            )
        };
        for a in 0..D {
            self.velocity[a] = factor.mul_add(turned[a], self.velocity[a]);
            let needed = if GRADIENT { D - usize::from(a == 2) } else { 0 };
            for (shear, turned) in self.shear[a][..needed].iter_mut().zip(turned) {
                *shear = (slope * r[a]).mul_add(turned, *shear);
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

    /// In the order of an [`super::Induced`].
    #[inline(always)]
    fn values<T: Real, S: Simd, const D: usize>(&self) -> [V; 18]
    where
        V: SimdFloat<S, Element = T>,
    {
        let Self { velocity: [u, v, w], shear: [x, y, z], spin: [a, b, c], stream, radial } = *self;
        let (mut values, mut slopes) = ([u; 18], [x, y, z, radial]);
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
