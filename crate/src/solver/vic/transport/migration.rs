//! Particles that have left the patch where they were born (Chatelain 2008 section 2.3.1).
//!
//! They may go to any patch on any rank, since a step may carry them far and a grid that grows is cut anew.

use std::{array::from_fn, sync::Arc};

use super::{
    Particles, PatchParticles,
    advance::Origin,
    birthplace,
    packet::{GROUP, Lanes, Packet, Packets, Seed, Summary},
};
use crate::{
    numerics::{
        arithmetic::real::Real,
        grid::{Grid, IndexBox, LANES, Patches},
    },
    scope::in_full_module,
};

/// The particles in a patch that were born in another.
pub(super) struct MigratedParticles<T, const D: usize> {
    pub packets: Packets<T, D>,
    /// Their vorticity now and at the start of the step, by packet and component.
    pub strengths: Vec<Lanes<T>>,
    pub initial: Vec<Lanes<T>>,
}

impl<T, const D: usize> Default for MigratedParticles<T, D> {
    fn default() -> Self {
        Self { packets: Packets::default(), strengths: Vec::new(), initial: Vec::new() }
    }
}

/// The number of [`Lanes`] in which a packet travels: a header, its shift and registers, its two strengths, and
/// any scalar with its state.
pub(crate) const fn message_len<const D: usize>(has_scalar: bool) -> usize {
    1 + 3 * D + 2 * Grid::<D>::CURL + if has_scalar { 3 } else { 0 }
}

impl<T: Real, const D: usize> Particles<T, D> {
    /// Moves every particle to the patch that holds its cell.
    pub fn migrate(&mut self, patches: &Arc<Patches<D>>) {
        if let Some(old) = self.patches.take().filter(|old| !Arc::ptr_eq(old, patches)) {
            self.find_homes(&old, patches);
        }
        if patches.is_single() {
            return;
        }
        let start = self.start.as_ref().expect("the particles have taken a stage");
        let (mut outbox, all) = (vec![Vec::new(); patches.ranks().count()], self.strengths.as_chunks().0);
        for (n, PatchParticles { home, native, strengths, migrated }) in self.lists.iter_mut().enumerate() {
            send(native, &all[strengths.clone()], birthplace(start, n), (patches, *home), &mut outbox);
            send(
                &mut migrated.packets,
                &migrated.strengths,
                Origin::Carried(&migrated.initial),
                (patches, *home),
                &mut outbox,
            );
        }
        let list_of = |patch: usize| self.lists.iter().position(|list| list.home == Some(patch));
        let receivers: Vec<_> = (0..patches.own.len()).filter_map(list_of).collect();
        for messages in patches.ranks().exchange(outbox) {
            for message in messages.chunks_exact(message_len::<D>(self.scalar_start.is_some())) {
                self.lists[receivers[message[0][D + 1].wide() as usize]].migrated.receive(message);
            }
        }
        // The sums stay in the summaries of the groups that the particles have left, so the total is right.
        for (patch, list) in patches.own.iter().zip(receivers) {
            let (Packets { seeds, summaries, .. }, cells) =
                (&mut self.lists[list].migrated.packets, patch.grid.index_box());
            summaries.resize(seeds.len().div_ceil(GROUP), Summary { cells, sums: [[0.0; 2]; 3] });
            summaries.iter_mut().for_each(|summary| summary.cells = cells);
        }
    }

    /// Gives each list the new patch that most overlaps its old one, so that few particles need move, and each patch a list.
    fn find_homes(&mut self, old: &Patches<D>, new: &Patches<D>) {
        for list in &mut self.lists {
            let before = list.home.map_or(IndexBox::EMPTY, |home| old.own[home].grid.index_box());
            list.home = (0..new.own.len())
                .max_by_key(|&n| new.own[n].grid.index_box().intersection(before).volume() as u64);
        }
        for patch in 0..new.own.len() {
            if self.lists.iter().all(|list| list.home != Some(patch)) {
                self.lists.push(PatchParticles::new(patch));
            }
        }
    }
}

