//! The particles, and their motion through a step.
//!
//! A particle is stored as the node where it was born and its shift from there, in cells. That keeps slow motion
//! exact in f32 however large the grid, and keeps the particles in the grid's order with no sorting.

use fearless_simd::{Simd, dispatch, prelude::*};
use rayon::prelude::*;

use super::{
    footprint::Reach,
    gather::{Flow, Gatherer},
    mesh::Mesh,
    packet::{Lanes, Packet, Sample, Seed},
    seeds::Seeds,
    stencils::Locator,
};
use crate::{
    case::spec::Remeshing,
    numerics::{
        arithmetic::real::{MAX_INDEX, Real, Vector, level, load, prefetch, store},
        grid::{
            Grid, LANES, Layout,
            kernel::{Kernel, M4, M6},
        },
        stepping::runge_kutta::Stage,
    },
    solver::StepError,
};

/// Packets that are handled, and summarised, together.
pub(super) const GROUP: usize = 8;

/// Where a group of packets is, and what it carries.
#[derive(Clone, Copy)]
pub(super) struct Summary<const D: usize> {
    /// Lattice cells, as in [`Reach`].
    pub reach: [[f64; 2]; D],
    /// Σω and Σ|ω|, by component.
    pub sums: [[f64; 2]; 3],
}

pub(super) struct Particles<T, const D: usize> {
    pub seeds: Vec<Seed<D>>,
    pub packets: Vec<Packet<T, D>>,
    pub summaries: Vec<Summary<D>>,
}

/// Where particles find the vorticity that they had at the start of the step.
#[derive(Clone, Copy)]
pub(super) enum Origin<'a, T, const D: usize> {
    /// On the nodes of this field.
    Nodes(&'a (Grid<D>, Vec<T>)),
    /// By packet and component, since they were born on another rank.
    Carried(&'a [Lanes<T>]),
}

/// One stage of a step.
#[derive(Clone, Copy)]
pub(super) struct Motion<const D: usize> {
    pub stage: Stage,
    /// Added to the grid's velocity.
    pub sweep: [f64; D],
}

/// A [`Motion`], in the particles' units and precision.
struct Update<'a, T, const D: usize> {
    flow: Flow<'a, T, D>,
    origin: Origin<'a, T, D>,
    /// Of the velocity and the vorticity on the grid where the step started.
    layouts: [Layout<D>; 2],
    /// Whether the particles are still on their nodes.
    newborn: bool,
    /// [`Stage::offset`] and [`Stage::register`].
    weights: [[T; 2]; 2],
    dt: T,
    /// From velocity to cells a step.
    to_cells: [T; D],
    sweep: [T; D],
}

impl<T, const D: usize> Default for Particles<T, D> {
    fn default() -> Self {
        Self { seeds: Vec::new(), packets: Vec::new(), summaries: Vec::new() }
    }
}

impl<T: Real, const D: usize> Particles<T, D> {
    /// Makes room for particles on these nodes. The first stage of a step fills them in.
    pub fn launch(&mut self, seeds: &Seeds<D>) {
        self.seeds.clone_from(&seeds.list);
        if self.packets.capacity() < self.seeds.len() {
            // A growing flow gets an eighth to spare; doubling would not fit the estimate of memory.
            let spare = self.packets.len() / 8;
            self.packets = Vec::new();
            self.packets.reserve_exact(self.seeds.len() + spare);
        }
        self.packets.resize(self.seeds.len(), Packet::zero());
    }

    /// Takes one stage, and leaves the particles' strengths in the mesh's vorticity.
    ///
    /// The first stage has no `kernel`: on nodes, nothing needs interpolation.
    pub fn advance(
        &mut self,
        mesh: &mut Mesh<T, D>,
        start: &(Grid<D>, Vec<T>),
        motion: Motion<D>,
        kernel: Option<Remeshing>,
    ) {
        // A rank's block may have shrunk since its particles were born.
        let len = self.seeds.len() * Grid::<D>::CURL * LANES;
        mesh.vorticity.resize(len.max(mesh.vorticity.len()), T::zero());
        let flow = Flow { fields: [&mesh.velocity, &mesh.stream], locator: Locator::new(mesh.grid()) };
        self.update((flow, &start.0), Origin::Nodes(start), motion, kernel, mesh.vorticity.as_chunks_mut().0);
    }

