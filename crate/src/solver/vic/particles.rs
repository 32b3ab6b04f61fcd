//! The particles, and their motion through a step.
//!
//! A particle is stored as the node where it was born and its shift from there, in cells. That keeps slow motion
//! exact in f32 however large the grid, and keeps the particles in the grid's order with no sorting.

use fearless_simd::{Simd, dispatch, prelude::*};
use rayon::prelude::*;

use super::{
    mesh::{FLOW, Mesh, Reach},
    seeds::{Seed, Seeds},
};
use crate::numerics::{
    grid::{GHOSTS, Grid, LANES},
    kernel::{Kernel, interpolate},
    real::{MAX_INDEX, Real, Vector, level, load, store},
    runge_kutta::Stage,
};

/// Packets that are handled, and summarised, together.
pub(super) const GROUP: usize = 8;

/// The index of the vorticity among a particle's unknowns, after its shift along x and y.
pub(super) const OMEGA: usize = 2;

pub(super) type Lanes<T> = [T; LANES];

/// The particles of one seed. Lanes without a particle hold zeros.
#[derive(Clone, Copy)]
pub(super) struct Packet<T> {
    pub seed: Seed,
    pub unknowns: [Lanes<T>; 3],
    registers: [Lanes<T>; 3],
}

/// Where a group of packets is, and what it carries.
#[derive(Clone, Copy)]
pub(super) struct Summary {
    /// Lattice cells, as in [`Reach`].
    pub reach: [[f64; 2]; 2],
    pub sum: f64,
    pub magnitude: f64,
}

pub(super) struct Particles<T> {
    pub packets: Vec<Packet<T>>,
    pub summaries: Vec<Summary>,
}

/// Where the particles of a packet lie on a grid.
#[derive(Clone, Copy)]
pub(super) struct Places<T> {
    /// The grid's cell along each axis, for [`Real::biased_index`].
    cells: [Lanes<T>; 2],
    pub fractions: [Lanes<T>; 2],
}

impl<T: Real> Places<T> {
    #[inline(always)]
    pub fn new<S: Simd>(simd: S, packet: &Packet<T>, grid: &Grid<2>) -> Self {
        let mut places = Self { cells: [[T::zero(); LANES]; 2], fractions: [[T::zero(); LANES]; 2] };
        for (a, axis) in grid.axes.iter().enumerate() {
            for lane in (0..LANES).step_by(Vector::<T, S>::LEN) {
                let shift: Vector<T, S> = load(simd, &packet.unknowns[a], lane);
                let mut cell =
                    shift.floor() + births::<T, S>(simd, &packet.seed, a, lane) - T::of(axis.first as f64);
                if axis.periodic {
                    let periods = ((cell + T::of(0.5)) * T::of(1.0 / axis.len as f64)).floor();
                    cell -= periods * T::of(axis.len as f64);
                }
                store(cell + T::INDEX_BIAS, &mut places.cells[a], lane);
                store(shift - shift.floor(), &mut places.fractions[a], lane);
            }
        }
        places
    }

    /// The stored column and row at which a particle's stencil starts.
    #[inline(always)]
    pub fn corner<K: Kernel>(&self, lane: usize) -> [usize; 2] {
        [
            self.cells[0][lane].biased_index() + GHOSTS - K::BEHIND,
            self.cells[1][lane].biased_index() + GHOSTS - K::BEHIND,
        ]
    }
}

/// The lattice nodes, along an axis, of a vector of lanes.
#[inline(always)]
fn births<T: Real, S: Simd>(simd: S, seed: &Seed, axis: usize, lane: usize) -> Vector<T, S> {
    let mut steps = [T::zero(); LANES];
    if axis == 0 {
        for (n, step) in steps.iter_mut().enumerate() {
            *step = T::of(n as f64);
        }
    }
    load::<S, Vector<T, S>>(simd, &steps, lane) + T::of(seed.node[axis].into())
}

/// One stage, in the particles' units and precision.
struct Update<T> {
    keep: T,
    weight: T,
    /// From velocity and diffusion to the change in each unknown over the step.
    scale: [T; 3],
    /// Added to velocity and diffusion.
    offset: [T; 3],
}

impl<T: Real> Particles<T> {
    pub fn new() -> Self {
        Self { packets: Vec::new(), summaries: Vec::new() }
    }

