//! The SIMD loops of the direct sum: a list of sources at one vector of targets (Winckelmans 2005 eq 8, 9 and 27).
//!
//! Every kernel is the singular one at a softened distance, which within a core is multiplied by [`CorePolynomials`].

use fearless_simd::{Simd, prelude::*};

use crate::numerics::{
    arithmetic::{
        elementary::{inverse_root, ln},
        real::{Real, Vector, unrolled},
    },
    grid::LANES,
    summation::smoothing::CorePolynomials,
};

/// The number of sources whose kernels are evaluated side by side, which hides the latency of each.
pub(super) const GROUP: usize = 4;

/// A source's position, its share of a pair's softening, its strength and its volume.
pub(super) type Record<T> = [T; 8];

/// The first of each kind of sum, among those that a target gets. Each is over the sources of strength α at the offset
/// r. In 2-D, only the first component of α is used, and the cross product is left to [`flow_of`].
mod first {
    /// Σ q α × r.
    pub const VELOCITY: usize = 0;
    /// Σ q α.
    pub const SPIN: usize = 3;
    /// Σ G α.
    pub const STREAM: usize = 6;
    /// Σ (q - s r²) α, which is a third of the smoothed vorticity.
    pub const VORTICITY: usize = 9;
    /// Σ s r ⊗ (α × r). Its last entry is left out, since the trace is 0.
    pub const SHEAR: usize = 12;
}

pub(super) const SUMS: usize = 20;

/// The sums at one vector of targets. A vector that is narrower than [`LANES`] fills only the start of each.
pub(super) type Totals = [[f64; LANES]; SUMS];

/// The [`CorePolynomials`] in the precision of a sum.
pub(super) struct Polynomials<T> {
    /// The reach over the softening.
    reach: T,
    variable: [T; 2],
    coefficients: Vec<[T; 3]>,
}

impl<T: Real> Polynomials<T> {
    /// `inner_potential` is added to G within the reach.
    pub fn new(core: &CorePolynomials, inner_potential: f64) -> Self {
        let mut coefficients = core.coefficients.clone();
        coefficients.iter_mut().rev().take(1).for_each(|constants| constants[2] += inner_potential);
        Self {
            reach: T::of(core.reach / core.softening),
            variable: core.variable.map(T::of),
            coefficients: coefficients.into_iter().map(|powers| powers.map(T::of)).collect(),
        }
    }

    /// Evaluates the polynomials from `FIRST` on, for each source of a group.
    #[inline(always)]
    fn at<S: Simd, const FIRST: usize, const N: usize>(
        &self,
        simd: S,
        x: &[Vector<T, S>; GROUP],
    ) -> [[Vector<T, S>; GROUP]; N] {
        let mut sums = [*x; N];
        for (sums, highest) in sums.iter_mut().zip(&self.coefficients[0][FIRST..]) {
            *sums = [Vector::<T, S>::splat(simd, *highest); GROUP];
        }
        for coefficients in &self.coefficients[1..] {
            unrolled!(p in 0..N, {
                unrolled!(n in 0..GROUP, {
                    sums[p][n] = sums[p][n].mul_add(x[n], coefficients[FIRST + p]);
                });
            });
        }
        sums
    }
}

/// The values q = g/rᴰ, s = -(2/D) dq/dr² and G, for a vector of pairs.
#[derive(Clone, Copy)]
struct KernelValues<V> {
    factor: V,
    slope: V,
    potential: V,
    /// The inverse of the softened r².
    inverse: V,
    /// The variable p of the polynomials, or 0 for a pair beyond their reach.
    part: V,
}

/// The sum at one vector of targets, in `D` dimensions.
///
/// With `NEAR`, some pairs may be within the reach of the polynomials. `GRADIENT` and `ALL` select the results.
pub(super) struct VectorSum<
    'a,
    T: Real,
    S: Simd,
    const D: usize,
    const NEAR: bool,
    const GRADIENT: bool,
    const ALL: bool,
> {
    pub simd: S,
    pub polynomials: &'a Polynomials<T>,
    /// The targets' x, y, z and share of a pair's softening.
    pub targets: [Vector<T, S>; 4],
}