    /// [`Self::advance`] for particles of any origin, given the flow and the grid where the step started.
    pub fn update(
        &mut self,
        (flow, grid): (Flow<'_, T, D>, &Grid<D>),
        origin: Origin<'_, T, D>,
        Motion { stage: stage @ Stage { dt, .. }, sweep }: Motion<D>,
        kernel: Option<Remeshing>,
        strengths: &mut [Lanes<T>],
    ) {
        let update = Update {
            flow,
            origin,
            layouts: Gatherer::<T, D>::WIDTHS.map(|width| grid.layout(width)),
            newborn: kernel.is_none(),
            weights: [stage.weights.offset, stage.weights.register].map(|pair| pair.map(T::of)),
            dt: T::of(dt),
            to_cells: grid.axes.map(|axis| T::of(dt / axis.spacing)),
            sweep: sweep.map(T::of),
        };
        let strengths = strengths.par_chunks_mut(GROUP * Grid::<D>::CURL);
        (self.seeds.par_chunks(GROUP), self.packets.par_chunks_mut(GROUP), strengths)
            .into_par_iter()
            .with_min_len(8)
            .enumerate()
            .map_init(|| if kernel == Some(Remeshing::M6) { Gatherer::new::<M6>() } else { Gatherer::new::<M4>() }, |gatherer, (group, (seeds, packets, strengths))| match kernel {
                Some(Remeshing::M6) => {
                    dispatch!(level(), simd => update.apply::<M6, _>(simd, gatherer, group, seeds, packets, strengths))
                }
                _ => {
                    dispatch!(level(), simd => update.apply::<M4, _>(simd, gatherer, group, seeds, packets, strengths))
                }
            })
            .collect_into_vec(&mut self.summaries);
    }

    /// The cells that hold particles, if there are any.
    pub fn reach(&self) -> Result<Option<Reach<D>>, StepError> {
        if !self.summaries.iter().flat_map(|summary| summary.sums).all(|[_, magnitude]| magnitude.is_finite())
        {
            return Err(StepError::ParticlesNotFinite);
        }
        let union = |a: [[f64; 2]; D], b: [[f64; 2]; D]| {
            std::array::from_fn(|n| [a[n][0].min(b[n][0]), a[n][1].max(b[n][1])])
        };
        let reach = self
            .summaries
            .iter()
            .filter(|summary| summary.is_occupied())
            .map(|summary| summary.reach)
            .reduce(union);
        if reach.iter().flatten().flatten().any(|cell| cell.abs() > (MAX_INDEX / 2) as f64) {
            return Err(StepError::ParticlesTooFar);
        }
        Ok(reach.map(|reach| reach.map(|ends| ends.map(|cell| cell as i64))))
    }
}

impl<const D: usize> Summary<D> {
    /// All of a group may have left for other ranks.
    pub fn is_occupied(&self) -> bool {
        self.reach[0][0] <= self.reach[0][1]
    }
}

impl<T: Real, const D: usize> Packet<T, D> {
    #[inline(always)]
    fn zero() -> Self {
        Self { shift: [[T::zero(); LANES]; D], registers: [[[T::zero(); LANES]; D]; 2] }
    }
}

impl<T: Real, const D: usize> Update<'_, T, D> {
    /// [`Stage::apply`].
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
            let (nodes, pitch) = (&self.flow.fields[f][self.layouts[f].index(node)..], self.layouts[f].pitch);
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
        let (mut reach, mut sums) = ([[far, -far]; D], [[zero; 2]; 3]);
        let mut sample = [[[T::zero(); LANES]; 3]; 2];
        for (n, seed) in seeds.iter().enumerate() {
            let (node, initial, pitch) = match self.origin {
                Origin::Nodes((grid, field)) => {
                    let node = seed.on(grid);
                    (node, &field[self.layouts[1].index(node)..], self.layouts[1].pitch)
                }
                Origin::Carried(all) => {
                    ([0; D], all[(group * GROUP + n) * Grid::<D>::CURL..].as_flattened(), LANES)
                }
            };
            // These arrive while the stencils are summed.
            prefetch(simd, packets, n + 2, 1);
            prefetch(simd, strengths, (n + 2) * Grid::<D>::CURL, Grid::<D>::CURL);
            for c in 0..Grid::<D>::CURL {
                prefetch(simd, initial, c * pitch + LANES - 1, LANES);
            }
            let packet = &mut packets[n];
            if self.newborn {
                *packet = Packet::zero();
                self.read_nodes(node, &mut sample);
            } else {
                gatherer.gather::<K, S>(simd, &self.flow, seed, packet, &mut sample);
            }
            for lane in (0..LANES).step_by(Vector::<T, S>::LEN) {
                let occupied = seed.occupied::<T, S>(simd, lane);
                for (a, [low, high]) in reach.iter_mut().enumerate() {
                    let change = (load::<S, Vector<T, S>>(simd, &sample[0][a], lane) + self.sweep[a])
                        * self.to_cells[a];
                    let shift =
                        self.stage(simd, &mut packet.registers[0][a], lane, occupied.select(change, zero));
                    store(shift, &mut packet.shift[a], lane);
                    let cell = shift.floor() + seed.nodes::<T, S>(simd, a, lane);
                    (*low, *high) =
                        (low.min(occupied.select(cell, far)), high.max(occupied.select(cell, -far)));
                    // `min` and `max` may drop a NaN; this product keeps it.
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
        let mut summary = Summary { reach: [[0.0; 2]; D], sums: [[0.0; 2]; 3] };
        for (ends, [low, high]) in summary.reach.iter_mut().zip(reach) {
            *ends = [low.reduce_min().wide(), high.reduce_max().wide()];
        }
        for (totals, sums) in summary.sums.iter_mut().zip(sums).take(Grid::<D>::CURL) {
            *totals = super::norms::totals::<T, S, 2>(sums);
        }
        summary
    }
}
