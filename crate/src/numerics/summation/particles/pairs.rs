//! The direct sum: the flow that leaves of particles induce at a leaf of targets.
//!
//! The sources are copied into two short lists, by whether a target may be within their core. Each list then goes
//! through its own loop of `kernels`, which has no branch.

use fearless_simd::{Simd, dispatch, prelude::*};
use glam::DVec3;

use super::{
    Detail, Image, Smoothing,
    kernels::{GROUP, Polynomials, Record, SUMS, Totals, VectorSum, flow_of},
    tree::{Cell, Tree},
};
use crate::numerics::{
    arithmetic::real::{Real, Vector, lanes, level, load},
    grid::LANES,
    summation::smoothing::CorePolynomials,
};

/// A list is summed once it has this many sources, and the result is added in f64. It stays in the first cache.
const LIST: usize = 320;

/// The most sources that are added to the lists at once.
const RUN: usize = 64;

const CAPACITY: usize = LIST + RUN;

/// f32 holds the offsets from the centre of a leaf of targets, so that may be only this much larger than the finest
/// detail of its sources.
const MAX_SIZE_RATIO: f64 = 30.0;

/// One periodic image of a leaf of sources.
#[derive(Clone, Copy)]
pub(super) struct Leaf<'a> {
    pub cell: &'a Cell,
    pub image: Image,
    /// The ρ² beyond which its particles have no core to speak of.
    pub reach: f64,
}

/// The kernel between particles.
pub(super) struct PairKernel {
    smoothing: Smoothing,
    softening: f64,
    /// The polynomials in f32, if that may be used, and in f64.
    single: Option<Polynomials<f32>>,
    double: Polynomials<f64>,
}

impl PairKernel {
    /// `inner_potential` is added to G within the kernel's reach.
    pub fn new(smoothing: Smoothing, core: &CorePolynomials, inner_potential: f64, is_single: bool) -> Self {
        Self {
            smoothing,
            softening: core.softening,
            single: is_single.then(|| Polynomials::new(core, inner_potential)),
            double: Polynomials::new(core, inner_potential),
        }
    }

    /// Whether the pairs between the targets of a cell and these leaves are summed in f32.
    pub fn is_single(&self, cell: &Cell, leaves: &[Leaf<'_>]) -> bool {
        let is_resolved = |&Leaf { cell: leaf, image, .. }: &Leaf<'_>| {
            let gap = cell.gap(leaf, image.shift).max_element();
            // Beyond the second limit, the square of an offset would overflow.
            cell.radius < MAX_SIZE_RATIO * (gap + leaf.radius + leaf.spreads[0].sqrt()) && gap < 1e16
        };
        self.single.is_some() && leaves.iter().all(is_resolved)
    }
}

/// The origin of the positions in a sum at a cell of targets. Only f32 needs it to be near.
pub(super) fn origin_for<T: Real>(cell: &Cell) -> DVec3 {
    if size_of::<T>() == 4 { cell.centre } else { DVec3::ZERO }
}

/// The x, y, z and spread of the targets in a cell, as columns that repeat the last target up to whole vectors.
#[inline(never)]
pub(super) fn target_columns<T: Real>(tree: &Tree, cell: &Cell) -> [Vec<T>; 4] {
    let mut columns = [(); 4].map(|()| vec![T::zero(); cell.points.len().next_multiple_of(LANES)]);
    for lane in 0..columns[0].len() {
        let n = (cell.points.start + lane).min(cell.points.end - 1);
        // Beyond this limit, the square of an offset would overflow.
        let offset = (tree.points[n].position - origin_for::<T>(cell))
            .clamp(DVec3::splat(-1e100), DVec3::splat(1e100));
        for (column, value) in columns.iter_mut().zip(offset.extend(tree.spreads[n]).to_array()) {
            column[lane] = T::of(value);
        }
    }
    columns
}