    pub fn clear(&mut self) {
        self.packets.clear();
        self.summaries.clear();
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
            keep: T::of(stage.keep),
            weight: T::of(stage.weight),
            scale: [dt / mesh.grid.axes[0].spacing, dt / mesh.grid.axes[1].spacing, dt].map(T::of),
            offset: [sweep[0], sweep[1], 0.0].map(T::of),
        };
        if let Some(seeds) = seeds {
            self.packets.resize(seeds.list.len(), Packet::empty(Seed::default()));
        }
        (self.packets.par_chunks_mut(GROUP).enumerate().with_min_len(8))
            .map(|(group, packets)| {
                let seeds = seeds.map(|seeds| &seeds.list[group * GROUP..]);
                dispatch!(level(), simd => advance_group::<K, T, _>(simd, packets, seeds, mesh, &update))
            })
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
    fn empty(seed: Seed) -> Self {
        Self { seed, unknowns: [[T::zero(); LANES]; 3], registers: [[T::zero(); LANES]; 3] }
    }

    /// Makes the particles of a seed, and returns the flow at them: on nodes, that needs no interpolation.
    #[inline(always)]
    fn launch<S: Simd>(&mut self, simd: S, seed: Seed, mesh: &Mesh<T>, flow: &mut [T; FLOW * LANES]) {
        let [x, y] = &mesh.grid.axes;
        let at = mesh.grid.index([
            (i64::from(seed.node[0]) - x.first) as usize,
            (i64::from(seed.node[1]) - y.first) as usize,
        ]);
        *self = Self::empty(seed);
        for lane in (0..LANES).step_by(Vector::<T, S>::LEN) {
            let omega: Vector<T, S> = load(simd, &mesh.vorticity, at + lane);
            store(
                self.occupied(simd, lane).select(omega, Vector::<T, S>::splat(simd, T::zero())),
                &mut self.unknowns[OMEGA],
                lane,
            );
        }
        flow.copy_from_slice(&mesh.flow[FLOW * at..][..FLOW * LANES]);
    }

    #[inline(always)]
    fn gather<K: Kernel, S: Simd>(&self, simd: S, mesh: &Mesh<T>, flow: &mut [T; FLOW * LANES]) {
        let (places, pitch) = (Places::new(simd, self, &mesh.grid), mesh.grid.stride(1));
        for lane in 0..LANES {
            if self.seed.has(lane) {
                let [i, j] = places.corner::<K>(lane);
                let fractions = [places.fractions[0][lane], places.fractions[1][lane]];
                store(
                    interpolate::<K, T, S>(simd, &mesh.flow, j * pitch + i, pitch, fractions),
                    flow,
                    FLOW * lane,
                );
            }
        }
    }

    #[inline(always)]
    fn occupied<S: Simd>(&self, simd: S, lane: usize) -> <Vector<T, S> as SimdBase<S>>::Mask {
        SimdMask::from_bitmask(simd, u64::from(self.seed.mask >> lane))
    }
}

#[inline(always)]
fn advance_group<K: Kernel, T: Real, S: Simd>(
    simd: S,
    packets: &mut [Packet<T>],
    seeds: Option<&[Seed]>,
    mesh: &Mesh<T>,
    update: &Update<T>,
) -> Summary {
    let lanes = Vector::<T, S>::LEN;
    let (zero, far) =
        (Vector::<T, S>::splat(simd, T::zero()), Vector::<T, S>::splat(simd, T::of(f64::INFINITY)));
    let (mut low, mut high, mut sum, mut magnitude) = ([far; 2], [-far; 2], zero, zero);
    let mut flow = [T::zero(); FLOW * LANES];
    for (n, packet) in packets.iter_mut().enumerate() {
        match seeds {
            Some(seeds) => packet.launch(simd, seeds[n], mesh, &mut flow),
            None => packet.gather::<K, S>(simd, mesh, &mut flow),
        }
        for lane in (0..LANES).step_by(lanes) {
            let nodes = &flow[FLOW * lane..][..FLOW * lanes];
            let first = load::<S, Vector<T, S>>(simd, nodes, 0)
                .deinterleave(load::<S, Vector<T, S>>(simd, nodes, lanes));
            let second = load::<S, Vector<T, S>>(simd, nodes, 2 * lanes)
                .deinterleave(load::<S, Vector<T, S>>(simd, nodes, 3 * lanes));
            let ((u, diffusion), v) = (first.0.deinterleave(second.0), first.1.unzip_low(second.1));
            let occupied = packet.occupied(simd, lane);
            for (c, rate) in [u, v, diffusion].into_iter().enumerate() {
                let change = occupied.select((rate + update.offset[c]) * update.scale[c], zero);
                let register =
                    load::<S, Vector<T, S>>(simd, &packet.registers[c], lane).mul_add(update.keep, change);
                let value =
                    register.mul_add(update.weight, load::<S, Vector<T, S>>(simd, &packet.unknowns[c], lane));
                store(register, &mut packet.registers[c], lane);
                store(value, &mut packet.unknowns[c], lane);
                if c == OMEGA {
                    sum += value;
                    magnitude += value.abs();
                } else {
                    let cell = value.floor() + births::<T, S>(simd, &packet.seed, c, lane);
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
