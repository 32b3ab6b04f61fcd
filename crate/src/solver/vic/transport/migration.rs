//! Particles that have left the patch where they were born (Chatelain 2008 section 2.3.1).
//!
//! They may go to any patch on any rank, since a step may carry them far and a grid that grows is cut anew.

use std::array::from_fn;

use super::{
    Particles, PatchParticles,
    advance::Origin,
    by_patch,
    packet::{GROUP, Lanes, Packet, Packets, Seed, Summary},
};
use crate::numerics::{
    arithmetic::real::Real,
    grid::{Grid, LANES, Patches},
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

/// The number of [`Lanes`] in which a packet travels: a header, its shift and registers, and its two strengths.
pub(crate) const fn message_len<const D: usize>() -> usize {
    1 + 3 * D + 2 * Grid::<D>::CURL
}

impl<T: Real, const D: usize> Particles<T, D> {
    /// Moves every particle to the patch that holds its cell.
    pub fn migrate(&mut self, patches: &Patches<D>) {
        if patches.is_single() {
            return;
        }
        let start = self.start.as_ref().expect("the particles have taken a stage");
        let (mut outbox, mut strengths) =
            (vec![Vec::new(); patches.ranks().count()], by_patch(&self.strengths));
        for (n, PatchParticles { native, migrated }) in self.patches.iter_mut().enumerate() {
            let own = strengths(native);
            send(native, own, Origin::Nodes(start.patch(n)), (patches, n), &mut outbox);
            send(
                &mut migrated.packets,
                &migrated.strengths,
                Origin::Carried(&migrated.initial),
                (patches, n),
                &mut outbox,
            );
        }
        for messages in patches.ranks().exchange(outbox) {
            for message in messages.chunks_exact(message_len::<D>()) {
                self.patches[message[0][D + 1].wide() as usize].migrated.receive(message);
            }
        }
        // The sums stay in the summaries of the groups that the particles have left, so the total is right.
        for (patch, PatchParticles { migrated, .. }) in patches.own.iter().zip(&mut self.patches) {
            let (Packets { seeds, summaries, .. }, cells) = (&mut migrated.packets, patch.grid.index_box());
            summaries.resize(seeds.len().div_ceil(GROUP), Summary { cells, sums: [[0.0; 2]; 3] });
            summaries.iter_mut().for_each(|summary| summary.cells = cells);
        }
    }
}

impl<T: Real, const D: usize> MigratedParticles<T, D> {
    fn receive(&mut self, message: &[Lanes<T>]) {
        let (header, (motion, strengths)) = (&message[0], message[1..].split_at(3 * D));
        let (motion, (now, initial)) = (motion.as_chunks().0, strengths.split_at(Grid::<D>::CURL));
        self.packets
            .seeds
            .push(Seed { node: from_fn(|a| header[a].wide() as i32), mask: header[D].wide() as u16 });
        self.packets.packets.push(Packet { shift: motion[0], registers: [motion[1], motion[2]] });
        self.strengths.extend_from_slice(now);
        self.initial.extend_from_slice(initial);
    }
}

/// Takes the particles that are outside this rank's patch number `home` from their packets, as messages for each rank.
#[inline(never)]
fn send<T: Real, const D: usize>(
    Packets { seeds, packets, summaries }: &mut Packets<T, D>,
    strengths: &[Lanes<T>],
    origin: Origin<'_, T, D>,
    (patches, home): (&Patches<D>, usize),
    outbox: &mut [Vec<Lanes<T>>],
) {
    let (grid, home, width) = (&patches.own[home].grid, (patches.ranks().rank(), home), Grid::<D>::CURL);
    let nodes = grid.index_box();
    for (group, seeds) in seeds.chunks_mut(GROUP).enumerate() {
        let cells = summaries[group].cells;
        if (0..D)
            .all(|a| grid.axes[a].wraps() || (nodes.low[a] <= cells.low[a] && cells.high[a] <= nodes.high[a]))
        {
            continue;
        }
        for (n, seed) in (group * GROUP..).zip(seeds) {
            let (packet, mut owners) = (&packets[n], [home; LANES]);
            for lane in (0..LANES).filter(|&lane| seed.has(lane)) {
                let node = seed.node_of(lane);
                owners[lane] =
                    patches.owner(from_fn(|a| node[a] + packet.shift[a][lane].wide().floor() as i64));
            }
            while let Some(&owner @ (rank, patch)) = owners.iter().find(|&&owner| owner != home) {
                let mut mask = 0u16;
                for (lane, other) in owners.iter_mut().enumerate().filter(|(_, other)| **other == owner) {
                    (mask, *other) = (mask | 1 << lane, home);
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
            }
        }
    }
}
