//! The floating-point types that the solvers run in, with their SIMD vectors.

use fearless_simd::{
    Level, Select, Simd, SimdBase, SimdFloat, SimdFloatElement, dispatch, f32x4, f32x8, f64x4, f64x8,
};
use rustfft::FftNum;

/// `f32` or `f64`.
pub(crate) trait Real: FftNum + SimdFloatElement + bytemuck::Pod {
    type X4<S: Simd>: SimdFloat<S, Element = Self>;
    type X8<S: Simd>: SimdFloat<S, Element = Self>;

    /// Adding this to a small whole number leaves the number in the low bits, for [`Real::biased_index`].
    const INDEX_BIAS: Self;

    /// The numbers from 0 to 15.
    const LANE_NUMBERS: &[Self; 16];

    /// Rounds an `f64` to this type.
    fn of(value: f64) -> Self;
    /// Converts to `f64`.
    fn wide(self) -> f64;

    /// Reads `INDEX_BIAS + i` as `i`, for `i < MAX_INDEX`, without the cost of a checked conversion.
    fn biased_index(self) -> usize;
}

/// The bound on the indices that [`Real::biased_index`] can read. An `f32` holds no more in its mantissa.
pub(crate) const MAX_INDEX: usize = 1 << 22;

/// The widest vector of `T` on the instruction set `S`.
pub(crate) type Vector<T, S> = <T as SimdFloatElement>::Native<S>;

macro_rules! impl_real {
    ($real:ty, $x4:ident, $x8:ident) => {
        impl Real for $real {
            type X4<S: Simd> = $x4<S>;
            type X8<S: Simd> = $x8<S>;

            const INDEX_BIAS: Self = (1u64 << (<$real>::MANTISSA_DIGITS - 1)) as $real;
            const LANE_NUMBERS: &[Self; 16] =
                &[0.0, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0, 8.0, 9.0, 10.0, 11.0, 12.0, 13.0, 14.0, 15.0];

            #[inline(always)]
            fn of(value: f64) -> Self {
                value as $real
            }

            #[inline(always)]
            fn wide(self) -> f64 {
                self.into()
            }

            #[inline(always)]
            fn biased_index(self) -> usize {
                self.to_bits() as usize % MAX_INDEX
            }
        }
    };
}

impl_real!(f32, f32x4, f32x8);
impl_real!(f64, f64x4, f64x8);

/// Unrolls a loop of at most four iterations. The wasm build unrolls little, and would keep the sums in memory.
macro_rules! unrolled {
    ($index:ident in 0..$len:expr, $body:block) => {
        unrolled!($index, $len, $body, 0 1 2 3)
    };
    ($index:ident, $len:expr, $body:block, $($turn:literal)*) => {
        $(if let Some($index) = (0usize..$len).nth($turn) $body)*
    };
}
pub(crate) use unrolled;

/// The best instruction set of this processor.
pub(crate) fn level() -> Level {
    #[cfg(test)]
    if let Some(level) = LEVEL_UNDER_TEST.get() {
        return level;
    }
    Level::new()
}

#[cfg(test)]
thread_local!(static LEVEL_UNDER_TEST: std::cell::Cell<Option<Level>> = const { std::cell::Cell::new(None) });

/// Runs a test on each instruction set that this processor has, the best first, in a pool of this many threads.
#[cfg(test)]
pub(crate) fn each_level<R: Send>(threads: usize, test: impl Fn() -> R + Sync) -> Vec<R> {
    let mut levels = vec![Level::new()];
    #[cfg(target_arch = "x86_64")]
    levels.extend(Level::new().as_avx512().and(Level::new().as_avx2()).map(Level::Avx2));
    if std::mem::discriminant(&Level::baseline()) != std::mem::discriminant(&levels[levels.len() - 1]) {
        levels.push(Level::baseline());
    }
    let on_level = |level: Level| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads);
        pool.start_handler(move |_| LEVEL_UNDER_TEST.set(Some(level))).build().unwrap().install(&test)
    };
    levels.into_iter().map(on_level).collect()
}

