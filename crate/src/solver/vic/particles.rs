//! The particles, and their motion through a step.
//!
//! A particle is stored as the node where it was born and its shift from there, in cells. That keeps slow motion
//! exact in f32 however large the grid, and keeps the particles in the grid's order with no sorting.

use fearless_simd::{Simd, dispatch, prelude::*};
use rayon::prelude::*;

use super::{
    mesh::{FLOW, Mesh, Reach},
    seeds::{Seed, Seeds},
    stencils::{Locator, Stencils},
};
use crate::numerics::{
    grid::LANES,
    kernel::{Kernel, Rows},
    real::{MAX_INDEX, Real, Vector, level, load, store},
    runge_kutta::Stage,
};

/// Packets that are handled, and summarised, together.
pub(super) const GROUP: usize = 8;

/// The index of the vorticity among a particle's unknowns, after its shift along x and y.
pub(super) const OMEGA: usize = 2;

pub(super) type Lanes<T> = [T; LANES];

/// The unknowns of one seed's particles, or their Runge-Kutta registers. Lanes without a particle hold zeros.
#[derive(Clone, Copy)]
#[repr(align(64))]
pub(super) struct Packet<T>(pub [Lanes<T>; 3]);

/// Where a group of packets is, and what it carries.
#[derive(Clone, Copy)]
pub(super) struct Summary {
    /// Lattice cells, as in [`Reach`].
    pub reach: [[f64; 2]; 2],
    pub sum: f64,
    pub magnitude: f64,
}

pub(super) struct Particles<T> {
    pub seeds: Vec<Seed>,
    pub packets: Vec<Packet<T>>,
    registers: Vec<Packet<T>>,
    pub summaries: Vec<Summary>,
}

/// One stage, in the particles' units and precision.
struct Update<'a, T> {
    mesh: &'a Mesh<T>,
    locator: Locator<T>,
    /// Whether the particles are born in this stage.
    launch: bool,
    keep: T,
    weight: T,
    /// From velocity and diffusion to the change in each unknown over the step.
    scale: [T; 3],
    /// Added to velocity and diffusion.
    offset: [T; 3],
}

impl<T: Real> Particles<T> {
    pub fn new() -> Self {
        Self { seeds: Vec::new(), packets: Vec::new(), registers: Vec::new(), summaries: Vec::new() }
    }

    /// Takes one stage of a step. The first stage has `seeds`, and makes the particles anew on those nodes.
    pub fn advance<K: Kernel>(
        &mut self,
        mesh: &Mesh<T>,
        seeds: Option<&Seeds>,
        stage: Stage,
        dt: f64,
        sweep: [f64; 2],
    ) {
        let update = Update {
            mesh,
            locator: Locator::new(&mesh.grid),
            launch: seeds.is_some(),
            keep: T::of(stage.keep),
            weight: T::of(stage.weight),
            scale: [dt / mesh.grid.axes[0].spacing, dt / mesh.grid.axes[1].spacing, dt].map(T::of),
            offset: [sweep[0], sweep[1], 0.0].map(T::of),
        };
        if let Some(seeds) = seeds {
            self.seeds.clone_from(&seeds.list);
            self.packets.resize(seeds.list.len(), Packet::zero());
            self.registers.resize(seeds.list.len(), Packet::zero());
        }
        (self.seeds.par_chunks(GROUP), self.packets.par_chunks_mut(GROUP), self.registers.par_chunks_mut(GROUP))
            .into_par_iter()
            .with_min_len(8)
            .map(|(seeds, packets, registers)| dispatch!(level(), simd => update.apply::<K, _>(simd, seeds, packets, registers)))
            .collect_into_vec(&mut self.summaries);
    }

    /// The cells that hold particles, if there are any.
    pub fn reach(&self) -> Result<Option<Reach>, String> {
        if !self.summaries.iter().all(|summary| summary.magnitude.is_finite()) {
            return Err("the flow blew up: the particles are no longer finite. Lower time.step, or use f64"
                .to_owned());
        }
        let union =
            |a: [[f64; 2]; 2], b: [[f64; 2]; 2]| [0, 1].map(|n| [a[n][0].min(b[n][0]), a[n][1].max(b[n][1])]);
        let reach = self.summaries.iter().map(|summary| summary.reach).reduce(union);
        if reach.iter().flatten().flatten().any(|cell| cell.abs() > (MAX_INDEX / 2) as f64) {
            return Err(format!(
                "particles are past the limit of {} cells from their start. Lower time.step or the freestream",
                MAX_INDEX / 2
            ));
        }
        Ok(reach.map(|reach| reach.map(|ends| ends.map(|cell| cell as i64))))
    }
}

impl<T: Real> Packet<T> {
    #[inline(always)]
    fn zero() -> Self {
        Self([[T::zero(); LANES]; 3])
    }
}

