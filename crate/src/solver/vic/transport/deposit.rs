//! The deposit of the particles on the grid (Chatelain 2008 eq 7 and 8).
//!
//! Each thread owns a band of layers across the last axis, and visits the particles that reach it in one fixed order.
//! So there are no atomics, and a node's sum does not depend on where the bands are cut.

use fearless_simd::{Simd, dispatch, prelude::*};

use super::{
    Particles, PatchParticles,
    formation::Formation,
    packet::{GROUP, Lanes, Packet, Packets, Seed, deposited},
    stencils::{Locator, Stencils},
};
use crate::{
    case::settings::GridKernel,
    numerics::{
        arithmetic::real::{LACKS_PREFETCH, Real, Vector, level, load, prefetch, store},
        grid::{
            Axis, GHOSTS, Grid, LANES,
            differences::masked,
            kernel::{Kernel, M4, M6, Table},
        },
        parallel::threads::for_each_chunk,
        stepping::runge_kutta::Stage,
    },
    solver::vic::flow::Flow,
};

impl<T: Real, const D: usize> Particles<T, D> {
    /// Gives the flow the unknowns that the particles make on its grid, at the time that the stage leads to.
    ///
    /// If the flow conserves its `total` ∫ω, the last stage restores what the cutoff and round-off have taken from that.
    pub fn deposit(&mut self, stage: Stage, flow: &mut Flow<T, D>, total: Option<[f64; 3]>) {
        let kernel = if stage.is_last { self.remeshing } else { self.interpolation };
        let corrections =
            total.filter(|_| stage.is_last).map_or([T::zero(); 3], |total| self.corrections(total, flow));
        let (mut vorticity, strengths) =
            (flow.scratch.take_field(&flow.patches), self.strengths.as_chunks().0);
        vorticity.for_each_patch(|n, grid, values| {
            let lists = self.lists.iter().filter(|list| list.home == Some(n));
            let lists = lists.flat_map(|PatchParticles { native, strengths: own, migrated, .. }| {
                [(native, &strengths[own.clone()]), (&migrated.packets, &migrated.strengths[..])]
            });
            deposit_on_patch::<T, D, false>(kernel, lists, corrections, grid, values);
        });
        vorticity.fold_ghosts();
        (flow.vorticity, flow.time) = (vorticity, stage.time);
        flow.scratch.give(std::mem::take(&mut self.strengths));
        if flow.buoyancy().is_some() {
            flow.buoyancy = Some(self.deposit_scalar(kernel, &flow.patches));
        }
    }

    /// For each component, the multiple of |ω| that each particle must gain for their ∫ω to be the `total`.
    fn corrections(&self, total: [f64; 3], flow: &Flow<T, D>) -> [T; 3] {
        let mut sums = [0.0; 6];
        for summary in self.summaries() {
            sums.iter_mut().zip(summary.sums.as_flattened()).for_each(|(sum, term)| *sum += term);
        }
        let sums = flow.ranks().sum(sums);
        std::array::from_fn(|c| {
            let (missing, magnitude) = (total[c] / flow.grid().cell_volume() - sums[2 * c], sums[2 * c + 1]);
            T::of(if magnitude > 0.0 { (missing / magnitude).clamp(-1.0, 1.0) } else { 0.0 })
        })
    }
}