/// The number of lanes in this processor's widest vector of `T`.
pub(crate) fn lanes<T: Real>() -> usize {
    fn of<T: Real, S: Simd>(_: S) -> usize {
        Vector::<T, S>::LEN
    }
    dispatch!(level(), simd => of::<T, _>(simd))
}

/// Loads one vector from `values[at..]`.
#[inline(always)]
pub(crate) fn load<S: Simd, V: SimdFloat<S>>(simd: S, values: &[V::Element], at: usize) -> V {
    V::from_slice(simd, &values[at..at + V::LEN])
}

/// Stores one vector to `values[at..]`.
#[inline(always)]
pub(crate) fn store<S: Simd, V: SimdFloat<S>>(vector: V, values: &mut [V::Element], at: usize) {
    vector.store_slice(&mut values[at..at + V::LEN]);
}

/// The greater of each pair of lanes. Where one is NaN the result may be either.
///
/// WebAssembly's own maximum takes eight instructions on x86, since it orders NaNs and signed zeros.
#[inline(always)]
pub(crate) fn greater<S: Simd, V: SimdFloat<S>>(a: V, b: V) -> V {
    if cfg!(target_arch = "wasm32") { a.simd_lt(b).select(b, a) } else { a.max(b) }
}

/// The counterpart of [`greater`].
#[inline(always)]
pub(crate) fn lesser<S: Simd, V: SimdFloat<S>>(a: V, b: V) -> V {
    if cfg!(target_arch = "wasm32") { b.simd_lt(a).select(b, a) } else { a.min(b) }
}

/// Transposes the square of the first `V::LEN` vectors. Each perfect shuffle moves one bit of a value's row into its lane.
#[inline(always)]
pub(crate) fn transpose_square<S: Simd, V: SimdFloat<S>>(vectors: &mut [V; 16]) {
    for _ in 0..V::LEN.ilog2() {
        let before = *vectors;
        for n in 0..V::LEN / 2 {
            (vectors[2 * n], vectors[2 * n + 1]) = before[n].interleave(before[n + V::LEN / 2]);
        }
    }
}

/// Adds `factor` times the `values` to the `sums`. A row is short, so the compiler's own unrolled loop would seldom run.
#[inline(always)]
pub(crate) fn add_multiple<T: Real, S: Simd>(simd: S, sums: &mut [T], factor: T, values: &[T]) {
    let (values, mut at) = (&values[..sums.len()], 0);
    while at + Vector::<T, S>::LEN <= sums.len() {
        store(
            load::<S, Vector<T, S>>(simd, values, at)
                .mul_add(factor, load::<S, Vector<T, S>>(simd, sums, at)),
            sums,
            at,
        );
        at += Vector::<T, S>::LEN;
    }
    for _ in 0..Vector::<T, S>::LEN / 4 {
        if at + 4 <= sums.len() {
            store(
                load::<S, T::X4<S>>(simd, values, at).mul_add(factor, load::<S, T::X4<S>>(simd, sums, at)),
                sums,
                at,
            );
            at += 4;
        }
    }
    for at in at..at + 3 {
        if at < sums.len() {
            sums[at] += values[at] * factor;
        }
    }
}

/// Whether the target lacks a prefetch instruction, so that a kernel does better to load its data early.
pub(crate) const LACKS_PREFETCH: bool = cfg!(target_arch = "wasm32");

/// Asks for `len` values from `at` on to be brought into the cache. They need not be within `values`.
#[inline(always)]
pub(crate) fn prefetch<T, S: Simd>(simd: S, values: &[T], at: usize, len: usize) {
    #[cfg(target_arch = "x86_64")]
    if let Some(sse2) = simd.level().as_sse2() {
        fearless_simd::kernel!(
            #[inline(always)]
            fn hint(_sse2: Sse2, address: *const i8) {
                std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(address);
            }
        );
        let start = values.as_ptr().wrapping_add(at).cast::<i8>();
        for line in 0..(len * size_of::<T>()).div_ceil(64) {
            hint(sse2, start.wrapping_add(64 * line));
        }
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = (simd, values, at, len);
}