impl<T: Real, S: Simd, const D: usize, const NEAR: bool, const GRADIENT: bool, const ALL: bool>
    VectorSum<'_, T, S, D, NEAR, GRADIENT, ALL>
{
    #[inline(always)]
    pub fn add_to(&self, sources: &[Record<T>], totals: &mut Totals) {
        let mut sums = [[Vector::<T, S>::splat(self.simd, T::zero()); 3]; 7];
        if NEAR {
            for group @ [a, b, c, d] in sources.as_chunks::<GROUP>().0 {
                let mut kernels = [self.singular(a), self.singular(b), self.singular(c), self.singular(d)];
                self.smooth(&mut kernels);
                unrolled!(n in 0..GROUP, { self.add(&group[n], kernels[n], &mut sums) });
            }
        } else {
            // Each kernel is computed one turn before it is used, which hides its latency.
            let (mut kernel, mut before) = (self.singular(&sources[0]), &sources[0]);
            for source in &sources[1..] {
                let next = self.singular(source);
                self.add(before, kernel, &mut sums);
                (kernel, before) = (next, source);
            }
            self.add(before, kernel, &mut sums);
        }
        let kinds = 1 + usize::from(GRADIENT) + usize::from(ALL) + usize::from(ALL && NEAR && D == 3);
        add_totals(sums.as_flattened(), 3 * kinds, totals);
        if GRADIENT {
            add_totals(&sums.as_flattened()[first::SHEAR..], 3 * D - 1, &mut totals[first::SHEAR..]);
        }
    }

    #[inline(always)]
    fn offset(&self, source: &Record<T>) -> [Vector<T, S>; 3] {
        [self.targets[0] - source[0], self.targets[1] - source[1], self.targets[D - 1] - source[D - 1]]
    }

    /// The singular kernel at the softened distance.
    #[inline(always)]
    fn singular(&self, source: &Record<T>) -> KernelValues<Vector<T, S>> {
        let (r, mut softening) = (self.offset(source), self.targets[3] + source[3]);
        let mut soft = if NEAR { r[0] * r[0] } else { r[0].mul_add(r[0], softening) };
        unrolled!(a in 0..D - 1, { soft = r[a + 1].mul_add(r[a + 1], soft) });
        if NEAR {
            let zero = Vector::<T, S>::splat(self.simd, T::zero());
            softening = soft.simd_lt(softening * self.polynomials.reach).select(softening, zero);
            soft += softening;
        }
        let root = if D == 3 { inverse_root(self.simd, soft) } else { soft };
        let inverse = if D == 3 { root * root } else { soft.recip() };
        let factor = if D == 3 { inverse * root } else { inverse };
        let potential = if D == 2 && ALL { ln(self.simd, soft) * T::of(-0.5) } else { root };
        KernelValues { factor, slope: factor * inverse, potential, inverse, part: softening * inverse }
    }

    /// Applies the polynomials to the pairs that are within their reach.
    #[inline(always)]
    fn smooth(&self, kernels: &mut [KernelValues<Vector<T, S>>; GROUP]) {
        let (simd, polynomials, mut x) = (self.simd, self.polynomials, [self.targets[3]; GROUP]);
        let [scale, shift] = polynomials.variable;
        unrolled!(n in 0..GROUP, { x[n] = kernels[n].part.mul_add(scale, shift) });
        let [factors, slopes] = if GRADIENT {
            polynomials.at::<S, 0, 2>(simd, &x)
        } else {
            [polynomials.at::<S, 0, 1>(simd, &x)[0]; 2]
        };
        let potentials = if ALL { polynomials.at::<S, 2, 1>(simd, &x)[0] } else { x };
        unrolled!(n in 0..GROUP, {
            let KernelValues { factor, slope, potential, part, .. } = &mut kernels[n];
            let is_inside = part.simd_gt(T::zero());
            let inner = if D == 2 { *potential + potentials[n] } else { *potential * potentials[n] };
            *factor = is_inside.select(*factor * factors[n], *factor);
            *slope = is_inside.select(*slope * slopes[n], *slope);
            *potential = is_inside.select(inner, *potential);
        });
    }

    #[inline(always)]
    fn add(
        &self,
        source: &Record<T>,
        KernelValues { factor, slope, potential, inverse, .. }: KernelValues<Vector<T, S>>,
        [velocity, spin, stream, vorticity, shear @ ..]: &mut [[Vector<T, S>; 3]; 7],
    ) {
        let r = self.offset(source);
        // Beyond the cores s is q/r². With q in the strength, six of the sums then take an addition and no product.
        let is_weighted = D == 3 && GRADIENT && !NEAR;
        let strength = [factor * source[4], factor * source[5], factor * source[6]];
        let weights = if D == 2 { [strength[0], slope * source[4]] } else { [factor, slope] };
        unrolled!(a in 0..D, {
            let [b, c] = [(a + 1) % 3, (a + 2) % 3];
            let (crossed, weight);
            if is_weighted {
                (crossed, weight) = (r[c].mul_sub(strength[b], r[b] * strength[c]), inverse);
                velocity[a] += crossed;
            } else {
                crossed = if D == 2 { r[a] } else { r[c].mul_sub(source[4 + b], r[b] * source[4 + c]) };
                (velocity[a], weight) = (weights[0].mul_add(crossed, velocity[a]), weights[1]);
            }
            unrolled!(row in 0..if GRADIENT { D - usize::from(a == 2) } else { 0 }, {
                shear[row][a] = r[row].mul_add(weight * crossed, shear[row][a]);
            });
        });
        let density = (-slope).mul_add(r[0].mul_add(r[0], r[1].mul_add(r[1], r[2] * r[2])), factor);
        unrolled!(c in 0..2 * D - 3, {
            if GRADIENT {
                spin[c] = if is_weighted { spin[c] + strength[c] } else { factor.mul_add(source[4 + c], spin[c]) };
            }
            if ALL {
                stream[c] = potential.mul_add(source[4 + c], stream[c]);
            }
            if ALL && NEAR && D == 3 {
                vorticity[c] = density.mul_add(source[4 + c], vorticity[c]);
            }
        });
    }
}

