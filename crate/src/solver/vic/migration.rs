//! Particles that have left the block where they were born (Chatelain 2008 section 2.3.1).
//!
//! They may go to any rank, since a step may carry them far and a grid that grows is shared out anew. Remeshing ends
//! their lives, so a rank has guests only within a step.

use std::array::from_fn;

use super::{
    gather::Flow,
    mesh::Mesh,
    packet::{Lanes, Packet, Seed},
    particles::{GROUP, Motion, Origin, Particles, Summary},
    stencils::Locator,
};
use crate::{
    case::spec::Remeshing,
    numerics::{
        arithmetic::real::Real,
        grid::{Grid, LANES},
    },
};

/// The particles in this rank's block that were born in another.
pub(super) struct Guests<T, const D: usize> {
    pub particles: Particles<T, D>,
    /// By packet and component: now, and at the start of the step.
    pub strengths: Vec<Lanes<T>>,
    initial: Vec<Lanes<T>>,
}

impl<T, const D: usize> Default for Guests<T, D> {
    fn default() -> Self {
        Self { particles: Particles::default(), strengths: Vec::new(), initial: Vec::new() }
    }
}

/// The [`Lanes`] in which a packet travels: its seed, its shift and registers, and its two strengths.
pub(super) const fn message_len<const D: usize>() -> usize {
    1 + 3 * D + 2 * Grid::<D>::CURL
}

impl<T: Real, const D: usize> Guests<T, D> {
    /// As [`Particles::advance`].
    pub fn advance(&mut self, mesh: &Mesh<T, D>, motion: Motion<D>, kernel: Remeshing) {
        let flow = Flow { fields: [&mesh.velocity, &mesh.stream], locator: Locator::new(mesh.grid()) };
        let origin = Origin::Carried(&self.initial);
        self.particles.update((flow, mesh.grid()), origin, motion, Some(kernel), &mut self.strengths);
    }

    /// Sends every particle to the rank whose block it is in. The `natives` have their strengths in the mesh.
    pub fn migrate(&mut self, natives: &mut Particles<T, D>, mesh: &Mesh<T, D>, start: &(Grid<D>, Vec<T>)) {
        let (ranks, width, layout) = (mesh.ranks(), Grid::<D>::CURL, start.0.layout(Grid::<D>::CURL));
        if ranks.is_alone() {
            return;
        }
        let mut lists = vec![Vec::new(); ranks.count()];
        send_off(natives, mesh.vorticity.as_chunks().0, mesh, &mut lists, |_, seed, c| {
            from_fn(|lane| start.1[layout.index(seed.on(&start.0)) + c * layout.pitch + lane])
        });
        send_off(&mut self.particles, &self.strengths, mesh, &mut lists, |n, _, c| {
            self.initial[n * width + c]
        });

        for message in ranks.exchange(lists).iter().flat_map(|list| list.chunks_exact(message_len::<D>())) {
            let (seed, (motion, strengths)) = (message[0].map(T::wide), message[1..].split_at(3 * D));
            let triple = |n: usize| from_fn(|a| motion[n * D + a]);
            self.particles.seeds.push(Seed { node: from_fn(|a| seed[a] as i32), mask: seed[D] as u16 });
            self.particles.packets.push(Packet { shift: triple(0), registers: [triple(1), triple(2)] });
            self.strengths.extend(&strengths[..width]);
            self.initial.extend(&strengths[width..]);
        }
        // The sums stay in the summaries of the groups that the particles have left, so the ranks' total is right.
        let reach = mesh.grid().axes.map(|axis| [axis.first, axis.nodes().end - 1].map(|cell| cell as f64));
        let Particles { seeds, summaries, .. } = &mut self.particles;
        summaries.resize(seeds.len().div_ceil(GROUP), Summary { reach, sums: [[0.0; 2]; 3] });
        summaries.iter_mut().for_each(|summary| summary.reach = reach);
    }
}

/// Moves the particles that are outside the block into the list for their rank.
///
/// `initial` gives a component of a packet's vorticity at the start of the step.
fn send_off<T: Real, const D: usize>(
    Particles { seeds, packets, summaries }: &mut Particles<T, D>,
    strengths: &[Lanes<T>],
    mesh: &Mesh<T, D>,
    lists: &mut [Vec<Lanes<T>>],
    initial: impl Fn(usize, &Seed<D>, usize) -> Lanes<T>,
) {
    let (owner, width, axes) = (mesh.blocks.owners(), Grid::<D>::CURL, &mesh.grid().axes);
    let stays = |summary: &Summary<D>| {
        let holds = |a: usize| summary.reach[a].iter().all(|&cell| axes[a].nodes().contains(&(cell as i64)));
        !summary.is_occupied() || (1..D).all(|a| axes[a].wraps() || holds(a))
    };
    for (group, seeds) in seeds.chunks_mut(GROUP).enumerate().filter(|(group, _)| !stays(&summaries[*group]))
    {
        for (n, seed) in (group * GROUP..).zip(seeds) {
            let packet = &packets[n];
            let owners: [usize; LANES] = from_fn(|lane| {
                owner(from_fn(|a| i64::from(seed.node[a]) + packet.shift[a][lane].wide().floor() as i64))
            });
            while let Some(rank) = (0..LANES)
                .filter(|&lane| seed.has(lane))
                .map(|lane| owners[lane])
                .find(|&rank| rank != mesh.ranks().rank())
            {
                let mask = (0..LANES).fold(0, |mask, lane| mask | u16::from(owners[lane] == rank) << lane)
                    & seed.mask;
                let (list, heading) =
                    (&mut lists[rank], |n: usize| seed.node.get(n).map_or(mask.into(), |&node| node.into()));
                list.push(from_fn(|n| T::of(heading(n))));
                list.extend(packet.shift.iter().chain(packet.registers.as_flattened()));
                list.extend(&strengths[n * width..][..width]);
                list.extend((0..width).map(|c| initial(n, seed, c)));
                seed.mask &= !mask;
            }
        }
    }
}