impl<T: Real, const D: usize> MigratedParticles<T, D> {
    fn receive(&mut self, message: &[Lanes<T>]) {
        let (header, (motion, strengths)) = (&message[0], message[1..].split_at(3 * D));
        let (strengths, scalar) = strengths.split_at(2 * Grid::<D>::CURL);
        let (motion, (now, initial)) = (motion.as_chunks().0, strengths.split_at(Grid::<D>::CURL));
        self.packets
            .seeds
            .push(Seed { node: from_fn(|a| header[a].wide() as i32), mask: header[D].wide() as u16 });
        self.packets.packets.push(Packet { shift: motion[0], registers: [motion[1], motion[2]] });
        self.strengths.extend_from_slice(now);
        self.initial.extend_from_slice(initial);
        if let Some((value, state)) = in_full_module(scalar.split_first()) {
            self.packets.scalars.push(*value);
            self.packets.scalar_states.push([state[0], state[1]]);
        }
    }
}

/// Takes the particles that are outside this rank's patch number `home` from their packets, as messages for each rank.
#[inline(never)]
fn send<T: Real, const D: usize>(
    Packets { seeds, packets, summaries, scalars, scalar_states }: &mut Packets<T, D>,
    strengths: &[Lanes<T>],
    origin: Origin<'_, T, D>,
    (patches, home): (&Patches<D>, Option<usize>),
    outbox: &mut [Vec<Lanes<T>>],
) {
    let (mut nodes, width) = (IndexBox::EMPTY, Grid::<D>::CURL);
    if let Some(grid) = home.map(|home| &patches.own[home].grid) {
        let ends = |a: usize| {
            if grid.axes[a].wraps() {
                [i64::MIN, i64::MAX]
            } else {
                [grid.axes[a].first, grid.axes[a].nodes().end - 1]
            }
        };
        nodes = IndexBox::from_ends(from_fn(ends));
    }
    let home = home.map(|home| (patches.ranks().rank(), home));
    for (group, seeds) in seeds.chunks_mut(GROUP).enumerate() {
        if summaries.get(group).is_none_or(|summary| nodes.holds(summary.cells)) {
            continue;
        }
        for (n, seed) in (group * GROUP..).zip(seeds) {
            let (packet, mut owners) = (&packets[n], [None; LANES]);
            if seed.mask == 0 || nodes.holds(packet.cells(seed)) {
                continue;
            }
            for lane in (0..LANES).filter(|&lane| seed.has(lane)) {
                let node = seed.node_of(lane);
                let cell = from_fn(|a| node[a] + packet.shift[a][lane].wide().floor() as i64);
                if !nodes.contains(cell) {
                    owners[lane] = patches.owner(cell).filter(|&owner| Some(owner) != home);
                }
            }
            while let Some(&owner @ (rank, patch)) = owners.iter().flatten().next() {
                let mut mask = 0u16;
                for (lane, other) in owners.iter_mut().enumerate().filter(|(_, other)| **other == Some(owner))
                {
                    (mask, *other) = (mask | 1 << lane, None);
                }
                seed.mask &= !mask;

                let (message, mut header) = (&mut outbox[rank], [T::zero(); LANES]);
                (0..D).for_each(|a| header[a] = T::of(seed.node[a].into()));
                (header[D], header[D + 1]) = (T::of(mask.into()), T::of(patch as f64));
                message.push(header);
                message.extend_from_slice(&packet.shift);
                message.extend_from_slice(packet.registers.as_flattened());
                message.extend_from_slice(&strengths[n * width..][..width]);
                let (initial, pitch) = origin.initial(n, seed);
                message.extend((0..width).map(|c| initial[c * pitch..].as_chunks::<LANES>().0[0]));
                if let Some(value) = in_full_module(scalars.get(n)) {
                    message.push(*value);
                    message.extend_from_slice(&scalar_states[n]);
                }
            }
        }
    }
}