/// One vector from each of the [`target_columns`].
#[inline(always)]
pub(super) fn target_vectors<T: Real, S: Simd>(
    simd: S,
    [x, y, z, spreads]: &[Vec<T>; 4],
    vector: usize,
) -> [Vector<T, S>; 4] {
    let first = vector * Vector::<T, S>::LEN;
    [load(simd, x, first), load(simd, y, first), load(simd, z, first), load(simd, spreads, first)]
}

/// The test of whether a source may be within the reach of a target in a cell, even after rounding to f32.
pub(super) struct Vicinity {
    centre: DVec3,
    half: DVec3,
    /// The reach, as a ρ².
    reach: f64,
    /// The part of the limit on the squared distance that does not depend on the source.
    own: f64,
}

impl Vicinity {
    pub fn new(cell: &Cell, shift: f64, reach: f64) -> Self {
        let own = reach * cell.spreads[1] + 1e-10 * cell.radius * cell.radius;
        Self { centre: cell.centre - DVec3::X * shift, half: cell.half, reach, own }
    }

    #[inline(always)]
    pub fn holds(&self, &[x, y, z, spread, ..]: &Record<f64>) -> bool {
        self.meets(DVec3::new(x, y, z), DVec3::ZERO, spread)
    }

    #[inline(always)]
    fn meets(&self, centre: DVec3, half: DVec3, spread: f64) -> bool {
        let gap = ((centre - self.centre).abs() - self.half - half).max(DVec3::ZERO);
        gap.length_squared() < self.own + self.reach * spread
    }
}

/// The direct sum of some leaves of sources at the targets in a cell.
pub(super) struct LeafSum<'a> {
    pub kernel: &'a PairKernel,
    pub dimensions: usize,
    pub detail: Detail,
    pub targets: &'a Tree,
    pub cell: &'a Cell,
    pub sources: &'a [Record<f64>],
    pub leaves: &'a [Leaf<'a>],
}

/// The sources that wait to be summed, and the sums so far.
struct Lists<'a, T> {
    polynomials: &'a Polynomials<T>,
    /// The far sources, and the near ones.
    records: [[Record<T>; CAPACITY]; 2],
    lens: [usize; 2],
    /// The factor that turns a spread into a share of a pair's softening, for each list.
    softenings: [f64; 2],
    targets: [Vec<T>; 4],
    /// The sums for each vector of targets.
    totals: Vec<Totals>,
}

impl LeafSum<'_> {
    /// Adds the flow to the row of `out` for each target.
    pub fn add_to(&self, is_single: bool, out: &mut [f64]) {
        match self.kernel.single.as_ref().filter(|_| is_single) {
            Some(polynomials) => self.add_in(polynomials, out),
            None => self.add_in(&self.kernel.double, out),
        }
    }

    #[inline(never)]
    fn add_in<T: Real>(&self, polynomials: &Polynomials<T>, out: &mut [f64]) {
        let (lanes, width) = (lanes::<T>(), self.detail.width(self.dimensions));
        // The low-order kernel is the far loop's with a softening, but that loop does not give the vorticity.
        let is_soft = self.kernel.smoothing == Smoothing::LowOrder && self.detail != Detail::All;
        let mut lists = Lists {
            polynomials,
            records: [[[T::zero(); 8]; CAPACITY]; 2],
            lens: [0; 2],
            softenings: [f64::from(is_soft), self.kernel.softening],
            targets: target_columns(self.targets, self.cell),
            totals: vec![[[0.0; LANES]; SUMS]; self.cell.points.len().div_ceil(lanes)],
        };
        for &Leaf { cell: leaf, image, reach } in self.leaves {
            let vicinity = Vicinity::new(self.cell, image.shift, reach);
            let vicinity =
                (!is_soft && vicinity.meets(leaf.centre, leaf.half, leaf.spreads[1])).then_some(&vicinity);
            let origin = origin_for::<T>(self.cell) - DVec3::X * image.shift;
            for run in self.sources[leaf.points.clone()].chunks(RUN) {
                dispatch!(level(), _ => lists.extend(run, origin, image.weight, vicinity));
                self.sum_lists(&mut lists, LIST);
            }
        }
        self.sum_lists(&mut lists, 1);
        for (n, row) in out.chunks_exact_mut(width).enumerate() {
            let flow = flow_of(self.dimensions, &lists.totals[n / lanes], n % lanes);
            row.iter_mut().zip(flow).for_each(|(sum, value)| *sum += value);
        }
    }

    /// Sums and empties the lists that have at least this many sources.
    #[inline(always)]
    fn sum_lists<T: Real>(&self, lists: &mut Lists<'_, T>, least: usize) {
        if lists.lens[0] >= least {
            self.sum_list::<T, false>(lists);
        }
        if lists.lens[1] >= least {
            self.sum_list::<T, true>(lists);
        }
    }

    #[inline(never)]
    fn sum_list<T: Real, const NEAR: bool>(&self, lists: &mut Lists<'_, T>) {
        match (self.dimensions, self.detail) {
            (2, Detail::All) => lists.sum::<2, NEAR, true, true>(),
            (2, _) => lists.sum::<2, NEAR, false, false>(),
            (_, detail) => beyond_plane_module!(match detail {
                Detail::Velocity => lists.sum::<3, NEAR, false, false>(),
                Detail::Motion => lists.sum::<3, NEAR, true, false>(),
                Detail::All => lists.sum::<3, NEAR, true, true>(),
            }),
        }
    }
}