/// Adds the first `len` sums. As one loop, it would be vectorised across the sums, with slow gathers.
#[inline(always)]
fn add_totals<T: Real, S: Simd, V: SimdFloat<S, Element = T>>(
    sums: &[V],
    len: usize,
    totals: &mut [[f64; LANES]],
) {
    unrolled!(kind in 0..len.div_ceil(3), {
        unrolled!(c in 0..(len - 3 * kind).min(3), {
            for (total, value) in totals[3 * kind + c].iter_mut().zip(sums[3 * kind + c].as_slice()) {
                *total += value.wide();
            }
        });
    });
}

/// The flow at the target in one `lane`, in the order of an [`super::Induced`].
pub(super) fn flow_of(dimensions: usize, totals: &Totals, lane: usize) -> [f64; 18] {
    let vector = |first: usize| [totals[first][lane], totals[first + 1][lane], totals[first + 2][lane]];
    let ([u, v, w], [a, b, c], stream) =
        (vector(first::VELOCITY), vector(first::SPIN), vector(first::STREAM));
    let shear = |n: usize| -(dimensions as f64) * totals[first::SHEAR + n][lane];
    let mut flow = [0.0; 18];
    if dimensions == 2 {
        flow[..7].copy_from_slice(&[-v, u, -shear(1), shear(0) + a, -shear(4) - a, shear(1), stream[0]]);
        return flow;
    }
    let gradient = [
        [shear(0), shear(1) + c, shear(2) - b],
        [shear(3) - c, shear(4), shear(5) + a],
        [shear(6) + b, shear(7) - a, -shear(0) - shear(4)],
    ];
    flow[..3].copy_from_slice(&[u, v, w]);
    flow[3..12].copy_from_slice(gradient.as_flattened());
    flow[12..15].copy_from_slice(&stream);
    // The vector ∇(∇·ψ) is the curl of the velocity less the smoothed vorticity.
    for (a, vorticity) in vector(first::VORTICITY).into_iter().enumerate() {
        let [b, c] = [(a + 1) % 3, (a + 2) % 3];
        flow[15 + a] = gradient[b][c] - gradient[c][b] - 3.0 * vorticity;
    }
    flow
}
