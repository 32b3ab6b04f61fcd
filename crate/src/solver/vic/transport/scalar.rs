//! A scalar that the particles carry beside their vorticity, such as the buoyancy.
//!
//! It has passes of its own over the same particles, so a flow without one pays nothing.

use std::sync::Arc;

use fearless_simd::{Simd, dispatch, prelude::*};
use rayon::prelude::*;

use super::{
    Particles, PatchParticles,
    deposit::deposit_on_patch,
    gather::{Gatherer, Sources},
    packet::{GROUP, Lanes, Packet, Packets, Seed},
};
use crate::{
    case::settings::GridKernel,
    numerics::{
        arithmetic::real::{Real, Vector, level, load, store},
        grid::{
            Field, LANES, Patches,
            differences::View,
            kernel::{Kernel, M4, M6},
        },
        stepping::runge_kutta::Stage,
    },
};

impl<T: Real, const D: usize> Particles<T, D> {
    /// Takes the scalar through a stage at these `rates`, before the particles move. They then hold it, and its `field` does not.
    pub fn advance_scalar(&mut self, stage: Stage, field: &mut Field<T, D>, rates: &Field<T, D>) {
        for PatchParticles { home, native, migrated, .. } in &mut self.lists {
            let Some(home) = *home else { continue };
            let (nodes, rates) = (field.patch(home), rates.patch(home));
            let update = Update {
                stage,
                sources: Sources::new([rates; 2]),
                nodes: stage.is_first.then_some([nodes, rates]),
            };
            [native, &mut migrated.packets].into_iter().for_each(|list| update.run(self.interpolation, list));
        }
        let unused =
            if stage.is_first { self.scalar_start.replace(field.take()) } else { Some(field.take()) };
        self.scalar_scratch.give(unused.map(|mut field| field.release()).unwrap_or_default());
    }

    /// The field that the particles' scalar makes on these patches.
    pub(super) fn deposit_scalar(&mut self, kernel: GridKernel, patches: &Arc<Patches<D>>) -> Field<T, D> {
        let mut field = Field::in_buffer(self.scalar_scratch.take(patches.stored(1)), patches, 1);
        field.for_each_patch(|n, grid, values| {
            let lists = self.lists.iter().filter(|list| list.home == Some(n));
            let lists = lists
                .flat_map(|list| [&list.native, &list.migrated.packets])
                .map(|list| (list, &list.scalars[..]));
            deposit_on_patch::<T, D, true>(kernel, lists, [T::zero(); 3], grid, values);
        });
        field.fold_ghosts();
        field
    }
}

/// A stage of the scalar, for the particles in one patch.
struct Update<'a, T, const D: usize> {
    stage: Stage,
    sources: Sources<'a, T, D>,
    /// The scalar and its rate, while the particles are still on their nodes.
    nodes: Option<[View<'a, T, D>; 2]>,
}

impl<T: Real, const D: usize> Update<'_, T, D> {
    fn run(
        &self,
        kernel: GridKernel,
        Packets { seeds, packets, scalars, scalar_states, .. }: &mut Packets<T, D>,
    ) {
        scalars.resize(seeds.len(), [T::zero(); LANES]);
        scalar_states.resize(seeds.len(), [[T::zero(); LANES]; 2]);
        let gatherer = || match kernel {
            GridKernel::M4 => Gatherer::new::<M4>(),
            GridKernel::M6 => Gatherer::new::<M6>(),
        };
        let groups = scalars.par_chunks_mut(GROUP).zip(scalar_states.par_chunks_mut(GROUP)).with_min_len(8);
        groups.enumerate().for_each_init(gatherer, |gatherer, (group, (values, states))| {
            let particles = (&seeds[group * GROUP..], &packets[group * GROUP..]);
            match kernel {
                GridKernel::M4 => {
                    dispatch!(level(), simd => self.apply::<M4, _>(simd, gatherer, particles, values, states))
                }
                GridKernel::M6 => {
                    dispatch!(level(), simd => self.apply::<M6, _>(simd, gatherer, particles, values, states))
                }
            }
        });
    }

    #[inline(always)]
    fn apply<K: Kernel, S: Simd>(
        &self,
        simd: S,
        gatherer: &mut Gatherer<T, D, true>,
        (seeds, packets): (&[Seed<D>], &[Packet<T, D>]),
        values: &mut [Lanes<T>],
        states: &mut [[Lanes<T>; 2]],
    ) {
        let (zero, mut sample) = (Vector::<T, S>::splat(simd, T::zero()), [[[T::zero(); LANES]; 3]; 2]);
        let (offset, next) = (self.stage.weights.offset.map(T::of), self.stage.weights.register.map(T::of));
        for (n, (value, [initial, register])) in values.iter_mut().zip(states).enumerate() {
            let seed = &seeds[n];
            if let Some([scalar, rates]) = &self.nodes {
                initial.copy_from_slice(&scalar.from(seed.on(&scalar.grid), 0)[..LANES]);
                sample[0][0].copy_from_slice(&rates.from(seed.on(&rates.grid), 0)[..LANES]);
                *register = [T::zero(); LANES];
            } else {
                gatherer.gather::<K, S>(simd, &self.sources, seed, &packets[n], &mut sample);
            }
            for lane in (0..LANES).step_by(Vector::<T, S>::LEN) {
                let occupied = seed.occupied::<T, S>(simd, lane);
                let change = occupied
                    .select(load::<S, Vector<T, S>>(simd, &sample[0][0], lane) * T::of(self.stage.dt), zero);
                let old: Vector<T, S> = load(simd, register, lane);
                store(old.mul_add(next[0], change * next[1]), register, lane);
                let new =
                    load::<S, Vector<T, S>>(simd, initial, lane) + old.mul_add(offset[0], change * offset[1]);
                store(occupied.select(new, zero), value, lane);
            }
        }
    }
}