impl<T: Real> Lists<'_, T> {
    /// Adds sources, with their strengths times a `weight`. Without a `vicinity` all are far.
    #[inline(always)]
    fn extend(&mut self, sources: &[Record<f64>], origin: DVec3, weight: f64, vicinity: Option<&Vicinity>) {
        let shift = [origin.x, origin.y, origin.z, 0.0, 0.0, 0.0, 0.0, 0.0];
        let [far_scale, near_scale] =
            self.softenings.map(|softening| [1.0, 1.0, 1.0, softening, weight, weight, weight, 0.0]);
        let convert = |source: &Record<f64>, scale: &Record<f64>, record: &mut Record<T>| {
            for n in 0..8 {
                record[n] = T::of((source[n] - shift[n]) * scale[n]);
            }
        };
        let ([far, near], [mut far_len, mut near_len]) = (&mut self.records, self.lens);
        let Some(vicinity) = vicinity else {
            for (source, record) in sources.iter().zip(&mut far[far_len..]) {
                convert(source, &far_scale, record);
            }
            return self.lens[0] += sources.len();
        };
        // A source is written to both lists and counted in one, which needs no branch.
        for source in sources {
            convert(source, &far_scale, &mut far[far_len]);
            convert(source, &near_scale, &mut near[near_len]);
            let is_near = vicinity.holds(source);
            (far_len, near_len) = (far_len + usize::from(!is_near), near_len + usize::from(is_near));
        }
        self.lens = [far_len, near_len];
    }

    /// Sums and empties one list.
    #[inline(never)]
    fn sum<const D: usize, const NEAR: bool, const GRADIENT: bool, const ALL: bool>(&mut self) {
        let (list, zero) = (usize::from(NEAR), T::zero());
        let len = std::mem::take(&mut self.lens[list]);
        let sources = &mut self.records[list][..len.next_multiple_of(GROUP)];
        let [x, y, z, softening, ..] = sources[0];
        sources[len..].fill([x, y, z, softening, zero, zero, zero, zero]);
        let (polynomials, softening) = (self.polynomials, T::of(self.softenings[list]));
        for (vector, totals) in self.totals.iter_mut().enumerate() {
            dispatch!(level(), simd => {
                let mut targets = target_vectors(simd, &self.targets, vector);
                targets[3] *= softening;
                VectorSum::<T, _, D, NEAR, GRADIENT, ALL> { simd, polynomials, targets }.add_to(sources, totals);
            });
        }
    }
}
