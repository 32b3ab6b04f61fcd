//! One Runge-Kutta stage of the particles' positions and vorticity (Chatelain 2008 eq 3 and 10).

use fearless_simd::{Simd, dispatch, prelude::*};
use rayon::prelude::*;

use super::{
    gather::{Gatherer, Sources},
    packet::{GROUP, Lanes, Packet, Packets, Sample, Seed, Summary},
};
use crate::{
    case::settings::GridKernel,
    numerics::{
        arithmetic::real::{Real, Vector, greater, lesser, level, load, prefetch, store},
        grid::{
            Grid, IndexBox, LANES, Layout,
            differences::{View, lane_sums},
            kernel::{Kernel, M4, M6},
        },
        stepping::runge_kutta::Stage,
    },
};

/// Where particles find the vorticity that they had at the start of the step.
#[derive(Clone, Copy)]
pub(super) enum Origin<'a, T, const D: usize> {
    /// On the nodes of the patch where they were born.
    Nodes(View<'a, T, D>),
    /// In a list by packet and component, which they have brought from another patch.
    Carried(&'a [Lanes<T>]),
}

impl<'a, T: Real, const D: usize> Origin<'a, T, D> {
    /// The lanes of that vorticity for packet `n`, and the distance from a component's lanes to the next.
    #[inline(always)]
    pub fn initial(&self, n: usize, seed: &Seed<D>) -> (&'a [T], usize) {
        match self {
            Self::Nodes(view) => (&view.field[view.layout.index(seed.on(&view.grid))..], view.layout.pitch),
            Self::Carried(all) => (all[n * Grid::<D>::CURL..].as_flattened(), LANES),
        }
    }
}

/// A stage for the particles in one patch, in their units and precision.
pub(super) struct Update<'a, T, const D: usize> {
    sources: &'a Sources<'a, T, D>,
    /// The layout of each of the sources.
    layouts: [Layout<D>; 2],
    origin: Origin<'a, T, D>,
    /// Whether the particles are still on their nodes, where nothing needs interpolation.
    is_first: bool,
    /// The stage's weights for the offset and for the register.
    weights: [[T; 2]; 2],
    dt: T,
    /// The factor from a velocity to cells per step, along each axis.
    to_cells: [T; D],
    advection_velocity: [T; D],
}

impl<'a, T: Real, const D: usize> Update<'a, T, D> {
    pub fn new(
        sources: &'a Sources<'a, T, D>,
        origin: Origin<'a, T, D>,
        stage: Stage,
        advection_velocity: [f64; D],
    ) -> Self {
        Self {
            sources,
            layouts: Gatherer::<T, D>::WIDTHS.map(|width| sources.grid.layout(width)),
            origin,
            is_first: stage.is_first,
            weights: [stage.weights.offset, stage.weights.register].map(|pair| pair.map(T::of)),
            dt: T::of(stage.dt),
            to_cells: sources.grid.axes.map(|axis| T::of(stage.dt / axis.spacing)),
            advection_velocity: advection_velocity.map(T::of),
        }
    }

    /// Moves the particles, and writes their vorticity to `strengths`.
    #[inline(never)]
    pub fn run(&self, kernel: GridKernel, particles: &mut Packets<T, D>, strengths: &mut [Lanes<T>]) {
        let Packets { seeds, packets, summaries, .. } = particles;
        let gatherer = || match kernel {
            GridKernel::M4 => Gatherer::new::<M4>(),
            GridKernel::M6 => Gatherer::new::<M6>(),
        };
        (packets.par_chunks_mut(GROUP).zip(strengths.par_chunks_mut(GROUP * Grid::<D>::CURL)))
            .with_min_len(8)
            .enumerate()
            .map_init(gatherer, |gatherer, (group, (packets, strengths))| {
                let seeds = &seeds[group * GROUP..][..packets.len()];
                match kernel {
                    GridKernel::M4 => {
                        dispatch!(level(), simd => self.apply::<M4, _>(simd, gatherer, group, seeds, packets, strengths))
                    }
                    GridKernel::M6 => {
                        dispatch!(level(), simd => self.apply::<M6, _>(simd, gatherer, group, seeds, packets, strengths))
                    }
                }
            })
            .collect_into_vec(summaries);
    }