/// Overwrites a patch and its ghosts with the deposit of some lists of packets, each with its strengths.
pub(super) fn deposit_on_patch<'a, T: Real, const D: usize, const IS_SCALAR: bool>(
    kernel: GridKernel,
    lists: impl Iterator<Item = (&'a Packets<T, D>, &'a [Lanes<T>])> + Clone + Sync,
    corrections: [T; 3],
    grid: &Grid<D>,
    values: &mut [T],
) {
    let (width, locator) = (deposited::<D, IS_SCALAR>(), &Locator::new(grid));
    let bands = match rayon::current_num_threads() {
        1 => 1,
        threads => 4 * threads,
    };
    // Particles near a band's edge are visited twice, which in a plane costs as much as their sums.
    let height = grid.extent(D - 1).div_ceil(bands).max(if D == 2 { 24 } else { 4 });
    for_each_chunk(values, height * locator.layer(width), 1, &|n, nodes| {
        nodes.fill(T::zero());
        let start = n * height * locator.layer(width);
        let mut band =
            Band::<T, D, IS_SCALAR> { nodes, start, locator, corrections, formation: Formation::new() };
        let mut stencils = [Stencils::new(); GROUP];
        for (list, strengths) in lists.clone() {
            for (group, summary) in list.summaries.iter().enumerate() {
                let cells = [summary.cells.low[D - 1], summary.cells.high[D - 1]];
                if summary.cells.is_empty()
                    || !touches(&grid.axes[D - 1], cells, [n * height, (n + 1) * height])
                {
                    continue;
                }
                let (first, end) = (group * GROUP, list.seeds.len().min((group + 1) * GROUP));
                let (seeds, packets) = (&list.seeds[first..end], &list.packets[first..end]);
                let strengths = &strengths[first * width..end * width];
                match kernel {
                    GridKernel::M4 => {
                        dispatch!(level(), simd => band.add::<M4, _>(simd, seeds, packets, strengths, &mut stencils))
                    }
                    GridKernel::M6 => {
                        dispatch!(level(), simd => band.add::<M6, _>(simd, seeds, packets, strengths, &mut stencils))
                    }
                }
            }
        }
    });
}

/// Whether particles in the lattice cells `low..=high` may reach the stored layers `start..end`.
fn touches(axis: &Axis, [low, high]: [i64; 2], [start, end]: [usize; 2]) -> bool {
    // A particle in the grid's cell c reaches the stored layers c + 1 to c + 2 GHOSTS.
    let (first, last) = (start as i64 - 2 * GHOSTS as i64, end as i64 - 2);
    let (low, span, len) = (low - axis.first, high - low, axis.whole().len as i64);
    let meets = |low: i64| low <= last && low + span >= first;
    if !axis.periodic {
        return meets(low);
    }
    let low = if (0..len).contains(&low) { low } else { low.rem_euclid(len) };
    meets(low) || meets(low - len)
}

/// What one thread writes: whole stored layers, from the index `start` on.
struct Band<'a, T, const D: usize, const IS_SCALAR: bool> {
    nodes: &'a mut [T],
    start: usize,
    locator: &'a Locator<T, D>,
    corrections: [T; 3],
    formation: Formation<T, D>,
}