impl<'a, T: Real> Update<'a, T> {
    /// Makes the particles of a seed, and returns the flow at them: on nodes, that needs no interpolation.
    #[inline(always)]
    fn launch<S: Simd>(
        &self,
        simd: S,
        seed: &Seed,
        packet: &mut Packet<T>,
        registers: &mut Packet<T>,
    ) -> &'a [T] {
        let Mesh { grid, vorticity, flow, .. } = self.mesh;
        let at = grid.index([0, 1].map(|a| (i64::from(seed.node[a]) - grid.axes[a].first) as usize));
        (*packet, *registers) = (Packet::zero(), Packet::zero());
        for lane in (0..LANES).step_by(Vector::<T, S>::LEN) {
            let (omega, zero) = (load(simd, vorticity, at + lane), Vector::<T, S>::splat(simd, T::zero()));
            store::<S, Vector<T, S>>(
                seed.occupied::<T, S>(simd, lane).select(omega, zero),
                &mut packet.0[OMEGA],
                lane,
            );
        }
        &flow[FLOW * at..][..FLOW * LANES]
    }

    #[inline(always)]
    fn gather<K: Kernel, S: Simd>(
        &self,
        simd: S,
        seed: &Seed,
        packet: &Packet<T>,
        stencils: &mut Stencils<T>,
        flow: &mut [T; FLOW * LANES],
    ) {
        let (rows, pitch) = (Rows::new::<K>(&self.mesh.flow, self.locator.pitch), self.locator.pitch);
        stencils.place(simd, seed, packet, &self.locator);
        stencils.weigh::<K, S>(simd, 0, None);
        stencils.weigh::<K, S>(simd, 1, None);
        for lane in 0..LANES {
            if seed.has(lane) {
                let corner = stencils.corner::<K>(lane, pitch);
                store(
                    rows.interpolate::<K, S>(simd, corner, |axis, k| stencils.weights[axis][k][lane]),
                    flow,
                    FLOW * lane,
                );
            }
        }
    }

    #[inline(always)]
    fn apply<K: Kernel, S: Simd>(
        &self,
        simd: S,
        seeds: &[Seed],
        packets: &mut [Packet<T>],
        registers: &mut [Packet<T>],
    ) -> Summary {
        let lanes = Vector::<T, S>::LEN;
        let (zero, far) =
            (Vector::<T, S>::splat(simd, T::zero()), Vector::<T, S>::splat(simd, T::of(f64::INFINITY)));
        let (mut low, mut high, mut sum, mut magnitude) = ([far; 2], [-far; 2], zero, zero);
        let (mut stencils, mut gathered) = (Stencils::new(), [T::zero(); FLOW * LANES]);
        for ((seed, packet), registers) in seeds.iter().zip(packets).zip(registers) {
            let flow = if self.launch {
                self.launch(simd, seed, packet, registers)
            } else {
                self.gather::<K, S>(simd, seed, packet, &mut stencils, &mut gathered);
                &gathered
            };
            for lane in (0..LANES).step_by(lanes) {
                let occupied = seed.occupied::<T, S>(simd, lane);
                let rates = components::<T, S>(simd, &flow[FLOW * lane..][..FLOW * lanes]);
                for c in 0..3 {
                    let change = occupied.select((rates[c] + self.offset[c]) * self.scale[c], zero);
                    let register =
                        load::<S, Vector<T, S>>(simd, &registers.0[c], lane).mul_add(self.keep, change);
                    let value =
                        register.mul_add(self.weight, load::<S, Vector<T, S>>(simd, &packet.0[c], lane));
                    store(register, &mut registers.0[c], lane);
                    store(value, &mut packet.0[c], lane);
                    if c == OMEGA {
                        sum += value;
                        magnitude += value.abs();
                    } else {
                        let cell = value.floor() + seed.nodes::<T, S>(simd, c, lane);
                        low[c] = low[c].min(occupied.select(cell, far));
                        high[c] = high[c].max(occupied.select(cell, -far));
                        // `min` and `max` may drop a NaN; this product keeps it.
                        magnitude += value * T::zero();
                    }
                }
            }
        }
        Summary {
            reach: [
                [low[0].reduce_min().wide(), high[0].reduce_max().wide()],
                [low[1].reduce_min().wide(), high[1].reduce_max().wide()],
            ],
            sum: sum.reduce_sum().wide(),
            magnitude: magnitude.reduce_sum().wide(),
        }
    }
}

/// Sorts a vector's worth of flow nodes into u, v and diffusion.
#[inline(always)]
fn components<T: Real, S: Simd>(simd: S, nodes: &[T]) -> [Vector<T, S>; 3] {
    let lanes = Vector::<T, S>::LEN;
    let parts: [Vector<T, S>; FLOW] = [
        load(simd, nodes, 0),
        load(simd, nodes, lanes),
        load(simd, nodes, 2 * lanes),
        load(simd, nodes, 3 * lanes),
    ];
    let (first, second) = (parts[0].deinterleave(parts[1]), parts[2].deinterleave(parts[3]));
    let (u, diffusion) = first.0.deinterleave(second.0);
    [u, first.1.unzip_low(second.1), diffusion]
}