    /// [`Stage::advance`] for a vector of lanes, given `dt` times their rate.
    #[inline(always)]
    fn stage<S: Simd>(
        &self,
        simd: S,
        registers: &mut Lanes<T>,
        lane: usize,
        change: Vector<T, S>,
    ) -> Vector<T, S> {
        let ([offset, next], register) = (self.weights, load::<S, Vector<T, S>>(simd, registers, lane));
        store(register.mul_add(next[0], change * next[1]), registers, lane);
        register.mul_add(offset[0], change * offset[1])
    }

    #[inline(always)]
    fn read_nodes(&self, node: [usize; D], sample: &mut Sample<T>) {
        for (f, sample) in sample.iter_mut().enumerate() {
            let (nodes, pitch) =
                (&self.sources.fields[f][self.layouts[f].index(node)..], self.layouts[f].pitch);
            for (c, values) in sample[..Gatherer::<T, D>::WIDTHS[f]].iter_mut().enumerate() {
                values.copy_from_slice(&nodes[c * pitch..][..LANES]);
            }
        }
    }

    #[inline(always)]
    fn apply<K: Kernel, S: Simd>(
        &self,
        simd: S,
        gatherer: &mut Gatherer<T, D>,
        group: usize,
        seeds: &[Seed<D>],
        packets: &mut [Packet<T, D>],
        strengths: &mut [Lanes<T>],
    ) -> Summary<D> {
        let (zero, far) =
            (Vector::<T, S>::splat(simd, T::zero()), Vector::<T, S>::splat(simd, T::of(f64::INFINITY)));
        let (mut cells, mut sums) = ([[far, -far]; D], [[zero; 2]; 3]);
        let mut sample = [[[T::zero(); LANES]; 3]; 2];
        for (n, seed) in seeds.iter().enumerate() {
            let (initial, pitch) = self.origin.initial(group * GROUP + n, seed);
            // These arrive while the stencils are summed.
            prefetch(simd, packets, n + 2, 1);
            prefetch(simd, strengths, (n + 2) * Grid::<D>::CURL, Grid::<D>::CURL);
            for c in 0..Grid::<D>::CURL {
                prefetch(simd, initial, c * pitch + LANES - 1, LANES);
            }
            let packet = &mut packets[n];
            if self.is_first {
                *packet = Packet::zero();
                self.read_nodes(seed.on(&self.sources.grid), &mut sample);
            } else {
                gatherer.gather::<K, S>(simd, self.sources, seed, packet, &mut sample);
            }
            for lane in (0..LANES).step_by(Vector::<T, S>::LEN) {
                let occupied = seed.occupied::<T, S>(simd, lane);
                for (a, [low, high]) in cells.iter_mut().enumerate() {
                    let change = (load::<S, Vector<T, S>>(simd, &sample[0][a], lane)
                        + self.advection_velocity[a])
                        * self.to_cells[a];
                    let shift =
                        self.stage(simd, &mut packet.registers[0][a], lane, occupied.select(change, zero));
                    store(shift, &mut packet.shift[a], lane);
                    let cell = shift.floor() + seed.nodes::<T, S>(simd, a, lane);
                    (*low, *high) = (
                        lesser(*low, occupied.select(cell, far)),
                        greater(*high, occupied.select(cell, -far)),
                    );
                    // These may drop a NaN; this product keeps it.
                    sums[0][1] += shift * T::zero();
                }
                for (c, [sum, magnitude]) in sums[..Grid::<D>::CURL].iter_mut().enumerate() {
                    let change = load::<S, Vector<T, S>>(simd, &sample[1][c], lane) * self.dt;
                    let change =
                        self.stage(simd, &mut packet.registers[1][c], lane, occupied.select(change, zero));
                    let omega = occupied
                        .select(load::<S, Vector<T, S>>(simd, initial, c * pitch + lane) + change, zero);
                    store(omega, &mut strengths[n * Grid::<D>::CURL + c], lane);
                    *sum += omega;
                    *magnitude += omega.abs();
                }
            }
        }
        let mut summary = Summary { cells: IndexBox::EMPTY, sums: [[0.0; 2]; 3] };
        for (a, [low, high]) in cells.into_iter().enumerate() {
            // With no particles these are infinite, and become the ends of the empty box.
            (summary.cells.low[a], summary.cells.high[a]) =
                (low.reduce_min().wide() as i64, high.reduce_max().wide() as i64);
        }
        for (totals, sums) in summary.sums.iter_mut().zip(sums).take(Grid::<D>::CURL) {
            *totals = lane_sums::<T, S, 2>(sums);
        }
        summary
    }
}