impl<T: Real, const D: usize, const IS_SCALAR: bool> Band<'_, T, D, IS_SCALAR> {
    const WIDTH: usize = deposited::<D, IS_SCALAR>();

    #[inline(always)]
    fn add<K: Kernel, S: Simd>(
        &mut self,
        simd: S,
        seeds: &[Seed<D>],
        packets: &[Packet<T, D>],
        strengths: &[Lanes<T>],
        stencils: &mut [Stencils<T, D>; GROUP],
    ) {
        if K::WIDTH > 4 {
            self.add_runs::<K, S, 3>(simd, seeds, packets, strengths, stencils);
        } else if size_of::<T>() == 4 && Vector::<T, S>::LEN >= 8 {
            // Here a row of eight nodes costs no more than one of four.
            self.add_runs::<K, S, 4>(simd, seeds, packets, strengths, stencils);
        } else {
            self.add_runs::<K, S, 1>(simd, seeds, packets, strengths, stencils);
        }
    }

    /// Takes `N` neighbours at a time where they can share their rows.
    #[inline(always)]
    fn add_runs<K: Kernel, S: Simd, const N: usize>(
        &mut self,
        simd: S,
        seeds: &[Seed<D>],
        packets: &[Packet<T, D>],
        strengths: &[Lanes<T>],
        stencils: &mut [Stencils<T, D>; GROUP],
    ) {
        let (table, width) = (Table::new::<K>(), Self::WIDTH);
        if LACKS_PREFETCH {
            // In place of a prefetch, these loads wait for memory together.
            for packet in packets {
                std::hint::black_box(packet.shift.each_ref().map(|shift| shift[0]));
            }
        }
        // Lane by lane across several packets, since a load that overlaps a recent store would stall; but across few
        // enough that their nodes stay in the first cache.
        let together = if D == 2 { GROUP } else { 2 };
        for start in (0..seeds.len()).step_by(together) {
            let batch = start..seeds.len().min(start + together);
            let mut scattered = 0u32;
            for n in batch.clone() {
                // The shifts and strengths of the next batch. A packet is three times as long as its shift.
                prefetch(simd, &packets[n].shift, together * 3 * D, D);
                prefetch(simd, strengths, (n + together) * width, width);
                if self.formation.place::<K, S>(simd, &table, &seeds[n], &packets[n], self.locator) {
                    self.add_formation::<K, S>(simd, &seeds[n], &strengths[n * width..][..width]);
                    continue;
                }
                scattered |= 1 << n;
                stencils[n - start].place::<K, S>(simd, &table, &seeds[n], &packets[n], self.locator);
                let corner = self.corner(&stencils[n - start], seeds[n].leader());
                Stencils::fetch_ahead::<K, S>(simd, self.nodes, corner, self.locator, width);
            }
            if scattered == 0 {
                continue;
            }
            for first in (0..LANES).step_by(N) {
                for n in batch.clone() {
                    if scattered >> n & 1 == 0 {
                        continue;
                    }
                    let (stencils, strengths) = (&stencils[n - start], &strengths[n * width..][..width]);
                    if N > 1 && stencils.share::<K, N>(&seeds[n], first, self.locator) {
                        self.spread::<K, S, T::X8<S>, N>(simd, &table, stencils, strengths, first);
                        continue;
                    }
                    for lane in first..LANES.min(first + N) {
                        if seeds[n].has(lane) {
                            self.spread::<K, S, K::Row<T, S>, 1>(simd, &table, stencils, strengths, lane);
                        }
                    }
                }
            }
        }
    }

    #[inline(always)]
    fn add_formation<K: Kernel, S: Simd>(&mut self, simd: S, seed: &Seed<D>, strengths: &[Lanes<T>]) {
        let (mut corrected, width) = ([[T::zero(); LANES]; 3], Self::WIDTH);
        let corner = self.formation.corner(self.locator, width).wrapping_sub(self.start);
        Stencils::fetch_ahead::<K, S>(simd, self.nodes, corner, self.locator, width);
        for lane in (0..LANES).step_by(Vector::<T, S>::LEN) {
            for c in 0..width {
                let strength =
                    masked::<T, S>(simd, u64::from(seed.mask >> lane), load(simd, &strengths[c], lane));
                store(strength.abs().mul_add(self.corrections[c], strength), &mut corrected[c], lane);
            }
        }
        self.formation.deposit::<K, S, IS_SCALAR>(simd, &corrected, self.locator, (self.nodes, self.start));
    }

    /// Where a particle's stencil starts in the band. Layers before the band wrap round to indices past its end.
    #[inline(always)]
    fn corner(&self, stencils: &Stencils<T, D>, lane: usize) -> usize {
        stencils.corner(lane, Self::WIDTH).wrapping_sub(self.start)
    }

    #[inline(always)]
    fn spread<K: Kernel, S: Simd, V: SimdFloat<S, Element = T>, const N: usize>(
        &mut self,
        simd: S,
        table: &Table<T>,
        stencils: &Stencils<T, D>,
        strengths: &[Lanes<T>],
        first: usize,
    ) {
        let (locator, width, mut corner) = (self.locator, Self::WIDTH, self.corner(stencils, first));
        let mut along = [[V::splat(simd, T::zero()); 3]; N];
        for (lane, along) in (first..).zip(&mut along) {
            let weights: V = stencils.along::<K, S, V>(simd, table, lane, first);
            for (c, along) in along[..width].iter_mut().enumerate() {
                *along = weights * (strengths[c][lane] + self.corrections[c] * strengths[c][lane].abs());
            }
        }
        let (pitch, span, stride) = (locator.pitch(), locator.span::<K>(width, V::LEN), locator.layer(width));
        let field = &mut *self.nodes;
        for layer in 0..K::WIDTH {
            let nodes = field.get_mut(corner..corner.wrapping_add(span));
            corner = corner.wrapping_add(stride);
            let Some(nodes) = nodes else { continue };
            for row in 0..Locator::<T, D>::rows::<K>() {
                let mut weights = [V::splat(simd, T::zero()); N];
                for (lane, weight) in (first..).zip(&mut weights) {
                    *weight = V::splat(simd, stencils.across::<K>(lane, layer, row));
                }
                for c in 0..width {
                    let at = (row * width + c) * pitch;
                    let mut sum: V = load(simd, nodes, at);
                    for (along, weight) in along.iter().zip(weights) {
                        sum = along[c].mul_add(weight, sum);
                    }
                    store(sum, nodes, at);
                }
            }
        }
    }
}
